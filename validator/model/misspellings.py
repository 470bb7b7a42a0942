"""Reads misspelt names as what was meant, so that no other finding follows from them."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from foliavalidator.findings import Place
from foliavalidator.model.block import (
    FOREIGN_DATA,
    Block,
    Shape,
    name_of,
    shape_of,
    type_of,
    written_name,
)
from foliavalidator.reading.parser import Element
from foliavalidator.schemas.model import FOLIA, lxml_attribute
from foliavalidator.schemas.spelling import ATTRIBUTES, meant_attribute, meant_element
from foliavalidator.schemas.table import ELEMENTS
from foliavalidator.schemas.values import value_type

MOST_PER_TAG = 50  # each is sought in the tag again, so thousands would be quadratic


class Misspelling(NamedTuple):
    place: Place  # with the attribute, if that is what is misspelt
    element: str  # as it is written
    meant: str


def read_as_meant(
    block: Block, place_of: Callable[[Element, str | None], Place]
) -> list[Misspelling]:
    """This changes the tree. Open containers count too, since their children depend on them."""
    odd = [group for group in block.groups if _is_odd(group.shape)]
    containers = [each.element for each in block.containers if _is_odd(shape_of(each.element))]
    found = []
    for element in (*containers, *block.elements(odd)):
        written = written_name(element)
        if type_of(element) is None:
            if (meant := _meant_element(element)) is None:
                continue
            found.append(Misspelling(place_of(element, None), written, meant))
            element.tag = FOLIA + meant
        for name in _unknown_attributes(shape_of(element)):
            # A plain `id` stays: the index of IDs lets it stand in, without judging its value.
            if name != "id" and (meant := _meant_attribute(element, name)):
                found.append(Misspelling(place_of(element, name), written, meant))
                element.set(lxml_attribute(meant), element.attrib.pop(lxml_attribute(name), ""))
    return found


@lru_cache(maxsize=4096)
def _unknown_attributes(shape: Shape) -> list[str]:
    known = shape.type.attributes if shape.type else shape.attributes
    unknown = (name for name in shape.attributes if name not in known)
    return [name for name in unknown if name[0] != "{" or name.startswith(FOLIA)][:MOST_PER_TAG]


@lru_cache(maxsize=4096)
def _is_odd(shape: Shape) -> bool:
    if shape.type is None:
        return shape.tag.startswith(FOLIA)
    unknown = _unknown_attributes(shape)
    return any(meant_attribute(name, shape.name, shape.attributes) for name in unknown)


def _meant_element(element: Element) -> str | None:
    """Only if its attributes and its content fit as well."""
    parent = name_of(element.getparent())
    meant = meant_element(written_name(element), parent) if parent else None
    if meant is None or next(element.iterancestors(FOREIGN_DATA), None) is not None:
        return None
    found, written = ELEMENTS[meant], shape_of(element).attributes
    fits = (
        found.attributes.issuperset(ATTRIBUTES.intersection(written))
        and (len(written) >= len(found.required))
        and (found.holds_text or not (element.text or "").strip())
        and found.children.issuperset(filter(None, map(name_of, element)))
    )
    return meant if fits or meant == "foreign-data" else None


def _meant_attribute(element: Element, name: str) -> str | None:
    shape = shape_of(element)
    meant = meant_attribute(name, shape.name, shape.attributes)
    form = value_type(shape.type, meant) if meant and shape.type else None
    return None if form and not form.accepts(element.get(lxml_attribute(name), "")) else meant
