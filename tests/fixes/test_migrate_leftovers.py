"""`lclint migrate` carries over, or lists with file and line, all that the old manager leaves."""

import json

import pytest
from ruamel.yaml import YAML

from tests.support import in_process, lay, manifest, monorepo, scripts_of, snapshot


def migrate(folder, files, old, new, *flags):
    return in_process(lay(folder, files), "migrate", "--pm", old, "--to", new, *flags)


def data(folder, name="package.json"):
    return YAML(typ="safe").load(folder / name)


def line_of(folder, name, text):
    lines = (folder / name).read_text().splitlines()
    return f"{name}:{next(number for number, line in enumerate(lines, 1) if text in line)}"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("yarn lerna exec yarn go", "lerna exec pnpm run go"),
        ("lerna exec -- yarn tsc -b", "lerna exec -- tsc -b"),
        ("start-test 'yarn go' 80 'yarn go'", "start-test 'pnpm run go' 80 'pnpm run go'"),
        ('nodemon --exec "yarn go && yarn tsc"', 'nodemon --exec "pnpm run go && tsc"'),
        ("yarn go && echo $(yarn -s go)", "pnpm run go && echo $(pnpm --silent run go)"),
        ("yarn go && tini -- yarn go", "pnpm run go && tini -- pnpm run go"),
        ("yarn go $(yarn -s go) -x", "pnpm run go $(pnpm --silent run go) -x"),
        ("onchange src -- yarn go -x", "onchange src -- pnpm run go -x"),
        ("cross-env A=1 yarn exec tsc", "cross-env A=1 tsc"),
        ("npx only-allow yarn", "npx only-allow pnpm"),
        ("echo 'run yarn go first'", "echo 'run yarn go first'"),
    ],
)
def test_calls_under_wrappers_are_rewritten(before, after, tmp_path):
    root = {"it": before, "go": "x"}
    files = monorepo({"a": manifest({"go": "y"}, "a")}, root, devDependencies={"lerna": "9"})
    ran = migrate(tmp_path, files, "yarn@1", "pnpm")
    assert (ran.status, scripts_of(tmp_path)["it"]) == (0, after)


@pytest.mark.parametrize(
    "text",
    [
        "docker run node yarn go",
        "ssh host 'yarn go'",
        "lerna run go --npm-client=yarn",
        "vsce package --yarn",
        "npx yarn@1 install",
        "use-yarn",
        "yarn --silent >log go",
        "wsrun go",
        "cd site && yarn go",
        "cd made-later && yarn install",
        "yarn --cwd packages/a",
        """sh -c "echo \\"a\\" && yarn go" """.strip(),
    ],
)
def test_a_call_that_is_not_safe_to_rewrite_is_listed_at_its_line(text, tmp_path):
    files = monorepo({"a": manifest({"go": "y"}, "a")}, {"pretest": "a", "go": "x", "it": text})
    ran = migrate(tmp_path, files | {"site/package.json": manifest({"go": "z"})}, "yarn@1", "pnpm")
    assert (ran.status, scripts_of(tmp_path)["it"]) == (1, text)
    assert f"""{line_of(tmp_path, "package.json", '"it"')}: root: `it` still runs""" in ran.out


def test_flags_from_a_caller_get_past_npm(tmp_path):
    scripts = {"fix": "yarn lint --fix", "lint": "yarn eslint:all", "eslint:all": "eslint ."}
    assert migrate(tmp_path, {"package.json": manifest(scripts)}, "yarn@1", "npm").status == 0
    assert scripts_of(tmp_path)["lint"] == "npm run eslint:all --"


def test_watchers_that_npm_would_run_one_by_one_are_listed(tmp_path):
    members = {name: manifest({"dev": "vite"}, name) for name in "ab"}
    ran = migrate(tmp_path, monorepo(members, {"dev": "pnpm -r --parallel dev"}), "pnpm", "npm")
    assert ran.status == 1
    assert "npm 12 runs the workspaces one at a time" in ran.out


def test_an_order_that_only_the_list_of_workspaces_gives_is_listed(tmp_path):
    root = manifest({"all": "npm run go -ws"}, "root", private=True, workspaces=["z", "a"])
    members = {f"{name}/package.json": manifest({"go": name}, name) for name in "az"}
    ran = migrate(tmp_path, {"package.json": root} | members, "npm", "pnpm")
    assert (ran.status, "does not follow the order" in ran.out) == (1, True)


@pytest.mark.parametrize("runner", ["turbo run go", "lerna run go", "nx run-many -t go"])
def test_an_order_that_a_task_runner_decides_is_no_difference(runner, tmp_path):
    members = {
        "a": manifest({"go": "a"}, "z", devDependencies={"m": "1.0.0"}),
        "b": manifest({"go": "b"}, "m"),
        "c": manifest({"go": "c"}, "c"),
    }
    ran = migrate(tmp_path, monorepo(members, {"all": runner}), "pnpm", "yarn@4")
    assert ran.status == 0, ran.out


def test_ranges_that_a_release_tool_would_publish_unreplaced_are_listed(tmp_path):
    root = manifest({"release": "changeset publish"}, "root", private=True)
    files = CATALOGS | {"package.json": root, ".changeset/config.json": {}}
    ran = migrate(tmp_path, files, "pnpm", "bun")
    assert "libs/a/package.json:5: changeset will publish with npm" in ran.out


def test_patterns_that_yarns_shell_would_fail_on_are_quoted(tmp_path):
    scripts = {"a": "run-p b:* && turbo --filter=./c/* d && cat src/*", "b:x": "e"}
    migrate(tmp_path, {"package.json": manifest(scripts)}, "npm", "yarn@4")
    assert scripts_of(tmp_path)["a"] == 'run-p "b:*" && turbo "--filter=./c/*" d && cat src/*'


def test_flags_that_npm_would_take_from_run_p_are_listed(tmp_path):
    files = {"package.json": manifest({"a": 'run-p "b -f x"', "b": "c"})}
    ran = migrate(tmp_path, files, "pnpm", "npm")
    assert (ran.status, "`a` gives flags in `b -f x`" in ran.out) == (1, True)


def test_git_hooks_stay_in_prepare(tmp_path):
    ran = migrate(tmp_path, {"package.json": manifest({"prepare": "husky"})}, "yarn@1", "pnpm")
    assert (ran.status, scripts_of(tmp_path)) == (0, {"prepare": "husky"})


def test_yarn_4_is_told_which_workspaces(tmp_path):
    scripts = {"a": "yarn workspaces foreach -pt run go", "b": "yarn workspaces foreach -A run go"}
    migrate(tmp_path, monorepo({}, scripts), "yarn@3", "yarn@4")
    assert scripts_of(tmp_path) == scripts | {"a": "yarn workspaces foreach --worktree -pt run go"}


CATALOGS = {
    "package.json": manifest(name="root", private=True),
    "pnpm-workspace.yaml": "packages: [libs/*]\ncatalog: {widget: ^1.0.0}\n"
    "catalogs:\n  old: {gadget: 2.0.0}\n",
    "libs/a/package.json": manifest(
        name="a",
        dependencies={"widget": "catalog:", "gadget": "catalog:old", "b": "workspace:^"},
        devDependencies={"b": "workspace:*"},
    ),
    "libs/b/package.json": manifest(name="b"),
}


def test_npm_gets_the_ranges_that_a_publish_would_have_written(tmp_path):
    assert migrate(tmp_path, CATALOGS, "pnpm", "npm").status == 0
    member = data(tmp_path, "libs/a/package.json")
    assert member["dependencies"] == {"widget": "^1.0.0", "gadget": "2.0.0", "b": "^1.0.0"}
    assert member["devDependencies"] == {"b": "*"}


@pytest.mark.parametrize(("new", "file"), [("bun", "package.json"), ("yarn@4", ".yarnrc.yml")])
def test_catalogs_are_copied(new, file, tmp_path):
    assert migrate(tmp_path, CATALOGS, "pnpm", new, "--switch").status == 0
    assert data(tmp_path, file)["catalog"] == {"widget": "^1.0.0"}
    assert data(tmp_path, file)["catalogs"] == {"old": {"gadget": "2.0.0"}}


def test_yarns_settings_are_written_only_by_a_switch(tmp_path):
    ran = migrate(tmp_path, CATALOGS, "pnpm", "yarn@4")
    assert (ran.status, (tmp_path / ".yarnrc.yml").exists()) == (1, False)
    assert "pnpm-workspace.yaml:2: Yarn 4 reads catalogs from .yarnrc.yml" in ran.out


def test_plain_overrides_are_copied_and_the_others_listed(tmp_path):
    resolutions = {"**/a": "1.0.0", "@s/b": "npm:^2.0.0", "c/d": "3", "e": "patch:e@1#./e.patch"}
    files = {"package.json": manifest(resolutions=resolutions)}
    ran = migrate(tmp_path, files, "yarn@4", "pnpm")
    assert data(tmp_path, "pnpm-workspace.yaml") == {"overrides": {"a": "1.0.0", "@s/b": "^2.0.0"}}
    assert ran.status == 1
    for key in ("c/d", "e"):
        assert f"""{line_of(tmp_path, "package.json", f'"{key}":')}: `{key}` in""" in ran.out


def test_yarn_4_gets_resolutions_without_the_glob_that_it_ignores(tmp_path):
    files = {"package.json": manifest(resolutions={"**/a": "1", "b/c": "2"})}
    assert migrate(tmp_path, files, "yarn@1", "yarn@4").status == 0
    assert data(tmp_path)["resolutions"] == {"a": "1", "b/c": "2"}


def test_an_override_that_npm_would_refuse_is_listed(tmp_path):
    fields = {"resolutions": {"a": "1.0.0"}, "dependencies": {"a": "^1.0.0"}}
    ran = migrate(tmp_path, {"package.json": manifest(**fields)}, "yarn@1", "npm")
    assert (ran.status, "overrides" in data(tmp_path)) == (1, False)


@pytest.mark.parametrize(
    ("files", "old", "new", "said"),
    [
        (
            {"pnpm-workspace.yaml": "patchedDependencies:\n  a@1.0.0: a.patch\n"},
            *("pnpm", "bun", "pnpm-workspace.yaml:2: Bun 1 does not apply the patch of a@1.0.0"),
        ),
        (
            {"package.json": manifest(dependencies={"a": "portal:../a"})},
            *("yarn@4", "pnpm", "package.json:5: pnpm 12 cannot read `a@portal:../a`"),
        ),
        (
            {"package.json": manifest(engines={"npm": "please-use-yarn"})},
            *("yarn@1", "npm", "package.json:5: `engines.npm` does not allow npm 12"),
        ),
        (
            {"package.json": manifest(devEngines={"packageManager": {"name": "npm"}})},
            *("npm", "pnpm", "package.json:5: `devEngines.packageManager` does not allow"),
        ),
        (
            {"lerna.json": {"npmClient": "yarn"}},
            *("yarn@1", "pnpm", "lerna.json:2: lerna still runs scripts with Yarn"),
        ),
        (
            {"package.json": manifest(publishConfig={"main": "dist/a.js"})},
            *("pnpm", "npm", "npm 12 publishes without the `main` of `publishConfig`"),
        ),
        (
            {"package.json": manifest(**{"lint-staged": {"*.js": ["yarn eslint"]}})},
            *("yarn@1", "bun", "package.json:6: `lint-staged` still runs `yarn eslint`"),
        ),
        (
            {".husky/pre-commit": "# yarn is slow\nyarn lint-staged\n"},
            *("yarn@1", "bun", ".husky/pre-commit:2: still runs Yarn"),
        ),
        (
            {"playwright.config.ts": "export default {\n  command: 'pnpm dev',\n}\n"},
            *("pnpm", "npm", "playwright.config.ts:2: still runs pnpm"),
        ),
        (
            {
                "package.json": manifest({"preinstall": "node tools/guard.js"}),
                "tools/guard.js": "\nif (!/pnpm/.test(process.env.npm_execpath)) throw 1\n",
            },
            *("pnpm", "npm", "tools/guard.js:2: `preinstall` checks here which manager runs it"),
        ),
        (
            {"package.json": manifest({"a": "if true; then b; fi"})},
            *("npm", "yarn@4", "`a` has shell syntax that Yarn 4's own shell lacks"),
        ),
        (
            {"package.json": manifest({"a": "b $npm_package_config_port"})},
            *("npm", "yarn@4", "`a` reads $npm_package_config_port, which Yarn 4 does not set"),
        ),
        (
            monorepo({"a": manifest({"b": "tsc"}, "a")}, devDependencies={"typescript": "5"}),
            *("pnpm", "yarn@4", "add typescript to the devDependencies of a"),
        ),
        (
            {"package.json": manifest({"a": "bun a.ts", "b": "bun test"})},
            *("bun", "npm", "Bun stays needed as the runtime of `a`, `b`"),
        ),
        (
            {"package.json": manifest(devDependencies={"esbuild": "0.25.0"})},
            *("yarn@1", "pnpm", "approve or deny esbuild in `allowBuilds`"),
        ),
    ],
)
def test_what_would_fail_is_listed_with_exit_1(files, old, new, said, tmp_path):
    ran = migrate(tmp_path, {"package.json": manifest()} | files, old, new)
    assert said in ran.out
    assert ran.status == 1


def test_settings_are_listed_without_their_values(tmp_path):
    npmrc = "save-exact=true\n//registry.example/:_authToken=hunter2\n"
    ran = migrate(tmp_path, {"package.json": manifest(), ".npmrc": npmrc}, "npm", "yarn@4")
    assert ".npmrc:1: Yarn 4 does not read `save-exact`" in ran.out
    assert ".npmrc:2: Yarn 4 does not read a registry's credentials" in ran.out
    assert "hunter2" not in ran.out


def test_prose_is_mentioned_and_does_not_fail(tmp_path):
    files = {"package.json": manifest(), "README.md": "Hi\n\n    yarn test\n", ".gitignore": "out"}
    ran = migrate(tmp_path, files | {"out/a.sh": "yarn test"}, "yarn@1", "npm")
    assert (ran.status, "other files name Yarn: README.md:3\n" in ran.out) == (0, True)


LOCK = {
    "lockfileVersion": 3,
    "packages": {
        "": {"dependencies": {"addon": "1.0.0"}},
        "node_modules/addon": {"version": "1.0.0", "hasInstallScript": True},
    },
}


def test_a_dependency_that_needs_approval_is_named_and_not_approved(tmp_path):
    files = {"package.json": manifest(dependencies={"addon": "1.0.0"}), "package-lock.json": LOCK}
    before = snapshot(lay(tmp_path, files))
    ran = in_process(tmp_path, "migrate", "--to", "pnpm@11")
    assert "approve or deny addon in `allowBuilds` in pnpm-workspace.yaml" in ran.out
    assert (ran.status, snapshot(tmp_path)) == (1, before)


def test_approvals_move_whichever_release_wrote_them(tmp_path):
    root = manifest(pnpm={"onlyBuiltDependencies": ["addon"]})
    lay(tmp_path, {"package.json": root, "pnpm-lock.yaml": "lockfileVersion: '9.0'\n"})
    in_process(tmp_path, "migrate", "--to", "bun")
    assert data(tmp_path)["trustedDependencies"] == ["addon"]


def test_an_open_version_that_matters_is_asked_for(tmp_path):
    lock = {"lockfileVersion": 3, "packages": {}}
    files = {"package.json": manifest(), "package-lock.json": lock, "server.js": ""}
    before = snapshot(lay(tmp_path, files))
    ran = in_process(tmp_path, "migrate", "--to", "yarn@4")
    assert (ran.status, snapshot(tmp_path)) == (2, before)
    assert "server.js" in ran.err and "--pm npm@" in ran.err


HOOKS = {
    "prepublish": "tsc",
    "prepublishOnly": "jest",
    "prepare": "a",
    "prebuild": "b",
    "build": "c",
}
FAMILIES = ["npm@6", "npm@11", "yarn@1", "yarn@4", "pnpm@11", "bun@1"]


@pytest.mark.parametrize("flags", [(), ("--switch",)])
@pytest.mark.parametrize(("old", "new"), [(a, b) for a in FAMILIES for b in FAMILIES if a != b])
def test_a_second_run_changes_nothing(old, new, flags, tmp_path):
    migrate(tmp_path, {"package.json": manifest(HOOKS)}, old, new, *flags)
    once = snapshot(tmp_path)
    assert migrate(tmp_path, {}, old, new, *flags).status < 2
    assert snapshot(tmp_path) == once


def test_a_switch_after_a_migration_ends_where_one_run_would(tmp_path):
    files = monorepo({"a": manifest(HOOKS, "a")}, packageManager="npm@11.0.0")
    in_process(lay(tmp_path / "one", files), "migrate", "--to", "yarn@4", "--switch")
    in_process(lay(tmp_path / "two", files), "migrate", "--to", "yarn@4")
    assert "lclintMigratedTo" in json.loads(snapshot(tmp_path / "two")["packages/a/package.json"])
    refused = in_process(tmp_path / "two", "migrate", "--to", "pnpm")
    assert (refused.status, "--pm yarn@4" in refused.err) == (2, True)
    in_process(tmp_path / "two", "migrate", "--to", "yarn@4", "--switch")
    assert snapshot(tmp_path / "two") == snapshot(tmp_path / "one")
