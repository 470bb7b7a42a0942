"""The notations in which other programs write a date with a time of day."""

from datetime import UTC, datetime

from foliavalidator.advice.attributes.notation import ONLY, Match, Notation, Readings, no_reading

# How the names of the months start in English, Dutch, German and French.
_MONTHS = (
    *("jan", "feb|fév", "mar|maa|mrt|mär", "apr|avr", "may|mei|mai", "jun|juin"),
    *("jul|juil", "aug|aoû", "sep", "oct|okt", "nov", "dec|dez|déc"),
)
# Most other names of time zones stand for more than one zone.
_ZONES = {"Z": "Z", "UTC": "Z", "GMT": "Z", "CET": "+01:00", "CEST": "+02:00"}

_YEAR = r"(?P<year>\d{4})"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_MONTH_NAME = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*\.?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"

_ISO_DATE = rf"{_YEAR}-(?P<month>\d\d)-(?P<day>\d\d)"
_REVERSED_DATE = rf"{_YEAR}[-/.](?P<day>\d\d?)[-/.](?P<month>\d\d?)"
_YEAR_FIRST_DATE = rf"{_YEAR}[-/.:](?P<month>\d\d?)[-/.:](?P<day>\d\d?)"
_COMPACT_DATE = r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)"
_DAY_AND_MONTH = r"(?P<first>\d\d?)[-/.] ?(?P<other>\d\d?)[-/.] ?"

_CLOCK = (
    r"(?P<hour>\d\d?)(?P<separator>[:.h-]?)(?P<minute>\d\d)"
    r"(?:(?P=separator)(?P<second>\d\d)(?:[.,](?P<decimals>\d+))?)?"
    r"(?: ?(?P<half>[ap])\.?m\.?)?"
    rf" ?(?:(?P<zone>{'|'.join(_ZONES)})|(?P<zone_hours>[+-]\d\d):?(?P<zone_minutes>\d\d)?)?"
)
_MAYBE_CLOCK = rf"(?:(?:[T_-]|,? +){_CLOCK})?"
_NO_SECONDS_FOLLOW = r"(?=\d+:\d+(?![:\d]))"


def _timestamp(match: Match, month: str, day: str) -> str:
    """Write the match's year and time with this month and day. Without a time, it is midnight."""
    fields = match.groupdict(default="")
    time = "00:00:00"
    if fields.get("hour"):
        time = _time_of_day(fields)
    return f"{fields['year']}-{int(month):02}-{int(day):02}T{time}"


def _time_of_day(fields: dict[str, str]) -> str:
    hour = int(fields["hour"])
    if fields["half"] and hour <= 12:
        hour %= 12
        if fields["half"].lower() == "p":
            hour += 12
    time = f"{hour:02}:{fields['minute']}:{fields['second'] or '00'}"
    if fields["decimals"]:
        time += f".{fields['decimals']}"
    if fields["zone"]:
        time += _ZONES[fields["zone"].upper()]
    elif fields["zone_hours"]:
        time += f"{fields['zone_hours']}:{fields['zone_minutes'] or '00'}"
    return time


def _is_unclear(match: Match) -> bool:
    """Return whether the time contradicts itself, or may be a stretch such as 09:00-10:30."""
    fields = match.groupdict(default="")
    if not fields.get("hour"):
        return False
    hour = int(fields["hour"])
    if fields["half"].lower() == "a" and hour > 12:
        return True
    may_end_later = fields["zone_hours"].startswith("-") and -int(fields["zone_hours"]) >= hour % 12
    return not fields["second"] and (may_end_later or fields["separator"] == "-")


def _date(match: Match) -> Readings:
    if _is_unclear(match):
        return {}
    month = match["month"]
    for number, names in enumerate(_MONTHS, start=1):
        if month.lower() in names.split("|"):
            month = str(number)
    return {ONLY: _timestamp(match, month, match["day"])}


def _local_date(match: Match) -> Readings:
    if _is_unclear(match):
        return {}
    return {
        "day first": _timestamp(match, month=match["other"], day=match["first"]),
        "month first": _timestamp(match, month=match["first"], day=match["other"]),
    }


def _unix_time(match: Match) -> Readings:
    moment = datetime.fromtimestamp(int(match[1]), UTC)
    decimals = f".{match[2]}" if match[2] else ""
    return {ONLY: f"{moment:%Y-%m-%dT%H:%M:%S}{decimals}Z"}


# Dates in this order are valid by accident up to the twelfth of each month: see `evidence`.
DAY_BEFORE_MONTH = Notation("with the day before the month", _REVERSED_DATE + _MAYBE_CLOCK, _date)
_MONTH_IN_WORDS = "with the name of the month"

DATE_NOTATIONS = (
    Notation("without a time of day", _ISO_DATE, _date),
    Notation("with a space in place of the T", f"{_ISO_DATE} {_CLOCK}", _date, is_safe=True),
    Notation("without seconds", f"{_ISO_DATE}T{_NO_SECONDS_FOLLOW}{_CLOCK}", _date, is_safe=True),
    Notation("with another form of the time or zone", f"{_ISO_DATE}T{_CLOCK}", _date, is_safe=True),
    Notation("with other separators", _YEAR_FIRST_DATE + _MAYBE_CLOCK, _date),
    DAY_BEFORE_MONTH,
    Notation("without separators", f"{_COMPACT_DATE}(?:[T _]?{_CLOCK})?", _date),
    Notation("with the day or the month first", _DAY_AND_MONTH + _YEAR + _MAYBE_CLOCK, _local_date),
    Notation("with a year of two digits", rf"{_DAY_AND_MONTH}\d\d{_MAYBE_CLOCK}", no_reading),
    Notation(_MONTH_IN_WORDS, f"{_WEEKDAY}{_DAY}[ -]{_MONTH_NAME}[ -]{_YEAR}{_MAYBE_CLOCK}", _date),
    Notation(_MONTH_IN_WORDS, f"{_WEEKDAY}{_MONTH_NAME} {_DAY},? {_YEAR}{_MAYBE_CLOCK}", _date),
    Notation(_MONTH_IN_WORDS, f"{_WEEKDAY}{_MONTH_NAME} +{_DAY} {_CLOCK} {_YEAR}", _date),
    Notation("as Unix time", r"(1\d{9})(?:\.?(\d{3}|(?<=\.)\d+))?", _unix_time),
)
