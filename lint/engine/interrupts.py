"""Keep Ctrl-C, SIGTERM and SIGHUP from stopping lclint between two files."""

import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from lclint.wording import counted

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP")


class Hold:
    received = 0  # the signal that is waiting
    files_written = 0

    def __call__(self, number: int, _frame: object) -> None:
        self.received = number


def stop_signals() -> list[int]:
    """Return the signals that stop a run, except those that are lacking or ignored."""
    numbers = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
    return [each for each in numbers if signal.getsignal(each) not in (signal.SIG_IGN, None)]


@contextmanager
def interrupts_held() -> Iterator[Hold]:
    """Hold signals back during a block.

    A signal takes effect after the block, and its exception has a note on what was written.

    In a block within another, the signal is the outer one's, so the inner one always finishes.
    """
    hold = Hold()
    try:
        with ExitStack() as handlers:
            with suppress(ValueError):  # only the main thread gets signals
                for number in stop_signals():
                    if not isinstance(signal.getsignal(number), Hold):
                        handlers.callback(signal.signal, number, signal.signal(number, hold))
            yield hold
    finally:
        if hold.received:
            try:
                signal.raise_signal(hold.received)
            except BaseException as interrupt:
                interrupt.add_note(outcome(hold.files_written))
                raise


def outcome(files_written: int) -> str:
    if not files_written:
        return "no file was changed"
    return f"the write was finished: {counted(files_written, 'file')} changed"
