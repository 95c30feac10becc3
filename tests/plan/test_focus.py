"""A plan for one workspace holds its work, and little of the others'."""

import pytest

from lclint.facts.project_facts import Facts
from lclint.project.files import Files
from lclint.project.project import Projects
from lclint.shell.actions import Request
from tests.support import lay, manifest, monorepo

NEEDS = {"app": "ui", "ui": "core", "core": "base", "base": None, "other": None}


def built(folder, command, focus):
    members = {
        name: manifest({"build": "tsc"}, name, dependencies={needed: "*"} if needed else {})
        for name, needed in NEEDS.items()
    }
    settings = {
        "pnpm-workspace.yaml": {"packages": ["packages/*"]},
        "turbo.json": {"tasks": {"build": {"dependsOn": ["^build"]}}},
        "nx.json": {"targetDefaults": {"build": {"dependsOn": ["^build"]}}},
    }
    lay(folder, monorepo(members, {"all": command}, packageManager="pnpm@10.20.0") | settings)
    projects = Projects(Files())
    project = projects.of(str(folder))
    chosen = project.named(focus) or project.root
    planner = Facts(projects, project).planner
    plan = planner.plan(Request("run", "all"), project.root, focus=[chosen])
    return {step.package.name for step in plan.steps if step.script == "build"}


@pytest.mark.parametrize(
    "command",
    [
        "pnpm --filter app... build",
        "turbo run build --filter=app",
        "turbo run build --filter=app...",
        "nx run app:build",
    ],
)
@pytest.mark.parametrize(
    ("focus", "expected"),
    [("core", {"app", "core"}), ("other", {"app"}), ("", {"app", "ui", "core", "base"})],
)
def test_links_lead_only_to_the_focus_unless_it_is_the_root(command, focus, expected, tmp_path):
    assert built(tmp_path, command, focus) == expected
