"""--since in the states that real clones get into, and on a base that is beyond the limits."""

import subprocess
import sys

import pytest

from lclint import limits
from tests.since.repository import branched, commit, git
from tests.since.test_findings import FAULTY, NEW, OLD, paths
from tests.since.test_git import EDITED, follow, refusal
from tests.support import COMMAND, codes, in_process, lay, manifest

HEAD = ("--since", "HEAD")
HOOKED = {"package.json": manifest({"postinstall": "node setup.js"}), "setup.js": ""}
ONLY_LINUX = pytest.mark.skipif(sys.platform != "linux", reason="needs long paths and `ulimit -v`")


def installed(version, name="addon"):
    lockfile = f'__metadata:\n  version: 10\n\n"{name}@npm:{version}":\n  version: {version}\n'
    wanted = {"packageManager": "yarn@4.18.1", "dependencies": {name: version}}
    return {
        "package.json": manifest(private=True, **wanted),
        "yarn.lock": f'{lockfile}  resolution: "{name}@npm:{version}"\n',
        f"node_modules/{name}/package.json": manifest({"install": "node a"}, name, version=version),
    }


def test_an_updated_dependency_keeps_its_old_finding_and_another_brings_one(tmp_path):
    branched(tmp_path, installed("1.0.0") | {".gitignore": "node_modules\n"}, installed("1.0.1"))
    assert (codes(tmp_path), codes(tmp_path, *HEAD)) == (["LC212"], [])
    assert codes(lay(tmp_path, installed("1.0.1", "other")), *HEAD) == ["LC212"]


@pytest.mark.parametrize("is_a_setting", [True, False])
def test_what_git_ignores_outside_gitignore_is_no_change(tmp_path, is_a_setting):
    first = branched(tmp_path / "first", {"README.md": ""})
    lay(first, {".git/ignored" if is_a_setting else ".git/info/exclude": "node_modules\nscratch\n"})
    git(first, "config", "core.excludesFile", first / ".git/ignored")
    git(first, "worktree", "add", "-b", "other", second := tmp_path / "second")
    lay(commit(second, installed("1.0.0")), {"scratch/package.json": manifest(FAULTY)})
    assert git(second, "status", "--porcelain") == ""
    assert ("LC212" in codes(second), codes(second, *HEAD)) == (True, [])
    assert in_process(second, "explain", *HEAD).out.startswith("Nothing changes")
    assert "LC101" in codes(lay(second, {"kept/package.json": manifest(FAULTY)}), *HEAD)


@pytest.mark.parametrize("words", [["disable"], ["set", "elsewhere"]])
def test_a_deleted_file_is_a_change_in_or_after_a_sparse_checkout(tmp_path, words):
    git(branched(tmp_path, OLD | HOOKED), "sparse-checkout", "set", "elsewhere")
    git(tmp_path, "sparse-checkout", *words)
    assert in_process(tmp_path, "explain", *HEAD).out.startswith("Nothing changes")
    git(tmp_path, "rm", "setup.js")
    assert "setup.js" in in_process(tmp_path, "explain", *HEAD).out


def test_before_the_first_commit_everything_is_new(tmp_path):
    git(lay(tmp_path, OLD), "init")
    assert codes(tmp_path, *HEAD) == ["LC101"]
    assert in_process(tmp_path, "explain", *HEAD).status == 0


@pytest.mark.parametrize("ref", ["origin/main", "v1"])
@pytest.mark.parametrize(
    "flags",
    [
        "--single-branch --no-tags",
        "--depth=1",
        "--single-branch --no-tags --filter=blob:none --sparse",
        "--depth=1 --filter=blob:none --sparse",
    ],
)
def test_the_advice_for_an_incomplete_clone_works(tmp_path, flags, ref):
    origin = commit(branched(tmp_path / "origin", OLD, NEW | EDITED))
    git(origin, "tag", "v1", "main")
    git(origin, "config", "uploadpack.allowFilter", "true")
    git(tmp_path, "clone", *flags.split(), origin.as_uri(), clone := tmp_path / "clone")
    is_partial = "--sparse" in flags
    if is_partial:
        git(clone, "sparse-checkout", "set", "packages")
    follow(clone, refusal(clone, "--since", ref))
    if is_partial:
        follow(clone, refusal(clone, "--since", ref))
    assert codes(clone, "--since", ref) == ["LC101"]


def based_on_folders(folder, names, depth):
    """A repository whose HEAD has each of `names` as a folder in each other, `depth` times over."""
    tree = git(branched(folder, HOOKED), "rev-parse", "HEAD^{tree}")
    for _ in range(depth):
        listing = "".join(f"040000 tree {tree}\t{name}\n" for name in names).encode()
        made = subprocess.run(["git", "mktree"], cwd=folder, input=listing, capture_output=True)
        tree = made.stdout.decode().strip()
    git(folder, "update-ref", "HEAD", git(folder, "commit-tree", "-m", "deep", tree))
    return folder


@ONLY_LINUX
def test_neither_revision_is_searched_below_the_deepest_folder(tmp_path):
    based_on_folders(tmp_path, "d", 3 * limits.FOLDER_DEPTH)
    assert "stops" not in in_process(tmp_path, "explain", *HEAD).out
    lay(tmp_path, {"d/" * limits.FOLDER_DEPTH + "package.json": manifest(FAULTY)})
    assert "folders deep; its manifests are not checked" in in_process(tmp_path).err


@pytest.mark.parametrize(("limit", "cause"), [("REMOVED_PATHS", "paths"), ("TREE_BYTES", "folder")])
def test_a_base_with_too_many_paths_is_refused(tmp_path, monkeypatch, limit, cause):
    based_on_folders(tmp_path, "abcdefghij", 9)
    monkeypatch.setattr(limits, limit, 200)
    assert cause in refusal(tmp_path, "explain", *HEAD)


@ONLY_LINUX
def test_a_file_larger_than_the_memory_is_not_read(tmp_path):
    branched(tmp_path, OLD)
    with (tmp_path / "packages/a/package.json").open("ab") as manifest_file:
        manifest_file.truncate(300 * 1024 * 1024)
    git(tmp_path, "config", "core.compression", "1")
    lay(commit(tmp_path), EDITED)
    capped = ["sh", "-c", 'ulimit -v 280000 && exec "$@"', "sh", COMMAND, *HEAD]
    done = subprocess.run(capped, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (1, "")


def test_the_files_after_one_that_is_too_large_are_still_read(tmp_path):
    branched(
        tmp_path, OLD | {"packages/b/package.json": " " * (limits.FILE_BYTES + 2)}, EDITED | NEW
    )
    assert paths(tmp_path) == ["packages/b/package.json"]
