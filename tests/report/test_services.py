"""What GitHub and GitLab require beyond the formats' own standards."""

import gzip
import os
import re
import subprocess

from ruamel.yaml import YAML

from lclint.report.findings import sarif
from tests.since.repository import branched, commit, git
from tests.since.test_findings import FAULTY, NEW, OLD
from tests.support import CHECKOUT, COMMAND, in_process, lay, manifest, monorepo

SARIF = ("--output-format", "sarif")


def test_a_backslash_cannot_undo_the_escape_of_a_link(tmp_path):
    name = r"\[t\](x)"
    lay(tmp_path, {"package.json": manifest({name: "jest", f"pre{name}": "tsc"})})
    (result,) = in_process(tmp_path, *SARIF).json["runs"][0]["results"]
    assert r"\\\[t\\\](x)" in result["message"]["text"]


def test_a_log_is_cut_to_the_size_that_github_takes(tmp_path, monkeypatch):
    lay(tmp_path, monorepo({f"p{n}": manifest(FAULTY, f"p{n}") for n in range(20)}))
    most = len(gzip.compress(in_process(tmp_path, *SARIF).out.encode())) - 1
    monkeypatch.setattr(sarif, "_MOST_GZIPPED_BYTES", most)
    ran = in_process(tmp_path, *SARIF)
    assert len(gzip.compress(ran.out.encode())) <= most
    assert f"{20 - len(ran.json['runs'][0]['results'])} results of lower severity" in ran.out


def test_the_gitlab_recipe_does_not_blame_a_request_for_its_target(tmp_path):
    start = git(commit(branched(tmp_path, OLD), {"README.md": ""}), "rev-parse", "main")
    git(tmp_path, "checkout", "main")
    target = git(commit(tmp_path, NEW), "rev-parse", "HEAD")
    git(tmp_path, "merge", "--no-edit", "topic")
    page = (CHECKOUT / "docs/ci.md").read_text(encoding="utf-8")
    job = YAML(typ="safe").load(re.findall("(?s)```yaml\n(.*?)```", page)[-1])["lclint"]
    script = "\n".join(['lclint() { "$LCLINT" "$@"; }', *job["script"][1:]])

    def status(tip):
        given = {"CI_MERGE_REQUEST_DIFF_BASE_SHA": start, "CI_MERGE_REQUEST_TARGET_BRANCH_SHA": tip}
        environment = os.environ | given | {"LCLINT": COMMAND}
        return subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=environment).returncode

    assert (status(target), status("")) == (0, 1)
