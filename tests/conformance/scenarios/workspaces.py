"""Monorepos: which workspaces a command reaches, and in which order."""

from tests.conformance.managers import family, major
from tests.conformance.scenarios.builders import (
    HOOKS,
    INSTALL,
    around,
    member,
    sibling,
    workspace_root,
)
from tests.conformance.scenarios.model import Scenario


def scenarios(pm: str) -> dict[str, Scenario]:
    if (family(pm), major(pm)) == ("npm", 6):  # it has no workspaces
        return {}
    return {
        "workspaces-install": _chain(pm, "install", [*INSTALL, "prepublish"], installed=False),
        "workspaces-run": _chain(pm, "run build --workspaces", around("build")),
        "workspaces-publish": _chain(pm, "publish --workspaces", HOOKS),
        "workspaces-publish-one": _chain(pm, "publish", HOOKS, cwd="packages/m"),
    }


def _chain(pm: str, words: str, scripts: list[str], **options: object) -> Scenario:
    """a needs z and z needs m, so dependency order (m z a) is not alphabetical order."""
    files = (
        workspace_root(pm, scripts)
        | member("a", scripts, dependencies={"z": sibling(pm)})
        | member("m", scripts)
        | member("z", scripts, dependencies={"m": sibling(pm)})
    )
    return Scenario(words, files, packages=["a", "m", "z"], **options)
