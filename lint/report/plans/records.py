"""Write a plan as plain data: the shape of the JSON output and of the Python API."""

from dataclasses import dataclass
from typing import Literal

from lclint.explanation.answer import Explanation
from lclint.explanation.environment import environment
from lclint.explanation.pipelines import PipelineExplanation, PlannedJob, ShownStep
from lclint.plan import trace
from lclint.plan.schedule import Skip
from lclint.project.paths import relative
from lclint.project.project import Project
from lclint.project.secrets import masked
from lclint.report.findings.records import Unchecked, locate, unchecked_records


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
class JobStep:
    command: str
    path: str
    line: int
    condition: str | None
    package: str | None  # in whose folder it runs; None if it fires no hooks
    # The state before it.
    installed: Literal["nothing", "production", "all", "unknown"]
    copied: tuple[str, ...] | None  # None for a whole checkout
    built: tuple[str, ...]
    outcome: trace.Outcome
    failure: str | None
    ends_job: bool  # its failure is certain, and nothing catches it
    scripts: tuple[Step, ...]
    skipped: tuple[Skipped, ...]
    manager_actions: tuple[str, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Job:
    """A job of a workflow, or a stage of a Dockerfile."""

    name: str
    variant: str | None
    path: str
    line: int
    base: str | None  # the image or stage that it starts from
    needs: tuple[str, ...]
    condition: str | None
    outcome: trace.Outcome
    steps: tuple[JobStep, ...]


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
    jobs: tuple[Job, ...] = ()
    unchecked: tuple[Unchecked, ...] = ()


def plan_record(explanation: Explanation, cwd: str, *, with_env: bool = False) -> Plan:
    plan, lost = explanation.plan, explanation.lost
    return Plan(
        manager=explanation.manager.id,
        manager_version=explanation.manager.version_text,
        runner=explanation.runner.id,
        evidence=explanation.evidence or None,
        outcome=plan.outcome,
        failure=plan.failure or None,
        cycle=plan.loop,
        cut_off=plan.cut_off or None,
        steps=_step_records(plan, cwd, explanation.facts.project if with_env else None),
        skipped=tuple(
            _skip_record(each, cwd, lost.get((each.package.directory, each.script)))
            for each in explanation.skipped
        ),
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
        manager_actions=_actions_of(plan),
        notes=tuple(explanation.notes),
    )


def _step_records(plan: trace.Plan, cwd: str, env_in: Project | None) -> tuple[Step, ...]:
    """Return the steps' records, with their variables in the project `env_in` if given."""
    groups = concurrent_groups(plan)
    return tuple(
        Step(
            package=step.package.name,
            script=step.script,
            command=step.command,
            depth=step.depth,
            reason=step.reason,
            path=relative(cwd, step.package.document.path),
            conditional=step.is_conditional,
            concurrent_group=groups.get(step.wave),
            env=environment(step, env_in, cwd) if env_in else None,
        )
        for step in plan.steps
    )


def _actions_of(plan: trace.Plan) -> tuple[str, ...]:
    return tuple(e.text for e in plan.timeline if isinstance(e, trace.ManagerWork))


def concurrent_groups(plan: trace.Plan) -> dict[tuple[int, int] | None, int]:
    """Return a number from 1 for each wave that more than one package takes part in."""
    packages: dict[tuple[int, int] | None, set[str]] = {}
    for step in plan.steps:
        if step.wave and (step.parent is None or step.parent.wave != step.wave):
            packages.setdefault(step.wave, set()).add(step.package.directory)
    shared = (wave for wave, folders in packages.items() if len(folders) > 1)
    return {wave: number for number, wave in enumerate(shared, 1)}


def _skip_record(skip: Skip, cwd: str, work_lost: bool | None = None) -> Skipped:
    return Skipped(
        package=skip.package.name,
        script=skip.script,
        reason=skip.reason,
        path=relative(cwd, skip.package.document.path),
        work_lost=work_lost,
    )


def pipeline_record(explanation: PipelineExplanation, cwd: str, *, with_env: bool = False) -> Plan:
    env_in = explanation.facts.project if with_env else None
    jobs = tuple(_job(each, cwd, env_in) for each in explanation.jobs)
    steps = [step for job in jobs for step in job.steps]
    failures = (job.failure for job in explanation.jobs)
    failed = next((e.command.plan for e in failures if e and e.command), trace.Plan())
    plans = (e.command.plan for job in explanation.jobs for e in job.entries if e.command)
    return Plan(
        manager=explanation.manager.id,
        manager_version=explanation.manager.version_text,
        runner=explanation.manager.id,
        evidence=explanation.file,
        outcome=failed.outcome,
        failure=failed.failure or None,
        cycle=failed.loop,
        cut_off=next(filter(None, (plan.cut_off for plan in plans)), None),
        steps=tuple(script for step in steps for script in step.scripts),
        skipped=tuple(skip for step in steps for skip in step.skipped),
        dependencies=(),
        manager_actions=tuple(action for step in steps for action in step.manager_actions),
        notes=tuple(explanation.notes),
        jobs=jobs,
        unchecked=unchecked_records(explanation.unchecked, cwd),
    )


def _job(job: PlannedJob, cwd: str, env_in: Project | None) -> Job:
    pipeline, failure = job.pipeline, job.failure
    where = locate(pipeline.place, cwd)
    return Job(
        name=masked(pipeline.name),
        variant=masked(pipeline.variant) or None,
        path=where.path,
        line=where.line,
        base=masked(pipeline.parent.name if pipeline.parent else pipeline.image) or None,
        needs=pipeline.needs,
        condition=masked(pipeline.condition) or None,
        outcome=failure.command.plan.outcome if failure and failure.command else "ok",
        steps=tuple(_step(each, cwd, env_in) for each in job.entries),
    )


def _step(entry: ShownStep, cwd: str, env_in: Project | None) -> JobStep:
    command, state, where = entry.command, entry.state, locate(entry.place, cwd)
    plan = command.plan if command else trace.Plan()
    return JobStep(
        command=entry.text,
        path=where.path,
        line=where.line,
        condition=entry.condition or None,
        package=command.package.name if command else None,
        installed=entry.installed,
        copied=None if state.copied is None else tuple(map(masked, state.copied)),
        built=state.built,
        outcome=plan.outcome,
        failure=plan.failure or None,
        ends_job=command is not None and command.fails,
        scripts=_step_records(plan, cwd, env_in),
        skipped=tuple(_skip_record(each, cwd) for each in entry.skipped),
        manager_actions=_actions_of(plan),
    )
