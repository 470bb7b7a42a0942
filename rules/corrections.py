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

SPEC = "correction_annotation"
BRANCHES = {"new", "original", "current", "suggestion"}
# In a branch, these say something about the correction, and are not its content.
SIDE_NOTES = {"desc", "comment", "metric", "feat", "foreign-data", "correction"}
CONTENT = ELEMENTS["new"].children - SIDE_NOTES
STRUCTURE = {
    name for name, element in ELEMENTS.items() if element.kind in (Kind.STRUCTURE, Kind.SUBTOKEN)
}
Children = dict[str, Element]  # the first child of each name


def _unusual(corrections: list[Element], document: Document) -> list[tuple[Element, Children]]:
    """Return the corrections that do not simply have <new> and <original>, with their children."""
    cache = document.per_block(_new_cache)  # Six rules ask this about the same corrections.
    if corrections[0] not in cache:
        cache[corrections[0]] = [
            (correction, children)
            for correction in corrections
            if _is_unusual(children := {name_of(child): child for child in correction[::-1]})
        ]
    return cache[corrections[0]]


def _new_cache(_: Document) -> dict[Element, list[tuple[Element, Children]]]:
    return {}


def _is_unusual(children: Children) -> bool:
    if "new" in children and "original" in children and "current" not in children:
        if len(children["new"]):
            return False
    # An unknown or misplaced child is reported for itself, and may be the missing branch.
    return children.keys() <= ELEMENTS["correction"].children


def _changes_nothing(children: Children) -> bool:
    if children.keys() & {"errordetection", "current", "suggestion"}:
        return False
    return all(len(children[name]) == 0 for name in children.keys() & BRANCHES)


def _fix_with_empty_branch(
    name: str, correction: Element, other_branch: Element, document: Document
) -> Fix | None:
    """An empty branch is right for inserted or deleted structure. Otherwise it is a guess."""
    host_type = type_of(document.host(correction))
    content = {name_of(child) for child in other_branch} - SIDE_NOTES
    if host_type is None or not content <= STRUCTURE & host_type.children:
        return None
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
    for _, children in _unusual(corrections, document):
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
    for correction, children in _unusual(corrections, document):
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
    for correction, children in _unusual(corrections, document):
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
    for correction, children in _unusual(corrections, document):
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
    for correction, children in _unusual(corrections, document):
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
    for correction, children in _unusual(corrections, document):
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
    hosts: dict[Element | None, Element | None] = {}  # a cache, for deeply nested corrections
    for branch in branches:
        correction = branch.getparent()
        outer_branch = None if correction is None else correction.getparent()
        is_nested = outer_branch in hosts and name_of(correction) == "correction"
        hosts[branch] = hosts[outer_branch] if is_nested else document.host(branch)
        host_type = type_of(hosts[branch])
        if host_type is None:
            continue
        for child in branch[:]:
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
