"""The short cuts around pathspec give its answers."""

import random
import subprocess
import sys

from pathspec.patterns.gitignore.spec import GitIgnoreSpecPattern

from lclint.project.gitignore import IgnoreList
from tests.support import lay, manifest

NAMES = ["a", "b", "a.b", "ab", ".a", "a b", "!a"]
WILD = [
    "*",
    "**",
    "*.b",
    "a*",
    "?",
    "a**",
    "[ab]",
    "[.a]*",
    "a[a-z]",
    "[!a]",
    "[a",
    "a]",
    "\\a",
    "",
]


def by_the_library(lines, path):
    for line in reversed(lines):
        try:
            pattern = GitIgnoreSpecPattern(line)
        except ValueError:
            continue
        if pattern.match_file(path):
            return pattern.include
    return None


def test_random_lists_against_the_library():
    chance = random.Random(1)

    def joined(names, starts, ends):
        body = "/".join(chance.choices(names, k=chance.randint(1, 3)))
        return chance.choice(starts) + body + chance.choice(ends)

    for _ in range(600):
        lines = [joined(NAMES + WILD, ["", "", "/", "!"], ["", "", "/", " "]) for _ in range(3)]
        ours = IgnoreList(lines)
        for path in (joined(NAMES, [""], ["", "/"]) for _ in range(6)):
            assert ours.verdict(path) == by_the_library(lines, path), (lines, path)


def test_a_plain_check_imports_no_heavy_library(tmp_path):
    files = {"package.json": manifest(), "dist/package.json": "{", "a/b.log/package.json": "{"}
    lay(tmp_path, files | {".gitignore": "/dist/\n*.log\n*.py[cod]\n"})
    program = "import sys, lclint.cli.main as m; print(m.main([]), *sys.modules)"
    out = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    assert out.startswith("No findings in 1 package.\n0 ")
    assert {"pathspec", "wcmatch", "bracex", "shtab", "rich", "pydantic"}.isdisjoint(out.split())
