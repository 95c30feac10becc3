"""The monorepo. app needs @x/ui, and docs for development; @x/ui needs @x/core."""

import json

from tests.conformance.managers import family, release, tool
from tests.conformance.scenarios.builders import sibling

_USUAL = ["build", "lint", "test"]
_TURBO_TASKS = {
    "build": {"dependsOn": ["^build"]},
    "lint": {},
    "test": {"dependsOn": ["build"]},
    "check": {"dependsOn": ["lint", "//#lint:js"]},
    "//#lint:js": {},
    "docs#test": {"dependsOn": ["@x/core#lint"]},
    "//#build": {},
}
_NX_DEFAULTS = {"build": {"dependsOn": ["^build"]}, "test": {"dependsOn": ["build"]}}
_RUSH_PROJECTS = {"core": "@x/core", "ui": "@x/ui", "app": "app", "docs": "docs"}
# Files that a group of lines adds, by the word after the manager in the group's heading.
_SETTINGS = {
    "turbo": {
        "turbo.json": {"tasks": {k: v for k, v in _TURBO_TASKS.items() if k != "//#build"}},
    },
    "turbo-packages": {
        "turbo.json": {"tasks": _TURBO_TASKS | {"//#lint": {}}},
        "packages/ui/turbo.json": {
            "extends": ["//"],
            "tasks": {"build": {"dependsOn": ["lint"]}, "test": {"with": ["app#lint"]}},
        },
        "packages/app/turbo.json": {
            "extends": ["//"],
            "tasks": {
                "test": {"dependsOn": ["$TURBO_EXTENDS$", "lint"]},
                "build": {"extends": False},
            },
        },
    },
    "nx": {
        "nx.json": {"targetDefaults": _NX_DEFAULTS},
        "packages/app/project.json": {
            "name": "web",
            "tags": ["site"],
            "targets": {
                "lint": {"dependsOn": [{"projects": ["docs"], "target": "test"}, "@x/core:lint"]}
            },
        },
    },
    "lerna": {"lerna.json": {"version": "1.0.0"}},
    "lerna-nx": {"lerna.json": {"version": "1.0.0"}, "nx.json": {"targetDefaults": _NX_DEFAULTS}},
    "lerna-settings": {
        "lerna.json": {
            "version": "1.0.0",
            "npmClient": "yarn",
            "packages": ["packages/core", "packages/ui", "packages/docs"],
            "command": {"run": {"ignore": ["docs"]}},
        }
    },
    "rush": {
        "rush.json": {
            "rushVersion": "5.179.0",
            "pnpmVersion": "10.34.10",
            "projects": [
                {
                    "packageName": name,
                    "projectFolder": f"packages/{folder}",
                    "shouldPublish": folder in ("core", "ui"),
                }
                for folder, name in _RUSH_PROJECTS.items()
            ],
        },
        "common/config/rush/pnpm-config.json": {"useWorkspaces": True},
    },
}


def project(group: str, line: str) -> dict[str, str]:
    """`group` is a manager's id, and then maybe the name of some settings."""
    pm, _, settings = group.partition(" ")
    link = sibling("pnpm@10" if settings == "rush" else pm)
    extension = {"engines": {"vscode": "^1.90.0"}, "publisher": "x"}
    root = _manifest(
        "top",
        ["build", "lint", "lint:js", "lint:css", "lint:css:deep", "sbom", "check", "version"],
        private=True,
        packageManager=f"{tool(pm)}@{release(pm).version}",
    )
    if pm == "pnpm@12":  # it would ask the registry for that release
        del root["packageManager"]
    root["scripts"]["build"] += f" && {line}"
    files = {
        "package.json": root,
        "packages/core/package.json": _manifest("@x/core", [*_USUAL, "prepack"]),
        "packages/ui/package.json": _manifest(
            "@x/ui", [*_USUAL, "prebuild", "prepublishOnly"], dependencies={"@x/core": link}
        ),
        "packages/app/package.json": _manifest(
            "app",
            _USUAL,
            private=True,
            dependencies={"@x/ui": link},
            devDependencies={"docs": link},
        ),
        "packages/docs/package.json": _manifest(
            "docs", ["test", "vscode:prepublish", "prevscode:prepublish"], **extension
        ),
        "packages/docs/LICENSE": "",
        "tools/notes.txt": "",
    }
    if settings == "rush":
        root["scripts"] = {"build": root["scripts"]["build"]}
        files["packages/docs/package.json"]["scripts"]["build"] = ""
    elif family(pm) == "pnpm":
        files["pnpm-workspace.yaml"] = "packages:\n  - packages/*\n"
    else:
        root["workspaces"] = ["packages/*"]
    files |= _SETTINGS.get(settings, {})
    return {
        name: each if isinstance(each, str) else json.dumps(each) for name, each in files.items()
    }


def _manifest(name: str, scripts: list[str], **fields: object) -> dict:
    """`mark` logs its arguments, and so also those that a manager forwards."""
    marks = {script: f"mark {name} {script}" for script in scripts}
    return {"name": name, "version": "1.0.0", "license": "MIT", "scripts": marks, **fields}
