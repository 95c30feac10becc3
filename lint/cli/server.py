"""`lclint server`."""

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

    create_server().start_io()
    return 0
