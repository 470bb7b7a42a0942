"""The advisers for values that are written in another notation."""

import re
from collections.abc import Iterable, Iterator

from foliavalidator import (
    ELEMENTS,
    REMOVE_ATTRIBUTE,
    SET_VALUE,
    Document,
    Finding,
    Fix,
    SetAttribute,
    name_of,
    quote,
)
from foliavalidator.advice.attributes.evidence import conversion
from foliavalidator.advice.attributes.notations import clock_time, seconds_in
from foliavalidator.advice.remedy import Remedy, advised
from foliavalidator.schemas.values import UNCHECKED_BY_SCHEMA, value_type

# 01:30:250 may lack its hours, and the decimals .1000 may be a second that was not carried over.
_MAY_END_IN_MILLISECONDS = r"(?!0+:0+:).*:[0-9]{3}|.*\.1000"
_MAX_TIME_LENGTH = 26  # longer times have more digits than `decimal` computes with


def invalid_attribute_value(findings: Iterable[Finding], document: Document) -> Iterator[Finding]:
    for finding in findings:
        element = document.element_at(finding.place)
        attribute = finding.place.attribute or ""
        expected = (
            value_type(ELEMENTS[name_of(element)], attribute) or UNCHECKED_BY_SCHEMA[attribute]
        )
        if converted := conversion(element, attribute, expected, document):
            notation, advice, fix, readings = converted
            if readings:
                finding = finding._replace(
                    choices=(REMOVE_ATTRIBUTE, SET_VALUE._replace(values=readings))
                )
            finding = finding._replace(message=f"{finding.message}: it is written {notation}")
            cause = f"a value of {expected.name} is written {notation}"
            finding = advised(finding, Remedy(advice, fix, cause))
        yield finding


def implausible_time(findings: Iterable[Finding], document: Document) -> Iterator[Finding]:
    for finding in findings:
        attribute = finding.place.attribute or ""
        value = document.element_at(finding.place).get(attribute, "")
        has_usual_form = finding.group is None  # Then it is an end before its beginning.
        is_unclear = len(value) > _MAX_TIME_LENGTH or re.fullmatch(_MAY_END_IN_MILLISECONDS, value)
        if has_usual_form or is_unclear:
            yield finding
            continue
        hours, minutes, seconds = value.split(":")
        exact = seconds_in(hours, minutes, seconds)
        usual = clock_time(round(exact, 3))
        advice = f"write {quote(usual)}"
        is_doubtful = _counts_twice(int(hours), int(minutes), int(float(seconds)))
        if is_doubtful:
            advice += ", if the fields are meant to be added up"
        edit = SetAttribute(finding.place.element, attribute, usual)
        is_safe = round(exact, 3) == exact and not is_doubtful
        fix = Fix("write the time in the usual form", (edit,), is_safe)
        yield finding._replace(help=advice, fix=fix)


def _counts_twice(hours: int, minutes: int, seconds: int) -> bool:
    """Return whether a field may include the one before it, as the minutes of 01:61:40 may."""
    all_minutes = hours * 60 + minutes
    return 0 < hours == minutes // 60 or 0 < all_minutes == seconds // 60
