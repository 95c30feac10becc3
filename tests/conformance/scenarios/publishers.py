"""lerna and changesets, in a monorepo where a needs z and p is private."""

import json

from tests.conformance.managers import tool
from tests.conformance.scenarios.builders import (
    HOOKS,
    member,
    scripts_off,
    sibling,
    workspace_root,
)
from tests.conformance.scenarios.model import Scenario
from tests.conformance.spelling import spell

_INSTALLERS = ("npm@11", "yarn@1", "yarn@4", "pnpm@10")
_MEMBERS = ["a", "p", "z"]


def scenarios(pm: str) -> dict[str, Scenario]:
    return _lerna(pm) | _changesets(pm) if pm in _INSTALLERS else {}


def _monorepo(pm: str, then: dict[str, str] | None = None) -> dict[str, str]:
    return (
        workspace_root(pm, HOOKS, then)
        | member("a", HOOKS, dependencies={"z": sibling(pm)})
        | member("p", HOOKS, private=True)
        | member("z", HOOKS)
    )


def _lerna(pm: str) -> dict[str, Scenario]:
    config = {"lerna.json": json.dumps({"version": "1.0.0", "npmClient": tool(pm)}) + "\n"}
    files = _monorepo(pm) | config
    found = {
        "lerna-publish": Scenario("lerna publish", files, packages=_MEMBERS),
        "lerna-publish-from-package": Scenario("lerna publish from-package", files),
        "lerna-version": Scenario("lerna version", files, packages=_MEMBERS),
        "lerna-publish-ignore-scripts": Scenario("lerna publish --ignore-scripts", files),
        "lerna-publish-scripts-off": Scenario(
            "lerna publish", files | scripts_off(pm), packages=_MEMBERS
        ),
    }
    for verb in ("publish", "version"):
        call = {verb: " ".join(spell(pm, ["lerna", verb]))}
        found[f"lerna-{verb}-from-root-script"] = Scenario(
            f"run {verb}", _monorepo(pm, call) | config, packages=_MEMBERS, may_loop=True
        )
    return found


def _changesets(pm: str) -> dict[str, Scenario]:
    config = {"changelog": False, "access": "public", "baseBranch": "master"}
    files = _monorepo(pm) | {".changeset/config.json": json.dumps(config) + "\n"}
    pending = {".changeset/fix.md": '---\n"a": patch\n"z": patch\n---\n\nA fix\n'}
    return {
        "changeset-publish": Scenario("changeset publish", files),
        "changeset-publish-scripts-off": Scenario("changeset publish", files | scripts_off(pm)),
        "changeset-version": Scenario("changeset version", files | pending),
    }
