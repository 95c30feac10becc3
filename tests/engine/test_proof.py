"""The proof of a fix refuses each kind of harm, and accepts the harmless edit beside it."""

import pytest

from lclint.engine.problem import Intent
from tests.engine.proposals import ACCEPTED, package, verdict


@pytest.mark.parametrize(
    ("removes", "expected"),
    [
        ((), "`eslint .` would be lost"),
        (["eslint ."], "`jest` would be lost"),
        (["eslint .", "jest"], ACCEPTED),
    ],
)
def test_no_intent_excuses_a_lost_command(removes, expected, tmp_path):
    before, after = package({"prepublish": "eslint . && jest && tsc"}), package({"prepack": "tsc"})
    intent = Intent(shifts=("prepublish",))
    assert verdict(tmp_path, before, after, intent, removes=removes) == expected


def test_a_script_that_nothing_calls_may_not_vanish(tmp_path):
    before, after = package({"build": "tsc", "docs": "typedoc"}), package({"build": "tsc"})
    assert verdict(tmp_path, before, after) == "`typedoc` would be lost"


@pytest.mark.parametrize(
    ("build", "expected"),
    [
        ("rimraf dist && tsc", ACCEPTED),
        ("tsc && rimraf dist", "it would change what `run build` does"),
    ],
)
def test_a_hook_is_joined_to_its_script_in_the_order_that_they_ran(build, expected, tmp_path):
    before = package({"prebuild": "rimraf dist", "build": "tsc"})
    assert verdict(tmp_path, before, package({"build": build})) == expected
