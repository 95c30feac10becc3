"""Collect the edits that add or remove lines of pipelines, and make each file's at once."""

from lclint.engine.problem import NoFixError
from lclint.fixes.draft import Draft
from lclint.fixes.edits.layout import indent_at, indent_unit, line_end
from lclint.fixes.migration.context import Migration, Note
from lclint.pipelines.values import Value
from lclint.project.document import Document
from lclint.project.entry import Entry, Span
from lclint.project.paths import relative
from lclint.project.place import Place
from lclint.regex import Regex

_REST_OF_LINE = Regex(r"[^\r\n]*(?:\r\n|\r|\n)?")
_BLANK_LINE = Regex(r"[ \t]*\r?\n")
_STEP_LISTS = ("steps", "before_script", "script")


def step_at(place: Place) -> Value | None:
    """Return the step of a workflow, or the line of a GitLab job, that holds a place."""
    path, document = place.path, place.document
    for length in range(len(path), 1, -1):
        if isinstance(path[length - 1], int) and path[length - 2] in _STEP_LISTS:
            return Value(document, path[:length], document.get(*path[:length]))
    return None


def holder_of(value: Value) -> Value:
    return Value(value.document, value.path[:-1], value.document.get(*value.path[:-1]))


class LineEdits:
    """Jobs that share a template or a local action ask for one edit many times, and get it once.

    A method raises NoFixError where the file's layout does not allow its edit.
    """

    def __init__(self, migration: Migration) -> None:
        self._migration = migration
        self._documents: dict[str, Document] = {}
        self._edits: dict[str, dict[Span, dict[str, None]]] = {}
        self._reasons: dict[str, dict[str, None]] = {}

    def replace(self, document: Document, span: Span, text: str, what: str) -> None:
        self._documents[document.path] = document
        texts = self._edits.setdefault(document.path, {}).setdefault(span, {})
        if span.start == span.end or not texts:
            texts[text] = None
        self._reasons.setdefault(document.path, {})[what] = None

    def set_scalar(self, value: Value, text: str, what: str) -> None:
        span = _entry(value).value_span
        written = value.document.text[slice(*span)]
        if written.strip("\"'") != value.text:
            raise _uneditable()
        self.replace(value.document, span, written.replace(value.text, text), what)

    def rename_key(self, member: Value, key: str, what: str) -> None:
        self.replace(member.document, _entry(member).key_span, key, what)

    def add_line_after(self, document: Document, offset: int, line: str, what: str) -> None:
        text, end = document.text, _end_of_line(document.text, offset)
        lead = "" if not text or text[end - 1] in "\r\n" else line_end(text)
        self.replace(document, Span(end, end), lead + line + line_end(text), what)

    def remove_lines(self, document: Document, span: Span, what: str) -> None:
        text = document.text
        indent = indent_at(text, span.start)
        if indent is None:
            raise _uneditable()
        start, end = span.start - len(indent), _end_of_line(text, span.end)
        if _follows_blank_line(text, start) and (blank := _BLANK_LINE.match(text, end)):
            end = blank.end()
        self.replace(document, Span(start, end), "", what)

    def add_item_before(self, item: Value, lines: list[str], what: str) -> None:
        text, dash = item.document.text, _dash_of(item)
        indent, newline = indent_at(text, dash) or "", line_end(text)
        start = dash - len(indent)
        while (
            start
            and text[(above := text.rfind("\n", 0, start - 1) + 1) : start].lstrip()[:1] == "#"
        ):
            start = above  # a comment stays with its step
        written = text[dash : _entry(item).value_span.start]
        inside = " " * (2 if "\n" in written else len(written))
        block = [f"-{inside[1:]}{lines[0]}", *(inside + each for each in lines[1:])]
        added = "".join(indent + each + newline for each in block)
        gap = newline if _follows_blank_line(text, start) else ""
        self.replace(item.document, Span(start, start), added + gap, what)

    def remove_item(self, item: Value, what: str) -> None:
        if len(holder_of(item).items()) == 1:
            raise _uneditable()
        self.remove_lines(item.document, Span(_dash_of(item), _entry(item).value_span.end), what)

    def remove_keys(self, mapping: Value, keys: list[str], what: str) -> None:
        """Remove keys of a block, or the block's own key if no other would be left."""
        present = [mapping.get(key) for key in keys if mapping.get(key)]
        for each in [mapping] if len(present) == len(mapping.members()) else present:
            entry = _entry(each)
            self.remove_lines(each.document, Span(entry.key_span.start, entry.value_span.end), what)

    def add_keys_before(self, member: Value, lines: list[str], what: str) -> None:
        text, start = member.document.text, _entry(member).key_span.start
        indent = indent_at(text, start)
        if indent is None or text[_entry(holder_of(member)).value_span.start] == "{":
            raise _uneditable()
        at, unit = start - len(indent), indent_unit(text)
        added = "".join(indent + each.replace("\t", unit) + line_end(text) for each in lines)
        self.replace(member.document, Span(at, at), added, what)

    def apply(self) -> None:
        migration = self._migration
        for path, wanted in self._edits.items():
            document, edits, end = self._documents[path], dict[Span, str](), 0
            for span in sorted(wanted):
                if span.start >= end:  # or else it lies in a step that goes away
                    edits[span], end = "".join(wanted[span]), span.end
            draft, name = Draft(), relative(migration.project.directory, path)
            try:
                draft.edit_text(document, edits)
            except NoFixError:
                text = f"{name}: it cannot be set up for {migration.new.label} without breaking it"
                migration.by_hand.append(Note(text))
                continue
            migration.note_moved_lines(document, edits)
            first, *others = self._reasons[path]
            migration.accept(draft, first, name)
            migration.done += [(each, name) for each in others]


def _entry(value: Value) -> Entry:
    entry = value.entry()
    if entry is None:
        raise _uneditable()
    return entry


def _dash_of(item: Value) -> int:
    text, start = item.document.text, _entry(item).value_span.start
    dash = text.rfind("-", 0, start)
    if dash < 0 or not text[dash + 1 : start].isspace() or indent_at(text, dash) is None:
        raise _uneditable()
    return dash


def _end_of_line(text: str, offset: int) -> int:
    rest = _REST_OF_LINE.match(text, offset)
    return rest.end() if rest else len(text)


def _follows_blank_line(text: str, start: int) -> bool:
    return start > 0 and not text[text.rfind("\n", 0, start - 1) + 1 : start].strip()


def _uneditable() -> NoFixError:
    return NoFixError("it is not written one entry to a line")
