"""Hold the server's view of the editor: its open files, and the findings that it shows."""

import asyncio
import os
from collections.abc import Callable
from typing import TypeVar

from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from lclint.errors import LclintError
from lclint.project.named_paths import named_path
from lclint.project.paths import is_within, relative
from lclint.server.buffers import Buffers
from lclint.server.conversions import Converter
from lclint.server.watching import Stamps, may_have_findings, stamps_around
from lclint.version import VERSION

Answer = TypeVar("Answer")

_PAUSE_SECONDS = 0.1


class Server(LanguageServer):
    def __init__(self) -> None:
        super().__init__("lclint", VERSION)
        self.is_shut_down = False
        self.is_polling = False
        self.options: dict[str, object] = {}  # the editor's `initializationOptions`
        self._stamps: Stamps = {}
        self._shown: dict[str, list[types.Diagnostic]] = {}
        self._last_error = ""
        self._waiting: dict[str, asyncio.TimerHandle] = {}

    def open_files(self) -> dict[str, str]:
        """Return the open files' URIs, by path."""
        uris = (document.uri for document in self.workspace.text_documents.values())
        return {path: uri for uri in uris if (path := path_of(uri))}

    def converter(self) -> Converter:
        workspace = self.client_capabilities.workspace
        edits = workspace.workspace_edit if workspace else None
        may_create = edits is not None and "create" in (edits.resource_operations or ())
        return Converter(self.workspace.position_codec, self.open_files(), may_create)

    def is_installed_copy(self, path: str) -> bool:
        """True if it lies in a node_modules below the folder that the editor has opened."""
        uris = [self.workspace.root_uri or "", *(f.uri for f in self.workspace.folders.values())]
        roots = [folder for folder in map(path_of, uris) if folder and is_within(folder, path)]
        inside = relative(max(roots, key=len), path) if roots else path.replace(os.sep, "/")
        return "node_modules" in inside.split("/")

    def ask(self, uri: str, question: Callable[[Buffers], Answer]) -> Answer | None:
        """Ask about a file. Return None if it is not ours, or the configuration cannot be read."""
        path = path_of(uri)
        if not may_have_findings(path) or self.is_installed_copy(path):
            return None
        read = self.workspace.get_text_document
        texts = {each: read(its).source for each, its in self.open_files().items()}
        try:
            return question(Buffers(texts, path))
        except LclintError as error:
            if str(error) != self._last_error:  # not again on every key
                self._last_error = str(error)
                message = types.ShowMessageParams(types.MessageType.Error, f"lclint: {error}")
                self.window_show_message(message)
            return None

    def check(self, uri: str, *, only_news: bool = False) -> None:
        if self.is_shut_down:
            return
        findings = self.ask(uri, lambda buffers: buffers.findings(with_fixes=False)) or []
        diagnostics = list(map(self.converter().diagnostic, findings))
        if not only_news or diagnostics != self._shown.get(uri):
            self._shown[uri] = diagnostics
            self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, diagnostics))

    def check_all(self, *, but: str = "", only_news: bool = True) -> None:
        for uri in self.open_files().values():
            if uri != but:
                self.check(uri, only_news=only_news)

    def refresh(self) -> None:
        """Renew the findings and the lenses, since files have changed on disk."""
        self.check_all(only_news=False)
        workspace = self.client_capabilities.workspace
        if workspace and workspace.code_lens and workspace.code_lens.refresh_support:
            self.workspace_code_lens_refresh(None)

    def after_pause(self, key: str, work: Callable[[], None]) -> None:
        """Do the work after a pause. Of close calls with one key, only the last does it."""
        self._cancel(key)
        self._waiting[key] = asyncio.get_running_loop().call_later(_PAUSE_SECONDS, work)

    def _cancel(self, key: str) -> None:
        if waiting := self._waiting.pop(key, None):
            waiting.cancel()

    def forget(self, uri: str) -> None:
        self._cancel(uri)
        self._shown.pop(uri, None)
        self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, []))

    def has_disk_changed(self) -> bool:
        """True if files changed since the last call, in places where the editor does not watch for
        us.
        """
        watched = filter(may_have_findings, self.open_files()) if self.is_polling else ()
        before, self._stamps = self._stamps, stamps_around(watched)
        return before != self._stamps


def path_of(uri: str) -> str:
    """Return a URI's path, or nothing for a buffer that is no file."""
    path = to_fs_path(uri) if uri.startswith("file:") else None
    return named_path(path) if path and "\0" not in path else ""
