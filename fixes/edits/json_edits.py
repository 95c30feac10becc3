"""Make edits to JSON and JSON5 text that leave every other byte alone."""

import json
import re

from lclint.fixes.edits.layout import indent_at, indent_unit, line_end, smallest_edit, splice
from lclint.project import json_spans
from lclint.project.document import Document
from lclint.project.entry import Entry, KeyPath, Span
from lclint.regex import Regex

_BARE_KEY = Regex(r"[A-Za-z_$][\w$]*", re.ASCII).fullmatch


def quoted(document: Document, text: str, quote: str = '"') -> str:
    literal = json.dumps(text, ensure_ascii=False)
    try:
        literal.encode(document.source.encoding)
    except UnicodeEncodeError:
        literal = json.dumps(text)
    if quote == "'":
        body = re.sub(r"\\.|'", lambda m: {'\\"': '"', "'": "\\'"}.get(m[0], m[0]), literal[1:-1])
        return f"'{body}'"
    return literal


def rename_key(document: Document, entry: Entry, key: str) -> str:
    return splice(document.text, entry.key_span, _key_like(document, entry, key))


def replace_value(document: Document, path: KeyPath, entry: Entry, value: object) -> str:
    text, old = document.text, document.get(*path)
    if not (isinstance(old, str) and isinstance(value, str)):
        return splice(text, entry.value_span, _rendered(document, value, entry.key_span.start))
    # Rewrite only what differs, so that the rest keeps its escapes.
    quote = text[entry.value_span.start]
    before, found, after = value.partition(old) if old else (value, "", "")
    if found:
        start, end = entry.value_span
        parts = [quoted(document, part, quote)[1:-1] for part in (before, after)]
        return splice(text, Span(start + 1, end - 1), text[start + 1 : end - 1].join(parts))
    changed, replacement = smallest_edit(old, value)
    span = document.span_in_string(path, changed)
    return splice(text, span, quoted(document, replacement, quote)[1:-1])


def remove_entry(document: Document, entries: list[Entry], entry: Entry) -> str:
    text, index = document.text, entries.index(entry)
    start, end = entry.key_span.start, entry.value_span.end
    after = json_spans.skip_gap(text, end)
    if text[after] == ",":
        text = splice(text, Span(after, after + 1), "")
        rest = text[end:].lstrip(" \t")
        line_start = len(text[:start].rstrip(" \t"))
        if text[line_start - 1] in "\r\n" and (blank := re.match(r"\r\n|\r|\n", rest)):
            return text[:line_start] + rest[blank.end() :]
        return text[:start] + rest
    head, tail = text[:start], text[end:]
    if index:
        comma = json_spans.skip_gap(text, entries[index - 1].value_span.end)
        head = splice(head, Span(comma, comma + 1), "")
        # The line break must stay where it ends a comment, or where a comment follows.
        is_bare = not text[comma + 1 : start].strip() and not text[end:after].strip()
        return (head.rstrip() if is_bare or tail[0] in "\r\n" else head) + tail
    is_empty = head.rstrip().endswith(("{", "[")) and not text[end:after].strip()
    return head.rstrip() + text[after:] if is_empty else head + tail


def insert_entry(
    document: Document, path: KeyPath, key: str | None, value: object, before: Entry | None
) -> str:
    """Add a member, or with no `key` an item, in the style of its neighbour."""
    text, entries = document.text, document.entries(path)
    if not entries:
        return _fill_empty(document, path, key, value)
    model = before or entries[-1]
    start = model.key_span.start
    written = _rendered(document, value, start, text[model.value_span.start])
    if key is not None:
        colon = text[model.key_span.end : model.value_span.start]
        written = (
            _key_like(document, model, key) + (colon if colon.strip() == ":" else ": ") + written
        )
    indent = indent_at(text, start)
    spaced = " " if text[start - 1] == " " or (len(entries) == 1 and '": ' in text) else ""
    gap = spaced if indent is None else line_end(text) + indent
    if before:
        return splice(text, Span(start, start), f"{written},{gap}")
    end = model.value_span.end
    rest_of_line = re.compile(r"([ \t]*,)?(?:[ \t]*//[^\r\n]*)?").match(text, end)
    if rest_of_line is None or indent is None:
        return splice(text, Span(end, end), f",{gap}{written}")
    if rest_of_line[1]:
        return splice(text, Span(end, rest_of_line.end()), f"{rest_of_line[0]}{gap}{written},")
    return splice(text, Span(end, rest_of_line.end()), f",{rest_of_line[0]}{gap}{written}")


def _fill_empty(document: Document, path: KeyPath, key: str | None, value: object) -> str:
    entry = document.entry(path)
    span = entry.value_span if entry else json_spans.container_span(document.text, ())
    if span is None or document.text[span.start + 1 : span.end - 1].strip():
        return document.text  # it holds a comment, which would be lost
    filled = [value] if key is None else {key: value}
    anchor = entry.key_span.start if entry else span.start
    return splice(document.text, span, _rendered(document, filled, anchor))


def _rendered(document: Document, value: object, anchor: int, quote: str = '"') -> str:
    """Return the value as JSON text. `anchor` is where the entry that holds the value starts."""
    if isinstance(value, str):
        return quoted(document, value, quote)
    text = document.text
    indent = indent_at(text, anchor)
    ascii_only = not document.source.encoding.startswith("utf") or not _is_encodable(value)
    if indent is None:
        separators = (", ", ": ") if '": ' in text else (",", ":")
        return json.dumps(value, separators=separators, ensure_ascii=ascii_only)
    lines = json.dumps(value, indent=indent_unit(text), ensure_ascii=ascii_only).split("\n")
    return (line_end(text) + indent).join(lines)


def _is_encodable(value: object) -> bool:
    return re.search("[\ud800-\udfff]", json.dumps(value, ensure_ascii=False)) is None


def _key_like(document: Document, model: Entry, key: str) -> str:
    first = document.text[model.key_span.start]
    if first in "\"'":
        return quoted(document, key, first)
    return key if _BARE_KEY(key) else quoted(document, key, document.text[model.value_span.start])
