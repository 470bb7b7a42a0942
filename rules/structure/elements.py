"""Which elements may stand where, and how often."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from foliavalidator import (
    REMOVE_ELEMENT,
    Document,
    Element,
    Finding,
    Place,
    name_of,
    quote,
    rule,
)
from foliavalidator.document.block import Group, type_of, written_name
from foliavalidator.document.document import Misspelling
from foliavalidator.document.suspects import suspect_groups
from foliavalidator.schemas.model import FOLIA, IMDI_ROOT, Kind
from foliavalidator.schemas.table import BY_TAG, ELEMENTS
from foliavalidator.wording import shorten

# A second <metadata> is reported by the rules on metadata.
_AT_MOST_ONCE = frozenset(name for name, each in ELEMENTS.items() if each.once) - {"metadata"}


def unknown_elements(document: Document) -> list[Element | Misspelling]:
    groups = [group for group in document.per_block(suspect_groups) if group.shape.type is None]
    unknown = [
        each for group in groups if group.shape.tag.startswith(FOLIA) for each in group.elements
    ]
    return [*unknown, *(each for each in _renamed(document) if each.element not in ELEMENTS)]


def _renamed(document: Document) -> list[Misspelling]:
    """Return the elements of this block that are checked under another name than their own."""
    return [each for each in document.misspelt.values() if not each.place.attribute]


@rule(
    "unknown-element",
    on=unknown_elements,
    spec="annotation_types",
    fix="unsafe: writes the one name that is close, or the counterpart of a TEI or HTML element",
    blocks_other_fixes=True,
    choices=(REMOVE_ELEMENT,),
)
def unknown_element(elements: list[Element | Misspelling], document: Document) -> Iterator[Finding]:
    """FoLiA has no element of this name.

    FoLiA cannot be extended with new elements. What it lacks a name for is expressed with a class
    on an element that it has, or goes into <foreign-data>. A misspelt element is checked as what
    was meant. Unknown elements inside an unknown element are reported together with it.

    Bad:
        <stanza><s><t>Rain</t></s></stanza>
    Good:
        <div><s><t>Rain</t></s></div>
    """
    for element in elements:
        place, name = _place_and_name(element, document)
        message = f"FoLiA has no element <{shorten(name)}>"
        yield document.finding(place, message, "correct its name", topic=message)


def _place_and_name(element: Element | Misspelling, document: Document) -> tuple[Place, str]:
    if isinstance(element, Misspelling):
        return element.place, element.element
    return document.place(element), written_name(element)


@rule("foreign-element", on=suspect_groups, spec="foreign_annotation", choices=(REMOVE_ELEMENT,))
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
        message = f"<{shorten(name)}> is in {where}, and so is not FoLiA"
        for element, parent in zip(group.elements, group.parents, strict=True):
            if group.shape.tag == IMDI_ROOT and name_of(parent) == "metadata":
                continue
            advice = "wrap it in <foreign-data>, if what it holds is no part of the text"
            yield document.finding(element, message, advice, topic=message)


def misplaced_elements(document: Document) -> list[Element | Misspelling]:
    misplaced: list[Element | Misspelling] = []
    for group in document.per_block(suspect_groups):
        name = group.shape.name
        parent_tags = group.parent_tags & BY_TAG.keys()
        refusing = {tag for tag in parent_tags if name not in BY_TAG[tag].children}
        if name and refusing:
            for element, parent in zip(group.elements, group.parents, strict=True):
                if parent is not None and parent.tag in refusing:
                    misplaced.append(element)
    return misplaced + [each for each in _renamed(document) if each.element in ELEMENTS]


@rule(
    "misplaced-element",
    on=misplaced_elements,
    spec="annotation_types",
    fix="unsafe: adds the layer or list that is missing, or writes the name that is meant",
    blocks_other_fixes=True,
    choices=(REMOVE_ELEMENT,),
)
def misplaced_element(
    elements: list[Element | Misspelling], document: Document
) -> Iterator[Finding]:
    """An element stands in a parent that does not accept it.

    Only the direct parent decides: a paragraph cannot be in a sentence, but it can be in a quote
    that is in a sentence. An element that is mistaken for another, such as <head> for <hd>, is
    checked as what was meant.

    Bad:
        <table><cell><t>7</t></cell></table>
    Good:
        <table><row><cell><t>7</t></cell></row></table>
    """
    for element in elements:
        place, name = _place_and_name(element, document)
        if isinstance(element, Misspelling):
            message = f"<{name}> cannot stand here, but <{element.meant}> can"
        else:
            parent = element.getparent()
            assert parent is not None
            message = f"<{name}> cannot stand in <{written_name(parent)}>"
        yield document.finding(place, message, "move it", group=message, topic=message)


class Repeat(NamedTuple):
    element: Element
    first: Element


def repeats(document: Document) -> list[Repeat]:
    """Select the elements that may occur once in their parent, and are not the first there."""
    groups_by_name: defaultdict[str, list[Group]] = defaultdict(list)
    for group in document.block.groups_named(_AT_MOST_ONCE):
        groups_by_name[group.shape.name].append(group)
    repeated = []
    for name, groups in groups_by_name.items():
        parents = [parent for group in groups for parent in group.parents]
        if len(set(parents)) == len(parents):
            continue
        first_by_parent: dict[Element | None, Element] = {}
        for element in document.block.elements(groups):
            first = first_by_parent.setdefault(element.getparent(), element)
            parent_type = type_of(element.getparent())
            if first is not element and parent_type and name in parent_type.children:
                repeated.append(Repeat(element, first))
    return repeated


@rule("repeated-element", on=repeats, spec="annotation_types", choices=(REMOVE_ELEMENT,))
def repeated_element(repeated: list[Repeat], document: Document) -> Iterator[Finding]:
    """An element that may occur once in its parent occurs again.

    This holds for <desc>, <caption> and <content>, for <new>, <original> and <current>, and for the
    roles of a span such as <hd> and <dep>. A role with several words lists them all itself.

    Bad:
        <s><desc>one</desc><desc>two</desc></s>
    Good:
        <s><desc>one</desc><comment>two</comment></s>
    """
    for element, first in repeated:
        name = name_of(element)
        if ELEMENTS[name].kind is Kind.ROLE:
            advice = f"put all words in one <{name}>, or make a span for each"
        elif ELEMENTS[name].kind is Kind.BRANCH:
            advice = "merge the two, or nest one correction in the other"
        else:
            advice = "merge the two, or remove one"
        message = f"<{name_of(element.getparent())}> has more than one <{name}>"
        yield document.finding(element, message, advice, related=[(first, "the first is here")])
