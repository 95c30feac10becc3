"""Translate findings and fixes in the protocol's terms."""

import re
from collections.abc import Iterable

from lsprotocol import types
from pygls.uris import from_fs_path
from pygls.workspace import PositionCodec

from lclint.engine.finding import Finding
from lclint.project.document import Document
from lclint.project.entry import Span
from lclint.project.place import Place
from lclint.report.escaping import inert
from lclint.report.text_edits import text_edits
from lclint.server.buffers import is_new

_SEVERITIES = {
    "error": types.DiagnosticSeverity.Error,
    "warning": types.DiagnosticSeverity.Warning,
    "note": types.DiagnosticSeverity.Information,
}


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
            created += [types.CreateFile(uri)] * (self.may_create_files and is_new(before))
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
