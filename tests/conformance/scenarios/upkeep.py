"""A script calls a command that looks after the dependencies, or narrows an install."""

from tests.conformance.managers import family, tool
from tests.conformance.scenarios.builders import (
    HOOKS,
    PLAIN,
    has_workspaces,
    member,
    single,
    workspace_root,
)
from tests.conformance.scenarios.model import Scenario

_REBUILDS = ("rebuild plain", "rebuild app")
_UPDATES = ("update", "update plain", "install --lockfile-only")
_NPM_INSTALLS = ("install --dry-run", "install --package-lock-only")
_COMMANDS = {
    "npm": (*_REBUILDS, "dedupe", "prune", "update", *_NPM_INSTALLS),
    "yarn": ("upgrade", "install --dry-run"),
    "berry": (*_REBUILDS, "dedupe", "up plain", "install --dry-run"),
    "pnpm": (*_REBUILDS, "dedupe", "prune", *_UPDATES, "install --dry-run", "fetch"),
    "bun": (*_UPDATES, "install --dry-run", "dedupe", "prune"),
}
_IN_MONOREPOS = {
    "npm": ("rebuild plain", "rebuild a", *_NPM_INSTALLS),
    "berry": ("rebuild plain", "rebuild a"),
    "pnpm": ("rebuild plain", "rebuild a", "dedupe", "prune", "update", "-C packages/a update"),
    "bun": ("update",),
}


def scenarios(pm: str) -> dict[str, Scenario]:
    found = {
        _name(words): single(
            "run all", ["all", *HOOKS], then={"all": f"{tool(pm)} {words}"}, dependencies=PLAIN
        )
        for words in _COMMANDS[family(pm)]
    }
    for words in _IN_MONOREPOS.get(family(pm), ()) if has_workspaces(pm) else ():
        then = {"all": f"{tool(pm)} {words}"}
        files = workspace_root(pm, ["all", *HOOKS], then, dependencies=PLAIN)
        files |= member("a", HOOKS) | member("z", HOOKS * ("rebuild" in words))
        slowed = ["root", "a"] * (family(pm) == "pnpm" and "rebuild" not in words)
        found[f"{_name(words)}-in-monorepo"] = Scenario("run all", files, packages=slowed)
    if family(pm) == "berry":
        then = {"all": "yarn run -B plain || true"}
        found["upkeep-binaries-only"] = single("run all", ["all", "plain"], then=then)
    return found


def _name(words: str) -> str:
    return "-".join(("upkeep", *words.replace("--", "").replace("-C packages/", "").split()))
