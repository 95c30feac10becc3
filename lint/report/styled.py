"""Text with styles, which the command line colours only for a terminal."""

from lclint.report.escaping import for_log, inert

Part = str | tuple[str, str]  # text, or text and a rich style


class Styled:
    """All text is made inert on the way in, and is never read as markup."""

    def __init__(self) -> None:
        self.lines: list[list[tuple[str, str]]] = []

    def line(self, *parts: Part) -> None:
        pairs = [(part, "") if isinstance(part, str) else part for part in parts]
        self.lines.append([(inert(text), style) for text, style in pairs if text])

    def extend(self, other: "Styled") -> None:
        self.lines += other.lines

    def plain(self) -> str:
        return for_log("".join("".join(text for text, _ in line) + "\n" for line in self.lines))


def counted(number: int, noun: str) -> str:
    plural = f"{noun}es" if noun.endswith("x") else f"{noun}s"
    return f"{number:,} {noun if number == 1 else plural}"
