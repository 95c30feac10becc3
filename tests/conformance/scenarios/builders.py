"""Projects whose scripts each log their own name."""

import json

from tests.conformance.managers import family, major
from tests.conformance.scenarios.model import Scenario


def around(*names: str) -> list[str]:
    return [prefix + name for name in names for prefix in ("pre", "", "post")]


HOOKS = [
    *around("install"),
    "prepublish",
    *around("prepare"),
    *["prepublishOnly", "prepack", "postpack", "publish", "postpublish"],
    *around("uninstall", "version", "shrinkwrap", "dependencies"),
    "pnpm:devPreinstall",
    # Names that look like hooks, to show that nothing runs them.
    *["preprepack", "postprepack", "prepostinstall", "postpostinstall"],
    *["preprepublishOnly", "postprepublishOnly", "prefetch", "preremove", "postremove"],
    *["preadd", "postadd", "prerebuild", "postrebuild"],
]
INSTALL = [*around("install"), "prepare"]
PLAIN = {"plain": "1.0.0"}  # a registry package with no scripts


def without(scripts: list[str], *names: str) -> list[str]:
    return [script for script in scripts if script not in names]


def manifest(
    name: str, scripts: list[str], then: dict[str, str] | None = None, **fields: object
) -> str:
    """Each script logs its own name, then runs its entry in `then`."""
    probes = {s: f'sh "$PAUSE" {name} && echo "{name} {s}" >> "$TRACE"' for s in scripts}
    for script, command in (then or {}).items():
        probes[script] += f" && {command}"
    base = {"name": name, "version": "1.0.0", "license": "MIT"}
    return json.dumps(base | fields | {"scripts": probes}, indent=2) + "\n"


def single(
    words: str,
    scripts: list[str],
    extra: dict[str, str] | None = None,
    *,
    then: dict[str, str] | None = None,
    **fields: object,
) -> Scenario:
    """One package, `app`. The script that `--fail` names exits 1."""
    verb, *rest = words.split()
    if "--fail" in rest:
        then = {rest[rest.index("--fail") + 1]: "exit 1"} | (then or {})
    files = {"package.json": manifest("app", scripts, then, **fields), "index.js": ""}
    return Scenario(
        words,
        files | (extra or {}),
        installed=verb not in ("install", "shrinkwrap"),
        consumer=rest[rest.index("--from") + 1] if "--from" in rest else "",
        approved="--approved" in rest,
    )


def sibling(pm: str) -> str:
    """The range by which one workspace depends on another."""
    return "workspace:*" if family(pm) in ("berry", "pnpm", "bun") else "1.0.0"


def workspace_root(
    pm: str,
    scripts: list[str],
    then: dict[str, str] | None = None,
    globs: tuple[str, ...] = ("packages/*",),
    **fields: object,
) -> dict[str, str]:
    if family(pm) == "pnpm":
        return {
            "package.json": manifest("root", scripts, then, private=True, **fields),
            "pnpm-workspace.yaml": "packages:\n" + "".join(f"  - {glob}\n" for glob in globs),
        }
    return {
        "package.json": manifest("root", scripts, then, private=True, workspaces=globs, **fields)
    }


def member(
    name: str,
    scripts: list[str],
    then: dict[str, str] | None = None,
    folder: str = "",
    **fields: object,
) -> dict[str, str]:
    return {f"packages/{folder or name}/package.json": manifest(name, scripts, then, **fields)}


def has_workspaces(pm: str) -> bool:
    return family(pm) != "npm" or major(pm) >= 7


def pair(pm: str, words: str, scripts: list[str], **options: object) -> Scenario:
    """a needs z, so dependency order is not alphabetical order."""
    files = (
        workspace_root(pm, scripts)
        | member("a", scripts, dependencies={"z": sibling(pm)})
        | member("z", scripts)
    )
    return Scenario(words, files, **options)


def chain(pm: str, words: str, scripts: list[str], **options: object) -> Scenario:
    """a needs z and z needs m, so dependency order (m z a) is not alphabetical either way."""
    files = (
        workspace_root(pm, scripts)
        | member("a", scripts, dependencies={"z": sibling(pm)})
        | member("m", scripts)
        | member("z", scripts, dependencies={"m": sibling(pm)})
    )
    return Scenario(words, files, packages=["a", "m", "z"], **options)


def setting(pm: str, npmrc: str, workspace_yaml: str) -> dict[str, str]:
    """pnpm 11 and later read their own settings from pnpm-workspace.yaml alone."""
    if family(pm) == "pnpm" and major(pm) >= 11:
        return {"pnpm-workspace.yaml": workspace_yaml + "\n"}
    return {".npmrc": npmrc + "\n"}


def scripts_off(pm: str) -> dict[str, str]:
    if family(pm) == "berry":
        return {".yarnrc.yml": "enableScripts: false\n"}
    if family(pm) == "yarn":
        return {".yarnrc": "ignore-scripts true\n"}
    return setting(pm, "ignore-scripts=true", "ignoreScripts: true")
