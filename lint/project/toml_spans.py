"""Find where keys and values stand in valid TOML. Neither tomllib nor tomlkit keeps positions."""

import re
import tomllib

from lclint.project.entry import Entry, KeyPath, Span
from lclint.regex import Regex

_TOKEN = Regex(
    r'''(?sx) \#[^\n]* | """(?:[^\\]|\\.)*?"{3,5} | "(?:[^"\\]|\\.)*+"'''
    r"""| '{3}.*?'{3,5} | '[^']*' | [\[\]{}=,.\n] | [^\s\[\]{}=,.\#"']+"""
)


def toml_entries(text: str) -> dict[KeyPath, list[Entry]]:
    """Return the entries of each table and array, by its path.

    A table's header stands for its value.
    """
    return _Scanner(text).document()


class _Scanner:
    def __init__(self, text: str) -> None:
        self._tokens = [each for each in _TOKEN.finditer(text + "\n") if each[0][0] != "#"]
        self._next = 0
        self._entries: dict[KeyPath, list[Entry]] = {}
        self._last_index: dict[KeyPath, int] = {}  # of each array of tables

    def document(self) -> dict[KeyPath, list[Entry]]:
        table: KeyPath = ()
        while self._next < len(self._tokens):
            if self._peek() == "[":
                table = self._header()
            elif not self._accept("\n"):
                self._pair(table)
        return self._entries

    def _header(self) -> KeyPath:
        start = self._take().start()
        is_array = self._accept("[")
        keys = self._keys()
        self._next += 1 + is_array
        span = self._span_from(start)
        path: KeyPath = ()
        for position, key in enumerate(keys, 1):
            path = self._add(path, key, span, span)
            if is_array and position == len(keys):
                self._last_index[path] = self._last_index.get(path, -1) + 1
                path = self._add(path, self._last_index[path], span, span)
            elif path in self._last_index:
                path = (*path, self._last_index[path])
        return path

    def _pair(self, table: KeyPath) -> None:
        start = self._tokens[self._next].start()
        keys = self._keys()
        key_span = self._span_from(start)
        self._accept("=")
        value_span = self._value((*table, *keys))
        for key in keys:
            table = self._add(table, key, key_span, value_span)

    def _value(self, path: KeyPath) -> Span:
        first, count = self._take(), 0
        if first[0] not in ("[", "{"):
            while self._peek() not in (",", "]", "}", "\n"):  # the rest of a number or date
                self._take()
            return self._span_from(first.start())
        while not self._accept("]", "}"):
            if self._accept(",", "\n"):
                continue
            if first[0] == "{":
                self._pair(path)
            else:
                span = self._value((*path, count))
                self._add(path, count, span, span)
                count += 1
        return self._span_from(first.start())

    def _keys(self) -> list[str]:
        written = [self._take()[0]]
        while self._accept("."):
            written.append(self._take()[0])
        return [tomllib.loads(f"k={k}")["k"] if k[0] in "\"'" else k for k in written]

    def _add(self, path: KeyPath, key: str | int, key_span: Span, value_span: Span) -> KeyPath:
        self._entries.setdefault(path, []).append(Entry(key, key_span, value_span))
        return *path, key

    def _span_from(self, start: int) -> Span:
        return Span(start, self._tokens[self._next - 1].end())

    def _peek(self) -> str:
        return self._tokens[self._next][0]

    def _take(self) -> re.Match[str]:
        self._next += 1
        return self._tokens[self._next - 1]

    def _accept(self, *texts: str) -> bool:
        is_there = self._peek() in texts
        self._next += is_there
        return is_there
