"""Define the settings in force for one package."""

from collections.abc import Mapping

from lclint.config.rule_set import RuleId, Severity
from lclint.facts.installer import Choices
from lclint.project.place import Place
from lclint.structs import Struct, field


class Options(Struct, frozen=True):
    """The command line's settings, which outrank any file's."""

    select: tuple[str, ...] | None = None
    extend_select: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    manager: str | None = None
    publisher: str | None = None
    config: str | None = None  # an absolute path
    isolated: bool = False


class Suppression(Struct, frozen=True, eq=False):
    rules: frozenset[RuleId]
    package: str | None
    path: str | None  # the file that the finding is in, absolute
    script: str | None
    reason: str
    place: Place


class Settings(Struct, frozen=True, eq=False):
    rules: frozenset[RuleId]
    choices: Choices = field(default_factory=Choices)
    severities: Mapping[RuleId, Severity] = field(default_factory=dict)
    build_hook: str | None = None
