"""The attributes whose values have a form, said once for the schemas and for Python."""

import re
from collections.abc import Callable
from typing import NamedTuple

from foliavalidator.schemas.model import ElementType, Kind

XML_WHITESPACE = " \t\r\n"


class ValueType(NamedTuple):
    name: str
    expected: str  # in words, for messages
    base: str  # an XSD type
    pattern: str  # in the syntax that XSD and Python share
    bounds: tuple[int, int] | None = None
    also: Callable[[str], bool] | None = None  # what the base type checks beyond the pattern

    def accepts(self, value: str) -> bool:
        if self.base != "string":
            value = value.strip(XML_WHITESPACE)
        if not re.fullmatch(self.pattern, value):
            return False
        if self.bounds and not self.bounds[0] <= float(value) <= self.bounds[1]:
            return False
        return self.also is None or self.also(value)

    def accepts_all(self, values: list[str]) -> bool:
        """The same as `accepts` on each value, but faster."""
        distinct = set(values)
        if self.also or not all(map(re.compile(self.pattern).fullmatch, distinct)):
            return all(map(self.accepts, distinct))
        if self.bounds:
            numbers = list(map(float, distinct))
            return self.bounds[0] <= min(numbers) and max(numbers) <= self.bounds[1]
        return True


def _is_real_date(value: str) -> bool:
    year, month, day = map(int, value.lstrip("-").partition("T")[0].split("-"))
    is_leap = year % 4 == 0 and (year % 100 != 0 or year % 400 == 0)
    days = (31, 28 + is_leap, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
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
    also=_is_real_date,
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

_ANYWHERE = {
    "confidence": CONFIDENCE,
    "datetime": DATETIME,
    "begintime": TIME,
    "endtime": TIME,
    "offset": OFFSET,
    "space": SPACE,
    "annotatortype": ANNOTATOR_TYPE,
}
_ON_PROCESSOR = {"type": PROCESSOR_TYPE, "begindatetime": DATETIME, "enddatetime": DATETIME}
VALUE_TYPES = tuple(dict.fromkeys((*_ANYWHERE.values(), *_ON_PROCESSOR.values())))


def value_type(element: ElementType, attribute: str) -> ValueType | None:
    """The form of this attribute's value, or None where any string will do."""
    if element.name == "processor":
        return _ON_PROCESSOR.get(attribute)
    if element.kind is Kind.DECLARATION and attribute == "annotatortype":
        return None
    return _ANYWHERE.get(attribute) if attribute in element.attributes else None
