"""Pick the command, and turn each way of ending into an exit code."""

import contextlib
import errno
import gc
import os
import signal
import sys
from importlib import import_module
from typing import NoReturn

from lclint.cli.console import take_colour_flags
from lclint.data import table
from lclint.engine.interrupts import stop_signals
from lclint.errors import LclintError, did_you_mean

# Each with its module, which has a `main(arguments)`.
COMMANDS = {
    "check": "check",
    "explain": "explain",
    "migrate": "migrate",
    "rule": "rule",
    "server": "server",
    "generate-shell-completion": "completion",
}
_PIPE_CLOSED = 141


class _Stopped(KeyboardInterrupt):
    """Its argument is the signal."""


def main(arguments: list[str]) -> int:
    try:
        module, rest = _command(take_colour_flags(arguments))
        status: int = import_module(f"lclint.cli.{module}").main(rest)
    except LclintError as error:
        from lclint.cli.console import complain

        complain(str(error))
        return 2
    return status


def run() -> NoReturn:
    if sys.argv[1:2] != ["server"]:
        gc.disable()  # a run is short, and the collector would only rescan the manifests
        for number in stop_signals():
            signal.signal(number, _stop)
    try:
        _import_msgspec_lightly()
        try:
            status = main(sys.argv[1:])
        except SystemExit as ending:  # after --help or --version
            status = int(ending.code or 0)
        sys.stdout.flush()
    except KeyboardInterrupt as interrupt:
        status = _end_interrupted(interrupt)
    except OSError as error:
        status = _end_failed(error)
    with contextlib.suppress(OSError):
        sys.stderr.flush()
    os._exit(status)  # freeing every manifest, one object at a time, would take a tenth of a run


def _import_msgspec_lightly() -> None:
    """Import msgspec without typing_extensions, which would take a twentieth of a run to load."""
    if "typing_extensions" not in sys.modules:
        sys.modules["typing_extensions"] = None  # type: ignore[assignment]
        try:
            import_module("msgspec")
        finally:
            del sys.modules["typing_extensions"]


def _command(arguments: list[str]) -> tuple[str, list[str]]:
    first = arguments[0] if arguments else "."
    if first in COMMANDS:
        return COMMANDS[first], arguments[1:]
    if first.replace("-", "").isalpha() and first[0] != "-" and not os.path.lexists(first):
        of_other_tools = table("spellings")["commands"]
        hint = did_you_mean(first, [*COMMANDS, *of_other_tools])
        for other, ours in of_other_tools.items():
            hint = hint.replace(f"`{other}`", f"`{ours}`")
        raise LclintError(f"{first}: no such file, folder or command{hint}")
    return "check", arguments


def _stop(number: int, _frame: object) -> NoReturn:
    for each in stop_signals():  # a second one must not cut the cleaning up short
        signal.signal(each, signal.SIG_IGN)
    raise _Stopped(number)


def _end_failed(error: OSError) -> int:
    # Windows reports a write to a closed pipe as an invalid argument.
    is_closed_on_windows = os.name == "nt" and error.errno == errno.EINVAL and not error.filename
    if isinstance(error, BrokenPipeError) or is_closed_on_windows:
        return _PIPE_CLOSED
    from lclint.cli.console import complain

    with contextlib.suppress(OSError):
        complain(f"{error.filename or 'output'}: {error.strerror}")
    return 2


def _end_interrupted(interrupt: KeyboardInterrupt) -> int:
    number: int = interrupt.args[0] if isinstance(interrupt, _Stopped) else signal.SIGINT
    with contextlib.suppress(OSError):  # after SIGHUP the terminal is gone
        for note in getattr(interrupt, "__notes__", ())[:1]:
            os.write(2, f"lclint: interrupted; {note}\n".encode())
    if number != signal.SIGINT:  # so that the parent sees which signal ended it
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
    return 128 + number
