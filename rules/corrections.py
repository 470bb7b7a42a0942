"""Which of <new>, <original>, <current> and <suggestion> a correction has, and what they hold."""

from collections.abc import Iterator

from foliavalidator import (
    ELEMENTS,
    Append,
    Document,
    Element,
    Finding,
    Fix,
    Kind,
    New,
    Severity,
    name_of,
    rule,
    type_of,
)
from foliavalidator.document.corrections import BRANCHES, SIDE_NOTES
from foliavalidator.schemas.table import names

SPEC = "correction_annotation"
ALLOWED_CHILDREN = ELEMENTS["correction"].children
CONTENT = ELEMENTS["new"].children.difference(SIDE_NOTES)
STRUCTURE = names(Kind.STRUCTURE, Kind.SUBTOKEN)
Children = dict[str, Element]  # the first child of each name
ToCheck = list[tuple[Element, Children]]  # corrections, each with its children


def _to_check(corrections: list[Element], document: Document) -> ToCheck:
    """Return the corrections whose branches may be wrong, each with its children.

    Six rules ask this about the same list, so the answer is cached under its first correction.
    """
    cache = document.per_block(_empty_cache)
    if corrections[0] not in cache:
        cache[corrections[0]] = _find_those_to_check(corrections)
    return cache[corrections[0]]


def _empty_cache(_: Document) -> dict[Element, ToCheck]:
    return {}


def _find_those_to_check(corrections: list[Element]) -> ToCheck:
    to_check = []
    for correction in corrections:
        children: Children = {}
        for child in correction:
            children.setdefault(name_of(child), child)
        # An unknown or misplaced child is reported for itself, and may be the missing branch.
        if not _is_plain_replacement(children) and children.keys() <= ALLOWED_CHILDREN:
            to_check.append((correction, children))
    return to_check


def _is_plain_replacement(children: Children) -> bool:
    """Nearly every correction has something in <new>, an <original>, and no <current>."""
    has_new_content = "new" in children and len(children["new"]) > 0
    return has_new_content and "original" in children and "current" not in children


def _changes_nothing(children: Children) -> bool:
    if children.keys() & {"errordetection", "current", "suggestion"}:
        return False
    return all(len(children[name]) == 0 for name in children.keys() & BRANCHES)


def _fix_with_empty_branch(
    name: str, correction: Element, other_branch: Element, document: Document
) -> Fix | None:
    """An empty branch is right for inserted or deleted structure. Otherwise it is a guess."""
    host_type = type_of(document.host(correction))
    content = {name_of(child) for child in other_branch}.difference(SIDE_NOTES)
    if host_type is None:
        return None
    structure_that_fits = STRUCTURE & host_type.children
    if not content.issubset(structure_that_fits):
        return None
    # A suggestion to merge or split needs no content. Any other empty branch proves nothing.
    if not content and name != "current":
        return None
    edit = Append(document.position(correction), New(name))
    return Fix(f"add an empty <{name}/>", (edit,), safe=True)


@rule("current-with-new-or-original", on="correction", spec=SPEC)
def current_with_new_or_original(
    corrections: list[Element], document: Document
) -> Iterator[Finding]:
    """A correction has <current> beside <new> or <original>.

    <current> belongs to a correction that is only suggested; <new> and <original> belong to one
    that has been made.

    Bad:
        <w><correction><current><t>teh</t></current><new><t>the</t></new></correction></w>
    Good:
        <w><correction><original><t>teh</t></original><new><t>the</t></new></correction></w>
    """
    for _, children in _to_check(corrections, document):
        other = "new" if "new" in children else "original"
        if "current" in children and other in children:
            yield document.finding(
                children["current"],
                f"<current> cannot stand beside <{other}>",
                "use <new> and <original> if it is made, <current> and <suggestion> if not",
                related=[(children[other], f"<{other}> is here")],
            )


@rule("current-without-suggestion", on="correction", of_absence=True, spec=SPEC)
def current_without_suggestion(corrections: list[Element], document: Document) -> Iterator[Finding]:
    """A correction has <current>, but suggests nothing.

    A suggested deletion has an empty <suggestion/>.

    Bad:
        <s><correction><current><w><t>the</t></w></current></correction></s>
    Good:
        <s><correction><current><w><t>the</t></w></current><suggestion/></correction></s>
    """
    for correction, children in _to_check(corrections, document):
        if children.keys() & BRANCHES == {"current"}:
            yield document.finding(
                correction,
                "<correction> has <current> but no <suggestion>",
                "add a <suggestion>; an empty one suggests deleting what is current",
                related=[(children["current"], "<current> is here")],
            )


@rule(
    "suggestion-without-current",
    on="correction",
    of_absence=True,
    spec=SPEC,
    fix="safe: adds an empty <current/>, where the suggested structure fits beside the correction",
)
def suggestion_without_current(corrections: list[Element], document: Document) -> Iterator[Finding]:
    """A change of structure is suggested, but the correction does not say what it would replace.

    A suggestion is structural if it holds structure, or has merge or split. A suggested insertion
    has an empty <current/>.

    Bad:
        <s><correction><suggestion><w><t>the</t></w></suggestion></correction></s>
    Good:
        <s><correction><suggestion><w><t>the</t></w></suggestion><current/></correction></s>
    """
    for correction, children in _to_check(corrections, document):
        if children.keys() & BRANCHES != {"suggestion"}:
            continue
        structural = [child for child in correction if _is_structural_suggestion(child)]
        if structural:
            yield document.finding(
                correction,
                "<correction> suggests a change of structure, but has no <current>",
                "put what would be replaced in <current>, or add <current/> for an insertion",
                related=[(structural[0], "the structural suggestion")],
                fix=_fix_with_empty_branch("current", correction, structural[0], document),
            )


def _is_structural_suggestion(element: Element) -> bool:
    if name_of(element) != "suggestion":
        return False
    if element.get("merge") is not None or element.get("split") is not None:
        return True
    return any(name_of(child) in STRUCTURE for child in element)


@rule("empty-correction", on="correction", of_absence=True, severity=Severity.WARNING, spec=SPEC)
def empty_correction(corrections: list[Element], document: Document) -> Iterator[Finding]:
    """A correction changes and suggests nothing.

    Bad:
        <w><t>teh</t><correction/></w>
    Good:
        <w><t>teh</t><correction><suggestion><t>the</t></suggestion></correction></w>
    """
    for correction, children in _to_check(corrections, document):
        if _changes_nothing(children):
            advice = "add <new> and <original>, or a <suggestion>; or remove it"
            yield document.finding(correction, "<correction> corrects nothing", advice)


@rule(
    "new-without-original",
    on="correction",
    of_absence=True,
    severity=Severity.WARNING,
    spec=SPEC,
    fix="safe: adds an empty <original/> where <new> holds structure",
)
def new_without_original(corrections: list[Element], document: Document) -> Iterator[Finding]:
    """A correction does not keep what it replaced.

    Bad:
        <s><correction><new><w><t>the</t></w></new></correction></s>
    Good:
        <s><correction><new><w><t>the</t></w></new><original/></correction></s>
    """
    for correction, children in _to_check(corrections, document):
        if _lone_branch(children) == "new":
            yield document.finding(
                correction,
                "<correction> has <new> but no <original>",
                "add <original>; an empty one marks an insertion",
                fix=_fix_with_empty_branch("original", correction, children["new"], document),
            )


@rule(
    "original-without-new",
    on="correction",
    of_absence=True,
    severity=Severity.WARNING,
    spec=SPEC,
    fix="safe: adds an empty <new/> where <original> holds structure",
)
def original_without_new(corrections: list[Element], document: Document) -> Iterator[Finding]:
    """A correction does not say what replaces the original.

    Bad:
        <s><correction><original><w><t>the</t></w></original></correction></s>
    Good:
        <s><correction><original><w><t>the</t></w></original><new/></correction></s>
    """
    for correction, children in _to_check(corrections, document):
        if _lone_branch(children) == "original":
            yield document.finding(
                correction,
                "<correction> has <original> but no <new>",
                "add <new>; an empty one marks a deletion",
                fix=_fix_with_empty_branch("new", correction, children["original"], document),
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
