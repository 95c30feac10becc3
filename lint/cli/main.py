"""The entry point: picks the command, and turns each way of ending into an exit code."""

import gc
import os
import sys
from importlib import import_module
from typing import NoReturn

from lclint.errors import LclintError

COMMANDS = ("check", "explain", "migrate", "rule", "server")
_INTERRUPTED = 130
_PIPE_CLOSED = 141


def main(arguments: list[str]) -> int:
    is_named = bool(arguments) and arguments[0] in COMMANDS
    command = import_module(f"lclint.cli.{arguments[0] if is_named else 'check'}")
    try:
        status: int = command.main(arguments[is_named:])
    except LclintError as error:
        from lclint.cli.console import complain

        complain(str(error))
        return 2
    return status


def run() -> NoReturn:
    if sys.argv[1:2] != ["server"]:
        gc.disable()  # a run is short, and the collector would only rescan the manifests
    try:
        status = main(sys.argv[1:])
        sys.stdout.flush()
    except KeyboardInterrupt:
        status = _INTERRUPTED
    except BrokenPipeError:
        status = _PIPE_CLOSED
    except OSError as error:
        print(f"lclint: error: {error.filename or 'output'}: {error.strerror}", file=sys.stderr)
        status = 2
    sys.stderr.flush()
    os._exit(status)  # freeing every manifest, one object at a time, would take a tenth of a run
