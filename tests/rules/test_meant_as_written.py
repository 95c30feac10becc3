"""Projects that look faulty and are not, each beside a look-alike that is."""

import pytest

from lclint.rules.shared.releasing import workflow
from tests.support import codes, findings, lay, manifest, monorepo

HOOK = {"postinstall": "husky"}
DEV = HOOK | {"dev": "tsx watch src/main.ts"}
BUILT = {"main": "dist/main.js"}
SERVER = BUILT | {"dependencies": {"fastify": "^5"}}


@pytest.mark.parametrize(
    ("scripts", "fields", "files", "has_consumers"),
    [
        (DEV, {}, {}, False),
        (DEV, BUILT, {}, True),
        (DEV, BUILT, {"packages/a/Dockerfile": "FROM node"}, False),
        (DEV, SERVER, {}, False),
        (HOOK, SERVER, {}, True),
        (DEV, SERVER | {"files": ["dist"]}, {}, True),
        (DEV, SERVER, workflow("npm ci", "npm publish --workspaces"), True),
        (HOOK, {"main": "src/index.ts", "types": "src/index.ts"}, {}, False),
        (HOOK, {"main": "index.d.ts"}, {}, True),
        (HOOK, {"main": "src/index.ts", "files": ["src"]}, {}, True),
        (HOOK, {"main": "src/index.ts", "publishConfig": BUILT}, {}, True),
    ],
)
def test_a_workspace_that_is_never_published(scripts, fields, files, has_consumers, tmp_path):
    lay(tmp_path, monorepo({"a": manifest(scripts, "a", **fields)}) | files)
    assert ("LC203" in codes(tmp_path)) is has_consumers


@pytest.mark.parametrize(("fields", "severity"), [(SERVER, "note"), (BUILT, "warning")])
def test_a_servers_prepublish_is_no_fault_of_a_release(fields, severity, tmp_path):
    scripts = {"dev": "tsx watch src/main.ts", "prepublish": "tsc"}
    found = findings(lay(tmp_path, monorepo({"a": manifest(scripts, "a", **fields)})))
    assert [each["severity"] for each in found if each["code"] == "LC101"] == [severity]


@pytest.mark.parametrize(
    ("folder", "has_consumers"),
    [("smoke_tests/a/b", False), ("cli-e2e-test/a", False), ("ab-test", True), ("system/a", True)],
)
def test_a_package_below_a_folder_of_tests(folder, has_consumers, tmp_path):
    inner = {f"{folder}/package.json": manifest(HOOK, "inner")}
    lay(tmp_path, {"package.json": manifest(), ".git/HEAD": "", **inner})
    assert ("LC203" in codes(tmp_path)) is has_consumers


@pytest.mark.parametrize(
    ("scripts", "fields", "is_dead"),
    [
        ({"prepack": "tsc", "prepare": "tsc"}, {}, False),
        ({"prepack": "tsc", "prepare": "tsc"}, {"private": True}, True),
        ({"prepack": "tsc", "prepare": "husky"}, {}, True),
        ({"prepare": "node tidy.js"}, {}, True),
    ],
)
def test_a_prepare_for_installs_from_git(scripts, fields, is_dead, tmp_path):
    lay(tmp_path, {"package.json": manifest(scripts, packageManager="yarn@4.9.0", **fields)})
    assert ("LC306" in codes(tmp_path)) is is_dead


@pytest.mark.parametrize(
    ("of_member", "bunfig", "is_shadowed"),
    [
        ("vitest", "[install]\nexact = true\n", True),
        ("vitest", "[test]\ncoverage = true\n", False),
        ("bun test src", "", False),
    ],
)
def test_bun_test_where_bun_runs_the_tests(of_member, bunfig, is_shadowed, tmp_path):
    scripts = {"test": "turbo run test", "ci": "bun test"}
    files = monorepo({"a": manifest({"test": of_member}, "a")}, scripts, packageManager="bun@1.3.0")
    lay(tmp_path, files | {"bunfig.toml": bunfig})
    assert ("LC309" in codes(tmp_path)) is is_shadowed


@pytest.mark.parametrize(("wanted", "severity"), [("pnpm", "warning"), ("pnpm@12", "error")])
def test_a_refusal_by_the_newest_manager_states_its_assumption(wanted, severity, tmp_path):
    image = f"FROM node:24\nRUN npm i -g {wanted}\nCOPY . .\nRUN pnpm install --frozen-lockfile\n"
    files = {"Dockerfile": image, "pnpm-lock.yaml": "lockfileVersion: '6.0'\n"}
    (finding,) = findings(lay(tmp_path, {"package.json": manifest(private=True), **files}))
    assert (finding["code"], finding["severity"]) == ("LC401", severity)
    assumption = "(assuming that the newest pnpm, which Dockerfile installs, is pnpm 12)"
    assert finding["message"].endswith(assumption) is (severity == "warning")


@pytest.mark.parametrize(
    ("variable", "settings", "fails"),
    [
        ("npm_config_userconfig", "ignore-scripts=true", False),
        ("NPM_CONFIG_GLOBALCONFIG", "ignore-scripts=true", False),
        ("NPM_CONFIG_USERCONFIG", "fund=false", True),
        ("SETTINGS", "ignore-scripts=true", True),
    ],
)
def test_an_npmrc_that_a_variable_names(variable, settings, fails, tmp_path):
    image = f"FROM node:24\nWORKDIR /a\nCOPY package.json rc ./\nENV {variable}=/a/rc\nRUN npm i\n"
    root = manifest({"postinstall": "node setup.js"}, private=True)
    lay(tmp_path, {"package.json": root, "setup.js": "", "rc": settings, "Dockerfile": image})
    assert ("LC402" in codes(tmp_path)) is fails


@pytest.mark.parametrize(
    ("flags", "fails"),
    [("none", False), ("-ffdx --exclude=lib", False), ("-ffdx -e .npm/", True), ("-ffdx", True)],
)
def test_output_that_gitlab_does_not_clean_away(flags, fails, tmp_path):
    job = f"variables: {{GIT_CLEAN_FLAGS: {flags}}}\nship:\n  script: [npm publish]\n"
    root = manifest({"build": "tsc"}, main="lib/index.js", files=["lib"])
    checkout = {".git/HEAD": "ref: refs/heads/main\n", ".gitignore": "lib\n"}
    lay(tmp_path, {"package.json": root, ".gitlab-ci.yml": job, **checkout})
    errors = [each["code"] for each in findings(tmp_path) if each["severity"] == "error"]
    assert errors == (["LC107"] if fails else [])
