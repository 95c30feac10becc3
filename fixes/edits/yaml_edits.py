"""Make edits to YAML text that leave every other byte alone."""

import json
import re
from collections.abc import Iterator

from lclint.fixes.edits import json_edits
from lclint.fixes.edits.layout import indent_at, indent_unit, line_end, splice
from lclint.project.document import Document
from lclint.project.entry import Entry, KeyPath, Span
from lclint.regex import Regex

# Stricter than YAML's own rule for plain scalars, which differs between its versions.
_PLAIN = Regex(r"(?!.*(?:: |:$| #| $))[A-Za-z_./][ -~]*").fullmatch
_NOT_A_STRING = Regex(r"(?i)true|false|null|yes|no|on|off|y|n|\.inf|\.nan|\.\d.*").fullmatch
_REST_OF_LINE = Regex(r"[^\r\n]*")


def rename_key(document: Document, entry: Entry, key: str) -> str:
    text = document.text
    return splice(text, entry.key_span, _scalar(document, key, text[entry.key_span.start]))


def replace_value(document: Document, path: KeyPath, entry: Entry, value: object) -> str:
    text, span = document.text, entry.value_span
    style = '"' if _is_flow(document, path[:-1]) else text[span.start : span.start + 1]
    return splice(text, span, _scalar(document, value, style))


def remove_entry(document: Document, path: KeyPath, entry: Entry) -> str:
    text, entries = document.text, document.entries(path)
    if _is_flow(document, path):
        return json_edits.remove_entry(document, entries, entry)
    start, end = entry.key_span.start, entry.value_span.end
    is_item = isinstance(entry.key, int)
    if is_item:
        start = text.rfind("-", 0, start)
    if len(entries) == 1:
        return splice(text, Span(start, end), "  []" if is_item else "{}")
    rest = text[end:].lstrip(" \t")
    if rest.startswith("#"):
        return text[:start] + rest
    return text[:start].rstrip(" \t") + re.sub(r"^(?:\r\n|\r|\n)", "", rest)


def insert_entry(
    document: Document, path: KeyPath, key: str | None, value: object, before: Entry | None
) -> str:
    text, entries, newline = document.text, document.entries(path), line_end(document.text)
    if _is_flow(document, path):
        return json_edits.insert_entry(document, path, key, value, before)
    lines = list(_block(document, [value] if key is None else {key: value}))
    if not entries:
        lead = newline if text and text[-1] not in "\r\n" else ""
        return text + lead + "".join(line + newline for line in lines)
    start = (before or entries[0]).key_span.start
    indent = indent_at(text, text.rfind("-", 0, start) if key is None else start) or ""
    if before:
        return splice(text, Span(start, start), "".join(line + newline + indent for line in lines))
    rest = _REST_OF_LINE.match(text, entries[-1].value_span.end)
    end = rest.end() if rest else len(text)
    return splice(text, Span(end, end), "".join(newline + indent + line for line in lines))


def _is_flow(document: Document, path: KeyPath) -> bool:
    entry = document.entry(path)
    rest = document.text[entry.value_span.start :] if entry else document.text.lstrip()
    return rest.startswith(("{", "["))


def _block(document: Document, value: object) -> Iterator[str]:
    if isinstance(value, list):
        yield from (f"- {_scalar(document, item)}" for item in value)
    elif isinstance(value, dict):
        for key, child in value.items():
            if child and isinstance(child, list | dict):
                yield f"{_scalar(document, key)}:"
                yield from (indent_unit(document.text) + line for line in _block(document, child))
            else:
                yield f"{_scalar(document, key)}: {_scalar(document, child)}"


def _scalar(document: Document, value: object, style: str = "") -> str:
    """Return the text as a YAML scalar.

    `style` is the first character of the scalar that it takes the place of.
    """
    if not isinstance(value, str):
        return json.dumps(value)
    if style == "'" and value.isascii() and value.isprintable():
        return "'" + value.replace("'", "''") + "'"
    if style != '"' and _PLAIN(value) and not _NOT_A_STRING(value):
        return value
    return json_edits.quoted(document, value)
