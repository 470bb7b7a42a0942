"""Inline annotations, such as tags and lemmas, and features."""

from collections.abc import Iterator

from foliavalidator.diagnostics import Severity
from foliavalidator.schemas.table import BY_TAG
from foliavalidator.shapes import (
    Document,
    Duplicate,
    Finding,
    Group,
    duplicates,
    host_of,
    name_of,
    rule,
)
from foliavalidator.wording import quote

_FEAT = frozenset(["feat"])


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
