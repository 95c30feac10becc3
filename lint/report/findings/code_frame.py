"""Write lines of a file, with marks under the parts that a finding is about."""

import re
from functools import partial
from typing import NamedTuple

from lclint.grouping import grouped
from lclint.project.paths import relative
from lclint.project.place import Place
from lclint.project.secrets import printable_text
from lclint.report.escaping import inert
from lclint.report.styled import Styled, Width
from lclint.report.wrapping import cells, first_cells, wrapped_text

_GUTTER = "bold blue"
_WIDEST = 140
_NARROWEST = 12
_CUT = "..."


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
    for path, places in grouped((each.document.path, each) for each in everywhere).items():
        line, column = places[0].position()
        heading = Styled(wraps=False)  # a path in one piece can be clicked
        heading.line(margin, ("-->", _GUTTER), f" {relative(cwd, path)}:{line}:{column}")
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
