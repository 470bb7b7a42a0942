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


class WordFinder:
    """Of the words with one ID, a reference means the last before it."""

    def __init__(self, source: Source, options: Options, ids: IdIndex) -> None:
        self._source, self._options, self._ids = source, options, ids
        self._near: dict[int, Element] | None = None
        self._far: WordsOnDisk | None = None

    def find(self, wref: Element, block: Block) -> Element | None:
        before = block.index_of[wref]
        targets = self._ids.all_with(wref.get("id", ""), None)
        earlier = [index for index, name, _ in targets if index < before and name in REFERABLE]
        if not earlier:
            return None
        if self._near is None:
            words = [word for group in block.groups_named(REFERABLE) for word in group.elements]
            self._near = dict(zip(map(block.index_of.__getitem__, words), words, strict=True))
        if (word := self._near.get(earlier[-1])) is not None:
            return word
        if self._far is None:
            from foliavalidator.model.words_on_disk import WordsOnDisk

            self._far = WordsOnDisk(self._source, self._options)
        return self._far.revive(earlier[-1], block)

    def end_block(self) -> None:
        self._near = None
        if self._far:
            self._far.end_block()

    def close(self) -> None:
        if self._far:
            self._far.close()
