"""Tells what stands at a place in a document: the IDs that it has or refers to, and its words."""

import re
from bisect import bisect_right
from collections import defaultdict
from typing import NamedTuple

from foliavalidator.document import effective_content
from foliavalidator.document.block import name_of
from foliavalidator.document.id_references import LIST_ATTRIBUTES, references_of
from foliavalidator.engine.inspection import Inspection
from foliavalidator.inputs.encoding import text_chunks
from foliavalidator.parsing.parser import Element, parse_whole
from foliavalidator.parsing.scanner import find_elements
from foliavalidator.schemas.model import XML_ID, Kind
from foliavalidator.schemas.table import REFERABLE, names

_SHOW_THEIR_WORDS = names(Kind.SPAN, Kind.ROLE) | {"wref"}


class Offsets(NamedTuple):
    """A part of the editor's text."""

    start: int
    end: int


class _Mention(NamedTuple):
    """An ID in an attribute: the element's own xml:id, or a reference."""

    id: str
    element: int  # its position among all elements
    attribute: str
    item: int = 0  # its position in a list of IDs

    @property
    def is_definition(self) -> bool:
        return self.attribute == "xml:id"


class Outline:
    """An index of a document's elements and IDs.

    If the XML is broken, the elements come from the mended text. Offsets always count in the text
    as it is written.
    """

    def __init__(self, inspection: Inspection) -> None:
        source = inspection.well_formed_source
        limits = inspection.options.limits
        self._elements = list(parse_whole(source, limits).iter("*"))
        self._extents = find_elements(text_chunks(source, limits), range(len(self._elements)))
        if mended := inspection.mended:
            self._extents = {n: mended.as_written(each) for n, each in self._extents.items()}
        self._positions = sorted(self._extents)
        self._definitions: defaultdict[str, list[_Mention]] = defaultdict(list)
        self._references: defaultdict[str, list[_Mention]] = defaultdict(list)
        for position in self._positions:
            for mention in self._mentions_in(position):
                index = self._definitions if mention.is_definition else self._references
                index[mention.id].append(mention)

    def definitions(self, offset: int) -> list[Offsets]:
        """Return where the ID at the offset is defined. A duplicate ID has several places."""
        mention = self._mention_at(offset, prefers_definition=False)
        if mention is None:
            return []
        return [self._value_of(each) for each in self._definitions[mention.id]]

    def references(self, offset: int, *, with_definition: bool) -> list[Offsets]:
        """Return the places that refer to the ID at the offset."""
        mention = self._mention_at(offset, prefers_definition=True)
        if mention is None:
            return []
        mentions = list(self._references[mention.id])
        if with_definition:
            mentions += self._definitions[mention.id]
        return sorted(self._value_of(each) for each in mentions)

    def words_at(self, offset: int) -> tuple[str, Offsets] | None:
        """Return the words of the <wref>, span or role at the offset, and its start tag."""
        position = self._element_at(offset)
        if position is None or name_of(self._elements[position]) not in _SHOW_THEIR_WORDS:
            return None
        wrefs = effective_content.wrefs_in(self._elements[position])
        words = [self._word(wref.get("id", ""), position) for wref in wrefs]
        existing = [word for word in words if word is not None]
        text = effective_content.joined_text(existing, "current")
        return (text, self._start_tag(position)) if text else None

    def _word(self, id_: str, position: int) -> Element | None:
        """If several words have the ID, return the last one before the position."""
        candidates = [
            each.element
            for each in self._definitions[id_]
            if name_of(self._elements[each.element]) in REFERABLE
        ]
        if not candidates:
            return None
        return self._elements[candidates[max(0, bisect_right(candidates, position) - 1)]]

    def _mentions_in(self, position: int) -> list[_Mention]:
        element = self._elements[position]
        mentions = [
            _Mention(id_, position, reference.attribute, item)
            for reference in references_of(element)
            for item, id_ in enumerate(reference.ids)
        ]
        own_id = element.get(XML_ID)
        if own_id is not None:
            mentions.append(_Mention(own_id, position, "xml:id"))
        return mentions

    def _start_tag(self, position: int) -> Offsets:
        extent = self._extents[position]
        return Offsets(extent.start, extent.start + len(extent.tag))

    def _element_at(self, offset: int) -> int | None:
        """Return the position of the element in whose start tag the offset lies."""
        started = bisect_right(self._positions, offset, key=lambda n: self._extents[n].start)
        if started and offset < self._start_tag(self._positions[started - 1]).end:
            return self._positions[started - 1]
        return None

    def _mention_at(self, offset: int, *, prefers_definition: bool) -> _Mention | None:
        """Return the ID under the cursor, or else the likeliest one in the same tag."""
        position = self._element_at(offset)
        if position is None:
            return None
        extent = self._extents[position]
        mentions = self._mentions_in(position)
        for mention in mentions:
            written = extent.attribute(mention.attribute)
            if written and extent.start + written.start(1) <= offset <= self._value_of(mention).end:
                return mention
        preferred = [each for each in mentions if each.is_definition == prefers_definition]
        return next(iter(preferred + mentions), None)

    def _value_of(self, mention: _Mention) -> Offsets:
        """Return where the ID itself is written."""
        extent = self._extents[mention.element]
        written = extent.attribute(mention.attribute)
        if written is None:  # the element comes from an entity
            return self._start_tag(mention.element)
        start = extent.start + written.start(2) + len('"')
        value = written[2][1:-1]
        if mention.attribute in LIST_ATTRIBUTES:
            items = list(re.finditer(r"\S+", value))
            if mention.item < len(items):
                item = items[mention.item]
                return Offsets(start + item.start(), start + item.end())
        return Offsets(start, start + len(value))
