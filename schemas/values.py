"""The types of attribute values. The schemas are generated from them, and the rules use them."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from foliavalidator.schemas.model import ElementType, Kind
from foliavalidator.schemas.table import ELEMENTS

XML_WHITESPACE = " \t\r\n"


class ValueType(NamedTuple):
    name: str
    expected: str  # in words, for messages
    base: str  # an XSD type
    pattern: str  # in the syntax that XSD and Python share
    bounds: tuple[int, int] | None = None
    extra_check: Callable[[str], bool] | None = None  # what XSD checks beyond the pattern

    def accepts(self, value: str) -> bool:
        if self.base != "string":
            value = value.strip(XML_WHITESPACE)
        if not re.fullmatch(self.pattern, value):
            return False
        if self.bounds and not self.bounds[0] <= float(value) <= self.bounds[1]:
            return False
        return self.extra_check is None or self.extra_check(value)


def _is_real_date(value: str) -> bool:
    """Return whether the day exists. XSD allows years that Python's `datetime` does not."""
    date = value.lstrip("-").partition("T")[0]
    year, month, day = (int(field) for field in date.split("-"))
    is_leap_year = year % 4 == 0 and (year % 100 != 0 or year % 400 == 0)
    days = (31, 29 if is_leap_year else 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
    return year != 0 and 1 <= month <= 12 and 1 <= day <= days[month - 1]


CONFIDENCE = ValueType(
    "confidence",
    "a number from 0 to 1, such as 0.75",
    "double",
    r"[+\-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+\-]?[0-9]+)?",
    bounds=(0, 1),
)
DATETIME = ValueType(
    "datetime",
    "a real date with a time, such as 2024-03-31T14:30:00",
    "dateTime",
    r"-?([1-9][0-9]?[0-9]?)?[0-9]{4}-[0-9]{2}-[0-9]{2}"
    r"T(([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]+)?|24:00:00(\.0+)?)"
    r"(Z|[+\-]((0[0-9]|1[0-3]):[0-5][0-9]|14:00))?",
    extra_check=_is_real_date,
)
TIME = ValueType(
    "time", "a time such as 00:01:30.250", "string", r"[0-9]+:[0-9]+:[0-9]+(\.[0-9]+)?"
)
OFFSET = ValueType("offset", "a whole number", "token", r"[+\-]?[0-9]+")
SPACE = ValueType("space", "yes or no", "string", "(yes|no)?")
ANNOTATOR_TYPE = ValueType("annotatortype", "auto or manual", "string", "auto|manual")
PROCESSOR_TYPE = ValueType(
    "processortype",
    "auto, manual, generator or datasource",
    "string",
    "auto|manual|generator|datasource",
)

_ON_ANY_ELEMENT = {
    "confidence": CONFIDENCE,
    "datetime": DATETIME,
    "begintime": TIME,
    "endtime": TIME,
    "offset": OFFSET,
    "space": SPACE,
    "annotatortype": ANNOTATOR_TYPE,
}
_ON_PROCESSOR = {"type": PROCESSOR_TYPE, "begindatetime": DATETIME, "enddatetime": DATETIME}
VALUE_TYPES = tuple(dict.fromkeys((*_ON_ANY_ELEMENT.values(), *_ON_PROCESSOR.values())))
# The schemas accept any string for these, so the rules check them in every document.
UNCHECKED_BY_SCHEMA = {
    "xml:space": ValueType("xml:space", "default or preserve", "string", "default|preserve"),
    "exclusive": ValueType("exclusive", "yes, no, true or false", "string", "yes|no|true|false"),
}


def value_type(element: ElementType, attribute: str) -> ValueType | None:
    """Return the type of this attribute's value, or None if any string will do."""
    if element.name == "processor":
        return _ON_PROCESSOR.get(attribute)
    if element.kind is Kind.DECLARATION and attribute == "annotatortype":
        return None
    return _ON_ANY_ELEMENT.get(attribute) if attribute in element.attributes else None


@lru_cache(maxsize=4096)
def typed_attributes(element: str, attributes: tuple[str, ...]) -> list[tuple[str, ValueType]]:
    """Return those of the attributes that have a type on this element, each with its type."""
    if element not in ELEMENTS:
        return []
    types = ((name, value_type(ELEMENTS[element], name)) for name in attributes)
    return [(name, each) for name, each in types if each]
