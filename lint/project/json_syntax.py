"""Parse JSON and JSON5, and name what is wrong with near-JSON."""

import json
import re
from typing import Any

from lclint import limits
from lclint.project.source import ReadError, offset_of_line, too_large

STRING = r""""(?:[^"\\]++|\\.)*+"?|'(?:[^'\\]++|\\.)*+'?"""
# One class of all four line breaks would take longer to compile than most manifests to search.
COMMENT = r"//(?:(?![\u2028\u2029])[^\r\n])*+|/\*.*?(?:\*/|\Z)"
_STRING_OR_COMMENT = rf"(?s){STRING}|({COMMENT})"
_STRING_OR_TRAILING_COMMA = rf"(?s){STRING}|(,)(?=\s*+[}}\]])"


def _refuse_constant(name: str) -> None:
    raise ReadError(f"`{name}` is not a JSON value")


# JavaScript reads every number as a float, and Python refuses very long integers.
_DECODER = json.JSONDecoder(
    parse_constant=_refuse_constant,
    parse_int=lambda digits: int(digits) if len(digits) < 20 else float(digits),
)


def too_deep() -> ReadError:
    return ReadError(f"it is nested deeper than lclint's limit of {limits.NESTING} levels")


def parse_json(text: str) -> tuple[Any, ReadError | None]:
    """Return the data, and for a text that only comments or trailing commas keep from being JSON,
    why.
    """
    try:
        return _strict(text), None
    except ReadError:
        pass
    relaxed, comment = _blank(_STRING_OR_COMMENT, text)
    relaxed, comma = _blank(_STRING_OR_TRAILING_COMMA, relaxed)
    data = _strict(relaxed)
    if comment is not None:
        return data, ReadError("JSON allows no comments", comment)
    return data, ReadError("JSON allows no trailing comma", comma or 0)


def parse_json5(text: str) -> Any:
    try:
        return parse_json(text)[0]
    except ReadError:
        if len(text) > limits.JSON5_BYTES:
            raise too_large(limits.JSON5_BYTES) from None
    import json5

    try:
        return json5.loads(text)
    except RecursionError:
        raise too_deep() from None
    except ValueError as error:
        line = re.match(r"<string>:(\d+)", str(error))
        offset = offset_of_line(text, int(line[1])) if line else 0
        raise ReadError("it is not valid JSON5", offset) from None


def _strict(text: str) -> Any:
    try:
        return _DECODER.decode(text)
    except RecursionError:
        raise too_deep() from None
    except json.JSONDecodeError as error:
        if not text.strip():
            raise ReadError("it is empty") from None
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        message = f"it is not valid JSON ({cause[0].lower()}{cause[1:]})"
        raise ReadError(message, error.pos) from None


def _blank(pattern: str, text: str) -> tuple[str, int | None]:
    """Put spaces in place of the pattern's group, so offsets hold; and where it first stood."""
    spans = [match.span(1) for match in re.finditer(pattern, text) if match[1]]
    blanked = re.sub(pattern, lambda match: " " * len(match[1]) if match[1] else match[0], text)
    return blanked, spans[0][0] if spans else None
