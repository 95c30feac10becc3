"""Small projects whose right answer is known. The answers in cases.json are model-labelled."""

import json
from pathlib import Path

import pytest

from tests.support import findings, in_process, lay, scripts_of, snapshot

CASES = json.loads(Path(__file__).with_name("cases.json").read_text(encoding="utf-8"))
each_case = pytest.mark.parametrize("case", CASES, ids=[case["id"] for case in CASES])


def lay_case(folder, case):
    encoding = case.get("encoding", "utf-8")
    files = case["files"].items()
    return lay(folder, {k: v.encode(encoding) if isinstance(v, str) else v for k, v in files})


def rules(folder):
    return {each["rule"] for each in findings(folder)}


@each_case
def test_findings(case, tmp_path):
    start = snapshot(lay_case(tmp_path, case))
    found = findings(tmp_path)
    assert {each["rule"] for each in found} >= set(case.get("reports", []))
    assert {each["rule"] for each in found}.isdisjoint(case.get("not_reports", []))
    assert not case.get("clean") or all(each["severity"] == "note" for each in found)
    assert snapshot(tmp_path) == start


@each_case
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
    if case.keys() & {"never_adds", "never_writes"}:
        scripts = scripts_of(tmp_path)
        assert set(scripts).isdisjoint(case.get("never_adds", []))
        assert set(scripts.values()).isdisjoint(case.get("never_writes", []))
