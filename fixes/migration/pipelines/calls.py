"""Rewrite the old manager's calls in workflows, GitLab CI and Dockerfiles."""

import json
import re
import shlex
from itertools import zip_longest
from typing import NamedTuple

from lclint.engine.problem import NoFixError
from lclint.fixes.draft import Draft
from lclint.fixes.migration.calls.sites import OtherProjectError
from lclint.fixes.migration.calls.translation import Translation
from lclint.fixes.migration.context import Migration, Note
from lclint.fixes.migration.pipelines.steps import Uses, has_install
from lclint.pipelines.docker.stage import Start
from lclint.pipelines.model import RunStep
from lclint.project.document import Document
from lclint.project.entry import Span
from lclint.project.paths import relative
from lclint.project.place import Place
from lclint.regex import Regex

_ARRAY_ITEM = Regex(r'"\w+"\s*[,\]]').match
_LINE_BREAK = Regex(r"(?<![ \t])[ \t]*\\?\r?\n[ \t]*")

FileLine = tuple[str, int]  # a file's path, and a line's number
Reasons = dict[FileLine, NoFixError]  # why the call on a line stays


class _Edit(NamedTuple):
    span: Span  # in the file
    text: str


def line_of(place: Place) -> FileLine:
    return place.document.path, place.line


def rewrite_pipelines(migration: Migration, uses: Uses) -> Reasons:
    """Rewrite the pipelines' calls.

    None of these edits adds or removes a line, so what is said of a line before them holds after.
    """
    documents: dict[str, Document] = {}
    # By file and offset. A matrix, a template or a local action gives one call many readings.
    readings: dict[tuple[str, int], set[_Edit | None]] = {}
    reasons: Reasons = {}
    steps = ((pipeline, each) for pipeline, runs in uses.items() for each in runs)
    for pipeline, (run, directory, _) in steps:
        # An image that only starts what was built goes on doing so with the npm that it has.
        if isinstance(run, Start) and migration.old.name == "npm" and not has_install(pipeline):
            continue
        translation = Translation(migration, run.command, directory)
        for span in {*translation.edits, *translation.left}:
            place, edit = run.place_of(Span(span.start, span.start + 1)), None
            try:
                if pipeline.context and migration.project.is_member(pipeline.context):
                    raise OtherProjectError("this image holds one workspace alone")
                if span in translation.left:
                    raise translation.left[span]
                edit = _edit(run, span, translation.edits[span])
            except NoFixError as error:
                reasons[line_of(place)] = error
            documents[place.document.path] = place.document
            readings.setdefault((place.document.path, place.span().start), set()).add(edit)
        migration.not_kept += [
            Note(loss, run.place_of(span)) for span, loss in translation.losses.items()
        ]
    edits: dict[str, list[_Edit]] = {}
    for (path, offset), (edit, *others) in readings.items():
        if others:
            line = line_of(Place(documents[path], inner=Span(offset, offset)))
            reasons.setdefault(line, NoFixError("it means different things in different jobs"))
        elif edit:
            edits.setdefault(path, []).append(edit)
    for path, each in edits.items():
        _apply(migration, documents[path], each)
    return reasons


def _edit(run: RunStep, span: Span, replacement: str) -> _Edit:
    written = run.command[slice(*span)]
    first = run.written_at(Span(span.start, span.start + 1))
    if first and first.inner and _ARRAY_ITEM(first.document.text, first.inner.start):
        return _in_array(first.document, first.inner.start, written, replacement)
    if written[-1] == " ":  # a file may hold other white space there
        span, replacement = Span(span.start, span.end + 1), replacement + run.command[span.end]
    place = run.written_at(span)
    if place is None or place.inner is None or "\n" in written:
        return _over_lines(run, span, replacement)
    text = place.document.text
    before = text[text.rfind("\n", 0, place.inner.start) + 1 : place.inner.start]
    if replacement.count('"') > written.count('"') and before.count('"') % 2:
        raise NoFixError("it needs quotes, and stands in quotes itself")
    return _Edit(place.inner, replacement)


def _over_lines(run: RunStep, span: Span, replacement: str) -> _Edit:
    """Edit a call that goes on over several lines, and give it as many lines again."""
    first = run.written_at(Span(span.start, span.start + 1))
    last = run.written_at(Span(span.end - 1, span.end))
    if first and first.inner and last and last.inner:
        whole = Span(first.inner.start, last.inner.end)
        in_file, written = first.document.text[slice(*whole)], run.command[slice(*span)]
        breaks = _LINE_BREAK.findall(in_file)
        is_same = _LINE_BREAK.sub(" ", in_file).split() == _LINE_BREAK.sub(" ", written).split()
        head, *parts = re.split(r" (?=--)", replacement)
        if len(parts) < len(breaks):
            head, *parts = replacement.split(" ")
        if is_same and 0 < len(breaks) <= len(parts) and not re.search("[\"']", replacement):
            gaps = zip_longest(breaks, parts, fillvalue=" ")
            return _Edit(whole, head + "".join(gap + part for gap, part in gaps))
    raise NoFixError("it is split over lines, or put together from expressions")


def _in_array(document: Document, start: int, written: str, command: str) -> _Edit:
    """Edit a Dockerfile's `["yarn", "start"]`, which is read with blanks in place of its commas."""
    span = Span(start, start + len(written))
    if (
        document.text[slice(*span)].replace(",", " ") != written.replace(",", " ")
        or "\n" in written
    ):
        raise NoFixError("its words stand in several places")
    words = ", ".join(map(json.dumps, shlex.split(command)))
    return _Edit(span, f"{words}, " if command.endswith(" ") else words)


def _apply(migration: Migration, document: Document, edits: list[_Edit]) -> None:
    draft, name = Draft(), relative(migration.project.directory, document.path)
    try:
        draft.edit_text(document, dict(edits))
    except NoFixError:
        migration.by_hand.append(Note(f"{name}: it cannot be edited without breaking it"))
        return
    if draft.current(document).text != document.text:
        calls = "1 call" if len(edits) == 1 else f"{len(edits)} calls"
        migration.accept(draft, f"rewrote {calls} for {migration.new.label}", name)
