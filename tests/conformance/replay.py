"""Hold `lclint explain` against one recording."""

import json

from lclint.plan.managers import parse_manager
from tests.conformance.ordering import agrees
from tests.support import lay, plan


def _with_dependencies(steps, planned, pm):
    """The project has one hook, so theirs come before it or after it."""
    running = (each for each in planned["dependencies"] if each["runs"])
    theirs = [f"{each['name']} {hook}" for each in running for hook in each["scripts"]]
    is_late = not steps or parse_manager(pm).manager.fetches_before(steps[0].split()[1])
    return theirs + steps if is_late else steps + theirs


def disagreement(folder, pm, scenario, recording):
    lay(folder, scenario.files)
    for package in scenario.offers:
        lay(folder / "node_modules" / json.loads(package["package.json"])["name"], package)
    planned = plan(folder / scenario.cwd, f"--pm {pm} {scenario.words}")
    outcome = "loops" if recording.get("loops") else "ok" if recording["ok"] else "fails"
    steps = [f"{step['package']} {step['script']}" for step in planned["steps"]]
    if scenario.offers:
        steps = _with_dependencies(steps, planned, pm)
        # A plan lists a dependency's hook once; Yarn 1 runs each uninstall hook twice.
        recording = recording | {"traces": [list(dict.fromkeys(t)) for t in recording["traces"]]}
    if planned["outcome"] == outcome and (outcome == "loops" or agrees(steps, recording["traces"])):
        return None
    ran = ", ".join(recording["traces"][0])
    return f"planned {', '.join(steps)} [{planned['outcome']}]\n  ran {ran} [{outcome}]"
