"""Corrects wrong names in the tree, so that the rules check what the author meant.

The rules on structure and attributes report each correction. No other finding follows from it.
"""

from functools import cache, lru_cache

from foliavalidator import Document, Finding, Fix, RenameElement
from foliavalidator.advice.remedy import Remedy, advised
from foliavalidator.advice.spelling import (
    ATTRIBUTES,
    CONFUSED_ELEMENTS,
    meant_attribute,
    meant_element,
)
from foliavalidator.document.block import (
    FOREIGN_DATA,
    Group,
    Shape,
    name_of,
    shape_of,
    written_name,
)
from foliavalidator.document.declarations import declared_annotation
from foliavalidator.document.document import Misspelling
from foliavalidator.document.suspects import unknown_attributes
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import FOLIA, ElementType, Kind, lxml_attribute
from foliavalidator.schemas.table import BY_TAG, ELEMENTS
from foliavalidator.schemas.values import value_type


@cache
def _meant_by_parent(name: str) -> dict[str, str]:
    """Return what an element of this name is taken for, by the tag of a parent that refuses it."""
    meant_by_parent = {}
    for written, meant in CONFUSED_ELEMENTS:
        if written != name:
            continue
        for tag, parent in BY_TAG.items():
            lacks_roles = name == "wref" and parent.kind is Kind.SPAN  # It needs no other name.
            if meant in parent.children and name not in parent.children and not lacks_roles:
                meant_by_parent[tag] = meant
    return meant_by_parent


def correct_names(document: Document) -> None:
    """Correct the names in the block and in its open ancestors, and note what was wrong."""
    block = document.block
    groups = [
        group for group in block.groups if _has_wrong_name(group.shape) or _may_be_confused(group)
    ]
    ancestors = [
        each.element for each in block.containers if _has_wrong_name(shape_of(each.element))
    ]
    for element in (*ancestors, *block.elements(groups)):
        written = written_name(element)
        if meant := _meant_element(element):
            _note(Misspelling(document.place(element), written, meant), document)
            element.tag = FOLIA + meant
        for name in unknown_attributes(shape_of(element)):
            # A plain `id` stays. The index of IDs accepts it for xml:id, without judging its value.
            if name != "id" and (meant := _meant_attribute(element, name)):
                _note(Misspelling(document.place(element, name), written, meant), document)
                element.set(lxml_attribute(meant), element.attrib.pop(lxml_attribute(name), ""))
    if document.misspelt:
        block.group()
    for parent in block.elements(block.groups_named(frozenset(["annotations"]))):
        for child in parent:
            if not declared_annotation(child):
                if meant := meant_element(written_name(child), "annotations"):
                    document.garbled_declarations[child] = meant.removesuffix("-annotation")


def _note(misspelling: Misspelling, document: Document) -> None:
    document.misspelt[misspelling.place.element, misspelling.place.attribute] = misspelling


@lru_cache(maxsize=4096)
def _has_wrong_name(shape: Shape) -> bool:
    if shape.type is None:
        return shape.tag.startswith(FOLIA)
    unknown = unknown_attributes(shape)
    return any(meant_attribute(name, shape.name, shape.attributes) for name in unknown)


def _may_be_confused(group: Group) -> bool:
    return not _meant_by_parent(group.shape.name).keys().isdisjoint(group.parent_tags)


def _meant_element(element: Element) -> str | None:
    """Return the name that the element should have, if its attributes and content agree."""
    parent = element.getparent()
    if parent is None or not name_of(parent):
        return None
    if name := name_of(element):
        meant = _meant_by_parent(name).get(str(parent.tag))
        if meant and not _fills_the_place_of(element, parent, ELEMENTS[meant]):
            return None
    else:
        meant = meant_element(written_name(element), name_of(parent))
    if meant is None or next(element.iterancestors(FOREIGN_DATA), None) is not None:
        return None
    return meant if meant == "foreign-data" or _fits(element, ELEMENTS[meant]) else None


def _fills_the_place_of(element: Element, parent: Element, meant: ElementType) -> bool:
    """Return whether a misplaced element has what `meant` needs, and its parent has room."""
    if meant.once and parent.find(FOLIA + meant.name) is not None:
        return False
    if meant.kind is Kind.MARKUP:
        return True
    if meant.kind is Kind.LAYER:
        return element.find(str(element.tag)) is not None
    if meant.kind is Kind.ROLE and any(element.get(name) for name in ("id", "ref", "target")):
        return True
    if meant.required:
        return all(element.get(name) is not None for name in meant.required)
    return len(element) > 0 or bool((element.text or "").strip())


def _fits(element: Element, meant: ElementType) -> bool:
    attributes = shape_of(element).attributes
    known_attributes = ATTRIBUTES.intersection(attributes)
    may_have_text = meant.holds_text
    if meant.kind is Kind.ROLE:
        # These stand for the role's <wref>, which is another fault.
        known_attributes -= {"id", "ref"}
        may_have_text = True
    children = {name_of(child) for child in element} - {""}
    return (
        meant.attributes.issuperset(known_attributes)
        and len(attributes) >= len(meant.required)
        and (may_have_text or not (element.text or "").strip())
        and meant.children.issuperset(children)
    )


def _meant_attribute(element: Element, name: str) -> str | None:
    """Return the name that the attribute should have, if its value agrees."""
    shape = shape_of(element)
    meant = meant_attribute(name, shape.name, shape.attributes)
    if meant is None or shape.type is None:
        return None
    expected = value_type(shape.type, meant)
    if expected and not expected.accepts(element.get(lxml_attribute(name), "")):
        return None
    return meant


def as_misspelt(finding: Finding, document: Document) -> Finding | None:
    """Return the finding with its fix, if its element has been read under another name."""
    misspelling = document.misspelt.get((finding.place.element, None))
    if misspelling is None:
        return None
    place, name, meant = misspelling
    fix = Fix(f"write <{meant}>", (RenameElement(place.element, meant),))
    return advised(finding, Remedy(f"did you mean <{meant}>?", fix), f"{name} {meant}")
