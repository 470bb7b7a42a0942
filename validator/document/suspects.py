"""Selects the few elements of a block that may have a fault, so that rules can skip the rest."""

from foliavalidator.document.block import Group
from foliavalidator.document.document import Document
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas import ncname
from foliavalidator.schemas.model import XML_ID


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
