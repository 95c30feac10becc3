"""A rule: its check, and the text and examples that are its page and its tests."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, NotRequired, TypedDict, Unpack

from lclint.engine.finding import Problem
from lclint.engine.outline import Outline
from lclint.engine.subject import Subject

if TYPE_CHECKING:
    from lclint.engine.rule_definition import RuleDefinition

Check = Callable[[Subject], Iterable[Problem]]
Applies = Callable[[Outline], object]


class Example(NamedTuple):
    """A package named `lib`. `fixed` and `unsafe_fixed` are its scripts after the fix."""

    scripts: Mapping[str, object]
    pm: str = "npm@11"
    fields: Mapping[str, object] = {}
    files: Mapping[str, object] = {}  # text, or data to save as JSON
    fixed: Mapping[str, str] | None = None
    unsafe_fixed: Mapping[str, str] | None = None


class Page(TypedDict):
    what: str
    why: str
    managers: str
    exceptions: str
    fix: NotRequired[str]
    bad: list[Example]
    good: list[Example]


class Rule:
    def __init__(
        self,
        code: str,
        name: str,
        check: Check,
        page: Mapping[str, Any],
        applies: Applies,
        is_default: bool,
    ) -> None:
        self.code = code
        self.name = name
        self.check = check
        self.applies = applies
        self.is_default = is_default
        self._page = page

    def __repr__(self) -> str:
        return self.code

    @cached_property
    def definition(self) -> "RuleDefinition":
        """Validated on first use: importing pydantic takes longer than a check of one package."""
        from lclint.engine.rule_definition import RuleDefinition

        return RuleDefinition(
            code=self.code, name=self.name, is_default=self.is_default, **self._page
        )


def rule(
    code: str,
    name: str,
    *,
    when: Applies = lambda _: True,
    is_default: bool = True,
    **page: Unpack[Page],
) -> Callable[[Check], Rule]:
    """`when` spares the check the packages in which it cannot find anything."""
    return lambda check: Rule(code, name, check, page, when, is_default)


def has_script(*names: str) -> Applies:
    return lambda outline: outline.has(names)
