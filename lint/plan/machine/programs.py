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
    entries = _entries(key)
    if program.arguments and (longer := f"{program.name} {program.arguments[0]}") in entries:
        return longer
    return program.name if program.name in entries else None


@cache
def _entries(key: str) -> frozenset[str]:
    return frozenset(table(key))
