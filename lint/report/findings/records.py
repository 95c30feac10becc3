"""Write findings as plain data: the shape of the JSON output and of the Python API."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from lclint.config.rule_set import Severity
from lclint.engine import finding as engine
from lclint.facts import unchecked as facts
from lclint.project.paths import relative
from lclint.project.place import Place
from lclint.project.secrets import masked


@dataclass(frozen=True, slots=True, kw_only=True)
class Location:
    """Lines and columns start at 1. A column counts characters, and the end is exclusive."""

    path: str
    line: int
    column: int
    end_line: int
    end_column: int
    message: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Fix:
    safety: Literal["safe", "unsafe"]
    title: str
    unsafe_because: str | None
    notes: tuple[str, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Finding:
    code: str
    rule: str
    severity: Severity
    message: str
    help: str
    path: str
    line: int
    column: int
    end_line: int
    end_column: int
    package: str
    script: str | None
    related: tuple[Location, ...]
    fix: Fix | None
    no_fix_because: str | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Unchecked:
    """A place at which lclint loses track of a pipeline."""

    path: str
    line: int | None  # None for a whole file
    job: str | None  # or stage
    reason: str


def unchecked_records(places: Iterable[facts.Unchecked], base: str) -> tuple[Unchecked, ...]:
    return tuple(
        Unchecked(
            path=relative(base, each.path),
            line=each.line,
            job=masked(each.job) or None,
            reason=each.reason,
        )
        for each in places
    )


def locate(place: Place, base: str) -> Location:
    document, span = place.document, place.span()
    (line, column), (end_line, end_column) = map(document.position, span)
    return Location(
        path=relative(base, document.path),
        line=line,
        column=column,
        end_line=end_line,
        end_column=end_column,
        message=place.label,
    )


def record(finding: engine.Finding, base: str) -> Finding:
    problem, fix = finding.problem, finding.fix
    where = locate(problem.place, base)
    return Finding(
        code=finding.rule.code,
        rule=finding.rule.name,
        severity=finding.severity,
        message=problem.message,
        help=problem.help,
        path=where.path,
        line=where.line,
        column=where.column,
        end_line=where.end_line,
        end_column=where.end_column,
        package=finding.subject.package.name,
        script=problem.script,
        related=tuple(locate(place, base) for place in problem.related),
        fix=Fix(
            safety=fix.safety,
            title=fix.title,
            unsafe_because=fix.unsafe_because or None,
            notes=fix.notes,
        )
        if fix
        else None,
        no_fix_because=finding.no_fix_because or None,
    )
