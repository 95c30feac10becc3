"""Rewriting the old manager's calls in workflows, GitLab CI and Dockerfiles."""

import json
import re
import shlex
from typing import NamedTuple

from lclint.engine.problem import NoFixError
from lclint.fixes.layout import splice
from lclint.fixes.migration.context import Migration, Note
from lclint.fixes.migration.pipeline_steps import PlannedRun
from lclint.fixes.migration.translation import Translation
from lclint.pipelines.model import Run
from lclint.project.document import Document
from lclint.project.entry import Span
from lclint.project.files import relative
from lclint.project.place import Place

_WORD = re.compile(r"(?:[^\s\\]|\\\S)+")  # a backslash that continues the line is none
_ARRAY_ITEM = re.compile(r'"\w+"\s*[,\]]').match

Line = tuple[str, int]  # a file's path, and a line's number
Reasons = dict[Line, str]  # why the call on a line stays


class _Edit(NamedTuple):
    span: Span  # in the file
    text: str


def line_of(place: Place) -> Line:
    return place.document.path, place.document.position(place.span().start)[0]


def rewrite_pipelines(migration: Migration, steps: list[PlannedRun]) -> Reasons:
    """No edit adds or removes a line, so what is said of a line before them holds after."""
    documents: dict[str, Document] = {}
    # By file and offset. A matrix, a template or a local action gives one call many readings.
    readings: dict[tuple[str, int], set[_Edit | None]] = {}
    reasons: Reasons = {}
    for run, directory, _ in steps:
        translation = Translation(migration, run.command, directory)
        for span in {*translation.edits, *translation.left}:
            place, edit = run.place_of(Span(span.start, span.start + 1)), None
            try:
                if span in translation.left:
                    raise NoFixError(translation.left[span])
                edit = _edit(run, span, translation.edits[span])
            except NoFixError as error:
                reasons[line_of(place)] = str(error)
            documents[place.document.path] = place.document
            readings.setdefault((place.document.path, place.span().start), set()).add(edit)
        migration.not_kept += [
            Note(loss, run.place_of(span)) for span, loss in translation.losses.items()
        ]
    edits: dict[str, list[_Edit]] = {}
    for (path, offset), (edit, *others) in readings.items():
        if others:
            line = line_of(Place(documents[path], inner=Span(offset, offset)))
            reasons.setdefault(line, "it means different things in different jobs")
        elif edit:
            edits.setdefault(path, []).append(edit)
    for path, each in edits.items():
        _apply(migration, documents[path], each)
    return reasons


def _edit(run: Run, span: Span, command: str) -> _Edit:
    """It replaces just the first words, since the others may be expressions or on other lines."""
    written = run.command[slice(*span)]
    first = run.written_at(Span(span.start, span.start + 1))
    if first and first.inner and _ARRAY_ITEM(first.document.text, first.inner.start):
        return _in_array(first.document, first.inner.start, written, command)
    if command.endswith(" ") or not command:  # it replaces the words before a program
        span = Span(span.start, span.end + 1)
        written, command = run.command[slice(*span)], command + run.command[span.end - 1]
    old, new = list(_WORD.finditer(written)), list(_WORD.finditer(command))
    while len(old) > 1 and len(new) > 1 and old[-1][0] == new[-1][0]:
        del old[-1], new[-1]
    end, replacement = old[-1].end(), command[: new[-1].end()]
    place = run.written_at(Span(span.start, span.start + end))
    if place is None or place.inner is None or "\n" in written[:end]:
        raise NoFixError("it is split over lines, or put together from expressions")
    text = place.document.text
    before = text[text.rfind("\n", 0, place.inner.start) + 1 : place.inner.start]
    if replacement.count('"') > written[:end].count('"') and before.count('"') % 2:
        raise NoFixError("it needs quotes, and stands in quotes itself")
    return _Edit(place.inner, replacement)


def _in_array(document: Document, start: int, written: str, command: str) -> _Edit:
    """A Dockerfile's `["yarn", "start"]`, which is read with blanks in place of its commas."""
    span = Span(start, start + len(written))
    if (
        document.text[slice(*span)].replace(",", " ") != written.replace(",", " ")
        or "\n" in written
    ):
        raise NoFixError("its words stand in several places")
    words = ", ".join(map(json.dumps, shlex.split(command)))
    return _Edit(span, words + ", " * command.endswith(" "))


def _apply(migration: Migration, document: Document, edits: list[_Edit]) -> None:
    text, name = document.text, relative(migration.project.directory, document.path)
    for edit in sorted(edits, reverse=True):
        text = splice(text, edit.span, edit.text)
    after = document.with_text(text)
    if after.problem:
        migration.by_hand.append(Note(f"{name}: it cannot be edited without breaking it"))
    elif text != document.text:
        migration.replace(document, after)
        calls = "1 call" if len(edits) == 1 else f"{len(edits)} calls"
        migration.done.append(f"{name}: rewrote {calls} for {migration.new.label}")
