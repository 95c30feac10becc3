"""Define a parsed script. All spans are offsets into the script's own text."""

from collections.abc import Iterable
from enum import Enum, auto
from itertools import pairwise
from typing import Literal, NamedTuple

from lclint.project.entry import Span
from lclint.structs import Struct

# Each variable with its value, which is None if it is computed.
Assignments = tuple[tuple[str, str | None], ...]


class Word(Struct, frozen=True):
    text: str  # without quotes; expansions stay as written
    span: Span
    is_computed: bool = False


class Redirect(NamedTuple):
    """A file that takes a command's output."""

    path: str
    appends: bool


class Command(Struct, eq=False):
    """A simple command. One that only assigns variables has no words."""

    words: tuple[Word, ...]
    span: Span
    substitutions: tuple["Sequence", ...] = ()
    redirects: tuple[Redirect, ...] = ()
    assignments: Assignments = ()  # those in front of its words


class Group(Struct, frozen=True):
    """Commands that belong together. A `branch` is an `if`, a `case` or a loop."""

    kind: Literal["subshell", "braces", "pipeline", "negation", "branch", "function"]
    body: "Sequence"
    span: Span


class Link(Struct, frozen=True):
    operator: str  # what joins it to the link before: "", "&&", "||", ";", "&" or "|"
    node: Command | Group


Sequence = tuple[Link, ...]


class Variable(Struct, frozen=True):
    name: str
    span: Span
    has_default: bool


class Feature(Enum):
    """Syntax that matters when scripts are joined, or run by cmd.exe."""

    ASSIGNMENT = auto()
    BACKGROUND = auto()
    BRANCH = auto()
    COMMENT = auto()
    DEV_NULL = auto()
    FUNCTION = auto()
    HEREDOC = auto()
    SEMICOLON = auto()
    SUBSTITUTION = auto()
    UNPARSED = auto()
    VARIABLE = auto()


class Script(Struct, frozen=True):
    text: str
    links: Sequence
    commands: tuple[Command, ...]  # all of them, however deep
    features: frozenset[Feature]
    variables: tuple[Variable, ...]
    assigned: frozenset[str]


def assignments_in(words: Iterable[Word]) -> Assignments:
    """Return the `NAME=value` pairs among the words."""
    pairs = ((word, *word.text.partition("=")) for word in words)
    return tuple(
        (name, None if word.is_computed else value)
        for word, name, equals, value in pairs
        if equals and name.isidentifier()
    )


def failure_ends(script: Script, command: Span, *, stops: bool) -> bool:
    """True if no other line runs after the command has failed.

    `stops` says that the shell was started with `-e`.
    """
    for earlier in script.commands:
        if earlier.span.end <= command.start and (switch := _sets_errexit(earlier)) is not None:
            stops = switch
    later = (link for link in script.links if link.node.span.start >= command.end)
    return stops or all(link.operator != ";" for link in later)


def _sets_errexit(command: Command) -> bool | None:
    words = [word.text for word in command.words]
    if words[:1] != ["set"]:
        return None
    switch = None
    for flags, following in pairwise([*words[1:], ""]):
        is_named = flags.endswith("o") and following == "errexit"
        if flags[:1] in ("-", "+") and ("e" in flags or is_named):
            switch = flags[0] == "-"
    return switch
