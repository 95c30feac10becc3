"""Scripts that call a manager."""

from tests.conformance.managers import family, major, tool
from tests.conformance.scenarios.builders import (
    HOOKS,
    around,
    has_workspaces,
    member,
    scripts_off,
    single,
    workspace_root,
)
from tests.conformance.scenarios.model import Scenario

_SCRIPTS = ["all", *around("build", "lint")]


def scenarios(pm: str) -> dict[str, Scenario]:
    found = _own_manager(pm) | _inherited_settings(pm) | _variables(pm)
    if (family(pm), major(pm)) != ("berry", 2):  # npm 10 does not start under its loader
        found |= _other_programs(pm)
    return found | _other_workspace(pm) if has_workspaces(pm) else found


def _calling(command: str, words: str = "run all") -> Scenario:
    return single(words, _SCRIPTS, then={"all": command})


def _own_manager(pm: str) -> dict[str, Scenario]:
    run = f"{tool(pm)} run"
    failing = "run all --fail build"
    return {
        "nested-run": single(
            "publish",
            [*HOOKS, *around("build", "test")],
            then={"prepack": f"{run} build", "prepublishOnly": f"{run} test"},
        ),
        "nested-hook-called-by-hand": single(
            "run build", around("build"), then={"build": f"{run} prebuild"}
        ),
        "nested-or-after-failure": _calling(f"{run} build || {run} lint", failing),
        "nested-or-after-success": _calling(f"{run} build || {run} lint"),
        "nested-semicolon-after-failure": _calling(f"{run} build ; {run} lint", failing),
        "nested-if-present": _calling(f"{run} --if-present absent && {run} lint"),
        "nested-if-present-last": _calling(f"{run} absent --if-present && {run} lint"),
        "nested-shorthand": _calling(f"{tool(pm)} lint"),
        "nested-bare-run": _calling("run lint"),
    }


def _inherited_settings(pm: str) -> dict[str, Scenario]:
    call = {"all": f"{tool(pm)} run build"}
    packing = {"all": f"{tool(pm)} {'pm pack' if family(pm) == 'bun' else 'pack'}"}
    return {
        "nested-ignore-scripts": single("run all --ignore-scripts", _SCRIPTS, then=call),
        "nested-scripts-off": single("run all", _SCRIPTS, scripts_off(pm), then=call),
        "nested-pack-ignore-scripts": single(
            "run all --ignore-scripts", ["all", *HOOKS], then=packing
        ),
    }


def _variables(pm: str) -> dict[str, Scenario]:
    """Return the scenarios in which a variable of the environment may switch scripts off."""
    pack = f"{tool(pm)} {'pm pack' if family(pm) == 'bun' else 'pack'}"
    commands = {
        "npm": f"npm_config_ignore_scripts=true {pack}",
        "npm-capitals": f"NPM_CONFIG_IGNORE_SCRIPTS=true {pack}",
        "npm-one": f"npm_config_ignore_scripts=1 {pack}",
        "npm-exported": f"export npm_config_ignore_scripts=true && {pack}",
        "npm-of-another-command": f"npm_config_ignore_scripts=true true && {pack}",
        "pnpm": f"pnpm_config_ignore_scripts=true {pack}",
        "yarn": f"YARN_IGNORE_SCRIPTS=true {pack}",
    }
    if family(pm) == "berry":  # it rejects a variable that is no setting, and has no `export`
        del commands["yarn"], commands["npm-exported"]
    scripts = ["all", "prepack", "postinstall"]
    return {
        f"nested-variable-{name}": single("run all", scripts, then={"all": command})
        for name, command in commands.items()
    }


def _other_programs(pm: str) -> dict[str, Scenario]:
    found = {
        "nested-other-manager": single(
            "run all", ["all", *around("build")], then={"all": "npm run build"}
        ),
        "nested-npm-pack-in-prepublishOnly": single(
            "publish", HOOKS, then={"prepublishOnly": "npm pack"}
        ),
        "nested-npm-pack-in-prepublish": single("publish", HOOKS, then={"prepublish": "npm pack"}),
    }
    found["nested-npm-pack-in-prepublish"].may_loop = True
    found["nested-npm-pack-in-prepublishOnly"].may_loop = True
    if family(pm) != "npm":
        found["nested-npm-scripts-off"] = single(
            "run all", _SCRIPTS, scripts_off(pm), then={"all": "npm run build"}
        )
    if family(pm) != "npm" or major(pm) >= 9:  # the older ones run on a Node.js without --run
        found["nested-node-run"] = _calling("node --run build")
    return found


def _other_workspace(pm: str) -> dict[str, Scenario]:
    by_name, by_folder = {
        "npm": ("npm run build --workspace a", "npm --prefix packages/a run build"),
        "yarn": ("yarn workspace a build", "yarn --cwd packages/a build"),
        "pnpm": ("pnpm --filter a build", "pnpm -C packages/a build"),
        "bun": ("bun run --filter a build", "bun run --cwd packages/a build"),
    }[tool(pm)]
    commands = {
        "by-name": by_name,
        "by-folder": by_folder,
        "cd": f"cd packages/a && {tool(pm)} run build",
    }
    if family(pm) == "berry" and major(pm) < 4:  # started as they are here, they crash on --cwd
        del commands["by-folder"]
    return {
        f"nested-workspace-{name}": Scenario(
            "run all",
            workspace_root(pm, ["all", "build"], {"all": command}) | member("a", around("build")),
        )
        for name, command in commands.items()
    }
