"""Each recorded stage, as a Dockerfile: the walk must start the same scripts and end the same."""

import json

import pytest

from lclint.facts.pipelines import pipeline_plans
from lclint.facts.project_facts import Facts
from lclint.project.files import Files
from lclint.project.project import Projects
from tests.conformance.managers import release, tool
from tests.conformance.stages.record import RECORDINGS
from tests.conformance.stages.scenarios import MANAGERS, stages
from tests.support import lay

RECORDED = json.loads(RECORDINGS.read_text())
CASES = [(name, pm) for pm in MANAGERS for name in stages(pm)]
_ADDON_LOCK = """lockfileVersion: '9.0'
importers:
  .:
    dependencies:
      addon:
        specifier: 1.0.0
        version: 1.0.0
packages:
  addon@1.0.0:
    resolution: {integrity: sha512-x}
snapshots:
  addon@1.0.0: {}
"""


def walk(folder, pm, stage):
    # The recordings' own npm 6 runs with this setting, and so runs hooks as root.
    flag = " --unsafe-perm" * (pm == "npm@6")
    set_up = [] if tool(pm) == "npm" else ["RUN npm install --global --force corepack bun"]
    if tool(pm) in ("yarn", "pnpm"):
        set_up.append("RUN corepack enable")
    lines = [
        "FROM node",
        *set_up,
        "WORKDIR /app",
        *(f"ENV {name}={value}" for name, value in stage.environment.items()),
        *(f"COPY {name} {name}" for name in stage.files if name not in stage.left_out),
        *(f"RUN {command}{flag}" for command in stage.commands),
    ]
    root = json.loads(stage.files["package.json"])
    root["packageManager"] = f"{tool(pm)}@{release(pm).version}"
    lock = {"pnpm-lock.yaml": _ADDON_LOCK} if "addon" in root["dependencies"] else {}
    lay(folder, stage.files | lock | {"package.json": root, "Dockerfile": "\n".join(lines)})
    projects = Projects(Files())
    facts = Facts(projects, projects.of(str(folder)))
    (plan,) = pipeline_plans(facts)
    commands = [each for each in plan.commands if f"RUN {each.command.step.command}" not in set_up]
    assert len(commands) == len(stage.commands)
    return commands


@pytest.mark.parametrize(("name", "pm"), CASES)
def test_walk_agrees_with_the_real_manager(name, pm, tmp_path):
    recorded = RECORDED[f"{name} {pm}"]
    stage = stages(pm)[name]
    for command, real, planned in zip(
        stage.commands, recorded, walk(tmp_path, pm, stage), strict=False
    ):
        assert planned.fails is not real["ok"]
        started = [f"{step.package.name} {step.script}" for step in planned.plan.steps]
        # Workspaces run in either order, and the hooks of `pnpm deploy` are not planned.
        if "deploy" not in command and not ("member" in name and planned.fails):
            assert sorted(started) == sorted(real["steps"])
