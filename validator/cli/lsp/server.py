"""Answers the editor's messages."""

import os
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO

from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.protocol import LanguageServerProtocol, lsp_method
from pygls.uris import to_fs_path

from foliavalidator.cli.flags import Flags
from foliavalidator.cli.lsp.actions import FIX_ALL, QUICK_FIX, Actions, why_not
from foliavalidator.cli.lsp.documents import Checked, Documents, OpenDocument
from foliavalidator.cli.lsp.navigation import Outline, Stretch
from foliavalidator.cli.lsp.presentation import SOURCE
from foliavalidator.cli.lsp.text import Text
from foliavalidator.version import __version__
from foliavalidator.wording import visible

LONGEST_HOVER = 2_000


class _Protocol(LanguageServerProtocol):
    """Leaves changes to `Text`, which counts lines as the editor does."""

    @lsp_method(types.TEXT_DOCUMENT_DID_CHANGE)
    def lsp_text_document__did_change(
        self, params: types.DidChangeTextDocumentParams
    ) -> Iterator[Any]:
        yield self.fm.features[types.TEXT_DOCUMENT_DID_CHANGE], (params,), None


class Server:
    def __init__(self, flags: Flags) -> None:
        self._editor = editor = LanguageServer(SOURCE, __version__, protocol_cls=_Protocol)
        self._documents = documents = Documents(editor, flags)
        self._is_shut_down = False

        # pygls marks its handlers, which it cannot do to a bound method.
        def notification(method: str, handler: Callable[[Any], None]) -> None:
            editor.feature(method)(lambda params: handler(params))

        def request(method: str, handler: Callable[[Any], Any], options: object = None) -> None:
            async def answer(params: Any) -> Any:
                return await handler(params)

            editor.feature(method, options)(answer)

        notification(types.TEXT_DOCUMENT_DID_OPEN, self._open)
        notification(types.TEXT_DOCUMENT_DID_CHANGE, self._change)
        notification(types.TEXT_DOCUMENT_DID_SAVE, self._save)
        notification(types.TEXT_DOCUMENT_DID_CLOSE, lambda p: documents.close(p.text_document.uri))
        notification(types.SHUTDOWN, self._shut_down)
        kinds = types.CodeActionOptions([QUICK_FIX, FIX_ALL], resolve_provider=True)
        request(types.TEXT_DOCUMENT_CODE_ACTION, self._code_actions, kinds)
        request(types.CODE_ACTION_RESOLVE, self._resolve)
        request(types.TEXT_DOCUMENT_DEFINITION, self._definition)
        request(types.TEXT_DOCUMENT_REFERENCES, self._references)
        request(types.TEXT_DOCUMENT_HOVER, self._hover)

    def run(self, incoming: BinaryIO, outgoing: BinaryIO) -> bool:
        """Whether the editor asked for a shutdown before it left."""
        try:
            self._editor.start_io(incoming, outgoing)
        finally:
            self._documents.stop()
        return self._is_shut_down

    def _shut_down(self, _: None) -> None:
        self._is_shut_down = True
        self._documents.stop()

    def _text(self, string: str) -> Text:
        encoding = self._editor.workspace.position_encoding or "utf-16"
        return Text.of(string, getattr(encoding, "value", encoding))

    def _open(self, params: types.DidOpenTextDocumentParams) -> None:
        item, workspace = params.text_document, self._editor.workspace
        path = to_fs_path(item.uri)
        roots = (*map(to_fs_path, workspace.folders), workspace.root_path)
        folder = os.path.dirname(path) if path else next(filter(None, roots), os.getcwd())
        text = self._text(item.text)
        self._documents.open(OpenDocument(item.uri, path, folder, text, item.version))

    def _change(self, params: types.DidChangeTextDocumentParams) -> None:
        if document := self._documents.by_uri.get(params.text_document.uri):
            text = document.text
            for change in params.content_changes:
                if isinstance(change, types.TextDocumentContentChangePartial):
                    text = text.changed(change.range, change.text)
                else:
                    text = self._text(change.text)
            self._documents.change(document, text, params.text_document.version)

    def _save(self, params: types.DidSaveTextDocumentParams) -> None:
        if document := self._documents.by_uri.get(params.text_document.uri):
            self._documents.publish(document)

    def _document(self, uri: str, *, is_deliberate: bool) -> OpenDocument | None:
        """What an editor asks at every move of the cursor starts no check of a large document."""
        document = self._documents.by_uri.get(uri)
        if document and document.is_large and not (document.is_checked or is_deliberate):
            return None
        return document

    async def _code_actions(self, params: types.CodeActionParams) -> list[types.CodeAction] | None:
        uri, context = params.text_document.uri, params.context
        is_invoked = context.trigger_kind == types.CodeActionTriggerKind.Invoked
        if not (document := self._document(uri, is_deliberate=is_invoked or bool(context.only))):
            return None
        actions, version = Actions(self._editor.client_capabilities), document.version

        def listed(checked: Checked) -> list[types.CodeAction]:
            data = {"uri": uri, "check": checked.serial}
            return actions.listed(checked.offers, params, version, data)

        return await self._documents.ask(document, listed)

    async def _resolve(self, action: types.CodeAction) -> types.CodeAction:
        if not isinstance(data := action.data, dict):
            return action
        actions = Actions(self._editor.client_capabilities)
        document = self._documents.by_uri.get(str(data.get("uri")))

        def resolved(checked: Checked) -> tuple[types.WorkspaceEdit | None, str] | None:
            is_current = checked.serial == data.get("check")
            repaired = checked.offers.repaired(str(data.get("key"))) if is_current else None
            if repaired is None or document is None:
                return None
            if not repaired.splices:
                return None, why_not(repaired)
            edit = actions.edit(repaired, checked.check.text, document.uri, document.version)
            return edit, "; ".join(repaired.refusals)

        answer = None
        if document and document.is_checked:
            answer = await self._documents.ask(document, resolved)
        action.edit, remark = answer or (None, "the repair was not made; ask for it again")
        if remark:
            self._documents.warn(remark)
        return action

    async def _definition(self, params: types.DefinitionParams) -> list[types.Location] | None:
        return await self._locations(params, Outline.definitions)

    async def _references(self, params: types.ReferenceParams) -> list[types.Location] | None:
        wanted = params.context.include_declaration
        return await self._locations(
            params, lambda outline, at: outline.references(at, with_definition=wanted)
        )

    async def _locations(
        self,
        params: types.DefinitionParams | types.ReferenceParams,
        find: Callable[[Outline, int], list[Stretch]],
    ) -> list[types.Location] | None:
        uri = params.text_document.uri

        def located(checked: Checked) -> list[types.Location] | None:
            outline, text = checked.check.outline, checked.check.text
            found = find(outline, text.offset(params.position)) if outline else []
            return [types.Location(uri, text.range(*each)) for each in found] or None

        document = self._document(uri, is_deliberate=True)
        return await self._documents.ask(document, located) if document else None

    async def _hover(self, params: types.HoverParams) -> types.Hover | None:
        def hover(checked: Checked) -> types.Hover | None:
            outline, text = checked.check.outline, checked.check.text
            if not (found := outline and outline.words_at(text.offset(params.position))):
                return None
            words, tag = found
            shown = words if len(words) <= LONGEST_HOVER else words[:LONGEST_HOVER] + "..."
            content = types.MarkupContent(types.MarkupKind.PlainText, visible(shown))
            return types.Hover(content, text.range(*tag))

        document = self._document(params.text_document.uri, is_deliberate=False)
        return await self._documents.ask(document, hover) if document else None
