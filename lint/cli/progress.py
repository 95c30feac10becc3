"""Show one progress bar for all the passes of a run."""

import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeVar

from lclint.cli.colour import is_terminal, takes_colour

if TYPE_CHECKING:
    from rich.progress import Progress

Item = TypeVar("Item")
_PATIENCE_SECONDS = 0.5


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
