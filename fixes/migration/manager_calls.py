"""Rewriting a script's calls to the old manager."""

from collections.abc import Iterator
from dataclasses import replace

from lclint.engine.problem import NoFixError
from lclint.fixes.draft import Draft
from lclint.fixes.layout import splice
from lclint.fixes.migration.context import Migration
from lclint.fixes.migration.spelling import spell
from lclint.project.entry import Span
from lclint.project.package import Package
from lclint.shell.actions import SCRIPT_VERBS, Request
from lclint.shell.analysis import Analysis, Inner
from lclint.shell.options import texts

_FETCHERS = {"npm": "npx", "yarn": "npx", "pnpm": "pnpm dlx", "bun": "bunx"}


def rewrite_calls(migration: Migration, package: Package) -> None:
    draft, rewritten = Draft(), []
    for name, text in package.scripts.items():
        analysis = migration.source.planner.analyse(text)
        edits = dict(_launcher_edits(migration, analysis))
        for request in analysis.requests:
            if request.runner == migration.old.name:
                edits |= _request_edit(migration, package, name, request)
        for line in _launchers_left(migration, analysis, edits):
            _report(migration, package, name, line, "lclint does not translate this form")
        for span in sorted(edits, reverse=True):
            text = splice(text, span, edits[span])
        if text != package.scripts[name]:
            draft.set(package.document, ("scripts", name), text)
            rewritten.append(f"`{name}`")
    if rewritten:
        calls = f"the calls in {', '.join(rewritten)}"
        migration.accept(draft, f"{package.name}: rewrote {calls} for {migration.new.label}")


def _request_edit(
    migration: Migration, package: Package, script: str, request: Request
) -> dict[Span, str]:
    text, old, new = package.scripts[script], migration.old, migration.new
    shorthand = Span(request.span.start, request.name_span.start) if request.name_span else None
    if request.written is None and shorthand and request.verb == "run":  # concurrently's `npm:x`
        start = text.rfind(f"{old.name}:", *shorthand)
        return {Span(start, start + len(old.name)): new.name} if start >= 0 else {}
    line = request.written.line if request.written else request.span
    if _means_binary(migration, package, request) and shorthand:
        return {Span(line.start, shorthand.end): ""}
    if old.name == new.name and _reads_the_same(migration, text, request):
        return {}
    try:
        if not text[line.start :].startswith((old.name, "pn", "run")):
            raise NoFixError("it is quoted in a way that lclint does not rewrite")
        passes_over = request.selection and old.PASSES_OVER_MISSING_SCRIPTS
        wanted = (
            replace(request, if_present=True)
            if passes_over and request.verb in SCRIPT_VERBS
            else request
        )
        return {line: spell(wanted, text, old, new, migration.project)}
    except NoFixError as error:
        _report(migration, package, script, line, str(error))
        return {}


def _report(migration: Migration, package: Package, script: str, line: Span, why: str) -> None:
    # npm comes with Node.js, so a call to it goes on working.
    listed = migration.to_do if migration.old.name == "npm" else migration.not_kept
    written = package.scripts[script][slice(*line)]
    listed.append(f"{package.name}: `{script}` still runs `{written}`: {why}")


def _launchers_left(
    migration: Migration, analysis: Analysis, edits: dict[Span, str]
) -> Iterator[Span]:
    """Such as `pnpm -r exec x`, which is no request, and which no edit has taken up."""
    old = migration.old.name
    for command in analysis.script.commands if old != migration.new.name else ():
        if texts(command.words[:1]) == (old,):
            start = command.words[0].span.start
            is_request = any(
                isinstance(each, Request) and each.runner == old
                for each in analysis.actions(command)
            )
            if not is_request and all(span.start != start for span in edits):
                yield command.span


def _means_binary(migration: Migration, package: Package, request: Request) -> bool:
    is_here = not (request.selection or request.directory or request.from_root)
    if (
        not (request.or_binary and is_here and request.is_certain)
        or migration.new.name == migration.old.name
    ):
        return False
    missing = (
        m
        for n in package.scripts
        for m in migration.source.planner.direct_calls(package, n).missing
    )
    # Bun runs files too, and a name with a colon is no binary.
    is_name = not any(character in request.script for character in ":/.")
    return is_name and any(each.call.request == request for each in missing)


def _reads_the_same(migration: Migration, text: str, request: Request) -> bool:
    """Between Yarn 1 and Yarn 2+, most calls need no change."""
    twin = next(
        (r for r in migration.target.planner.analyse(text).requests if r.span == request.span), None
    )
    is_simple = request.selection is None or len(request.selection.include) == 1
    return twin == request and is_simple and request.verb != "ci"


def _launcher_edits(migration: Migration, analysis: Analysis) -> Iterator[tuple[Span, str]]:
    """`pnpm exec x` is `x`, since scripts have the binaries on their PATH; `dlx` has its match."""
    old, new = migration.old, migration.new
    inner = [each.analysis for each in analysis.all_actions() if isinstance(each, Inner)]
    for command in (c for each in (analysis, *inner) for c in each.script.commands):
        words = command.words
        is_binary = texts(words[:3]) == ("yarn", "run", "-B") and len(words) > 3
        if is_binary and old.is_berry and not new.is_berry:
            yield Span(words[0].span.start, words[3].span.start), ""
        if (
            old.name == "npm"
            or len(words) < 3
            or words[0].text != old.name
            or words[2].text[:1] == "-"
        ):
            continue
        launcher = Span(words[0].span.start, words[2].span.start)
        if texts(words[1:2]) in (("dlx",), ("x",)):
            yield launcher, ("yarn dlx" if new.is_berry else _FETCHERS[new.name]) + " "
        elif words[1].text == "exec" and " " not in words[2].text and old.name != new.name:
            yield launcher, ""
        elif words[1].text == "node" and old.name == "yarn" and new.name != "yarn":
            yield Span(launcher.start, words[1].span.start), ""
