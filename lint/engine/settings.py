"""The settings in force for one package."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from lclint.engine.finding import Place, Severity
from lclint.plan.planner import Choices

if TYPE_CHECKING:
    from lclint.engine.rule import Rule


class Options(NamedTuple):
    """The command line's settings, which outrank any file's."""

    select: tuple[str, ...] | None = None
    extend_select: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    manager: str | None = None
    publisher: str | None = None
    config: str | None = None  # an absolute path
    isolated: bool = False


@dataclass(frozen=True, slots=True, eq=False)
class Suppression:
    rules: frozenset["Rule"]
    package: str | None
    path: str | None  # the file that the finding is in, absolute
    script: str | None
    reason: str
    place: Place


@dataclass(frozen=True, slots=True, eq=False)
class Settings:
    rules: frozenset["Rule"]
    choices: Choices = field(default_factory=Choices)
    severities: Mapping["Rule", Severity] = field(default_factory=dict)
    build_hook: str | None = None
