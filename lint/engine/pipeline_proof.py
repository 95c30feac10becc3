"""Prove a fix on the pipelines that run the package."""

from functools import partial

from lclint.engine.problem import NoFixError
from lclint.facts.pipelines import pipeline_plans, pipeline_walker, project_pipelines
from lclint.facts.project_facts import Facts
from lclint.plan.comparison import Behaviour, ProgramRun, compare
from lclint.plan.lifecycle import lifecycle_hooks
from lclint.plan.pipeline.plans import CommandPlan
from lclint.plan.schedule import present
from lclint.plan.trace import Step
from lclint.project.package import Package
from lclint.shell.actions import SCRIPT_VERBS
from lclint.structs import Struct


class _Uses(Struct, frozen=True):
    """The places where a project's pipelines use its packages."""

    firing_hooks: list[int]
    # By folder and script, those that run it with arguments, with scripts off or by another runner.
    running_unusually: dict[tuple[str, str], list[int]]


class PipelineProof:
    """Make it before the fix stands in. `affected` are the scripts that the fix may change."""

    def __init__(self, facts: Facts, package: Package, affected: set[str]) -> None:
        self._facts = facts
        self._directory = package.directory
        uses = facts.remember(_uses)
        found = [i for s in affected for i in uses.running_unusually.get((self._directory, s), ())]
        found += [] if affected.isdisjoint(lifecycle_hooks()) else uses.firing_hooks
        self._indexes = sorted(set(found))
        self._before = self._commands()

    def objection(self, free: set[ProgramRun]) -> str:
        """Return why the fix harms a pipeline. `free` is the work that it means to move."""
        project = self._facts.project
        for old, new in zip(self._before, self._commands(), strict=False):
            for before, after in zip(old, new, strict=False):
                where = partial(after.place().location, project.directory)
                if after.fails and not before.fails:
                    return f"{where()} would fail"
                sides = (Behaviour.of(each.plan, without=free) for each in (before, after))
                are_ok = before.plan.outcome == after.plan.outcome == "ok"
                if are_ok and compare(project, *sides).changes_work:
                    return f"it would change what {where()} does"
        return ""

    def _commands(self) -> list[list[CommandPlan]]:
        if not self._indexes:
            return []
        focus = tuple(present(self._facts.project.files.package(self._directory)))
        walker, pipelines = pipeline_walker(self._facts, focus), project_pipelines(self._facts)
        return [walker.walk(each).commands for i in self._indexes for each in pipelines[i : i + 1]]


def job_behaviours(facts: Facts, name: str) -> list[Behaviour]:
    """Return what each job of that name does as a whole, whichever of its commands does it."""
    found = []
    for job in (each for each in pipeline_plans(facts) if each.pipeline.name == name):
        if any(each.plan.cut_off for each in job.commands):
            raise NoFixError("the job's plan is too large to compare")
        work = tuple(each for c in job.commands for each in Behaviour.of(c.plan).work)
        found.append(Behaviour(work, "fails" if any(c.fails for c in job.commands) else "ok"))
    return found


def _uses(facts: Facts) -> _Uses:
    """Index the pipelines. A plain call does what the script does by hand, which is proved."""
    uses, seen = _Uses([], {}), set[object]()
    for index, plan in enumerate(pipeline_plans(facts)):
        for command in plan.commands:
            line = command.command.step.place, command.command.text
            for step in (each for each in command.plan.steps if _is_unusual(facts, each)):
                key = step.package.directory, step.script
                # The variants of a matrix mostly start a script in the same way.
                if (way := (line, key, step.command, step.runner, step.scripts_off)) not in seen:
                    seen.add(way)
                    uses.running_unusually.setdefault(key, []).append(index)
        # Jobs that install in the same state and environment share a plan, so one is proof enough.
        firing = tuple(
            id(each.plan)
            for each in plan.commands
            if any(
                invocation.request.verb not in SCRIPT_VERBS
                for _, invocation in each.plan.invocations
            )
        )
        if firing and firing not in seen:
            seen.add(firing)
            uses.firing_hooks.append(index)
    return uses


def _is_unusual(facts: Facts, step: Step) -> bool:
    has_arguments = step.command != step.package.scripts.get(step.script)
    return bool(step.scripts_off or has_arguments) or step.runner.name != facts.planner.manager.name
