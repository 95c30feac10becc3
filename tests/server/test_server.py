"""`lclint server`, with a real client over standard input and output."""

import json

import pytest
import pytest_lsp
from lsprotocol import types
from pytest_lsp import ClientServerConfig, LanguageClient

from tests.support import COMMAND, lay, monorepo

TEXT = '{"name": "📦", "scripts": {"prepublish": "npm run build",\n"build": "tsc"}}'
KEY = types.Range(types.Position(0, 27), types.Position(0, 39))  # in UTF-16 units
PUBLISHED = types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS


@pytest_lsp.fixture(config=ClientServerConfig(server_command=[COMMAND, "server"]))
async def client(lsp_client: LanguageClient):
    await lsp_client.initialize_session(types.InitializeParams(types.ClientCapabilities()))
    yield
    await lsp_client.shutdown_session()


async def open_manifest(client, folder):
    """On disk it is empty: only the editor has the text."""
    uri = (lay(folder, monorepo({"a b": {}})) / "packages/a b/package.json").as_uri()
    client.text_document_did_open(
        types.DidOpenTextDocumentParams(types.TextDocumentItem(uri, "json", 1, TEXT))
    )
    await client.wait_for_notification(PUBLISHED)
    return uri


@pytest.mark.asyncio
async def test_findings_follow_the_typing(client, tmp_path):
    uri = await open_manifest(client, tmp_path)
    assert [(each.code, each.range) for each in client.diagnostics[uri]] == [("LC101", KEY)]
    for version, (text, codes) in enumerate([("{", ["LC001"]), ("{}", [])], 2):
        document = types.VersionedTextDocumentIdentifier(version, uri)
        change = types.TextDocumentContentChangeWholeDocument(text)
        client.text_document_did_change(types.DidChangeTextDocumentParams(document, [change]))
        await client.wait_for_notification(PUBLISHED)
        assert [each.code for each in client.diagnostics[uri]] == codes


@pytest.mark.asyncio
async def test_quick_fix(client, tmp_path):
    uri = await open_manifest(client, tmp_path)
    asked = types.CodeActionParams(
        types.TextDocumentIdentifier(uri), KEY, types.CodeActionContext([])
    )
    action, *_ = await client.text_document_code_action_async(asked)
    (edit,) = action.edit.changes[uri]
    units = TEXT.encode("utf-16-le")
    head, tail = units[: 2 * edit.range.start.character], units[2 * edit.range.end.character :]
    fixed = (head + edit.new_text.encode("utf-16-le") + tail).decode("utf-16-le")
    assert json.loads(fixed)["scripts"] == {"prepack": "npm run build", "build": "tsc"}


@pytest.mark.asyncio
async def test_hover_lists_the_commands_that_run_a_script(client, tmp_path):
    document = types.TextDocumentIdentifier(await open_manifest(client, tmp_path))
    hover = await client.text_document_hover_async(
        types.HoverParams(document, types.Position(1, 3))
    )
    assert (
        hover.contents.value
        == "Runs on:\n  npm run prepublish: prepublish -> build\n  npm run build"
    )
    assert (
        await client.text_document_hover_async(types.HoverParams(document, types.Position(0, 3)))
        is None
    )


@pytest.mark.asyncio
async def test_a_broken_configuration_is_shown(client, tmp_path):
    await open_manifest(client, lay(tmp_path, {"lclint.toml": "selct = []"}))
    assert "did you mean `select`?" in client.messages[0].message
