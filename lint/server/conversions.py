"""Findings and fixes in the protocol's terms."""

import re

from lsprotocol import types
from pygls.uris import from_fs_path
from pygls.workspace import PositionCodec

from lclint.engine.finding import Finding
from lclint.engine.problem import Fix
from lclint.project.document import Document
from lclint.project.entry import Span
from lclint.project.place import Place
from lclint.report.escaping import inert
from lclint.report.text_edits import text_edits

_SEVERITIES = {
    "error": types.DiagnosticSeverity.Error,
    "warning": types.DiagnosticSeverity.Warning,
    "note": types.DiagnosticSeverity.Information,
}


class Converter:
    """`uris` has the editor's own spelling for the files that are open."""

    def __init__(self, codec: PositionCodec, uris: dict[str, str]) -> None:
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

    def action(self, finding: Finding, fix: Fix) -> types.CodeAction:
        changes = {
            self._uri(before): [
                types.TextEdit(self.range(before, span), text)
                for span, text in text_edits(before.text, after.text)
            ]
            for before, after in fix.changes
        }
        caveat = f" (unsafe: {fix.unsafe_because})" if fix.unsafe_because else ""
        return types.CodeAction(
            inert(f"{finding.rule.code}: {fix.title}{caveat}"),
            types.CodeActionKind.QuickFix,
            [self.diagnostic(finding)],
            is_preferred=not fix.unsafe_because,
            edit=types.WorkspaceEdit(changes),
        )

    def _location(self, place: Place) -> types.Location:
        return types.Location(self._uri(place.document), self.range(place.document, place.span()))

    def _uri(self, document: Document) -> str:
        return self._uris.get(document.path) or from_fs_path(document.path) or document.path

    def _position(self, document: Document, offset: int) -> types.Position:
        line, column = document.position(offset)
        before = document.text[offset - column + 1 : offset]
        return types.Position(line - 1, self._codec.client_num_units(before))


def hover_text(commands: dict[str, list[str]]) -> types.MarkupContent:
    """Plain text, since names come from the manifest."""
    lines = [
        inert(f"  {command}" + (f": {' -> '.join(chain)}" if len(chain) > 1 else ""))
        for command, chain in commands.items()
    ]
    text = "\n".join(["Runs on:", *lines]) if lines else "No command runs it."
    return types.MarkupContent(types.MarkupKind.PlainText, text)
