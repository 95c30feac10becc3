"""Choose rules by code, prefix or name, and say how much their findings matter."""

from collections.abc import Iterable, Iterator
from operator import attrgetter
from typing import Generic, Literal, TypeVar

from lclint.errors import LclintError, did_you_mean

_EXACT = len("LC000")
Severity = Literal["note", "warning", "error"]
SEVERITIES: tuple[Severity, ...] = ("note", "warning", "error")


class RuleId:
    """All that settings need to know of a rule."""

    def __init__(self, code: str, name: str, is_default: bool) -> None:
        self.code = code
        self.name = name
        self.is_default = is_default


Rule_co = TypeVar("Rule_co", bound=RuleId, covariant=True)


class RuleSet(Generic[Rule_co]):
    def __init__(self, rules: Iterable[Rule_co]) -> None:
        self._rules = sorted(rules, key=attrgetter("code"))
        self.defaults = frozenset[RuleId](each for each in self._rules if each.is_default)

    def __iter__(self) -> Iterator[Rule_co]:
        return iter(self._rules)

    def matching(self, selector: str, where: str) -> list[Rule_co]:
        """Return the rules that a selector names.

        `where` names the option or file for the error.
        """
        wanted = selector.strip()
        prefix = "LC" if wanted.upper() == "ALL" else wanted.upper()
        found = [
            each
            for each in self._rules
            if each.name == wanted or (len(prefix) > 1 and each.code.startswith(prefix))
        ]
        if not found:
            known = [word for each in self._rules for word in (each.code, each.name)]
            raise LclintError(f"{where}: unknown rule `{wanted}`{did_you_mean(wanted, known)}")
        return found

    def narrowed(
        self,
        current: frozenset[RuleId],
        select: Iterable[str] | None,
        extend_select: Iterable[str],
        ignore: Iterable[str],
        where: str,
    ) -> frozenset[RuleId]:
        """Apply `select` and `ignore`.

        As in ruff, the more specific wins, and `ignore` wins a tie.
        """
        chosen: set[RuleId] = set(current if select is None else ())
        steps = [(each, False) for each in (*(select or ()), *extend_select)]
        steps += [(each, True) for each in ignore]
        for selector, removes in sorted(steps, key=lambda step: (_specificity(step[0]), step[1])):
            matched = set(self.matching(selector, where))
            chosen = chosen - matched if removes else chosen | matched
        return frozenset(chosen)


def _specificity(selector: str) -> int:
    return 0 if selector.strip().upper() == "ALL" else min(len(selector.strip()), _EXACT)
