"""Recognises that what an element seems to lack is there, in a form that another rule reports."""

from collections.abc import Iterable, Iterator

from foliavalidator import ELEMENTS, Document, Element, Finding, name_of, type_of
from foliavalidator.advice.wrong_forms import has_words_in_wrong_form
from foliavalidator.rules.metadata import BODIES

WRONG_CHILD = ("unknown-element", "foreign-element", "misplaced-element")
_WRONG_FORM = ("stray-text", "unknown-attribute")


def has_wrong_child(element: Element) -> bool:
    allowed = ELEMENTS[name_of(element)].children
    return any(name_of(child) not in allowed for child in element)


def missing_role(findings: Iterable[Finding], document: Document) -> Iterator[Finding]:
    for finding in findings:
        span = document.element_at(finding.place)
        if any(name_of(child) in ("", "wref", "w") for child in span):
            yield finding.symptom_of(*WRONG_CHILD)
        elif name_of(span.getparent()) == "w" and not ELEMENTS[name_of(span)].needs:
            yield finding.symptom_of("misplaced-element")  # It is about the word that it is in.
        elif has_words_in_wrong_form(span, document):
            yield finding.symptom_of(*_WRONG_FORM)
        else:
            yield finding


empty_span = missing_role


def incomplete_alternative(findings: Iterable[Finding], document: Document) -> Iterator[Finding]:
    for finding in findings:
        if any(type_of(child) is None for child in document.element_at(finding.place)):
            finding = finding._replace(fix=None).symptom_of(*WRONG_CHILD)
        yield finding


def body_count(findings: Iterable[Finding], document: Document) -> Iterator[Finding]:
    names = {child.name for child in document.root_children}
    has_only_other_children = names.isdisjoint(BODIES) and not names <= {"metadata"}
    for finding in findings:
        yield finding.symptom_of(*WRONG_CHILD) if has_only_other_children else finding
