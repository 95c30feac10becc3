"""pack, publish and version in a single package."""

from tests.conformance.scenarios.builders import HOOKS, scripts_off, single
from tests.conformance.scenarios.model import Scenario

_FAILING = {
    "pack": ["prepack", "postpack"],
    "publish": ["prepack", "prepublishOnly", "prepare", "postpack", "publish"],
    "version": ["preversion", "version"],
}


def scenarios(pm: str) -> dict[str, Scenario]:
    found = {
        "publish-only-prepublish": single("publish", ["prepublish"]),
        "publish-orphan-hooks": single(
            "publish", ["prepublish", "postpublish", "preprepare", "postprepare", "postpack"]
        ),
        "version-orphan-hooks": single("version", ["preversion", "postversion"]),
    }
    for verb, hooks in _FAILING.items():
        found[verb] = single(verb, HOOKS)
        found[f"{verb}-ignore-scripts"] = single(f"{verb} --ignore-scripts", HOOKS)
        found[f"{verb}-scripts-off"] = single(verb, HOOKS, scripts_off(pm))
        for hook in hooks:
            found[f"{verb}-{hook}-fails"] = single(f"{verb} --fail {hook}", HOOKS)
    for verb in ("pack", "publish"):
        found[f"{verb}-dry-run"] = single(f"{verb} --dry-run", HOOKS)
        found[f"{verb}-private"] = single(verb, HOOKS, private=True)
    return found
