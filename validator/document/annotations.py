"""Finds the repeated and misplaced annotations that several families of rules report."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from foliavalidator.document.block import Group, tag_of
from foliavalidator.document.corrections import AUTHORITATIVE_BRANCHES, host_of
from foliavalidator.document.document import Document
from foliavalidator.document.usage import Usage
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import Kind
from foliavalidator.schemas.table import ELEMENTS, names, tags

SPANS = names(Kind.SPAN, Kind.ROLE)
SPAN_TAGS = tags(*SPANS)
INLINE = names(Kind.INLINE)
SPAN_TYPES = {element.annotation for element in ELEMENTS.values() if element.kind is Kind.SPAN}


class Duplicate(NamedTuple):
    element: Element
    first: Element
    set: str | None


def duplicates(document: Document) -> list[Duplicate]:
    """Return the annotations whose host already has one of the same type and set."""
    by_set: defaultdict[tuple[str, str | None], list[Usage]] = defaultdict(list)
    for usage in document.usage.in_block:
        if usage.type.once_per_set:
            by_set[usage.annotation, usage.set_name].append(usage)
    repeats: list[Duplicate] = []
    for (annotation, set_name), usages in by_set.items():
        has_several_sets = len(document.declarations.by_annotation.get(annotation, ())) > 1
        if set_name is None and has_several_sets and usages[0].declaration is None:
            continue  # They name no set, and may be meant for different ones.
        if _may_share_a_host(usages):
            elements = [element for usage in usages for element in usage.elements]
            repeats += _duplicates_among(sorted(elements, key=document.position), set_name)
    return repeats


def _may_share_a_host(usages: list[Usage]) -> bool:
    parents = {parent for usage in usages for parent in usage.parents}
    if len(parents) < sum(len(usage.parents) for usage in usages):
        return True
    return not AUTHORITATIVE_BRANCHES.isdisjoint(map(tag_of, parents))


def _duplicates_among(elements: list[Element], set_name: str | None) -> Iterator[Duplicate]:
    first_in_parent: dict[Element | None, Element] = {}
    first_in_host: dict[Element | None, Element] = {}
    for element in elements:
        if element.get("auth") == "no":
            continue
        first = first_in_parent.setdefault(element.getparent(), element)
        if first is element:
            first = first_in_host.setdefault(host_of(element), element)
        if first is not element:
            yield Duplicate(element, first, set_name)


def annotations_in_spans(document: Document) -> list[Group]:
    """Return the groups of inline annotations of which some stand in a span or a role."""
    groups = document.block.groups_named(INLINE)
    return [group for group in groups if not SPAN_TAGS.isdisjoint(group.parent_tags)]
