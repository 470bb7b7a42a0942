"""The form of attribute values."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from foliavalidator import (
    REMOVE_ATTRIBUTE,
    SET_VALUE,
    Document,
    Element,
    Finding,
    Severity,
    quote,
    rule,
)
from foliavalidator.document.block import Group
from foliavalidator.document.suspects import suspect_groups
from foliavalidator.schemas.values import TIME, UNCHECKED_BY_SCHEMA, ValueType, typed_attributes

_USUAL_TIME = re.compile(r"[0-9]{2,}:[0-5][0-9]:[0-5][0-9](\.[0-9]{1,3})?")


class TypedValue(NamedTuple):
    element: Element
    attribute: str
    value: str
    type: ValueType


def invalid_values(document: Document) -> list[TypedValue]:
    invalid = []
    for attribute, value_type in UNCHECKED_BY_SCHEMA.items():
        for group in document.block.groups_having(attribute):
            invalid += _invalid_in(group, attribute, value_type)
    for group in document.per_block(suspect_groups):
        for attribute, value_type in typed_attributes(group.shape.name, group.shape.attributes):
            invalid += _invalid_in(group, attribute, value_type)
    return invalid


def _invalid_in(group: Group, attribute: str, value_type: ValueType) -> list[TypedValue]:
    values = group.values(attribute)
    invalid = {value for value in set(values) if not value_type.accepts(value)}
    if not invalid:
        return []
    return [
        TypedValue(element, attribute, value, value_type)
        for element, value in zip(group.elements, values, strict=True)
        if value in invalid
    ]


@rule(
    "invalid-attribute-value",
    on=invalid_values,
    spec="introduction",
    fix="safe: converts a value in another notation that has one reading, such as a decimal comma; "
    "unsafe where the other values have to settle the reading, as with percentages and local dates",
    blocks_other_fixes=True,
    choices=(REMOVE_ATTRIBUTE, SET_VALUE),
)
def invalid_attribute_value(values: list[TypedValue], document: Document) -> Iterator[Finding]:
    """An attribute's value does not have the form that FoLiA prescribes.

    This concerns confidence, datetime, begintime, endtime, offset, space, xml:space, exclusive,
    annotatortype, and the type and times of a processor. Values that are all in one other notation,
    such as percentages or subtitle times, are reported once for the document.

    Bad:
        <w><t>ran</t><pos class="V" confidence="85%"/></w>
    Good:
        <w><t>ran</t><pos class="V" confidence="0.85"/></w>
    """
    for element, attribute, value, value_type in values:
        yield document.finding(
            element,
            f"{quote(value)} is not a valid {attribute}",
            f"write {value_type.expected}",
            attribute=attribute,
            group=f"{value_type.name} {_pattern_of(value)}",
            topic=f"a value of {attribute} is not valid",
        )


def _pattern_of(value: str) -> str:
    """Return what the values of one unknown notation have in common, such as "-0.0" for -3.25."""
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "0", value))


def empty_values(document: Document) -> list[tuple[Element, str]]:
    """Select each element with an empty class or space, and the name of that attribute."""
    if not document.has_empty_value:
        return []
    return [
        (element, attribute)
        for attribute in ("class", "space")
        for group in document.block.groups_having(attribute)
        if not all(group.values(attribute))
        for element in group.elements
        if not element.get(attribute)
    ]


@rule(
    "empty-attribute",
    on=empty_values,
    severity=Severity.WARNING,
    spec="introduction",
    choices=(REMOVE_ATTRIBUTE, SET_VALUE),
)
def empty_attribute(attributes: list[tuple[Element, str]], document: Document) -> Iterator[Finding]:
    """A class or space attribute is empty.

    Usually a tool had no answer and wrote the annotation anyway.

    Bad:
        <w><t>ran</t><lemma class=""/></w>
    Good:
        <w><t>ran</t><lemma class="run"/></w>
    """
    for element, attribute in attributes:
        advice = "give it a value, or leave out what is not known"
        yield document.finding(element, f"{attribute} is empty", advice, attribute=attribute)


def timed_elements(document: Document) -> list[Element]:
    block = document.block
    groups = {*block.groups_having("begintime"), *block.groups_having("endtime")}
    return block.elements(list(groups))


@rule(
    "implausible-time",
    on=timed_elements,
    severity=Severity.WARNING,
    spec="speech",
    fix="safe: writes the same time in the usual form; unsafe if that involves rounding or a guess",
    choices=(REMOVE_ATTRIBUTE, SET_VALUE),
)
def implausible_time(elements: list[Element], document: Document) -> Iterator[Finding]:
    """A time is not of the form HH:MM:SS.MMM, or an end comes before its beginning.

    Bad:
        <w begintime="00:00:02.000" endtime="00:00:01.500"><t>uh</t></w>
    Good:
        <w begintime="00:00:01.500" endtime="00:00:02.000"><t>uh</t></w>
    """
    for element in elements:
        seconds = {}
        for attribute in ("begintime", "endtime"):
            value = element.get(attribute, "")
            if _USUAL_TIME.fullmatch(value):
                hours, minutes, rest = value.split(":")
                seconds[attribute] = float(hours) * 3600 + float(minutes) * 60 + float(rest)
            elif TIME.accepts(value):
                yield _unusual_time(element, attribute, value, document)
        if len(seconds) == 2 and seconds["endtime"] < seconds["begintime"]:
            message = "endtime is before begintime"
            yield document.finding(element, message, "correct one of them", attribute="endtime")


def _unusual_time(element: Element, attribute: str, value: str, document: Document) -> Finding:
    _, minutes, seconds = value.split(":")
    fault = "is not of the form HH:MM:SS.MMM"
    if float(minutes) >= 60 or float(seconds) >= 60:
        fault = "has 60 or more minutes or seconds, which were not carried over"
    return document.finding(
        element,
        f"{attribute} {quote(value)} {fault}",
        "use two digits for each field, with minutes and seconds below 60",
        attribute=attribute,
        group=fault,
        topic=f"a time {fault}",
    )
