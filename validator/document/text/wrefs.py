"""Passes over the word references that are plainly right, and keeps the rest for the rules."""

from itertools import islice, repeat
from typing import NamedTuple

from foliavalidator.document.block import name_of, type_of
from foliavalidator.document.document import Document
from foliavalidator.document.ids import IdEntry, Target
from foliavalidator.document.text.parts import stored_value
from foliavalidator.document.text.state import TextState
from foliavalidator.document.text_value import key_of
from foliavalidator.findings import Place
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import Kind
from foliavalidator.schemas.table import REFERABLE, names, tags

WREFS = frozenset(["wref"])
_SPAN_MEMBERS = tags("wref", "su")
_ROLES = tags(*names(Kind.ROLE))
_LAYERS = tags(*names(Kind.LAYER))
MAX_LEVELS_UP = 3


class Layer:
    """The layer that a faulty <wref> is in."""

    def __init__(
        self, position: int, parent_name: str, parent_position: int, above: list[int]
    ) -> None:
        self.position = position
        self.parent_name = parent_name
        self.above = above  # the positions of the further ancestors that could hold it
        # The positions of the layer's parent and of all that is in it, as far as it has been read.
        self.scope = range(parent_position, parent_position + 1)


class Span(NamedTuple):
    """The parent of a faulty <wref>."""

    position: int
    size: int  # how many references and nested spans it has
    text_class: str
    layer: Layer | None


class Wref(NamedTuple):
    """A <wref> that names no earlier word, or whose t attribute is not the text of its word."""

    place: Place
    id: str
    hint: str | None  # its t attribute
    word: IdEntry | None  # None unless the ID is that of an earlier word, as it should be
    span: Span

    def texts_of_word(self) -> list[str]:
        """Return the visible texts of its word: in the span's text class, and the current one."""
        stored = self.word.texts if self.word else None
        texts = [stored_value(stored, ("t", each)) for each in (self.span.text_class, "current")]
        return [text for text in texts if text and key_of(text)]


class WrefCollector:
    """Gathers the suspects among the word references of a document."""

    def __init__(self) -> None:
        self.count = 0  # of all references
        self.suspects: list[Wref] = []
        self._spans: dict[Element, Span] = {}  # of the current block
        self._layer_by_element: dict[Element | None, Layer | None] = {}  # of the current block
        # The layers by their parent and position, for as long as that parent has not ended.
        self._layers: dict[Element, dict[int, Layer]] = {}

    def read_block(self, document: Document) -> list[Wref]:
        """Return the suspects of the current block."""
        suspects = []
        position_of = document.block.index_of
        for group in document.block.groups_named(WREFS):
            if "id" not in group.shape.attributes:
                continue
            self.count += len(group.elements)
            targets = document.ids.any_of_each(group.values("id"))
            hints = group.optional_values("t")
            for wref, target, hint in zip(group.elements, targets, hints, strict=True):
                if target is not None:
                    position, name, texts = target
                    if name not in REFERABLE or position > position_of[wref]:
                        target = None
                    # Most words have one plain text, which the index keeps as a string.
                    elif hint is None or hint == texts or hint == stored_value(texts):
                        continue
                suspects.append(self._suspect(wref, target, hint, document))
        self.suspects += suspects
        self._spans.clear()
        self._layer_by_element.clear()
        if self._layers:
            self._extend_scopes(document)
        return suspects

    def _suspect(
        self, wref: Element, target: Target | None, hint: str | None, document: Document
    ) -> Wref:
        parent = wref.getparent()
        assert parent is not None
        if parent not in self._spans:
            self._spans[parent] = Span(
                document.position(parent),
                sum([child.tag in _SPAN_MEMBERS for child in parent]),
                _text_class(wref),
                self._layer_of(wref, document),
            )
        word = IdEntry(*target) if target else None
        if word and hint:
            document.state(TextState).hints[word.position] = hint
        return Wref(document.place(wref, "id"), wref.get("id", ""), hint, word, self._spans[parent])

    def _layer_of(self, wref: Element, document: Document) -> Layer | None:
        """Return None for a span without a layer. Alternative layers count as one layer."""
        element = wref.getparent()
        while element is not None and element.tag not in _LAYERS:
            element = element.getparent()
        if element not in self._layer_by_element:
            self._layer_by_element[element] = self._new_layer(element, document)
        return self._layer_by_element[element]

    def _new_layer(self, element: Element | None, document: Document) -> Layer | None:
        parent = None if element is None else element.getparent()
        if name_of(parent) == "altlayers" and parent is not None:
            element = parent
            parent = element.getparent()
        if element is None or parent is None:
            return None
        position = document.position(element)
        above = [
            document.position(each)
            for each in islice(parent.iterancestors(), MAX_LEVELS_UP)
            if (holder := type_of(each)) and name_of(element) in holder.children
        ]
        layer = Layer(position, name_of(parent), document.position(parent), above)
        return self._layers.setdefault(parent, {}).setdefault(position, layer)

    def _extend_scopes(self, document: Document) -> None:
        position_of = document.block.index_of
        still_open = {container.element for container in document.block.containers}
        for parent, layers in list(self._layers.items()):
            end = 1 + max(map(position_of.get, parent.iter(), repeat(0)))
            for layer in layers.values():
                layer.scope = range(layer.scope.start, max(layer.scope.stop, end))
            if parent not in still_open:
                del self._layers[parent]


def suspect_wrefs(document: Document) -> list[Wref]:
    """Return those of the current block. Get them with `document.per_block`."""
    return document.state(WrefCollector).read_block(document)


def all_suspect_wrefs(document: Document) -> list[Wref]:
    """Return nothing until the last block, when every ID is known, and then all suspects."""
    document.per_block(suspect_wrefs)
    return [] if document.block.containers else document.state(WrefCollector).suspects


def _text_class(wref: Element) -> str:
    span = wref.getparent()
    while span is not None and span.tag in _ROLES:
        span = span.getparent()
    return "current" if span is None else span.get("textclass") or "current"
