"""Write to the terminal, or to a pipe.

Output is coloured by `--color`, else by the environment, else on a terminal.
"""

import os
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextvars import ContextVar
from typing import TYPE_CHECKING, TextIO, TypeVar

from lclint.errors import LclintError
from lclint.report.escaping import for_log
from lclint.report.styled import Styled

if TYPE_CHECKING:
    from rich.console import Console

_WIDEST_PAGE = 100
COLOUR_CHOICES = ("auto", "always", "never")
_choice = ContextVar("colour", default="auto")
if TYPE_CHECKING:
    from rich.progress import Progress

Item = TypeVar("Item")
_PATIENCE_SECONDS = 0.5


def show(report: Styled | str, stream: TextIO | None = None) -> None:
    """Write a report. A `Styled` one is for a person, and a string is for a program."""
    stream = stream or sys.stdout
    if isinstance(report, str):
        write_bytes(_encoded(report, _encoding_of(stream) if stream.isatty() else "utf-8"), stream)
    elif takes_colour(stream):
        _show_in_colour(report, stream)
    else:
        write_bytes(_encoded(report.plain(width_of(stream)), _encoding_of(stream)), stream)


def show_page(markdown: str) -> None:
    """Render Markdown for a person, or print it as it is to a pipe. It must be lclint's own."""
    stream = sys.stdout
    if not (stream.isatty() or takes_colour(stream)):
        show(markdown)
        return
    from rich.markdown import Markdown

    console = _console(stream, min(width_of(stream) or _WIDEST_PAGE, _WIDEST_PAGE))
    rendered = Markdown(markdown, code_theme="ansi_dark", hyperlinks=False)
    if console.legacy_windows:
        console.print(rendered)
        return
    with console.capture() as page:
        console.print(rendered)
    show("".join(line.rstrip() + "\n" for line in page.get().splitlines()))


def write_bytes(content: bytes, stream: TextIO) -> None:
    """Write past the text layer, which on Windows would change the line ends of a diff."""
    stream.flush()
    stream.buffer.write(content)
    stream.buffer.flush()


def complain(message: str, label: str = "error") -> None:
    out = Styled(wraps=False)
    out.line("lclint: ", (label, "bold red" if label == "error" else "bold yellow"), f": {message}")
    show(out, sys.stderr)


def width_of(stream: TextIO) -> int | None:
    columns = os.environ.get("COLUMNS", "")
    if columns.isdecimal() and len(columns) < 6:
        return int(columns) or None
    try:
        return os.get_terminal_size(stream.fileno()).columns or None if stream.isatty() else None
    except OSError:  # Windows takes NUL for a terminal
        return None


def _console(stream: TextIO, width: int | None = None) -> "Console":
    """Return a console with explicit settings.

    rich would read the environment again, and so overrule `--color`.
    """
    from rich.console import Console

    if not takes_colour(stream):
        return Console(file=stream, width=width, color_system=None)
    return Console(
        file=stream,
        width=width,
        force_terminal=True,
        no_color=False,
        # An old console of Windows is coloured by system calls, which never reach a pipe.
        legacy_windows=None if stream.isatty() else False,
        _environ={},
    )


def _show_in_colour(report: Styled, stream: TextIO) -> None:
    from rich.text import Text

    encoding = _encoding_of(stream)
    whole = Text()
    for row in report.rows(width_of(stream)):
        for text, style in row:
            whole.append(_encoded(for_log(text), encoding).decode(encoding), style or None)
        whole.append("\n")
    console = _console(stream)
    if console.legacy_windows:
        console.print(whole, end="", soft_wrap=True)
        return
    with console.capture() as coloured:
        console.print(whole, end="", soft_wrap=True)
    write_bytes(coloured.get().encode(encoding), stream)


def _encoding_of(stream: TextIO) -> str:
    """Return UTF-8 for a pipe or a file, where Python on Windows would pick a legacy code page."""
    is_chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
    return (is_chosen and stream.encoding) or "utf-8"


def _encoded(text: str, encoding: str) -> bytes:
    """Encode text, with stand-ins for the characters that a legacy code page lacks."""
    try:
        return text.encode(encoding)
    except UnicodeEncodeError:
        plain = text.translate({ord("└"): "`", ord("·"): "."})
        return plain.encode(encoding, "backslashreplace")


def take_colour_flags(arguments: list[str]) -> list[str]:
    """Take out ruff's `--color WHEN` and ESLint's bare flags, and return the other arguments."""
    choice, kept, pending = "auto", [], arguments[::-1]
    while pending and pending[-1] != "--":
        word = pending.pop()
        if word == "--color":
            choice = pending.pop() if pending and pending[-1] in COLOUR_CHOICES else "always"
        elif word.startswith("--color="):
            choice = word.removeprefix("--color=")
        elif word == "--no-color":
            choice = "never"
        else:
            kept.append(word)
    if choice not in COLOUR_CHOICES:
        raise LclintError(f"--color: `{choice}` is none of {', '.join(COLOUR_CHOICES)}")
    _choice.set(choice)
    return kept + pending[::-1]


def takes_colour(stream: TextIO) -> bool:
    if (choice := _choice.get()) != "auto":
        return choice == "always"
    if os.environ.get("NO_COLOR"):
        return False
    if forced := os.environ.get("FORCE_COLOR"):
        return forced.lower() not in ("0", "false")  # as Node.js and chalk read it
    return is_terminal(stream)


def is_terminal(stream: TextIO) -> bool:
    return stream.isatty() and os.environ.get("TERM") != "dumb"


class ProgressBar:
    """It appears only on a terminal, and only once the run has turned out to be long."""

    def __init__(self, *, is_wanted: bool) -> None:
        self._is_wanted = is_wanted and is_terminal(sys.stderr)
        self._deadline = time.monotonic() + _PATIENCE_SECONDS
        self._bar: Progress | None = None

    def __call__(self, items: Sequence[Item], activity: str) -> Iterable[Item]:
        return self._tracked(items, activity) if self._is_wanted else items

    def close(self) -> None:
        """Remove the bar. Call this before anything else is printed."""
        if self._bar:
            self._bar.stop()
        self._bar = None

    def _tracked(self, items: Sequence[Item], activity: str) -> Iterator[Item]:
        task = None
        for done, item in enumerate(items):
            if self._bar is None and time.monotonic() > self._deadline:
                self._bar = _started_bar()
            if self._bar and task is None:
                for earlier in self._bar.task_ids:
                    self._bar.remove_task(earlier)
                task = self._bar.add_task(activity, total=len(items), completed=done)
            yield item
            if self._bar and task in self._bar.task_ids:
                self._bar.advance(task)


def _started_bar() -> "Progress":
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True, force_terminal=True, no_color=not takes_colour(sys.stderr))
    bar = Progress(console=console, transient=True, redirect_stdout=False, redirect_stderr=False)
    bar.start()
    return bar
