"""Define text with styles, and break its rows between words for a terminal."""

import re
import unicodedata
from collections.abc import Callable, Iterator

from lclint.report.escaping import for_log, inert

StyledLine = list[tuple[str, str]]  # pieces of text, each with a rich style

_NARROWEST = 16  # cells that an indent must leave for text
Part = str | tuple[str, str]  # text, or text and a rich style
Width = int | None  # of the terminal; None for a pipe or a file


class Styled:
    """Text with styles. All of it is made inert on the way in, and is never read as markup."""

    def __init__(self, *, wraps: bool = True) -> None:
        self._wraps = wraps
        self._blocks: list[Callable[[Width], list[StyledLine]]] = []

    def __bool__(self) -> bool:
        return bool(self._blocks)

    def line(self, *parts: Part, hang: int | None = None) -> None:
        """Add a line.

        If it wraps, the later rows are indented by `hang`, or else as the first is.
        """
        pairs = [(part, "") if isinstance(part, str) else part for part in parts]
        row = [(inert(text), style) for text, style in pairs if text]
        self._blocks.append(
            lambda width: wrapped(row, width, hang) if width and self._wraps else [row]
        )

    def fitted(self, lay_out: Callable[[Width], "Styled"]) -> None:
        """Add a part whose layout depends on the width, such as a table."""
        self._blocks.append(lambda width: lay_out(width).rows(width))

    def extend(self, other: "Styled") -> None:
        self._blocks += other._blocks

    def rows(self, width: Width = None) -> list[StyledLine]:
        return [row for block in self._blocks for row in block(width)]

    def plain(self, width: Width = None) -> str:
        return for_log("".join("".join(text for text, _ in row) + "\n" for row in self.rows(width)))


def cells(text: str) -> int:
    """Return the text's width in a terminal."""
    if text.isascii():
        return len(text)
    shown = (each for each in text if unicodedata.category(each) not in ("Mn", "Me", "Cf"))
    return sum(2 if unicodedata.east_asian_width(each) in "WF" else 1 for each in shown)


def first_cells(text: str, width: int) -> str:
    """Return the longest start of `text` that fits."""
    if text.isascii():
        return text[: max(width, 0)]
    for index, character in enumerate(text):
        width -= cells(character)
        if width < 0:
            return text[:index]
    return text


def padded(text: str, width: int) -> str:
    return text + " " * (width - cells(text))


def shortened(text: str, width: int) -> str:
    """Cut the text after a word if one is near, and mark the cut with `...`."""
    if cells(text) <= width:
        return text
    start = first_cells(text, width - len("..."))
    words = start.rpartition(" ")[0].rstrip()
    return f"{words} ..." if len(words) > len(start) // 2 else f"{start}..."


def wrapped(row: StyledLine, width: int, hang: int | None = None) -> list[StyledLine]:
    """Wrap a line. Later rows are indented by `hang`, or else as the first is.

    A word wider than the terminal stays whole, so that a path or an address can be copied.
    """
    text = "".join(piece for piece, _ in row)
    if cells(text) <= width:
        return [row]
    own = len(text) - len(text.lstrip(" "))
    hang = own if hang is None else hang
    if width - hang < _NARROWEST:
        hang = min(hang, own + 2, max(width - _NARROWEST, 0))
    return [
        ([(" " * indent, "")] if indent else []) + _sliced(row, start, end)
        for indent, start, end in _breaks(text, width, hang)
    ]


def wrapped_text(text: str, width: int) -> list[str]:
    return ["".join(piece for piece, _ in row) for row in wrapped([(text, "")], width)]


def _breaks(text: str, width: int, hang: int) -> Iterator[tuple[int, int, int]]:
    """Yield each row's indent, and its start and end in `text`."""
    indent = start = end = used = 0
    for word in re.finditer(r" *([^ ]+)", text):
        used += cells(word[0])
        if used > width and end > start:
            yield indent, start, end
            size = cells(word[1])
            indent = width - size if size <= width < hang + size else hang
            start, used = word.start(1), indent + size
        end = word.end()
    yield indent, start, end


def _sliced(row: StyledLine, start: int, end: int) -> StyledLine:
    pieces, offset = [], 0
    for text, style in row:
        if piece := text[max(start - offset, 0) : max(end - offset, 0)]:
            pieces.append((piece, style))
        offset += len(text)
    return pieces
