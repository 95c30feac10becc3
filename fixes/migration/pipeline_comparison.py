"""What each step of a pipeline does before and after a switch."""

from lclint.facts.project_facts import Facts
from lclint.fixes.migration.comparison import Course, difference, work_in
from lclint.fixes.migration.context import Migration, Note
from lclint.fixes.migration.pipeline_steps import LocatedRun, located_runs
from lclint.shell.tools import Effect

Steps = list[tuple[LocatedRun, Course | None]]


def courses_in_pipelines(facts: Facts) -> Steps:
    known: dict[tuple[str, str | None], Course | None] = {}
    found = []
    for step in located_runs(facts.project):
        key = step.run.command, step.directory
        if key not in known:
            known[key] = _course(facts, *key)
        found.append((step, known[key]))
    return found


def compare_pipelines(migration: Migration, before: Steps) -> None:
    places: dict[str, list[Note]] = {}
    after = courses_in_pipelines(migration.target)
    for (_, was), (step, now) in zip(before, after, strict=True):
        if was and now and (lost := difference(migration, was, now)):
            places.setdefault(lost, []).append(Note(f"this step {lost}", step.run.place))
        if was and now:
            migration.compared_steps.add(migration.locate(step.run.place))
    for first, *others in places.values():
        count = len({migration.locate(e.place) for e in (first, *others) if e.place}) - 1
        more = f" (and so for {count} more)" * bool(count)
        migration.not_kept.append(first._replace(text=first.text + more))


def _course(facts: Facts, command: str, directory: str | None) -> Course | None:
    project, planner = facts.project, facts.planner
    if directory is None or not (directory == project.directory or project.is_member(directory)):
        return None
    if not planner.may_call_scripts(command):
        return None
    plan = planner.plan_command(command, project.files.package(directory))
    runs = (
        run
        for run in plan.runs
        # The step's own programs stay as they are, and a pipeline needs no git hooks.
        if run.step.script and planner.tools.effect(run.program) is not Effect.GIT_HOOKS
    )
    return Course((), work_in(runs), plan.outcome)
