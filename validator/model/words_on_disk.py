"""A second reading, for documents whose layers stand far from their words.

The words go to a temporary database, so memory does not grow with the document. Each comes back
with all that is in it, under copies of its ancestors that have only their attributes.
"""

import marshal
from itertools import takewhile

from lxml import etree

from foliavalidator.model.block import Block
from foliavalidator.model.ids_on_disk import temporary_database
from foliavalidator.options import Options
from foliavalidator.reading.parser import Element, GrowingTree
from foliavalidator.reading.source import Source
from foliavalidator.reading.stream import Batch, Splitter
from foliavalidator.schemas.table import REFERABLE, tags

_WORDS = tags(*REFERABLE)
_TABLES = """
    CREATE TABLE words (position INTEGER PRIMARY KEY, parent INTEGER, xml BLOB);
    CREATE TABLE ancestors (position INTEGER PRIMARY KEY, parent INTEGER, tag TEXT, more BLOB);
"""


class WordsOnDisk:
    def __init__(self, source: Source, options: Options) -> None:
        self._database = temporary_database()
        self._database.executescript(_TABLES)
        self._revived: dict[int, Element] = {}
        self._parser = etree.XMLParser(collect_ids=False, huge_tree=True)
        tree = GrowingTree(source, options.limits, options.chunk_size)
        for batch in Splitter(tree, options.limits).batches():
            self._store(batch)

    def _store(self, batch: Batch) -> None:
        index_of, words = batch.index_of, []
        inner: set[Element] = set()
        ancestors: set[Element] = set()
        for word in (word for subtree in batch.subtrees for word in subtree.iter(*_WORDS)):
            if word not in inner:
                inner.update(word.iterdescendants(*_WORDS))
                ancestors.update(takewhile(lambda a: a not in ancestors, word.iterancestors()))
                xml = etree.tostring(word, with_tail=False)
                words.append((index_of[word], _position_of_parent(word, batch), xml))
        rows = (
            (index_of[a], _position_of_parent(a, batch), a.tag, marshal.dumps(dict(a.attrib)))
            for a in ancestors
        )
        self._database.executemany("INSERT INTO words VALUES (?, ?, ?)", words)
        self._database.executemany("INSERT OR IGNORE INTO ancestors VALUES (?, ?, ?, ?)", rows)

    def revive(self, position: int, block: Block) -> Element | None:
        """The element lasts as long as the block, which learns its position."""
        if position not in self._revived:
            query = "SELECT * FROM words WHERE position <= ? ORDER BY position DESC LIMIT 1"
            start, parent, xml = self._database.execute(query, (position,)).fetchone()
            word = etree.fromstring(xml, self._parser)
            self._ancestor(parent, block).append(word)
            for index, element in enumerate(word.iter(), start):
                self._revived[index], block.index_of[element] = element, index
        return self._revived.get(position)

    def _ancestor(self, position: int, block: Block) -> Element:
        if position not in self._revived:
            query = "SELECT parent, tag, more FROM ancestors WHERE position = ?"
            parent, tag, attributes = self._database.execute(query, (position,)).fetchone()
            element = self._parser.makeelement(tag, marshal.loads(attributes))
            if parent is not None:
                self._ancestor(parent, block).append(element)
            self._revived[position], block.index_of[element] = element, position
            block.partial.add(element)
        return self._revived[position]

    def has_revived(self, element: Element, block: Block) -> bool:
        return self._revived.get(block.index_of[element]) is element

    def end_block(self) -> None:
        self._revived.clear()

    def close(self) -> None:
        self._database.close()


def _position_of_parent(element: Element, batch: Batch) -> int | None:
    parent = element.getparent()
    return None if parent is None else batch.index_of[parent]
