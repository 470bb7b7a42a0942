"""The advisers for corrections that lack a branch."""

from collections.abc import Iterable, Iterator

from foliavalidator import Append, Document, Element, Finding, Fix, New, name_of, type_of
from foliavalidator.advice.absences import WRONG_CHILD, has_wrong_child
from foliavalidator.document.corrections import SIDE_NOTES
from foliavalidator.rules.corrections import STRUCTURE
from foliavalidator.schemas.model import FOLIA


def suggestion_without_current(
    findings: Iterable[Finding], document: Document
) -> Iterator[Finding]:
    for finding in findings:
        ((suggestion, _),) = finding.related
        yield _with_empty_branch("current", finding, document.element_at(suggestion), document)


def new_without_original(findings: Iterable[Finding], document: Document) -> Iterator[Finding]:
    for finding in findings:
        new = document.element_at(finding.place).find(f"{FOLIA}new")
        yield _with_empty_branch("original", finding, new, document)


def original_without_new(findings: Iterable[Finding], document: Document) -> Iterator[Finding]:
    for finding in findings:
        original = document.element_at(finding.place).find(f"{FOLIA}original")
        yield _with_empty_branch("new", finding, original, document)


def empty_correction(findings: Iterable[Finding], document: Document) -> Iterator[Finding]:
    for finding in findings:
        yield _with_empty_branch("", finding, None, document)


current_without_suggestion = empty_correction


def _with_empty_branch(
    name: str, finding: Finding, other_branch: Element | None, document: Document
) -> Finding:
    """An empty branch is right for inserted or deleted structure. Otherwise it is a guess."""
    correction = document.element_at(finding.place)
    if has_wrong_child(correction):  # That may be meant as the missing branch.
        return finding.symptom_of(*WRONG_CHILD)
    host_type = type_of(document.host(correction))
    if host_type is None or other_branch is None:
        return finding
    content = {name_of(child) for child in other_branch}.difference(SIDE_NOTES)
    # A suggestion to merge or split needs no content. Any other empty branch proves nothing.
    if not content <= STRUCTURE & host_type.children or not (content or name == "current"):
        return finding
    edit = Append(finding.place.element, New(name))
    return finding._replace(fix=Fix(f"add an empty <{name}/>", (edit,), safe=True))
