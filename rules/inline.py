"""Inline annotations, such as tags and lemmas, and features."""

from collections.abc import Iterator

from foliavalidator import (
    ELEMENTS,
    REMOVE_ELEMENT,
    Document,
    Element,
    Finding,
    Severity,
    name_of,
    quote,
    rule,
    type_of,
)
from foliavalidator.document.annotations import Duplicate, duplicates
from foliavalidator.document.corrections import host_of

PREDEFINED_SUBSETS = {subset for element in ELEMENTS.values() for subset in element.features}


@rule(
    "duplicate-annotation",
    on=duplicates,
    spec="inline_annotation_category",
    choices=(REMOVE_ELEMENT,),
)
def duplicate_annotation(repeats: list[Duplicate], document: Document) -> Iterator[Finding]:
    """An element has two annotations of one type and set.

    This holds for pos, lemma, lang, subjectivity and etymology. Where one of the two is in a
    correction, or names the set by its alias, it is a warning, since the libraries let that pass.

    Bad:
        <w><t>saw</t><pos class="V"/><pos class="N"/></w>
    Good:
        <w><t>saw</t><pos class="V"/><alt><pos class="N"/></alt></w>
    """
    for element, first, set_name in repeats:
        are_siblings = element.getparent() is first.getparent()
        holder = element.getparent() if are_siblings else host_of(element)
        message = f"<{name_of(holder)}> has a second <{name_of(element)}>"
        if set_name:
            message += f" of the set {quote(set_name)}"
        name_the_set_alike = _uses_alias(element, set_name) == _uses_alias(first, set_name)
        yield document.finding(
            element,
            message,
            "keep one, and put the other in an <alt>",
            related=[(first, "the first is here")],
            severity=None if are_siblings and name_the_set_alike else Severity.WARNING,
        )


def _uses_alias(element: Element, set_name: str | None) -> bool:
    return element.get("set") not in (None, "", set_name)


@rule(
    "conflicting-feature",
    on="feat",
    severity=Severity.WARNING,
    spec="features",
    choices=(REMOVE_ELEMENT,),
)
def conflicting_feature(features: list[Element], document: Document) -> Iterator[Finding]:
    """A predefined subset is given as an attribute and as <feat>, with different values.

    Attributes such as head on <pos> are short for a <feat>. Tools read only one of the two.

    Bad:
        <w><t>ran</t><pos class="V(past)" head="V"><feat subset="head" class="N"/></pos></w>
    Good:
        <w><t>ran</t><pos class="V(past)" head="V"><feat subset="tense" class="past"/></pos></w>
    """
    for feature in features:
        subset = feature.get("subset")
        if subset not in PREDEFINED_SUBSETS:
            continue
        parent = feature.getparent()
        parent_type = type_of(parent)
        if parent is None or parent_type is None or subset not in parent_type.features:
            continue
        as_element = feature.get("class")
        as_attribute = parent.get(subset)
        if as_attribute and as_element is not None and as_element != as_attribute:
            yield document.finding(
                feature,
                f"the feature {subset} is {quote(as_element)} here, "
                f"and {quote(as_attribute)} as an attribute",
                "keep one of the two",
                related=[(document.place(parent, subset), "the attribute is here")],
            )
