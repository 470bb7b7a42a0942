"""Collects the references other than <wref> that are not plainly right, for the rules to judge."""

from itertools import islice
from typing import NamedTuple

from foliavalidator.document.block import name_of
from foliavalidator.document.document import Document
from foliavalidator.document.id_references import LIST_ATTRIBUTES, references_in
from foliavalidator.findings import Place
from foliavalidator.parsing.parser import Element

_ATTRIBUTES = ("id", *LIST_ATTRIBUTES)
_RELATIONS = frozenset(["relation"])


class Pointer(NamedTuple):
    """An attribute that names one or more IDs of the same document."""

    place: Place
    name: str  # of its element
    attribute: str
    ids: list[str]
    type: str | None  # what its element says that the target is
    hint: str | None  # the t attribute of its element
    owner: str | None  # for an <xref>, the nearest ID above its relation


class _Suspects(list[Pointer]):
    """The pointers so far whose target had not been read yet, or is of another type."""


def suspect_pointers(document: Document) -> list[Pointer]:
    """Return nothing until the last block, when every ID is known, and then all suspects."""
    suspects = document.state(_Suspects)
    skipped = ["wref", "meta"]
    # OCR tools link each word to another file, so it pays to pass over all those at once.
    relations = document.block.groups_named(_RELATIONS)
    if relations and all("xlink:href" in group.shape.attributes for group in relations):
        skipped.append("xref")
    for element, attribute, ids in references_in(document.block, _ATTRIBUTES, skipped):
        type_ = element.get("type")
        for target in document.ids.any_of_each(ids):
            if target is None or type_ not in (None, target[1]):
                suspects.append(_pointer(element, attribute, ids, document))
                break
    return [] if document.block.containers else suspects


def _pointer(element: Element, attribute: str, ids: list[str], document: Document) -> Pointer:
    name = name_of(element)
    owner = None
    if name == "xref" and len(above := list(islice(element.iterancestors(), 2))) == 2:
        owner = document.anchor(above[1])
    place = document.place(element, attribute)
    return Pointer(place, name, attribute, ids, element.get("type"), element.get("t"), owner)
