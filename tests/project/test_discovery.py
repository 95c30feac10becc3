"""Which manifests are checked, and in which project."""

import os

import pytest

from tests.support import codes, findings, installed, lay, manifest, monorepo, steps

FAULTY = manifest({"prepublish": "tsc"})


def paths(folder, *arguments):
    return [each["path"].removesuffix("/package.json") for each in findings(folder, *arguments)]


def built(name):
    return manifest({"build": "tsc"}, name)


@pytest.mark.parametrize(
    "files",
    [
        {"package.json": {"workspaces": ["libs/*", "!libs/b"]}},
        {"package.json": {"workspaces": {"packages": ["./libs/{a,c}/"]}}},
        {"package.json": {"workspaces": ["libs/**", "!**/b"]}},
        {"package.json": {"workspaces": ["libs\\a", "libs\\c"]}},
        {"package.json": {}, "pnpm-workspace.yaml": "packages:\n- libs/*\n- '!libs/b'\n"},
        {"pnpm-workspace.yaml": "packages: [libs/a, libs/c]"},
        {"package.json": {}, "lerna.json": {"packages": ["libs/a", "libs/c"]}},
        {
            "rush.json": '/* ours */ {"pnpmVersion": "10.1.0", "projects": '
            '[{"projectFolder": "libs/a"}, {"projectFolder": "libs/c"},]}'
        },
    ],
)
def test_workspaces_are_read_from_each_kind_of_declaration(files, tmp_path):
    lay(tmp_path, files | {f"libs/{name}/package.json": built(name) for name in "abc"})
    assert steps(tmp_path, "run build --workspaces") == ["a build", "c build"]


def test_a_yarn_workspace_may_declare_its_own(tmp_path):
    inner = built("a") | {"workspaces": ["inner/*"]}
    lay(tmp_path, monorepo({"a": inner, "a/inner/b": built("b")}, packageManager="yarn@4.1.0"))
    assert steps(tmp_path, "run build --workspaces") == ["a build", "b build"]
    lay(tmp_path, {"packages/a/inner/b/package.json": manifest({"pretest": "a", "test": "b"})})
    assert codes(tmp_path / "packages/a/inner/b") == ["LC302"]


def test_a_path_is_checked_in_the_context_of_its_root(tmp_path):
    pair = manifest({"prebuild": "rimraf dist", "build": "tsc"})
    lay(tmp_path, monorepo({"a": pair, "b": pair}, packageManager="yarn@4.1.0"))
    lay(tmp_path, {"apart/package.json": pair})
    assert codes(tmp_path, "packages/a/package.json") == ["LC302"]
    assert codes(tmp_path / "packages/a") == ["LC302"]
    assert codes(tmp_path, "apart") == ["LC301"]


def test_ignored_installed_and_fixture_folders_are_passed_over(tmp_path):
    passed_over = ["dist", "x/tmp", "node_modules/a", "test/a", "a/__fixtures__/b", "template-vue"]
    lay(tmp_path, {f"{each}/package.json": FAULTY for each in [*passed_over, "x/dist", ".venv/a"]})
    lay(tmp_path, {".gitignore": "dist/\n", "x/.gitignore": "!dist\ntmp", ".venv/pyvenv.cfg": ""})
    assert paths(tmp_path) == ["x/dist"]


def test_a_declared_workspace_is_checked_even_in_a_fixture_folder(tmp_path):
    lay(
        tmp_path,
        {"package.json": {"workspaces": ["templates/*"]}, "templates/a/package.json": FAULTY},
    )
    lay(tmp_path, {f"fixtures/{name}": data for name, data in monorepo({"b": FAULTY}).items()})
    assert paths(tmp_path) == ["templates/a"]


def test_gitignore_above_the_folder_counts(tmp_path):
    lay(tmp_path, {".git/info/exclude": "one", ".gitignore": "/web/two"})
    lay(tmp_path, {f"web/{name}/package.json": FAULTY for name in ("one", "two", "three")})
    assert paths(tmp_path / "web") == ["three"]


def test_force_exclude_applies_to_named_files(tmp_path):
    names = ["fixtures/a/package.json", "vendor/b/package.json", "node_modules/c/package.json"]
    lay(tmp_path, dict.fromkeys(names, FAULTY) | {"lclint.toml": 'exclude = ["vendor"]'})
    assert len(codes(tmp_path, *names, run=installed)) == 3
    ran = installed(tmp_path, "--force-exclude", *names)
    assert (ran.status, ran.out) == (0, "No findings in 0 packages.\n")


def test_a_settings_file_or_root_stands_for_the_project(tmp_path):
    lay(tmp_path, monorepo({"a": FAULTY}) | {".npmrc": ""})
    assert paths(tmp_path, ".npmrc") == ["packages/a"]
    assert paths(tmp_path, "package.json") == []
    assert paths(tmp_path, "package.json", "--with-workspaces") == ["packages/a"]


def test_a_haskell_package_yaml_is_no_manifest(tmp_path):
    lay(tmp_path, {"package.json": manifest(), "server/package.yaml": "name: [broken"})
    assert codes(tmp_path) == []


@pytest.mark.parametrize("argument", [".", "missing/package.json"])
def test_nothing_to_check_is_an_error(argument, tmp_path):
    ran = installed(tmp_path, argument)
    assert ran.status == 2
    assert argument in ran.err


def test_globs_and_links_never_lead_out_of_the_root(tmp_path):
    root = {"workspaces": ["../outside/*", "linked/*", "packages/*", str(tmp_path / "outside/*")]}
    lay(tmp_path, {"app/package.json": root, "outside/x/package.json": built("x") | FAULTY})
    lay(tmp_path, {"app/packages/a/package.json": built("a")})
    os.symlink(tmp_path / "outside", tmp_path / "app/linked")
    os.symlink(tmp_path / "outside/x", tmp_path / "app/packages/x")
    assert steps(tmp_path / "app", "run build --workspaces") == ["a build"]
    assert codes(tmp_path / "app", run=installed) == []
