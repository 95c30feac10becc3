"""Work out whether output is coloured: by `--color`, else by the environment, else
on a terminal.
"""

import os
from contextvars import ContextVar
from typing import TextIO

from lclint.errors import LclintError

CHOICES = ("auto", "always", "never")
_choice = ContextVar("colour", default="auto")


def take_colour_flags(arguments: list[str]) -> list[str]:
    """Take out ruff's `--color WHEN` and ESLint's bare flags, and return the other arguments."""
    choice, kept, pending = "auto", [], arguments[::-1]
    while pending and pending[-1] != "--":
        word = pending.pop()
        if word == "--color":
            choice = pending.pop() if pending and pending[-1] in CHOICES else "always"
        elif word.startswith("--color="):
            choice = word.removeprefix("--color=")
        elif word == "--no-color":
            choice = "never"
        else:
            kept.append(word)
    if choice not in CHOICES:
        raise LclintError(f"--color: `{choice}` is none of {', '.join(CHOICES)}")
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
