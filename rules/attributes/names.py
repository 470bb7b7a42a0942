"""The attributes that an element may have, and those that it must have."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from foliavalidator import (
    REMOVE_ATTRIBUTE,
    REMOVE_ELEMENT,
    SET_VALUE,
    Document,
    Element,
    Finding,
    Severity,
    name_of,
    rule,
    shorten,
)
from foliavalidator.document.block import Shape, written_name
from foliavalidator.document.document import Misspelling
from foliavalidator.document.suspects import MAX_PER_TAG
from foliavalidator.engine.registry import Selector
from foliavalidator.schemas.model import FOLIA
from foliavalidator.schemas.table import CLOSED_TO_FOREIGN, ELEMENTS, OLD_ON_SUGGESTION

_LINK_ATTRIBUTES: tuple[str, ...] = ("xlink:href", "xlink:type")


class Fault(NamedTuple):
    """An attribute that an element should not have, or one that it lacks."""

    element: Element
    attribute: str


@lru_cache(maxsize=4096)
def _faulty_attributes(shape: Shape, is_legacy: bool) -> dict[str, list[str]]:
    """Return the attributes that each rule objects to, on every element of this shape."""
    if shape.type is None:
        return {}
    written = shape.attributes
    allowed = shape.type.attributes
    if is_legacy and shape.name == "suggestion":
        allowed = allowed.union(OLD_ON_SUGGESTION)
    extra = [name for name in written if name not in allowed]
    foreign = [name for name in extra if name.startswith("{") and not name.startswith(FOLIA)]
    # All attributes of a link on the wrong element are one fault.
    repeated = [name for name in extra if name.startswith("xlink:")][1:]
    excused = {*foreign, *repeated}
    unknown = [name for name in extra if name not in excused][:MAX_PER_TAG]
    present = {*written, "version"}  # The version has a rule of its own.
    link = [name for name in _LINK_ATTRIBUTES if name in written and name in allowed]
    faults: dict[str, list[str]] = {
        "unknown-attribute": unknown,
        "missing-attribute": [name for name in shape.type.required if name not in present],
        "incomplete-link": link if len(link) == 1 else [],
        "foreign-attribute": foreign[:MAX_PER_TAG] if shape.type.kind in CLOSED_TO_FOREIGN else [],
    }
    return {rule_id: attributes for rule_id, attributes in faults.items() if attributes}


def _faults_by_rule(document: Document) -> dict[str, list[Fault]]:
    faults: dict[str, list[Fault]] = {}
    for group in document.block.groups:
        for rule_id, attributes in _faulty_attributes(group.shape, document.is_legacy).items():
            faults.setdefault(rule_id, []).extend(
                Fault(element, attribute) for attribute in attributes for element in group.elements
            )
    return faults


def faults_of(rule_id: str) -> Selector:
    return lambda document: document.per_block(_faults_by_rule).get(rule_id, [])


def _misspelt(document: Document) -> list[Misspelling]:
    """Return the attributes that are checked under another name than their own."""
    return [each for each in document.misspelt.values() if each.place.attribute]


def unknown_attributes(document: Document) -> list[Fault | Misspelling]:
    return [*faults_of("unknown-attribute")(document), *_misspelt(document)]


def missing_attributes(document: Document) -> list[Fault]:
    faults = list(faults_of("missing-attribute")(document))
    for place, _, meant in _misspelt(document):
        element = document.element_at(place)
        if meant in ELEMENTS[name_of(element)].required:
            faults.append(Fault(element, meant))
    return faults


@rule(
    "unknown-attribute",
    on=unknown_attributes,
    spec="introduction",
    fix="unsafe: writes the name that is meant, or the element that the attribute stands for",
    blocks_other_fixes=True,
    choices=(REMOVE_ATTRIBUTE,),
)
def unknown_attribute(faults: list[Fault | Misspelling], document: Document) -> Iterator[Finding]:
    """An element has an attribute that it does not take.

    Annotations such as pos and lemma are elements in FoLiA, not attributes of the word. Attributes
    of your own need a namespace of your own. An attribute that abbreviates a feature, such as head,
    exists only on the elements for which FoLiA predefines that subset. A misspelt attribute is
    checked as what was meant.

    Bad:
        <w><t>ran</t><lemma class="run" head="V"/></w>
    Good:
        <w><t>ran</t><pos class="V(past)" head="V"/></w>
    """
    for fault in faults:
        if isinstance(fault, Misspelling):
            place, name, _ = fault
        else:
            place = document.place(fault.element, fault.attribute)
            name = written_name(fault.element)
        # A <head> that is checked as <hd> is called by the name that it has in the file.
        renamed = document.misspelt.get((place.element, None))
        if renamed and renamed.element in ELEMENTS:
            name = renamed.element
            place = place._replace(subject=f"{name} {place.subject.partition(' ')[2]}")
        message = _takes_no_attribute(name, place.attribute or "")
        yield document.finding(place, message, "correct its name, or remove it", topic=message)


@lru_cache(maxsize=1024)
def _takes_no_attribute(name: str, attribute: str) -> str:
    return f"<{shorten(name)}> takes no attribute {_local_name(attribute)}"


def _local_name(attribute: str) -> str:
    return shorten(attribute.rpartition("}")[2])


@rule(
    "missing-attribute",
    on=missing_attributes,
    of_absence=True,
    spec="introduction",
    fix="unsafe: takes the value from the element's text, or from its attribute tag",
    blocks_other_fixes=True,
    choices=(SET_VALUE, REMOVE_ELEMENT),
)
def missing_attribute(faults: list[Fault], document: Document) -> Iterator[Finding]:
    """An element lacks an attribute that it requires.

    An annotation has its tag in the attribute class, and not between its start tag and end tag.

    Bad:
        <w><t>ran</t><pos/></w>
    Good:
        <w><t>ran</t><pos class="V"/></w>
    """
    for element, attribute in faults:
        message = f"<{written_name(element)}> lacks the attribute {attribute}"
        place = document.place(element)._replace(attribute=attribute)
        finding = document.finding(place, message, f'add {attribute}="..."', topic=message)
        yield finding._replace(what=message)


@rule(
    "incomplete-link",
    on=faults_of("incomplete-link"),
    of_absence=True,
    spec="hyperlinks",
    blocks_other_fixes=True,
    choices=(REMOVE_ATTRIBUTE,),
)
def incomplete_link(faults: list[Fault], document: Document) -> Iterator[Finding]:
    """An element has only one of xlink:href and xlink:type.

    Bad:
        <s><t xlink:href="https://example.org">Rain</t></s>
    Good:
        <s><t xlink:href="https://example.org" xlink:type="simple">Rain</t></s>
    """
    for element, attribute in faults:
        other, value = (
            ("xlink:type", "simple") if attribute == "xlink:href" else ("xlink:href", "...")
        )
        message = f"<{written_name(element)}> has {attribute} without {other}"
        yield document.finding(
            element, message, f'add {other}="{value}"', attribute=attribute, topic=message
        )


@rule(
    "foreign-attribute",
    on=faults_of("foreign-attribute"),
    severity=Severity.WARNING,
    spec="guidelines",
    choices=(REMOVE_ATTRIBUTE,),
)
def foreign_attribute(faults: list[Fault], document: Document) -> Iterator[Finding]:
    """An attribute in another namespace stands where the official schema has no room for one.

    Such attributes are welcome on annotations. On the root, in the metadata and on <feat>, <wref>
    and <xref> they make FoLiA-tools reject the document.

    Bad:
        <meta id="genre" xmlns:x="urn:x" x:checked="yes">news</meta>
    Good:
        <s xmlns:x="urn:x" x:checked="yes"/>
    """
    for element, attribute in faults:
        message = f"<{written_name(element)}> has the foreign attribute {_local_name(attribute)}"
        advice = "remove it: the official schema allows none here"
        yield document.finding(element, message, advice, attribute=attribute, topic=message)
