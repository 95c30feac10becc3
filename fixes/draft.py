"""Define a fix in the making, whose edits are each checked against the data they should give."""

import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from lclint.engine.lost_work import Words, commands_in
from lclint.engine.problem import Fix, Intent, NoFixError
from lclint.fixes.edits import json_edits, yaml_edits
from lclint.fixes.edits.layout import spliced
from lclint.project.document import Document
from lclint.project.entry import Entry, KeyPath, Span
from lclint.structs import replace


class Draft:
    """Methods take a document as it was before the draft, and edit its newest state."""

    def __init__(self) -> None:
        self.unsafe_because = ""
        self.notes: list[str] = []
        self.removed: set[Words] = set()
        self._states: dict[str, tuple[Document, Document]] = {}

    def current(self, document: Document) -> Document:
        return self._states[document.path][1] if document.path in self._states else document

    def mark_unsafe(self, reason: str) -> None:
        self.unsafe_because = self.unsafe_because or reason

    def changes(self) -> tuple[tuple[Document, Document], ...]:
        return tuple(self._states.values())

    def finish(self, title: str, intent: Intent, renames: Mapping[str, str] | None = None) -> Fix:
        fix = Fix(title, self.changes(), intent, self.unsafe_because, renames or {}, (*self.notes,))
        return replace(fix, removes=frozenset(self.removed))

    def give_up(self, text: str, within: Iterable[Span] | None = None) -> None:
        """Name a script's commands, or those at the spans, as removed or rewritten on purpose."""
        self.removed.update(commands_in(text, within))

    def rewrite(self, document: Document, script: str, edits: Mapping[Span, str]) -> None:
        """Replace parts of a script's commands."""
        text = self.current(document).get("scripts", script)
        self.give_up(text, edits)
        self.set(document, ("scripts", script), spliced(text, edits))

    def edit_text(self, document: Document, edits: Mapping[Span, str]) -> None:
        """Replace parts of a pipeline's file, which the draft has not touched so far."""
        after = document.with_text(spliced(document.text, edits))
        if document.path in self._states or after.problem:
            raise _uneditable(document)
        self._states[document.path] = document, after

    def rename(self, document: Document, path: KeyPath, key: str) -> None:
        now, entry = self._located(document, path)
        edits = yaml_edits if now.syntax == "yaml" else json_edits

        def renamed(mapping: Any) -> object:
            return {key if name == path[-1] else name: value for name, value in mapping.items()}

        self._accept(document, edits.rename_key(now, entry, key), path[:-1], renamed)

    def set(self, document: Document, path: KeyPath, value: object, before: str = "") -> None:
        """Set the value at a path.

        A new key goes in front of the key `before`, or last. Missing parents are made.
        """
        now, parent, key = self.current(document), path[:-1], str(path[-1])
        if now.get(*parent) is None:
            self.set(document, parent, {key: value})
            return
        if not isinstance(now.get(*parent), dict):
            raise _uneditable(document)
        edits = yaml_edits if now.syntax == "yaml" else json_edits
        if entry := now.entry(path):
            text = edits.replace_value(now, path, entry, value)
        else:
            text = edits.insert_entry(now, parent, key, value, now.entry((*parent, before)))
        self._accept(document, text, parent, lambda mapping: {**mapping, key: value})

    def append(self, document: Document, path: KeyPath, item: object) -> None:
        now = self.current(document)
        if now.get(*path) is None:
            self.set(document, path, [item])
            return
        if not isinstance(now.get(*path), list):
            raise _uneditable(document)
        edits = yaml_edits if now.syntax == "yaml" else json_edits
        text = edits.insert_entry(now, path, None, item, None)
        self._accept(document, text, path, lambda items: [*items, item])

    def remove(self, document: Document, path: KeyPath) -> None:
        now, entry = self._located(document, path)

        def removed(held: Any) -> object:
            if isinstance(held, list):
                return [item for index, item in enumerate(held) if index != path[-1]]
            return {name: value for name, value in held.items() if name != path[-1]}

        self._accept(document, _without(now, path[:-1], entry), path[:-1], removed)

    def remove_shadowed(self, document: Document, parent: KeyPath, entry: Entry) -> None:
        """Drop a key that a later one of the same name hides."""
        self._accept(document, _without(self.current(document), parent, entry), (), dict)

    def _located(self, document: Document, path: KeyPath) -> tuple[Document, Entry]:
        now = self.current(document)
        entry = now.entry(path)
        if entry is None:
            raise _uneditable(document)
        return now, entry

    def _accept(
        self, document: Document, text: str, path: KeyPath, change: Callable[[Any], object]
    ) -> None:
        now = self.current(document)
        after = now.with_text(text)
        if after.problem or after.data != _changed(now.data, path, change):
            raise _uneditable(document)
        self._states[document.path] = self._states.get(document.path, (now,))[0], after


def _without(document: Document, parent: KeyPath, entry: Entry) -> str:
    if document.syntax == "yaml":
        return yaml_edits.remove_entry(document, parent, entry)
    return json_edits.remove_entry(document, document.entries(parent), entry)


def _changed(data: Any, path: KeyPath, change: Callable[[Any], object]) -> object:
    if not path:
        return change(data)
    return {**data, path[0]: _changed(data[path[0]], path[1:], change)}


def _uneditable(document: Document) -> NoFixError:
    name = os.path.basename(document.path)
    return NoFixError(f"{name} cannot be edited there without changing something else")
