"""The functions that plugins could pass as `on`. Each picks something from the current block."""

from typing import NamedTuple

from foliavalidator.document.block import name_of, type_of
from foliavalidator.document.corrections import BRANCHES, SIDE_NOTES
from foliavalidator.document.declarations import declared_annotation
from foliavalidator.document.document import Document
from foliavalidator.document.usage import Usage
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.table import ELEMENTS

SMALL_SIZE = 1 << 20  # `engine.gate` had this constant. Nothing depends on it.


class Correction(NamedTuple):
    element: Element
    children: dict[str, Element]  # the first of each name


def is_well_structured(document: Document) -> bool:
    return document.passes_schema and all(group.shape.type for group in document.block.groups)


def usages(document: Document) -> list[Usage]:
    return document.usage.in_block


def declarations(document: Document) -> list[tuple[Element, str]]:
    """Select the declarations in the first <annotations>, with their types."""
    first = document.declarations.annotations_place
    pairs = []
    for parent in _named(document, "annotations"):
        if first and document.position(parent) == first.element:
            pairs += [(child, name) for child in parent if (name := declared_annotation(child))]
    return pairs


def unusual_corrections(document: Document) -> list[Correction]:
    """Select the corrections that do not simply have a filled <new> and an <original>."""
    unusual = []
    for element in _named(document, "correction"):
        children = {name_of(child): child for child in reversed(element)}
        has_new = any(name_of(child) == "new" and len(child) for child in element)
        is_usual = has_new and "original" in children and "current" not in children
        if not is_usual and children.keys() <= ELEMENTS["correction"].children:
            unusual.append(Correction(element, children))
    return unusual


def misfits(document: Document) -> list[tuple[Element, str]]:
    """Select what a correction holds that its host does not accept, with the host's name."""
    content = ELEMENTS["new"].children.difference(SIDE_NOTES)
    pairs = []
    for branch in _named(document, *BRANCHES):
        host_type = type_of(document.host(branch))
        if host_type and name_of(branch.getparent()) == "correction":
            refused = content - host_type.children
            pairs += [(child, host_type.name) for child in branch if name_of(child) in refused]
    return pairs


def _named(document: Document, *names: str) -> list[Element]:
    return document.block.elements(document.block.groups_named(frozenset(names)))
