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


@pytest.mark.parametrize(
    ("pm", "steps", "fails"),
    [
        ("yarn@1.22.22", "ENV NODE_ENV=production\nRUN yarn install", False),
        ("yarn@1.22.22", "RUN NODE_ENV=production yarn add ms", False),
        ("npm@11.0.0", "ENV NODE_ENV=production\nRUN npm install", True),
    ],
)
def test_yarn_1_runs_no_prepare_for_production(pm, steps, fails, tmp_path):
    fields = {"private": True, "packageManager": pm, "devDependencies": {"husky": "9"}}
    image = f"FROM node:22\nWORKDIR /app\nCOPY . .\n{steps}\n"
    lay(tmp_path, {"package.json": manifest({"prepare": "husky"}, **fields), "Dockerfile": image})
    assert ("LC401" in codes(tmp_path)) is fails


@pytest.mark.parametrize(("flags", "publishes"), [("", True), ("--dry-run", False), ("-d", False)])
def test_a_dry_run_of_semantic_release(flags, publishes, tmp_path):
    files = {"package.json": manifest({"build": "tsc"}, **BUILT), ".gitignore": "dist\n"}
    found = findings(lay(tmp_path, files | workflow("npm ci", f"npx semantic-release {flags}")))
    assert (("LC107", "error") in [(f["code"], f["severity"]) for f in found]) is publishes


@pytest.mark.parametrize(("version", "severity"), [("10.28.0", "warning"), ("10.28.1", "error")])
def test_pnpm_fails_where_no_workspace_has_the_script(version, severity, tmp_path):
    files = monorepo({"a": manifest({}, "a")}, packageManager=f"pnpm@{version}")
    files |= {"pnpm-workspace.yaml": "packages: [packages/*]\n"}
    found = findings(lay(tmp_path, files | workflow("corepack enable", "pnpm -r run typecheck")))
    assert [each["severity"] for each in found if each["code"] == "LC308"] == [severity]


def test_a_second_run_is_blamed_on_the_manager_that_fires_it(tmp_path):
    scripts = {"prego": "node a.js", "go": "node b.js", "all": "yarn prego && npm run go"}
    lay(tmp_path, {"package.json": manifest(scripts, packageManager="yarn@4.9.0")})
    (found,) = findings(tmp_path, "--select", "LC305")
    assert "and npm 12 also runs it" in found["message"]


def berry(scripts=None, **fields):
    fields = {"packageManager": "yarn@4.9.0", "devDependencies": {"rimraf": "6"}} | fields
    return {"package.json": manifest(scripts or {}, **fields), "yarn.lock": ""}


@pytest.mark.parametrize(("first", "fails"), [("yarn version 1.2.3", False), ("echo 1.2.3", True)])
def test_yarn_4_installs_after_it_sets_the_version(first, fails, tmp_path):
    job = workflow("corepack enable", first, "yarn pack")
    assert ("LC401" in codes(lay(tmp_path, berry({"prepack": "rimraf dist"}) | job))) is fails


@pytest.mark.parametrize(("first", "fails"), [("yarn set version 4.9.0", False), ("true", True)])
def test_yarn_downloads_the_release_that_it_is_set_to(first, fails, tmp_path):
    release = ".yarn/releases/yarn-4.9.0.cjs"
    steps = f"COPY package.json .\nRUN corepack enable && {first}\nCOPY . .\nRUN yarn install\n"
    files = {release: "", ".yarnrc.yml": f"yarnPath: {release}\n", ".dockerignore": ".yarn\n"}
    lay(tmp_path, berry() | files | {"Dockerfile": f"FROM node:22\nWORKDIR /app\n{steps}"})
    assert ("LC402" in codes(tmp_path)) is fails


@pytest.mark.parametrize(("last", "fails"), [("/app/packages/a", False), ("/app", True)])
def test_an_image_that_enters_its_own_folder_is_built_from_above(last, fails, tmp_path):
    steps = f"COPY . .\nRUN corepack enable && yarn install --immutable\nWORKDIR {last}\n"
    files = monorepo({"a": manifest({}, "a")}, packageManager="yarn@4.9.0") | {"yarn.lock": ""}
    files |= {"packages/a/Dockerfile": f"FROM node:22\nWORKDIR /app\n{steps}", ".git/HEAD": ""}
    assert ("LC402" in codes(lay(tmp_path, files))) is fails
