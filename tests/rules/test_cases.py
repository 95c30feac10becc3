"""Small projects whose right answer is known. The answers are model-labelled.

All but those of cases.json are drawn from bug reports, real repositories and other tools' source.
"""

import json
import re
import shlex
from pathlib import Path

import pytest

from tests.since.repository import branched
from tests.support import findings, in_process, lay, scripts_of, snapshot

CASES = [
    case
    for path in sorted(Path(__file__).parent.glob("*cases.json"))
    for case in json.loads(path.read_text(encoding="utf-8"))
]


def each_case(key="files"):
    cases = [case for case in CASES if key in case]
    return pytest.mark.parametrize("case", cases, ids=[case["id"] for case in cases])


def lay_case(folder, case):
    if "base" in case:
        branched(folder, case["base"])
        for name in case["base"]:
            (folder / name).unlink()
    encoding = case.get("encoding", "utf-8")
    files = case["files"].items()
    return lay(folder, {k: v.encode(encoding) if isinstance(v, str) else v for k, v in files})


def assert_says(text, want):
    assert [each for each in want.get("has", []) if not re.search(each, text)] == [], text
    assert [each for each in want.get("lacks", []) if re.search(each, text)] == [], text


def rules(folder):
    return {each["rule"] for each in findings(folder)}


@each_case()
def test_findings(case, tmp_path):
    start = snapshot(lay_case(tmp_path, case))
    found = findings(tmp_path)
    assert {each["rule"] for each in found} >= set(case.get("reports", []))
    assert {each["rule"] for each in found}.isdisjoint(case.get("not_reports", []))
    assert not case.get("clean") or all(each["severity"] == "note" for each in found)
    assert not case.get("no_error") or all(each["severity"] != "error" for each in found)
    assert not case.get("fails") or any(each["severity"] != "note" for each in found)
    assert snapshot(tmp_path) == start


@each_case("twin")
def test_the_look_alike_is_clean(case, tmp_path):
    assert [f for f in findings(lay(tmp_path, case["twin"])) if f["severity"] != "note"] == []


@each_case("plans")
def test_plans(case, tmp_path):
    lay_case(tmp_path, case)
    for want in case["plans"]:
        words = shlex.split(want["args"])
        plan = in_process(tmp_path, "explain", *words, "--output-format", "json").json
        steps = (f"{s['package']} {s['script']}: {s['command']}" for s in plan["steps"])
        assert_says("\n".join(steps), want)
        assert plan["outcome"] == want.get("outcome", plan["outcome"])
        builds = {each["name"]: each["runs"] for each in plan["dependencies"]}
        assert want.get("builds", {}).items() <= builds.items()


@each_case("says")
def test_output(case, tmp_path):
    lay_case(tmp_path, case)
    for want in case["says"]:
        ran = in_process(tmp_path, *shlex.split(want["args"]))
        assert_says(ran.out + ran.err, want)
        assert ran.status == want.get("exit", ran.status)


@each_case()
@pytest.mark.parametrize("key", ["fixed", "unsafe_fixed"])
def test_fixes(case, key, tmp_path):
    flags = ["--fix", *["--unsafe-fixes"] * (key == "unsafe_fixed")]
    start, rules_before = snapshot(lay_case(tmp_path, case)), rules(tmp_path)
    in_process(tmp_path, *flags)
    once = snapshot(tmp_path)
    in_process(tmp_path, *flags)
    assert snapshot(tmp_path) == once
    assert rules(tmp_path) <= rules_before
    for path, scripts in case.get(key, {}).items():
        assert scripts_of(tmp_path, path) == scripts
    for path, text in case.get("fixed_text", {}).items():
        assert once[path] == text.encode(case["encoding"])
    assert not case.get("unchanged") or once == start
    assert not (case.get("no_safe_fix") and key == "fixed") or once == start
    if case.keys() & {"never_adds", "never_writes"}:
        scripts = scripts_of(tmp_path)
        assert set(scripts).isdisjoint(case.get("never_adds", []))
        assert set(scripts.values()).isdisjoint(case.get("never_writes", []))
