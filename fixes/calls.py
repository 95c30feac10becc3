"""Rewriting the places where scripts call a script."""

from collections.abc import Iterable

from lclint.engine.problem import NoFixError
from lclint.facts.callers import Caller
from lclint.fixes.draft import Draft
from lclint.fixes.layout import splice
from lclint.project.detection import MANAGER_NAMES
from lclint.project.entry import Span
from lclint.project.package import Package
from lclint.shell.actions import Request
from lclint.shell.manager_commands import is_built_in


def repoint(draft: Draft, calls: Iterable[tuple[Caller, str, str]]) -> None:
    """Make each call to an old name call the new one. The callers must be unedited so far."""
    edits: dict[tuple[Package, str], dict[Span, str]] = {}
    for (package, script, request, targets), old, new in calls:
        span, who = request.name_span, f"`{script}` of {package.name}"
        if request.is_pattern:
            raise NoFixError(f"{who} calls `{old}` through a pattern")
        if len(targets) > 1:
            raise NoFixError(f"{who} calls `{old}` in {len(targets)} packages at once")
        written = package.scripts[script][span.start : span.end] if span else ""
        if span is None or written.strip("\"'") not in (old, request.built_in or old):
            raise NoFixError(f"the call to `{old}` in {who} cannot be rewritten")
        before = package.scripts[script][request.span.start : span.start].split()
        needs_run = _needs_run(request, new) and not {"run", "run-script"} & set(before)
        name = written.replace(written.strip("\"'"), new)
        edits.setdefault((package, script), {})[span] = "run " * needs_run + name
    for (package, script), replacements in edits.items():
        text = package.scripts[script]
        for span in sorted(replacements, reverse=True):
            text = splice(text, span, replacements[span])
        draft.set(package.document, ("scripts", script), text)


def _needs_run(request: Request, name: str) -> bool:
    is_direct = request.runner in MANAGER_NAMES
    return bool(request.built_in) or (is_direct and is_built_in(request.runner, name))
