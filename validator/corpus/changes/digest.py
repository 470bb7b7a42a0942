"""A compact copy of what one version of a document has to lose.

The items are kept packed. They are cut into *passages*, which are sentences as a rule, and of a
passage only some hashes stay at hand. Hashes differ from one process to the next, so both versions
have to be read by the same one.
"""

from array import array
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cached_property, partial
from itertools import pairwise
from operator import itemgetter
from struct import Struct
from typing import TypeAlias

from foliavalidator.corpus.changes.items import (
    CORRECTIONS,
    LEAF,
    OPENERS,
    ORIGINAL,
    STRUCTURE,
    SUMMARY,
    BlockItems,
    Hosts,
    Item,
    Row,
    as_items,
    is_label,
)
from foliavalidator.corpus.changes.packs import Packs
from foliavalidator.corpus.changes.texts import atoms_of
from foliavalidator.document.block import name_of
from foliavalidator.document.census import annotations_of
from foliavalidator.document.class_counts import SetKey
from foliavalidator.document.document import Document
from foliavalidator.document.text_value import is_plain, key_of, nfc

END = 2**31 - 1  # a position past the last element
IDS_PER_BUCKET = 8
_ID_RECORD = Struct("=qi")  # the hash of an ID, and its position
_pack_hash = Struct("q").pack
_without_positions = itemgetter(slice(1, 7))
Numbers: TypeAlias = "array[int]"


def letters(text: str) -> str:
    """Return the text of items without spaces, so that it does not matter how it is tokenised."""
    return text.replace(" ", "")


class Digest:
    """Give `add` each block, and then call `finish`. A passage is known by its number."""

    def __init__(self) -> None:
        self.offered: set[str] = set()  # the annotations that are suggested, by their labels
        self.classes: set[str] = set()  # of the texts
        self.words = 0  # tokens, and in untokenised text whatever stands between spaces
        # For each kind of annotation and its side branch, the positions of the hosts.
        self.hosts: defaultdict[tuple[SetKey, str], Numbers] = defaultdict(partial(array, "i"))
        self.starts = array("i")  # the first position of each passage, and then END
        self.whole_hashes = array("q")
        self.id_hashes = array("q")  # of the ID of the sentence or the like; 0 without one
        self.text_hashes = array("q")
        self._openers = array("i")
        # For each passage, the positions of earlier elements that hold it and have a text.
        self._above: list[tuple[tuple[int, int], ...]] = []
        self._packs = Packs()

    def add(self, document: Document, offered: Collection[str]) -> None:
        items = BlockItems(document, offered)
        self._openers.extend(items.starts)
        self._packs.add(_normalised(items.rows))
        hosts = Hosts(document)
        for key, elements in document.per_block(annotations_of).items():
            if name_of(elements[0]) in STRUCTURE:
                self.hosts[key].extend(map(document.block.index_of.__getitem__, elements))
            else:
                parents = map(type(elements[0]).getparent, elements)
                self.hosts[key].extend(map(hosts.__getitem__, parents))

    def finish(self) -> None:
        """Cut the items into passages. Elements without a text go with the passage after them."""
        passage: list[Row] = []
        above: tuple[tuple[int, int], ...] = ()
        for start, end in pairwise([0, *sorted(self._openers), END]):
            rows = self._packs.between(start, end)
            passage += rows
            leaves = [row for row in rows if row[3] == LEAF]
            if leaves or (end == END and passage):
                self._add_passage(passage, leaves, rows[0][2] if rows else "")
                self._above.append(above)
                reaches = {*above, *(row[7] for row in passage if row[5] and len(row) > 7)}
                above = tuple(sorted(reach for reach in reaches if reach[1] >= end))
                passage = []
        self.starts.append(END)

    def close(self) -> None:
        self._packs.close()

    def _add_passage(self, rows: list[Row], leaves: list[Row], id_: str) -> None:
        texts = [row[5] for row in rows if row[4] == "current" and row[3] != SUMMARY]
        self.starts.append(rows[0][0])
        self.whole_hashes.append(hash(tuple(map(_without_positions, rows))))
        self.text_hashes.append(hash(letters("".join(texts or [row[5] for row in leaves]))))
        self.id_hashes.append(hash(id_))
        self.classes.update([row[4] for row in leaves])
        self.words += len({row[0] for row in leaves if row[1] == "w"})
        self.words += sum([len(r[5].split()) for r in leaves if r[1] != "w" and r[4] == "current"])
        for row in rows:
            if row[1] in CORRECTIONS:
                self.offered.update(filter(is_label, row[6][2]))

    def items(self, start: int, end: int) -> list[Item]:
        """Return the items from one position up to another."""
        return as_items(self._packs.between(start, end))

    def leaves_within(self, item: Item) -> str:
        """Return the text that the parts of a sentence or the like have in its class."""
        rows = self._packs.between(item.position, max(item.position, item.reach[1]) + 1)
        return " ".join([row[5] for row in rows if row[3] == LEAF and row[4] == item.text_class])

    def passage(self, number: int) -> list[Item]:
        return self.items(self.starts[number], self.starts[number + 1])

    def items_in(self, passages: Iterable[int]) -> list[Item]:
        return [item for number in passages for item in self.passage(number)]

    def texts_above(self, number: int) -> list[Item]:
        """Return, as originals, the other versions of the text that a passage is a part of."""
        texts = (item for start, _ in self._above[number] for item in self.items(start, start + 1))
        return [
            item._replace(role=ORIGINAL)
            for item in texts
            if item.role == ORIGINAL or (item.role == LEAF and item.text_class != "current")
        ]

    def head_of(self, number: int) -> Item:
        """Return the sentence or the like that a passage is, or else its first word."""
        items = self.passage(number)
        first_text = next((n for n, item in enumerate(items) if item.role == LEAF), len(items))
        start = items[: first_text + 1]
        return ([item for item in start if item.name in OPENERS - {"text"}] or start)[-1]

    def words_in(self, number: int) -> set[str]:
        """Return the words of a passage, in all its classes and originals."""
        rows = self._packs.between(self.starts[number], self.starts[number + 1])
        return set(atoms_of(" ".join([row[5] for row in rows if row[3] != SUMMARY])))

    def text_of(self, number: int) -> str:
        """Return the current text of a passage, or else all that it has."""
        leaves = [item for item in self.passage(number) if item.role == LEAF]
        current = [item for item in leaves if item.text_class == "current"]
        return " ".join(item.text for item in current or leaves)

    def passage_at(self, position: int) -> int:
        return bisect_right(self.starts, position) - 1

    def positions_of(self, id_: str) -> list[int]:
        """Return the positions of the elements with this ID."""
        wanted = hash(id_)
        bucket = self._id_buckets[wanted % len(self._id_buckets)]
        if _pack_hash(wanted) not in bucket:
            return []
        return sorted({at for each, at in _ID_RECORD.iter_unpack(bucket) if each == wanted})

    @cached_property
    def _id_buckets(self) -> list[bytearray]:
        """A hash table of packed records. A dictionary would take ten times the memory."""
        count = self._packs.row_count // IDS_PER_BUCKET + 1
        buckets = [bytearray() for _ in range(count)]
        for row in self._packs:
            if key := hash(row[2]):
                buckets[key % count] += _ID_RECORD.pack(key, row[0])
        return buckets


def _normalised(rows: list[Row]) -> list[Row]:
    """White space and Unicode's normal forms make no difference. Most blocks need no change."""
    joined = " ".join([row[5] for row in rows if row[5]])
    if is_plain(joined):
        return rows
    return [(*row[:5], nfc(key_of(row[5])), *row[6:]) for row in rows]
