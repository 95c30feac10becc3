"""A parsed script. All spans are offsets into the script's own text."""

from enum import Enum, auto
from typing import Literal

from lclint.project.entry import Span
from lclint.structs import Struct


class Word(Struct, frozen=True):
    text: str  # without quotes; expansions stay as written
    span: Span
    is_computed: bool = False


class Command(Struct, eq=False):
    """A simple command. One that only assigns variables has no words."""

    words: tuple[Word, ...]
    span: Span
    substitutions: tuple["Sequence", ...] = ()
    writes_file: bool = False


class Group(Struct, frozen=True):
    """`branch` stands for `if`, `case`, loops and functions: any part of it may or may not run."""

    kind: Literal["subshell", "braces", "pipeline", "negation", "branch"]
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
