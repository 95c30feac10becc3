"""A fix that is harmless by hand is refused where it harms a job or an image."""

import pytest

from lclint.engine.problem import Intent
from tests.engine.proposals import ACCEPTED, package, verdict
from tests.support import manifest, monorepo

TSUP = {"devDependencies": {"tsup": "8"}}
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
    before = package({"prepack": "tsup"}, **TSUP) | image("COPY . .", f"RUN {install}")
    after = package({"prepare": "tsup"}, **TSUP)
    assert verdict(tmp_path, before, after, MOVES_BUILD) == expected


def workflow(*commands):
    """Return a workflow with a job for each command. The first is on line 6, the next on 10."""
    start = "    steps:\n      - uses: actions/checkout@v4\n"
    jobs = (f"  job{n}:\n{start}      - run: {each}\n" for n, each in enumerate(commands))
    return {WORKFLOW: "on: push\njobs:\n" + "".join(jobs)}


WORKFLOW = ".github/workflows/ci.yml"
BUILDS_ON_PACK = package({"prepack": "tsup"}, **TSUP)
BUILDS_ON_INSTALL = package({"prepare": "tsup"}, **TSUP)


def test_each_way_to_install_is_proved(tmp_path):
    before = BUILDS_ON_PACK | workflow("npm install", "npm install", "npm install --omit=dev")
    found = verdict(tmp_path, before, BUILDS_ON_INSTALL, MOVES_BUILD)
    assert found == f"{WORKFLOW}:14 would fail"


def test_jobs_that_install_with_the_same_words_in_another_environment_are_each_proved(tmp_path):
    files = BUILDS_ON_PACK | workflow("npm install", "npm install")
    files[WORKFLOW] += "    env:\n      NODE_ENV: production\n"
    assert verdict(tmp_path, files, BUILDS_ON_INSTALL, MOVES_BUILD) == f"{WORKFLOW}:10 would fail"


def test_stages_that_install_with_the_same_words_are_each_proved(tmp_path):
    first = "COPY . .", "RUN npm install"
    second = "FROM node:22", "ENV NODE_ENV=production", "WORKDIR /app", *first
    found = verdict(
        tmp_path, BUILDS_ON_PACK | image(*first, *second), BUILDS_ON_INSTALL, MOVES_BUILD
    )
    assert found == "Dockerfile:9 would fail"


def test_a_step_that_fails_already_holds_no_fix_back(tmp_path):
    before = package({"prepack": "tsup", "postinstall": "tsup -v"}, **TSUP)
    after = package({"prepare": "tsup", "postinstall": "tsup -v"}, **TSUP)
    assert (
        verdict(tmp_path, before | workflow("npm install --omit=dev"), after, MOVES_BUILD)
        == ACCEPTED
    )


def test_a_step_that_comes_to_work_may_do_more(tmp_path):
    before = package({"postinstall": "tsup", "prepare": "node a.js"}, **TSUP)
    after = package({"prepack": "tsup", "prepare": "node a.js"}, **TSUP)
    files = {"a.js": ""} | workflow("npm install --omit=dev")
    assert verdict(tmp_path, before | files, after, Intent(shifts=("postinstall",))) == ACCEPTED


WITH_HOOK = {"build": "echo build", "postbuild": "echo done"}
JOINED = {"build": "echo build && echo done"}


@pytest.mark.parametrize(
    ("commands", "line"),
    [
        (["npm run build"], None),
        (["npm run build -- --watch"], 6),
        (["npm run build --ignore-scripts"], 6),
        (["npm run build", "node --run build"], 10),
        (["bun run build"], None),
        (["npm run other -- --watch", "npm run build -- --watch"], 10),
    ],
)
def test_a_step_that_runs_a_script_in_another_way_does_what_it_did(commands, line, tmp_path):
    other = {"other": "echo other"}
    before = package(WITH_HOOK | other) | workflow(*commands)
    expected = f"it would change what {WORKFLOW}:{line} does" if line else ACCEPTED
    assert verdict(tmp_path, before, package(JOINED | other)) == expected


def test_a_step_that_runs_a_workspaces_script_from_the_root_is_proved(tmp_path):
    before = monorepo({"a": manifest(WITH_HOOK, "a")}) | workflow("npm run build -w a -- --watch")
    after = {"packages/a/package.json": manifest(JOINED, "a")}
    found = verdict(tmp_path, before, after, home="packages/a")
    assert found == f"it would change what {WORKFLOW}:6 does"


def test_a_steps_arguments_must_still_reach_their_program(tmp_path):
    before = package({"test": "jest", "unit": "jest"}) | workflow("npm test -- --coverage")
    after = package({"test": "npm run unit", "unit": "jest"})
    assert verdict(tmp_path, before, after) == f"it would change what {WORKFLOW}:6 does"


@pytest.mark.parametrize(
    "commands", [["npm install"], ["npm install && npm ls", "npm install --ignore-scripts"]]
)
def test_a_fix_may_change_how_many_jobs_and_commands_there_are(commands, tmp_path):
    before = BUILDS_ON_PACK | workflow("npm install", "npm install --ignore-scripts")
    after = BUILDS_ON_INSTALL | workflow(*commands)
    assert verdict(tmp_path, before, after, MOVES_BUILD) == ACCEPTED
