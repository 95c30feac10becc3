"""Rewriting the places where pipelines call a script."""

import os
import re
from collections.abc import Iterable

from lclint.engine.problem import NoFixError
from lclint.facts.pipeline_callers import PipelineCall, pipeline_calls
from lclint.fixes.layout import splice
from lclint.pipelines.repository import pipelines_of
from lclint.plan.planner import Planner
from lclint.project.detection import MANAGER_NAMES
from lclint.project.document import Document
from lclint.project.entry import Span
from lclint.project.files import relative
from lclint.project.package import Package
from lclint.regex import Regex
from lclint.shell.manager_commands import is_built_in

# It needs no quotes, in a shell or in YAML.
_PLAIN_NAME = Regex(r"\w(?:[\w:./-]*\w)?").fullmatch


def repointed_pipelines(
    planner: Planner, renames: Iterable[tuple[Package, str, str]]
) -> list[tuple[Document, Document]]:
    """Each file before and after its calls to old names are made to call the new ones.

    Raises NoFixError where one call cannot be rewritten, so that none is left behind.
    """
    renames = list(renames)
    documents: dict[str, Document] = {}
    edits: dict[str, dict[Span, str]] = {}
    for package, old, new in renames:
        alike = {each.directory for each, *names in renames if names == [old, new]}
        for call in pipeline_calls(planner, package, old):
            document, span, text = _edit(planner, call, old, new, alike)
            documents[document.path] = document
            if edits.setdefault(document.path, {}).setdefault(span, text) != text:
                raise NoFixError(f"{_where(planner, call)} calls `{old}` in several ways")
    return [(documents[path], _edited(documents[path], each)) for path, each in edits.items()]


def _edit(
    planner: Planner, call: PipelineCall, old: str, new: str, renamed_in: set[str]
) -> tuple[Document, Span, str]:
    run, request, targets = call
    if targets is None:
        holders = (each for each in planner.project.packages() if old in each.scripts)
        targets = frozenset(each.directory for each in holders)
        if planner.project.directory != pipelines_of(planner.project).top:
            raise NoFixError(f"{_where(planner, call)} may call `{old}` of another project")
    if not targets <= renamed_in:
        raise NoFixError(f"{_where(planner, call)} may call `{old}` in other packages too")
    span = request.name_span
    place = run.written_at(span) if span and not request.is_pattern else None
    written = run.command[slice(*span)] if span else ""
    is_plain = _PLAIN_NAME(new) and written.strip("\"'") in (old, request.built_in or old)
    if not (span and place and place.inner and is_plain) or _is_untracked(place.document.path):
        raise NoFixError(f"the call to `{old}` at {_where(planner, call)} cannot be rewritten")
    text = written.replace(written.strip("\"'"), new)
    has_run = {"run", "run-script"} & set(run.command[request.span.start : span.start].split())
    is_taken = request.runner in MANAGER_NAMES and is_built_in(request.runner, new)
    if (request.built_in or is_taken) and not has_run:
        # A Dockerfile may give the command as a JSON array.
        is_array = re.match(r'"?\s*[,\]]', place.document.text[place.inner.end :][:20])
        if is_array:
            raise NoFixError(f"the call to `{old}` at {_where(planner, call)} cannot be rewritten")
        text = f"run {text}"
    return place.document, place.inner, text


def _edited(document: Document, replacements: dict[Span, str]) -> Document:
    text = document.text
    for span in sorted(replacements, reverse=True):
        text = splice(text, span, replacements[span])
    after = document.with_text(text)
    if after.problem:
        raise NoFixError(f"{os.path.basename(document.path)} cannot be edited there")
    return after


def _is_untracked(path: str) -> bool:
    return f"{os.sep}.git{os.sep}" in path


def _where(planner: Planner, call: PipelineCall) -> str:
    place = call.place
    line, _ = place.document.position(place.span().start)
    return f"{relative(planner.project.directory, place.document.path)}:{line}"
