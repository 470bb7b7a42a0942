"""What stands at a place in a document: the IDs that it has or names, and its words."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from foliavalidator.engine.inspection import Inspection
from foliavalidator.fixing.renaming import LISTS, REFERRING
from foliavalidator.model import standing
from foliavalidator.model.block import name_of
from foliavalidator.reading.encoding import text_chunks
from foliavalidator.reading.parser import Element, parse_whole
from foliavalidator.reading.scanner import find_elements
from foliavalidator.schemas.model import FOLIA, XML_ID, Kind
from foliavalidator.schemas.table import REFERABLE, names
from foliavalidator.text.parts import CURRENT
from foliavalidator.text.wrefs import leaves_the_document

Stretch: TypeAlias = tuple[int, int]
_HOVERED = names(Kind.SPAN, Kind.ROLE) | {"wref"}
_OWN = "xml:id"


class Mention(NamedTuple):
    """An ID in an attribute."""

    id: str
    element: int
    attribute: str
    item: int = 0  # in a list of IDs


class Outline:
    """Made of the mended text if the XML is broken. Its stretches are of the text as written."""

    def __init__(self, inspection: Inspection) -> None:
        source, limits = inspection.well_formed, inspection.options.limits
        self._elements = list(parse_whole(source, limits).iter("*"))
        self._extents = find_elements(text_chunks(source, limits), range(len(self._elements)))
        if mended := inspection.mended:
            self._extents = {n: mended.as_written(each) for n, each in self._extents.items()}
        self._order = sorted(self._extents)
        self._holders: defaultdict[str, list[Mention]] = defaultdict(list)
        self._uses: defaultdict[str, list[Mention]] = defaultdict(list)
        for index in self._order:
            for mention in self._mentions(index):
                (self._holders if mention.attribute == _OWN else self._uses)[mention.id] += [
                    mention
                ]

    def definitions(self, offset: int) -> list[Stretch]:
        """More than one if the ID is a duplicate."""
        mention = self._mention_at(offset, prefers_own=False)
        return list(map(self._stretch, self._holders[mention.id])) if mention else []

    def references(self, offset: int, *, with_definition: bool) -> list[Stretch]:
        if (mention := self._mention_at(offset, prefers_own=True)) is None:
            return []
        found = self._uses[mention.id] + (self._holders[mention.id] if with_definition else [])
        return sorted(map(self._stretch, found))

    def words_at(self, offset: int) -> tuple[str, Stretch] | None:
        """The text of the <wref>, span or role whose start tag is there, and that tag."""
        index = self._tag_at(offset)
        if index is None or name_of(element := self._elements[index]) not in _HOVERED:
            return None
        words = (self._word(wref.get("id", ""), index) for wref in standing.wrefs_in(element))
        text = standing.joined([word for word in words if word is not None], CURRENT[1])
        return (text, self._tag(index)) if text else None

    def _word(self, id_: str, index: int) -> Element | None:
        """Of the words with one ID, a reference means the last before it."""
        held = [each.element for each in self._holders[id_]]
        held = [at for at in held if name_of(self._elements[at]) in REFERABLE]
        return self._elements[held[max(0, bisect_right(held, index) - 1)]] if held else None

    def _mentions(self, index: int) -> Iterator[Mention]:
        element = self._elements[index]
        values = dict(element.items())
        if not values:
            return
        for attribute in REFERRING:
            if attribute in values and _is_reference(element, attribute):
                named = values[attribute].split() if attribute in LISTS else [values[attribute]]
                yield from (Mention(id_, index, attribute, n) for n, id_ in enumerate(named))
        if XML_ID in values:
            yield Mention(values[XML_ID], index, _OWN)

    def _tag(self, index: int) -> Stretch:
        extent = self._extents[index]
        return extent.start, extent.start + len(extent.tag)

    def _tag_at(self, offset: int) -> int | None:
        n = bisect_right(self._order, offset, key=lambda index: self._extents[index].start) - 1
        return self._order[n] if n >= 0 and offset < self._tag(self._order[n])[1] else None

    def _mention_at(self, offset: int, *, prefers_own: bool) -> Mention | None:
        """The one under the cursor, or else the likeliest in the tag."""
        if (index := self._tag_at(offset)) is None:
            return None
        extent, mentions = self._extents[index], list(self._mentions(index))
        for mention in mentions:
            written = extent.attribute(mention.attribute)
            if written and extent.start + written.start(1) <= offset <= self._stretch(mention)[1]:
                return mention
        return min(mentions, key=lambda each: (each.attribute == _OWN) != prefers_own, default=None)

    def _stretch(self, mention: Mention) -> Stretch:
        extent = self._extents[mention.element]
        if (written := extent.attribute(mention.attribute)) is None:  # it is from an entity
            return self._tag(mention.element)
        start, value = extent.start + written.start(2) + 1, written[2][1:-1]
        items = list(re.finditer(r"\S+", value)) if mention.attribute in LISTS else []
        first, last = items[mention.item].span() if mention.item < len(items) else (0, len(value))
        return start + first, start + last


def _is_reference(element: Element, attribute: str) -> bool:
    if not str(element.tag).startswith(FOLIA):
        return False
    return attribute != "id" or not (name_of(element) == "meta" or leaves_the_document(element))
