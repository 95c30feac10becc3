"""What each command does before and after a migration."""

from collections import Counter
from typing import NamedTuple

from lclint.engine.work import LIFECYCLE_ENTRIES, Entry, Task, plan_entry, task_of
from lclint.facts.project_facts import Facts
from lclint.plan.lifecycle import hook_pairs, lifecycle_hooks
from lclint.plan.trace import Outcome, Plan
from lclint.project.package import Package
from lclint.shell.actions import Request
from lclint.shell.tools import Effect


class Course(NamedTuple):
    """What one command does in one package."""

    scripts: tuple[str, ...]
    work: tuple[tuple[Task, str], ...]  # each with the hook that it comes from
    outcome: Outcome


def entries_of(facts: Facts, package: Package) -> list[Entry]:
    lifecycle = [e for e in LIFECYCLE_ENTRIES if e.verb != "publish" or not package.is_private]
    # Nobody runs `prepare` by name to see its hooks; the command that fires it is compared instead.
    pairs = hook_pairs(package.scripts)
    hooks = {*lifecycle_hooks(), *(pair.hook for pair in pairs)}
    calling = (
        name for name, text in package.scripts.items() if facts.planner.may_call_scripts(text)
    )
    may_differ = {*calling, *(pair.script for pair in pairs), "restart"} - hooks
    return [*lifecycle, *(Entry("run", name) for name in package.scripts if name in may_differ)]


def course(facts: Facts, package: Package, entry: Entry) -> Course:
    plan = _plan(facts, package, entry)
    runs = [
        run
        for run in plan.runs
        if run.step.outermost.package is package
        and not run.program.is_wrapper
        and (
            entry.verb in ("install", "run")
            or facts.planner.tools.effect(run.program) is not Effect.GIT_HOOKS
        )
    ]
    return Course(
        tuple(step.script for step in plan.steps if not step.depth and step.package is package),
        tuple((task_of(run), run.step.outermost.script) for run in runs),
        plan.outcome,
    )


def difference(before: Course, after: Course, manager: str) -> str:
    """The end of a sentence about a command, or nothing where it does the same."""
    if after.outcome != before.outcome == "ok":
        return f"{after.outcome} under {manager}"
    old, new = ([task for task, _ in each.work] for each in (before, after))
    if old == new or before.outcome != "ok":
        return ""
    parts = []
    for words, own, surplus in (
        (f"no longer runs %s: {manager} has no hook for that", before, Counter(old) - Counter(new)),
        ("now also runs %s", after, Counter(new) - Counter(old)),
    ):
        hooks = {hook: " ".join(task.words) for task, hook in reversed(own.work) if task in surplus}
        if hooks:
            parts.append(
                words % ", ".join(f"`{hook}` ({text})" for hook, text in reversed(hooks.items()))
            )
    return "; it ".join(parts) or f"does the same work in another order under {manager}"


def _plan(facts: Facts, package: Package, entry: Entry) -> Plan:
    if entry.script and package is facts.project.root:  # where the order of a fan-out shows
        return facts.planner.plan(Request("run", entry.script), package)
    return plan_entry(facts, package, entry)
