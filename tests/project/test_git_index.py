"""What a checkout tracks, against indexes that git itself has written."""

import subprocess

import pytest

from lclint.project.git_index import GitIndex
from tests.support import codes, lay, manifest, monorepo

TRACKED = ["a/dist/x.js", "dist-old", "lib/a.js", "lib.js", "long/" + "n" * 200, "long/z", "é/b"]
HELD = [*TRACKED, "a", "a/dist", "lib", "long", "é", "later"]
ABSENT = ["dist", "dist/x.js", "x.js", "li", "lib/a", "a.js", "z", "zz", "0"]


def git(folder, *words):
    subprocess.run(["git", *words], cwd=folder, check=True, capture_output=True)


def index_of(folder, version, ids="sha1"):
    lay(folder, dict.fromkeys([*TRACKED, "later"], ""))
    git(folder, "init", f"--object-format={ids}")
    git(folder, "add", "-f", *TRACKED)
    git(folder, "add", *(["later"] if version == 2 else ["--intent-to-add", "later"]))
    git(folder, "update-index", f"--index-version={version}")
    content = (folder / ".git/index").read_bytes()
    assert content[7] == version
    return content


@pytest.mark.parametrize("ids", ["sha1", "sha256"])
@pytest.mark.parametrize("version", [2, 3, 4])
def test_only_whole_paths_are_held(version, ids, tmp_path):
    index = GitIndex(index_of(tmp_path, version, ids))
    answers = {each: index.holds(each.encode()) for each in HELD + ABSENT}
    assert answers == dict.fromkeys(HELD, True) | dict.fromkeys(ABSENT, False)


@pytest.mark.parametrize("version", [2, 4])
def test_a_broken_index_settles_nothing(version, tmp_path):
    content = index_of(tmp_path, version)
    for broken in (b"", content[:100], content[:12] + b"\xff" * 200 + content, b"X" + content):
        assert GitIndex(broken).holds(b"a/dist") is None


@pytest.mark.parametrize(
    ("added", "option", "found"),
    [
        ("site/dist", "--index-version=2", ["LC107"]),
        ("site/dist", "--index-version=4", ["LC107"]),
        ("dist", "--index-version=4", []),
        ("dist", "--split-index", []),
    ],
)
def test_an_ignored_entry_point_is_looked_up(added, option, found, tmp_path):
    own = manifest({"build": "tsc"}, main="dist/index.js", files=["dist"])
    built = {"dist/index.js": "", "site/dist/index.js": ""}
    lay(tmp_path, {"package.json": own, ".gitignore": "dist\n", **built})
    git(tmp_path, "init")
    git(tmp_path, "add", "-f", added)
    git(tmp_path, "update-index", option)
    assert codes(tmp_path, "--select", "LC107") == found


@pytest.mark.parametrize("is_built", [False, True])
@pytest.mark.parametrize(
    ("fields", "found"),
    [
        ({"main": "esm/index.js"}, ["LC209"]),
        ({"main": "esm/index"}, ["LC209"]),
        ({"exports": {"./*": "./esm/*.js"}}, ["LC209"]),
        ({"exports": {"source": "./src/index.ts", "default": "./esm/index.js"}}, ["LC209"]),
        ({"main": "lib/index.js"}, []),
        ({"main": "lib/index"}, []),
        ({"exports": {".": "./src/index.ts", "./package.json": "./package.json"}}, []),
        ({"main": "src/index.ts", "publishConfig": {"main": "esm/index.js"}}, []),
    ],
)
def test_a_race_is_judged_on_a_fresh_clone(fields, found, is_built, tmp_path):
    core = manifest({"prepare": "tsc"}, "core", **fields)
    app = manifest({"prepare": "tsc"}, "app", dependencies={"core": "1.0.0"})
    files = monorepo({"app": app, "core": core}, packageManager="npm@11.6.0")
    lay(tmp_path, files | {".gitignore": "esm\n", "packages/core/lib/index.js": ""})
    git(tmp_path, "init")
    git(tmp_path, "add", ".")
    if is_built:
        lay(tmp_path, {"packages/core/esm/index.js": ""})
    assert codes(tmp_path, "--select", "LC209") == found
