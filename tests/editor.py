"""An editor for tests: pytest-lsp's client, talking to the real server."""

import asyncio
import os
import re
from contextlib import asynccontextmanager
from pathlib import Path

from lsprotocol import types
from pytest_lsp import ClientServerConfig, client_capabilities

from support import COMMAND

TIMEOUT = 60  # seconds
UNITS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


@asynccontextmanager
async def editor(*flags, kind="neovim", encoding="utf-16", workspace=None):
    command = [*COMMAND, "--lsp", *map(str, flags)]
    client = await ClientServerConfig(command, server_env=dict(os.environ)).start()
    capabilities = client_capabilities(kind) if kind else types.ClientCapabilities()
    capabilities.general = types.GeneralClientCapabilities(position_encodings=[encoding])
    root = workspace and Path(workspace).absolute().as_uri()
    try:
        await client.initialize_session(types.InitializeParams(capabilities, root_uri=root))
        yield Editor(client, encoding)
    finally:
        await asyncio.wait_for(client.shutdown_session(), TIMEOUT)
        await client.stop()


async def until(condition):
    async with asyncio.timeout(TIMEOUT):
        while not condition():
            await asyncio.sleep(0.01)


class Editor:
    def __init__(self, client, encoding):
        self.client = client
        self.encoding = encoding

    async def open(self, text, name="a.folia.xml"):
        uri = name if name.startswith(("untitled:", "file:")) else Path(name).absolute().as_uri()
        buffer = Buffer(self, uri, text)
        item = types.TextDocumentItem(uri, "xml", 0, text)
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        await buffer.published()
        return buffer


class Buffer:
    def __init__(self, editor, uri, text):
        self.client = editor.client
        self.uri = uri
        self.text = text
        self.version = 0
        self.id = types.TextDocumentIdentifier(uri)
        self._codec, self._unit = UNITS[editor.encoding]
        self.diagnostics = None

    async def published(self):
        await until(lambda: self.uri in self.client.diagnostics)
        self.diagnostics = list(self.client.diagnostics.pop(self.uri))
        return self.rules

    @property
    def rules(self):
        return [each.code for each in self.diagnostics if each.severity <= 2]

    def only(self, rule):
        return [each for each in self.diagnostics if each.code == rule]

    def position(self, offset):
        lines = re.split(r"\r\n?|\n", self.text[:offset])
        return types.Position(len(lines) - 1, len(lines[-1].encode(self._codec)) // self._unit)

    def offset(self, position):
        start = [0, *(end.end() for end in re.finditer(r"\r\n?|\n", self.text))][position.line]
        before = self.text[start:].encode(self._codec)[: position.character * self._unit]
        return start + len(before.decode(self._codec))

    def covered(self, range):
        return self.text[self.offset(range.start) : self.offset(range.end)]

    def at(self, marked):
        """The position of the | in a piece of the text."""
        return self.position(self.text.index(marked.replace("|", "")) + marked.index("|"))

    def splice(self, start, end, new):
        replaced = types.Range(self.position(start), self.position(end))
        self.text = self.text[:start] + new + self.text[end:]
        self.version += 1
        self.client.text_document_did_change(
            types.DidChangeTextDocumentParams(
                types.VersionedTextDocumentIdentifier(version=self.version, uri=self.uri),
                [types.TextDocumentContentChangePartial(replaced, new)],
            )
        )

    async def replace(self, old, new):
        start = self.text.index(old)
        self.splice(start, start + len(old), new)
        return await self.published()

    async def actions(self, diagnostic=None, only="quickfix"):
        range = diagnostic.range if diagnostic else types.Range(*[self.position(0)] * 2)
        context = types.CodeActionContext([], only=[only])
        params = types.CodeActionParams(self.id, range, context)
        return list(await self.client.text_document_code_action_async(params))

    async def apply(self, action):
        """Returns what was replaced, and by what."""
        edit = action.edit or (await self.client.code_action_resolve_async(action)).edit
        edits = edit.changes[self.uri] if edit.changes else edit.document_changes[0].edits
        made = [(self.covered(each.range), each.new_text) for each in edits]
        for each in reversed(edits):
            self.splice(self.offset(each.range.start), self.offset(each.range.end), each.new_text)
        await self.published()
        return made

    async def definitions(self, marked):
        params = types.DefinitionParams(self.id, self.at(marked))
        return self._tags(await self.client.text_document_definition_async(params))

    async def references(self, marked, with_definition=False):
        context = types.ReferenceContext(with_definition)
        params = types.ReferenceParams(context, self.id, self.at(marked))
        return self._tags(await self.client.text_document_references_async(params))

    async def hover(self, marked):
        hover = await self.client.text_document_hover_async(
            types.HoverParams(self.id, self.at(marked))
        )
        assert hover is None or hover.contents.kind == types.MarkupKind.PlainText
        return hover and hover.contents.value

    def _tags(self, locations):
        """The name of the element that each is in, and what it covers."""
        return [
            (
                self.text[: self.offset(each.range.start)].rpartition("<")[2].split()[0],
                self.covered(each.range),
            )
            for each in locations or ()
        ]
