"""Fill in those of GitHub's `${{ }}` expressions that the files settle. The rest are unknown."""

import re

from lclint import limits
from lclint.pipelines.github.evaluation import ExpressionContext, truth_of, value_of
from lclint.pipelines.model import UNKNOWN_WORD, Locator
from lclint.pipelines.values import Value, fill, is_secret_name
from lclint.regex import Regex

WORKSPACE = "/github/workspace"  # stands for the runner's folder, whatever it is

_EXPRESSION = Regex(r"\$\{\{((?:(?!\$\{\{).){0,2000}?)\}\}", re.DOTALL)
# These hold for as long as every step succeeds.
_GOING_ON = Regex(r"(?<![!(\w])(?:success|always|!cancelled)\(\)(?! *[=!]=)")
_QUOTED = Regex(r"""\\.|"(?:[^"\\]|\\.)*"|'[^']*'|(")|(')""")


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
