"""Define text with styles, which the command line colours and wraps only for a terminal."""

from collections.abc import Callable

from lclint.report.escaping import for_log, inert
from lclint.report.wrapping import StyledLine, wrapped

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


def counted(number: int, noun: str) -> str:
    plural = f"{noun}es" if noun.endswith("x") else f"{noun}s"
    return f"{number:,} {noun if number == 1 else plural}"
