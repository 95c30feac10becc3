"""Rewrite the places that call a script by name, in other scripts and in pipelines."""

import os
from collections.abc import Iterable

from lclint.engine.problem import NoFixError
from lclint.facts.callers import Caller
from lclint.fixes.draft import Draft
from lclint.project.detection import MANAGER_NAMES
from lclint.project.document import Document
from lclint.project.entry import Span
from lclint.project.project import Project
from lclint.regex import Regex
from lclint.shell.command_lines.manager_commands import is_built_in

# Such a name needs no quotes, in a shell or in YAML.
_PLAIN_NAME = Regex(r"\w(?:[\w:./-]*\w)?").fullmatch
_ENDS_ARRAY_ITEM = Regex(r'"?\s*[,\]]').match


def repoint(draft: Draft, project: Project, calls: Iterable[tuple[Caller, str, str]]) -> None:
    """Make each call to an old name call the new one. The callers must be unedited so far.

    It raises NoFixError before any edit if one call cannot be rewritten, so none is left behind.
    """
    edits: dict[tuple[Document, str], dict[Span, str]] = {}
    for caller, old, new in calls:
        document, span, text = _edit(project, caller, old, new)
        if edits.setdefault((document, caller.script), {}).setdefault(span, text) != text:
            raise NoFixError(f"{who_calls(project, caller)} calls `{old}` in several ways")
    for (document, script), replacements in edits.items():
        if script:
            draft.rewrite(document, script, replacements)
        else:
            draft.edit_text(document, replacements)


def who_calls(project: Project, caller: Caller) -> str:
    """Return the caller as a message names it: a script with its package, or a file's line."""
    if caller.step:
        request = caller.request
        return caller.step.place_of(request.name_span or request.span).location(project.directory)
    return f"`{caller.script}` of {caller.package.name if caller.package else 'the project'}"


def _edit(project: Project, caller: Caller, old: str, new: str) -> tuple[Document, Span, str]:
    """Return the file, the span in its script or its text, and what goes there."""
    request, who = caller.request, who_calls(project, caller)
    _refuse_wider_call(project, caller, old, who)
    span = request.name_span
    written = caller.text[slice(*span)] if span else ""
    stuck = NoFixError(
        f"the call to `{old}` {'at' if caller.step else 'in'} {who} cannot be rewritten"
    )
    if span is None or written.strip("\"'") not in (old, request.built_in or old):
        raise stuck
    has_run = {"run", "run-script"} & set(caller.text[request.span.start : span.start].split())
    is_taken = request.runner in MANAGER_NAMES and is_built_in(request.runner, new)
    needs_run = (request.built_in or is_taken) and not has_run
    name = written.replace(written.strip("\"'"), new)
    text = f"run {name}" if needs_run else name
    if caller.package:
        return caller.package.document, span, text
    place = caller.step.written_at(span) if caller.step else None
    if not (place and place.inner and _PLAIN_NAME(new)):
        raise stuck
    # A Dockerfile may give the command as a JSON array, and git does not track its own hooks.
    is_in_array = needs_run and _ENDS_ARRAY_ITEM(place.document.text, place.inner.end)
    if is_in_array or ".git" in place.document.path.split(os.sep):
        raise stuck
    return place.document, place.inner, text


def _refuse_wider_call(project: Project, caller: Caller, old: str, who: str) -> None:
    if caller.request.is_pattern:
        raise NoFixError(f"{who} calls `{old}` through a pattern")
    if caller.targets is not None:
        if len(caller.targets) > 1:
            raise NoFixError(f"{who} calls `{old}` in {len(caller.targets)} packages at once")
    elif project.directory != project.checkout.top:
        raise NoFixError(f"{who} may call `{old}` of another project")
    elif sum(old in each.scripts for each in project.packages()) > 1:
        raise NoFixError(f"{who} may call `{old}` in other packages too")
