"""Following calls from script to script."""

import pytest

from lclint import limits
from tests.support import codes, lay, manifest, monorepo, plan, steps

TARGETS = {"a": "x", "a:1": "x", "a:2": "x", "a:2:deep": "x", "b": "x", "é b": "x"}


@pytest.mark.parametrize(
    ("command", "called"),
    [
        ("npm run a", "a"),
        ("npm --silent run-script --loglevel warn a --foo -- b", "a"),
        ("yarn -s a && pnpm run --silent b", "a,b"),
        ("pn a; bun run b", "a,b"),
        ("node --run a && node --run=b", "a,b"),
        ("$npm_execpath run a", "a"),
        ("A=1 cross-env B='x y' dotenv -e .env -- npm run a > log 2>&1", "a"),
        ("yarn --silent >log a && npm 2>&1 run b", "a,b"),
        ("npx --yes npm@10 run a", "a"),
        ("pnpm exec run-s a b", "a,b"),
        ("yarn run-s a", "a"),
        ("./node_modules/.bin/npm-run-all -s a --parallel 'b -- --x'", "a,b"),
        ("run-p a:*", "a:1,a:2"),
        ("run-s 'a:**'", "a:1,a:2,a:2:deep"),
        ("pnpm run '/^a:.$/'", "a:1,a:2"),
        ("concurrently -n x,y 'npm:a:*(!deep)' \"npm run b\"", "a:1,a:2,b"),
        ("sh -c 'npm run a && bash -ec \"npm run b\"'", "a,b"),
        ("(cd . && npm run a) | tee log", "a"),
        ("echo $(npm run a)", "a"),
        ('npm run "é b"', "é b"),
        ("npm run a || npm run b", "a"),
        ("false || npm run b", "b"),
        ("exit 0; npm run a", ""),
        ("echo npm run a 'npm run b' # npm run a", ""),
        ("npm run $WHICH", ""),
        ("cd $THERE && npm run a", ""),
        ("cd generated && npm run a", ""),
    ],
)
def test_call_in_the_package(command, called, tmp_path):
    scripts = {"start": command, **TARGETS}
    lay(tmp_path, {"package.json": manifest(scripts, devDependencies={"tool": "1"})})
    assert ",".join(steps(tmp_path, "start")[1:]) == called


@pytest.mark.parametrize(
    ("pm", "command", "packages"),
    [
        ("npm", "npm run go -w app --workspace=packages/core", "app core"),
        ("npm", "npm --prefix packages/core run go", "core"),
        ("npm@11", "npm run go -ws --if-present -iwr", "root app core"),
        ("npm", "npm exec --workspaces -- npm run go --if-present", "app core"),
        ("npm", "conc 'npm:go -w app' 'npm:go --prefix packages/core'", "app core"),
        ("npm", "conc 'npm:go -- -w app' 'npm:g* -w app'", "root"),
        ("npm", "run-s 'go -w app'", ""),
        ("npm", "lerna run go", "core app"),
        ("npm", "lerna run go --scope 'a*'", "app"),
        ("npm", "lerna exec --ignore docs -- npm run go", "core app"),
        ("npm", "turbo run go --filter=!app", "core"),
        ("npm", "nx run-many -t go", "app core"),
        ("npm", "nx run app:go", "app"),
        ("pnpm", "pnpm -r go", "core app"),
        ("pnpm", "pnpm --filter app... run go", "core app"),
        ("pnpm", "pnpm -F app^... go", "core"),
        ("pnpm", "pnpm -F ...core go", "core app"),
        ("pnpm", "pnpm -F './packages/c*' go", "core"),
        ("pnpm", "cd packages/app && pnpm -w go", "root"),
        ("yarn@1", "yarn workspace core go", "core"),
        ("yarn@4", "yarn workspaces foreach -At --exclude root run go", "core app"),
        ("yarn@4", "cd packages/app && run -T go", "root"),
        ("yarn@4", "cd packages/app && run -T run-s go", "app"),
        ("yarn@4", "yarn only:docs", "docs"),
        ("bun", "bun --filter '*' go", "core app"),
    ],
)
def test_call_into_workspaces(pm, command, packages, tmp_path):
    members = {
        "app": manifest({"go": "x"}, "app", dependencies={"core": "*"}),
        "core": manifest({"go": "x"}, "core"),
        "docs": manifest({"only:docs": "x"}, "docs"),
    }
    lay(tmp_path, monorepo(members, {"all": command, "go": "x"}))
    assert " ".join(step.split()[0] for step in steps(tmp_path, f"all --pm {pm}")[1:]) == packages


def test_wireit_runs_each_dependency_once(tmp_path):
    config = {
        "all": {"dependencies": ["a", {"script": "b"}], "command": "npm run c"},
        "a": {"dependencies": ["b"]},
        "b": {"command": "tsc"},
    }
    scripts = dict.fromkeys(config, "wireit") | {"c": "x"}
    lay(tmp_path, {"package.json": manifest(scripts, wireit=config)})
    assert steps(tmp_path, "all") == ["all", "a", "b", "c"]


def test_a_step_behind_a_test_is_conditional(tmp_path):
    scripts = {"all": "[ -f x ] && exit 0; if a; then npm run a; fi; npm run b", **TARGETS}
    found = plan(lay(tmp_path, {"package.json": manifest(scripts)}), "all")["steps"]
    assert [(s["script"], s["conditional"]) for s in found] == [
        ("all", False),
        ("a", True),
        ("b", True),
    ]


def test_another_project_is_installed_by_its_own_manager(tmp_path):
    web = manifest({"prepare": "x", "postinstall": "y"}, "web", packageManager="yarn@4.1.0")
    lay(tmp_path, {"package.json": manifest({"setup": "cd web && yarn"}), "web/package.json": web})
    assert steps(tmp_path, "setup") == ["setup", "web postinstall"]


@pytest.mark.parametrize("beyond", [0, 1])
def test_calls_are_followed_to_the_stated_depth(beyond, tmp_path):
    last = limits.CALL_DEPTH + beyond
    scripts = {f"s{n}": f"sh -c '(npm run s{n + 1})'" for n in range(last)} | {f"s{last}": "x"}
    found = plan(lay(tmp_path, {"package.json": manifest(scripts)}), "run s0")
    assert len(found["steps"]) == limits.CALL_DEPTH + 1
    assert any("cut off" in note for note in found["notes"]) == bool(beyond)


@pytest.mark.parametrize(
    ("pm", "command"),
    [
        ("npm@11", "npm run --new-flag gone a"),
        ("pnpm@10", "pnpm --new-flag gone run a"),
        ("yarn@4", "yarn workspaces foreach -A --new-flag run a"),
        ("bun@1", "bun run --new-flag gone"),
        ("npm@11", "run-s --new-flag gone a"),
        ("npm@11", "turbo run a --new-flag --filter gone"),
    ],
)
def test_an_unknown_option_makes_a_guess_and_no_failure(pm, command, tmp_path):
    lay(tmp_path, monorepo({"one": manifest({"a": "x"})}, {"prepack": command, "a": "x"}))
    found = plan(tmp_path, f"run prepack --pm {pm}")
    assert found["outcome"] == "ok"
    assert all(step["conditional"] for step in found["steps"][1:])
    assert any("--new-flag" in note for note in found["notes"])
    assert "LC308" not in codes(tmp_path, "--pm", pm)


def test_a_line_that_only_the_newest_release_rejects_fails_where_that_is_pinned(tmp_path):
    lay(tmp_path, {"package.json": manifest({"all": "npm run a --fix", "a": "x"})})
    assert plan(tmp_path, "all --pm npm@12")["outcome"] == "fails"
    assert plan(tmp_path, "all")["outcome"] == "ok"


def test_a_release_tool_does_not_publish_a_private_package(tmp_path):
    scripts = {"ship": "release-it", "version": "x", "prepublishOnly": "x"}
    lay(tmp_path, {"package.json": manifest(scripts, private=True)})
    assert plan(tmp_path, "ship")["outcome"] == "ok"
    assert steps(tmp_path, "ship") == ["ship", "version"]


@pytest.mark.parametrize(("wanted", "client"), [("^2.29.0", "npm"), ("^3.0.0", "yarn")])
def test_a_tools_version_may_stand_in_a_catalog(wanted, client, tmp_path):
    tools = {"devDependencies": {"@changesets/cli": "catalog:"}, "packageManager": "yarn@4.10.0"}
    files = monorepo({"one": manifest({"prepublishOnly": "x"})}, **tools)
    lay(tmp_path, files | {".yarnrc.yml": f"catalog:\n  '@changesets/cli': '{wanted}'\n"})
    assert steps(tmp_path, "changeset publish") == ["prepublishOnly"] * (client == "npm")


def test_rush_runs_the_phases_of_a_command_and_no_hooks(tmp_path):
    command = {"name": "test", "commandKind": "phased", "phases": ["_phase:build", "_phase:test"]}
    scripts = dict.fromkeys(["test", "pre_phase:build", "_phase:build", "_phase:test"], "x")
    files = {
        "package.json": manifest({"ci": "node common/scripts/install-run-rush.js test"}, "top"),
        "rush.json": {"projects": [{"packageName": "lib", "projectFolder": "lib"}]},
        "common/config/rush/command-line.json": {"commands": [command]},
        "lib/package.json": manifest(scripts),
    }
    assert steps(lay(tmp_path, files), "run ci") == ["top ci", "_phase:build", "_phase:test"]


@pytest.mark.parametrize(
    "junk", [None, 1, "x", [], [[]], {"x": []}, [{"target": {}}], {"dependsOn": 1}]
)
def test_task_settings_of_the_wrong_shape_still_give_a_plan(junk, tmp_path):
    tasks = {"go": {"dependsOn": junk, "with": junk, "executor": junk, "options": junk}, "x": junk}
    files = monorepo(
        {"one": manifest({"go": "x"}, nx={"targets": tasks, "tags": junk, "name": junk})},
        {"all": "turbo go x; nx run-many -t go x -p tag:a lib; lerna run go; rush go"},
    )
    files |= {
        "turbo.json": {"tasks": tasks},
        "packages/one/turbo.json": {"extends": junk, "tasks": junk},
        "nx.json": {"targetDefaults": tasks},
        "lerna.json": {"command": {"run": {"scope": junk}}, "npmClient": junk},
        "common/config/rush/command-line.json": {"commands": junk},
    }
    assert "go" in steps(lay(tmp_path, files), "all")
