"""Hooks that fail for lack of a tool or a file: in a fresh clone, and in pipelines."""

from collections.abc import Callable, Iterator

from lclint.engine.subject import Subject, calls_leading_to, place_in
from lclint.facts.evidence import Fact, Strength
from lclint.facts.pipeline_choice import pipelines_that_may_lack
from lclint.facts.pipeline_plans import plan_in_clone, plan_pipeline
from lclint.facts.pipeline_runners import release_set_up
from lclint.facts.project_facts import Facts
from lclint.pipelines.docker_stage import Stage
from lclint.pipelines.model import Pipeline
from lclint.plan.machine.faults import Fault
from lclint.plan.pipeline_plan import CommandPlan
from lclint.plan.runners.manager import Manager
from lclint.project.files import relative
from lclint.project.package import Package
from lclint.project.place import Place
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
        """Such as `npm ci`. The command's own text may hold a secret."""
        call = self.command.plan.calls[0]
        request = call.request
        return f"{call.runner.name} {request.built_in or request.script or request.verb}"


def trail(fault: Fault, label: str) -> tuple[Place, ...]:
    """From the hook to the program that fails."""
    run = fault.run
    return (*calls_leading_to(run.step), place_in(run.step, run.program.span, label)) if run else ()


def _cause(fault: Fault | None) -> tuple[str, ...] | None:
    if fault is None:
        return None
    hook = fault.hook
    return fault.kind, fault.name, *((hook.package.directory, hook.script) if hook else ())


def fault_in_clone(subject: Subject, verb: str, kind: str) -> tuple[Fault, Fact] | None:
    """What fails one of the package's hooks on `verb`, under every release that may be in use."""
    package = subject.package
    request, start, runner = subject.facts.command_for(verb, package)

    def fault_under(manager: Manager) -> Fault | None:
        own = manager if runner is subject.manager else runner
        return plan_in_clone(subject.facts, request, start, own, [package])[1]

    fault = fault_under(subject.manager)
    if not (fault and fault.kind == kind and fault.hook and fault.hook.package is package):
        return None
    fact = _across_releases(subject.facts, lambda each: _cause(fault_under(each)) == _cause(fault))
    return fault, fact


def _across_releases(facts: Facts, holds: Callable[[Manager], bool]) -> Fact:
    is_plausible = all(map(holds, facts.installer.plausible))
    return facts.installer.fact_that(holds) if is_plausible else Fact(Strength.UNKNOWN)


def hook_failures(subject: Subject, kind: str) -> list[Failure]:
    """Of the package's hooks: the first in each pipeline file for each cause."""
    facts, directory = subject.facts, subject.package.directory
    walked, found = facts.remember(_first_failures, kind)
    root = facts.project.root or subject.package
    if facts.project.files.changed and not (subject.package in walked and root in walked):
        # After a fix, a walk with this package alone tells cheaply if the whole is worth a look.
        pipelines = pipelines_that_may_lack(facts, kind)
        plans = (plan_pipeline(facts, each, focus=subject.package) for each in pipelines)
        if not any(command.fault for plan in plans for command in plan.commands):
            return []
        found = failures(facts, kind)
    return [each for each in found.get(directory, []) if each.fault.kind == kind]


def _first_failures(facts: Facts, kind: str) -> tuple[set[Package], dict[str, list[Failure]]]:
    """They hold for a package until a fix replaces its manifest, or the root's."""
    return set(facts.project.walked_packages()), failures(facts, kind)


def failures(facts: Facts, kind: str) -> dict[str, list[Failure]]:
    """By the folder of the hook's package, which is empty where no hook is at fault."""
    return facts.remember_until_changed(_failures, kind)


def _failures(facts: Facts, kind: str) -> dict[str, list[Failure]]:
    first: dict[object, Failure] = {}
    every = [f for each in pipelines_that_may_lack(facts, kind) for f in _failures_in(facts, each)]
    for each in sorted(every, key=lambda each: each.command.is_conditional):
        first.setdefault((each.command.place().document.path, _cause(each.fault)), each)
    found: dict[str, list[Failure]] = {}
    for each in first.values():
        hook = each.fault.hook
        found.setdefault(hook.package.directory if hook else "", []).append(each)
    return found


def _failures_in(facts: Facts, pipeline: Pipeline) -> Iterator[Failure]:
    for command in plan_pipeline(facts, pipeline).commands:
        if command.fault is None or command.is_tolerated or not command.plan.calls:
            continue
        # `if [ -f yarn.lock ]; then yarn; else npm ci; fi` takes the project's own manager.
        is_own = command.plan.calls[0].runner.name == facts.installer.manager.name
        if is_own or not command.is_conditional:
            yield Failure(pipeline, command, command.fault)


def facts_behind(subject: Subject, failure: Failure) -> tuple[Fact, ...]:
    """The release of the manager, and the folder that an image is built from."""
    facts, pipeline = subject.facts, failure.pipeline
    runner = failure.command.plan.calls[0].runner

    def holds(manager: Manager) -> bool:
        if manager.name != runner.name or repr(manager) == repr(runner):
            return True
        commands = plan_pipeline(facts.under(manager), pipeline).commands
        return any(_cause(each.fault) == _cause(failure.fault) for each in commands)

    own, possible = release_set_up(pipeline, runner.name), facts.installer.possible
    if own is None:
        # npm 6 comes only with releases of Node.js that a pipeline would have to name.
        release = _across_releases(facts, lambda each: each.id == "npm@6" or holds(each))
    else:  # where the project pins another release, either may be the one that runs
        is_shown = all(map(holds, (own, *possible) if len(possible) == 1 else (own,)))
        release = Fact(Strength.SHOWN if is_shown else Strength.UNKNOWN)
    return release, *context_facts(subject, pipeline)


def context_facts(subject: Subject, pipeline: Pipeline) -> tuple[Fact, ...]:
    if not (isinstance(pipeline, Stage) and pipeline.is_context_assumed and pipeline.context):
        return ()
    folder = relative(subject.facts.project.directory, pipeline.context)
    named = "the project's root" if folder == "." else folder
    remedy = "a compose file or a workflow that builds the image settles its context"
    return (Fact(Strength.LIKELY, (), f"the image is built from {named}", remedy),)
