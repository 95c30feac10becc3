"""How --since reads git: what it never does, what it refuses, and the kinds of checkout."""

import os
import re
import shlex
import shutil
import sys

import pytest

from tests.since.repository import branched, commit, git
from tests.since.test_findings import FAULTY, NEW, OLD, SINCE, paths
from tests.support import codes, in_process, lay, manifest, snapshot

BOTH = pytest.mark.parametrize("command", ["check", "explain"])
# The base's text of this manifest has to come from git, and it has a finding.
EDITED = {"packages/a/package.json": manifest(FAULTY, "a", description="edited")}


def refusal(folder, *arguments):
    ran = in_process(folder, *arguments)
    assert (ran.status, ran.out) == (2, "")
    return ran.err


def follow(folder, advice):
    git(folder, *shlex.split(re.search("run `git ([^`]+)`", advice)[1]))


def marker(folder):
    """A program that leaves a file behind, and that file."""
    program, trace = folder / "marker.sh", folder / "ran"
    program.write_text(f"#!/bin/sh\necho ran > '{trace.as_posix()}'\n", newline="\n")
    program.chmod(0o755)
    return program.as_posix(), trace


@BOTH
def test_nothing_is_written_not_even_the_index(tmp_path, command):
    branched(tmp_path, OLD, NEW | EDITED)
    os.utime(tmp_path / "package.json", (1, 1))  # `git status` would refresh its entry
    before = snapshot(tmp_path)
    assert in_process(tmp_path, command, *SINCE).status in (0, 1)
    assert snapshot(tmp_path) == before


@BOTH
def test_no_program_of_the_repositorys_settings_starts(tmp_path, command):
    program, trace = marker(tmp_path)
    attributes = {".gitattributes": "* filter=own diff=own\n"}
    folder = branched(tmp_path / "repository", OLD | attributes, NEW | EDITED)
    for name in (
        *("core.fsmonitor", "core.pager", "pager.cat-file", "pager.merge-base", "core.sshCommand"),
        *("diff.external", "diff.own.textconv", "filter.own.clean", "filter.own.smudge"),
    ):
        git(folder, "config", name, program)
    assert in_process(folder, command, *SINCE).status in (0, 1)
    assert in_process(folder, command, "--since", ":package.json").status == 2  # it names the index
    assert not trace.exists()
    git(folder, "status")
    assert trace.exists()


def test_a_git_in_the_project_is_not_started(tmp_path, monkeypatch):
    program, trace = marker(tmp_path)
    folder = branched(tmp_path / "repository", OLD, NEW)
    os.rename(program, folder / "git")
    monkeypatch.setenv("PATH", f".{os.pathsep}{os.environ['PATH']}")
    assert (paths(folder), trace.exists()) == (["packages/b/package.json"], False)


@BOTH
@pytest.mark.parametrize("kept_out", ["blob:none", "tree:0"])
def test_a_partial_clone_fetches_nothing(tmp_path, command, kept_out):
    origin = commit(branched(tmp_path / "origin", OLD, EDITED))
    git(origin, "config", "uploadpack.allowFilter", "true")
    git(tmp_path, "clone", f"--filter={kept_out}", origin.as_uri(), "clone")
    clone = tmp_path / "clone"
    git(clone, "config", "protocol.file.allow", "always")
    before = snapshot(clone)
    assert "without `--filter`" in refusal(clone, command, "--since", "origin/main")
    assert snapshot(clone) == before
    follow(clone, refusal(clone, command, "--since", "origin/main"))
    assert in_process(clone, command, "--since", "origin/main").status == 0


@BOTH
def test_without_git(tmp_path, monkeypatch, command):
    branched(tmp_path, OLD)
    monkeypatch.setenv("PATH", str(tmp_path / "packages"))
    assert "needs git, which is not on the PATH" in refusal(tmp_path, command, *SINCE)


@BOTH
def test_without_a_repository(tmp_path, command):
    assert "needs a git repository" in refusal(lay(tmp_path, OLD), command, *SINCE)
    if not shutil.which("git"):
        pytest.skip("needs git")
    (tmp_path / ".git").write_text("gitdir: gone\n")
    assert "git cannot read the repository" in refusal(tmp_path, command, *SINCE)


@pytest.mark.parametrize(
    ("ref", "advice"),
    [
        ("gone", "`git fetch "),
        ("--all", "takes a branch"),
        ("", "takes a branch"),
        ("a\nb", "takes"),
    ],
)
def test_an_unknown_ref(tmp_path, ref, advice):
    assert advice in refusal(branched(tmp_path, OLD), f"--since={ref}")


def test_a_history_without_a_common_commit(tmp_path):
    git(branched(tmp_path, OLD), "checkout", "--orphan", "apart")
    assert "no commit yet" in refusal(tmp_path, *SINCE)
    assert "no commit in common" in refusal(commit(tmp_path, NEW), *SINCE)


@BOTH
def test_a_shallow_clone(tmp_path, command):
    added = {"packages/b/package.json": manifest({"postinstall": "husky"}, "b")}
    origin = commit(branched(tmp_path / "origin", OLD, added))
    git(tmp_path, "clone", "--depth=1", origin.as_uri(), "clone")
    clone, arguments = tmp_path / "clone", (command, "--since", "origin/main")
    assert "fetch-depth: 0" in refusal(clone, *arguments)
    git(clone, "fetch", "--depth=1", "origin", "main:refs/remotes/origin/main")
    assert "fetch-depth: 0" in refusal(clone, *arguments)
    assert "did you mean `origin/main`" in refusal(clone, command, *SINCE)
    follow(clone, refusal(clone, *arguments))
    assert "packages/b" in in_process(clone, *arguments, "--output-format", "json").out


def test_a_worktree(tmp_path):
    git(branched(tmp_path / "first", OLD), "worktree", "add", "-b", "other", tmp_path / "second")
    assert paths(lay(tmp_path / "second", NEW | EDITED)) == ["packages/b/package.json"]


def test_a_project_in_a_subfolder(tmp_path):
    branched(tmp_path, {f"web/{name}": each for name, each in OLD.items()})
    assert paths(lay(tmp_path / "web", NEW | EDITED)) == ["packages/b/package.json"]
    assert paths(tmp_path) == ["web/packages/b/package.json"]
    assert paths(tmp_path.parent, str(tmp_path)) == [f"{tmp_path.name}/web/packages/b/package.json"]


def test_a_submodule_from_outside_and_from_inside(tmp_path, monkeypatch):
    inner = branched(tmp_path / "inner", OLD)
    outer = branched(tmp_path / "outer", {"package.json": manifest(private=True)})
    git(outer, "submodule", "add", inner.as_uri(), "web")
    git(commit(outer), "branch", "--force", "main")
    commit(outer / "web", NEW | EDITED)
    monkeypatch.setenv("GIT_DIR", str(outer / ".git"))  # as in a git hook
    assert paths(outer) == ["web/packages/b/package.json"]
    assert codes(outer / "web", "--since", "origin/main") == ["LC101"]


def test_a_sparse_checkout_removes_nothing(tmp_path):
    hooked = {"packages/a/package.json": manifest({"prepack": "tsc"}, "a")}
    git(branched(tmp_path, OLD | hooked), "sparse-checkout", "set", "packages/b")
    assert not (tmp_path / "packages/a").exists()
    assert in_process(tmp_path, "explain", *SINCE).out.startswith("Nothing changes")


def test_a_repository_with_longer_ids(tmp_path):
    branched(tmp_path, OLD, NEW | EDITED, init=["--object-format=sha256"])
    assert paths(tmp_path) == ["packages/b/package.json"]


@pytest.mark.skipif(sys.platform == "win32", reason="git makes no links there by default")
def test_links_are_followed_within_the_commit(tmp_path):
    lay(tmp_path, {"shared/manifest.json": manifest()})
    (tmp_path / "package.json").symlink_to("linked/manifest.json")
    (tmp_path / "linked").symlink_to("shared")
    (tmp_path / ".npmrc").symlink_to(".npmrc")
    branched(tmp_path, {}, {"shared/manifest.json": manifest(FAULTY)})
    assert "LC101" in codes(tmp_path, *SINCE)
    assert codes(commit(tmp_path), "--since", "HEAD") == []
