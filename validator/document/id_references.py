"""Finds the attributes that refer to an ID in the same document."""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from foliavalidator.document.block import Block, name_of
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import FOLIA, XLINK_HREF

LIST_ATTRIBUTES = ("merge", "split")  # these hold several IDs, separated by spaces
REFERRING_ATTRIBUTES = ("id", "ref", "processor", "metadata", *LIST_ATTRIBUTES)


class IdReference(NamedTuple):
    """An attribute of an element, with the IDs that it names."""

    element: Element
    attribute: str
    ids: list[str]


def references_of(element: Element) -> list[IdReference]:
    """Return the references in the attributes of one element."""
    if not str(element.tag).startswith(FOLIA):
        return []
    return [
        _reference(element, attribute, value)
        for attribute in REFERRING_ATTRIBUTES
        if (value := element.get(attribute)) is not None and _is_reference(element, attribute)
    ]


def references_in(
    block: Block, attributes: Iterable[str] = REFERRING_ATTRIBUTES, skip: Collection[str] = ()
) -> Iterator[IdReference]:
    """Yield a block's references in these attributes, except on the elements named in `skip`."""
    for attribute in attributes:
        for group in block.groups_having(attribute):
            if group.shape.name in skip:
                continue
            for element, value in zip(group.elements, group.values(attribute), strict=True):
                if _is_reference(element, attribute):
                    yield _reference(element, attribute, value)


def leaves_the_document(element: Element) -> bool:
    """Return whether the element's `id` belongs to another document, which a link names."""
    link = element.getparent() if name_of(element) == "xref" else element
    return link is not None and link.get(XLINK_HREF) is not None


def _is_reference(element: Element, attribute: str) -> bool:
    if attribute != "id":
        return True
    # The id of a <meta> is the name of a metadata field.
    return name_of(element) != "meta" and not leaves_the_document(element)


def _reference(element: Element, attribute: str, value: str) -> IdReference:
    ids = value.split() if attribute in LIST_ATTRIBUTES else [value]
    return IdReference(element, attribute, ids)
