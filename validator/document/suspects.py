"""Selects the few elements of a block that may have a fault, so that rules can skip the rest."""

from functools import cache, lru_cache

from foliavalidator.document.block import Block, Group, Shape, shape_of
from foliavalidator.document.document import Document
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas import ncname
from foliavalidator.schemas.model import FOLIA, XML_ID
from foliavalidator.schemas.table import BY_TAG

# Locating an attribute searches its tag, so thousands in one tag would take quadratic time.
MAX_PER_TAG = 50


def has_wrong_names(block: Block) -> bool:
    """Return whether an element or an attribute is unknown, or an element is out of place."""
    shapes = [shape_of(container.element) for container in block.containers]
    if any(_has_unknown_name(shape) for shape in shapes):
        return True
    for group in block.groups:
        if _has_unknown_name(group.shape) or not group.parent_tags <= _homes(group.shape.name):
            return True
    return False


@lru_cache(maxsize=4096)
def _has_unknown_name(shape: Shape) -> bool:
    return bool(unknown_attributes(shape)) if shape.type else shape.tag.startswith(FOLIA)


@cache
def _homes(name: str) -> frozenset[str]:
    """Return the tags that accept this child. A foreign element, which has no name, fits all."""
    return frozenset(tag for tag, each in BY_TAG.items() if not name or name in each.children)


@lru_cache(maxsize=4096)
def unknown_attributes(shape: Shape) -> list[str]:
    """Return the attributes that a known element does not take, other than foreign ones."""
    if shape.type is None:
        return []
    unknown = [name for name in shape.attributes if name not in shape.type.attributes]
    own = [name for name in unknown if not name.startswith("{") or name.startswith(FOLIA)]
    return own[:MAX_PER_TAG]


def suspect_groups(document: Document) -> list[Group]:
    """Select all groups of a block that the schema refuses, and none of a block that it accepts."""
    groups = document.block.groups
    # The schema admits any IMDI element in the metadata, although only one of them is right.
    if document.passes_schema and all(group.shape.type for group in groups):
        return []
    return groups


def unusual_ids(document: Document) -> list[tuple[Element, str]]:
    """Select the elements whose ID may be anything but an ASCII name, each with its ID."""
    unusual: list[tuple[Element, str]] = []
    for group in document.block.groups_having("xml:id"):
        ids = group.values("xml:id")
        if not ncname.are_ascii_names(ids):
            unusual += zip(group.elements, ids, strict=True)
    for element in document.block.opaque:
        if (id_ := element.get(XML_ID)) is not None:
            unusual.append((element, id_))
    return unusual
