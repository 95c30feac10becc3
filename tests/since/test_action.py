"""The input `since` of action.yml."""

import os
import shutil
import subprocess

import pytest
from ruamel.yaml import YAML

from tests.since.repository import branched, commit, git
from tests.since.test_findings import OLD
from tests.support import CHECKOUT, COMMAND, manifest


@pytest.mark.parametrize(
    "inputs",
    [
        {"SINCE": "true", "BASE_BRANCH": "main"},
        {"SINCE": "true", "BASE_BRANCH": "topic", "QUEUE_BASE": "HEAD~1"},
        {"SINCE": "origin/main", "BASE_BRANCH": "topic", "ARGS": "--select\nLC1,LC2"},
    ],
)
def test_only_new_findings_are_annotated_and_the_summary_has_the_changes(tmp_path, inputs):
    added = {"packages/b/package.json": manifest({"postinstall": "node setup.js"}, "b")}
    git(tmp_path, "clone", commit(branched(tmp_path / "origin", OLD, added)), "clone")
    step = YAML(typ="safe").load(CHECKOUT / "action.yml")["runs"]["steps"][-1]
    summary = tmp_path / "summary.md"
    given = dict.fromkeys(step["env"], "") | inputs
    done = subprocess.run(
        [shutil.which("bash") or "bash", "-eo", "pipefail", "-c", step["run"]],
        cwd=tmp_path / "clone",
        env=os.environ | given | {"LCLINT": COMMAND, "GITHUB_STEP_SUMMARY": str(summary)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1, done.stderr
    assert ("packages/b/" in done.stdout, "packages/a/" in done.stdout) == (True, False)
    assert "+ starts  b  postinstall: node setup.js" in summary.read_text()


def test_a_summary_that_github_would_drop_goes_to_the_log(tmp_path):
    step = YAML(typ="safe").load(CHECKOUT / "action.yml")["runs"]["steps"][-1]
    wordy = 'wordy() { case "$*" in *markdown) printf "%1048577s" "";; *) echo "$1";; esac; }\n'
    summary = tmp_path / "summary.md"
    given = {"SINCE": "main", "LCLINT": "wordy", "GITHUB_STEP_SUMMARY": str(summary)}
    done = subprocess.run(
        [shutil.which("bash") or "bash", "-eo", "pipefail", "-c", wordy + step["run"]],
        env=os.environ | dict.fromkeys(step["env"], "") | given,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout.split()[0]) == (0, "explain")
    assert summary.read_text().endswith("They are in the log.\n")
