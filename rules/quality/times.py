"""Times that contradict each other."""

import re
from collections.abc import Iterator

from foliavalidator import Document, Element, Finding, name_of, quote, rule

TIME = r"([0-9]{2}):([0-5][0-9]):([0-5][0-9](?:\.[0-9]+)?)"


@rule(
    "ends-before-it-begins",
    on="@enddatetime",
    severity="warning",
    spec="event_annotation",
    whole=False,
    by_default=False,
)
def ends_before_it_begins(elements: list[Element], document: Document) -> Iterator[Finding]:
    """The enddatetime of an event, time segment or processor lies before its begindatetime.

    This takes a hand, since either time may be the wrong one.

    Bad:
        <event begindatetime="2021-07-18T10:00:00" enddatetime="2021-06-18T11:00:00"/>
    Good:
        <event begindatetime="2021-07-18T10:00:00" enddatetime="2021-07-18T11:00:00"/>
    """
    from datetime import datetime

    for element in elements:
        begin = element.get("begindatetime", "")
        end = element.get("enddatetime", "")
        if "T" in begin and "T" not in end:  # an end without a time may be late on that day
            begin = begin.partition("T")[0]
        try:
            is_reversed = datetime.fromisoformat(end) < datetime.fromisoformat(begin)
        except (ValueError, TypeError):  # no dates, or only one of them has a time zone
            continue
        if is_reversed and document.is_authoritative(element):
            message = f"<{name_of(element)}> ends at {quote(end)}, but begins at {quote(begin)}"
            yield document.finding(element, message, "correct one of them", attribute="enddatetime")


@rule(
    "time-outside-parent",
    on="@begintime",
    severity="warning",
    spec="speech",
    whole=False,
    by_default=False,
)
def time_outside_parent(elements: list[Element], document: Document) -> Iterator[Finding]:
    """An element is spoken before or after the element that it is part of.

    This takes a hand, since either time may be the wrong one.

    Bad:
        <s begintime="00:00:00.000" endtime="00:00:01.000">
          <w begintime="00:00:05.000" endtime="00:00:06.000"><t>Yes</t></w></s>
    Good:
        <s begintime="00:00:05.000" endtime="00:00:07.000">
          <w begintime="00:00:05.000" endtime="00:00:06.000"><t>Yes</t></w></s>
    """
    for element in elements:
        parent = _timed_parent(element)
        if parent is None:
            continue
        begin = _seconds(element, "begintime")
        end = _seconds(element, "endtime")
        start = _seconds(parent, "begintime")
        stop = _seconds(parent, "endtime")
        if begin is None or _is_before(end, begin) or _is_before(stop, start):
            continue  # `implausible-time` reports that
        is_early = _is_before(begin, start)
        if (is_early or _is_before(stop, end or begin)) and document.is_authoritative(element):
            edge = "begintime" if is_early else "endtime"
            how = "begins before" if is_early else "goes on after"
            yield document.finding(
                element,
                f"<{name_of(element)}> {how} the <{name_of(parent)}> that it is in, "
                f"whose {edge} is {quote(parent.get(edge, ''))}",
                "correct the times of one of them",
                attribute=edge if element.get(edge) else "begintime",
                related=[(parent, "it is part of this")],
                group=f"{document.place(parent).anchor} {edge} {parent.get(edge)}",
            ).once()


def _timed_parent(element: Element) -> Element | None:
    """Return the nearest ancestor with a time, or None if that is about another recording."""
    recording = element.get("src")
    for ancestor in element.iterancestors():
        if ancestor.get("begintime") or ancestor.get("endtime"):
            sources = (each.get("src") for each in (ancestor, *ancestor.iterancestors()))
            is_same = recording is None or recording == next(filter(None, sources), None)
            return ancestor if is_same else None
        recording = recording or ancestor.get("src")
    return None


def _seconds(element: Element, attribute: str) -> float | None:
    """Return the time in that attribute, or None if it is missing or malformed."""
    match = re.fullmatch(TIME, element.get(attribute, ""))
    if match is None:
        return None
    hours, minutes, seconds = match.groups()
    return int(hours) * 3600 + int(minutes) * 60 + float(seconds)


def _is_before(one: float | None, other: float | None) -> bool:
    return one is not None and other is not None and one < other
