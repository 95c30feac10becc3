"""--since where the base, the clone or git itself is not as usual."""

import os
import shutil

from tests.since.repository import branched, commit, git
from tests.support import codes, in_process, lay, manifest, not_on_windows

SINCE = ("--since", "main")
CLEAN = {"package.json": manifest()}
FAULTY = {"package.json": manifest({"prepublish": "tsc"})}
OLD = {"web/package.json": FAULTY["package.json"]}
BROKEN_SETTINGS = {"web/lclint.toml": "select = [\n"}


def refusal(folder, *arguments):
    ran = in_process(folder, *arguments, *SINCE)
    assert ran.status == 2
    return ran.err


def with_submodule(folder):
    inner, outer = branched(folder / "inner", FAULTY), branched(folder / "outer", CLEAN)
    git(outer, "submodule", "add", inner.as_uri(), "web")
    git(commit(outer), "branch", "--force", "main")
    return outer


def test_a_finding_stays_old_when_the_change_mends_the_settings_beside_it(tmp_path):
    branched(tmp_path, CLEAN | OLD | BROKEN_SETTINGS, {"web/lclint.toml": ""})
    assert codes(tmp_path) == ["LC101"]
    assert codes(tmp_path, *SINCE) == []


def test_an_unused_suppression_is_new_if_the_base_cannot_be_checked(tmp_path):
    unused = '[[suppressions]]\nrule = "LC301"\nreason = "It is meant."\n'
    branched(tmp_path, CLEAN | OLD | BROKEN_SETTINGS, {"web/lclint.toml": unused})
    assert codes(tmp_path, *SINCE) == ["LC003"]


def test_changes_are_explained_in_a_folder_that_the_base_lacks(tmp_path):
    added = {"new/web/package.json": manifest({"postinstall": "node setup.js"})}
    branched(tmp_path, {"README.md": ""}, added)
    assert "node setup.js" in in_process(tmp_path / "new", "explain", *SINCE).out


def test_changes_are_not_explained_without_any_manifest(tmp_path):
    assert "no package.json found" in refusal(branched(tmp_path, {"README.md": ""}), "explain")


def test_paths_in_two_repositories_are_refused(tmp_path):
    branched(tmp_path / "a", CLEAN)
    branched(tmp_path / "b", CLEAN)
    assert "works on one git repository" in refusal(tmp_path, "a", "b")


def test_a_manifest_that_was_a_folder_has_only_new_findings(tmp_path):
    branched(tmp_path, {"package.json/notes": ""})
    shutil.rmtree(tmp_path / "package.json")
    assert codes(lay(tmp_path, FAULTY), *SINCE) == ["LC101"]


def test_a_finding_stays_old_in_a_workspace_whose_root_has_no_manifest(tmp_path):
    settings = "packages: [web]\nonlyBuiltDependencies: ['@scope/addon']\n"
    branched(tmp_path, OLD | {"pnpm-workspace.yaml": settings})
    assert "LC210" in codes(tmp_path, "--pm", "pnpm@11")
    assert codes(tmp_path, "--pm", "pnpm@11", *SINCE) == []
    assert in_process(tmp_path, "explain", *SINCE).out.startswith("Nothing changes")


def test_a_workspace_that_git_ignores_is_the_same_in_the_base(tmp_path):
    root = {"package.json": manifest(name="root", private=True, workspaces=["web", "made"])}
    branched(tmp_path, root | OLD | {".gitignore": "made\n"})
    os.symlink(lay(tmp_path.parent / f"{tmp_path.name}-made", CLEAN), tmp_path / "made")
    assert codes(tmp_path) == ["LC101"]
    assert codes(tmp_path, *SINCE) == []


def test_a_submodule_that_is_not_checked_out_removes_nothing(tmp_path):
    outer = with_submodule(tmp_path)
    git(outer, "submodule", "deinit", "--force", "web")
    assert in_process(outer, "explain", *SINCE).out.startswith("Nothing changes")


def test_a_submodule_that_lacks_its_earlier_commit_says_what_to_fetch(tmp_path):
    outer, absent = with_submodule(tmp_path), "1" * 40
    git(outer, "update-index", "--cacheinfo", f"160000,{absent},web")
    git(outer, "commit", "--quiet", "--message", "change")
    git(outer, "branch", "--force", "main")
    assert f"run `git fetch origin {absent}` in it" in refusal(outer)


def test_a_broken_index_is_reported(tmp_path):
    branched(tmp_path, FAULTY, {"new/package.json": manifest(), ".git/index": "broken"})
    assert "git cannot list the files" in refusal(tmp_path, "explain")


@not_on_windows("a file's mode to make it a program")
def test_a_git_that_cannot_start_is_reported(tmp_path, monkeypatch):
    project = branched(tmp_path / "project", FAULTY)
    (lay(tmp_path / "bin", {"git": "no program"}) / "git").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    assert "--since cannot start git" in refusal(project)
