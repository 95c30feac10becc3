"""The planner against what the real managers did."""

from collections import defaultdict

import pytest

from lclint.plan.managers import MANAGERS
from tests.conformance.recordings_index import recorded, variables
from tests.conformance.replay import disagreement

BY_SCENARIO = defaultdict(list)
for _name, *_rest in recorded():
    BY_SCENARIO[_name].append(_rest)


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
