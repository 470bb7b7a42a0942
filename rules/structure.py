"""Which elements may stand where, and how often."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache

from foliavalidator import Fix, RenameElement
from foliavalidator.diagnostics import Severity
from foliavalidator.schemas.model import FOLIA, IMDI_ROOT, NAMESPACE, ElementType, Kind
from foliavalidator.schemas.spelling import meant_element, stem_of_declaration
from foliavalidator.schemas.table import BY_TAG, ELEMENTS, REFERABLE
from foliavalidator.schemas.values import XML_WHITESPACE
from foliavalidator.shapes import (
    Document,
    Element,
    Finding,
    Group,
    Misspelling,
    Spot,
    name_of,
    rule,
    suspect_groups,
    type_of,
    written_name,
)
from foliavalidator.wording import listing, quote, shorten

XINCLUDE = "http://www.w3.org/2001/XInclude"
AT_MOST_ONCE = frozenset(name for name, element in ELEMENTS.items() if element.once)


def unknown_elements(document: Document) -> list[Group | Misspelling]:
    groups = document.per_block(suspect_groups)
    unknown = [g for g in groups if g.shape.type is None and g.shape.tag.startswith(FOLIA)]
    return [*unknown, *(each for each in document.misspelt if not each.place.attribute)]


@rule(
    "unknown-element",
    on=unknown_elements,
    spec="annotation_types",
    fix="unsafe: writes the one name that is close",
)
def unknown_element(found: list[Group | Misspelling], document: Document) -> Iterator[Finding]:
    """FoLiA has no element of this name.

    FoLiA cannot be extended with new elements. What it lacks a name for is expressed with a class
    on an element that it has, or goes into <foreign-data>. A misspelt element is checked as what
    was meant.

    Bad:
        <stanza><s><t>Rain</t></s></stanza>
    Good:
        <div><s><t>Rain</t></s></div>
    """
    for each in found:
        if isinstance(each, Misspelling):
            place, name, meant = each
            fix = Fix(f"write <{meant}>", (RenameElement(place.element, meant),))
            message = f"FoLiA has no element <{shorten(name)}>"
            yield Finding(
                place,
                message,
                f"did you mean <{meant}>?",
                fix=fix,
                group=f"{name} {meant}",
                topic=message,
                unsettles=True,
            )
            continue
        name = written_name(each.elements[0])
        message = f"FoLiA has no element <{shorten(name)}>"
        for element, parent in zip(each.elements, each.parents, strict=True):
            advice = _instead_of(name, name_of(parent), bool((element.text or "").strip()))
            yield Finding(document.place(element), message, advice, topic=message, unsettles=True)


@lru_cache(maxsize=1024)
def _instead_of(name: str, parent: str, has_text: bool) -> str | None:
    meant = meant_element(name, parent)
    if meant and (
        not has_text or ELEMENTS[meant].kind in (Kind.STRUCTURE, Kind.CONTENT, Kind.MARKUP)
    ):
        return f"did you mean <{meant}>?"
    if parent == "annotations":
        stem = stem_of_declaration(name)
        return (
            f"<{stem}> needs no declaration of its own: remove this" if stem in ELEMENTS else None
        )
    if parent and ELEMENTS[parent].holds_text and "t-style" in ELEMENTS[parent].children:
        return 'mark up text with <t-style class="..."> or another t- element'
    return _contents(parent) if parent else None


def _contents(parent: str) -> str:
    children = sorted(
        ELEMENTS[parent].children, key=lambda child: (list(Kind).index(ELEMENTS[child].kind), child)
    )
    if not children:
        return f"<{parent}> holds no elements"
    return f"<{parent}> may hold {listing([f'<{child}>' for child in children], most=12)}"


@rule("foreign-element", on=suspect_groups, spec="foreign_annotation")
def foreign_element(groups: list[Group], document: Document) -> Iterator[Finding]:
    """An element of another vocabulary stands outside <foreign-data>.

    Bad:
        <s><x:note xmlns:x="urn:x"/></s>
    Good:
        <s><foreign-data><x:note xmlns:x="urn:x"/></foreign-data></s>
    """
    for group in groups:
        if group.shape.tag.startswith(FOLIA):
            continue
        namespace, _, name = group.shape.tag.removeprefix("{").rpartition("}")
        where = f"the namespace {quote(namespace)}" if namespace else "no namespace"
        advice = "wrap it in <foreign-data>, if what it holds is no part of the text"
        if name in ELEMENTS:
            advice = f"put it in the namespace {NAMESPACE}"
        if namespace == XINCLUDE:
            advice = "FoLiA's tools do not follow XInclude: expand it first, or use <external>"
        for element, parent in zip(group.elements, group.parents, strict=True):
            if not (group.shape.tag == IMDI_ROOT and name_of(parent) == "metadata"):
                message = f"<{shorten(name)}> is in {where}, and so is not FoLiA"
                yield Finding(document.place(element), message, advice, topic=message)


@rule("misplaced-element", on=suspect_groups, spec="annotation_types")
def misplaced_element(groups: list[Group], document: Document) -> Iterator[Finding]:
    """An element stands in a parent that does not accept it.

    Only the direct parent decides: a paragraph cannot be in a sentence, but it can be in a quote
    that is in a sentence.

    Bad:
        <table><cell><t>7</t></cell></table>
    Good:
        <table><row><cell><t>7</t></cell></row></table>
    """
    for group in groups:
        name = group.shape.name
        refusing = {t for t in group.parent_tags if t in BY_TAG and name not in BY_TAG[t].children}
        if name and refusing:
            for element, parent in zip(group.elements, group.parents, strict=True):
                if parent is not None and parent.tag in refusing:
                    message = f"<{written_name(element)}> cannot stand in <{written_name(parent)}>"
                    advice = _right_place(name, name_of(parent))
                    yield Finding(document.place(element), message, advice, unsettles=True)


@cache
def _right_place(name: str, parent: str) -> str:
    if name in REFERABLE and "wref" in ELEMENTS[parent].children:
        return f'keep the <{name}> in the text, and refer to it here with <wref id="..."/>'
    if name == parent:
        return f"move the end tag of the outer <{name}> before this one"
    homes = [home for home in ELEMENTS.values() if name in home.children]
    if parent != "correction":
        homes = [home for home in homes if home.kind is not Kind.BRANCH]
    wrappers = [f"<{home.name}>" for home in homes if home.name in ELEMENTS[parent].children]
    if 0 < len(wrappers) <= 4:
        return f"put it inside {listing(wrappers, 'or')}"
    if homes:
        return f"<{name}> belongs in {listing([f'<{home.name}>' for home in homes], 'or')}"
    return _contents(parent)


@rule("stray-text", on=suspect_groups, spec="text_annotation")
def stray_text(groups: list[Group], document: Document) -> Iterator[Finding]:
    """Characters stand between elements, where only white space may.

    Text belongs in <t>. A no-break space is not white space to XML, so it counts as well.

    Bad:
        <s>Rain fell.</s>
    Good:
        <s><t>Rain fell.</t></s>
    """
    for group in groups:
        own = group.shape.type
        for element, parent in zip(group.elements, group.parents, strict=True):
            if (text := element.text) and (text := text.strip(XML_WHITESPACE)):
                if own and not own.holds_text:
                    yield _stray(document, element, Spot.TEXT, text, own)
            if (text := element.tail) and (text := text.strip(XML_WHITESPACE)):
                if (around := type_of(parent)) and not around.holds_text:
                    yield _stray(document, element, Spot.TAIL, text, around)


def _stray(
    document: Document, element: Element, spot: Spot, text: str, holder: ElementType
) -> Finding:
    advice = (
        "put it in a <t>"
        if "t" in holder.children
        else "put it in a <comment>"
        if "comment" in holder.children
        else "move it"
    )
    advice += ", or remove it if it is a slip"
    place = document.place(element, spot=spot)._replace(subject=text[:40])
    return Finding(
        place,
        f"stray text {quote(text)} in <{holder.name}>",
        advice,
        topic=f"stray text in <{holder.name}>",
    )


@rule("text-in-linebreak", on="br", severity=Severity.WARNING, spec="linebreak_annotation")
def text_in_linebreak(breaks: list[Element], document: Document) -> Iterator[Finding]:
    """A line break holds characters, which are no part of any text.

    Bad:
        <s><t>Rain<br>fell</br></t></s>
    Good:
        <s><t>Rain<br/>fell</t></s>
    """
    for element in breaks:
        if text := "".join([element.text or "", *(c.tail or "" for c in element)]).strip():
            yield document.finding(element, f"<br> holds {quote(text)}", "move it after the <br/>")


def repeats(document: Document) -> list[tuple[Element, Element]]:
    """Each element that may occur once per parent and is not the first, with the first."""
    by_name: defaultdict[str, list[Group]] = defaultdict(list)
    for group in document.block.groups_named(AT_MOST_ONCE - {"metadata"}):
        by_name[group.shape.name].append(group)
    found = []
    for name, groups in by_name.items():
        parents = [parent for group in groups for parent in group.parents]
        if len(set(parents)) < len(parents):
            firsts: dict[Element | None, Element] = {}
            for element in document.block.elements(groups):
                first = firsts.setdefault(element.getparent(), element)
                host = type_of(element.getparent())
                if first is not element and host and name in host.children:
                    found.append((element, first))
    return found


@rule("repeated-element", on=repeats, spec="annotation_types")
def repeated_element(pairs: list[tuple[Element, Element]], document: Document) -> Iterator[Finding]:
    """An element that may occur once in its parent occurs again.

    This holds for <desc>, <caption> and <content>, for <new>, <original> and <current>, and for the
    roles of a span such as <hd> and <dep>. A role with several words lists them all itself.

    Bad:
        <s><desc>one</desc><desc>two</desc></s>
    Good:
        <s><desc>one</desc><comment>two</comment></s>
    """
    for element, first in pairs:
        name = name_of(element)
        advice = {
            Kind.ROLE: f"put all words in one <{name}>, or make a span for each",
            Kind.BRANCH: "merge the two, or nest one correction in the other",
        }.get(ELEMENTS[name].kind, "merge the two, or remove one")
        message = f"<{name_of(element.getparent())}> has more than one <{name}>"
        yield document.finding(element, message, advice, related=[(first, "the first is here")])
