"""Parse .npmrc (ini) and .yarnrc (Yarn 1's `key value` lines)."""

import re

from lclint.project.entry import Entry, Span

_QUOTED = r""""(?:[^"\\\r\n]++|\\.)*+"|'[^'\r\n]*+'"""
_NPMRC_LINE = rf"[ \t]*+({_QUOTED}|[^\s=;#][^=;#\r\n]*+)[ \t]*+(?:=[ \t]*+({_QUOTED}|[^;#\r\n]*+))?"
_YARNRC_LINE = rf"({_QUOTED}|[^\s#:][^\s:]*+):?[ \t]*+({_QUOTED}|[^#\r\n]++)?"
_WORDS = {"true": True, "false": False, "null": None, "undefined": None}


def parse_rc(text: str, *, ini: bool) -> tuple[dict[str, object], list[Entry]]:
    data: dict[str, object] = {}
    entries = []
    for line in re.finditer(rf"(?m)(?:^|(?<=\r))(?:{_NPMRC_LINE if ini else _YARNRC_LINE})", text):
        if ini and line[1].startswith("["):
            break  # what follows belongs to a section, and managers read only the top
        key, key_span = _token(line, 1)
        written, value_span = ("true", key_span) if line[2] is None else _token(line, 2)
        value = _WORDS.get(written, written)
        if ini and (not written or re.fullmatch(r"\$\{[^${}]+\?\}", written)):
            # To npm `key=` is on, as `key=0` is. `${NAME?}` is off until the variable is set.
            value = not written
        if key.endswith("[]"):
            key = key[:-2]
            if not isinstance(items := data.get(key), list):
                items = data[key] = []
            items.append(value)
        else:
            data[key] = value
        entries.append(Entry(key, key_span, value_span))
    return data, entries


def _token(line: re.Match[str], group: int) -> tuple[str, Span]:
    written, start = line[group].rstrip(), line.start(group)
    span = Span(start, start + len(written))
    if len(written) > 1 and written[0] == written[-1] and written[0] in "\"'":
        return re.sub(r'\\(["\\])', r"\1", written[1:-1]), span
    return written, span


def yarn_switch(value: object) -> object:
    """Yarn 2+ also takes a boolean as text, as 0 or 1, or as the default of a variable."""
    found = isinstance(value, str) and re.fullmatch(r"(?:\$\{\w+:?-)?(true|false|0|1)\}?", value)
    return found[1] in ("true", "1") if found else value
