"""Define a rule: its check, and the text and examples that are its page and its tests."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, NotRequired, TypedDict, Unpack

from lclint.config.rule_set import RuleId
from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.subject import Subject

if TYPE_CHECKING:
    from lclint.engine.rule_definition import RuleDefinition

Check = Callable[[Subject], Iterable[Problem]]


class Page(TypedDict):
    what: str
    why: str
    managers: str
    exceptions: str
    fix: NotRequired[str]
    bad: list[Example]
    good: list[Example]


class Rule(RuleId):
    def __init__(
        self, code: str, name: str, check: Check, page: Mapping[str, Any], is_default: bool
    ) -> None:
        super().__init__(code, name, is_default)
        self.check = check
        self._page = page

    @cached_property
    def definition(self) -> "RuleDefinition":
        """Validate the rule on first use, since pydantic is slow to import."""
        from lclint.engine.rule_definition import RuleDefinition

        return RuleDefinition(
            code=self.code, name=self.name, is_default=self.is_default, **self._page
        )


def rule(
    code: str, name: str, *, is_default: bool = True, **page: Unpack[Page]
) -> Callable[[Check], Rule]:
    return lambda check: Rule(code, name, check, page, is_default)
