"""Find hooks that fail for lack of a tool or a file: in a fresh clone, and in pipelines."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from lclint.config.rule_set import Severity
from lclint.data import table
from lclint.engine.problem import Problem
from lclint.engine.subject import Subject
from lclint.facts.dependencies.set_ups import version_fact
from lclint.facts.evidence import Fact, Strength
from lclint.facts.pipelines import (
    own_commands,
    pipeline_plans,
    pipeline_walker,
    plan_in_clone,
    project_pipelines,
)
from lclint.facts.project_facts import Facts
from lclint.grouping import grouped
from lclint.pipelines.docker.stage import Stage
from lclint.pipelines.model import Pipeline
from lclint.pipelines.setups import base_image
from lclint.plan.lifecycle import lifecycle_hooks
from lclint.plan.machine.faults import Fault
from lclint.plan.machine.programs import Lack
from lclint.plan.pipeline.managers import image_of, manager_set_up, managers_on, set_up_command
from lclint.plan.pipeline.plans import CommandPlan, PipelinePlan
from lclint.plan.planner import focus_for
from lclint.plan.runners.manager import Manager
from lclint.plan.trace import Step
from lclint.project.detection import MANAGER_NAMES
from lclint.project.package import Package
from lclint.project.paths import relative
from lclint.project.place import Place
from lclint.project.secrets import masked
from lclint.rules.shared.operations import trail_to
from lclint.structs import Struct


class Failure(Struct, frozen=True):
    pipeline: Pipeline
    command: CommandPlan
    fault: Fault

    @property
    def where(self) -> str:
        return "the image" if self.pipeline.kind == "dockerfile" else "the job"

    @property
    def call(self) -> str:
        """Return the command up to its name, as the user wrote it. The rest may hold a secret."""
        return self.command.plan.calls[0].as_written(self.command.command.step.command)

    @property
    def severity(self) -> Severity:
        is_fatal = self.command.ends_step and not self.command.command.is_conditional
        return "error" if is_fatal else "warning"

    def runs(self, step: Step, *, is_root: bool) -> str:
        """Return a sentence's start, such as "`npm ci` runs `prepare`, which"."""
        is_root &= step.package is self.command.package or not step.depth
        if step.is_target and not step.depth and is_root:
            return f"`{self.call}`"
        owner = "" if is_root else f" of {step.package.name}"
        return f"`{self.call}` runs `{step.script}`{owner}, which"


class CloneFault(NamedTuple):
    verb: str
    fault: Fault
    hook: Step
    fact: Fact  # that every version of the manager which may be in use fails alike


def trail(fault: Fault, label: str) -> tuple[Place, ...]:
    """Return the places from the hook to the program that fails."""
    run = fault.run
    return trail_to(run.step, run.program.span, label) if run else ()


def _cause(fault: Fault | None) -> tuple[str, ...] | None:
    if fault is None:
        return None
    step = fault.step
    return fault.kind, fault.name, *((step.package.directory, step.script) if step else ())


def faults_in_clone(subject: Subject, kind: str, *verbs: str) -> Iterator[CloneFault]:
    """Yield what fails one of the package's own hooks when a verb is run in a fresh clone."""
    for verb in verbs:
        is_refused = verb == "publish" and subject.package.is_private
        if is_refused or not subject.has(*lifecycle_hooks(verb)):
            continue
        fault = subject.remember(_fault_in_clone, verb, subject.manager)
        if fault and fault.kind == kind and fault.hook and fault.hook.package is subject.package:
            fact = _across_versions(subject.facts, partial(_fails_alike, subject, verb, fault))
            yield CloneFault(verb, fault, fault.hook, fact)


def _fails_alike(subject: Subject, verb: str, fault: Fault, manager: Manager) -> bool:
    return _cause(subject.remember(_fault_in_clone, verb, manager)) == _cause(fault)


def _fault_in_clone(subject: Subject, verb: str, manager: Manager) -> Fault | None:
    request, start, runner = subject.facts.command_for(verb, subject.package)
    own = manager if runner is subject.manager else runner
    return plan_in_clone(subject.facts, request, start, own, [subject.package])[1]


def _across_versions(facts: Facts, holds: Callable[[Manager], bool]) -> Fact:
    is_plausible = all(map(holds, facts.installer.plausible))
    return facts.installer.fact_that(holds) if is_plausible else Fact(Strength.UNKNOWN)


def failures_of(subject: Subject, kind: str) -> list[Failure]:
    """Return where the package's scripts fail in a pipeline: the first in each file for a cause."""
    facts, package = subject.facts, subject.package
    focus = focus_for(facts.snapshot, facts.project, package)
    found = facts.remember_until_changed(_failures, package if focus else None)
    return [each for each in found.get(package.directory, []) if each.fault.kind == kind]


def _failures(facts: Facts, package: Package | None) -> dict[str, list[Failure]]:
    """Return the failures by the folder of the package that reports them."""
    every = [each for plan in pipeline_plans(facts, package) for each in _failures_in(facts, plan)]
    first: dict[object, Failure] = {}
    for each in sorted(every, key=lambda each: each.command.command.is_conditional):
        first.setdefault((each.command.place().document.path, _cause(each.fault)), each)
    return grouped((_blamed_folder(facts, each), each) for each in first.values())


def _blamed_folder(facts: Facts, failure: Failure) -> str:
    """Return the script's package, or the command's where the former never sees the pipeline."""
    step, start = failure.fault.step, failure.command.package.directory
    if step is None:
        return facts.projects.of(start).directory
    owner = facts.at(step.package.directory)
    is_seen = owner.project is facts.project or failure.pipeline in project_pipelines(owner)
    return step.package.directory if is_seen else start


def _failures_in(facts: Facts, plan: PipelinePlan) -> Iterator[Failure]:
    for each in plan.commands:
        if each.fault is None or each.command.is_tolerated or not each.plan.calls:
            continue
        # `if [ -f yarn.lock ]; then yarn; else npm ci; fi` takes the project's own manager.
        is_own = each.plan.calls[0].runner.name == facts.installer.manager.name
        if is_own or not each.command.is_conditional:
            yield Failure(plan.pipeline, each, each.fault)


def facts_behind(subject: Subject, failure: Failure) -> tuple[Fact, ...]:
    """Return the facts on the manager's version, and on the folder that an image is built from."""
    facts, pipeline = subject.facts, failure.pipeline
    runner = failure.command.plan.calls[0].runner

    def holds(manager: Manager) -> bool:
        if manager.name != runner.name or repr(manager) == repr(runner):
            return True
        commands = pipeline_walker(facts.under(manager)).walk(pipeline).commands
        return any(_cause(each.fault) == _cause(failure.fault) for each in commands)

    setup, possible = manager_set_up(pipeline, runner.name), facts.installer.possible
    is_open = failure.fault.kind == "approvals" and len(possible) > 1
    if setup and setup.is_latest and is_open and setup in managers_on(facts.planner, pipeline):
        version = version_fact(setup)  # the image decides, whatever contributors use
    elif setup is None or setup.is_latest:
        version = _across_versions(facts, lambda each: each.pick(each.IS_OBSOLETE) or holds(each))
    else:  # where the project pins another version, either may be the one that runs
        is_shown = all(map(holds, (setup.manager, *(possible if len(possible) == 1 else ()))))
        version = Fact(Strength.SHOWN if is_shown else Strength.UNKNOWN)
    assumed = (Fact(Strength.LIKELY, (), *each) for each in failure.fault.assumptions)
    return version, *context_facts(subject, pipeline), *assumed


def context_facts(subject: Subject, pipeline: Pipeline) -> tuple[Fact, ...]:
    if not (isinstance(pipeline, Stage) and pipeline.is_context_assumed and pipeline.context):
        return ()
    folder = relative(subject.facts.project.directory, pipeline.context)
    named = "the project's root" if folder == "." else folder
    remedy = "a compose file or a workflow that builds the image settles its context"
    return (Fact(Strength.LIKELY, (), f"the image is built from {named}", remedy),)


def absent_program_problems(subject: Subject) -> Iterator[Problem]:
    """Yield one problem for each place, which several jobs may share."""
    facts = subject.facts
    commands = (each for plan in pipeline_plans(facts) for each in own_commands(facts, plan))
    first = {each.place(): (each, each.lack) for each in commands if each.lack}
    return (_problem(subject, *each) for each in first.values())


def _problem(subject: Subject, command: CommandPlan, lack: Lack) -> Problem:
    pipeline, step = command.command.pipeline, lack.step
    image = masked(image_of(pipeline).partition("@")[0])
    absent = f"{image or 'the runner'} does not come with it"
    message = lack.refusal or f"`{lack.program}` is not found: {absent}"
    if step:
        owner = "" if step.package is subject.package else f" of {step.package.name}"
        message = f"`{step.script}`{owner} needs `{lack.program}`, but {absent}"
    elif action := command.command.step.action:
        starts = f"{action} starts {lack.program} here, but {lack.refusal or absent}"
        message = starts if lack.program in MANAGER_NAMES else f"{action} fails: {message}"
    assumed = (Fact(Strength.LIKELY, (), lack.assumption),) if lack.assumption else ()
    return Problem(
        "error" if command.ends_step else "warning",
        message,
        lack.remedy or _advice(subject, pipeline, lack),
        command.place(),
        related=trail_to(step, lack.span, "not found") if step else (),
        detail=lack.program,
        facts=(*assumed, *(context_facts(subject, pipeline) if step or lack.refusal else ())),
    )


def _advice(subject: Subject, pipeline: Pipeline, lack: Lack) -> str:
    advice, own = _addition(subject, pipeline, lack.program), subject.manager.name
    is_other = lack.step and lack.program in MANAGER_NAMES and lack.program != own
    return f"{advice}, or call {own} in the script" if is_other else advice


def _addition(subject: Subject, pipeline: Pipeline, name: str) -> str:
    """Return what puts a program on the pipeline's machine."""
    image = base_image(reference := image_of(pipeline))
    manager = subject.planner.runner(name) if name in MANAGER_NAMES else None
    if name in ("bash", "git"):
        apt = "apt-get update && apt-get install -y"
        command = f"{'apk add --no-cache' if 'bash' in image.lacks else apt} {name}"
    elif pipeline.kind == "github" and (action := table("actions")["setting-up"].get(name)):
        is_pinned = manager and subject.planner.is_known_version(manager)
        version = "" if is_pinned else f" with a `{action[1]}`"
        return f"add `- uses: {action[0]}`{version} before this step"
    elif reference and image.tool != "node":
        return f"install {name} first, or start from `{'oven/bun' if name == 'bun' else 'node:24'}`"
    elif isinstance(manager, Manager):
        command = set_up_command(pipeline, manager)
    else:
        command = f"npm install --global {name}"
    start = {"dockerfile": "RUN", "github": "- run:"}.get(pipeline.kind, "-")
    return f"add `{start} {command}` before this step"
