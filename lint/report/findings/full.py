"""Write each finding with its code frame."""

import re
from functools import partial
from typing import NamedTuple

from lclint.engine.finding import Finding
from lclint.grouping import grouped
from lclint.project.place import Place
from lclint.project.secrets import printable_text
from lclint.report.escaping import inert
from lclint.report.findings.concise import SEVERITY_STYLES, position
from lclint.report.findings.results import Results
from lclint.report.findings.summary import summary
from lclint.report.styled import Styled, Width, cells, first_cells, wrapped_text
from lclint.wording import counted

_GUTTER = "bold blue"
_WIDEST = 140
_NARROWEST = 12
_CUT = "..."
_MOST_RELATED = 8


class _Excerpt(NamedTuple):
    source: str
    indent: int  # of the mark, in cells
    length: int


def code_frames(
    out: Styled, primary: Place, related: tuple[Place, ...], style: str, cwd: str
) -> str:
    """Add one frame per file, the primary place's first. Returns the margin that they use."""
    everywhere = (primary, *related)
    margin = " " * (len(str(max(each.line for each in everywhere))) + 1)
    for places in grouped((each.document.path, each) for each in everywhere).values():
        heading = Styled(wraps=False)  # a path in one piece can be clicked
        heading.line(margin, ("-->", _GUTTER), f" {position(places[0], cwd)}")
        out.extend(heading)
        if not places[0].document.may_hold_tokens and places[0].document.text.strip():
            out.fitted(partial(_frame, sorted(places, key=Place.position), primary, style, margin))
    return margin


def _frame(places: list[Place], primary: Place, style: str, margin: str, width: Width) -> Styled:
    """A line that is too long is cut, since the terminal would wrap it away from its mark."""
    room = max(width - len(margin) - 3, _NARROWEST) if width else None
    out = Styled(wraps=False)
    out.line(margin, (" |", _GUTTER))
    shown = None
    for place in places:
        line, column = place.position()
        source, indent, length = _excerpt(place, column, min(room or _WIDEST, _WIDEST))
        if (line, source) != shown:
            out.line((f"{line:>{len(margin)}} | ", _GUTTER), source)
            shown = line, source
        mark, colour = ("^", style) if place is primary else ("-", _GUTTER)
        for row in _marked(" " * indent + mark * length, inert(place.label), room):
            out.line(margin, (" | ", _GUTTER), (row, colour))
    return out


def _marked(marks: str, label: str, room: int | None) -> list[str]:
    """The label stands beside the marks, or where it does not fit there, below them."""
    if not room or not label or len(marks) + 1 + cells(label) <= room:
        return [f"{marks} {label}".rstrip()]
    indent = min(marks.count(" "), max(room - cells(label), 0))
    return [marks, *wrapped_text(" " * indent + label, room)]


def _excerpt(place: Place, column: int, room: int) -> _Excerpt:
    """Return the part of the line around the place that fits in `room` cells."""
    text, span = printable_text(place.document), place.span()
    line_start = span.start - column + 1
    before = _shown(text[max(line_start, span.start - room - 1) : span.start])
    rest = re.split(r"[\r\n]", text[span.start : span.start + room + 1], maxsplit=1)[0]
    marked, rest = cells(_shown(rest[: span.end - span.start])), _shown(rest)
    wanted = min(cells(rest), marked + len(_CUT), room * 2 // 3)
    if cells(before) + wanted > room:
        kept = min(room - wanted, room // 2) - len(_CUT)
        before = _CUT + first_cells(before[::-1], kept)[::-1]
    left = room - cells(before)
    if cells(rest) > left:
        rest = first_cells(rest, left - len(_CUT)) + _CUT
    return _Excerpt(before + rest, cells(before), max(min(marked, cells(rest)), 1))


def _shown(text: str) -> str:
    return inert(text.replace("\t", "    "))


def render(results: Results) -> Styled:
    groups: dict[tuple[object, ...], list[Finding]] = {}
    for each in results.findings:
        remedy = (each.fix.title, each.fix.safety) if each.fix else each.no_fix_because
        key = each.rule, each.severity, each.problem.message, each.problem.help, remedy
        groups.setdefault(key, []).append(each)
    out = Styled()
    for first, *others in groups.values():
        _finding(out, first, others, results.cwd)
        out.line()
    out.extend(summary(results))
    return out


def _finding(out: Styled, finding: Finding, others: list[Finding], cwd: str) -> None:
    problem, style = finding.problem, SEVERITY_STYLES[finding.severity]
    label = f"{finding.severity}[{finding.rule.code}]"
    out.line((label, style), (f": {problem.message}", "bold"), hang=4)
    margin = code_frames(out, problem.place, problem.related[:_MOST_RELATED], style, cwd)

    def note(title: str, text: str) -> None:
        out.line(margin, (" = ", "bold blue"), (title, "bold"), f": {text}", hang=len(margin) + 3)

    fix, (first, separator, rest) = finding.fix, problem.help.partition("; ")
    flags = f"--fix --unsafe-fixes; {fix.unsafe_because}" if fix and fix.unsafe_because else "--fix"
    # A fix has a line of its own if it tells more: a name, or which of two ways it takes.
    words = (word.strip("`,?") for word in first.split())
    is_same = fix and fix.title.split()[-1] in words and ", or " not in first
    note("help", f"{first} (fixed by {flags}){separator}{rest}" if is_same else problem.help)
    if fix and not is_same:
        note("fix", f"{fix.title[0].lower()}{fix.title[1:]} ({flags})")
    elif finding.no_fix_because:
        note("no fix", finding.no_fix_because)
    if others:
        note("also", f"in {counted(len(others), 'other place')}")
        for other in others:
            out.line(margin, f"     {position(other.problem.place, cwd)}")
