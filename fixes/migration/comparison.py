"""What each command does before and after a migration."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from lclint.engine.work import LIFECYCLE_ENTRIES, Entry, Task, plan_entry, task_of
from lclint.facts.project_facts import Facts
from lclint.fixes.migration.call_sites import is_starter
from lclint.fixes.migration.context import Migration, Note, script_place
from lclint.plan.lifecycle import hook_pairs, lifecycle_hooks
from lclint.plan.trace import Outcome, Plan, Run
from lclint.project.detection import MANAGER_NAMES
from lclint.project.package import Package
from lclint.project.project import Project
from lclint.shell.actions import Request
from lclint.shell.tools import Effect
from lclint.structs import Struct, replace


class Work(Struct, frozen=True):
    task: Task
    hook: str  # the outermost script that leads to it
    package: str  # the folder of the package whose script holds it
    wave: tuple[int, int] | None  # work of different packages that shares it may overlap
    is_ordered_by_tool: bool  # a task runner orders the packages, whichever manager it calls


class Course(Struct, frozen=True):
    """What one command does."""

    scripts: tuple[str, ...]
    work: tuple[Work, ...]
    outcome: Outcome


class Compared(NamedTuple):
    package: str
    entry: Entry
    before: Course
    after: Course


def courses_of(facts: Facts) -> dict[tuple[Package, Entry], Course]:
    return {
        (package, entry): _course(facts, package, entry)
        for package in facts.project.packages()
        for entry in _entries_of(facts, package)
    }


def compare_scripts(
    migration: Migration, before: dict[tuple[Package, Entry], Course]
) -> list[Compared]:
    """Lists what is lost, and returns the commands whose scripts differ."""
    compared = []
    for (package, entry), was in before.items():
        script = migration.renames.get((package.directory, entry.script), entry.script)
        now = _course(migration.target, migration.now(package), replace(entry, script=script))
        if lost := difference(migration, was, now):
            kept = {each.hook for each in now.work}
            hook = script or next((each.hook for each in was.work if each.hook not in kept), "")
            place = script_place(package, hook)
            migration.not_kept.append(Note(f"{package.name}: `{entry}` {lost}", place))
        if was.scripts != now.scripts:
            compared.append(Compared(package.name, entry, was, now))
    return compared


def work_in(runs: Iterable[Run]) -> tuple[Work, ...]:
    return tuple(
        Work(
            _task(run),
            run.step.outermost.script,
            run.step.package.directory,
            run.step.wave,
            any(
                step.call.request.selection and step.call.request.runner not in MANAGER_NAMES
                for step in run.step.chain()
                if step.call and step.depth
            ),
        )
        for run in runs
        if not run.program.is_wrapper and run.program.name != "only-allow"
    )


def _task(run: Run) -> Task:
    """Without the commands among its arguments, which the migration may have rewritten."""
    directory, words = task_of(run)
    if is_starter(run.program):
        return Task(directory, words[:1])
    return Task(directory, tuple("$(...)" if "$(" in w or "`" in w else w for w in words))


def difference(migration: Migration, before: Course, after: Course) -> str:
    """The end of a sentence about a command, or nothing where it does the same."""
    manager = migration.new.label
    if after.outcome != before.outcome == "ok":
        return f"{after.outcome} under {manager}"
    old, new = ([each.task for each in side.work] for side in (before, after))
    if old == new or before.outcome != "ok":
        return ""
    parts = []
    for words, own, surplus in (
        ("no longer runs %s", before, Counter(old) - Counter(new)),
        ("now also runs %s", after, Counter(new) - Counter(old)),
    ):
        hooks = {w.hook: " ".join(w.task.words) for w in reversed(own.work) if w.task in surplus}
        if hooks:
            listed = ", ".join(f"`{hook}` ({text})" for hook, text in reversed(hooks.items()))
            parts.append(words % listed)
    if parts:
        return f"{'; it '.join(parts)} under {manager}"
    if _breaks_order(migration.project, before.work, after.work):
        return f"does the same work in another order under {manager}"
    return ""


def _breaks_order(project: Project, before: tuple[Work, ...], after: tuple[Work, ...]) -> bool:
    """Only the order within a package counts, and that of a workspace and those that it needs."""
    positions: dict[Task, list[int]] = {}
    for index, work in reversed(list(enumerate(after))):
        positions.setdefault(work.task, []).append(index)
    last: dict[str, tuple[Work, int]] = {}  # each package's latest work, and where that is now
    for work in before:
        position = positions[work.task].pop()
        package = project.files.package(work.package)
        needed = project.siblings_needed_by(package) if package else []
        for folder in (work.package, *(each.directory for each in needed)):
            earlier, its_position = last.get(folder, (work, -1))
            is_free = folder != work.package and (
                work.is_ordered_by_tool or (work.wave is not None and work.wave == earlier.wave)
            )
            if its_position > position and not is_free:
                return True
        last[work.package] = work, position
    return False


def _entries_of(facts: Facts, package: Package) -> list[Entry]:
    lifecycle = [e for e in LIFECYCLE_ENTRIES if e.verb != "publish" or not package.is_private]
    # Nobody runs `prepare` by name to see its hooks; the command that fires it is compared instead.
    pairs = hook_pairs(package.scripts)
    hooks = {*lifecycle_hooks(), *(pair.hook for pair in pairs)}
    calling = (
        name for name, text in package.scripts.items() if facts.planner.may_call_scripts(text)
    )
    may_differ = {*calling, *(pair.script for pair in pairs), "restart"} - hooks
    return [*lifecycle, *(Entry("run", name) for name in package.scripts if name in may_differ)]


def _course(facts: Facts, package: Package, entry: Entry) -> Course:
    plan = _plan(facts, package, entry)
    runs = (
        run
        for run in plan.runs
        if run.step.outermost.package is package
        and (
            entry.verb in ("install", "run")
            or facts.planner.tools.effect(run.program) is not Effect.GIT_HOOKS
        )
    )
    scripts = (step.script for step in plan.steps if not step.depth and step.package is package)
    return Course(tuple(scripts), work_in(runs), plan.outcome)


def _plan(facts: Facts, package: Package, entry: Entry) -> Plan:
    if entry.script and package is facts.project.root:  # where the order of a fan-out shows
        return facts.planner.plan(Request("run", entry.script), package)
    return plan_entry(facts, package, entry)
