"""Run `lclint server`."""

import os
import sys
from importlib.util import find_spec

from lclint.cli.arguments import Parser
from lclint.errors import LclintError


def parser() -> Parser:
    own = Parser("server", "Run the language server on standard input and output.")
    own.add_argument("--stdio", action="store_true", help="the default; some editors pass it")
    return own


def main(arguments: list[str]) -> int:
    parser().parse_args(arguments)
    if find_spec("pygls") is None:
        raise LclintError(
            "the language server needs pygls: install lclint with the extra `[server]`"
        )
    from lclint.server.handlers import create_server

    server = create_server()
    # pygls closes the stream that it writes to, and standard output must outlive it.
    server.start_io(stdout=os.fdopen(os.dup(sys.stdout.fileno()), "wb"))
    return 0 if server.is_shut_down else 1  # as the protocol asks
