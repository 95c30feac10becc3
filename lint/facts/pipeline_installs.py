"""The installs that a project's pipelines make, and the machines they run on."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from lclint.facts.pipeline_callers import requests_in
from lclint.facts.pipeline_choice import pipelines_with_state
from lclint.facts.pipeline_plans import plan_pipeline
from lclint.facts.project_facts import Facts
from lclint.pipelines.model import Pipeline, Setup
from lclint.pipelines.repository import pipelines_of
from lclint.plan.pipeline_plan import CommandPlan
from lclint.plan.releases import find_release
from lclint.plan.runners.manager import Manager
from lclint.plan.trace import Plan
from lclint.project.place import Place
from lclint.regex import Regex

_SETS_SHELL = Regex(r"(?i)script[-_]?shell|shell[-_]?emulator|comspec").search


class OwnRelease(NamedTuple):
    """A release of the manager that a pipeline sets up, and then installs with."""

    manager: Manager
    place: Place
    is_latest: bool  # it takes whichever release is the newest that day


def releases_set_up(facts: Facts, is_wanted: Callable[[Manager], bool]) -> Iterator[OwnRelease]:
    name = facts.installer.manager.name
    for pipeline in pipelines_with_state(facts, (f"{name}@", f"-g {name}", f"{name}/action")):
        setups = [each for each in _setups(pipeline) if each.tool == name]
        # Of two that differ, the order of the PATH would decide.
        versions = {_version_of(each) for each in setups}
        version = versions.pop() if len(versions) == 1 else None
        release = None if version is None else find_release(name, version)
        if release and (not version or len(release.candidates) == 1) and is_wanted(release.manager):
            installs = _installs(facts, pipeline)
            if any(each.plan.jobs[0][0].name == name for each in installs):
                yield OwnRelease(release.manager, setups[-1].place, not version)


def _setups(pipeline: Pipeline) -> tuple[Setup, ...]:
    return (*(_setups(pipeline.parent) if pipeline.parent else ()), *pipeline.setups)


def _version_of(setup: Setup) -> str | None:
    """Empty for the newest, and None where it is computed."""
    if setup.version:
        return (
            ""
            if setup.version == "latest"
            else setup.version
            if setup.version[0].isdigit()
            else None
        )
    written = setup.place.document.text[slice(*setup.place.span())]
    return "" if re.search(rf"\s{setup.tool}(?:\s|$)", written) and " -" in written else None


def always_installs_without_scripts(facts: Facts) -> bool:
    """Whether pipelines install the project, and each of them switches the scripts off."""

    def has_install(pipelines: list[Pipeline], *, scripts_on: bool) -> bool:
        return any(next(_installs(facts, each, scripts_on=scripts_on), None) for each in pipelines)

    suspects = pipelines_with_state(facts, ("ignore-scripts",))
    return has_install(suspects, scripts_on=False) and not has_install(
        pipelines_with_state(facts), scripts_on=True
    )


def _installs(
    facts: Facts, pipeline: Pipeline, *, scripts_on: bool = True
) -> Iterator[CommandPlan]:
    # Reading the commands costs far less than planning them.
    asked = (
        request for run in pipeline.runs for request in facts.planner.analyse(run.command).requests
    )
    if not any(
        r.verb in ("install", "ci") and not (scripts_on and r.ignore_scripts) for r in asked
    ):
        return
    for command in plan_pipeline(facts, pipeline).commands:
        is_here = facts.projects.of(command.package.directory) is facts.project
        for _, job in command.plan.jobs[:1] if is_here else ():
            request = job.request
            is_install = request.verb in ("install", "ci") and not request.is_global
            if is_install and scripts_on != bool(job.scripts_off):
                yield command


def installs_on_windows(facts: Facts) -> list[tuple[Place, Plan]]:
    """Those that leave the scripts to cmd.exe, as far as the pipeline has a say in that."""
    found = []
    for pipeline in pipelines_with_state(facts, ("windows", "Windows"), ("github", "gitlab")):
        if "windows" in pipeline.systems and not _may_set_shell(pipeline):
            installs = _installs(facts, pipeline)
            found += [
                (each.place(), each.plan)
                for each in installs
                if each.is_sure
                and not (each.is_conditional or each.is_tolerated or each.step.condition)
            ]
    return found + list(_installs_on_appveyor(facts))


def _may_set_shell(pipeline: Pipeline) -> bool:
    texts = (text for run in pipeline.runs for text in (run.command, *run.environment))
    return any(map(_SETS_SHELL, texts))


def _installs_on_appveyor(facts: Facts) -> Iterator[tuple[Place, Plan]]:
    """Its machines run Windows unless the file names another image."""
    pipelines, root = pipelines_of(facts.project), facts.project.root
    for path in pipelines.paths() if facts.project.directory == pipelines.top else ():
        text = pipelines.text(path) if path.endswith("appveyor.yml") else ""
        if not text or _SETS_SHELL(text) or re.search(r"(?i)ubuntu|macos|ignore.scripts", text):
            continue
        for pipeline in pipelines.read(path):
            for run, request, directory in requests_in(facts.planner, pipeline):
                is_install = request.verb in ("install", "ci") and not request.is_global
                if is_install and directory == facts.project.directory:
                    yield run.place_of(request.span), facts.planner.plan(request, root)
