"""Finds the word that a <wref> refers to, even if the word is no longer in memory."""

from typing import TYPE_CHECKING

from foliavalidator.document.block import Block
from foliavalidator.document.ids import IdIndex
from foliavalidator.inputs.source import Source
from foliavalidator.options import Options
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.table import REFERABLE

if TYPE_CHECKING:
    from foliavalidator.document.words_on_disk import WordsOnDisk

_WREFS = frozenset(["wref"])


class WordFinder:
    """If several words have one ID, a reference means the last of them that comes before it."""

    def __init__(self, source: Source, options: Options, ids: IdIndex) -> None:
        self._source = source
        self._options = options
        self._ids = ids
        # These two are about the current block, and are filled when they are first needed.
        self._position_by_wref: dict[Element, int] | None = None
        self._word_by_position: dict[int, Element] | None = None
        self._on_disk: WordsOnDisk | None = None

    def position(self, wref: Element, block: Block) -> int | None:
        """Return the position of the word. This never has to parse the document again."""
        if self._position_by_wref is None:
            self._position_by_wref = _positions_within(block)
        if wref in self._position_by_wref:
            return self._position_by_wref[wref]
        for entry in reversed(self._ids.all_with(wref.get("id", ""), None)):
            if entry.position < block.index_of[wref] and entry.name in REFERABLE:
                self._position_by_wref[wref] = entry.position
                return entry.position
        return None

    def find(self, wref: Element, block: Block) -> Element | None:
        """Return the word, or a copy of it if it was in an earlier block."""
        position = self.position(wref, block)
        if position is None:
            return None
        if self._word_by_position is None:
            self._word_by_position = {
                block.index_of[word]: word
                for group in block.groups_named(REFERABLE)
                for word in group.elements
            }
        if position in self._word_by_position:
            return self._word_by_position[position]
        if self._on_disk is None:
            from foliavalidator.document.words_on_disk import WordsOnDisk

            self._on_disk = WordsOnDisk(self._source, self._options)
        return self._on_disk.load(position, block)

    def is_copy(self, element: Element, block: Block) -> bool:
        return self._on_disk is not None and self._on_disk.has_loaded(element, block)

    def end_block(self) -> None:
        self._position_by_wref = None
        self._word_by_position = None
        if self._on_disk:
            self._on_disk.end_block()

    def close(self) -> None:
        if self._on_disk:
            self._on_disk.close()


def _positions_within(block: Block) -> dict[Element, int]:
    """Resolve the references whose word is in the same block, if no two words share an ID."""
    position_by_id: dict[str | None, int] = {}
    word_count = 0
    for group in block.groups_named(REFERABLE):
        if "xml:id" in group.shape.attributes:
            positions = [block.index_of[word] for word in group.elements]
            position_by_id.update(zip(group.values("xml:id"), positions, strict=True))
            word_count += len(positions)
    if len(position_by_id) < word_count:
        return {}
    position_by_wref = {}
    for group in block.groups_named(_WREFS):
        for wref, id_ in zip(group.elements, group.optional_values("id"), strict=True):
            position = position_by_id.get(id_)
            if position is not None and position < block.index_of[wref]:
                position_by_wref[wref] = position
    return position_by_wref
