"""Counts a document's annotations by type and set, for the inventory and for comparing versions."""

from collections import Counter, defaultdict

from foliavalidator.document.block import Group
from foliavalidator.document.class_counts import SetKey
from foliavalidator.document.document import Document
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import Kind

# What stands in these does not count. Where they are nested, the last of this list decides.
_SIDE_BRANCHES = ("alt", "altlayers", "original", "suggestion")
_NO_ANNOTATIONS = (Kind.LAYER, Kind.ROLE, Kind.BRANCH, Kind.CONTENT)


class _Census(Counter[SetKey]):
    """The annotations that count: none in an original, a suggestion or an alternative."""


def take_census(document: Document) -> None:
    """Count the annotations of the current block."""
    census = document.state(_Census)
    for (key, branch), elements in document.per_block(annotations_of).items():
        if not branch:
            census[key] += len(elements)


def counts_in(document: Document) -> tuple[tuple[str, str | None, int], ...]:
    """Return each type and set with its count, once `take_census` has seen all blocks."""
    return tuple((*key, count) for key, count in document.state(_Census).items())


def side_branches(document: Document) -> dict[Element, str]:
    """Map each element in an original, a suggestion or an alternative to the name of that."""
    block = document.block
    branches = {}
    for name in _SIDE_BRANCHES:
        for branch in block.elements(block.groups_named(frozenset([name]))):
            branches.update(dict.fromkeys(branch.iterdescendants(), name))
    return branches


def annotations_of(document: Document) -> dict[tuple[SetKey, str], list[Element]]:
    """Return the block's annotations by type and set, and by their side branch or ""."""
    branches = document.per_block(side_branches)
    annotations: defaultdict[tuple[SetKey, str], list[Element]] = defaultdict(list)
    for group in document.block.groups:
        element_type = group.shape.type
        if element_type and element_type.annotation and element_type.kind not in _NO_ANNOTATIONS:
            for elements in _by_set(group):
                key = SetKey(element_type.annotation, document.set_of(elements[0]))
                if branches.keys().isdisjoint(elements):
                    annotations[key, ""] += elements
                    continue
                for element in elements:
                    annotations[key, branches.get(element, "")].append(element)
    return annotations


def _by_set(group: Group) -> list[list[Element]]:
    if "set" not in group.shape.attributes:
        return [group.elements]
    by_name = defaultdict(list)
    for name, element in zip(group.values("set"), group.elements, strict=True):
        by_name[name].append(element)
    return list(by_name.values())
