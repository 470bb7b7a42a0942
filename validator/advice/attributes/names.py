"""The advisers for attributes that an element should not have, and for those that it lacks."""

from collections.abc import Iterable, Iterator

from foliavalidator import (
    SET_VALUE,
    Document,
    Element,
    Finding,
    Fix,
    RenameAttribute,
    name_of,
    quote,
)
from foliavalidator.advice import wrong_forms
from foliavalidator.advice.attributes.remedies import remedy_for, renaming
from foliavalidator.advice.remedy import Remedy, advised
from foliavalidator.advice.spelling import right_attribute
from foliavalidator.document.block import shape_of
from foliavalidator.document.suspects import unknown_attributes


def unknown_attribute(findings: Iterable[Finding], document: Document) -> Iterator[Finding]:
    for finding in findings:
        position = finding.place.element
        attribute = finding.place.attribute or ""
        if misspelling := document.misspelt.get((position, attribute)):
            yield advised(finding, renaming(position, attribute, misspelling.meant))
        else:
            remedy = remedy_for(document.element_at(finding.place), attribute, document)
            # What comes from another format is one mistake of a converter, wherever it stands.
            yield advised(finding, remedy, finding.message if remedy.fix else None)


def missing_attribute(findings: Iterable[Finding], document: Document) -> Iterator[Finding]:
    for finding in findings:
        element = document.element_at(finding.place)
        attribute = finding.place.attribute or ""
        if len(element) or wrong_forms.own_text(element):  # Removing it would take too much.
            finding = finding._replace(choices=(SET_VALUE,))
        if _has_under_another_name(element, attribute):
            yield finding.symptom_of("unknown-attribute")
        elif any(wrong_forms.attribute_in_element(child) == attribute for child in element):
            yield finding.symptom_of("unknown-element", "misplaced-element")
        elif wrong_forms.attribute_in_text(element, document) == attribute:
            text = quote(wrong_forms.own_text(element))
            finding = finding._replace(
                message=f"{finding.message}, and has {text} as its text instead"
            )
            yield advised(finding, wrong_forms.move_text_into(attribute, element, document))
        elif attribute == "class" and element.get("tag") and name_of(element) != "feat":
            fix = Fix("write class", (RenameAttribute(finding.place.element, "tag", "class"),))
            advice = "write class in place of tag, which in FoLiA is only a hint for tools"
            yield advised(finding, Remedy(advice, fix, "the class is written as tag"))
        else:
            yield finding


def _has_under_another_name(element: Element, attribute: str) -> bool:
    shape = shape_of(element)
    if attribute in shape.attributes:  # It was misspelt, and has been corrected in the tree.
        return True
    meant = [
        right_attribute(each, shape.name, shape.attributes) for each in unknown_attributes(shape)
    ]
    return attribute in meant or wrong_forms.feature_in_attribute(element) is not None
