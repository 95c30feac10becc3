"""Define where a key and its value stand in a file."""

from typing import NamedTuple

from lclint.structs import Struct

KeyPath = tuple[str | int, ...]


class Span(NamedTuple):
    """Offsets into a text, in characters; `end` is exclusive."""

    start: int
    end: int


class Entry(Struct, frozen=True):
    """A member of a mapping, or an item of a list, whose key is its index and spans its value."""

    key: str | int
    key_span: Span
    value_span: Span


def last_entry(entries: list[Entry], key: str | int) -> Entry | None:
    """Return the last entry with the key, which is the one that every manager's parser takes."""
    return next((entry for entry in reversed(entries) if entry.key == key), None)
