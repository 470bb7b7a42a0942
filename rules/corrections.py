"""Which of new, original, current and suggestion a correction has, and what they hold."""

from collections.abc import Iterator

from foliavalidator.diagnostics import Severity
from foliavalidator.edits import Append, Fix, New
from foliavalidator.schemas.model import Kind
from foliavalidator.schemas.table import names, tags
from foliavalidator.shapes import (
    BRANCHES,
    CORRECTING_TAGS,
    SIDE_NOTES,
    Correction,
    Document,
    Element,
    Finding,
    misfits,
    name_of,
    rule,
    type_of,
    unusual_corrections,
)

SPEC = "correction_annotation"
STRUCTURE = names(Kind.STRUCTURE, Kind.SUBTOKEN)


def _holds_structure(branch: Element) -> bool:
    return any(name_of(child) in STRUCTURE for child in branch)


def _add_empty(name: str, correction: Element, beside: Element, document: Document) -> Fix | None:
    """An empty branch is the right one for inserted or deleted structure, and a guess otherwise."""
    host = type_of(_host(correction))
    held = {name_of(child) for child in beside}.difference(SIDE_NOTES)
    if host is None or not held <= (STRUCTURE & host.children) or not (held or name == "current"):
        return None
    edit = Append(document.block.index_of[correction], New(name))
    return Fix(f"add an empty <{name}/>", (edit,), safe=True)


def _host(element: Element | None) -> Element | None:
    while element is not None and element.tag in CORRECTING_TAGS:
        element = element.getparent()
    return element


@rule("current-with-new-or-original", on=unusual_corrections, spec=SPEC)
def current_with_new_or_original(found: list[Correction], document: Document) -> Iterator[Finding]:
    """A correction has <current> beside <new> or <original>.

    <current> belongs to a correction that is only suggested; <new> and <original> belong to one
    that has been made.

    Bad:
        <w><correction><current><t>teh</t></current><new><t>the</t></new></correction></w>
    Good:
        <w><correction><original><t>teh</t></original><new><t>the</t></new></correction></w>
    """
    for _, children in found:
        others = [name for name in ("new", "original") if name in children]
        if "current" in children and others:
            yield document.finding(
                children["current"],
                f"<current> cannot stand beside <{others[0]}>",
                "use <new> and <original> if it is made, <current> and <suggestion> if not",
                related=[(children[others[0]], f"<{others[0]}> is here")],
            )


@rule("current-without-suggestion", on=unusual_corrections, of_absence=True, spec=SPEC)
def current_without_suggestion(found: list[Correction], document: Document) -> Iterator[Finding]:
    """A correction has <current>, but suggests nothing.

    A suggested deletion has an empty <suggestion/>.

    Bad:
        <s><correction><current><w><t>the</t></w></current></correction></s>
    Good:
        <s><correction><current><w><t>the</t></w></current><suggestion/></correction></s>
    """
    for element, children in found:
        if children.keys() & BRANCHES == {"current"}:
            yield document.finding(
                element,
                "<correction> has <current> but no <suggestion>",
                "add a <suggestion>; an empty one suggests deleting what is current",
                related=[(children["current"], "<current> is here")],
            )


@rule(
    "suggestion-without-current",
    on=unusual_corrections,
    of_absence=True,
    spec=SPEC,
    fix="safe: adds an empty <current/>, where the suggested structure fits beside the correction",
)
def suggestion_without_current(found: list[Correction], document: Document) -> Iterator[Finding]:
    """A change of structure is suggested, but the correction does not say what it would replace.

    A suggestion is structural if it holds structure, or has merge or split. A suggested insertion
    has an empty <current/>.

    Bad:
        <s><correction><suggestion><w><t>the</t></w></suggestion></correction></s>
    Good:
        <s><correction><suggestion><w><t>the</t></w></suggestion><current/></correction></s>
    """
    for element, children in found:
        if children.keys() & BRANCHES != {"suggestion"}:
            continue
        for suggestion in element.iterchildren(*tags("suggestion")):
            if _holds_structure(suggestion) or {"merge", "split"} & set(suggestion.keys()):
                yield document.finding(
                    element,
                    "<correction> suggests a change of structure, but has no <current>",
                    "put what would be replaced in <current>, or add <current/> for an insertion",
                    related=[(suggestion, "the structural suggestion")],
                    fix=_add_empty("current", element, suggestion, document),
                )
                break


def _is_empty(correction: Correction) -> bool:
    branches = correction.children.keys() & BRANCHES
    if "errordetection" in correction.children or not branches <= {"new", "original"}:
        return False
    return not any(len(correction.children[name]) for name in branches)


@rule(
    "empty-correction",
    on=unusual_corrections,
    of_absence=True,
    severity=Severity.WARNING,
    spec=SPEC,
)
def empty_correction(found: list[Correction], document: Document) -> Iterator[Finding]:
    """A correction changes and suggests nothing.

    Bad:
        <w><t>teh</t><correction/></w>
    Good:
        <w><t>teh</t><correction><suggestion><t>the</t></suggestion></correction></w>
    """
    for correction in filter(_is_empty, found):
        advice = "add <new> and <original>, or a <suggestion>; or remove it"
        yield document.finding(correction.element, "<correction> corrects nothing", advice)


def _lone_branch(
    found: list[Correction], present: str, absent: str, meaning: str, document: Document
) -> Iterator[Finding]:
    for correction in found:
        element, children = correction
        if present in children and not {absent, "current"} & children.keys():
            if not _is_empty(correction):
                yield document.finding(
                    element,
                    f"<correction> has <{present}> but no <{absent}>",
                    f"add <{absent}>; an empty one marks {meaning}",
                    fix=_add_empty(absent, element, children[present], document),
                )


@rule(
    "new-without-original",
    on=unusual_corrections,
    of_absence=True,
    severity=Severity.WARNING,
    spec=SPEC,
    fix="safe: adds an empty <original/> where <new> holds structure",
)
def new_without_original(found: list[Correction], document: Document) -> Iterator[Finding]:
    """A correction does not keep what it replaced.

    Bad:
        <s><correction><new><w><t>the</t></w></new></correction></s>
    Good:
        <s><correction><new><w><t>the</t></w></new><original/></correction></s>
    """
    return _lone_branch(found, "new", "original", "an insertion", document)


@rule(
    "original-without-new",
    on=unusual_corrections,
    of_absence=True,
    severity=Severity.WARNING,
    spec=SPEC,
    fix="safe: adds an empty <new/> where <original> holds structure",
)
def original_without_new(found: list[Correction], document: Document) -> Iterator[Finding]:
    """A correction does not say what replaces the original.

    Bad:
        <s><correction><original><w><t>the</t></w></original></correction></s>
    Good:
        <s><correction><original><w><t>the</t></w></original><new/></correction></s>
    """
    return _lone_branch(found, "original", "new", "a deletion", document)


@rule("correction-misfit", on=misfits, severity=Severity.WARNING, spec=SPEC)
def correction_misfit(found: list[tuple[Element, str]], document: Document) -> Iterator[Finding]:
    """A correction holds something that the corrected element itself would not accept.

    Bad:
        <s><correction><new><p/></new><original/></correction></s>
    Good:
        <div><correction><new><p/></new><original/></correction></div>
    """
    for element, host in found:
        message = f"this correction puts <{name_of(element)}> in <{host}>, which does not accept it"
        yield document.finding(
            element, message, "move the correction to the level that it corrects"
        )
