"""Lines of a file, with marks under the parts that a finding is about."""

import re
import unicodedata

from lclint.project.files import relative
from lclint.project.place import Place
from lclint.report.escaping import inert
from lclint.report.styled import Styled

_GUTTER = "bold blue"
_BEFORE_MARK = 60
_WIDTH = 140


def code_frames(
    out: Styled, primary: Place, related: tuple[Place, ...], style: str, cwd: str
) -> str:
    """Add one frame per file, the primary place's first. Returns the margin that they use."""
    by_file: dict[str, list[Place]] = {}
    for place in (primary, *related):
        by_file.setdefault(place.document.path, []).append(place)
    lines = {id(p): p.document.position(p.span().start) for p in (primary, *related)}
    margin = " " * (len(str(max(line for line, _ in lines.values()))) + 1)
    for path, places in by_file.items():
        line, column = lines[id(places[0])]
        arrow = "-->" if places[0] is primary else ":::"
        out.line(margin, (arrow, _GUTTER), f" {relative(cwd, path)}:{line}:{column}")
        if places[0].document.may_hold_tokens or not places[0].document.text.strip():
            continue
        out.line(margin, (" |", _GUTTER))
        shown = None
        for place in sorted(places, key=lambda each: lines[id(each)]):
            line, column = lines[id(place)]
            source, indent, length = _excerpt(place, column)
            if (line, source) != shown:
                out.line((f"{line:>{len(margin)}} | ", _GUTTER), source)
                shown = line, source
            mark, colour = ("^", style) if place is primary else ("-", _GUTTER)
            label = f"{mark * length} {place.label}".rstrip()
            out.line(margin, (" | ", _GUTTER), " " * indent, (label, colour))
    return margin


def _excerpt(place: Place, column: int) -> tuple[str, int, int]:
    """The line, cut to a window around the place; and the mark's indent and length, in cells."""
    text, span = place.document.text, place.span()
    line_start = span.start - column + 1
    start = line_start if column <= _WIDTH - _BEFORE_MARK // 2 else span.start - _BEFORE_MARK
    rest = re.split(r"[\r\n]", text[span.start : start + _WIDTH + 1], maxsplit=1)[0]
    is_cut = span.start + len(rest) > start + _WIDTH
    before = _shown("..." * (start > line_start) + text[start : span.start])
    marked = _shown(rest[: span.end - span.start])
    return before + _shown(rest) + "..." * is_cut, _cells(before), max(_cells(marked), 1)


def _shown(text: str) -> str:
    return inert(text.replace("\t", "    "))


def _cells(text: str) -> int:
    if text.isascii():
        return len(text)
    visible = [each for each in text if not unicodedata.combining(each)]
    return sum(2 if unicodedata.east_asian_width(each) in "WF" else 1 for each in visible)
