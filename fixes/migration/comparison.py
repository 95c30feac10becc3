"""Compare what each command does before and after a migration."""

from collections.abc import Iterable
from typing import NamedTuple

from lclint.facts.project_facts import Facts
from lclint.facts.user_commands import LIFECYCLE_ENTRIES, UserCommand, plan_user_command
from lclint.fixes.migration.calls.sites import is_starter
from lclint.fixes.migration.context import Migration, Note, script_place
from lclint.fixes.migration.pipelines.steps import PlannedRun, Uses, numbered, runs_by_pipeline
from lclint.plan.comparison import Behaviour, ProgramRun, Work, compare, task_of
from lclint.plan.lifecycle import hook_pairs, lifecycle_hooks
from lclint.plan.trace import Plan, Run
from lclint.project.package import Package
from lclint.project.place import Place
from lclint.shell.actions import Request
from lclint.shell.tools import Effect
from lclint.structs import replace


class Compared(NamedTuple):
    """A command whose scripts differ between the two managers."""

    package: str
    entry: UserCommand
    before: tuple[str, ...]
    after: tuple[str, ...]


class Planned(NamedTuple):
    scripts: tuple[str, ...]
    behaviour: Behaviour


def plans_of(facts: Facts) -> dict[tuple[Package, UserCommand], Planned]:
    return {
        (package, entry): _planned(facts, package, entry)
        for package in facts.project.packages()
        for entry in _entries_of(facts, package)
    }


def compare_scripts(
    migration: Migration, before: dict[tuple[Package, UserCommand], Planned]
) -> list[Compared]:
    """List what is lost, and return the commands whose scripts differ."""
    compared = []
    for (package, entry), was in before.items():
        script = migration.renames.get((package.directory, entry.script), entry.script)
        now = _planned(migration.target, migration.now(package), replace(entry, script=script))
        if lost := difference(migration, was.behaviour, now.behaviour):
            kept = {each.hook for each in now.behaviour.work}
            gone = (each.hook for each in was.behaviour.work if each.hook not in kept)
            hook = script or next(gone, "")
            place = script_place(package, hook)
            migration.not_kept.append(Note(f"{package.name}: `{entry}` {lost}", place))
        if was.scripts != now.scripts:
            compared.append(Compared(package.name, entry, was.scripts, now.scripts))
    return compared


def work_in(runs: Iterable[Run]) -> tuple[Work, ...]:
    """Return the work of the runs, without the guards that name a manager."""
    kept = (run for run in runs if not run.program.is_wrapper and run.program.name != "only-allow")
    return tuple(Work(_task(run), run) for run in kept)


def _task(run: Run) -> ProgramRun:
    """Return the program without the commands among its arguments, which the migration may have
    rewritten.
    """
    directory, words = task_of(run)
    if is_starter(run.program):
        return ProgramRun(directory, words[:1])
    return ProgramRun(directory, tuple("$(...)" if "$(" in w or "`" in w else w for w in words))


def difference(migration: Migration, before: Behaviour, after: Behaviour) -> str:
    """Return the end of a sentence about a command, or nothing if it does the same."""
    manager, found = migration.new.label, compare(migration.project, before, after)
    if found.breaks:
        return f"{after.outcome} under {manager}"
    if before.outcome != "ok":
        return ""
    parts = []
    for words, work in (("no longer runs", found.lost), ("now also runs", found.gained)):
        if hooks := {_cause(each): " ".join(each.task.words) for each in reversed(work)}:
            listed = ", ".join(f"`{hook}` ({text})" for hook, text in reversed(hooks.items()))
            parts.append(f"{words} {listed}")
    if parts:
        return f"{'; it '.join(parts)} under {manager}"
    return f"does the same work in another order under {manager}" if found.is_reordered else ""


def _cause(work: Work) -> str:
    """Return the hook that leads to the work, or else the script that was asked for."""
    hooks = (step.script for step in work.run.step.chain() if not step.is_target)
    return next(hooks, work.hook)


def _entries_of(facts: Facts, package: Package) -> list[UserCommand]:
    lifecycle = [e for e in LIFECYCLE_ENTRIES if e.verb != "publish" or not package.is_private]
    # Nobody runs `prepare` by name to see its hooks; the command that fires it is compared instead.
    pairs = hook_pairs(package.scripts)
    hooks = {*lifecycle_hooks(), *(pair.hook for pair in pairs)}
    calling = (
        name for name, text in package.scripts.items() if facts.planner.may_call_scripts(text)
    )
    may_differ = {*calling, *(pair.script for pair in pairs), "restart"} - hooks
    return [
        *lifecycle,
        *(UserCommand("run", name) for name in package.scripts if name in may_differ),
    ]


def _planned(facts: Facts, package: Package, entry: UserCommand) -> Planned:
    plan = _plan(facts, package, entry)
    runs = [run for run in plan.runs if run.step.outermost.package is package]
    if entry.verb not in ("install", "run"):
        runs = [r for r in runs if facts.planner.tools.effect(r.program) is not Effect.GIT_HOOKS]
    scripts = (step.script for step in plan.steps if not step.depth and step.package is package)
    return Planned(tuple(scripts), Behaviour(work_in(runs), plan.outcome))


def _plan(facts: Facts, package: Package, entry: UserCommand) -> Plan:
    if entry.script and package is facts.project.root:  # where the order of a fan-out shows
        return facts.planner.plan(Request("run", entry.script), package)
    return plan_user_command(facts, package, entry)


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
        more = f"; so do {', '.join(where for where, _ in others)}" if others else ""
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
