"""The server's answers to the editor."""

import os

from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from lclint.engine.finding import Finding
from lclint.errors import LclintError
from lclint.project.package import MANIFEST_NAMES
from lclint.server.buffers import Buffers
from lclint.server.conversions import Converter, hover_text
from lclint.version import VERSION


class Server(LanguageServer):
    last_error = ""

    def open_files(self) -> dict[str, str]:
        """Their URIs, by path."""
        uris = (document.uri for document in self.workspace.text_documents.values())
        paths = {uri: to_fs_path(uri) for uri in uris}
        return {os.path.normpath(path): uri for uri, path in paths.items() if path}

    def converter(self) -> Converter:
        return Converter(self.workspace.position_codec, self.open_files())

    def buffers(self, uri: str) -> Buffers | None:
        path = os.path.normpath(to_fs_path(uri) or "")
        if os.path.basename(path) not in MANIFEST_NAMES:
            return None
        read = self.workspace.get_text_document
        return Buffers({p: read(each).source for p, each in self.open_files().items()}, path)

    def findings(self, uri: str, *, with_fixes: bool) -> list[Finding]:
        try:
            buffers = self.buffers(uri)
            return buffers.findings(with_fixes=with_fixes) if buffers else []
        except LclintError as error:
            self.complain(error)
            return []

    def complain(self, error: LclintError) -> None:
        if str(error) != self.last_error:  # not again on every key
            self.last_error = str(error)
            self.window_show_message(
                types.ShowMessageParams(types.MessageType.Error, f"lclint: {error}")
            )

    def publish(self, uri: str, findings: list[Finding]) -> None:
        diagnostics = [self.converter().diagnostic(each) for each in findings]
        self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, diagnostics))


def create_server() -> Server:
    server = Server("lclint", VERSION)
    server.feature(types.TEXT_DOCUMENT_DID_OPEN)(_opened)
    server.feature(types.TEXT_DOCUMENT_DID_CHANGE)(_changed)
    server.feature(types.TEXT_DOCUMENT_DID_SAVE)(_saved)
    server.feature(types.TEXT_DOCUMENT_DID_CLOSE)(_closed)
    server.feature(types.TEXT_DOCUMENT_HOVER)(_hover)
    quick_fixes = types.CodeActionOptions([types.CodeActionKind.QuickFix])
    server.feature(types.TEXT_DOCUMENT_CODE_ACTION, quick_fixes)(_code_actions)
    return server


def _check(ls: Server, uri: str) -> None:
    ls.publish(uri, ls.findings(uri, with_fixes=False))


def _opened(ls: Server, params: types.DidOpenTextDocumentParams) -> None:
    _check(ls, params.text_document.uri)


def _changed(ls: Server, params: types.DidChangeTextDocumentParams) -> None:
    _check(ls, params.text_document.uri)


def _saved(ls: Server, _: types.DidSaveTextDocumentParams) -> None:
    """The root's manifest or a setting can change the findings of any other file."""
    for uri in ls.open_files().values():
        _check(ls, uri)


def _closed(ls: Server, params: types.DidCloseTextDocumentParams) -> None:
    ls.publish(params.text_document.uri, [])


def _code_actions(ls: Server, params: types.CodeActionParams) -> list[types.CodeAction]:
    converter, asked = ls.converter(), params.range
    actions = []
    for finding in ls.findings(params.text_document.uri, with_fixes=True):
        own = converter.diagnostic(finding).range
        is_near = own.start.line <= asked.end.line and asked.start.line <= own.end.line
        if is_near and finding.fix and all(before.text for before, _ in finding.fix.changes):
            actions.append(converter.action(finding, finding.fix))
    return actions


def _hover(ls: Server, params: types.HoverParams) -> types.Hover | None:
    uri, converter = params.text_document.uri, ls.converter()
    offset = converter.offset(ls.workspace.get_text_document(uri).source, params.position)
    try:
        buffers = ls.buffers(uri)
        found = buffers.commands_at(offset) if buffers else None
    except LclintError as error:
        ls.complain(error)
        return None
    if found is None:
        return None
    document, span, commands = found
    return types.Hover(hover_text(commands), converter.range(document, span))
