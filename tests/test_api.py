import pytest

import lclint
from tests.support import lay, manifest, scripts_of


@pytest.fixture
def project(tmp_path):
    return lay(tmp_path, {"package.json": manifest({"prepublish": "tsc", "prepack": "jest"})})


def test_the_public_names():
    assert [getattr(lclint, name).__name__ for name in lclint.__all__] == [
        *("Dependency", "Finding", "Fix", "FixReport", "LclintError", "Location", "Plan"),
        *("Skipped", "Step", "check", "explain", "fix"),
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
