"""Monorepos: which workspaces run, test, pack, publish and version reach, and in which order."""

from tests.conformance.scenarios.builders import (
    HOOKS,
    around,
    chain,
    has_workspaces,
    member,
    pair,
    sibling,
    workspace_root,
)
from tests.conformance.scenarios.model import Scenario

_BUILD_ALL = "run build --workspaces"


def scenarios(pm: str) -> dict[str, Scenario]:
    return _selection(pm) | _odd_members(pm) | _order(pm) if has_workspaces(pm) else {}


def _selection(pm: str) -> dict[str, Scenario]:
    both = ["a", "z"]
    # With a range between them, the new versions would send the manager to the registry.
    apart = workspace_root(pm, HOOKS) | member("a", HOOKS) | member("z", HOOKS)
    return {
        "workspaces-run": chain(pm, _BUILD_ALL, around("build")),
        "workspaces-publish": chain(pm, "publish --workspaces", HOOKS),
        "workspaces-publish-one": chain(pm, "publish", HOOKS, cwd="packages/m"),
        "workspaces-run-named": pair(pm, "run build --workspace a", around("build")),
        "workspaces-pack-named": pair(pm, "pack --workspace a", HOOKS),
        "workspaces-publish-named": pair(pm, "publish --workspace a", HOOKS),
        "workspaces-pack": pair(pm, "pack --workspaces", HOOKS, packages=both),
        "workspaces-version": Scenario("version --workspaces", apart, packages=["root", *both]),
        "workspaces-test": pair(pm, "test --workspaces", around("test")),
    }


def _odd_members(pm: str) -> dict[str, Scenario]:
    def with_middle(words: str, scripts: list[str], middle: dict[str, str]) -> Scenario:
        """a, m and z run in this order under every manager."""
        ends = member("a", scripts) | member("z", scripts, dependencies={"m": sibling(pm)})
        return Scenario(words, workspace_root(pm, []) | ends | middle)

    build, publishing = ["build"], ["prepublishOnly", "prepack", "postpublish"]
    after_a = {"dependencies": {"a": sibling(pm)}}
    return {
        "workspaces-run-member-lacks-script": with_middle(
            _BUILD_ALL, build, member("m", ["prebuild"], **after_a)
        ),
        "workspaces-run-member-fails": with_middle(
            f"{_BUILD_ALL} --fail postbuild",
            build,
            member("m", ["build", "postbuild"], {"postbuild": "exit 1"}, **after_a),
        ),
        "workspaces-publish-private-member": with_middle(
            "publish --workspaces", publishing, member("m", publishing, private=True, **after_a)
        ),
        "workspaces-publish-member-fails": with_middle(
            "publish --workspaces --fail postpack",
            publishing,
            member("m", [*publishing, "postpack"], {"postpack": "exit 1"}, **after_a),
        ),
    }


def _order(pm: str) -> dict[str, Scenario]:
    build = ["build"]
    root = workspace_root(pm, build)
    layouts = {
        "folder-names": root | member("a", build, folder="two") | member("z", build, folder="one"),
        "listed": workspace_root(pm, build, globs=("packages/z", "packages/a"))
        | member("a", build)
        | member("z", build),
        "dev-dependency": root
        | member("a", build, devDependencies={"z": sibling(pm)})
        | member("z", build),
    }
    return {
        f"workspaces-run-order-{name}": Scenario(_BUILD_ALL, files, packages=["a", "z"])
        for name, files in layouts.items()
    }
