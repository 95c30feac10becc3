"""Compare what each step of a pipeline does before and after a switch."""

from lclint.fixes.migration.comparison import difference, work_in
from lclint.fixes.migration.context import Migration, Note
from lclint.fixes.migration.pipelines.steps import PlannedRun, Uses, numbered, runs_by_pipeline
from lclint.plan.comparison import Behaviour
from lclint.project.place import Place
from lclint.shell.tools import Effect


def compare_pipelines(migration: Migration, old_uses: Uses) -> None:
    places: dict[str, dict[str, Place]] = {}
    migration.look_again()
    before = numbered(old_uses, migration.set_up_commands)
    for key, now in numbered(runs_by_pipeline(migration.target), migration.set_up_commands).items():
        was = before.get(key)
        if not (was and was.commands and now.commands):
            continue
        where = migration.locate(now.run.place)
        migration.compared_steps.add(where)
        if lost := difference(migration, _behaviour(migration, was), _behaviour(migration, now)):
            failure = next((f": {each.plan.failure}" for each in now.commands if each.fails), "")
            places.setdefault(lost + failure, {})[where] = now.run.place
    for lost, steps in places.items():
        (_, first), *others = steps.items()
        more = f"; so do {', '.join(where for where, _ in others)}" * bool(others)
        migration.not_kept.append(Note(f"this step {lost}{more}", first))


def _behaviour(migration: Migration, step: PlannedRun) -> Behaviour:
    tools = migration.source.planner.tools
    runs = (
        run
        for command in step.commands
        for run in command.plan.runs
        # The step's own programs stay as they are, and a pipeline needs no git hooks.
        if run.step.script and tools.effect(run.program) is not Effect.GIT_HOOKS
    )
    # Once the scripts are the new manager's, what the old one would make of them tells nothing.
    work = () if migration.was_migrated else work_in(runs)
    failed = next((each.plan for each in step.commands if each.fails), None)
    return Behaviour(work, failed.outcome if failed else "ok")
