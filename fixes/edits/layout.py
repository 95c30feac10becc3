"""Work out how a file is laid out, so that new text can follow it."""

import re
from collections.abc import Mapping

from lclint.project.entry import Span


def splice(text: str, span: Span, replacement: str) -> str:
    return text[: span.start] + replacement + text[span.end :]


def line_end(text: str) -> str:
    found = re.search(r"\r\n|\r|\n", text)
    return found[0] if found else "\n"


def indent_unit(text: str) -> str:
    found = re.search(r"[\r\n]([ \t]+)[^\s#/*]", text)
    return found[1] if found else "  "


def indent_at(text: str, offset: int) -> str | None:
    """Return the white space before `offset`, or None if anything else stands there."""
    before = text[:offset]
    content = before.rstrip(" \t")
    return before[len(content) :] if content[-1:] in ("", "\r", "\n") else None


def smallest_edit(old: str, new: str) -> tuple[Span, str]:
    """Return the part of `old` to replace, and the text to put there."""
    head = _common_length(old, new)
    tail = _common_length(old[head:][::-1], new[head:][::-1])
    return Span(head, len(old) - tail), new[head : len(new) - tail]


def _common_length(left: str, right: str) -> int:
    pairs = enumerate(zip(left, right, strict=False))
    return next((index for index, (a, b) in pairs if a != b), min(len(left), len(right)))


def spliced(text: str, edits: Mapping[Span, str]) -> str:
    """Return the text with each span replaced. The spans must not overlap."""
    for span in sorted(edits, reverse=True):
        text = splice(text, span, edits[span])
    return text
