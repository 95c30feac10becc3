"""Writing to the terminal, or to a pipe."""

import os
import sys
import time
from collections.abc import Iterator, Sequence
from typing import TextIO, TypeVar

from lclint.report.escaping import for_log
from lclint.report.styled import Styled

Item = TypeVar("Item")
_PATIENCE_SECONDS = 0.5


def show(report: Styled | str, stream: TextIO | None = None) -> None:
    stream = stream or sys.stdout
    if isinstance(report, Styled) and _takes_colour(stream):
        _show_in_colour(report, stream)
    else:
        write_bytes(_encoded(report if isinstance(report, str) else report.plain(), stream), stream)


def write_bytes(content: bytes, stream: TextIO) -> None:
    """Past the text layer, which on Windows would change the line ends of a diff."""
    stream.flush()
    stream.buffer.write(content)
    stream.buffer.flush()


def complain(message: str, label: str = "error") -> None:
    out = Styled()
    out.line("lclint: ", (label, "bold red" if label == "error" else "bold yellow"), f": {message}")
    show(out, sys.stderr)


def with_progress(items: Sequence[Item]) -> Iterator[Item]:
    """A bar appears only on a terminal, and only once the run has turned out to be long."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    if not sys.stderr.isatty():
        yield from items
        return
    for done, item in enumerate(items):
        if time.monotonic() > deadline:
            yield from _under_bar(items, done)
            return
        yield item


def _under_bar(items: Sequence[Item], done: int) -> Iterator[Item]:
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as progress:
        task = progress.add_task("Checking", total=len(items), completed=done)
        for item in items[done:]:
            yield item
            progress.advance(task)


def _takes_colour(stream: TextIO) -> bool:
    if os.environ.get("NO_COLOR"):
        return False
    return bool(os.environ.get("FORCE_COLOR")) or (
        stream.isatty() and os.environ.get("TERM") != "dumb"
    )


def _show_in_colour(report: Styled, stream: TextIO) -> None:
    from rich.console import Console
    from rich.text import Text

    encoding = stream.encoding or "utf-8"
    whole = Text()
    for line in report.lines:
        for text, style in line:
            whole.append(_encoded(for_log(text), stream).decode(encoding), style or None)
        whole.append("\n")
    Console(file=stream, force_terminal=True, soft_wrap=True).print(whole, end="")


def _encoded(text: str, stream: TextIO) -> bytes:
    """A legacy code page has no box-drawing characters, and few others."""
    try:
        return text.encode(stream.encoding or "utf-8")
    except UnicodeEncodeError:
        plain = text.translate({ord("└"): "`", ord("·"): "."})
        return plain.encode(stream.encoding or "utf-8", "backslashreplace")
