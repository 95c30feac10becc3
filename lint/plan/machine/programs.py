"""The table in programs.toml."""

import os
from functools import cache
from typing import Any

from lclint.shell.actions import Program


@cache
def table(key: str) -> Any:
    return _whole()[key]


@cache
def _whole() -> dict[str, Any]:
    import tomllib

    with open(os.path.join(os.path.dirname(__file__), "programs.toml"), "rb") as file:
        return tomllib.load(file)


def entry_for(key: str, program: Program) -> str | None:
    """The entry under `key` that names the program, alone or with its first word."""
    spellings = (" ".join((program.name, *program.arguments[:1])), program.name)
    return next((each for each in spellings if each in table(key)), None)
