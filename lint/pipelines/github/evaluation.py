"""Evaluate those of GitHub's `${{ }}` expressions that the files settle."""

import math
import re
from collections.abc import Callable, Mapping
from enum import Enum, auto
from functools import lru_cache

from lclint import limits
from lclint.pipelines.model import UNKNOWN_WORD, Locator
from lclint.pipelines.values import Value, fill, is_secret_name
from lclint.regex import Regex

# What is known, by its name in lower case: `matrix.os`, `inputs.tag`, `env.ci`.
ExpressionContext = Mapping[str, str | None]
WORKSPACE = "/github/workspace"  # stands for the runner's folder, whatever it is

_EXPRESSION = Regex(r"\$\{\{((?:(?!\$\{\{).){0,2000}?)\}\}", re.DOTALL)
# These hold for as long as every step succeeds.
_GOING_ON = Regex(r"(?<![!(\w])(?:success|always|!cancelled)\(\)(?! *[=!]=)")
_QUOTED = Regex(r"""\\.|"(?:[^"\\]|\\.)*"|'[^']*'|(")|(')""")


class NonString(str):
    """A boolean, a number or null, as the text that it is filled in as."""

    __slots__ = ()


class _Unknown(Enum):
    ANY = auto()
    TRUTHY = auto()
    FALSY = auto()


_Result = str | _Unknown

NULL, TRUE, FALSE = NonString(""), NonString("true"), NonString("false")
_CONSTANTS = {"null": NULL, "true": TRUE, "false": FALSE}
_TOKEN = Regex(r"'(?:[^']|'')*'|[\w.*-]+|[=!<>]=|&&|\|\||\S")
_NUMBER = Regex(r"-?\d+(?:\.\d+)?").fullmatch
_MOST_TOKENS = 200  # each may nest one level deeper
_TEXT_TESTS: dict[str, Callable[[str, str], bool]] = {
    "contains": str.__contains__,
    "startswith": str.startswith,
    "endswith": str.endswith,
}


def value_of(expression: str, context: ExpressionContext) -> str | None:
    """Return an expression's value, or None if it is unknown."""
    result = _evaluate(expression, context)
    return None if isinstance(result, _Unknown) else result


def truth_of(expression: str, context: ExpressionContext) -> bool | None:
    """Tell whether an expression holds, or return None if that is unknown."""
    return _truth(_evaluate(expression, context))


def _evaluate(expression: str, context: ExpressionContext) -> _Result:
    names = _names_in(expression)
    return _evaluate_with(expression, names, *map(context.get, names))


def tokens_of(expression: str) -> list[str]:
    return _TOKEN.findall(expression)


@lru_cache(maxsize=1024)
def _names_in(expression: str) -> tuple[str, ...]:
    return tuple({token.lower() for token in tokens_of(expression)})


@lru_cache(maxsize=1024, typed=True)  # the text `true` is not the boolean
def _evaluate_with(expression: str, names: tuple[str, ...], *values: str | None) -> _Result:
    """The variants of a matrix mostly agree on the few values that one expression reads."""
    tokens = tokens_of(expression)
    if len(tokens) > _MOST_TOKENS:
        return _Unknown.ANY
    parser = _Parser(tokens[::-1], dict(zip(names, values, strict=True)))
    try:
        result = parser.either()
    except ValueError:
        return _Unknown.ANY
    return _Unknown.ANY if parser.rest else result


class _Parser:
    """Evaluates while it reads. It raises ValueError for what is no expression."""

    def __init__(self, rest: list[str], context: ExpressionContext) -> None:
        self.rest = rest  # the next token is the last
        self._context = context

    def _take(self, *wanted: str) -> str:
        return self.rest.pop() if self.rest and self.rest[-1] in wanted else ""

    def _close(self, bracket: str) -> None:
        if not self._take(bracket):
            raise ValueError(bracket)

    def either(self) -> _Result:
        result = self._both()
        while self._take("||"):
            result = _short_circuit(result, self._both(), stops_at=True)
        return result

    def _both(self) -> _Result:
        result = self._comparison()
        while self._take("&&"):
            result = _short_circuit(result, self._comparison(), stops_at=False)
        return result

    def _comparison(self) -> _Result:
        left = self._operand()
        while operator := self._take("==", "!=", "<", "<=", ">", ">="):
            left = _compare(left, operator, self._operand())
        return left

    def _operand(self) -> _Result:
        if self._take("!"):
            truth = _truth(self._operand())
            return _Unknown.ANY if truth is None else _boolean(not truth)
        result = self._primary()
        while self.rest and self.rest[-1].startswith((".", "[")):  # a member of something computed
            if self.rest.pop() == "[":
                self.either()
                self._close("]")
            result = _Unknown.ANY
        return result

    def _primary(self) -> _Result:
        if self._take("("):
            result = self.either()
            self._close(")")
            return result
        token = self.rest.pop() if self.rest else ""
        if len(token) > 1 and token[0] == "'":
            return token[1:-1].replace("''", "'")
        if not re.match(r"[\w*-]", token):
            raise ValueError(token)
        if self._take("("):
            return self._call(token.lower())
        if _NUMBER(token):
            return NonString(token)
        known = _CONSTANTS.get(token, self._context.get(token.lower()))
        return _Unknown.ANY if known is None else known

    def _call(self, name: str) -> _Result:
        arguments = []
        while not self._take(")"):
            arguments.append(self.either())
            self._take(",")
        texts = [each.lower() for each in arguments if isinstance(each, str)]
        if name in _TEXT_TESTS and len(texts) == len(arguments) == 2:
            return _boolean(_TEXT_TESTS[name](*texts))
        return _Unknown.ANY


def _boolean(holds: bool) -> NonString:
    return TRUE if holds else FALSE


def _truth(value: _Result) -> bool | None:
    if isinstance(value, _Unknown):
        return None if value is _Unknown.ANY else value is _Unknown.TRUTHY
    return _number(value) != 0 if isinstance(value, NonString) else value != ""


def _short_circuit(left: _Result, right: _Result, *, stops_at: bool) -> _Result:
    """Return the value of `left || right`, which stops at a true value, or of `left && right`."""
    if _truth(left) is not None:
        return left if _truth(left) is stops_at else right
    if _truth(right) is stops_at:
        return _Unknown.TRUTHY if stops_at else _Unknown.FALSY
    return _Unknown.ANY


def _number(value: str) -> float:
    if isinstance(value, NonString) and value in (TRUE, FALSE):
        return float(value == TRUE)
    text = value.strip() or "0"
    return float(text) if _NUMBER(text) else math.nan


def _compare(left: _Result, operator: str, right: _Result) -> _Result:
    """Two strings are compared whatever their case, and all other values as numbers."""
    if isinstance(left, _Unknown) or isinstance(right, _Unknown):
        return _Unknown.ANY
    if isinstance(left, NonString) or isinstance(right, NonString):
        is_equal, is_less = _number(left) == _number(right), _number(left) < _number(right)
        is_more = _number(left) > _number(right)
    else:
        is_equal, is_less = left.upper() == right.upper(), left.upper() < right.upper()
        is_more = not (is_equal or is_less)
    if operator == "!=":
        return _boolean(not is_equal)
    outcomes = {"=": is_equal, "<": is_less, ">": is_more}
    return _boolean(any(outcomes[sign] for sign in operator))


def text_of(value: Value, context: ExpressionContext) -> str | None:
    """Fill in a text's expressions. Return None if a part of it is unknown."""
    text = value.text
    if "${{" not in text:
        return text
    parts = _EXPRESSION.split(text)
    if len(parts) == 3 and not (parts[0] or parts[2]):  # the value keeps its type
        return value_of(parts[1], context)
    known = [value_of(part, context) if i % 2 else part for i, part in enumerate(parts)]
    if None in known or sum(len(each or "") for each in known) > limits.SCRIPT_CHARACTERS:
        return None
    return "".join(filter(None, known))


def partly_filled(value: Value, context: ExpressionContext) -> str:
    """Fill in the expressions that are known, and leave the others as they are written."""
    room = limits.SCRIPT_CHARACTERS

    def part(match: re.Match[str]) -> str:
        nonlocal room
        known = value_of(match[1], context)
        return known if known is not None and (room := room - len(known)) >= 0 else match[0]

    return _EXPRESSION.sub(part, value.text)


def command_of(value: Value, context: ExpressionContext) -> tuple[str, Locator]:
    if "${{" not in value.text:
        return value.text, value.locator()
    room = limits.SCRIPT_CHARACTERS

    def word(match: re.Match[str]) -> str:
        nonlocal room
        known = None if is_secret_name(match[1]) else value_of(match[1], context)
        if known is not None and WORKSPACE not in known and (room := room - len(known)) >= 0:
            return known
        return f"'{UNKNOWN_WORD}'" if _is_in_single_quotes(match) else UNKNOWN_WORD

    return fill(value.text, value.locator(), _EXPRESSION, word)


def condition_of(value: Value, context: ExpressionContext) -> str | None:
    """Return an `if` as text, nothing if it always holds, and None if it never does."""
    if not value:
        return ""
    written = " ".join(value.text.split())
    if whole := _EXPRESSION.fullmatch(written):
        written = whole[1].strip()
    if not written:
        return ""
    truth = truth_of(_GOING_ON.sub("true", written), context)
    return written if truth is None else "" if truth else None


def both(outer: str, inner: str) -> str:
    return f"({outer}) && ({inner})" if outer and inner else outer or inner


def _is_in_single_quotes(match: re.Match[str]) -> bool:
    before = match.string[max(match.start() - 500, 0) : match.start()].rpartition("\n")[2]
    unclosed = next((each for each in _QUOTED.finditer(before) if each.lastindex), None)
    return unclosed is not None and unclosed[0] == "'"
