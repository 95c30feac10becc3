"""The settings in force for one package."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from lclint.config.rule_set import RuleId
from lclint.config.severity import Severity
from lclint.facts.choices import Choices
from lclint.project.place import Place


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
    rules: frozenset[RuleId]
    package: str | None
    path: str | None  # the file that the finding is in, absolute
    script: str | None
    reason: str
    place: Place


@dataclass(frozen=True, slots=True, eq=False)
class Settings:
    rules: frozenset[RuleId]
    choices: Choices = field(default_factory=Choices)
    severities: Mapping[RuleId, Severity] = field(default_factory=dict)
    build_hook: str | None = None
