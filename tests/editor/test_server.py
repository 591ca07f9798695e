"""The server as a process, and a real client."""

import asyncio
import sys

import pytest
import pytest_lsp
from lsprotocol import types

from ted_dsl.cli import run
from tests.small_specs import TWO_HOURS

in_one_session = pytest.mark.asyncio(loop_scope="module")
# As a careless plugin might, it prints while a spec is checked.
PROGRAM = """
from ted_dsl import cli, language
load = language.load
language.load = lambda *arguments, **named: print("noise", flush=True) or load(*arguments, **named)
cli.main()
"""


@pytest_lsp.fixture(
    scope="module",
    loop_scope="module",
    config=pytest_lsp.ClientServerConfig(server_command=[sys.executable, "-c", PROGRAM, "lsp"]),
)
async def client(lsp_client: pytest_lsp.LanguageClient):
    capabilities = pytest_lsp.client_capabilities("visual-studio-code")
    await lsp_client.initialize_session(types.InitializeParams(capabilities=capabilities))
    yield
    await lsp_client.shutdown_session()


class Tab:
    """One file that is open in the editor and not on disk."""

    def __init__(self, client, uri, text):
        self.client, self.name, self.version = client, types.TextDocumentIdentifier(uri), 0
        item = types.TextDocumentItem(uri, "ted", 0, text)
        client.text_document_did_open(types.DidOpenTextDocumentParams(item))

    def retype(self, text):
        self.version += 1
        name = types.VersionedTextDocumentIdentifier(uri=self.name.uri, version=self.version)
        change = types.TextDocumentContentChangeWholeDocument(text)
        self.client.text_document_did_change(
            types.DidChangeTextDocumentParams(text_document=name, content_changes=[change])
        )

    def close(self):
        self.client.text_document_did_close(types.DidCloseTextDocumentParams(self.name))

    async def diagnostics(self):
        """The next that the server sends."""
        self.client.diagnostics.pop(self.name.uri, None)
        async with asyncio.timeout(120):
            while self.name.uri not in self.client.diagnostics:
                await asyncio.sleep(0.01)
        return list(self.client.diagnostics[self.name.uri])

    async def formatting(self):
        options = types.FormattingOptions(tab_size=8, insert_spaces=False)
        return await self.client.text_document_formatting_async(
            types.DocumentFormattingParams(text_document=self.name, options=options)
        )


def span(line, start, end):
    return types.Range(types.Position(line, start), types.Position(line, end))


@in_one_session
async def test_errors_and_warnings_come_and_go_with_the_unsaved_text(client, tmp_path):
    tab = Tab(client, (tmp_path / "阜新 1.ted").as_uri(), TWO_HOURS)
    assert await tab.diagnostics() == []
    for typed in ("let", "let a = 1 +", 'let 𠮷 = "😀"; let a = 5 mW'):
        tab.retype(f"# \x0c\u2028\r\n{typed}{TWO_HOURS}")
    [fault] = await tab.diagnostics()
    assert (fault.range, fault.severity) == (span(1, 25, 27), types.DiagnosticSeverity.Error)
    assert fault.message == "there is no unit mW\ndid you mean MW?"
    tab.retype(TWO_HOURS.replace("1 %/year", "50 %/year"))
    assert [d.severity for d in await tab.diagnostics()] == [types.DiagnosticSeverity.Warning]
    tab.close()
    assert await tab.diagnostics() == []


@in_one_session
async def test_a_spec_sees_the_unsaved_text_of_what_it_includes(client, tmp_path):
    (tmp_path / "part.ted").write_text("let a = 1")
    tab = Tab(client, (tmp_path / "main.ted").as_uri(), f'include "part.ted"{TWO_HOURS}')
    part = Tab(client, (tmp_path / "part.ted").as_uri(), "\nlet a = b")
    [fault] = await tab.diagnostics()
    assert fault.range == span(0, 8, 18)
    assert "part.ted:2:9: nothing is named b" in fault.message
    part.close()
    assert await tab.diagnostics() == []


@in_one_session
async def test_completion_and_hover_know_a_plugins_keys(client):
    tab = Tab(client, "untitled:new", "wind 𠮷 using weibull { shape = 2, cut")
    items = await client.text_document_completion_async(
        types.CompletionParams(text_document=tab.name, position=types.Position(0, 38))
    )
    edits = {item.label: item.text_edit for item in items}
    assert edits["cut_in"] == types.TextEdit(span(0, 35, 38), "cut_in = ")
    assert "shape" not in edits
    hover = await client.text_document_hover_async(
        types.HoverParams(text_document=tab.name, position=types.Position(0, 26))
    )
    assert hover.range == span(0, 24, 29)
    assert hover.contents.value.startswith("shape: number; ")


@in_one_session
async def test_formatting_replaces_the_whole_text_or_says_why_not(client):
    tab = Tab(client, "untitled:messy", "let a=1\r\nlet 𠮷=2")
    whole = types.Range(types.Position(0, 0), types.Position(1, 8))
    assert list(await tab.formatting()) == [types.TextEdit(whole, "let a = 1\r\nlet 𠮷 = 2\r\n")]
    tab.retype("let a=(1")
    assert await tab.formatting() is None
    assert "this ( is never closed" in client.messages[-1].message


@in_one_session
async def test_text_beyond_the_limits_gets_an_error_and_no_hover(client):
    tab = Tab(client, "untitled:deep", "let a = " + "(" * 500)
    assert "nest deeper" in (await tab.diagnostics())[0].message
    params = types.HoverParams(text_document=tab.name, position=types.Position(9, 9))
    assert await client.text_document_hover_async(params) is None


def test_without_pygls_the_command_says_what_to_install(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "pygls", None)
    assert run(["lsp"]) == 2
    assert 'pip install ".[editor]"' in capsys.readouterr().err
