"""A run on part of a project, a slip of the hand or a signal destroys nothing."""

import json
import signal
import sys
from pathlib import Path

import pytest

from tests.support import (
    codes,
    findings,
    in_process,
    installed,
    lay,
    manifest,
    monorepo,
    not_on_windows,
    snapshot,
)

SCRIPTS = {"prepublish": "tsc", "prebuild": "a", "build": "b"}
PROJECT = monorepo({name: manifest(SCRIPTS, name) for name in "ab"})
CLEAN_A = {"packages/a/package.json": manifest(name="a")}
BASELINE = ("--baseline", "lclint-baseline.json")


def entries(folder):
    rows = json.loads((folder / "lclint-baseline.json").read_text())["findings"]
    return [f"{Path(row['path']).parent.name} {row['code']}" for row in rows]


@pytest.fixture
def baselined(tmp_path):
    in_process(lay(tmp_path, PROJECT), "--write-baseline")
    assert entries(tmp_path) == ["a LC101", "a LC301", "b LC101", "b LC301"]
    return tmp_path


@pytest.mark.parametrize(
    ("line", "left_of_a"),
    [
        ("--write-baseline", []),
        ("packages/a --write-baseline", []),
        ("--write-baseline packages/a", []),
        ("packages/b/package.json --write-baseline", ["a LC101", "a LC301"]),
        ("package.json --write-baseline", ["a LC101", "a LC301"]),
        ("--write-baseline --select LC101", ["a LC301"]),
        ("--write-baseline --ignore LC101", ["a LC101"]),
    ],
)
def test_a_baseline_loses_only_what_the_run_checked(line, left_of_a, baselined):
    assert in_process(lay(baselined, CLEAN_A), *line.split()).status == 0
    assert entries(baselined) == [*left_of_a, "b LC101", "b LC301"]


@pytest.mark.parametrize(
    "files",
    [
        {"packages/a/package.json": "{"},
        {"package.json": "<<<<<<< ours\n"},
        {"lclint.toml": 'exclude = ["packages/a"]'},
    ],
)
def test_a_baseline_keeps_what_could_not_be_checked(files, baselined):
    in_process(lay(baselined, CLEAN_A | files), "packages", "--write-baseline")
    assert {"a LC101", "a LC301"} <= set(entries(baselined))


def test_entries_that_no_longer_match_are_named_and_fail_nothing(baselined):
    (baselined / "packages/a/package.json").unlink()
    ran = in_process(baselined, *BASELINE)
    assert ran.status == 0
    assert "2 findings that lclint no longer reports: LC101 for `prepublish` in pack" in ran.err
    assert in_process(baselined, "packages/b", *BASELINE).err == ""
    assert "Removed 2 findings" in in_process(baselined, "--write-baseline").out
    assert in_process(baselined, *BASELINE).err == ""


def test_only_a_whole_run_replaces_a_damaged_baseline(baselined):
    start = snapshot(lay(baselined, {BASELINE[1]: '{"version": 1, "findings": [\n<<<<<<< ours\n'}))
    assert in_process(baselined, "packages/a", "--write-baseline").status == 2
    assert snapshot(baselined) == start
    assert in_process(baselined, "--write-baseline").status == 0
    assert len(entries(baselined)) == 4


@pytest.mark.parametrize(
    ("line", "left"),
    [
        ("--add-ignores packages/a", {"b"}),
        ("--add-ignores packages/a/package.json", {"b"}),
        ("--add-ignores Legacy packages/a", {"b"}),
        ("--add-ignores packages/a packages/b", set()),
        ("--add-ignores=packages/a", set()),
        ("--add-ignores https://example.com/1", set()),
        ("--add-ignores packages/typo", {"a", "b"}),
    ],
)
def test_a_path_after_add_ignores_is_no_reason(line, left, tmp_path):
    ran = in_process(lay(tmp_path, PROJECT), *line.split())
    assert ran.status == (2 if "typo" in line else 0)
    assert {each["package"] for each in findings(tmp_path)} == left


@pytest.mark.parametrize(
    "name",
    [
        *("package.json", "packages/a/package.json", "packages/package.json", ".npmrc"),
        *("yarn.lock", "lclint.toml", "base.toml", "Dockerfile", ".github/workflows/ci.yml"),
        *("lclint-baseline.json", "link.json"),
    ],
)
def test_a_report_never_replaces_an_input(name, baselined):
    lay(baselined, {"lclint.toml": 'extend = "base.toml"', "base.toml": ""})
    if name == "link.json":
        (baselined / name).symlink_to("package.json")
    start = snapshot(baselined)
    ran = in_process(baselined, "--fix", "-o", name)
    assert (ran.status, f"{name}: not written" in ran.err) == (2, True)
    assert snapshot(baselined) == start


@pytest.mark.parametrize("name", ["report.json", "Dockerfile.sarif"])
def test_a_report_replaces_an_earlier_report(name, tmp_path):
    words = ("--output-format", "json", "-o", name)
    assert [in_process(lay(tmp_path, PROJECT), *words).status for _ in range(2)] == [1, 1]


@pytest.mark.parametrize(
    "broken",
    [
        {"package.json": '{\n<<<<<<< ours\n"workspaces": ["packages/*"]}'},
        {"pnpm-workspace.yaml": "packages:\n<<<<<<< ours\n", "package.json": {}},
    ],
)
def test_an_unreadable_root_is_named_for_one_manifest(broken, tmp_path):
    name, one = next(iter(broken)), "packages/a/package.json"
    found = findings(lay(tmp_path, PROJECT | broken), one)
    assert ("LC001", name) in [(each["code"], each["path"]) for each in found]
    assert f"{name}:2: it holds merge-conflict" in in_process(tmp_path, "--diff", one).err
    assert "LC001" in codes(tmp_path / "packages/a")


# The signal comes in the middle of the given system call's second use.
_SENDER = """
import itertools, os, signal
signal.signal({number}, signal.{handler})
real, uses = os.{call}, itertools.count(1)
os.{call} = lambda *words: (next(uses) == 2 and signal.raise_signal({number})) or real(*words)
"""


def interrupted(folder, line, call, number, handler="SIG_DFL"):
    sender = _SENDER.format(call=call, number=int(number), handler=handler)
    env = {"PYTHONPATH": str(lay(folder / "sender", {"sitecustomize.py": sender}))}
    project = lay(folder / "project", PROJECT)
    start = snapshot(project)
    ran = installed(project, *line.split(), env=env)
    return ran, sorted(name for name, now in snapshot(project).items() if now != start.get(name))


@pytest.mark.parametrize(
    ("line", "call", "name", "is_finished"),
    [
        ("migrate --to yarn@4", "fsync", "SIGTERM", False),
        ("migrate --to yarn@4", "replace", "SIGHUP", True),
        ("migrate --to yarn@4", "fsync", "SIGINT", False),
        ("--fix", "fsync", "SIGINT", True),
    ],
)
def test_a_signal_finishes_or_undoes_a_write(line, call, name, is_finished, tmp_path):
    if sys.platform == "win32" and name != "SIGINT":
        pytest.skip("needs POSIX signals")
    number = getattr(signal, name)
    status = 130 if name == "SIGINT" else -number
    ran, changed = interrupted(tmp_path, line, call, number)
    said = "the write was finished: 2 files changed" if is_finished else "no file was changed"
    assert (ran.status, ran.err) == (status, f"lclint: interrupted; {said}\n")
    assert changed == ["packages/a/package.json", "packages/b/package.json"] * is_finished


@not_on_windows("POSIX signals")
def test_under_nohup_a_hangup_changes_nothing(tmp_path):
    ran, changed = interrupted(tmp_path, "migrate --to yarn@4", "fsync", signal.SIGHUP, "SIG_IGN")
    assert (ran.status, ran.err, len(changed)) == (0, "", 2)
