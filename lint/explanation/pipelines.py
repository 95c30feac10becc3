"""Explain the jobs of a workflow, or the stages of a Dockerfile. No secret leaves this module."""

import os
from collections.abc import Callable, Iterator
from functools import partial
from itertools import groupby, takewhile
from typing import Literal, NamedTuple

from lclint.errors import LclintError, did_you_mean
from lclint.explanation.question import FactSource, Question
from lclint.explanation.release import one_line
from lclint.explanation.skipped import skipped_hooks
from lclint.facts.dependencies.build_policy import state_allowances
from lclint.facts.dependencies.set_ups import fail_if_unapproved
from lclint.facts.pipelines import new_walker
from lclint.facts.project_facts import Facts
from lclint.facts.skipped_builds import skipped_builds
from lclint.facts.unbuilt_siblings import unbuilt_siblings
from lclint.facts.unchecked import Unchecked, unchecked_in_pipeline
from lclint.pipelines import model
from lclint.pipelines.docker.stage import Start
from lclint.pipelines.model import Pipeline
from lclint.pipelines.repository import kind_of, pipelines_of
from lclint.pipelines.values import is_secret_name
from lclint.plan.machine.state import InstallScope, State
from lclint.plan.pipeline.commands import place_in_step
from lclint.plan.pipeline.managers import planner_on
from lclint.plan.pipeline.plans import CommandPlan, PipelinePlan, StepPlan
from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import Skip
from lclint.plan.trace import Plan
from lclint.project.named_paths import named_path
from lclint.project.paths import relative
from lclint.project.place import Place
from lclint.project.secrets import masked
from lclint.regex import Regex
from lclint.shell.syntax import Command
from lclint.structs import Struct, replace

Mask = Callable[[str], str]

# A subcommand, or a script's file. Any other argument may be a secret that has no name.
_IS_HARMLESS = Regex(r"[a-z][a-z:-]{0,19}|[\w./-]{1,80}\.(?:[cm]?[jt]s|sh|py)").fullmatch
_IS_BARE_FLAG = Regex(r"-[a-zA-Z]|--[a-z-]{1,30}").fullmatch
_PRINTING = ("echo", "printf")
_SHORTEST_SECRET = 6


class ShownStep(Struct, frozen=True):
    """A command that fires hooks, a run of other commands, or a step that is no command."""

    place: Place
    text: str
    condition: str
    state: State  # before it
    installed: InstallScope
    command: CommandPlan | None = None
    skipped: tuple[Skip, ...] = ()


def entries_of(plan: PipelinePlan, facts: Facts) -> list[ShownStep]:
    """Return a job's steps as they may be shown.

    It masks the commands in `plan` itself, which must therefore be the caller's own.
    """
    entries: list[ShownStep] = []
    for each in plan.steps:
        step = each.step
        mask = partial(masked_for, step.environment if isinstance(step, model.RunStep) else {})
        condition = "" if isinstance(step, model.CopyStep | Start) else step.condition
        entry = ShownStep(step.place, "", one_line(mask(condition)), each.state, each.installed)
        if isinstance(step, model.RunStep):
            entries += _of_run(step, each, entry, facts, mask)
        else:
            entries.append(replace(entry, text=mask(_described(step))))
    return entries


def _described(step: model.CopyStep | model.OpaqueStep | model.BuildImage) -> str:
    if isinstance(step, model.OpaqueStep):
        return f"{step.name} (lclint cannot see what it does)"
    if isinstance(step, model.BuildImage):
        return f"build an image of the stage {step.target}" if step.target else "build an image"
    origin = f"--from={step.stage} " if step.stage else ""
    return f"COPY {origin}{' '.join(step.sources or ['...'])} {step.destination or '...'}"


def _of_run(
    step: model.RunStep, plan: StepPlan, entry: ShownStep, facts: Facts, mask: Mask
) -> Iterator[ShownStep]:
    shown = [c for c in plan.commands if c.plan.invocations or c.lack or c.plan.failure]
    in_entry_script = [each for each in shown if each.command.step.place is not step.place]
    planned = {each.command.span: each for each in shown if each not in in_entry_script}
    analysis = facts.planner.analyse(step.command)
    commands = [each for each in analysis.script.commands if each.words]
    lead = "CMD " if isinstance(step, Start) else f"{step.action}: " if step.action else ""
    if not commands:
        yield replace(entry, text="(no command)" if analysis.is_parsed else "(cannot be parsed)")
    for is_planned, stretch in groupby(commands, lambda each: each.span in planned):
        group = list(stretch)
        if is_planned:
            yield from (_of_command(planned[each.span], entry, lead, mask) for each in group)
        else:
            text = "; ".join(dict.fromkeys(mask(abridged(each)) for each in group))
            yield replace(entry, place=place_in_step(step, group[0].span), text=lead + text)
    yield from (_of_command(each, entry, "", mask) for each in in_entry_script)


def _of_command(command: CommandPlan, entry: ShownStep, lead: str, mask: Mask) -> ShownStep:
    if lack := command.lack:
        # Other commands may share the plan, on machines that have the program.
        steps = command.plan.steps[: command.plan.steps.index(lack.step) + 1] if lack.step else []
        failed = Plan("fails", [*steps], steps, failure=lack.describe())
        command = replace(command, plan=replace(failed, invocations=command.plan.invocations[:1]))
    plan = command.plan
    state_allowances(plan, command.state)
    plan.failure, plan.notes = mask(plan.failure), list(map(mask, plan.notes))
    for step in plan.steps:
        step.command = mask(step.command)  # it ends with the arguments that were passed on
    return replace(
        entry,
        place=command.place(),
        text=lead + one_line(mask(command.command.text)),
        state=command.state,
        installed=command.state.installed(command.launch.directory),
        command=command,
        skipped=tuple(skipped_hooks(plan)),
    )


def abridged(command: Command) -> str:
    """Shorten a command, as in `apt-get install -y ...`."""
    words = [word.text for word in command.words]
    is_named = words[1:] and words[0] not in _PRINTING and _IS_HARMLESS(words[1])
    end = 2 if is_named else 1
    shown = [*words[:end], *takewhile(_IS_BARE_FLAG, words[end:])]
    return one_line(" ".join(shown)) + (" ..." if len(words) > len(shown) else "")


def masked_for(environment: model.Environment, text: str) -> str:
    for name, value in environment.items():
        if value and len(value) >= _SHORTEST_SECRET and value in text and is_secret_name(name):
            text = text.replace(value, "*" * len(value))
    return masked(text)


class PlannedJob(NamedTuple):
    pipeline: Pipeline
    entries: list[ShownStep]

    @property
    def failure(self) -> ShownStep | None:
        return next((each for each in self.entries if each.command and each.command.fails), None)


class PipelineExplanation(Struct, frozen=True):
    facts: Facts
    file: str  # as it is printed
    manager: Manager
    jobs: list[PlannedJob]
    notes: list[str]
    unchecked: list[Unchecked]

    @property
    def noun(self) -> str:
        return noun_for(self.file)


def noun_for(path: str) -> Literal["stage", "job"]:
    return "stage" if kind_of(path) == "dockerfile" else "job"


def explain_file(session: FactSource, question: Question) -> PipelineExplanation:
    path = named_path(question.words[0], session.cwd)
    file = relative(session.cwd, path)
    wanted = _wanted_job(question, file)
    facts = session.facts_at(os.path.dirname(path))
    pipelines = _chosen(_read(facts, path, file), wanted, file)
    walker = new_walker(facts)
    plans = [walker.walk(each) for each in pipelines]
    gaps = (gap for p in plans if p.pipeline.has_state for gap in unchecked_in_pipeline(facts, p))
    unchecked = list(dict.fromkeys(gaps))
    unbuilt = [each for plan in plans for each in unbuilt_siblings(facts, walker, plan)]
    for command, fault in reversed(unbuilt):
        command.plan.fail_at(None, fault.describe())
    for command in (each for plan in plans for each in plan.commands):
        fail_if_unapproved(facts.at(command.package.directory), command)
    jobs = [PlannedJob(each.pipeline, entries_of(each, facts)) for each in plans]
    manager = (planner_on(facts.planner, pipelines[-1]) if jobs else facts.planner).manager
    skipped = (each for each in skipped_builds(facts) if each.pipeline in pipelines)
    notes = [f"{each.place.location(session.cwd)}: {each.message}." for each in skipped]
    return PipelineExplanation(facts, file, manager, jobs, notes + _notes(jobs), unchecked)


def _wanted_job(question: Question, file: str) -> str:
    names = [*question.words[1:], *filter(None, [question.job])]
    if flag := next((each for each in names if each.startswith("-")), ""):
        hint = did_you_mean(flag.partition("=")[0], ("--job", "--stage", "--verbose"))
        raise LclintError(f"unknown option {flag}{hint}")
    if len(names) > 1:
        raise LclintError(f"name one {noun_for(file)} of {file}, or none for all")
    if question != Question(question.words, job=question.job):
        raise LclintError(f"{file} gives each command its own flags, so they cannot be added here")
    return "".join(names)


def _read(facts: Facts, path: str, file: str) -> list[Pipeline]:
    if not facts.project.files.is_file(path):
        raise LclintError(f"{file}: no such file")
    if kind_of(path) is None:
        raise LclintError(f"{file}: by its name, it is no workflow or Dockerfile that lclint reads")
    pipelines = pipelines_of(facts.project)
    if problem := pipelines.problem(path):
        text = pipelines.text(path)
        line = f":{text.count(chr(10), 0, problem.offset) + 1}" if text else ""
        raise LclintError(f"{file}{line}: {masked(problem.cause)}")
    return pipelines.read(path)


def _chosen(pipelines: list[Pipeline], wanted: str, file: str) -> list[Pipeline]:
    """Return the jobs that a name picks.

    A job's name also stands for its variants, and for the jobs of a workflow that it calls.
    """
    if not wanted:
        return pipelines
    name = wanted.lower()
    if chosen := [p for p in pipelines if name in (p.name.lower(), p.name.lower().split(" / ")[0])]:
        return chosen
    names = list(dict.fromkeys(each.name for each in pipelines if each.name))
    hint = did_you_mean(wanted, names) or f"; it has {', '.join(names) or 'none'}"
    raise LclintError(f"{file} has no {noun_for(file)} `{wanted}`{hint}")


def _notes(jobs: list[PlannedJob]) -> list[str]:
    notes = []
    if any(not each.pipeline.has_state for each in jobs):
        notes.append("lclint reads the commands of this file, but not when they run or where.")
    for plan in (entry.command.plan for job in jobs for entry in job.entries if entry.command):
        notes += (
            [*plan.notes, f"A plan is cut off: {plan.cut_off}."] if plan.cut_off else plan.notes
        )
    return list(dict.fromkeys(notes))
