"""Turns offers into the protocol's code actions, in the form that this editor can take."""

from collections.abc import Sequence
from typing import Any

from lsprotocol import types

from foliavalidator.fixes.requests import WAITS
from foliavalidator.lsp.offers import Changes, Offer, Offers
from foliavalidator.lsp.presentation import presented
from foliavalidator.lsp.text import Text
from foliavalidator.options import MEGABYTE

QUICK_FIX = types.CodeActionKind.QuickFix
FIX_ALL = types.CodeActionKind.SourceFixAll
# Some editors want the edits along with the list of actions. Each edit takes two checks of the
# text, so such an editor gets no more edits than this, and fewer for a large text.
MAX_EDITS_AT_ONCE = 30
MAX_CHARACTERS_AT_ONCE = MEGABYTE


class Actions:
    """Makes the code actions for one version of one document."""

    def __init__(self, client: types.ClientCapabilities, uri: str, version: int) -> None:
        self._uri = uri
        self._version = version
        actions = client.text_document.code_action if client.text_document else None
        edits = client.workspace.workspace_edit if client.workspace else None
        self._asks_for_edits_later = bool(
            actions
            and actions.data_support
            and actions.resolve_support
            and "edit" in actions.resolve_support.properties
        )
        self._shows_disabled = bool(actions and actions.disabled_support)
        self._knows_versions = bool(edits and edits.document_changes)

    def listed(
        self, offers: Offers, params: types.CodeActionParams, data: dict[str, Any]
    ) -> list[types.CodeAction]:
        """Return the actions for a request. The editor sends `data` back to ask for an edit."""
        text = offers.check.text
        edits_left = min(MAX_EDITS_AT_ONCE, 1 + MAX_CHARACTERS_AT_ONCE // max(1, text.size))
        actions = []
        for offer in _requested_offers(offers, params):
            action = self._without_edit(offer, text)
            if offer.waits:
                _disable(action, WAITS)
            elif self._asks_for_edits_later:
                action.data = data | {"key": offer.key}
            elif edits_left and (changes := offers.changes_for(offer.key)):
                edits_left -= 1
                if changes.splices:
                    action.edit = self.edit(changes, text)
                else:
                    _disable(action, why_unchanged(changes))
            if action.edit or action.data or (action.disabled and self._shows_disabled):
                actions.append(action)
        return actions

    def edit(self, changes: Changes, text: Text) -> types.WorkspaceEdit:
        edits = [types.TextEdit(text.range(start, end), new) for start, end, new in changes.splices]
        if not self._knows_versions:
            return types.WorkspaceEdit(changes={self._uri: edits})
        document = types.OptionalVersionedTextDocumentIdentifier(
            uri=self._uri, version=self._version
        )
        return types.WorkspaceEdit(document_changes=[types.TextDocumentEdit(document, edits)])

    def _without_edit(self, offer: Offer, text: Text) -> types.CodeAction:
        if offer.diagnostic is None:
            return types.CodeAction(offer.title, FIX_ALL)
        shown = [presented(offer.diagnostic, text, self._uri)]
        return types.CodeAction(offer.title, QUICK_FIX, shown, is_preferred=offer.is_preferred)


def why_unchanged(changes: Changes) -> str:
    return "; ".join(changes.refusals) or "this cannot be repaired here; do it by hand"


def _requested_offers(offers: Offers, params: types.CodeActionParams) -> list[Offer]:
    text = offers.check.text
    requested = []
    if _is_requested(QUICK_FIX, params.context.only):
        start = text.offset(params.range.start)
        end = text.offset(params.range.end)
        requested += offers.quick_fixes(start, end)
    if _is_requested(FIX_ALL, params.context.only):
        requested += offers.fix_all()
    return requested


def _is_requested(kind: types.CodeActionKind, only: Sequence[str] | None) -> bool:
    """Kinds form a hierarchy: `source` includes `source.fixAll`, and "" includes everything."""
    if not only:
        return True
    return any(each in ("", kind.value) or kind.value.startswith(each + ".") for each in only)


def _disable(action: types.CodeAction, reason: str) -> None:
    action.disabled = types.CodeActionDisabled(reason)
    action.is_preferred = False
