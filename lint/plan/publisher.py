"""What publishes a project's packages, where that is not the installer."""

import os
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from lclint import limits
from lclint.plan.runners.base import Runner
from lclint.project.document import Document
from lclint.project.files import join, repository_root
from lclint.project.package import Package
from lclint.project.project import Project
from lclint.project.source import Source, read_text
from lclint.shell.actions import Program, Request

if TYPE_CHECKING:
    from lclint.plan.planner import Planner


class Publisher(NamedTuple):
    runner: Runner
    evidence: str  # empty where it is simply the installer


class WorkflowJob(NamedTuple):
    file: str
    commands: list[str]  # in the order they run


def publisher_in_scripts(planner: "Planner", package: Package) -> Publisher | None:
    for name, text in package.scripts.items():
        if runner := publisher_in(planner, text):
            return Publisher(runner, f"the `{name}` script")
    return None


def publisher_of_project(planner: "Planner") -> Publisher:
    project = planner.project
    if project.root and (found := publisher_in_scripts(planner, project.root)):
        return found
    for job in planner.release_jobs:
        for command in job.commands:
            if runner := publisher_in(planner, command):
                return Publisher(runner, job.file)
    if os.path.exists(join(project.directory, ".changeset/config.json")):
        return Publisher(planner.runner("changeset"), ".changeset/config.json")
    if project.document("lerna.json"):
        return Publisher(planner.runner("lerna"), "lerna.json")
    return Publisher(planner.installer.manager, "")


def publisher_in(planner: "Planner", text: str) -> Runner | None:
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


def is_configured(project: Project, package: Package, tool: str) -> bool:
    """Whether a release tool has settings here, which may tell it not to publish."""
    endings = ("json", "js", "cjs", "mjs", "ts", "yaml", "yml", "toml")
    names = frozenset(f".{tool}{kind}.{ending}" for kind in ("", "-config") for ending in endings)
    return tool in package.fields or project.files.has_any(package.directory, names)


def release_jobs(project: Project) -> list[WorkflowJob]:
    """The jobs of GitHub workflows that may publish."""
    folder = join(repository_root(project.directory) or project.directory, ".github/workflows")
    try:
        names = sorted(name for name in os.listdir(folder) if name.endswith((".yml", ".yaml")))
    except OSError:
        return []
    jobs = []
    for name in names:
        text = read_text(join(folder, name), limits.YAML_BYTES)
        if "publish" in text or "release" in text:
            listed = Document(join(folder, name), Source(text)).get("jobs")
            for job in listed.values() if isinstance(listed, dict) else ():
                jobs.append(WorkflowJob(f".github/workflows/{name}", list(_commands(job))))
    return jobs


def _commands(job: object) -> Iterator[str]:
    steps = job.get("steps") if isinstance(job, dict) else None
    for step in steps if isinstance(steps, list) else ():
        if not isinstance(step, dict):
            continue
        inputs = step.get("with")
        # The changesets action takes its command as an input.
        for text in (step.get("run"), inputs.get("publish") if isinstance(inputs, dict) else None):
            if isinstance(text, str):
                # Line by line, since `${{ }}` makes a whole block unparseable.
                lines = text.replace("\\\n", " ").splitlines()
                yield from (line.partition("${{")[0].rstrip("\"' ") for line in lines)
        if "npm-publish" in str(step.get("uses")):
            yield "npm publish"
