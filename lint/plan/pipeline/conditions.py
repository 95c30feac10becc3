"""Tell which steps of a job run together, and which exclude each other, by their conditions."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

from lclint.pipelines.github.evaluation import tokens_of
from lclint.plan.machine.state import State
from lclint.regex import Regex

_IS_NAME = Regex(r"[\w.-]+").fullmatch
# These change while a job runs, so two steps may see different values.
_CHANGING = Regex(r"\b(?:env\.|job\.|hashfiles\(|success\(|failure\(|cancelled\()").search
_OF_A_STEP = Regex(r"\bsteps[.[]").search
_MOST_BRANCHES = 8


class _Test(NamedTuple):
    subject: str
    value: str  # empty where the subject itself is true or false
    holds: bool


class Branches:
    """The conditional steps that have just run in a row, for a step to see only its own branch."""

    def __init__(self) -> None:
        self._row: list[tuple[str, State]] = []  # each condition, with the state before its steps
        self._taken: State | None = None  # after the last step, if its condition holds
        self._either_way: State | None = None

    def state_under(self, condition: str, state: State) -> State:
        """Return the state that a step meets if its condition holds."""
        if state is not self._either_way:
            self._row = []
        if self._row and self._taken and self._row[-1][0] == condition:
            return self._taken
        excluded = list(takewhile(lambda each: excludes(each[0], condition), reversed(self._row)))
        return excluded[-1][1] if excluded else state

    def add(self, condition: str, before: State, taken: State, either_way: State) -> None:
        if not self._row or self._row[-1][0] != condition:
            self._row = [*self._row[-_MOST_BRANCHES:], (condition, before)]
        self._taken, self._either_way = taken, either_way


def is_settled(condition: str) -> bool:
    """True for a condition that does not hang on what the job itself does."""
    return bool(condition) and not (_CHANGING(condition.lower()) or _OF_A_STEP(condition))


def excludes(one: str, other: str) -> bool:
    """True if no run of a job meets both conditions."""
    return any(_contradicts(a, b) for a in _tests(one) for b in _tests(other))


def _contradicts(one: _Test, other: _Test) -> bool:
    if one.subject != other.subject:
        return False
    if one.value == other.value:
        return one.holds != other.holds
    are_texts = one.value[:1] == other.value[:1] == "'"
    are_opposite = {one.value, other.value} == {"true", "false"}
    return one.holds and other.holds and (are_texts or are_opposite)


@lru_cache(maxsize=1024)
def _tests(condition: str) -> tuple[_Test, ...]:
    """Return the tests that must all hold. GitHub compares text without regard to case."""
    parts = _required_parts(tokens_of(condition.lower()))
    tests = (_test_of(each) for each in parts if not _CHANGING("".join(each)))
    return tuple(filter(None, tests))


def _test_of(tokens: list[str]) -> _Test | None:
    is_negated = tokens[:1] == ["!"]
    match tokens[is_negated:]:
        case [name, "==" | "!=" as operator, value] if _IS_NAME(name) and not is_negated:
            return _Test(name, value, operator == "==")
        case [name] if _IS_NAME(name):
            return _Test(name, "", not is_negated)
        case [name, "(", *arguments, ")"] as call if _IS_NAME(name) and "(" not in arguments:
            return _Test(" ".join(call), "", not is_negated)
    return None


def _required_parts(condition: list[str]) -> Iterator[list[str]]:
    pending = [condition]
    while pending:
        tokens = pending.pop()
        parts = _split_at_and(tokens)
        if len(parts) > 1:
            pending += parts
        elif parts and tokens[:1] == ["("] and tokens[-1] == ")":
            pending.append(tokens[1:-1])
        else:
            yield from parts


def _split_at_and(tokens: list[str]) -> list[list[str]]:
    """Return the operands of the outermost `&&`, and none if the outermost operator is `||`."""
    parts, depth = [list[str]()], 0
    for token in tokens:
        depth += (token == "(") - (token == ")")
        if depth < 0 or (not depth and token == "||"):
            return []
        if not depth and token == "&&":
            parts.append([])
        else:
            parts[-1].append(token)
    return parts
