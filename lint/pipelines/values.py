"""Read values of a YAML file that know where they stand, and text with parts of it filled in."""

import re
from bisect import bisect_right
from collections.abc import Callable, Collection
from functools import cached_property, lru_cache
from typing import Any

from lclint.pipelines.model import Locator
from lclint.project.document import Document
from lclint.project.entry import Entry, KeyPath, Span
from lclint.project.place import Place
from lclint.regex import Regex
from lclint.structs import Struct

_NAME = Regex(r"(?i)token|secret|pass|credential|auth(?!or)|key|otp|(?<![a-z])pat\b")


# An anchor, a tag, and the header line of a block.
_LEAD = Regex(r"(?:[&!]\S*\s+)*(?:[|>][^\r\n]*)?")


class Value(Struct, frozen=True):
    """Any shape is safe to ask: what is not there, or has another type, is empty."""

    document: Document
    path: KeyPath
    data: Any

    @classmethod
    def top(cls, document: Document) -> "Value":
        return cls(document, (), document.data)

    def __bool__(self) -> bool:
        return self.data is not None

    def get(self, *keys: str) -> "Value":
        data = self.data
        for key in keys:
            data = data.get(key) if isinstance(data, dict) else None
        return Value(self.document, self.path + keys, data)

    def keys(self) -> Collection[str]:
        return self.data if isinstance(self.data, dict) else ()

    def members(self) -> dict[str, "Value"]:
        return {key: self.get(key) for key in self.keys()}

    def items(self) -> list["Value"]:
        """Return the items of a list. A single value counts as a list of one."""
        if not isinstance(self.data, list):
            return [self] if self else []
        return [Value(self.document, (*self.path, i), each) for i, each in enumerate(self.data)]

    @property
    def text(self) -> str:
        data = self.data
        if isinstance(data, str):
            return data
        if isinstance(data, float) and (entry := self.entry()):  # 20.10 is not 20.1
            return self.document.text[slice(*entry.value_span)].split()[-1]
        return str(data).lower() if isinstance(data, int | float) else ""

    @property
    def place(self) -> Place:
        return Place(self.document, self.path)

    def entry(self) -> Entry | None:
        """Return a key's entry. If `<<` brings the key in, that is the entry under its anchor."""
        written: KeyPath = ()
        for key in self.path:
            pending = [written]
            for holder in pending:
                if self.document.entry((*holder, key)):
                    written = (*holder, key)
                    break
                if merged := self.document.entries((*holder, "<<")):
                    is_list = isinstance(merged[0].key, int)
                    tails = [(each.key,) for each in merged] if is_list else [()]
                    pending += [(*holder, "<<", *tail) for tail in tails]
            else:
                return None
        return self.document.entry(written)

    def locator(self) -> Locator:
        return _locator(self.document, self.path, self.text)


@lru_cache(maxsize=256)
def _locator(document: Document, path: KeyPath, text: str) -> Locator:
    """Return the value's locator, which the variants of a matrix share."""
    return _Scalar(Value(document, path, text)).locate


class _Scalar:
    """A string in the file, whose letters are found past its quotes, escapes and indentation."""

    def __init__(self, value: Value) -> None:
        self._value = value

    def locate(self, span: Span) -> Place | None:
        offsets = self._offsets
        if not 0 <= span.start < span.end <= len(offsets):
            return None
        inner = Span(offsets[span.start], offsets[span.end - 1] + 1)
        return Place(self._value.document, inner=inner)

    @cached_property
    def _offsets(self) -> list[int]:
        entry = self._value.entry()
        if entry is None:
            return []
        written = self._value.document.text[slice(*entry.value_span)]
        lead = _LEAD.match(written)
        at = lead.end() if lead else 0
        if written.startswith('"', at):
            written = re.sub(r'\\(?:(["\\/])|.)', lambda m: f" {m[1] or ' '}", written)
        at += written.startswith(("'", '"'), at)
        offsets = []
        for letter in self._value.text:
            if not letter.isspace():
                at = written.find(letter, at) + 1
                if not at:
                    return []
            offsets.append(entry.value_span.start + at - 1)
        return offsets


def fill(
    text: str, locator: Locator, pattern: Regex, value_of: Callable[[re.Match[str]], str]
) -> tuple[str, Locator]:
    """Return the text with each match replaced, and a locator for the new offsets."""
    parts: list[str] = []
    filled: list[Span] = []
    replaced: list[Span] = []
    done = length = 0
    for match in pattern.finditer(text):
        value = value_of(match)
        parts += (text[done : match.start()], value)
        start = length + match.start() - done
        done, length = match.end(), start + len(value)
        filled.append(Span(start, length))
        replaced.append(Span(*match.span()))
    if not filled:
        return text, locator

    def source_of(offset: int) -> Span:
        index = bisect_right(filled, offset, key=lambda each: each.start) - 1
        if index >= 0 and offset < filled[index].end:
            return replaced[index]
        shifted = offset + (replaced[index].end - filled[index].end if index >= 0 else 0)
        return Span(shifted, shifted + 1)

    def locate(span: Span) -> Place | None:
        return locator(Span(source_of(span.start).start, source_of(span.end - 1).end))

    return "".join(parts) + text[done:], locate


def is_secret_name(name: str) -> bool:
    return bool(_NAME.search(name))
