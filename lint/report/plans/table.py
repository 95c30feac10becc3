"""Define the rows of a plan, and their layout in two columns at a given width."""

from functools import partial
from typing import Literal

from lclint.plan.trace import Step
from lclint.report.escaping import inert
from lclint.report.styled import Styled, Width, cells, padded, shortened, wrapped_text
from lclint.structs import Struct

SCREEN_ROWS = 18  # with the heading and the closing lines, a terminal's 24
_WIDEST_TITLE = 44
_WIDEST_ALIGNED_TEXT = 44
_NARROWEST_TEXT = 24
_PIPE_WIDTH = 100
_TALLEST_SUMMARY = 2


class Row(Struct, frozen=True):
    kind: Literal["script", "packages", "work", "aside"]  # the last two span both columns
    depth: int
    title: str
    text: str = ""
    remark: str = ""
    is_summary: bool = False  # of several steps, so it may be cut short
    step: Step | None = None  # the one script that the row stands for
    group: int | None = None  # packages that share a group may run at once

    @property
    def spans_columns(self) -> bool:
        return self.kind in ("work", "aside")


def table(rows: list[Row], indent: int = 0) -> Styled:
    out = Styled()
    out.fitted(partial(_laid_out, rows, indent))
    return out


def _laid_out(rows: list[Row], indent: int, width: Width) -> Styled:
    numbered = sum(row.kind == "script" and not row.depth for row in rows)
    margin = indent + (len(str(numbered)) + 4 if numbered else 2)
    titles = [_title(row) for row in rows]
    sizes = [cells(title) for row, title in zip(rows, titles, strict=True) if not row.spans_columns]
    column = max((size for size in sizes if size <= _WIDEST_TITLE), default=0)
    remarked = (cells(row.text) for row in rows if row.remark)
    text_width = max((size for size in remarked if size <= _WIDEST_ALIGNED_TEXT), default=0)
    start = margin + column + 2
    room = (width or _PIPE_WIDTH) - start
    height = min(max(SCREEN_ROWS // len(rows), 1), _TALLEST_SUMMARY)
    out, number = Styled(), 0
    for row, title in zip(rows, titles, strict=True):
        if row.spans_columns:
            out.line(" " * margin, (title, "dim"), hang=margin + 2 * row.depth + 2)
            continue
        is_numbered = row.kind == "script" and not row.depth
        number += is_numbered
        lead = f"{number:>{margin - 2}}  " if is_numbered else " " * margin
        is_stacked = width is not None and room < _NARROWEST_TEXT  # no room for two columns
        hang = margin + 2 if is_stacked else start
        first, *others = _lines(row, max((width or _PIPE_WIDTH) - hang, _NARROWEST_TEXT), height)
        remark = (f"  ({row.remark})" if row.remark else "", "dim")
        if is_stacked:
            if title:
                out.line(lead, (title, "cyan"), hang=hang + 2)
            out.line(" " * hang, first, remark)
        else:
            is_aligned = row.remark and text_width + cells(remark[0]) <= room
            text = padded(first, text_width) if is_aligned else first
            out.line(lead, (padded(title, column), "cyan"), f"  {text}", remark, hang=hang)
        for each in others:
            out.line(" " * hang, each)
    return out


def _lines(row: Row, width: int, height: int) -> list[str]:
    """A summary is cut to `height` lines; any other text is left whole."""
    text = inert(row.text)
    if not row.is_summary:
        return [text]
    lines = wrapped_text(text, width)
    if len(lines) > height:
        lines[height - 1 :] = [" ".join(lines[height - 1 :])]
    return [shortened(line, width) for line in lines]


def _title(row: Row) -> str:
    if row.spans_columns:
        return inert("  " * row.depth + ("· " if row.kind == "work" else "") + row.title)
    branch = "  " * (row.depth - 1) + "└ " if row.depth else ""
    return inert(branch + row.title) if row.title else ""
