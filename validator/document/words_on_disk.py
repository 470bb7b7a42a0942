"""Parses a document a second time and stores its words, for layers that stand far from them.

The words go into a temporary database, so that memory does not grow with the document. A word is
loaded with all its content, under copies of its ancestors that have only their attributes.
"""

import marshal

from lxml import etree

from foliavalidator.document.block import Block
from foliavalidator.inputs.source import Source
from foliavalidator.options import Options
from foliavalidator.parsing.parser import Element, GrowingTree
from foliavalidator.parsing.stream import Batch, Splitter
from foliavalidator.schemas.table import REFERABLE, tags
from foliavalidator.temporary import temporary_database

_WORDS = tags(*REFERABLE)
_TABLES = """
    CREATE TABLE words (position INTEGER PRIMARY KEY, parent INTEGER, xml BLOB);
    CREATE TABLE ancestors (position INTEGER PRIMARY KEY, parent INTEGER, tag TEXT, attrib BLOB);
"""


class WordsOnDisk:
    def __init__(self, source: Source, options: Options) -> None:
        self._database = temporary_database()
        self._database.executescript(_TABLES)
        self._loaded: dict[int, Element] = {}  # by position, for the current block
        self._parser = etree.XMLParser(collect_ids=False, huge_tree=True)
        tree = GrowingTree(source, options.limits, options.chunk_size)
        for batch in Splitter(tree, options.limits).batches():
            self._store(batch)

    def load(self, position: int, block: Block) -> Element | None:
        """Return a copy of the word or morpheme at this position. It lasts as long as the block."""
        if position not in self._loaded:
            query = "SELECT * FROM words WHERE position <= ? ORDER BY position DESC LIMIT 1"
            start, parent, xml = self._database.execute(query, (position,)).fetchone()
            word = etree.fromstring(xml, self._parser)
            self._load_ancestor(parent, block).append(word)
            for element_position, element in enumerate(word.iter(), start):
                self._remember(element, element_position, block)
        return self._loaded.get(position)

    def has_loaded(self, element: Element, block: Block) -> bool:
        return self._loaded.get(block.index_of[element]) is element

    def end_block(self) -> None:
        self._loaded.clear()

    def close(self) -> None:
        self._database.close()

    def _store(self, batch: Batch) -> None:
        word_rows = []
        ancestor_rows = []
        stored: set[Element] = set()
        for word in (word for subtree in batch.subtrees for word in subtree.iter(*_WORDS)):
            if word in stored:  # A morpheme is stored as a part of its word.
                continue
            stored.update(word.iterdescendants(*_WORDS))
            word_rows.append((*_positions(word, batch), etree.tostring(word, with_tail=False)))
            for ancestor in word.iterancestors():
                if ancestor in stored:
                    break
                stored.add(ancestor)
                attributes = marshal.dumps(dict(ancestor.attrib))
                ancestor_rows.append((*_positions(ancestor, batch), ancestor.tag, attributes))
        insert = self._database.executemany
        insert("INSERT INTO words VALUES (?, ?, ?)", word_rows)
        insert("INSERT OR IGNORE INTO ancestors VALUES (?, ?, ?, ?)", ancestor_rows)

    def _load_ancestor(self, position: int, block: Block) -> Element:
        if position not in self._loaded:
            query = "SELECT parent, tag, attrib FROM ancestors WHERE position = ?"
            parent, tag, attributes = self._database.execute(query, (position,)).fetchone()
            element = self._parser.makeelement(tag, marshal.loads(attributes))
            if parent is not None:
                self._load_ancestor(parent, block).append(element)
            self._remember(element, position, block)
            block.partial.add(element)
        return self._loaded[position]

    def _remember(self, element: Element, position: int, block: Block) -> None:
        self._loaded[position] = element
        block.index_of[element] = position


def _positions(element: Element, batch: Batch) -> tuple[int, int | None]:
    """Return the position of the element and that of its parent."""
    parent = element.getparent()
    return batch.index_of[element], None if parent is None else batch.index_of[parent]
