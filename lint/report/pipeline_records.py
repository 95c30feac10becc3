"""The plan of a workflow or Dockerfile as plain data."""

from lclint.explanation.pipeline_steps import Entry
from lclint.explanation.pipelines import PipelineExplanation, PlannedJob
from lclint.plan import trace
from lclint.project.project import Project
from lclint.project.secrets import masked
from lclint.report import plan_records
from lclint.report.plan_records import Job, JobStep, Plan
from lclint.report.records import locate


def pipeline_record(explanation: PipelineExplanation, cwd: str, *, with_env: bool = False) -> Plan:
    env_in = explanation.facts.project if with_env else None
    jobs = tuple(_job(each, cwd, env_in) for each in explanation.jobs)
    steps = [step for job in jobs for step in job.steps]
    failures = (job.failure for job in explanation.jobs)
    failed = next((e.command.plan for e in failures if e and e.command), trace.Plan())
    return Plan(
        manager=explanation.manager.id,
        manager_version=explanation.manager.release,
        runner=explanation.manager.id,
        evidence=explanation.file,
        outcome=failed.outcome,
        failure=failed.failure or None,
        cycle=plan_records.cycle_of(failed),
        cut_off=next(filter(None, (plan.cut_off for plan in _plans(explanation))), None),
        steps=tuple(script for step in steps for script in step.scripts),
        skipped=tuple(skip for step in steps for skip in step.skipped),
        dependencies=(),
        manager_actions=tuple(action for step in steps for action in step.manager_actions),
        notes=tuple(explanation.notes),
        jobs=jobs,
    )


def _plans(explanation: PipelineExplanation) -> list[trace.Plan]:
    return [e.command.plan for job in explanation.jobs for e in job.entries if e.command]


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


def _step(entry: Entry, cwd: str, env_in: Project | None) -> JobStep:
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
        scripts=plan_records.step_records(plan, cwd, env_in),
        skipped=tuple(plan_records.skip_record(each, cwd) for each in entry.skipped),
        manager_actions=plan_records.actions_of(plan),
    )
