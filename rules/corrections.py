"""Which of <new>, <original>, <current> and <suggestion> a correction has, and what they hold."""

from collections.abc import Iterator

from foliavalidator import (
    ELEMENTS,
    REMOVE_ELEMENT,
    Document,
    Element,
    Finding,
    Kind,
    Severity,
    name_of,
    rule,
    type_of,
)
from foliavalidator.document.corrections import BRANCHES, SIDE_NOTES
from foliavalidator.document.text.model import CORRECTIONS
from foliavalidator.schemas.table import names

SPEC = "correction_annotation"
CONTENT = ELEMENTS["new"].children.difference(SIDE_NOTES)
STRUCTURE = names(Kind.STRUCTURE, Kind.SUBTOKEN)
Children = dict[str, Element]  # the first child of each name
Corrections = list[tuple[Element, Children]]


def unusual_corrections(document: Document) -> Corrections:
    """Select the corrections that are no plain replacement, each with its children."""
    unusual = []
    for correction in document.block.elements(document.block.groups_named(CORRECTIONS)):
        children: Children = {}
        for child in correction:
            children.setdefault(name_of(child), child)
        if not _is_plain_replacement(children):
            unusual.append((correction, children))
    return unusual


def _is_plain_replacement(children: Children) -> bool:
    """Nearly every correction has something in <new>, an <original>, and no <current>."""
    has_new_content = "new" in children and len(children["new"]) > 0
    return has_new_content and "original" in children and "current" not in children


def _changes_nothing(children: Children) -> bool:
    if children.keys() & {"errordetection", "current", "suggestion"}:
        return False
    return all(len(children[name]) == 0 for name in children.keys() & BRANCHES)


@rule("current-with-new-or-original", on=unusual_corrections, spec=SPEC)
def current_with_new_or_original(corrections: Corrections, document: Document) -> Iterator[Finding]:
    """A correction has <current> beside <new> or <original>.

    <current> belongs to a correction that is only suggested; <new> and <original> belong to one
    that has been made.

    This takes a hand, since only you know whether the correction was made.

    Bad:
        <w><correction><current><t>teh</t></current><new><t>the</t></new></correction></w>
    Good:
        <w><correction><original><t>teh</t></original><new><t>the</t></new></correction></w>
    """
    for _, children in corrections:
        other = "new" if "new" in children else "original"
        if "current" in children and other in children:
            yield document.finding(
                children["current"],
                f"<current> cannot stand beside <{other}>",
                "use <new> and <original> if it is made, <current> and <suggestion> if not",
                related=[(children[other], f"<{other}> is here")],
            )


@rule("current-without-suggestion", on=unusual_corrections, of_absence=True, spec=SPEC)
def current_without_suggestion(corrections: Corrections, document: Document) -> Iterator[Finding]:
    """A correction has <current>, but suggests nothing.

    A suggested deletion has an empty <suggestion/>.

    This takes a hand, since only you know what was to be suggested.

    Bad:
        <s><correction><current><w><t>the</t></w></current></correction></s>
    Good:
        <s><correction><current><w><t>the</t></w></current><suggestion/></correction></s>
    """
    for correction, children in corrections:
        if children.keys() & BRANCHES == {"current"}:
            yield document.finding(
                correction,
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
def suggestion_without_current(corrections: Corrections, document: Document) -> Iterator[Finding]:
    """A change of structure is suggested, but the correction does not say what it would replace.

    A suggestion is structural if it holds structure, or has merge or split. A suggested insertion
    has an empty <current/>.

    Bad:
        <s><correction><suggestion><w><t>the</t></w></suggestion></correction></s>
    Good:
        <s><correction><suggestion><w><t>the</t></w></suggestion><current/></correction></s>
    """
    for correction, children in corrections:
        if children.keys() & BRANCHES != {"suggestion"}:
            continue
        structural = [child for child in correction if _is_structural_suggestion(child)]
        if structural:
            yield document.finding(
                correction,
                "<correction> suggests a change of structure, but has no <current>",
                "put what would be replaced in <current>, or add <current/> for an insertion",
                related=[(structural[0], "the structural suggestion")],
            )


def _is_structural_suggestion(element: Element) -> bool:
    if name_of(element) != "suggestion":
        return False
    if element.get("merge") is not None or element.get("split") is not None:
        return True
    return any(name_of(child) in STRUCTURE for child in element)


@rule(
    "empty-correction",
    on=unusual_corrections,
    of_absence=True,
    severity=Severity.WARNING,
    spec=SPEC,
    choices=(REMOVE_ELEMENT,),
)
def empty_correction(corrections: Corrections, document: Document) -> Iterator[Finding]:
    """A correction changes and suggests nothing.

    Bad:
        <w><t>teh</t><correction/></w>
    Good:
        <w><t>teh</t><correction><suggestion><t>the</t></suggestion></correction></w>
    """
    for correction, children in corrections:
        if _changes_nothing(children):
            advice = "add <new> and <original>, or a <suggestion>; or remove it"
            yield document.finding(correction, "<correction> corrects nothing", advice)


@rule(
    "new-without-original",
    on=unusual_corrections,
    of_absence=True,
    severity=Severity.WARNING,
    spec=SPEC,
    fix="safe: adds an empty <original/> where <new> holds structure",
)
def new_without_original(corrections: Corrections, document: Document) -> Iterator[Finding]:
    """A correction does not keep what it replaced.

    Bad:
        <s><correction><new><w><t>the</t></w></new></correction></s>
    Good:
        <s><correction><new><w><t>the</t></w></new><original/></correction></s>
    """
    for correction, children in corrections:
        if _lone_branch(children) == "new":
            yield document.finding(
                correction,
                "<correction> has <new> but no <original>",
                "add <original>; an empty one marks an insertion",
            )


@rule(
    "original-without-new",
    on=unusual_corrections,
    of_absence=True,
    severity=Severity.WARNING,
    spec=SPEC,
    fix="safe: adds an empty <new/> where <original> holds structure",
)
def original_without_new(corrections: Corrections, document: Document) -> Iterator[Finding]:
    """A correction does not say what replaces the original.

    Bad:
        <s><correction><original><w><t>the</t></w></original></correction></s>
    Good:
        <s><correction><original><w><t>the</t></w></original><new/></correction></s>
    """
    for correction, children in corrections:
        if _lone_branch(children) == "original":
            yield document.finding(
                correction,
                "<correction> has <original> but no <new>",
                "add <new>; an empty one marks a deletion",
            )


def _lone_branch(children: Children) -> str | None:
    """Return the name of the only branch besides suggestions, unless the correction is empty."""
    branches = children.keys() & {"new", "original", "current"}
    if len(branches) != 1 or _changes_nothing(children):
        return None
    return branches.pop()


@rule(
    "correction-misfit", on="new original current suggestion", severity=Severity.WARNING, spec=SPEC
)
def correction_misfit(branches: list[Element], document: Document) -> Iterator[Finding]:
    """A correction holds something that the corrected element itself would not accept.

    This takes a hand, since no repair changes what a correction holds.

    Bad:
        <s><correction><new><p/></new><original/></correction></s>
    Good:
        <div><correction><new><p/></new><original/></correction></div>
    """
    # A nested correction has the host of the branch that it stands in. Remembering the hosts saves
    # a walk up through all the outer corrections for each inner one.
    hosts: dict[Element | None, Element | None] = {}
    for branch in branches:
        correction = branch.getparent()
        outer_branch = None if correction is None else correction.getparent()
        is_nested = outer_branch in hosts and name_of(correction) == "correction"
        hosts[branch] = hosts[outer_branch] if is_nested else document.host(branch)
        host_type = type_of(hosts[branch])
        if host_type is None:
            continue
        for child in branch[:]:  # lxml makes a list of the children faster than an iterator.
            name = name_of(child)
            if name in host_type.children or name not in CONTENT:
                continue
            if name_of(correction) == "correction":  # Otherwise the branch is misplaced.
                yield document.finding(
                    child,
                    f"this correction puts <{name}> in <{host_type.name}>, "
                    "which does not accept it",
                    "move the correction to the level that it corrects",
                )
