"""Which attributes an element takes, and the form of their values."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from foliavalidator import Fix, RenameAttribute
from foliavalidator.diagnostics import Severity
from foliavalidator.schemas.model import FOLIA, ElementType
from foliavalidator.schemas.spelling import meant_attribute
from foliavalidator.schemas.table import CLOSED_TO_FOREIGN, ELEMENTS, OLD_ON_SUGGESTION
from foliavalidator.schemas.values import TIME, value_type
from foliavalidator.shapes import (
    MOST_PER_TAG,
    Document,
    Element,
    Finding,
    Group,
    Misspelling,
    Selector,
    Shape,
    rule,
    suspect_groups,
    written_name,
)
from foliavalidator.wording import listing, quote, shorten

_WITHOUT_PREFIX = "write it without a prefix: FoLiA's attributes are in no namespace"
CHOICES = {"xml:space": ("default", "preserve"), "exclusive": ("yes", "no", "true", "false")}
USUAL_TIME = re.compile(r"[0-9]{2,}:[0-5][0-9]:[0-5][0-9](\.[0-9]{1,3})?")


class Problem(NamedTuple):
    """What is wrong with every element of one shape."""

    rule: str
    attribute: str | None
    message: str
    help: str
    meant: str | None = None


@lru_cache(maxsize=4096)
def _problems(shape: Shape, is_legacy: bool) -> tuple[Problem, ...]:
    element, written = shape.type, shape.attributes
    if element is None:
        return ()
    found, tag = list[Problem](), f"<{shape.tag.removeprefix(FOLIA)}>"
    missing = [name for name in element.required if name not in written and name != "version"]
    for name in written:
        if name in element.attributes or len(found) >= MOST_PER_TAG:
            continue
        if is_legacy and element.name == "suggestion" and name in OLD_ON_SUGGESTION:
            continue
        local = shorten(name.rpartition("}")[2])
        if name.startswith("{") and not name.startswith(FOLIA):
            if element.kind in CLOSED_TO_FOREIGN:
                message = f"{tag} has the foreign attribute {local}"
                advice = "remove it: the official schema allows none here"
                found.append(Problem("foreign-attribute", name, message, advice))
            continue
        if name.startswith("xlink:") and any(
            str(each.attribute).startswith("xlink:") for each in found
        ):
            continue  # a link in the wrong place is one fault
        meant = meant_attribute(name, element.name, written)
        missing = [other for other in missing if other != meant]  # a misspelling is one fault
        message, advice = f"{tag} takes no attribute {local}", _advice(name, meant, element)
        found.append(
            Problem("unknown-attribute", name, message, advice, meant if name == "id" else None)
        )
    for name in missing:
        message = f"{tag} lacks the attribute {name}"
        found.append(Problem("missing-attribute", None, message, f'add {name}="..."'))
    link = [name for name in ("xlink:href", "xlink:type") if name in written]
    if len(link) == 1 and link[0] in element.attributes:
        lacking = 'xlink:type="simple"' if link == ["xlink:href"] else 'xlink:href="..."'
        message = f"{tag} has {link[0]} without {lacking.partition('=')[0]}"
        found.append(Problem("incomplete-link", link[0], message, f"add {lacking}"))
    return tuple(found)


def _advice(name: str, meant: str | None, element: ElementType) -> str:
    owners = [f"<{other.name}>" for other in ELEMENTS.values() if name in other.features]
    if name.startswith(FOLIA):
        return _WITHOUT_PREFIX
    if name == "xml:lang":
        return 'use a <lang class="..."/> annotation'
    if meant:
        return f"did you mean {meant}?"
    if name == "href" and "xlink:href" in element.attributes:
        return 'write xlink:href, with xlink:type="simple"'
    if owners and "feat" in element.children:
        return f'{name} is a feature of {listing(owners)} only; write <feat subset="{name}" .../>'
    if not element.attributes:
        return f"<{element.name}> takes no attributes"
    first = ("xml:id", "class", "set", *element.required, *element.features)
    known = sorted(element.attributes, key=lambda known: (known not in first, ":" in known, known))
    own = (
        'write <feat subset="..." class="..."/> for a feature; '
        if "feat" in element.children
        else ""
    )
    return f"{own}<{element.name}> takes {listing(known, most=10)}"


def _shape_problems(document: Document) -> list[tuple[Group, Problem]]:
    groups, is_legacy = document.block.groups, document.is_legacy
    return [(group, problem) for group in groups for problem in _problems(group.shape, is_legacy)]


def problems(rule_id: str) -> Selector:
    return lambda document: [
        found for found in document.per_block(_shape_problems) if found[1].rule == rule_id
    ]


def _findings(found: list[tuple[Group, Problem]], document: Document) -> Iterator[Finding]:
    for group, problem in found:
        for element in group.elements:
            place = document.place(element, problem.attribute)
            if problem.meant:
                yield _misspelt(Misspelling(place, written_name(element), problem.meant))
            else:
                is_doubt = problem.rule != "foreign-attribute"
                what = None if problem.attribute else problem.message
                yield Finding(
                    place,
                    problem.message,
                    problem.help,
                    topic=problem.message,
                    what=what,
                    unsettles=is_doubt,
                )


def _misspelt(misspelling: Misspelling) -> Finding:
    place, element, meant = misspelling
    name = place.attribute or ""
    message = f"<{shorten(element)}> takes no attribute {shorten(name.rpartition('}')[2])}"
    advice = _WITHOUT_PREFIX if name.startswith(FOLIA) else f"did you mean {meant}?"
    fix = Fix(f"write {meant}", (RenameAttribute(place.element, name, meant),))
    return Finding(place, message, advice, fix=fix, group=message, topic=message, unsettles=True)


def unknown_attributes(document: Document) -> list[tuple[Group, Problem] | Misspelling]:
    misspelt = [each for each in document.misspelt if each.place.attribute]
    return [*problems("unknown-attribute")(document), *misspelt]


@rule(
    "unknown-attribute",
    on=unknown_attributes,
    spec="introduction",
    fix="unsafe: writes the one name that is close",
)
def unknown_attribute(
    found: list[tuple[Group, Problem] | Misspelling], document: Document
) -> Iterator[Finding]:
    """An element has an attribute that it does not take.

    Attributes of your own need a namespace of your own. An attribute that abbreviates a feature,
    such as head, exists only on the elements for which FoLiA predefines that subset. A misspelt
    attribute is checked as what was meant.

    Bad:
        <w><t>ran</t><lemma class="run" head="V"/></w>
    Good:
        <w><t>ran</t><pos class="V(past)" head="V"/></w>
    """
    for each in found:
        yield from (
            [_misspelt(each)] if isinstance(each, Misspelling) else _findings([each], document)
        )


@rule("missing-attribute", on=problems("missing-attribute"), of_absence=True, spec="introduction")
def missing_attribute(found: list[tuple[Group, Problem]], document: Document) -> Iterator[Finding]:
    """An element lacks an attribute that it requires.

    Bad:
        <w><t>ran</t><pos/></w>
    Good:
        <w><t>ran</t><pos class="V"/></w>
    """
    return _findings(found, document)


@rule("incomplete-link", on=problems("incomplete-link"), of_absence=True, spec="hyperlinks")
def incomplete_link(found: list[tuple[Group, Problem]], document: Document) -> Iterator[Finding]:
    """An element has only one of xlink:href and xlink:type.

    Bad:
        <s><t xlink:href="https://example.org">Rain</t></s>
    Good:
        <s><t xlink:href="https://example.org" xlink:type="simple">Rain</t></s>
    """
    return _findings(found, document)


@rule(
    "foreign-attribute",
    on=problems("foreign-attribute"),
    severity=Severity.WARNING,
    spec="guidelines",
)
def foreign_attribute(found: list[tuple[Group, Problem]], document: Document) -> Iterator[Finding]:
    """An attribute in another namespace stands where the official schema has no room for one.

    Such attributes are welcome on annotations. On the root, in the metadata and on <feat>, <wref>
    and <xref> they make FoLiA-tools reject the document.

    Bad:
        <meta id="genre" xmlns:x="urn:x" x:checked="yes">news</meta>
    Good:
        <s xmlns:x="urn:x" x:checked="yes"/>
    """
    return _findings(found, document)


def bad_values(document: Document) -> list[tuple[Element, str, str, str]]:
    """The element, attribute, value and what was expected."""
    found = [
        (element, name, value, listing(choices, "or"))
        for name, choices in CHOICES.items()
        for group in document.block.groups_having(name)
        for element, value in zip(group.elements, group.values(name), strict=True)
        if value not in choices
    ]
    for group in document.per_block(suspect_groups):
        for name in group.shape.attributes:
            if form := group.shape.type and value_type(group.shape.type, name):
                values = group.values(name)
                bad = {value for value in set(values) if not form.accepts(value)}
                found += (
                    (element, name, value, form.expected)
                    for element, value in zip(group.elements, values, strict=True)
                    if value in bad
                )
    return found


@rule("invalid-attribute-value", on=bad_values, spec="introduction")
def invalid_attribute_value(
    found: list[tuple[Element, str, str, str]], document: Document
) -> Iterator[Finding]:
    """An attribute's value does not have the form that FoLiA prescribes.

    This concerns confidence, datetime, begintime, endtime, offset, space, xml:space, exclusive,
    annotatortype, and the type and times of a processor.

    Bad:
        <w><t>ran</t><pos class="V" confidence="85%"/></w>
    Good:
        <w><t>ran</t><pos class="V" confidence="0.85"/></w>
    """
    for element, name, value, expected in found:
        message = f"{quote(value)} is not a valid {name}"
        yield Finding(
            document.place(element, name),
            message,
            f"write {expected}",
            topic=f"a value of {name} is not valid",
            unsettles=True,
        )


def empty_values(document: Document) -> list[tuple[Element, str]]:
    return [
        (element, name)
        for name in (("class", "space") if document.has_empty_value else ())
        for group in document.block.groups_having(name)
        if not all(values := group.values(name))
        for element, value in zip(group.elements, values, strict=True)
        if not value
    ]


@rule("empty-attribute", on=empty_values, severity=Severity.WARNING, spec="introduction")
def empty_attribute(found: list[tuple[Element, str]], document: Document) -> Iterator[Finding]:
    """A class or space attribute is empty.

    Usually a tool had no answer and wrote the annotation anyway.

    Bad:
        <w><t>ran</t><lemma class=""/></w>
    Good:
        <w><t>ran</t><lemma class="run"/></w>
    """
    for element, name in found:
        advice = "give it a value, or leave out what is not known"
        yield document.finding(element, f"{name} is empty", advice, attribute=name)


def timed(document: Document) -> list[Element]:
    block = document.block
    return block.elements(
        list({*block.groups_having("begintime"), *block.groups_having("endtime")})
    )


@rule("implausible-time", on=timed, severity=Severity.WARNING, spec="speech")
def implausible_time(elements: list[Element], document: Document) -> Iterator[Finding]:
    """A time is not of the form HH:MM:SS.MMM, or an end comes before its beginning.

    Bad:
        <w begintime="00:00:02.000" endtime="00:00:01.500"><t>uh</t></w>
    Good:
        <w begintime="00:00:01.500" endtime="00:00:02.000"><t>uh</t></w>
    """
    for element in elements:
        seconds = {}
        for name in ("begintime", "endtime"):
            value = element.get(name, "")
            if USUAL_TIME.fullmatch(value):
                hours, minutes, rest = map(float, value.split(":"))
                seconds[name] = hours * 3600 + minutes * 60 + rest
            elif TIME.accepts(value):
                message = f"{name} {quote(value)} is not of the form HH:MM:SS.MMM"
                advice = "use two digits for each field, with minutes and seconds below 60"
                yield document.finding(element, message, advice, attribute=name)
        if len(seconds) == 2 and seconds["endtime"] < seconds["begintime"]:
            message = "endtime is before begintime"
            yield document.finding(element, message, "correct one of them", attribute="endtime")
