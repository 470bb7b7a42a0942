"""The index of the attributes that refer to an ID."""

from collections.abc import Callable

from foliavalidator.document.block import Block
from foliavalidator.document.id_references import IdReference, references_in, references_of
from foliavalidator.findings import Place
from foliavalidator.parsing.parser import Element


class ReferenceIndex:
    """This is `document.references`. It has those read so far, and so is complete at the end."""

    def __init__(self) -> None:
        self._places: dict[str, list[Place]] = {}  # by the ID that is referred to

    def of(self, element: Element) -> list[IdReference]:
        """Return each attribute of the element that refers to IDs, with those IDs."""
        return references_of(element)

    def to(self, id_: str) -> list[Place]:
        """Return the places of the attributes that refer to this ID, in document order."""
        return sorted(self._places.get(id_, ()), key=lambda place: place.element)

    def add_block(self, block: Block, place_of: Callable[[Element, str], Place]) -> None:
        for element, attribute, ids in references_in(block):
            place = place_of(element, attribute)
            for id_ in dict.fromkeys(ids):
                self._places.setdefault(id_, []).append(place)
