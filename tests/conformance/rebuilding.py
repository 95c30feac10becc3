"""Record whether a command builds a dependency that an install has left unbuilt.

Usage: python -m tests.conformance.rebuilding [PM...]
tests/facts/test_rebuilds.py replays the recording.
"""

import json
import sys
from pathlib import Path
from typing import NamedTuple

from tests.conformance import toolchain
from tests.conformance.approving import dependency
from tests.conformance.isolation import isolate
from tests.conformance.managers import family, major
from tests.conformance.membership import pm_field
from tests.conformance.sandbox import Sandbox

RECORDING = Path(__file__).parent.parent / "facts" / "recorded_rebuilds.json"
MANAGER_IDS = ("npm@10", "npm@12", "pnpm@9", "pnpm@10", "pnpm@11", "pnpm@12", "yarn@4", "bun@1")
ADDON = "sqlite3"
VARIABLES = ("npm_config_ignore_scripts=true", "pnpm_config_ignore_scripts=true")
INSTALLS = {
    "npm": "npm install --ignore-scripts",
    "pnpm": "pnpm install --ignore-scripts",
    "berry": "yarn install --mode=skip-build",
    "bun": "bun install --ignore-scripts",
}


class Case(NamedTuple):
    command: str
    is_in_workspace: bool = False  # a workspace depends on the addon, and the root does not
    has_setting: bool = False  # the project's settings switch scripts off as well
    is_hoisted: bool = False
    has_variable: bool = False  # the environment switches them off
    is_unapproved: bool = False  # no list names the addon


_CASES = {
    "npm": [
        Case("npm rebuild sqlite3"),
        Case("npm rebuild sqlite3", is_in_workspace=True),
        Case("npm rebuild sqlite3", has_setting=True),
        Case("npm rebuild sqlite3", has_variable=True),
        Case("npm rebuild sqlite3 --ignore-scripts=false", has_variable=True),
        Case("npm rebuild", has_setting=True),
        Case("npm rebuild sqlite3 --ignore-scripts=false", has_setting=True),
        Case("npm rebuild sqlite3", is_unapproved=True),
    ],
    "pnpm": [
        Case("pnpm rebuild sqlite3"),
        Case("pnpm rebuild sqlite3", has_setting=True),
        Case("pnpm rebuild sqlite3", is_in_workspace=True),
        Case("pnpm rebuild sqlite3", is_in_workspace=True, is_hoisted=True),
        Case("pnpm rebuild sqlite3", has_variable=True),
        Case("pnpm rebuild sqlite3 --ignore-scripts=false", has_setting=True),
        Case("pnpm rebuild sqlite3 --config.ignore-scripts=false", has_setting=True),
        Case("pnpm rebuild", is_in_workspace=True),
        Case("pnpm -r rebuild sqlite3", is_in_workspace=True),
        Case("pnpm -r rebuild sqlite3"),
        Case("pnpm --filter api rebuild sqlite3", is_in_workspace=True),
        Case("pnpm rebuild sqlite3", is_unapproved=True),
    ],
    "berry": [
        Case("yarn rebuild sqlite3"),
        Case("yarn rebuild sqlite3", is_in_workspace=True),
        Case("yarn rebuild sqlite3", is_unapproved=True),
    ],
    "bun": [Case("npm rebuild sqlite3")],
}


def cases(pm: str) -> dict[str, Case]:
    refuses_flag = family(pm) == "pnpm" and major(pm) < 12
    own = (e for e in _CASES[family(pm)] if not (refuses_flag and "--ignore-scripts" in e.command))
    return {json.dumps(each): each for each in own}


def project(pm: str, case: Case) -> dict[str, str]:
    """Return a project with one workspace, which depends on the addon."""
    root = {"name": "app", "private": True, "packageManager": pm_field(pm), "workspaces": ["api"]}
    api = {"name": "api", "version": "1.0.0", "private": True}
    (api if case.is_in_workspace else root)["dependencies"] = {ADDON: "5.1.7"}
    if not case.is_unapproved:
        root |= {"allowScripts": {ADDON: True}} if pm == "npm@12" else {}
        root |= {"dependenciesMeta": {ADDON: {"built": True}}} if family(pm) == "berry" else {}
    npmrc = "ignore-scripts=true\n" if case.has_setting else ""
    files = {}
    if family(pm) == "pnpm":
        del root["workspaces"]
        yaml = "packages: [api]\n"
        if major(pm) >= 10:
            yaml += "" if case.is_unapproved else f"allowBuilds: {{{ADDON}: true}}\n"
            yaml += "ignoreScripts: true\n" if case.has_setting else ""
            yaml += "nodeLinker: hoisted\n" if case.is_hoisted else ""
        npmrc += "node-linker=hoisted\n" if case.is_hoisted else ""
        files["pnpm-workspace.yaml"] = yaml
    files |= {".npmrc": npmrc} if npmrc else {}
    return files | {"package.json": json.dumps(root), "api/package.json": json.dumps(api)}


def _record(pm: str) -> dict[str, bool]:
    builds = {}
    with Sandbox(pm) as sandbox:
        manifest = json.loads(dependency(ADDON)["package.json"]) | {"version": "5.1.7"}
        sandbox.registry.offer({"package.json": json.dumps(manifest)})
        # pnpm would otherwise reuse the result of an earlier case's build.
        for key in ("npm_config_side_effects_cache", "pnpm_config_side_effects_cache"):
            sandbox.env[key] = "false"
        sandbox.env["pnpm_config_pm_on_fail"] = "ignore"
        for index, (key, case) in enumerate(cases(pm).items()):
            folder = sandbox.lay_out(f"p{index}", project(pm, case))
            install = sandbox.traced(INSTALLS[family(pm)].split(), folder)
            assert install.ok and not install.steps, sandbox.log
            variables = VARIABLES if case.has_variable else ()
            builds[key] = bool(
                sandbox.traced(["env", *variables, *case.command.split()], folder).steps
            )
    return builds


def main() -> None:
    toolchain.install()
    isolate()
    recorded = json.loads(RECORDING.read_text()) if sys.argv[1:] else {}
    recorded |= {pm: _record(pm) for pm in sys.argv[1:] or MANAGER_IDS}
    RECORDING.write_text(json.dumps(recorded, indent=1) + "\n")


if __name__ == "__main__":
    main()
