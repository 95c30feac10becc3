"""A plan as plain data: the shape of the JSON output and of the Python API."""

from dataclasses import dataclass
from typing import Literal

from lclint.explanation.answer import Explanation
from lclint.explanation.environment import environment
from lclint.plan import trace
from lclint.plan.schedule import Skip
from lclint.project.files import relative


@dataclass(frozen=True, slots=True, kw_only=True)
class Step:
    package: str
    script: str
    command: str
    depth: int
    reason: str
    path: str
    conditional: bool
    # Steps of different packages that share a number may run at once.
    concurrent_group: int | None
    env: dict[str, str | None] | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Skipped:
    package: str
    script: str
    reason: str
    path: str
    # On a cache hit: whether its work is not restored. None where unknown, or with no cache hit.
    work_lost: bool | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Dependency:
    name: str
    version: str
    # The install scripts' commands; None where they cannot be known offline.
    scripts: dict[str, str] | None
    # From a workspace down to the dependency's own dependant.
    chain: tuple[str, ...]
    change: Literal["new", "shared", "removed"]
    # Whether its install scripts run; None where that cannot be known offline.
    runs: bool | None
    reason: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Plan:
    manager: str
    manager_version: str
    runner: str
    evidence: str | None
    outcome: trace.Outcome
    failure: str | None
    cycle: tuple[str, ...]
    cut_off: str | None
    steps: tuple[Step, ...]
    skipped: tuple[Skipped, ...]
    dependencies: tuple[Dependency, ...]
    manager_actions: tuple[str, ...]
    notes: tuple[str, ...]


def plan_record(explanation: Explanation, cwd: str, *, with_env: bool = False) -> Plan:
    plan, groups = explanation.plan, concurrent_groups(explanation.plan)
    project = explanation.facts.project
    return Plan(
        manager=explanation.manager.id,
        manager_version=explanation.manager.release,
        runner=explanation.runner.id,
        evidence=explanation.evidence or None,
        outcome=plan.outcome,
        failure=plan.failure or None,
        cycle=tuple(step.script for step in plan.cycles[-1].steps)
        if plan.outcome == "loops"
        else (),
        cut_off=plan.cut_off or None,
        steps=tuple(
            Step(
                package=step.package.name,
                script=step.script,
                command=step.command,
                depth=step.depth,
                reason=step.reason,
                path=relative(cwd, step.package.document.path),
                conditional=step.is_conditional,
                concurrent_group=groups.get(step.wave),
                env=environment(step, project, cwd) if with_env else None,
            )
            for step in plan.steps
        ),
        skipped=tuple(_skipped(explanation, skip, cwd) for skip in explanation.skipped),
        dependencies=tuple(
            Dependency(
                name=each.locked.name,
                version=each.locked.version,
                scripts=each.scripts,
                chain=each.chain,
                change=each.change,
                runs=each.verdict.runs,
                reason=each.verdict.reason,
            )
            for each in explanation.dependencies
        ),
        manager_actions=tuple(
            e.milestone.text for e in plan.timeline if isinstance(e, trace.ManagerWork)
        ),
        notes=tuple(explanation.notes),
    )


def concurrent_groups(plan: trace.Plan) -> dict[tuple[int, int] | None, int]:
    """A number from 1 for each wave that more than one package takes part in."""
    packages: dict[tuple[int, int] | None, set[str]] = {}
    for step in plan.steps:
        if step.wave and (step.parent is None or step.parent.wave != step.wave):
            packages.setdefault(step.wave, set()).add(step.package.directory)
    shared = (wave for wave, folders in packages.items() if len(folders) > 1)
    return {wave: number for number, wave in enumerate(shared, 1)}


def _skipped(explanation: Explanation, skip: Skip, cwd: str) -> Skipped:
    return Skipped(
        package=skip.package.name,
        script=skip.script,
        reason=skip.reason,
        path=relative(cwd, skip.package.document.path),
        work_lost=explanation.lost.get((skip.package.directory, skip.script)),
    )
