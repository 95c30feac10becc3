"""Break a row of styled text between words."""

import re
import unicodedata
from collections.abc import Iterator

StyledLine = list[tuple[str, str]]  # pieces of text, each with a rich style

_NARROWEST = 16  # cells that an indent must leave for text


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
        [(" " * indent, "")] * bool(indent) + _sliced(row, start, end)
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
