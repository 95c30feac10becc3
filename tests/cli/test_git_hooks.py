"""The flags that git hooks pass, and the documented recipe under the real lint-staged."""

import json
import os
import re
import subprocess

import pytest
from ruamel.yaml import YAML
from wcmatch import glob

from lclint.config.config_file import CONFIG_FILES
from lclint.project.package import MANIFEST_NAMES
from lclint.project.project import SETTINGS_FILES
from lclint.project.release_tools import release_tools
from tests.support import CHECKOUT, COMMAND, findings, in_process, lay, manifest, monorepo, snapshot

HOOK = ("--force-exclude", "--with-workspaces")
FAULTY = {"prepublish": "tsc"}
A, B = "packages/a/package.json", "packages/b/package.json"
_NAMES = """
lclint-baseline.json package-lock.json npm-shrinkwrap.json yarn.lock pnpm-lock.yaml bun.lock
bun.lockb .pnp.cjs .pnpmfile.cjs .nvmrc .node-version .tool-versions .gitignore .gitmodules
.npmignore .yarnignore turbo.json turbo.jsonc nx.json tsconfig.build.json .changeset/config.json
common/config/rush/command-line.json patches/left-pad+1.0.0.patch prisma/schema.prisma
packages/a/binding.gyp packages/a/project.json packages/a/.npmignore
packages/a/config/tsconfig.json .github/workflows/ci.yml .github/workflows/ci.yaml
.gitea/workflows/ci.yaml .forgejo/workflows/ci.yml .github/actions/setup/action.yaml
.gitlab-ci.yml .gitlab/ci/build.yaml ci/included.yml .circleci/config.yml .travis.yml
azure-pipelines.yml Taskfile.yml lefthook.yml netlify.toml vercel.json Jenkinsfile Procfile
Makefile GNUmakefile justfile scripts/release.sh scripts/build.bash .husky/pre-push
.githooks/pre-commit .huskyrc .lintstagedrc.mjs Dockerfile Dockerfile.dev docker/web.dockerfile
packages/a/Containerfile .dockerignore Dockerfile.dockerignore compose.yaml docker-compose.ci.yml
"""
# One file of each kind that can change a finding, apart from source code and prose.
INPUTS = [
    *(*MANIFEST_NAMES, *SETTINGS_FILES, *CONFIG_FILES, "pyproject.toml", "config/lclint-base.toml"),
    *(
        name + end
        for row in release_tools().values()
        for name in row["files"]
        for end in ("", ".js")
    ),
    *_NAMES.split(),
]
OTHERS = ["README.md", "src/index.ts", "src/profile.tsx", "src/version.ts", "docs/logo.png"]


def lint_staged_recipe():
    page = (CHECKOUT / "docs/ci.md").read_text(encoding="utf-8")
    return json.loads(re.search(r'(?s)```json\n(\{\s*"lint-staged".*?)```', page)[1])


def test_both_recipes_pass_each_input_and_no_other_file():
    names = INPUTS + OTHERS
    patterns = list(lint_staged_recipe()["lint-staged"])
    flags = glob.GLOBSTAR | glob.BRACE | glob.DOTGLOB | glob.FORCEUNIX
    assert glob.globfilter(names, patterns, flags=flags) == INPUTS
    for hook in YAML(typ="safe").load(CHECKOUT / ".pre-commit-hooks.yaml"):
        assert list(filter(re.compile(hook["files"]).search, names)) == INPUTS


@pytest.mark.parametrize("name", sorted(set(INPUTS) - set(MANIFEST_NAMES)))
def test_each_input_has_the_packages_checked_that_it_bears_on(name, tmp_path):
    lay(tmp_path, monorepo({"a": manifest({"prelint": "a", "lint": "b"}, "a")}) | {".git/HEAD": ""})
    texts = {"pnpm-workspace.yaml": "packages: [packages/*]"}
    lay(tmp_path, {name: texts.get(name, "{}" if ".json" in name else "")})
    expected = findings(tmp_path)
    assert A in [each["path"] for each in expected]
    assert findings(tmp_path, *HOOK, name) == expected


def test_a_file_in_a_workspace_leaves_the_other_workspaces_alone(tmp_path):
    name = "packages/a/config/tsconfig.json"
    lay(tmp_path, monorepo({each: manifest(FAULTY, each) for each in "ab"}) | {name: {}})
    assert [each["path"] for each in findings(tmp_path, *HOOK, name)] == [A]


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
def test_the_real_lint_staged_passes_each_input(lint_staged, tmp_path):
    tasks = dict.fromkeys(lint_staged_recipe()["lint-staged"], "node ../record.js")
    record = "require('fs').appendFileSync('../passed', process.argv.slice(2).join('\\n') + '\\n')"
    lay(tmp_path, {"record.js": record, "tasks.json": tasks})
    project = lay(tmp_path / "project", dict.fromkeys(INPUTS + OTHERS, ""))
    for command in (["git", "init"], ["git", "add", "."], [lint_staged, "-c", "../tasks.json"]):
        subprocess.run(command, cwd=project, check=True)
    passed = (tmp_path / "passed").read_text().splitlines()
    assert {os.path.relpath(each, project) for each in passed} == set(INPUTS)


@pytest.mark.node
def test_the_recipe_under_the_real_lint_staged(lint_staged, tmp_path):
    recipe = lint_staged_recipe()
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
