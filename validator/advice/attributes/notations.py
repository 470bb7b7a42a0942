"""Recognizes the notations in which other programs write numbers, times and choices.

To support another notation, add a row to `NOTATIONS`, or for a date to `DATE_NOTATIONS`.
"""

import re
import unicodedata
from decimal import Decimal
from typing import NamedTuple

from foliavalidator.advice.attributes.date_notations import DATE_NOTATIONS
from foliavalidator.advice.attributes.notation import (
    ONLY,
    Match,
    Notation,
    Readings,
    no_reading,
    rewrite,
)
from foliavalidator.schemas.values import TIME, ValueType

NO_VALUE = ""  # the reading of a placeholder, whose attribute should be removed
MAX_VALUE_LENGTH = 100
MAX_DIGITS = 20  # in a row, because `decimal` computes with 28
_SECONDS_PER_DAY = 24 * 3600
_SYNONYMS = {
    "yes": ("true", "1", "y"),
    "no": ("false", "0", "n"),
    "auto": ("automatic", "automated", "machine", "system", "tool"),
    "manual": ("human", "hand", "manually", "person"),
}


class Recognized(NamedTuple):
    notation: Notation
    readings: Readings  # empty if the value cannot be converted


def recognize(value: str, value_type: ValueType) -> Recognized | None:
    """Return the first notation that the value is written in, with its valid readings."""
    if len(value) > MAX_VALUE_LENGTH or re.search(rf"\d{{{MAX_DIGITS}}}", value):
        return None
    for notation in (*NOTATIONS.get(value_type.name, ()), *_FOR_EVERY_TYPE):
        match = re.fullmatch(notation.pattern, value.strip(), re.IGNORECASE | re.ASCII)
        if match is None:
            continue
        readings = notation.read(match)
        valid = {
            name: _with_milliseconds(reading) if value_type is TIME else reading
            for name, reading in readings.items()
            if value_type.accepts(reading) or notation is _PLACEHOLDER
        }
        if valid or notation.read is no_reading:
            return Recognized(notation, valid)
    return None


def clock_time(seconds: Decimal) -> str:
    """Write a number of seconds as HH:MM:SS.MMM, with more decimals if it needs them."""
    all_minutes, seconds = divmod(seconds, 60)
    hours, minutes = divmod(int(all_minutes), 60)
    whole, _, decimals = _plain(seconds).partition(".")
    return f"{hours:02}:{minutes:02}:{int(whole):02}.{decimals.ljust(3, '0')}"


def _with_milliseconds(time: str) -> str:
    """FoLiApy reads the decimals as a number of milliseconds, so .5 has to be written .500."""
    return re.sub(r"\.\d\d?\Z", lambda decimals: decimals[0].ljust(4, "0"), time)


def seconds_in(hours: str | None, minutes: str | None, seconds: str | None) -> Decimal:
    return _number(hours) * 3600 + _number(minutes) * 60 + _number(seconds)


def _number(digits: str | None) -> Decimal:
    return Decimal((digits or "0").replace(",", "."))


def _plain(number: Decimal) -> str:
    """Write a number without an exponent, and without zeros at the end of its decimals."""
    return f"{number.normalize():f}"


def _percentage(match: Match) -> Readings:
    return {ONLY: _plain(_number(match[1]) / 100)}


def _fraction(match: Match) -> Readings:
    return {ONLY: _plain(round(_number(match[1]) / _number(match[2]), 6))}


def _two_fields(match: Match) -> Readings:
    first, second = match.groups()
    readings = {"minutes and seconds": clock_time(seconds_in(None, first, second))}
    if second.isdigit() and int(first) < 24:
        readings["hours and minutes"] = clock_time(seconds_in(first, second, None))
    return readings


def _without_unit(match: Match) -> Readings:
    number = _number(match[0])
    readings = {}
    is_whole = number == int(number)
    if number < _SECONDS_PER_DAY or not is_whole:
        readings["seconds"] = clock_time(number)
    if is_whole:
        readings["milliseconds"] = clock_time(number / 1000)
    return readings


def _with_units(match: Match) -> Readings:
    hours, minutes, seconds, milliseconds = match.groups()
    return {ONLY: clock_time(seconds_in(hours, minutes, seconds) + _number(milliseconds) / 1000)}


def _lower_case(match: Match) -> Readings:
    return {ONLY: match[0].lower()}


def _synonym(match: Match) -> Readings:
    return {word: word for word, others in _SYNONYMS.items() if match[0].lower() in others}


def _ascii_digits(match: Match) -> Readings:
    text = (
        match[0]
        .replace("\N{ARABIC DECIMAL SEPARATOR}", ".")
        .replace("\N{FULLWIDTH FULL STOP}", ".")
    )
    return {ONLY: "".join(str(unicodedata.decimal(char, char)) for char in text)}


_NUMBER = r"\d+(?:[.,]\d+)?"
_WITH_UNITS = (
    rf"(?=.*\d)(?:PT)?(?:({_NUMBER}) ?h ?)?(?:({_NUMBER}) ?m(?:in)? ?)?"
    rf"(?:({_NUMBER}) ?s(?:ec|econds?)? ?)?(?:({_NUMBER}) ?ms)?"
)

# Whether a number above 1 is a percentage depends on the other values: see `evidence`.
PERCENTAGE = Notation("as a percentage", f"({_NUMBER})", _percentage)
WITHOUT_UNIT = Notation("as a number of seconds or milliseconds", _NUMBER, _without_unit)
_PLACEHOLDER = Notation(
    "as a placeholder for a missing value",
    r"|none|null|nil|nan|<?n/?a>?|nat|undefined|unknown|[-_?]",
    rewrite(NO_VALUE),
)

# The keys are the names of the types in `schemas.values`. The first row that fits is taken.
# fmt: off
NOTATIONS: dict[str, tuple[Notation, ...]] = {
    "confidence": (
        Notation("with a decimal comma",
                 r"(\d*),(\d+(?:e-\d+)?)", rewrite(r"\1.\2"), is_safe=True),
        Notation("with a percent sign",
                 rf"({_NUMBER})[ \xa0\u202f]?(?:%|percent|pct)", _percentage, is_safe=True),
        Notation("with a rounding error", r"1\.0000\d+", rewrite("1")),
        PERCENTAGE,
        Notation("as a negative number, perhaps a logarithm", f"-{_NUMBER}", no_reading),
        Notation("as a fraction", r"(\d{1,9})/([1-9]\d*)", _fraction),
    ),
    "time": (
        Notation("with a comma, as in subtitle files",
                 r"(\d+:\d+:\d+),(\d+)", rewrite(r"\1.\2"), is_safe=True),
        Notation("with other separators",
                 r"(\d+)[:.](\d\d)[:.](\d\d)[:.,](\d{3})", rewrite(r"\1:\2:\3.\4"), is_safe=True),
        Notation("with dots in place of colons",
                 r"(\d+)\.(\d\d)\.(\d\d)", rewrite(r"\1:\2:\3.000")),
        Notation("with a number of video frames", r"\d+:\d\d:\d\d[:;]\d\d", no_reading),
        Notation("with two fields in place of three",
                 r"(\d+):([0-5]\d(?:[.,]\d+)?)", _two_fields, is_safe=True),
        Notation("with a mark that may separate thousands or decimals",
                 r"(?:.*[^\d:])?[1-9]\d{0,2}(?:,\d{3} ?[a-z]*|\.\d{3} ?ms)", no_reading),
        WITHOUT_UNIT,
        Notation("with units", _WITH_UNITS, _with_units, is_safe=True),
        Notation("with a number of days", r"0 days (.*)", rewrite(r"\1"), is_safe=True),
        Notation("as the time of a date", r"T?([\d:.]+)Z?", rewrite(r"\1")),
    ),
    "datetime": DATE_NOTATIONS,
    "offset": (
        Notation("with a separator of thousands",
                 r"([1-9]\d{0,2})[., \xa0'](\d{3})", rewrite(r"\1\2")),
        Notation("with decimals", r"(\d+)[.,]0+", rewrite(r"\1"), is_safe=True),
        Notation("as a range", r"[(\[]?(\d+) ?(?:[-:]|, ) ?\d+[)\]]?", rewrite(r"\1")),
    ),
    "space": (Notation("with a word that may mean no, or not known", "none", no_reading),),
}
_FOR_EVERY_TYPE = (
    _PLACEHOLDER,
    Notation("with spaces around it", r"(.+)", rewrite(r"\1"), is_safe=True),
    Notation("with capitals", r"[a-z]+", _lower_case, is_safe=True),
    Notation("with another word", r"\w+", _synonym),
    Notation("with other digits than 0 to 9", r".*[^\x00-\x7f].*", _ascii_digits, is_safe=True),
    Notation("as a program prints an object",
             r"""[\w.]*[(\['"]+([^,]+?),?[)\]'"]+""", rewrite(r"\1")),
)
# fmt: on
