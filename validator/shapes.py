"""The fast path for built-in rules, and their one door to what lies below the public interface.

A block's elements are grouped by shape: a tag with the names of its attributes. A rule whose `on`
is a function can judge a whole group with a few set operations. Such a rule gets blocks as the
reader cuts them, so a large structure element or layer comes without most of its children.
Plugins should keep to what `foliavalidator` itself exports: this module may change.
"""

from foliavalidator.diagnostics import Severity
from foliavalidator.engine.registry import Selector, describe, rule
from foliavalidator.findings import ENCODING, WHOLE_DOCUMENT, Deferred, Finding, Place, Result, Spot
from foliavalidator.model.annotations import (
    SPAN_TAGS,
    SPAN_TYPES,
    SPANS,
    Duplicate,
    annotations_in_spans,
    duplicates,
)
from foliavalidator.model.block import Group, Shape, name_of, type_of, written_name
from foliavalidator.model.branches import BRANCHES, CORRECTING_TAGS, authoritative_children, host_of
from foliavalidator.model.corrections import SIDE_NOTES, Correction, misfits, unusual_corrections
from foliavalidator.model.declarations import (
    LEGACY_SET,
    Declaration,
    Header,
    declared_annotation,
)
from foliavalidator.model.document import Document
from foliavalidator.model.gate import is_well_structured
from foliavalidator.model.misreading import Misreading
from foliavalidator.model.misspellings import MOST_PER_TAG, Misspelling
from foliavalidator.model.text_value import SPACING, is_markup, key_of, nfc, without_invisibles
from foliavalidator.model.usage import Tally, Usage, usages
from foliavalidator.model.versions import NEWEST_VERSION
from foliavalidator.options import StrPath
from foliavalidator.reading.encoding import text_chunks
from foliavalidator.reading.parser import Element, parse_whole
from foliavalidator.reading.scanner import count_elements, pieces
from foliavalidator.schemas import ncname
from foliavalidator.schemas.model import XML_ID

__all__ = [
    "BRANCHES",
    "CORRECTING_TAGS",
    "ENCODING",
    "LEGACY_SET",
    "MOST_PER_TAG",
    "NEWEST_VERSION",
    "SIDE_NOTES",
    "SPACING",
    "SPANS",
    "SPAN_TAGS",
    "SPAN_TYPES",
    "WHOLE_DOCUMENT",
    "Correction",
    "Declaration",
    "Deferred",
    "Document",
    "Duplicate",
    "Element",
    "Finding",
    "Group",
    "Header",
    "Misreading",
    "Misspelling",
    "Place",
    "Result",
    "Selector",
    "Shape",
    "Spot",
    "StrPath",
    "Tally",
    "Usage",
    "annotations_in_spans",
    "authoritative_children",
    "count_elements",
    "declarations",
    "describe",
    "duplicates",
    "host_of",
    "is_markup",
    "key_of",
    "misfits",
    "name_of",
    "nfc",
    "parse_whole",
    "pieces",
    "rule",
    "suspect_groups",
    "text_chunks",
    "text_severity",
    "the_root",
    "type_of",
    "unusual_corrections",
    "unusual_ids",
    "usages",
    "without_invisibles",
    "written_name",
]


def the_root(document: Document) -> list[Element]:
    """The root, which is in the last block."""
    return [] if document.block.containers else [document.block.root]


def suspect_groups(document: Document) -> list[Group]:
    """All groups of a block that the schema gate has refused, and none of any other."""
    return [] if document.per_block(is_well_structured) else document.block.groups


def unusual_ids(document: Document) -> list[tuple[Element, str]]:
    """The elements whose ID may be anything but an ASCII name."""
    found = [
        pair
        for group in document.block.groups_having("xml:id")
        if not ncname.are_ascii_names(ids := group.values("xml:id"))
        for pair in zip(group.elements, ids, strict=True)
    ]
    foreign = ((element, element.get(XML_ID)) for element in document.block.opaque)
    return found + [(element, id_) for element, id_ in foreign if id_ is not None]


def declarations(document: Document) -> list[tuple[Element, str]]:
    """The declarations as they are written, with their types."""
    block, first = document.block, document.header and document.header.annotations
    return [
        (element, annotation)
        for parent in block.elements(block.groups_named(frozenset(["annotations"])))
        if first and block.index_of[parent] == first.element  # a second block is one fault
        for element in parent
        if (annotation := declared_annotation(element))
    ]


def text_severity(document: Document) -> Severity | None:
    """Text did not have to be consistent before FoLiA 1.5."""
    return Severity.WARNING if document.version < (1, 5, 0) else None
