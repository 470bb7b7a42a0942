"""Decides quickly whether a block's nesting, stray text and attribute values are in order.

libxml2 judges against an XSD. That costs as much as parsing, so the gate remembers the pairs of
parent and child that have passed, and asks again only about a block with something new. Where the
answer is no, the structure rules say why.
"""

from functools import cache, lru_cache

from lxml import etree

from foliavalidator.model.block import Block
from foliavalidator.model.document import Document
from foliavalidator.schemas.table import BY_TAG, ELEMENTS
from foliavalidator.schemas.values import ValueType, value_type

_HOLDS_TEXT = {tag for tag, element in BY_TAG.items() if element.holds_text}
SMALL_SIZE = 1 << 20
_passed: set[tuple[str, str]] = set()


@cache
def _schema() -> etree.XMLSchema:
    from foliavalidator.schemas.xsd import generate_gate

    return etree.XMLSchema(etree.fromstring(generate_gate()))


def is_well_structured(document: Document) -> bool:
    block = document.block
    if not all(group.shape.type for group in block.groups) or not _values_are_valid(block):
        return False
    nesting = {(parent, group.shape.tag) for group in block.groups for parent in group.parent_tags}
    is_known = nesting <= _passed or (_is_small(document) and all(map(_is_in_table, nesting)))
    if is_known and not block.opaque:
        return not _has_stray_text(block, any(parent in _HOLDS_TEXT for parent, _ in nesting))
    if not _schema().validate(block.root):
        return False
    _passed.update(nesting)
    return True


def _is_small(document: Document) -> bool:
    """For a small file, compiling the schema costs more than all checks, so its table answers."""
    return document.size < SMALL_SIZE and not _schema.cache_info().currsize


def _is_in_table(pair: tuple[str, str]) -> bool:
    return pair[0] in BY_TAG and BY_TAG[pair[1]].name in BY_TAG[pair[0]].children


def _values_are_valid(block: Block) -> bool:
    for group in block.groups:
        for attribute, form in _forms(group.shape.name, group.shape.attributes):
            if not form.accepts_all(group.values(attribute)):
                return False
    return True


@lru_cache(maxsize=4096)
def _forms(name: str, attributes: tuple[str, ...]) -> list[tuple[str, ValueType]]:
    return [(each, form) for each in attributes if (form := value_type(ELEMENTS[name], each))]


def _has_stray_text(block: Block, has_mixed_content: bool) -> bool:
    """Whether the block has more characters than the elements that may hold them."""
    holders = [e for g in block.groups if g.shape.tag in _HOLDS_TEXT for e in g.elements]
    texts = [holder.text for holder in holders]
    if has_mixed_content:
        texts += [child.tail for holder in holders for child in holder]
    everything = [etree.tostring(top, method="text", encoding="utf-8") for top in block.subtrees]
    return _solid_length(b"".join(everything)) != _solid_length(
        "".join(filter(None, texts)).encode()
    )


def _solid_length(text: bytes) -> int:
    return len(text.translate(None, b" \t\r\n"))
