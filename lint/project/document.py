"""Read a parsed manifest or settings file, which works out positions only when asked."""

import os
import re
import tomllib
from typing import Any, Literal

from lclint import limits
from lclint.data import table
from lclint.project.entry import Entry, KeyPath, Span, last_entry
from lclint.project.json_syntax import parse_json, parse_json5, too_deep
from lclint.project.rc_syntax import parse_rc
from lclint.project.source import ReadError, Source, offset_of_line
from lclint.regex import Regex
from lclint.structs import replace

Syntax = Literal["json", "json5", "yaml", "toml", "npmrc", "yarnrc", "text"]

_SYNTAX_BY_ENDING: dict[str, Syntax] = table("files")["syntax"]
_is_plain_text = Regex(
    r"(?i)(?:.*[.-])?(?:(?:docker|container)file(?:[._-].*)?|(?:gnu)?makefile|justfile|sh|bash|mk)"
).fullmatch


class Document:
    """A parsed file. Bad input never raises: `problem` says why `data` is empty.

    `leniency` says why a strict JSON parser would refuse a file that was read all the same.
    """

    __slots__ = ("_entries", "data", "leniency", "path", "problem", "source", "syntax")

    def __init__(
        self,
        path: str,
        source: Source,
        problem: ReadError | None = None,
        *,
        syntax: Syntax | None = None,
    ) -> None:
        self.path = path
        self.source = source
        self.syntax: Syntax = syntax or _syntax_of(path)
        self.problem = problem
        self.leniency: ReadError | None = None
        self._entries: dict[KeyPath, list[Entry]] | None = None
        self.data: dict[str, Any] = {}
        if problem is None:
            try:
                self.data = self._parse()
            except ReadError as error:
                self.problem = conflict_marker(source.text) or error

    @classmethod
    def blank(cls, directory: str, name: str) -> "Document":
        """Return a YAML or TOML file that does not exist yet."""
        return cls(os.path.join(directory, name), Source(""))

    def with_text(self, text: str) -> "Document":
        return Document(self.path, replace(self.source, text=text), syntax=self.syntax)

    @property
    def text(self) -> str:
        return self.source.text

    @property
    def may_hold_tokens(self) -> bool:
        """True if reports must leave the file's lines out."""
        return self.path.endswith(tuple(table("files")["with-tokens"]))

    def get(self, *path: str | int) -> Any:
        """Return the value at `path`, or None."""
        value: Any = self.data
        for key in path:
            if isinstance(value, dict):
                value = value.get(key)
            elif isinstance(value, list) and isinstance(key, int) and key < len(value):
                value = value[key]
            else:
                return None
        return value

    def entries(self, path: KeyPath) -> list[Entry]:
        """Return the members or items under `path`, duplicates included."""
        if self.problem:
            return []
        if self._entries is None and self.syntax == "yaml":
            from lclint.project.yaml_syntax import yaml_entries

            self._entries = yaml_entries(self.text)
        elif self._entries is None and self.syntax == "toml":
            from lclint.project.toml_spans import toml_entries

            self._entries = toml_entries(self.text)
        elif self._entries is None:
            self._entries = {}
        if path not in self._entries and self.syntax in ("json", "json5"):
            from lclint.project import json_spans

            self._entries[path] = json_spans.entries(self.text, path, self._only_entry(path))
        return self._entries.get(path, [])

    def entry(self, path: KeyPath) -> Entry | None:
        if not path:
            return None
        return self._only_entry(path) or last_entry(self.entries(path[:-1]), path[-1])

    def _only_entry(self, path: KeyPath) -> Entry | None:
        from lclint.project.json_spans import only_entry

        is_plain_key = self.syntax == "json" and not self.leniency and path
        if is_plain_key and isinstance(path[-1], str) and self.get(*path) is not None:
            return only_entry(self.text, path[-1])
        return None

    def span_of_key(self, path: KeyPath) -> Span:
        """Return the key at `path`, else the nearest above it, else the start of the file."""
        for length in range(len(path), 0, -1):
            if entry := self.entry(path[:length]):
                return entry.key_span
        return Span(0, min(1, len(self.text)))

    def span_in_string(self, path: KeyPath, inner: Span) -> Span:
        """Return where a part of the string at `path` is written, or the whole value if unclear."""
        entry = self.entry(path)
        if entry is None:
            return self.span_of_key(path)
        start, end = entry.value_span
        literal = self.text[start:end]
        if self.syntax in ("json", "json5"):
            from lclint.project.json_spans import offset_in_string

            return Span(*(start + offset_in_string(literal, index) for index in inner))
        shift = literal.find(str(self.get(*path)).rstrip("\n"))
        return entry.value_span if shift < 0 else Span(*(start + shift + index for index in inner))

    def position(self, offset: int) -> tuple[int, int]:
        """Return the line and column, both from 1. A column counts characters."""
        before = self.text[:offset]
        line = before.count("\n") + before.count("\r") - before.count("\r\n") + 1
        return line, len(before) - max(before.rfind("\n"), before.rfind("\r"))

    def describe(self, error: ReadError, name: str) -> str:
        """Return `NAME:LINE: CAUSE` for an error in this file."""
        return f"{name}:{self.position(error.offset)[0]}: {error.cause}"

    def _parse(self) -> dict[str, Any]:
        data: object
        if self.syntax == "json":
            data, self.leniency = parse_json(self.source.text)
        elif self.syntax == "json5":
            data = parse_json5(self.text)
        elif self.syntax == "yaml":
            from lclint.project.yaml_syntax import parse_yaml

            data = parse_yaml(self.text)
        elif self.syntax == "text":
            return {}
        elif self.syntax == "toml":
            data = _parse_toml(self.text)
        else:
            if marker := conflict_marker(self.text):
                raise marker
            data, entries = parse_rc(self.text, ini=self.syntax == "npmrc")
            self._entries = {(): entries}
        if not isinstance(data, dict):
            raise ReadError("its top level is not an object")
        if self.source.text.count("{") + self.source.text.count("[") > limits.NESTING:
            _refuse_deep(data)
        return data


def _refuse_deep(data: object) -> None:
    level: list[Any] = [data]
    for _ in range(limits.NESTING):
        children = (each.values() if isinstance(each, dict) else each for each in level)
        level = [child for each in children for child in each if isinstance(child, dict | list)]
    if level:
        raise too_deep()


def _syntax_of(path: str) -> Syntax:
    if path.endswith("package.json"):
        return "json"
    name = os.path.basename(path)
    known = next((kind for end, kind in _SYNTAX_BY_ENDING.items() if name.endswith(end)), None)
    return known or ("text" if _is_plain_text(name) and not name.endswith(".json") else "json")


def conflict_marker(text: str) -> ReadError | None:
    marker = re.search(r"(?m)^(?:<{7}|>{7})(?: |\r?$)", text)
    return ReadError("it holds merge-conflict markers", marker.start()) if marker else None


def _parse_toml(text: str) -> dict[str, Any]:
    # The parser takes quadratic time over a dotted key.
    if any(line.count(".") > limits.TOML_DOTS_PER_LINE for line in text.split("\n")):
        raise too_deep()
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise too_deep() from None
    except ValueError as error:
        place = re.search(r"at line (\d+), column (\d+)", str(error))
        offset = offset_of_line(text, int(place[1])) + int(place[2]) - 1 if place else len(text)
        cause = re.split(r" \(|['\"]", str(error))[0].strip().lower()
        raise ReadError(f"it is not valid TOML ({cause})", offset) from None
