"""Say what lclint could not check, as text and as plain data."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from lclint.project.paths import relative
from lclint.project.secrets import masked
from lclint.report.styled import Styled

if TYPE_CHECKING:
    from lclint.facts.unchecked import Unchecked


def unchecked_lines(places: Sequence["Unchecked"], cwd: str) -> Styled:
    """List each place with its reason. Jobs that share a step share its line."""
    out = Styled()
    for (path, line, reason), jobs in by_place(places).items():
        where = relative(cwd, path) + (f":{line}" if line else "")
        names = f" ({masked(', '.join(jobs))})" if jobs else ""
        out.line(f"  {where}", (names, "dim"), f": {reason}", hang=4)
    return out


def by_place(places: Iterable["Unchecked"]) -> dict[tuple[str, int | None, str], list[str]]:
    """Map each place and reason to the names of the jobs that it is in."""
    jobs: dict[tuple[str, int | None, str], list[str]] = {}
    for each in places:
        names = jobs.setdefault((each.path, each.line, each.reason), [])
        if each.job and each.job not in names:
            names.append(each.job)
    return jobs
