"""Finds the word that a <wref> names, also if the reader has long dropped it."""

from typing import TYPE_CHECKING

from foliavalidator.model.block import Block
from foliavalidator.model.ids import IdIndex
from foliavalidator.options import Options
from foliavalidator.reading.parser import Element
from foliavalidator.reading.source import Source
from foliavalidator.schemas.table import REFERABLE

if TYPE_CHECKING:
    from foliavalidator.model.words_on_disk import WordsOnDisk

_WREFS = frozenset(["wref"])


class WordFinder:
    """Of the words with one ID, a reference means the last before it."""

    def __init__(self, source: Source, options: Options, ids: IdIndex) -> None:
        self._source, self._options, self._ids = source, options, ids
        self._positions: dict[Element, int] | None = None
        self._near: dict[int, Element] | None = None
        self._far: WordsOnDisk | None = None

    def position(self, wref: Element, block: Block) -> int | None:
        """Where the word is. The index of IDs knows that, so no second reading is needed."""
        if self._positions is None:
            self._positions = _positions_within(block)
        if (position := self._positions.get(wref)) is not None:
            return position
        before = block.index_of[wref]
        targets = reversed(self._ids.all_with(wref.get("id", ""), None))
        position = next((at for at, name, _ in targets if at < before and name in REFERABLE), None)
        if position is not None:
            self._positions[wref] = position
        return position

    def find(self, wref: Element, block: Block) -> Element | None:
        if (position := self.position(wref, block)) is None:
            return None
        if self._near is None:
            words = [word for group in block.groups_named(REFERABLE) for word in group.elements]
            self._near = dict(zip(map(block.index_of.__getitem__, words), words, strict=True))
        if (word := self._near.get(position)) is not None:
            return word
        if self._far is None:
            from foliavalidator.model.words_on_disk import WordsOnDisk

            self._far = WordsOnDisk(self._source, self._options)
        return self._far.revive(position, block)

    def is_copy(self, element: Element, block: Block) -> bool:
        return self._far is not None and self._far.has_revived(element, block)

    def end_block(self) -> None:
        self._positions = self._near = None
        if self._far:
            self._far.end_block()

    def close(self) -> None:
        if self._far:
            self._far.close()


def _positions_within(block: Block) -> dict[Element, int]:
    """The usual case in bulk: the word is in the same block, and alone there with its ID."""
    index = block.index_of.__getitem__
    groups = [g for g in block.groups_named(REFERABLE) if "xml:id" in g.shape.attributes]
    by_id: dict[str | None, int] = {}
    for group in groups:
        by_id.update(zip(group.values("xml:id"), map(index, group.elements), strict=True))
    if len(by_id) < sum(len(group.elements) for group in groups):
        return {}
    return {
        wref: position
        for group in block.groups_named(_WREFS)
        for wref, position in zip(
            group.elements, map(by_id.get, group.optional_values("id")), strict=True
        )
        if position is not None and position < index(wref)
    }
