"""Which elements may stand where, and how often."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache

from foliavalidator.diagnostics import Severity
from foliavalidator.schemas.model import FOLIA, IMDI_ROOT, NAMESPACE, ElementType, Kind
from foliavalidator.schemas.table import BY_TAG, ELEMENTS
from foliavalidator.schemas.values import XML_WHITESPACE
from foliavalidator.shapes import (
    Document,
    Element,
    Finding,
    Group,
    Spot,
    intended_annotation,
    name_of,
    rule,
    suspect_groups,
    type_of,
    written_name,
)
from foliavalidator.wording import Vocabulary, listing, quote, shorten

AT_MOST_ONCE = frozenset(name for name, element in ELEMENTS.items() if element.once)


@rule("unknown-element", on=suspect_groups, spec="annotation_types")
def unknown_element(groups: list[Group], document: Document) -> Iterator[Finding]:
    """FoLiA has no element of this name.

    FoLiA cannot be extended with new elements. What it lacks a name for is expressed with a class
    on an element that it has, or goes into <foreign-data>.

    Bad:
        <stanza><s><t>Rain</t></s></stanza>
    Good:
        <div><s><t>Rain</t></s></div>
    """
    for group in groups:
        if group.shape.type is None and group.shape.tag.startswith(FOLIA):
            name = written_name(group.elements[0])
            for element, parent in zip(group.elements, group.parents, strict=True):
                meant = intended_annotation(element)
                advice = f"did you mean <{meant}-annotation>?" if meant else None
                advice = advice or _instead_of(name, name_of(parent))
                yield document.finding(element, f"FoLiA has no element <{shorten(name)}>", advice)


@lru_cache(maxsize=1024)
def _instead_of(name: str, parent: str) -> str:
    allowed = ELEMENTS[parent].children if parent else ELEMENTS
    # People write the name of the annotation type, such as <sentence>, for its element.
    meanings = {ELEMENTS[child].annotation or child: child for child in sorted(allowed)[::-1]}
    meanings |= {"word": "w"} if "w" in allowed else {}
    meanings |= {child: child for child in allowed}
    if meant := Vocabulary(meanings).closest(name):
        return f"did you mean <{meanings[meant]}>?"
    return _contents(parent) if parent else "remove it, or replace it by a FoLiA element"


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
        advice = "wrap it in <foreign-data>"
        if name in ELEMENTS:
            advice = f"put it in the namespace {NAMESPACE}, or {advice}"
        for element, parent in zip(group.elements, group.parents, strict=True):
            if not (group.shape.tag == IMDI_ROOT and name_of(parent) == "metadata"):
                message = f"<{shorten(name)}> is in {where}, and so is not FoLiA"
                yield document.finding(element, message, advice)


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
                    yield document.finding(element, message, _right_place(name, name_of(parent)))


@cache
def _right_place(name: str, parent: str) -> str:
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
    advice = "put it in a <t>, or remove it" if "t" in holder.children else "remove it"
    place = document.place(element, spot=spot)._replace(subject=text[:40])
    return Finding(place, f"stray text {quote(text)} in <{holder.name}>", advice)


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
