"""LC210 and LC212 on whole small projects, and the question of an upgrade."""

import pytest

from lclint.rules.shared.releasing import workflow
from tests.support import findings, in_process, lay, manifest, monorepo

PNPM_LOCK = """\
lockfileVersion: '9.0'

importers:

  .:
    dependencies:
      addon:
        specifier: 1.0.0
        version: 1.0.0

packages:

  addon@1.0.0:
    resolution: {integrity: sha512-x}

snapshots:

  addon@1.0.0: {}
"""
IN_STORE = "node_modules/.pnpm/addon@1.0.0/node_modules/addon/package.json"
INSTALLED = {IN_STORE: manifest({"install": "node-gyp rebuild"}, "addon")}
OLD_LIST = {"pnpm": {"onlyBuiltDependencies": ["addon"]}}


def app(pm, needs=("addon",), **fields):
    pinned = {"packageManager": pm} if pm else {}
    wanted = dict.fromkeys(needs, "1.0.0")
    return {"package.json": manifest(private=True, dependencies=wanted, **pinned, **fields)}


def npm_lock(**entries):
    scripted = {"version": "1.0.0", "hasInstallScript": True}
    packages = {f"node_modules/{name}": scripted | own for name, own in entries.items()}
    return {"package-lock.json": {"lockfileVersion": 3, "packages": {"": {}} | packages}}


def found(folder, files, *arguments):
    reported = findings(lay(folder, files), "--select", "LC210,LC211,LC212", *arguments)
    return sorted(f"{each['code']} {each['severity']}" for each in reported)


def test_an_upgrade_warns_of_each_direct_dependency_and_notes_the_rest(tmp_path):
    other_machines = {"os": ["darwin"], "optional": True}
    files = npm_lock(addon={}, esbuild={}, deep={}, mac=other_machines)
    files |= app("npm@11.0.0", ["addon", "esbuild", "mac"])
    assert found(tmp_path, files) == []
    reported = {each["severity"]: each for each in findings(tmp_path, "--pm", "npm@12")}
    assert reported["warning"]["message"].startswith("addon@1.0.0 is not approved")
    assert reported["note"]["message"].startswith("deep@1.0.0 and esbuild@1.0.0 are")


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, ["LC212 warning"]),
        ({".npmrc": "strict-allow-scripts=true"}, ["LC212 error"]),
        ({".npmrc": "dangerously-allow-all-scripts=true"}, []),
        (workflow("npm ci --ignore-scripts"), ["LC212 note"]),
        (workflow("npm ci --ignore-scripts", "npm ci"), ["LC212 warning"]),
        (npm_lock(addon={"hasInstallScript": False}), []),
        (app("npm@12.0.0", allowScripts={"addon@0.9.0": True}), ["LC211 warning"]),
        (app(""), []),
        ({"package-lock.json": "{"}, []),
    ],
)
def test_the_severity_under_npm_12(files, expected, tmp_path):
    assert found(tmp_path, app("npm@12.0.0") | npm_lock(addon={}) | files) == expected


def test_a_workspace_with_an_install_script_needs_no_approval(tmp_path):
    files = monorepo({"a": manifest({"install": "x"}, "a")}, packageManager="npm@12.0.0")
    files |= npm_lock(a={"link": True, "resolved": "packages/a", "hasInstallScript": False})
    files["package-lock.json"]["packages"]["packages/a"] = {"hasInstallScript": True}
    assert found(tmp_path, files) == []


def test_what_nothing_says_is_said_once_and_only_when_asked(tmp_path):
    assert found(tmp_path, app("pnpm@11.9.0") | {"pnpm-lock.yaml": PNPM_LOCK}) == []
    (note,) = findings(tmp_path, "--pm", "pnpm@11")
    assert "pnpm-lock.yaml does not say, and nothing is installed" in note["message"]
    assert found(tmp_path, INSTALLED) == ["LC212 error"]


def test_a_package_that_an_earlier_install_left_behind_is_not_reported(tmp_path):
    files = {IN_STORE: manifest({"install": "x"}, "addon", version="0.9.0")}
    assert found(tmp_path, app("pnpm@11.9.0") | {"pnpm-lock.yaml": PNPM_LOCK} | files) == []


def test_a_list_of_ones_own_ends_buns_default_trust(tmp_path):
    installed = {"node_modules/bcrypt/package.json": manifest({"install": "x"}, "bcrypt")}
    assert found(tmp_path, app("bun@1.3.0", ["bcrypt"]) | installed) == []
    (finding,) = findings(lay(tmp_path, app("bun@1.3.0", ["bcrypt"], trustedDependencies=[])))
    assert finding["message"].endswith("`trustedDependencies` replaces Bun's built-in list")


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, ["LC210 error"]),
        (INSTALLED, ["LC210 error"]),
        ({IN_STORE: manifest(name="addon")}, ["LC210 note"]),
        ({"pnpm-lock.yaml": PNPM_LOCK.replace("addon", "other")}, ["LC210 note"]),
        ({"pnpm-workspace.yaml": "strictDepBuilds: false"}, ["LC210 warning"]),
        ({"pnpm-workspace.yaml": "allowBuilds: {other: false}"}, ["LC210 note"]),
        ({"pnpm-workspace.yaml": "configDependencies: {trusted: 1.0.0}"}, ["LC210 note"]),
    ],
)
def test_a_list_that_is_not_read_is_an_error_only_where_the_install_fails(
    files, expected, tmp_path
):
    files = app("pnpm@11.9.0", **OLD_LIST) | {"pnpm-lock.yaml": PNPM_LOCK} | files
    assert found(tmp_path, files) == expected


def test_a_replaced_list_moves_to_the_one_that_replaces_it(tmp_path):
    files = app("pnpm@10.20.0", pnpm={"onlyBuiltDependencies": []}) | {"pnpm-lock.yaml": PNPM_LOCK}
    files["pnpm-workspace.yaml"] = "onlyBuiltDependencies: [addon]\npackages: []\n"
    assert found(tmp_path, files) == ["LC210 warning"]
    assert found(tmp_path, {}, "--fix", "--unsafe-fixes") == []
    assert (tmp_path / "pnpm-workspace.yaml").read_text() == "packages: []\n"


@pytest.mark.parametrize(
    ("setup", "expected"),
    [
        ("npm install -g pnpm@11", ["LC210 error"]),
        ("npm install -g pnpm", ["LC210 warning"]),
        ("npm install -g pnpm@10", []),
        ("corepack prepare pnpm@10 --activate && npm install -g pnpm", []),
        ("npm install -g pnpm@$VERSION", []),
    ],
)
def test_a_release_that_an_image_sets_up_counts_where_none_is_pinned(setup, expected, tmp_path):
    image = f"FROM node:22 AS base\nRUN {setup}\nFROM base\nCOPY . .\nRUN pnpm install\n"
    files = {"pnpm-lock.yaml": PNPM_LOCK, "Dockerfile": image}
    assert found(tmp_path, app("", **OLD_LIST) | files) == expected
    assert found(tmp_path, app("pnpm@10.20.0", **OLD_LIST)) == []


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("package.json pnpm-lock.yaml ./", "package.json pnpm-lock.yaml pnpm-workspace.yaml ./"),
        (
            "package.json \\\n pnpm-lock.yaml* .",
            "package.json \\\n pnpm-lock.yaml* pnpm-workspace.yaml .",
        ),
        (
            '["package.json", "pnpm-lock.yaml", "./"]',
            '["package.json", "pnpm-lock.yaml", "pnpm-workspace.yaml", "./"]',
        ),
        (". .", ". ."),
    ],
)
def test_the_image_copies_the_settings_file_that_the_fix_makes(before, after, tmp_path):
    image = "FROM node:22\nWORKDIR /app\nRUN corepack enable\nCOPY {}\nRUN pnpm install\n"
    files = {"pnpm-lock.yaml": PNPM_LOCK, "Dockerfile": image.format(before)}
    lay(tmp_path, app("pnpm@11.9.0", **OLD_LIST) | files)
    ran = in_process(tmp_path, "--fix", "--unsafe-fixes")
    assert (ran.status, "Dockerfile" in ran.out) == (0, before != after)
    assert (tmp_path / "Dockerfile").read_text() == image.format(after)
