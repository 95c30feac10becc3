"""Find keys and values in JSON or JSON5 text that is known to parse."""

import json
import re

from lclint.project.entry import Entry, KeyPath, Span, last_entry
from lclint.project.json_syntax import COMMENT, STRING
from lclint.regex import Regex

_BLANK = rf"(?:[\s\ufeff]++|{COMMENT})*+"
_ATOM = rf"{STRING}|[^\s\ufeff,:{{}}\[\]/\"']++"
_GAP = Regex(_BLANK, re.S)
_MEMBER = Regex(rf"{_BLANK},?{_BLANK}({_ATOM}){_BLANK}:{_BLANK}({_ATOM})?", re.S)
_ITEM = Regex(rf"{_BLANK},?{_BLANK}({_ATOM})?", re.S)
_NEXT_BRACKET = Regex(rf"(?:[^\"'/{{}}\[\]]++|{STRING}|{COMMENT})*+([{{}}\[\]])", re.S)
_ESCAPE = Regex(
    r"\\u[dD][89abAB]\w\w\\u[dD][c-fC-F]\w\w|\\u\w{4}|\\x\w\w|(\\(?:\r\n|[\r\n\u2028\u2029]))|\\.",
    re.S,
)


def skip_gap(text: str, offset: int) -> int:
    """Return the offset after any white space and comments."""
    gap = _GAP.match(text, offset)
    return gap.end() if gap else offset


def container_span(text: str, path: KeyPath) -> Span | None:
    start = _start_of(text, path)
    return None if start is None else Span(start, _end_of_container(text, start))


def only_entry(text: str, key: str) -> Entry | None:
    """Find a key that is known to exist, if its name stands just once in the text."""
    start = text.find(f'"{key}"')
    has_other_spelling = "\\u" in text or "\\/" in text or not key.isprintable()
    if start < 0 or text.rfind(f'"{key}"') != start or has_other_spelling:
        return None
    member = _MEMBER.match(text, start)
    if member is None or member[1] != f'"{key}"' or "\\" in key:
        return None
    return Entry(key, Span(*member.span(1)), _value_span(text, member, 2))


def entries(text: str, path: KeyPath, entry: Entry | None = None) -> list[Entry]:
    """Return the members or items at `path` in the file's order, duplicates included."""
    start = entry.value_span.start if entry else _start_of(text, path)
    return [] if start is None else _children(text, start)


def offset_in_string(literal: str, index: int) -> int:
    """Return where the decoded string's character `index` is written in the quoted `literal`."""
    offset = index + 1
    for escape in _ESCAPE.finditer(literal):
        if escape.start() >= offset:
            break
        is_line_continuation = escape[1] is not None
        offset += len(escape[0]) - (0 if is_line_continuation else 1)
    return offset


def _start_of(text: str, path: KeyPath) -> int | None:
    start = skip_gap(text, 0)
    for key in path:
        entry = last_entry(_children(text, start), key)
        if entry is None:
            return None
        start = entry.value_span.start
    return start


def _children(text: str, start: int) -> list[Entry]:
    opener, offset = text[start : start + 1], start + 1
    found: list[Entry] = []
    if opener == "{":
        while member := _MEMBER.match(text, offset):
            value = _value_span(text, member, 2)
            found.append(Entry(_key(member[1]), Span(*member.span(1)), value))
            offset = value.end
    elif opener == "[":
        while (item := _ITEM.match(text, offset)) and (item[1] or text[item.end()] != "]"):
            value = _value_span(text, item, 1)
            found.append(Entry(len(found), value, value))
            offset = value.end
    return found


def _value_span(text: str, match: re.Match[str], atom: int) -> Span:
    if match[atom]:
        return Span(*match.span(atom))
    return Span(match.end(), _end_of_container(text, match.end()))


def _end_of_container(text: str, start: int) -> int:
    depth, offset = 0, start
    while bracket := _NEXT_BRACKET.match(text, offset):
        depth += 1 if bracket[1] in "{[" else -1
        offset = bracket.end()
        if depth == 0:
            return offset
    return len(text)


def _key(literal: str) -> str:
    if "\\" not in literal:
        return literal[1:-1] if literal[0] in "\"'" else literal
    try:
        return str(json.loads(literal))
    except ValueError:
        import json5

        return str(next(iter(json5.loads(f"{{{literal}:0}}"))))
