"""Fill in the few of GitHub's `${{ }}` expressions that the files settle. The rest are unknown."""

import re
from collections.abc import Mapping

from lclint import limits
from lclint.pipelines.model import UNKNOWN_WORD, Locator
from lclint.pipelines.values import Value, fill, is_secret_name
from lclint.regex import Regex

# What is known, by its name in lower case: `matrix.os`, `inputs.tag`, `env.ci`.
ExpressionContext = Mapping[str, str | None]

WORKSPACE = "/github/workspace"  # stands for the runner's folder, whatever it is

_EXPRESSION = Regex(r"\$\{\{((?:(?!\$\{\{).){0,2000}?)\}\}", re.DOTALL)
_COMPARISON = Regex(r"([^=!]+)([=!])=([^=!]+)").fullmatch
_LITERAL = Regex(r"'([^']*)'|(true|false|[\d.]+)").fullmatch
_QUOTED = Regex(r"""\\.|"(?:[^"\\]|\\.)*"|'[^']*'|(")|(')""")
_FALSE = ("", "false", "0")


def text_of(value: Value, context: ExpressionContext) -> str | None:
    """Fill in a text's expressions. Return None if a part of it is unknown."""
    text = value.text
    if "${{" not in text:
        return text
    parts = _EXPRESSION.split(text)
    known = [_evaluate(part, context) if i % 2 else part for i, part in enumerate(parts)]
    if None in known or sum(len(each or "") for each in known) > limits.SCRIPT_CHARACTERS:
        return None
    return "".join(filter(None, known))


def partly_filled(value: Value, context: ExpressionContext) -> str:
    """Fill in the expressions that are known, and leave the others as they are written."""
    room = limits.SCRIPT_CHARACTERS

    def part(match: re.Match[str]) -> str:
        nonlocal room
        known = _evaluate(match[1], context)
        return known if known is not None and (room := room - len(known)) >= 0 else match[0]

    return _EXPRESSION.sub(part, value.text)


def command_of(value: Value, context: ExpressionContext) -> tuple[str, Locator]:
    room = limits.SCRIPT_CHARACTERS

    def word(match: re.Match[str]) -> str:
        nonlocal room
        known = None if is_secret_name(match[1]) else _evaluate(match[1], context)
        if known is not None and WORKSPACE not in known and (room := room - len(known)) >= 0:
            return known
        return f"'{UNKNOWN_WORD}'" if _is_in_single_quotes(match) else UNKNOWN_WORD

    return fill(value.text, value.locator(), _EXPRESSION, word)


def condition_of(value: Value, context: ExpressionContext) -> str | None:
    """Return an `if` as text, nothing if it always holds, and None if it never does."""
    written = " ".join(value.text.split())
    if whole := _EXPRESSION.fullmatch(written):
        written = whole[1].strip()
    if not written:
        return ""
    if "(" in written.replace("()", ""):
        return written
    verdicts = set()
    for alternative in written.split("||"):
        parts = {_holds(part.strip(), context) for part in alternative.split("&&")}
        verdicts.add(False if False in parts else None if None in parts else True)
    return "" if True in verdicts else written if None in verdicts else None


def both(outer: str, inner: str) -> str:
    return f"({outer}) && ({inner})" if outer and inner else outer or inner


def _holds(test: str, context: ExpressionContext) -> bool | None:
    if test in ("success()", "always()", "!cancelled()"):
        return True
    if compared := _COMPARISON(test):
        left, right = _evaluate(compared[1], context), _evaluate(compared[3], context)
        if left is None or right is None:
            return None
        return (left.lower() == right.lower()) == (compared[2] == "=")
    value = _evaluate(test.removeprefix("!"), context)
    # The context holds text alone, and the string 'false' is true where the boolean is not.
    if value is None or (value in ("false", "0") and not _LITERAL(test)):
        return None
    return (value not in _FALSE) != test.startswith("!")


def _evaluate(expression: str, context: ExpressionContext) -> str | None:
    expression = expression.strip()
    if literal := _LITERAL(expression):
        return literal[1] or literal[2] or ""
    return context.get(expression.lower())


def _is_in_single_quotes(match: re.Match[str]) -> bool:
    before = match.string[max(match.start() - 500, 0) : match.start()].rpartition("\n")[2]
    unclosed = next((each for each in _QUOTED.finditer(before) if each.lastindex), None)
    return unclosed is not None and unclosed[0] == "'"
