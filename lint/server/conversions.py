"""Translate findings, code actions and code lenses into the protocol's types."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from lsprotocol import types
from pygls.uris import from_fs_path
from pygls.workspace import PositionCodec

from lclint.engine.finding import Finding
from lclint.errors import LclintError
from lclint.explanation.answer import Explanation
from lclint.explanation.words import can_be_published, is_private_root
from lclint.plan.lifecycle import hook_pairs
from lclint.project.document import Document
from lclint.project.entry import KeyPath, Span
from lclint.project.place import Place
from lclint.report.diff import text_edits
from lclint.report.escaping import inert
from lclint.report.plans import text as plan_text
from lclint.server.buffers import Buffers, is_new

_SEVERITIES = {
    "error": types.DiagnosticSeverity.Error,
    "warning": types.DiagnosticSeverity.Warning,
    "note": types.DiagnosticSeverity.Information,
}
QUICK_FIX = types.CodeActionKind.QuickFix
FIX_ALL = "source.fixAll.lclint"
SHOW_PLAN = "lclint.showPlan"  # its arguments are a manifest's URI, and the words of a command
_PLAN_WIDTH = 72


class Converter:
    """`uris` has the editor's own spelling for the files that are open."""

    def __init__(self, codec: PositionCodec, uris: dict[str, str], may_create_files: bool) -> None:
        self.may_create_files = may_create_files
        self._codec = codec
        self._uris = uris

    def range(self, document: Document, span: Span) -> types.Range:
        return types.Range(*(self._position(document, offset) for offset in span))

    def offset(self, text: str, position: types.Position) -> int:
        lines = re.findall(r"[^\r\n]*(?:\r\n|\r|\n|$)", text)
        own = self._codec.position_from_client_units(lines, position)
        return sum(map(len, lines[: own.line])) + own.character

    def diagnostic(self, finding: Finding) -> types.Diagnostic:
        problem = finding.problem
        return types.Diagnostic(
            self._location(problem.place).range,
            f"{inert(problem.message)}\nhelp: {inert(problem.help)}",
            _SEVERITIES[finding.severity],
            code=finding.rule.code,
            source="lclint",
            related_information=[
                types.DiagnosticRelatedInformation(self._location(place), inert(place.label))
                for place in problem.related
            ],
        )

    def edit(self, changes: Iterable[tuple[Document, Document]]) -> types.WorkspaceEdit:
        edits: dict[str, list[types.TextEdit]] = {}
        created = []
        for before, after in changes:
            replacements = text_edits(before.text, after.text)
            uri = self._uri(before)
            edits[uri] = [types.TextEdit(self.range(before, at), text) for at, text in replacements]
            if self.may_create_files and is_new(before):
                created.append(types.CreateFile(uri))
        if not created:
            return types.WorkspaceEdit(edits)
        name = types.OptionalVersionedTextDocumentIdentifier
        edited = [types.TextDocumentEdit(name(uri, None), each) for uri, each in edits.items()]
        return types.WorkspaceEdit(document_changes=[*created, *edited])

    def _location(self, place: Place) -> types.Location:
        return types.Location(self._uri(place.document), self.range(place.document, place.span()))

    def _uri(self, document: Document) -> str:
        return self._uris.get(document.path) or from_fs_path(document.path) or document.path

    def _position(self, document: Document, offset: int) -> types.Position:
        line, column = document.position(offset)
        before = document.text[offset - column + 1 : offset]
        return types.Position(line - 1, self._codec.client_num_units(before))


def hover_text(commands: dict[str, list[str]]) -> types.MarkupContent:
    """Return plain text, since names come from the manifest."""
    lines = [
        inert(f"  {command}" + (f": {' -> '.join(chain)}" if len(chain) > 1 else ""))
        for command, chain in commands.items()
    ]
    text = "\n".join(["Runs on:", *lines]) if lines else "No command runs it."
    return types.MarkupContent(types.MarkupKind.PlainText, text)


def code_actions(
    buffers: Buffers, converter: Converter, params: types.CodeActionParams
) -> list[types.CodeAction]:
    findings, asked = buffers.findings(with_fixes=True), params.range
    actions: list[types.CodeAction] = []
    for finding in findings if _is_wanted(QUICK_FIX.value, params) else ():
        own = converter.diagnostic(finding).range
        if own.start.line <= asked.end.line and asked.start.line <= own.end.line:
            actions += _for_finding(buffers, converter, finding)
    has_safe_fix = any(each.fix and not each.fix.unsafe_because for each in findings)
    if has_safe_fix and _is_wanted(FIX_ALL, params):
        changes = buffers.all_fixed(may_create_files=converter.may_create_files)
        if changes:
            title = "lclint: apply all safe fixes"
            actions.append(types.CodeAction(title, FIX_ALL, edit=converter.edit(changes)))
    return actions


def _is_wanted(kind: str, params: types.CodeActionParams) -> bool:
    """Kinds form a tree: `source.fixAll` asks for `source.fixAll.lclint` too."""
    only = [getattr(each, "value", each) for each in params.context.only or ()]
    return not only or any(f"{kind}.".startswith(f"{each}.") or not each for each in only)


def _for_finding(
    buffers: Buffers, converter: Converter, finding: Finding
) -> Iterator[types.CodeAction]:
    code, fix, diagnostics = finding.rule.code, finding.fix, [converter.diagnostic(finding)]
    if fix and (converter.may_create_files or not any(is_new(old) for old, _ in fix.changes)):
        caveat = f" (unsafe: {fix.unsafe_because})" if fix.unsafe_because else ""
        title, edit = inert(f"{code}: {fix.title}{caveat}"), converter.edit(fix.changes)
        yield types.CodeAction(title, QUICK_FIX, diagnostics, not fix.unsafe_because, edit=edit)
    if not finding.is_about_suppression:
        with suppress(LclintError):  # the configuration cannot take it
            edit = converter.edit(buffers.suppressed(finding))
            title = f"{code}: Suppress this finding"
            yield types.CodeAction(title, QUICK_FIX, diagnostics, edit=edit)


def code_lenses(buffers: Buffers, converter: Converter, uri: str) -> Iterator[types.CodeLens]:
    subject = buffers.subject()
    if subject is None:
        return
    package, document = subject.package, subject.package.document
    lenses: list[tuple[KeyPath, str, list[str]]] = [(("scripts",), "Install plan", ["install"])]
    if can_be_published(package) or is_private_root(subject.facts.project, package):
        lenses.append((("scripts",), "Release plan", ["publish"]))
    for script in dict.fromkeys(pair.script for pair in hook_pairs(package.scripts)):
        with suppress(LclintError):  # a file that cannot be read has a finding of its own
            if order := _hook_order(buffers.explained(["run", script])):
                lenses.append((("scripts", script), order, ["run", script]))
    for key, title, words in lenses:
        if entry := document.entry(key):
            command = types.Command(inert(title), SHOW_PLAN, arguments=[uri, *words])
            yield types.CodeLens(converter.range(document, entry.key_span), command)


def _hook_order(explanation: Explanation) -> str:
    """Return the script among the hooks that run, and name the hooks that do not."""
    script, plan = explanation.request.script, explanation.plan
    order = " -> ".join(step.script for step in plan.steps if not step.depth)
    if plan.outcome != "ok":
        return f"{order or script} ({plan.outcome})"
    hooks = (f"pre{script}", f"post{script}")
    own = (each.script for each in explanation.skipped if each.package is explanation.package)
    skipped = ", ".join(dict.fromkeys(filter(hooks.__contains__, own)))
    return f"{order} (not run: {skipped})" if order and skipped else order


def plan_of(buffers: Buffers, words: Sequence[str]) -> str:
    """Return what `lclint explain --verbose` prints, or why there is no plan."""
    try:
        explanation = buffers.explained(words)
    except LclintError as error:
        return inert(f"There is no plan: {error}") + "\n"
    return plan_text.render(explanation, buffers.folder, verbose=True).plain(_PLAN_WIDTH)
