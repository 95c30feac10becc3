"""Check what a caller hands to the API. A bad argument is an `LclintError`."""

import argparse
import os
import shlex
from collections.abc import Iterable
from typing import NoReturn

from lclint.errors import LclintError
from lclint.explanation.options import add_question_options
from lclint.project.named_paths import named_path


class CommandParser(argparse.ArgumentParser):
    """A parser for the flags of `lclint explain` in a command's text."""

    def __init__(self) -> None:
        super().__init__(add_help=False, allow_abbrev=False)
        add_question_options(self)
        for flag in ("--pm", "--publisher", "--config", "--output-format", "--color"):
            self.add_argument(flag)
        self.add_argument("--isolated", action="store_true")
        self.add_argument("--compare", nargs="?", const="")

    def error(self, message: str) -> NoReturn:
        raise LclintError(message)


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise LclintError(f"`{name}` takes a string, not {type(value).__name__}")
    if "\0" in value:
        raise LclintError(f"`{name}` holds a null character")
    return value


def optional_text(name: str, value: object) -> str | None:
    return None if value is None else text(name, value)


def path(name: str, value: object) -> str:
    return text(name, os.fspath(value) if isinstance(value, os.PathLike) else value)


def several(name: str, value: object) -> tuple[str, ...]:
    """Return one string or path, or any number of them, as a tuple."""
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return tuple(path(name, each) for each in value)
    return (path(name, value),)


def folder(name: str, value: object) -> str:
    given = path(name, value)
    if not os.path.isdir(given or "."):
        raise LclintError(f"`{name}`: {given} is not a folder")
    return named_path(given)


def words(command: object) -> list[str]:
    if not isinstance(command, str):
        return list(several("command", command))
    line = text("command", command)
    try:
        # On Windows a backslash is part of a path.
        return shlex.split(line.replace("\\", "\\\\") if os.name == "nt" else line)
    except ValueError as error:
        raise LclintError(f"`command` cannot be split into words: {str(error).lower()}") from None
