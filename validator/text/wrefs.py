"""Resolves word references, and keeps those that are not plainly right for the rules to judge."""

from typing import NamedTuple

from foliavalidator.findings import Place
from foliavalidator.model.block import name_of, type_of
from foliavalidator.model.document import Document
from foliavalidator.model.ids import Target
from foliavalidator.model.text_value import key_of, plain_value, without_invisibles
from foliavalidator.reading.parser import Element
from foliavalidator.schemas.model import XLINK_HREF, Kind
from foliavalidator.schemas.table import REFERABLE, tags
from foliavalidator.text.memory import TextMemory
from foliavalidator.text.stored import stored_text

_WREF = frozenset(["wref"])
_COVERING = tags("wref", "su")


class Wref(NamedTuple):
    place: Place
    id: str
    hint: str | None  # its t attribute
    text_class: str
    word: Target | None  # if the ID is that of an earlier word, as it should be
    span: int  # the position of its parent
    references: int  # how many that has, nested spans included

    def earlier_words(self, targets: list[Target]) -> list[Target]:
        return [t for t in targets if t[0] < self.place.element and t[1] in REFERABLE]

    def is_unlike_its_word(self) -> bool:
        """Letter for letter, in the span's text class."""
        texts = self.word and stored_text(self.word[2], ("t", self.text_class))
        kept = (text if "\xad" in text else without_invisibles(text) for text in texts or ())
        return bool(self.word and self.hint and self.hint not in kept)

    def right_hint(self, document: Document) -> str | None:
        """The text of the word, if the hint is stale and no other fault explains that."""
        if not self.hint or not self.word:
            return None
        memory, word = document.state(TextMemory), self.word[0]
        if word in memory.doubtful:
            return None
        if word in memory.blamed and memory.counterparts.get(word, self.hint) == self.hint:
            return None
        stored = (stored_text(self.word[2], ("t", name)) for name in (self.text_class, "current"))
        values = [texts[0] for texts in stored if texts and key_of(texts[0])]
        if not values or key_of(plain_value(self.hint)) in map(key_of, values):
            return None
        return None if self.id in document.ids.repeated else values[0]


def misdirected_wrefs(document: Document) -> list[Wref]:
    return [wref for wref in document.per_block(suspect_wrefs) if wref.word is None]


def suspect_wrefs(document: Document) -> list[Wref]:
    found = []
    for group in document.block.groups_named(_WREF):
        if "id" not in group.shape.attributes:
            continue
        ids, index_of = group.values("id"), document.block.index_of
        targets, hints = document.ids.any_of_each(ids), group.optional_values("t")
        found += [
            _suspect(wref, hint, target, document)
            for wref, target, hint in zip(group.elements, targets, hints, strict=True)
            if target is None
            or (hint != target[2] and hint is not None and not _is_among(hint, target))
            or target[1] not in REFERABLE
            or target[0] > index_of[wref]
        ]
    return found


def _is_among(hint: str, target: Target) -> bool:
    texts = stored_text(target[2], ("t", "current"))
    return texts is not None and texts[0] == hint


def _suspect(wref: Element, hint: str | None, target: Target | None, document: Document) -> Wref:
    span = wref.getparent()
    while span is not None and (found := type_of(span)) and found.kind is Kind.ROLE:
        span = span.getparent()
    text_class = (span is not None and span.get("textclass")) or "current"
    place = document.place(wref, "id")
    is_word = target is not None and target[0] < place.element and target[1] in REFERABLE
    parent = wref.getparent()
    assert parent is not None
    sizes = document.per_block(_span_sizes)
    if parent not in sizes:
        sizes[parent] = sum(1 for _ in parent.iterchildren(*_COVERING))
    word = target if is_word else None
    if word and hint:
        document.state(TextMemory).hints[word[0]] = hint
    return Wref(
        place, wref.get("id", ""), hint, text_class, word, document.position(parent), sizes[parent]
    )


def _span_sizes(document: Document) -> dict[Element, int]:
    return {}


def leaves_the_document(element: Element) -> bool:
    """Whether the ID in a reference belongs to another document."""
    holder = element.getparent() if name_of(element) == "xref" else element
    return holder is not None and holder.get(XLINK_HREF) is not None
