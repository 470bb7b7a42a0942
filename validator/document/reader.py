"""Reads a source block by block into a `Document`, and fills the document's indexes."""

from collections.abc import Callable, Iterator
from itertools import repeat

from foliavalidator.document.block import Block, Shape, rename_old_roles, written_name
from foliavalidator.document.declarations import Declarations
from foliavalidator.document.document import Document, ReadingPlan, Reparse, RootChild
from foliavalidator.document.text.model import text_model
from foliavalidator.inputs.encoding import encoding_of
from foliavalidator.inputs.source import Source
from foliavalidator.options import Options
from foliavalidator.parsing.parser import GrowingTree
from foliavalidator.parsing.root import is_unrelated, require_folia
from foliavalidator.parsing.stream import Batch, Splitter
from foliavalidator.schemas.model import XML_ID
from foliavalidator.schemas.table import tags

_TEXTS = tags("t", "ph")
_METADATA = frozenset(["metadata"])


class DocumentReader:
    def __init__(
        self, source: Source, as_written: Source, options: Options, plan: ReadingPlan
    ) -> None:
        """`source` is well-formed. It differs from `as_written` if broken XML has been mended."""
        self._source = source
        self._as_written = as_written
        self._options = options
        self._plan = plan
        self._tree = GrowingTree(source, options.limits, options.chunk_size, plan.keeps_blanks)

    def is_skipped(self) -> bool:
        """Return whether this is XML of another kind, which the options say to pass over."""
        return self._options.skip_unrelated and is_unrelated(self._tree)

    def blocks(self, prepare: Callable[[Document], None]) -> Iterator[Document]:
        """Yield the same document once for each block, with `document.block` set to that block.

        `prepare` sees each block first, before its declarations are read.
        """
        require_folia(self._tree.root_tag, self._as_written.name)
        document = None
        for batch in Splitter(self._tree, self._options.limits, self._plan.whole).batches():
            is_first = document is None
            if document is None:
                document = Document(self._source, self._options, batch.root, self._plan)
                document.as_written = self._as_written
                document.encoding = encoding_of(self._as_written, self._options.limits)
            self._start_block(document, batch)
            prepare(document)
            _read_declarations(document, is_first)
            yield document
            document.end_block()
            document.ids.make_room()

    def _start_block(self, document: Document, batch: Batch) -> None:
        tree = self._tree
        document.size = tree.size
        document.has_special_markup = tree.has_special_markup
        # Special markup may define an entity, and an entity may be empty.
        document.has_empty_value = tree.has_empty_value or tree.has_special_markup
        old_roles = rename_old_roles(batch.subtrees) if document.is_legacy else []
        document.block = Block(batch, old_roles)


def _read_declarations(document: Document, is_first_block: bool) -> None:
    block = document.block
    if document.declarations.metadata_place or "metadata" not in block.names:
        return
    metadata = block.elements(block.groups_named(_METADATA))[0]
    document.declarations = Declarations(
        metadata, document.place, document.is_legacy, document.garbled_declarations
    )
    if not is_first_block:  # The body came first, and was checked without its declarations.
        document.plan.declarations = document.declarations
        raise Reparse


def index_block(document: Document) -> None:
    """Add the current block to the indexes. Those of the text need the schema's verdict."""
    if not document.plan.keeps_blanks and _blanks_may_matter(document):
        document.plan.keeps_blanks = True
        raise Reparse
    document.usage.add_block(document.block, document.declarations)
    _index_ids(document)
    _index_root_children(document)
    if document.plan.indexes_references:
        document.references.add_block(document.block, document.place)


def _blanks_may_matter(document: Document) -> bool:
    """Return whether a text may have lost white space.

    Indentation is a quarter of the tree, so the parser drops it until that can change a text.
    """
    if document.has_special_markup:
        return True
    if any(not _TEXTS.isdisjoint(group.parent_tags) for group in document.block.groups):
        return True
    return bool(document.per_block(text_model).blank)


def _index_ids(document: Document) -> None:
    block = document.block
    texts = document.per_block(text_model)
    for group in block.groups:
        if attribute := _identifying_attribute(group.shape):
            # Nearly every word has an ID, so this loop is left to `map` and `zip`.
            positions = map(block.index_of.__getitem__, group.elements)
            targets = zip(positions, repeat(group.shape.name), texts.stored(group))
            if attribute == "id":
                document.ids.stand_ins.update(zip(group.values("id"), targets, strict=True))
            else:
                document.ids.add(group.values(attribute), targets)
    for element in block.opaque:
        if (id_ := element.get(XML_ID)) is not None:
            name = f"foreign {written_name(element)}"
            document.ids.add([id_], [(block.index_of[element], name, None)])


def _identifying_attribute(shape: Shape) -> str | None:
    """Return "xml:id", or "id" where that is a mistake for it, or None."""
    if "xml:id" in shape.attributes:
        return "xml:id"
    if shape.type and "id" in shape.attributes:
        if "xml:id" in shape.type.attributes and "id" not in shape.type.attributes:
            return "id"
    return None


def _index_root_children(document: Document) -> None:
    block = document.block
    children = []
    for group in block.groups:
        if block.root.tag in group.parent_tags:
            for element, parent in zip(group.elements, group.parents, strict=True):
                if parent is block.root:
                    children.append(RootChild(group.shape.name, document.place(element)))
    document.root_children += sorted(children, key=lambda child: child.place.element)
