"""The corrections of a block that are of an unusual make."""

from typing import NamedTuple

from foliavalidator.model.block import name_of, type_of
from foliavalidator.model.branches import BRANCH_TAGS, BRANCHES
from foliavalidator.model.document import Document
from foliavalidator.reading.parser import Element
from foliavalidator.schemas.table import ELEMENTS

SIDE_NOTES = ("desc", "comment", "metric", "feat", "foreign-data", "correction")


class Correction(NamedTuple):
    element: Element
    children: dict[str, Element]  # the first of each name


def unusual_corrections(document: Document) -> list[Correction]:
    """All but those that simply have a <new> and an <original>."""
    block = document.block
    corrections = block.elements(block.groups_named(frozenset(["correction"])))
    if not corrections:
        return []

    def parents(name: str, *, if_filled: bool = False) -> set[Element | None]:
        return {
            parent
            for group in block.groups_named(frozenset([name]))
            for element, parent in zip(group.elements, group.parents, strict=True)
            if not if_filled or len(element)
        }

    usual = (parents("new", if_filled=True) & parents("original")) - parents("current")
    found = [
        Correction(element, {name_of(child): child for child in reversed(element)})
        for element in corrections
        if element not in usual
    ]
    # An unknown or misplaced child may be the branch that seems to be missing.
    return [each for each in found if each.children.keys() <= ELEMENTS["correction"].children]


def misfits(document: Document) -> list[tuple[Element, str]]:
    """What a correction holds that its host does not accept, with the host's name."""
    block = document.block
    hosts: dict[Element | None, Element | None] = {}
    for group in block.groups_named(frozenset(["correction"])):
        hosts.update(zip(group.elements, group.parents, strict=True))
    if not hosts:
        return []
    for branch in block.elements(block.groups_named(BRANCHES)):  # outer ones first
        host = hosts.get(branch.getparent())
        hosts[branch] = hosts.get(host, host)
    host_types = {found for host in set(hosts.values()) if (found := type_of(host))}
    return [
        (element, host_type.name)
        for group in block.groups
        if not BRANCH_TAGS.isdisjoint(group.parent_tags)
        if (name := group.shape.name) in ELEMENTS["new"].children and name not in SIDE_NOTES
        if any(name not in host_type.children for host_type in host_types)
        for element, parent in zip(group.elements, group.parents, strict=True)
        if parent is not None and parent.tag in BRANCH_TAGS
        if (host_type := type_of(hosts.get(parent))) and name not in host_type.children
    ]
