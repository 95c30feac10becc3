"""A joined script against the two that it replaces, in a real shell."""

import subprocess
from itertools import product

import pytest

from lclint.fixes.joining import join, rejoin, split

# `say X` prints X with the shell's state; `fail X` does too, and fails.
PRELUDE = 'say() { echo "$1 ${PWD##*/} ${V-unset}"; }; fail() { say "$1"; return 3; }\n'
PARTS = [
    *("say a", "fail a", "say a && fail b", "fail a || say b", "say a || say b", "fail a; say b"),
    *("say a; fail b", "say a\nsay b", "say a;", "fail a | cat", "! fail a", "(fail a) || say b"),
    *("export V=1 && say a", "V=1; say a", "say ${V:=1}", "(cd .. && say a)", "cd .. && say a"),
    *("say a && exit 0", "set -e; fail a; say b", "say a # note", "say 'a && b'", "true & wait"),
    *("if fail a; then say b; fi", "exec echo a", "trap 'say bye' EXIT", "say a \\", ""),
]


def run(text, folder):
    done = subprocess.run(["sh", "-c", PRELUDE + text], cwd=folder, capture_output=True, text=True)
    return done.stdout, done.returncode


def test_a_joined_script_does_what_the_two_did(tmp_path):
    alone = {part: run(part, tmp_path) for part in PARTS}
    joined = {pair: join(*pair) for pair in product(PARTS, repeat=2)}
    assert sum(each is not None for each in joined.values()) > len(joined) * 0.7
    for (first, second), result in joined.items():
        (out, status), (more, last) = alone[first], alone[second]
        if result:
            assert run(result.text, tmp_path) == (
                (out, status) if status else (out + more, last)
            ), result


@pytest.mark.parametrize("second", ["say b", "say x && say b", "say x || say b", "say x; say b"])
def test_it_says_whether_arguments_still_arrive(second, tmp_path):
    joined = join("true", second)
    assert joined.takes_arguments == (run(f"{joined.text} more", tmp_path)[1] == 0)


@pytest.mark.parametrize("first", ["cd web && make", "(cd web && make)", "set X=1", "a && exit 0"])
def test_parentheses_are_not_trusted_where_cmd_exe_leaks_through_them(first):
    assert join(first, "tsc") is None


def test_an_alternative_is_bracketed_for_cmd_exe():
    assert join("a || b", "c").text == "(a || b) && c"


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("a > 'x && y' && B=1 b&&c | d", ["a > 'x && y'", "B=1 b", "c | d"]),
        ("a && b || c", ["a && b || c"]),
        ("cd x && b", ["cd x && b"]),
        ("export A=1 && b", ["export A=1 && b"]),
    ],
)
def test_split(text, parts):
    assert [rejoin(text, [part]) for part in split(text)] == parts
