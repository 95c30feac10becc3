"""What publishes a project's packages, where that is not the installer."""

import os
from collections.abc import Callable
from typing import NamedTuple

from lclint.pipelines.release_jobs import ReleaseJob
from lclint.plan.planner import Planner
from lclint.plan.release_tools import SETTINGS_ENDINGS
from lclint.plan.schedule import Runner
from lclint.project.files import join
from lclint.project.package import Package
from lclint.project.project import Project
from lclint.project.source import read_text
from lclint.shell.actions import Program, Request

_RELEASE_TOOL_FILES = (
    ".releaserc",
    *(
        f"{stem}.{end}"
        for stem in (".releaserc", "release.config", ".release-it")
        for end in SETTINGS_ENDINGS
    ),
)


class Publisher(NamedTuple):
    runner: Runner
    evidence: str  # empty where it is simply the installer


def publisher_in_scripts(planner: Planner, package: Package) -> Publisher | None:
    for name, text in package.scripts.items():
        if runner := publisher_in(planner, text):
            return Publisher(runner, f"the `{name}` script")
    return None


def publisher_of_project(planner: Planner, jobs: Callable[[], list[ReleaseJob]]) -> Publisher:
    project = planner.project
    if project.root and (found := publisher_in_scripts(planner, project.root)):
        return found
    for job in jobs():
        for command in job.commands:
            if runner := publisher_in(planner, command):
                return Publisher(runner, job.file)
    if os.path.exists(join(project.directory, ".changeset/config.json")):
        return Publisher(planner.runner("changeset"), ".changeset/config.json")
    if project.document("lerna.json"):
        return Publisher(planner.runner("lerna"), "lerna.json")
    if settings := _release_tool_settings(project):
        return Publisher(planner.release_tool_client(), settings)
    return Publisher(planner.manager, "")


def _release_tool_settings(project: Project) -> str:
    """The file of a tool that publishes, unless it may hand that to Yarn or switch it off."""
    for name in _RELEASE_TOOL_FILES:
        if project.files.has(project.directory, name):
            text = read_text(join(project.directory, name))
            return "" if "yarn" in text or "false" in text else name
    return ""


def publisher_in(planner: Planner, text: str) -> Runner | None:
    if not any(clue in text for clue in ("publish", "release", "np", "auto")):
        return None
    for action in planner.analyse(text).all_actions():
        if isinstance(action, Request) and action.or_binary:
            action = next(planner.as_binary(text, action).all_actions(), action)
            if isinstance(action, Program) and action.is_wrapper:
                return publisher_in(planner, " ".join((action.name, *action.arguments)))
        if isinstance(action, Request) and action.verb == "publish" and not action.dry_run:
            return planner.runner(action.runner)
        fired = planner.tools.fires(action) if isinstance(action, Program) else None
        if fired and "publish" in fired.verbs:
            return planner.release_tool_client()
    return None
