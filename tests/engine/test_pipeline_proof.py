"""A fix that is harmless by hand is refused where it harms a job or an image."""

import pytest

from lclint.engine.problem import Intent
from tests.engine.proposals import ACCEPTED, package, verdict

TYPESCRIPT = {"devDependencies": {"typescript": "5"}}
MOVES_BUILD = Intent(shifts=("prepack",))


def image(*lines):
    return {"Dockerfile": "\n".join(("FROM node:22", "WORKDIR /app", *lines, ""))}


@pytest.mark.parametrize(
    ("install", "expected"),
    [
        ("npm install --omit=dev", "Dockerfile:4 would fail"),
        ("npm install --omit=dev --ignore-scripts", ACCEPTED),
        ("npm install", ACCEPTED),
    ],
)
def test_a_build_may_not_move_into_an_install_that_lacks_its_tool(install, expected, tmp_path):
    before = package({"prepack": "tsc"}, **TYPESCRIPT) | image("COPY . .", f"RUN {install}")
    after = package({"prepare": "tsc"}, **TYPESCRIPT)
    assert verdict(tmp_path, before, after, MOVES_BUILD) == expected
