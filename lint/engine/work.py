"""The work that a command does: its programs in order, whichever scripts they stand in."""

from typing import NamedTuple

from lclint.facts.project_facts import Facts
from lclint.plan.trace import Plan, Run
from lclint.project.package import Package
from lclint.shell.actions import Request
from lclint.structs import Struct


class Task(NamedTuple):
    directory: str | None
    words: tuple[str, ...]


class Entry(Struct, frozen=True):
    """A command that someone may run for a package."""

    verb: str
    script: str = ""

    def __str__(self) -> str:
        return f"{self.verb} {self.script}".strip()


LIFECYCLE_ENTRIES = tuple(Entry(verb) for verb in ("install", "pack", "publish", "version"))


def task_of(run: Run) -> Task:
    return Task(run.directory, (run.program.name, *run.program.arguments))


def work_of(plan: Plan) -> list[Task]:
    return [task_of(run) for run in plan.runs if not run.program.is_wrapper]


def plan_entry(facts: Facts, package: Package, entry: Entry) -> Plan:
    if entry.script:
        return facts.planner.plan(Request(entry.verb, entry.script), package, focus=[package])
    request, where, runner = facts.command_for(entry.verb, package)
    return facts.planner.plan(request, where, runner, focus=[package])


def holds_in_order(part: list[Task], whole: list[Task]) -> bool:
    remaining = iter(whole)
    return all(task in remaining for task in part)
