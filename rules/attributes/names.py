"""The attributes that an element may have, and those that it must have."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from foliavalidator import Document, Element, Finding, Severity, name_of, quote, rule, shorten
from foliavalidator.document import wrong_forms
from foliavalidator.document.block import Shape, written_name
from foliavalidator.document.misspellings import MAX_PER_TAG, Misspelling
from foliavalidator.document.wrong_forms import Remedy
from foliavalidator.edits import Fix, RenameAttribute
from foliavalidator.engine.registry import Selector
from foliavalidator.findings import Place
from foliavalidator.schemas.model import FOLIA
from foliavalidator.schemas.spelling import right_attribute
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
    # An attribute under a wrong name is not also missing. Another rule asks for the version.
    meant = [right_attribute(name, shape.name, written) for name in unknown]
    present = {*written, *meant, "version"}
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


def unknown_attributes(document: Document) -> list[Fault | Misspelling]:
    misspelt = [each for each in document.misspelt if each.place.attribute]
    return [*faults_of("unknown-attribute")(document), *misspelt]


@rule(
    "unknown-attribute",
    on=unknown_attributes,
    spec="introduction",
    fix="unsafe: writes the name that is meant, or the element that the attribute stands for",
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
    from foliavalidator.rules.attributes.remedies import remedy_for, renaming

    # A baseline knows a <head> that is checked as <hd> by the name that it has in the file.
    confused = {
        each.place.element: each.element
        for each in document.misspelt
        if each.element in ELEMENTS and not each.place.attribute
    }
    for fault in faults:
        if isinstance(fault, Misspelling):
            place, name, meant = fault
            remedy = renaming(place.element, place.attribute or "", meant)
            is_habit = False
        else:
            place = document.place(fault.element, fault.attribute)
            name = written_name(fault.element)
            remedy = remedy_for(fault.element, fault.attribute, document)
            # What comes from another format is one mistake of a converter, wherever it stands.
            is_habit = bool(remedy.cause or remedy.fix)
        name = confused.get(place.element, name)
        message = _takes_no_attribute(name, place.attribute or "")
        if place.element in confused:
            place = place._replace(subject=_subject(place, name))
        yield document.finding(
            place,
            message,
            remedy.advice,
            fix=remedy.fix,
            group=(remedy.cause or message) if is_habit else None,
            topic=remedy.cause or message,
        )._replace(blocks_other_fixes=True)


@lru_cache(maxsize=1024)
def _takes_no_attribute(name: str, attribute: str) -> str:
    return f"<{shorten(name)}> takes no attribute {_local_name(attribute)}"


def _subject(place: Place, name: str) -> str:
    """Return the subject of an attribute's place, with another name for its element."""
    _, _, attribute = place.subject.partition(" ")
    return f"{name} {attribute}"


def _local_name(attribute: str) -> str:
    return shorten(attribute.rpartition("}")[2])


@rule(
    "missing-attribute",
    on=faults_of("missing-attribute"),
    of_absence=True,
    spec="introduction",
    fix="unsafe: takes the value from the element's text, or from its attribute tag",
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
        if any(wrong_forms.attribute_in_element(child) == attribute for child in element):
            continue  # The child is reported, with the fix.
        if wrong_forms.feature_in_attribute(element):
            continue  # The unknown attribute is reported, with the fix.
        fault = f"<{written_name(element)}> lacks the attribute {attribute}"
        message = fault
        remedy = Remedy(f'add {attribute}="..."')
        if wrong_forms.attribute_in_text(element, document) == attribute:
            message += f", and has {quote(wrong_forms.own_text(element))} as its text instead"
            remedy = wrong_forms.move_text_into(attribute, element, document)
        elif attribute == "class" and element.get("tag") and name_of(element) != "feat":
            edit = RenameAttribute(document.position(element), "tag", "class")
            advice = "write class in place of tag, which in FoLiA is only a hint for tools"
            remedy = Remedy(advice, Fix("write class", (edit,)), "the class is written as tag")
        yield document.finding(
            element,
            message,
            remedy.advice,
            fix=remedy.fix,
            group=remedy.cause,
            topic=remedy.cause or fault,
        )._replace(what=fault, blocks_other_fixes=True)


@rule("incomplete-link", on=faults_of("incomplete-link"), of_absence=True, spec="hyperlinks")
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
        )._replace(blocks_other_fixes=True)


@rule(
    "foreign-attribute",
    on=faults_of("foreign-attribute"),
    severity=Severity.WARNING,
    spec="guidelines",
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
