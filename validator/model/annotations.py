"""Inline annotations in places where more than one family of rules looks for them."""

from collections import defaultdict
from typing import NamedTuple

from foliavalidator.model.block import Group, tag_of
from foliavalidator.model.branches import AUTHORITATIVE_BRANCHES, host_of
from foliavalidator.model.document import Document
from foliavalidator.model.usage import Usage, usages
from foliavalidator.reading.parser import Element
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
    by_set: defaultdict[tuple[str, str | None], list[Usage]] = defaultdict(list)
    for usage in document.per_block(usages):
        if usage.type.once_per_set:
            by_set[
                usage.annotation, usage.declaration.set if usage.declaration else usage.set
            ].append(usage)
    found = []
    for (annotation, name), same in by_set.items():
        assert document.header
        if name is None and len(document.header.by_annotation.get(annotation, ())) > 1:
            if same[0].declaration is None:  # ambiguous: they may be meant for different sets
                continue
        parents = {parent for usage in same for parent in usage.parents}
        is_distinct = len(parents) == sum(len(usage.parents) for usage in same)
        if is_distinct and AUTHORITATIVE_BRANCHES.isdisjoint(map(tag_of, parents)):
            continue
        elements = [element for usage in same for element in usage.elements]
        in_parent: dict[Element | None, Element] = {}
        in_host: dict[Element | None, Element] = {}
        for element in sorted(elements, key=document.block.index_of.__getitem__):
            if element.get("auth") != "no":
                first = in_parent.setdefault(element.getparent(), element)
                if first is element:
                    first = in_host.setdefault(host_of(element), element)
                if first is not element:
                    found.append(Duplicate(element, first, name))
    return found


def annotations_in_spans(document: Document) -> list[Group]:
    groups = document.block.groups_named(INLINE)
    return [group for group in groups if not SPAN_TAGS.isdisjoint(group.parent_tags)]
