"""Give the server's answers to the editor."""

import asyncio

from lsprotocol import types

from lclint.data import table
from lclint.project.package import MANIFEST_NAMES
from lclint.server.conversions import (
    FIX_ALL,
    QUICK_FIX,
    SHOW_PLAN,
    code_actions,
    code_lenses,
    hover_text,
    plan_of,
)
from lclint.server.state import Server, path_of
from lclint.server.watching import may_have_findings

_POLLING_SECONDS = 1.0


def create_server() -> Server:
    server = Server()
    server.feature(types.INITIALIZE)(_initialize)
    server.feature(types.INITIALIZED)(_initialized)
    server.feature(types.SHUTDOWN)(_shut_down)
    server.feature(types.TEXT_DOCUMENT_DID_OPEN)(_opened)
    server.feature(types.TEXT_DOCUMENT_DID_CHANGE)(_changed)
    server.feature(types.TEXT_DOCUMENT_DID_SAVE)(_saved)
    server.feature(types.TEXT_DOCUMENT_DID_CLOSE)(_closed)
    server.feature(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)(_changed_on_disk)
    server.feature(types.TEXT_DOCUMENT_HOVER)(_hover)
    kinds = types.CodeActionOptions([QUICK_FIX, FIX_ALL])
    server.feature(types.TEXT_DOCUMENT_CODE_ACTION, kinds)(_code_actions)
    server.feature(types.TEXT_DOCUMENT_CODE_LENS)(_code_lenses)
    server.command(SHOW_PLAN)(_show_plan)
    return server


def _initialize(ls: Server, params: types.InitializeParams) -> None:
    if isinstance(params.initialization_options, dict):
        ls.options = params.initialization_options


def _initialized(ls: Server, _: types.InitializedParams) -> None:
    workspace = ls.client_capabilities.workspace
    watching = workspace.did_change_watched_files if workspace else None
    if watching and watching.dynamic_registration:
        watchers = [types.FileSystemWatcher(each) for each in table("files")["watched"]]
        options = types.DidChangeWatchedFilesRegistrationOptions(watchers)
        wish = types.Registration("lclint", types.WORKSPACE_DID_CHANGE_WATCHED_FILES, options)
        ls.client_register_capability(types.RegistrationParams([wish]))
    else:  # as Neovim on Linux
        ls.is_polling = True
        _poll(ls)


def _poll(ls: Server) -> None:
    if not ls.is_shut_down:
        asyncio.get_running_loop().call_later(_POLLING_SECONDS, _poll, ls)
        if ls.has_disk_changed():
            ls.check_all()


def _shut_down(ls: Server, _: None) -> None:
    ls.is_shut_down = True


def _opened(ls: Server, params: types.DidOpenTextDocumentParams) -> None:
    ls.check(params.text_document.uri)


def _changed(ls: Server, params: types.DidChangeTextDocumentParams) -> None:
    uri = params.text_document.uri

    def check() -> None:
        ls.check(uri)
        path = path_of(uri)
        if may_have_findings(path) and not path.endswith(MANIFEST_NAMES):
            # A setting or a pipeline bears on other files.
            ls.check_all(but=uri)

    ls.after_pause(uri, check)


def _saved(ls: Server, _: types.DidSaveTextDocumentParams) -> None:
    ls.refresh()


def _closed(ls: Server, params: types.DidCloseTextDocumentParams) -> None:
    ls.forget(params.text_document.uri)
    ls.check_all()  # its unsaved text no longer counts


def _changed_on_disk(ls: Server, params: types.DidChangeWatchedFilesParams) -> None:
    if not all(ls.is_installed_copy(path_of(each.uri)) for each in params.changes):
        ls.after_pause("disk", ls.refresh)


def _code_actions(ls: Server, params: types.CodeActionParams) -> list[types.CodeAction]:
    uri = params.text_document.uri
    return ls.ask(uri, lambda buffers: code_actions(buffers, ls.converter(), params)) or []


def _hover(ls: Server, params: types.HoverParams) -> types.Hover | None:
    uri, converter = params.text_document.uri, ls.converter()
    offset = converter.offset(ls.workspace.get_text_document(uri).source, params.position)
    found = ls.ask(uri, lambda buffers: buffers.commands_at(offset))
    if found is None:
        return None
    document, span, commands = found
    return types.Hover(hover_text(commands), converter.range(document, span))


def _code_lenses(ls: Server, params: types.CodeLensParams) -> list[types.CodeLens]:
    uri = params.text_document.uri
    if ls.options.get("codeLens") is False:
        return []
    return ls.ask(uri, lambda buffers: list(code_lenses(buffers, ls.converter(), uri))) or []


def _show_plan(ls: Server, uri: str, *words: str) -> str | None:
    """Return the plan, and send it as a message unless the editor opens it itself."""
    plan = ls.ask(uri, lambda buffers: plan_of(buffers, words))
    if plan and not ls.options.get("showsPlans"):
        ls.window_show_message(types.ShowMessageParams(types.MessageType.Info, plan))
    return plan
