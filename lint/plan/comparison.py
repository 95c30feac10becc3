"""Compare plans by the programs that run, whichever scripts hold them."""

from collections import Counter
from collections.abc import Container, Hashable, Sequence
from typing import NamedTuple, TypeVar

from lclint.grouping import grouped
from lclint.plan.trace import Outcome, Plan, Run, Step
from lclint.project.detection import MANAGER_NAMES
from lclint.project.project import Project
from lclint.structs import Struct

Item = TypeVar("Item", bound=Hashable)


class ProgramRun(NamedTuple):
    """A program with its arguments, and the folder that it runs in."""

    directory: str | None
    words: tuple[str, ...]


class Work(NamedTuple):
    task: ProgramRun
    run: Run

    @property
    def hook(self) -> str:
        """Return the outermost script that leads to it."""
        return self.run.step.outermost.script


class Behaviour(Struct, frozen=True):
    """What one command does."""

    work: tuple[Work, ...]
    outcome: Outcome

    @classmethod
    def of(cls, plan: Plan, *, without: Container[ProgramRun] = ()) -> "Behaviour":
        work = (Work(task_of(run), run) for run in plan.runs if not run.program.is_wrapper)
        return cls(tuple(each for each in work if each.task not in without), plan.outcome)


class Difference(Struct, frozen=True):
    breaks: bool  # it worked before, and now fails or loops
    lost: tuple[Work, ...]
    gained: tuple[Work, ...]
    is_reordered: bool  # the same work runs in an order that may matter

    @property
    def changes_work(self) -> bool:
        return bool(self.lost or self.gained or self.is_reordered)


def compare(project: Project, before: Behaviour, after: Behaviour) -> Difference:
    breaks = before.outcome == "ok" != after.outcome
    old, new = ([each.task for each in side.work] for side in (before, after))
    if old == new:
        return Difference(breaks, (), (), False)
    fewer, more = _surplus(old, new), _surplus(new, old)
    lost = tuple(each for each in before.work if each.task in fewer)
    gained = tuple(each for each in after.work if each.task in more)
    is_reordered = not (lost or gained) and _breaks_order(project, before.work, after.work)
    return Difference(breaks, lost, gained, is_reordered)


def differing(orders: Sequence[Sequence[Item]]) -> set[Item]:
    """Return the items that some order has less often, or at another place among the others."""
    from difflib import SequenceMatcher

    found = {each for one in orders for other in orders for each in _surplus(one, other)}
    first, *others = ([each for each in order if each not in found] for order in orders)
    for other in others:
        for kind, start, end, _, _ in SequenceMatcher(None, first, other).get_opcodes():
            found.update(first[start:end] if kind != "equal" else ())
    return found


def task_of(run: Run) -> ProgramRun:
    return ProgramRun(run.directory, (run.program.name, *run.program.arguments))


def work_of(plan: Plan) -> list[ProgramRun]:
    return [task_of(run) for run in plan.runs if not run.program.is_wrapper]


def holds_in_order(part: list[ProgramRun], whole: list[ProgramRun]) -> bool:
    remaining = iter(whole)
    return all(task in remaining for task in part)


def _surplus(items: Sequence[Item], others: Sequence[Item]) -> Counter[Item]:
    return Counter(items) - Counter(others)


def _breaks_order(project: Project, before: tuple[Work, ...], after: tuple[Work, ...]) -> bool:
    """True if the order changes within a package, or between a workspace and one that it needs."""
    positions = grouped((work.task, index) for index, work in reversed(list(enumerate(after))))
    last: dict[str, tuple[Step, int]] = {}  # each package's latest step, and where its work is now
    for task, run in before:
        position, step = positions[task].pop(), run.step
        for package in (step.package, *project.siblings_needed_by(step.package)):
            earlier, its_position = last.get(package.directory, (step, -1))
            overlaps = step.wave is not None and step.wave == earlier.wave
            is_free = package is not step.package and (overlaps or _is_ordered_by_tool(step))
            if its_position > position and not is_free:
                return True
        last[step.package.directory] = step, position
    return False


def _is_ordered_by_tool(step: Step) -> bool:
    """True if a task runner orders the packages, whichever manager it calls."""
    requests = (each.call.request for each in step.chain() if each.call and each.depth)
    return any(each.selection and each.runner not in MANAGER_NAMES for each in requests)
