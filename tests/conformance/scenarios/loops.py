"""A hook that calls the very command that runs it."""

from dataclasses import replace

from tests.conformance.managers import family, major, tool
from tests.conformance.scenarios.builders import single
from tests.conformance.scenarios.model import Scenario
from tests.conformance.spelling import spell

_CALLERS = {
    "install": ["postinstall", "prepare"],
    "pack": ["prepack", "prepare"],
    "publish": ["publish", "prepublishOnly", "postpublish", "prepublish"],
    "version": ["version", "postversion"],
}


def scenarios(pm: str) -> dict[str, Scenario]:
    found = {
        "loop-run-itself": single("run build", ["build"], then={"build": f"{tool(pm)} run build"})
    }
    for verb, hooks in _CALLERS.items():
        line = spell(pm, [verb])
        for hook in hooks if line else []:
            if family(pm) != "berry" or hook in ("postinstall", "prepack", "prepublish"):
                found[f"loop-{verb}-in-{hook}"] = single(verb, [hook], then={hook: " ".join(line)})
    if family(pm) == "pnpm" and major(pm) >= 11:  # it does not end, even when its scripts fail
        del found["loop-pack-in-prepare"]
    return {name: replace(scenario, may_loop=True) for name, scenario in found.items()}
