"""Repairs as the protocol's code actions, in the form that the editor can take."""

from typing import Any

from lsprotocol import types

from foliavalidator.cli.lsp.offers import Offer, Offers
from foliavalidator.cli.lsp.presentation import presented
from foliavalidator.cli.lsp.repairs import Repaired
from foliavalidator.cli.lsp.text import Text
from foliavalidator.options import MEGABYTE

QUICK_FIX, FIX_ALL = types.CodeActionKind.QuickFix, types.CodeActionKind.SourceFixAll
WAITS = "another fault has to be repaired first"
# Each edit takes two checks. An editor that wants the edits at once gets fewer of a larger text.
EAGER_CHARACTERS, MOST_EAGER = MEGABYTE, 30


class Actions:
    def __init__(self, client: types.ClientCapabilities) -> None:
        able = client.text_document and client.text_document.code_action
        edits = client.workspace and client.workspace.workspace_edit
        self._resolves = bool(
            able
            and able.data_support
            and able.resolve_support
            and "edit" in able.resolve_support.properties
        )
        self._shows_disabled = bool(able and able.disabled_support)
        self._knows_versions = bool(edits and edits.document_changes)

    def listed(
        self, offers: Offers, params: types.CodeActionParams, version: int, data: dict[str, Any]
    ) -> list[types.CodeAction]:
        """`data` comes back with an action whose edit is asked for."""
        text, uri, only = offers.check.text, params.text_document.uri, params.context.only
        found = []
        if _is_asked(QUICK_FIX, only):
            found += offers.quick_fixes(*map(text.offset, (params.range.start, params.range.end)))
        if _is_asked(FIX_ALL, only):
            found += offers.fix_all()
        actions, left = [], min(MOST_EAGER, 1 + EAGER_CHARACTERS // max(1, text.size))
        for offer in found:
            action = _action(offer, text, uri)
            if offer.waits:
                _disable(action, WAITS)
            elif self._resolves:
                action.data = data | {"key": offer.key}
            elif left and (repaired := offers.repaired(offer.key)):
                left -= 1
                if repaired.splices:
                    action.edit = self.edit(repaired, text, uri, version)
                else:
                    _disable(action, why_not(repaired))
            if action.edit or action.data or (action.disabled and self._shows_disabled):
                actions.append(action)
        return actions

    def edit(self, repaired: Repaired, text: Text, uri: str, version: int) -> types.WorkspaceEdit:
        edits = [
            types.TextEdit(text.range(start, end), new) for start, end, new in repaired.splices
        ]
        if not self._knows_versions:
            return types.WorkspaceEdit(changes={uri: edits})
        document = types.OptionalVersionedTextDocumentIdentifier(uri=uri, version=version)
        return types.WorkspaceEdit(document_changes=[types.TextDocumentEdit(document, edits)])


def why_not(repaired: Repaired) -> str:
    return "; ".join(repaired.refusals) or "this cannot be repaired here; do it by hand"


def _is_asked(kind: types.CodeActionKind, only: Any) -> bool:
    """Kinds form a hierarchy: `source` includes `source.fixAll`."""
    asked = [getattr(each, "value", each) for each in only or [""]]
    return any(not each or f"{kind.value}.".startswith(f"{each}.") for each in asked)


def _action(offer: Offer, text: Text, uri: str) -> types.CodeAction:
    if offer.squiggle is None:
        return types.CodeAction(offer.title, FIX_ALL)
    diagnostics = [presented(offer.squiggle, text, uri)]
    return types.CodeAction(offer.title, QUICK_FIX, diagnostics, is_preferred=offer.is_preferred)


def _disable(action: types.CodeAction, reason: str) -> None:
    action.disabled, action.is_preferred = types.CodeActionDisabled(reason), False
