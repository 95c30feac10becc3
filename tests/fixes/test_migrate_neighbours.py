"""A migration looks after the projects, images and tools around the one that it moves."""

import json

import pytest

from tests.fixes.test_migrate_switch import WORKFLOW, switch, workflow
from tests.support import in_process, lay, manifest

YARN, NPM = "yarn@1.22.22", "npm@11.0.0"


def moved(folder, files, new, old=YARN, scripts=None, **fields):
    root = manifest(scripts or {}, packageManager=old, **fields)
    project = lay(folder, {"package.json": root} | files)
    return in_process(project, "migrate", "--switch", "--to", new).out


@pytest.mark.parametrize("command", ["yarn set version berry", "yarn add --dev jest@29"])
def test_a_call_that_every_yarn_knows_stays(tmp_path, command):
    out = switch(tmp_path, {WORKFLOW: workflow(f"run: {command}")}, YARN, "yarn@4").out
    assert f"run: {command}\n" in (tmp_path / WORKFLOW).read_text()
    assert "stays as it is" not in out


@pytest.mark.parametrize(
    ("fields", "beside", "pin"),
    [
        ({}, "yarn.lock", YARN),
        ({}, "package-lock.json", None),
        ({"packageManager": "yarn@3.0.0"}, "yarn.lock", "yarn@3.0.0"),
    ],
)
def test_an_inner_project_of_yarn_1_is_kept_from_the_roots_pin(tmp_path, fields, beside, pin):
    inner = {"site/package.json": {"name": "site", **fields}, f"site/{beside}": ""}
    moved(tmp_path, inner, "pnpm@11")
    assert json.loads((tmp_path / "site/package.json").read_text()).get("packageManager") == pin


def test_the_image_of_one_workspace_alone_keeps_its_manager(tmp_path):
    image = "FROM node:24\nCOPY package.json a.js ./\nRUN npm install\n"
    files = {"p/a/package.json": {"name": "a"}, "p/a/a.js": "", "p/a/Dockerfile": image}
    whole = {"Dockerfile": "FROM node:24\nCOPY . .\nRUN npm install\n"}
    moved(tmp_path, files | whole, "pnpm@11", NPM, workspaces=["p/*"])
    assert (tmp_path / "p/a/Dockerfile").read_text() == image
    assert "RUN pnpm install" in (tmp_path / "Dockerfile").read_text()


@pytest.mark.parametrize(
    ("new", "name", "unsettled", "settled"),
    [
        ("pnpm@11", ".prettierignore", "*.json\n", "*.yaml\n"),
        ("bun", ".github/dependabot.yml", "package-ecosystem: npm", "package-ecosystem: docker"),
        ("yarn@4", ".circleci/config.yml", "run: yarn test", "run: corepack enable && yarn test"),
    ],
)
def test_a_tool_is_told_of_the_new_manager(tmp_path, new, name, unsettled, settled):
    needs = {"devDependencies": {"prettier": "3"}}
    assert f"  {name}: " in moved(tmp_path / "a", {name: unsettled}, new, **needs)
    assert f"  {name}: " not in moved(tmp_path / "b", {name: settled}, new, **needs)


@pytest.mark.parametrize(("name", "is_listed"), [("turbo.json", True), ("README.md", False)])
def test_settings_that_name_the_old_lockfile_have_a_line(tmp_path, name, is_listed):
    out = moved(tmp_path, {name: '["yarn.lock"]'}, "pnpm@11")
    assert (f"{name}:1: names the old lockfile" in out) == is_listed


def test_a_pattern_for_npms_two_files_is_listed(tmp_path):
    files = {WORKFLOW: workflow("run: git add package*.json")}
    assert "does not cover pnpm-lock.yaml" in moved(tmp_path, files, "pnpm@11", NPM)


@pytest.mark.parametrize(
    ("script", "is_listed"), [("changeset version", True), ("changeset version && yarn", False)]
)
def test_a_bump_that_leaves_the_lockfile_behind_is_listed(tmp_path, script, is_listed):
    fields = {"workspaces": ["p/*"], "devDependencies": {"@changesets/cli": "2"}}
    out = moved(tmp_path, {}, "pnpm@11", scripts={"bump": script}, **fields)
    assert ("update the lockfile after it" in out) == is_listed


@pytest.mark.parametrize(("new", "is_listed"), [("pnpm@11", True), ("npm", False)])
def test_lerna_bootstrap_is_listed_where_it_cannot_install(tmp_path, new, is_listed):
    out = moved(tmp_path, {}, new, scripts={"init": "lerna bootstrap"})
    assert ("works only with npm" in out) == is_listed


@pytest.mark.parametrize(
    ("old", "new", "hook", "hooks"),
    [
        (YARN, "pnpm@11", "prepare", {"prepare"}),
        (NPM, "yarn@4", "prepublishOnly", {"prepublishOnly", "prepublish"}),
    ],
)
def test_a_build_stays_where_npm_publish_runs_it(tmp_path, old, new, hook, hooks):
    moved(tmp_path, {}, new, old, {hook: "tsc"})
    assert set(json.loads((tmp_path / "package.json").read_text())["scripts"]) == hooks


@pytest.mark.parametrize(("npmrc", "is_listed"), [("shamefully-hoist=true\n", True), ("", False)])
def test_a_binary_that_pnpm_was_told_to_hoist_must_be_declared(tmp_path, npmrc, is_listed):
    files = {".npmrc": npmrc, "p/a/package.json": {"name": "a", "dependencies": {"eslint": "9"}}}
    files["pnpm-workspace.yaml"] = "packages: [p/*]\n"
    out = moved(tmp_path, files, "yarn@4", "pnpm@9.0.0", {"lint": "eslint ."})
    assert ("add eslint" in out) == is_listed


def test_a_lockfile_that_a_copy_now_names_is_let_in_once(tmp_path):
    stage = "FROM node:24\nCOPY package*.json ./\nRUN npm install\n"
    files = {"Dockerfile": f"{stage * 2}FROM node:24\n", ".dockerignore": "*\n!package.json\n"}
    moved(tmp_path, files, "bun", NPM)
    assert "package*.json bun.lock" in (tmp_path / "Dockerfile").read_text()
    assert (tmp_path / ".dockerignore").read_text().count("!bun.lock") == 1
