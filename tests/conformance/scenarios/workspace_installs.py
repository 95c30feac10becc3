"""Monorepos: install, ci, add, remove and rebuild, at the root and inside a member."""

from tests.conformance.managers import family, version
from tests.conformance.scenarios.builders import (
    HOOKS,
    INSTALL,
    PLAIN,
    chain,
    has_workspaces,
    member,
    pair,
    sibling,
    workspace_root,
)
from tests.conformance.scenarios.model import Scenario

_EACH = ["root", "a", "z"]


def scenarios(pm: str) -> dict[str, Scenario]:
    return _fresh_clone(pm) | _installed(pm) | _order(pm) if has_workspaces(pm) else {}


def _fresh_clone(pm: str) -> dict[str, Scenario]:
    def install(words: str, cwd: str = ".") -> Scenario:
        return pair(pm, words, HOOKS, cwd=cwd, installed=False, packages=_EACH)

    failing = (
        workspace_root(pm, ["install", "prepare"], dependencies={"a": sibling(pm)})
        | member("a", ["install", "prepare"], dependencies={"z": sibling(pm)})
        | member("z", ["postinstall"], {"postinstall": "exit 1"})
    )
    found = {
        "workspaces-install": chain(pm, "install", [*INSTALL, "prepublish"], installed=False),
        "workspaces-install-all-hooks": install("install"),
        "workspaces-install-production": install("install --production"),
        "workspaces-install-named": install("install --workspace a"),
        "workspaces-install-ignore-scripts": install("install --ignore-scripts"),
        "workspaces-install-member-fails": Scenario(
            "install --fail postinstall", failing, installed=False, packages=["a", "z"]
        ),
    }
    if family(pm) != "npm" or version(pm) >= (8, 5):  # before that, it asks the registry for z
        found["workspaces-install-in-member"] = install("install", "packages/a")
    return found


def _installed(pm: str) -> dict[str, Scenario]:
    """One member is enough to show whose hooks run."""

    def change(words: str, cwd: str, **fields: object) -> Scenario:
        in_root, in_member = (fields, {}) if cwd == "." else ({}, fields)
        files = workspace_root(pm, HOOKS, **in_root) | member("a", HOOKS, **in_member)
        return Scenario(words, files, cwd=cwd, packages=["root", "a"])

    found = {"workspaces-ci": change("ci", ".")}
    for place, cwd in {"at-root": ".", "in-member": "packages/a"}.items():
        found[f"workspaces-add-{place}"] = change("add plain", cwd)
        found[f"workspaces-remove-{place}"] = change("remove plain", cwd, dependencies=PLAIN)
        found[f"workspaces-rebuild-{place}"] = change("rebuild", cwd)
    found["workspaces-add-at-root"].files |= {
        ".npmrc": "ignore-workspace-root-check=true\n",
        ".yarnrc": "--add.ignore-workspace-root-check true\n",
    }
    found["workspaces-remove-at-root"].files |= {
        ".yarnrc": "--remove.ignore-workspace-root-check true\n"
    }
    return found


def _order(pm: str) -> dict[str, Scenario]:
    hook = ["postinstall"]
    layouts = {
        "folder-names": workspace_root(pm, [])
        | member("a", hook, folder="two")
        | member("z", hook, folder="one"),
        "listed": workspace_root(pm, [], globs=("packages/z", "packages/a"))
        | member("a", hook)
        | member("z", hook),
        "dev-dependency": workspace_root(pm, [])
        | member("a", hook, devDependencies={"z": sibling(pm)})
        | member("z", hook),
    }
    found = {
        f"workspaces-install-order-{name}": Scenario(
            "install", files, installed=False, packages=["a", "z"]
        )
        for name, files in layouts.items()
    }
    found["workspaces-install-order-root-needs-member"] = Scenario(
        "install",
        workspace_root(pm, INSTALL, dependencies={"z": sibling(pm)}) | member("z", INSTALL),
        installed=False,
        packages=["root", "z"],
    )
    return found
