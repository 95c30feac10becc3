"""Files that lclint 0.1.0 (commit 1e35400) wrote keep working. Never write them anew.

In released/, it wrote lclint-baseline.json with --write-baseline, and suppressions.toml by running
--add-ignores on a copy of lclint.toml.
"""

import shutil
from pathlib import Path

import pytest

from tests.support import in_process, snapshot


@pytest.fixture
def project(tmp_path):
    return shutil.copytree(Path(__file__).with_name("released"), tmp_path / "shop")


@pytest.mark.parametrize("flag", ["--baseline=lclint-baseline.json", "--config=suppressions.toml"])
def test_each_entry_still_matches_and_nothing_else_is_found(flag, project):
    ran = in_process(project, flag)
    assert ran == (0, "No findings in 6 packages (14 suppressed).\n", "")


def test_the_same_baseline_is_written_today(project):
    start = snapshot(project)
    (project / "lclint-baseline.json").unlink()
    in_process(project, "--write-baseline")
    assert snapshot(project) == start
