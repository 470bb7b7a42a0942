"""Inline annotations, such as tags and lemmas, and features."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from foliavalidator.diagnostics import Severity
from foliavalidator.engine.block import Group, name_of, tag_of
from foliavalidator.engine.document import Document
from foliavalidator.engine.findings import Finding
from foliavalidator.engine.registry import rule
from foliavalidator.engine.usage import Usage, usages
from foliavalidator.reading.parser import Element
from foliavalidator.schemas.table import BY_TAG, tags
from foliavalidator.wording import quote

AUTHORITATIVE_BRANCHES = tags("new", "current")
_FEAT = frozenset(["feat"])


class Duplicate(NamedTuple):
    element: Element
    first: Element
    set: str | None


def host_of(annotation: Element) -> Element | None:
    """What the annotation is about: its parent, or what holds the correction that it is in."""
    host = annotation.getparent()
    while host is not None and host.tag in AUTHORITATIVE_BRANCHES:
        correction = host.getparent()
        host = None if correction is None else correction.getparent()
    return host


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


@rule("duplicate-annotation", on=duplicates, spec="inline_annotation_category")
def duplicate_annotation(found: list[Duplicate], document: Document) -> Iterator[Finding]:
    """An element has two annotations of one type and set.

    This holds for pos, lemma, lang, subjectivity and etymology. Where one of the two is in a
    correction, or names the set by its alias, it is a warning, since the libraries let that pass.

    Bad:
        <w><t>saw</t><pos class="V"/><pos class="N"/></w>
    Good:
        <w><t>saw</t><pos class="V"/><alt><pos class="N"/></alt></w>
    """
    for element, first, name in found:
        is_sibling = element.getparent() is first.getparent()
        by_alias = {each.get("set") not in (None, "", name) for each in (element, first)}
        which = f" of the set {quote(name)}" if name else ""
        yield document.finding(
            element,
            f"<{name_of(element.getparent() if is_sibling else host_of(element))}> has a second "
            f"<{name_of(element)}>{which}",
            "keep one, and put the other in an <alt>",
            related=[(first, "the first is here")],
            severity=None if is_sibling and len(by_alias) == 1 else Severity.WARNING,
        )


def features(document: Document) -> list[Group]:
    groups = document.block.groups_named(_FEAT)
    return [group for group in groups if {"subset", "class"}.issubset(group.shape.attributes)]


@rule("conflicting-feature", on=features, severity=Severity.WARNING, spec="features")
def conflicting_feature(groups: list[Group], document: Document) -> Iterator[Finding]:
    """A predefined subset is given as an attribute and as <feat>, with different values.

    Attributes such as head on <pos> are short for a <feat>. Tools read only one of the two.

    Bad:
        <w><t>ran</t><pos class="V(past)" head="V"><feat subset="head" class="N"/></pos></w>
    Good:
        <w><t>ran</t><pos class="V(past)" head="V"><feat subset="tense" class="past"/></pos></w>
    """
    for group in groups:
        predefined = {
            name for tag in group.parent_tags & BY_TAG.keys() for name in BY_TAG[tag].features
        }
        if not predefined or predefined.isdisjoint(subsets := group.values("subset")):
            continue
        for feat, parent, subset in zip(group.elements, group.parents, subsets, strict=True):
            value = parent.get(subset) if parent is not None and subset in predefined else None
            if parent is not None and value and value != feat.get("class"):
                yield document.finding(
                    feat,
                    f"the feature {subset} is {quote(feat.get('class', ''))} here, "
                    f"and {quote(value)} as an attribute",
                    "keep one of the two",
                    related=[(document.place(parent, subset), "the attribute is here")],
                )
