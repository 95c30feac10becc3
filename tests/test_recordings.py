"""The planner against what the real managers did."""

from collections import defaultdict

import pytest

from lclint.plan.releases import MANAGERS
from tests.conformance.ordering import agrees
from tests.conformance.recordings_index import recorded, variables
from tests.support import lay, plan

BY_SCENARIO = defaultdict(list)
for _name, *_rest in recorded():
    BY_SCENARIO[_name].append(_rest)


def disagreement(folder, pm, scenario, recording):
    lay(folder, scenario.files)
    planned = plan(folder / scenario.cwd, f"--pm {pm} {scenario.words}")
    outcome = "loops" if recording.get("loops") else "ok" if recording["ok"] else "fails"
    steps = [f"{step['package']} {step['script']}" for step in planned["steps"]]
    if planned["outcome"] == outcome and (outcome == "loops" or agrees(steps, recording["traces"])):
        return None
    ran = ", ".join(recording["traces"][0])
    return f"planned {', '.join(steps)} [{planned['outcome']}]\n  ran {ran} [{outcome}]"


@pytest.mark.parametrize("name", BY_SCENARIO)
def test_plan_agrees_with_the_recording(name, tmp_path):
    found = {pm: disagreement(tmp_path / pm, pm, *rest) for pm, *rest in BY_SCENARIO[name]}
    wrong = [f"{pm}: {text}" for pm, text in found.items() if text]
    assert not wrong, "\n".join(wrong)


@pytest.mark.parametrize("name", variables())
def test_managers_set_the_recorded_variables(name):
    assert [each.id for each in MANAGERS if each.sets_variable(name)] == variables()[name]


def test_every_modelled_release_is_recorded():
    assert {pm for pm, *_ in BY_SCENARIO["install"]} >= {each.id for each in MANAGERS}
