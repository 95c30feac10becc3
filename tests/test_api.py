import json
from dataclasses import asdict

import pytest

import lclint
from tests.support import installed, lay, manifest, monorepo, scripts_of


@pytest.fixture
def project(tmp_path):
    return lay(tmp_path, {"package.json": manifest({"prepublish": "tsc", "prepack": "jest"})})


def test_the_public_names():
    assert [getattr(lclint, name).__name__ for name in lclint.__all__] == [
        *("ApprovalChange", "Changes", "Dependency", "DependencyChange", "Finding", "Findings"),
        *("Fix", "FixReport", "Job", "JobStep", "LclintError", "Location", "Plan", "ScriptChange"),
        *("Skipped", "Step", "Unchecked", "check", "explain", "fix"),
    ]


def test_check(project):
    (finding,) = lclint.check(cwd=project)
    assert (finding.code, finding.path, finding.fix.safety) == ("LC101", "package.json", "safe")
    assert lclint.check([project / "package.json"], ignore=["LC1"]) == []


def test_fix(project):
    dry = lclint.fix(cwd=project, write=False)
    assert '+    "prepare": "tsc",' in dry.diff
    assert "prepublish" in scripts_of(project)
    report = lclint.fix(project)
    assert ([each.code for each in report.fixed], report.remaining) == (["LC101"], ())
    assert "prepare" in scripts_of(project)


def test_explain(project):
    plan = lclint.explain("publish", cwd=project, pm="pnpm@10", fail="prepublish")
    assert (plan.manager, plan.outcome) == ("pnpm@10", "fails")
    assert ([s.script for s in plan.steps], [s.script for s in plan.skipped]) == (
        ["prepublish"],
        ["prepack"],
    )


def test_bad_input_raises(tmp_path):
    with pytest.raises(lclint.LclintError, match="no package"):
        lclint.check(tmp_path)


@pytest.mark.parametrize(
    ("command", "keywords", "message"),
    [
        ("run 'build", {}, "no closing quotation"),
        (None, {}, "`command` takes a string"),
        (["run", 1], {}, "`command` takes a string"),
        ("", {}, "explain what"),
        ("install", {"source": "ftp"}, "`source` is 'registry' or 'git'"),
        ("install --from ftp", {}, "invalid choice"),
        ("install", {"approved": True}, "--approved goes with --from"),
        ("install", {"cwd": "missing"}, "`cwd`: missing is not a folder"),
        ("install", {"cwd": "package.json"}, "is not a folder"),
        ("install", {"cwd": None}, "`cwd` takes a string"),
        ("install", {"pm": 11}, "`pm` takes a string"),
        ("install", {"workspace": None}, "`workspace` takes a string"),
        ("install", {"config": "a\0"}, "null character"),
        ("install", {"config": "missing.toml"}, "missing.toml"),
        ("install --help", {}, "unknown option --help"),
        ("install --pm", {}, "expected one argument"),
        ("install --compare", {}, "once for each `pm`"),
    ],
)
def test_a_bad_argument_of_explain_raises(command, keywords, message, project, monkeypatch, capsys):
    monkeypatch.chdir(project)
    with pytest.raises(lclint.LclintError, match=message):
        lclint.explain(command, **keywords)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("function", [lclint.check, lclint.fix])
@pytest.mark.parametrize(
    "keywords",
    [{"paths": 3}, {"paths": "a\0"}, {"cwd": "missing"}, {"select": [1]}, {"ignore": "LC999"}],
)
def test_a_bad_argument_of_check_or_fix_raises(function, keywords, project, monkeypatch):
    monkeypatch.chdir(project)
    with pytest.raises(lclint.LclintError):
        function(**keywords)


@pytest.mark.parametrize(
    "command",
    [
        "publish -w ui --pm yarn@4 --env",
        "pack --workspaces --fail ui#prepack --isolated",
        "install --from git --approved --workspace ui --pm yarn@4",
        "publish --publisher lerna --dry-run",
    ],
)
def test_a_command_may_hold_the_flags_of_the_command_line(command, tmp_path):
    lay(tmp_path, monorepo({"ui": manifest({"prepublish": "tsc", "prepack": "jest"}, "ui")}))
    printed = installed(tmp_path, "explain", *command.split(), "--output-format", "json").json
    assert printed["steps"]
    assert json.loads(json.dumps(asdict(lclint.explain(command, cwd=tmp_path)))) == printed
