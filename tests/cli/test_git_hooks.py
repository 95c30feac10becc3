"""The flags that git hooks pass, and the documented recipe under the real lint-staged."""

import json
import os
import re
import subprocess

import pytest

from tests.support import CHECKOUT, COMMAND, findings, in_process, lay, manifest, monorepo, snapshot

HOOK = ("--force-exclude", "--with-workspaces")
FAULTY = {"prepublish": "tsc"}
A, B = "packages/a/package.json", "packages/b/package.json"


@pytest.mark.parametrize(
    ("caller", "files"),
    [
        ("package.json", monorepo({}, {"prepare": "npm run compile -w a"})),
        (B, monorepo({"b": manifest({"prepack": "cd ../a && npm run compile"}, "b")})),
    ],
)
def test_one_manifest_shows_the_call_that_it_breaks_and_no_other_fault(caller, files, tmp_path):
    lay(tmp_path, files | {A: manifest({"build": "tsc"}, "a")})
    lay(tmp_path, {"packages/c/package.json": manifest(FAULTY, "c")})
    assert [(f["code"], f["path"]) for f in findings(tmp_path, *HOOK, A)] == [("LC308", caller)]
    assert findings(tmp_path, A) == []


@pytest.mark.parametrize("passed", ["package.json", ".npmrc"])
def test_a_hook_fixes_only_the_files_that_it_passed(passed, tmp_path):
    lay(tmp_path, monorepo({name: manifest(FAULTY, name) for name in "ab"}) | {".npmrc": ""})
    start = snapshot(tmp_path)
    ran = in_process(tmp_path, "--fix", *HOOK, passed, A)
    assert (ran.status, "1 fix would change files that were not passed" in ran.err) == (1, True)
    assert [name for name, now in snapshot(tmp_path).items() if now != start[name]] == [A]


@pytest.fixture(scope="module")
def lint_staged(tmp_path_factory):
    folder = lay(tmp_path_factory.mktemp("tools"), {"package.json": {"private": True}})
    install = ["npm", "install", "--ignore-scripts", "--no-audit", "lint-staged@16.4.0"]
    subprocess.run(install, cwd=folder, check=True)
    return folder / "node_modules/.bin/lint-staged"


@pytest.mark.node
def test_the_recipe_under_the_real_lint_staged(lint_staged, tmp_path):
    page = (CHECKOUT / "docs/ci.md").read_text()
    recipe = json.loads(re.search(r'(?s)```json\n(\{\s*"lint-staged".*?)```', page)[1])
    path = os.path.dirname(COMMAND) + os.pathsep + os.environ["PATH"]

    def git(*words):
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        options = {"cwd": tmp_path, "env": os.environ | {"PATH": path}, "text": True}
        return subprocess.run(["git", *identity, *words], capture_output=True, **options)

    def commit(files):
        lay(tmp_path, files)
        git("add", *files)
        return git("commit", "-m", "change")

    git("init")
    commit(monorepo({"a": manifest(name="a"), "b": manifest(FAULTY, "b")}, **recipe))
    lay(tmp_path, {".git/hooks/pre-commit": f'#!/bin/sh\nexec "{lint_staged}"\n'})
    (tmp_path / ".git/hooks/pre-commit").chmod(0o755)

    assert commit({A: manifest(FAULTY, "a")}).returncode == 0
    assert "prepublish" not in git("show", f"HEAD:{A}").stdout
    assert git("status", "--porcelain").stdout == ""

    refused = commit(monorepo({}, description="Changed.", **recipe))
    assert (refused.returncode, B in refused.stderr + refused.stdout) == (1, True)
    assert git("status", "--porcelain").stdout == "M  package.json\n"

    in_process(tmp_path, "--fix")
    assert git("commit", "-am", "fix").returncode == 0
    assert git("status", "--porcelain").stdout == ""

    image = "FROM node:22\nWORKDIR /app\nCOPY . .\nRUN npm ci --omit=dev\n"
    hooked = monorepo({}, {"prepare": "husky"}, devDependencies={"husky": "9"}, **recipe)
    assert commit(hooked).returncode == 0
    refused = commit({"Dockerfile": image})
    assert (refused.returncode, "LC401" in refused.stderr + refused.stdout) == (1, True)
