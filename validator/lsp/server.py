"""Answers the editor's messages."""

import os
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, BinaryIO

from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.protocol import LanguageServerProtocol, lsp_method
from pygls.uris import to_fs_path

from foliavalidator.lsp.actions import FIX_ALL, QUICK_FIX, Actions, why_unchanged
from foliavalidator.lsp.documents import Checked, Documents, OpenDocument
from foliavalidator.lsp.navigation import Offsets, Outline
from foliavalidator.lsp.offers import Changes
from foliavalidator.lsp.presentation import SOURCE
from foliavalidator.lsp.text import Text
from foliavalidator.settings.flags import Flags
from foliavalidator.version import __version__
from foliavalidator.wording import visible

LONGEST_HOVER = 2_000
OFFER_HAS_EXPIRED = "the repair was not made; ask for it again"


class _Protocol(LanguageServerProtocol):
    """Keeps pygls from applying changes to its own copy of the text. `Text` does that instead."""

    @lsp_method(types.TEXT_DOCUMENT_DID_CHANGE)
    def lsp_text_document__did_change(
        self, params: types.DidChangeTextDocumentParams
    ) -> Iterator[Any]:
        yield self.fm.features[types.TEXT_DOCUMENT_DID_CHANGE], (params,), None


class Server:
    def __init__(self, flags: Flags) -> None:
        self._editor = LanguageServer(SOURCE, __version__, protocol_cls=_Protocol)
        self._documents = Documents(self._editor, flags)
        self._is_shut_down = False

        self._on_notification(types.TEXT_DOCUMENT_DID_OPEN, self._open)
        self._on_notification(types.TEXT_DOCUMENT_DID_CHANGE, self._change)
        self._on_notification(types.TEXT_DOCUMENT_DID_SAVE, self._save)
        self._on_notification(types.TEXT_DOCUMENT_DID_CLOSE, self._close)
        self._on_notification(types.SHUTDOWN, self._shut_down)
        kinds = types.CodeActionOptions([QUICK_FIX, FIX_ALL], resolve_provider=True)
        self._on_request(types.TEXT_DOCUMENT_CODE_ACTION, self._code_actions, kinds)
        self._on_request(types.CODE_ACTION_RESOLVE, self._add_edit)
        self._on_request(types.TEXT_DOCUMENT_DEFINITION, self._definition)
        self._on_request(types.TEXT_DOCUMENT_REFERENCES, self._references)
        self._on_request(types.TEXT_DOCUMENT_HOVER, self._hover)

    def run(self, incoming: BinaryIO, outgoing: BinaryIO) -> bool:
        """Serve until the editor leaves, and return whether it asked for a shutdown first."""
        try:
            self._editor.start_io(incoming, outgoing)
        finally:
            self._documents.stop()
        return self._is_shut_down

    # pygls sets attributes on its handlers, which a bound method does not allow. So these two
    # wrap the method in a function.

    def _on_notification(self, method: str, handler: Callable[[Any], None]) -> None:
        self._editor.feature(method)(lambda params: handler(params))

    def _on_request(self, method: str, handler: Callable[[Any], Any], options: Any = None) -> None:
        async def answer(params: Any) -> Any:
            return await handler(params)

        self._editor.feature(method, options)(answer)

    def _shut_down(self, _: None) -> None:
        self._is_shut_down = True
        self._documents.stop()

    def _open(self, params: types.DidOpenTextDocumentParams) -> None:
        item = params.text_document
        path = _path_of(item.uri)
        folder = os.path.dirname(path) if path else self._workspace_folder()
        text = self._new_text(item.text)
        self._documents.open(OpenDocument(item.uri, path, folder, text, item.version))

    def _workspace_folder(self) -> str:
        workspace = self._editor.workspace
        for uri in (*workspace.folders, workspace.root_uri):
            if uri and (path := _path_of(uri)):
                return path
        return os.getcwd()

    def _new_text(self, string: str) -> Text:
        encoding = self._editor.workspace.position_encoding or "utf-16"
        return Text.of(string, getattr(encoding, "value", encoding))

    def _change(self, params: types.DidChangeTextDocumentParams) -> None:
        if document := self._documents.by_uri.get(params.text_document.uri):
            text = document.text
            for change in params.content_changes:
                if isinstance(change, types.TextDocumentContentChangePartial):
                    text = text.changed(change.range, change.text)
                else:
                    text = self._new_text(change.text)
            self._documents.change(document, text, params.text_document.version)

    def _save(self, params: types.DidSaveTextDocumentParams) -> None:
        if document := self._documents.by_uri.get(params.text_document.uri):
            self._documents.publish(document)

    def _close(self, params: types.DidCloseTextDocumentParams) -> None:
        self._documents.close(params.text_document.uri)

    def _document(self, uri: str, *, user_asked: bool) -> OpenDocument | None:
        """Return the document, unless it is large and would need a check that nobody asked for.

        Editors send some requests by themselves, whenever the cursor moves.
        """
        document = self._documents.by_uri.get(uri)
        if document and document.is_large and not (document.is_checked or user_asked):
            return None
        return document

    def _actions_for(self, document: OpenDocument) -> Actions:
        return Actions(self._editor.client_capabilities, document.uri, document.version)

    async def _code_actions(self, params: types.CodeActionParams) -> list[types.CodeAction] | None:
        uri = params.text_document.uri
        is_invoked = params.context.trigger_kind == types.CodeActionTriggerKind.Invoked
        document = self._document(uri, user_asked=is_invoked or bool(params.context.only))
        if document is None:
            return None
        actions = self._actions_for(document)

        def list_actions(checked: Checked) -> list[types.CodeAction]:
            return actions.listed(checked.offers, params, {"uri": uri, "check": checked.serial})

        return await self._documents.ask(document, list_actions)

    async def _add_edit(self, action: types.CodeAction) -> types.CodeAction:
        """Work out the edit of an action that the user has chosen."""
        data = action.data
        if not isinstance(data, dict):
            return action

        def find_changes(checked: Checked) -> Changes | None:
            is_same_check = checked.serial == data.get("check")
            return checked.offers.changes_for(str(data.get("key"))) if is_same_check else None

        document = self._documents.by_uri.get(str(data.get("uri")))
        changes = None
        if document and document.is_checked:
            changes = await self._documents.ask(document, find_changes)
        action.edit = None
        if document is None or changes is None:
            self._documents.warn(OFFER_HAS_EXPIRED)
            return action
        if changes.splices:
            action.edit = self._actions_for(document).edit(changes, document.text)
        if changes.refusals or not changes.splices:
            self._documents.warn(why_unchanged(changes))
        return action

    async def _definition(self, params: types.DefinitionParams) -> list[types.Location] | None:
        return await self._locations(params, Outline.definitions)

    async def _references(self, params: types.ReferenceParams) -> list[types.Location] | None:
        with_definition = params.context.include_declaration
        return await self._locations(
            params, partial(Outline.references, with_definition=with_definition)
        )

    async def _locations(
        self,
        params: types.DefinitionParams | types.ReferenceParams,
        search: Callable[[Outline, int], list[Offsets]],
    ) -> list[types.Location] | None:
        uri = params.text_document.uri

        def locate(checked: Checked) -> list[types.Location] | None:
            outline = checked.check.outline
            text = checked.check.text
            places = search(outline, text.offset(params.position)) if outline else []
            return [types.Location(uri, text.range(*place)) for place in places] or None

        document = self._document(uri, user_asked=True)
        return await self._documents.ask(document, locate) if document else None

    async def _hover(self, params: types.HoverParams) -> types.Hover | None:
        def describe(checked: Checked) -> types.Hover | None:
            outline = checked.check.outline
            text = checked.check.text
            words_and_tag = outline.words_at(text.offset(params.position)) if outline else None
            if words_and_tag is None:
                return None
            words, tag = words_and_tag
            if len(words) > LONGEST_HOVER:
                words = words[:LONGEST_HOVER] + "..."
            content = types.MarkupContent(types.MarkupKind.PlainText, visible(words))
            return types.Hover(content, text.range(*tag))

        document = self._document(params.text_document.uri, user_asked=False)
        return await self._documents.ask(document, describe) if document else None


def _path_of(uri: str) -> str | None:
    """Return the path of a file URI. pygls would take localhost for a host on the network."""
    return to_fs_path(re.sub(r"(?i)^file://localhost/", "file:///", uri))
