"""The part of a fix's proof that plans the pipelines, where they run scripts in their own way."""

from typing import TYPE_CHECKING, NamedTuple

from lclint.engine.work import Task, work_of
from lclint.facts.evidence import Evidence
from lclint.facts.pipeline_choice import pipelines_with_state
from lclint.facts.project_facts import Facts
from lclint.facts.written_commands import written_commands
from lclint.pipelines.model import Pipeline
from lclint.pipelines.repository import pipelines_of
from lclint.plan.lifecycle import lifecycle_hooks
from lclint.plan.trace import Step
from lclint.project.package import Package
from lclint.shell.actions import SCRIPT_VERBS
from lclint.structs import Struct

if TYPE_CHECKING:
    from lclint.plan.pipeline_plan import CommandPlan


class _Address(NamedTuple):
    """It stays the same when a fix edits the file."""

    path: str
    position: int


class _Uses(Struct, frozen=True):
    firing_hooks: list[_Address]
    # By folder and script: run with arguments, with scripts off, or by another runner.
    running_unusually: dict[tuple[str, str], list[_Address]]


class PipelineProof:
    """Made before the fix stands in. `affected` are the package's scripts that it may change."""

    def __init__(self, facts: Facts, package: Package, affected: set[str]) -> None:
        self._facts = facts
        self._directory = package.directory
        uses = facts.remember(_uses)
        found = [a for s in affected for a in uses.running_unusually.get((self._directory, s), ())]
        found += [] if affected.isdisjoint(lifecycle_hooks()) else uses.firing_hooks
        self._before = {address: self._commands(address) for address in sorted(set(found))}

    def objection(self, free: set[Task]) -> str:
        """`free` is the work that the fix means to start, stop or move."""
        for address, commands in self._before.items():
            for before, after in zip(commands, self._commands(address), strict=False):
                where = Evidence("", after.place()).location(self._facts.project.directory)
                if after.fails and not before.fails:
                    return f"{where} would fail"
                old, new = ([t for t in work_of(c.plan) if t not in free] for c in (before, after))
                if old != new and before.plan.outcome == after.plan.outcome == "ok":
                    return f"it would change what {where} does"
        return ""

    def _commands(self, address: _Address) -> "list[CommandPlan]":
        project = self._facts.project
        package = project.files.package(self._directory)
        pipelines = pipelines_of(project).read(address.path)[address.position :][:1]
        return [command for each in pipelines for command in _walked(self._facts, each, package)]


def _walked(facts: Facts, pipeline: Pipeline, focus: Package | None = None) -> "list[CommandPlan]":
    from lclint.facts.pipeline_plans import plan_pipeline

    return plan_pipeline(facts, pipeline, focus=focus).commands


def _uses(facts: Facts) -> _Uses:
    """A plain call does what the script does by hand, which the rest of the proof covers."""
    uses, seen = _Uses([], {}), set()
    for pipeline in pipelines_with_state(facts):
        path = pipeline.document.path
        in_file = pipelines_of(facts.project).read(path)
        if pipeline not in in_file:
            continue
        address = _Address(path, in_file.index(pipeline))
        written = None if pipeline.kind == "dockerfile" else written_commands(facts, pipeline)
        commands = _walked(facts, pipeline) if written is None else written
        for step in (step for command in commands for step in command.plan.steps):
            if _is_unusual(facts, step):
                key = step.package.directory, step.script
                uses.running_unusually.setdefault(key, []).append(address)
        # Most jobs install in the same way, and one of them is proof enough.
        firing = tuple(
            (command.package.directory, command.text)
            for command in commands
            if any(job.request.verb not in SCRIPT_VERBS for _, job in command.plan.jobs)
        )
        kind = address if pipeline.kind == "dockerfile" else firing
        if firing and kind not in seen:
            seen.add(kind)
            uses.firing_hooks.append(address)
    return uses


def _is_unusual(facts: Facts, step: Step) -> bool:
    has_arguments = step.command != step.package.scripts.get(step.script)
    return bool(step.scripts_off or has_arguments) or step.runner.name != facts.planner.manager.name
