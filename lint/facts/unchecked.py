"""Work out what lclint did not see: the places at which it loses track of a job or a stage."""

import os
from collections.abc import Iterator
from itertools import chain

from lclint import limits
from lclint.facts.pipelines import paths_around, pipeline_plans, pipeline_walker
from lclint.facts.project_facts import Facts
from lclint.pipelines.model import OpaqueStep, Pipeline
from lclint.pipelines.repository import WITH_STATE, kind_of, pipelines_of
from lclint.pipelines.sources import format_of
from lclint.plan.machine.installing import is_asking
from lclint.plan.pipeline.commands import PipelineCommand, commands_of
from lclint.plan.pipeline.plans import CommandPlan, PipelinePlan
from lclint.project.paths import join
from lclint.project.place import Place
from lclint.project.secrets import masked
from lclint.structs import Struct

_INSTALLS_OR_RELEASES = frozenset({"install", "ci", "pack", "publish"})


class Unchecked(Struct, frozen=True):
    """A place at which lclint loses track."""

    path: str
    line: int | None  # None for a whole file
    job: str  # the name of the job or stage; empty for a whole file
    reason: str  # a short clause that is fit to print


def unchecked_in_project(facts: Facts) -> list[Unchecked]:
    """Return the files that were not read, and the gaps in jobs that install or release."""
    found = list(_unread_files(facts))
    plans = pipeline_plans(facts)
    # A reusable workflow that is called here is checked as a part of its caller.
    callers = (each.pipeline for each in plans if not each.pipeline.is_only_called)
    called = {step.place for pipeline in callers for step in pipeline.runs}
    for plan in plans:
        pipeline = plan.pipeline
        is_copy = pipeline.is_only_called and any(step.place in called for step in pipeline.runs)
        if not is_copy and _installs_or_releases(facts, plan):
            found += unchecked_in_pipeline(facts, plan)
    return list(dict.fromkeys(found))


def unchecked_in_pipeline(facts: Facts, plan: PipelinePlan) -> list[Unchecked]:
    """Return the gaps in one job, or in one stage and those that it starts from.

    A step that cannot be read is no gap if no manager's command comes after it.
    """
    plans = [plan, *(pipeline_walker(facts).walk(each) for each in plan.pipeline.lineage[1:])]
    found: list[Unchecked] = []
    is_followed = False
    for each in plans:
        calls = [c for c in commands_of(facts.planner, each.pipeline) if _fires_scripts(c)]
        gaps = chain(_unread_steps(each, calls, is_followed), _unsure_calls(each, calls))
        own = (_at(place, each.pipeline, reason) for place, reason in gaps)
        found[:0] = sorted(own, key=lambda gap: (gap.path, gap.line or 0))
        is_followed |= bool(calls)
    return list(dict.fromkeys(found))


def _at(place: Place, pipeline: Pipeline, reason: str) -> Unchecked:
    return Unchecked(place.document.path, place.line, pipeline.name, masked(reason))


def _fires_scripts(command: PipelineCommand) -> bool:
    requests = command.requests
    is_idle = all(
        each.is_global
        or each.built_in == "global"
        or (each.verb == "other" and is_asking(each.built_in, each.arguments))
        for each in requests
    )
    return command.calls_scripts and not (requests and is_idle)


def _installs_or_releases(facts: Facts, plan: PipelinePlan) -> bool:
    written = (r for each in commands_of(facts.planner, plan.pipeline) for r in each.requests)
    reached = (call.request for each in plan.commands for call in each.plan.calls)
    return any(r.verb in _INSTALLS_OR_RELEASES and not r.is_global for r in chain(written, reached))


def _unread_steps(
    plan: PipelinePlan, calls: list[PipelineCommand], is_followed: bool
) -> Iterator[tuple[Place, str]]:
    """Yield what could not be read. `is_followed` says that a later stage calls a manager."""
    pipeline = plan.pipeline
    if pipeline.parent is None and plan.start.unread and (calls or is_followed):
        yield pipeline.place, f"lclint does not know what {plan.start.unknown_since} holds"
    is_before_call = bool(calls)
    for each in plan.steps:
        if isinstance(each.step, OpaqueStep) and each.step.is_workflow:
            yield each.step.place, f"lclint cannot read the workflow {each.step.name}"
            continue
        seen = each.after if is_before_call or is_followed else each.state
        if is_before_call and each.step is calls[-1].step:
            is_before_call = False
            if each.commands and not is_followed:
                seen = each.commands[-1].state
        for name in seen.unread[len(each.state.unread) :]:
            yield each.step.place, f"lclint cannot tell what is changed by {name}"


def _unsure_calls(plan: PipelinePlan, calls: list[PipelineCommand]) -> Iterator[tuple[Place, str]]:
    """Yield the first command that goes unchecked for each reason."""
    planned = {each.command: each for each in plan.commands}
    first: dict[str, PipelineCommand] = {}
    for command in calls:
        first.setdefault(_doubt(command, planned.get(command)), command)
    return ((command.place(), reason) for reason, command in first.items() if reason)


def _doubt(command: PipelineCommand, planned: CommandPlan | None) -> str:
    if command.directory is None:
        return "the command's folder is known only when it runs"
    if planned is None:
        return "lclint cannot tell which package.json the command finds"
    if command.pipeline.is_only_called:
        return "the job runs in the checkout of a workflow that lclint does not see"
    if not planned.is_sure:
        return "an earlier step may have changed package.json"
    if planned.plan.cut_off:
        return f"the command is not followed to its end, because {planned.plan.cut_off}"
    if any(not each.is_certain for each in command.requests):
        return "a part of the command is known only when it runs"
    return ""


def _unread_files(facts: Facts) -> Iterator[Unchecked]:
    pipelines, paths = pipelines_of(facts.project), paths_around(facts.project)
    for path in paths:
        if problem := pipelines.problem(path):
            yield Unchecked(path, None, "", masked(problem.cause))
    known = set(paths)
    for folder in dict.fromkeys(map(os.path.dirname, paths)):
        listed = [join(folder, name) for name in sorted(facts.project.files.children(folder))]
        listed = [each for each in listed if format_of(each)]
        reason = f"its folder has more than {limits.PIPELINE_FILES} pipeline files"
        for path in listed[limits.PIPELINE_FILES :]:
            if path not in known and kind_of(path) in WITH_STATE:
                yield Unchecked(path, None, "", reason)
