"""A plan's rows in full."""

from collections.abc import Callable, Iterable, Iterator

from lclint.plan.schedule import UPLOAD
from lclint.plan.trace import ManagerWork, Plan, Step
from lclint.project.package import Package
from lclint.report.plan_records import concurrent_groups
from lclint.report.plan_table import Row

Event = Step | ManagerWork


def every_step(
    plan: Plan, home: Package | None, details: Callable[[Step], Iterable[str]] | None = None
) -> Iterator[Row]:
    """With nothing folded, and each with its reason. `details` gives rows to put below a step."""
    groups, group = concurrent_groups(plan), None
    is_one_package = len({step.package.directory for step in plan.steps}) < 2
    for event in with_work_joined(plan.timeline):
        if isinstance(event, list):
            yield work_row(event, home)
            continue
        if groups.get(event.wave) not in (None, group):
            group = groups[event.wave]
            yield Row("aside", 0, f"· group {group}: its packages may run at once")
        remarks = [event.reason, *["only under a condition"] * event.is_conditional]
        remarks += [f"group {groups[event.wave]}"] if event.wave in groups else []
        title = script_title(event.package, event.script, home if is_one_package else None)
        yield Row("script", event.depth, title, event.command, "; ".join(remarks))
        yield from (
            Row("aside", event.depth + 2, each) for each in (details(event) if details else ())
        )


def script_title(package: Package, script: str, home: Package | None) -> str:
    is_home = home is not None and home.directory == package.directory
    return script if is_home else f"{package.name}#{script}"


def with_work_joined(events: list[Event]) -> Iterator[Step | list[ManagerWork]]:
    """A tarball's packing and upload share a row where no script comes between."""
    pending: list[ManagerWork] = []
    for event in events:
        is_upload = isinstance(event, ManagerWork) and event.milestone.text == UPLOAD.text
        if pending and not (is_upload and event.package is pending[0].package):
            yield pending
            pending = []
        if isinstance(event, Step):
            yield event
        else:
            pending.append(event)
    if pending:
        yield pending


def work_row(work: list[ManagerWork], home: Package | None) -> Row:
    first = work[0]
    whose = f" of {first.package.name}" if first.package and is_away(first, home) else ""
    return Row("aside", first.depth, f"· {first.text}{whose}{', upload it' * (len(work) > 1)}")


def is_away(event: Event, home: Package | None) -> bool:
    package = event.package
    return package is not None and (home is None or package.directory != home.directory)
