"""Turns findings into diagnostics, by reading the source again to find lines and columns."""

import re
from collections import Counter
from collections.abc import Collection, Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from operator import attrgetter
from typing import TYPE_CHECKING, NamedTuple

from foliavalidator.diagnostics import Diagnostic, Excerpt, Fingerprint, FixOffer, Related, Severity
from foliavalidator.engine.collector import RuleFinding
from foliavalidator.engine.grouping import group_findings, merged_finding, topic_of
from foliavalidator.engine.offers import offers_of
from foliavalidator.findings import Finding, Place, Spot
from foliavalidator.inputs.encoding import text_chunks
from foliavalidator.inputs.errors import InputError
from foliavalidator.inputs.source import Source
from foliavalidator.options import Limits
from foliavalidator.parsing.lines import AFTER, Point, find_points
from foliavalidator.parsing.scanner import Extent, find_elements

if TYPE_CHECKING:
    from foliavalidator.parsing.recovery.mended import Mended

LONGEST_STRETCH = 1_000  # characters
MAX_RELATED_IF_FOLDED = 10  # A report that folds repeats only counts the other related places.


class Location(NamedTuple):
    line: int
    column: int
    end_line: int
    end_column: int
    excerpt: Excerpt | None = None


START_OF_FILE = Location(1, 1, 1, 1)
NOWHERE = Location(0, 0, 0, 0)


class _Target(NamedTuple):
    """A piece of the decoded source, and the part of it that an excerpt underlines."""

    start: int
    text: str = ""  # usually a start tag; "" stands for the characters up to the next tag
    underline_start: int = 0  # within the text
    underline_length: int = 0


def diagnostics_of(
    findings: Sequence[RuleFinding],
    source: Source,
    limits: Limits,
    mended: "Mended | None" = None,
    *,
    grouped: bool = True,
    most_located: int | None = None,
    only_counted: Collection[Hashable] = (),
) -> list[Diagnostic]:
    """Return the diagnostics in the order of their lines.

    Without `grouped` there is one for each finding, in the order given. The last two
    arguments are described at `Options`.
    """
    groups = group_findings(findings) if grouped else [[each] for each in findings]
    unplaced: list[Diagnostic] = []
    if most_located is not None:
        groups, unplaced = _split_off_counted(groups, most_located, only_counted)
    merged = [merged_finding(group) for group in groups]
    if most_located is not None:
        groups = [group[:1] for group in groups]  # Only a baseline needs the marks of the others.
    # Many findings have the same related places, so each is located only once.
    all_related = {finding.related for finding in merged}
    most_related = None if most_located is None else MAX_RELATED_IF_FOLDED
    related_places = list({place for each in all_related for place, _ in each[:most_related]})
    own_places = [finding.place for finding in merged]
    locations = locate(own_places + related_places, source, limits, mended)
    location_of = dict(zip(related_places, locations[len(own_places) :], strict=True))
    located_related = {
        related: tuple(_related(location_of.get(place, NOWHERE), why) for place, why in related)
        for related in all_related
    }
    diagnostics = [
        _diagnostic(group, finding, location, located_related[finding.related])
        for group, finding, location in zip(groups, merged, locations, strict=False)
    ]
    if grouped:
        diagnostics.sort(key=attrgetter("line", "column"))
    return diagnostics + unplaced


def unplaced_diagnostic(finding: RuleFinding) -> Diagnostic:
    """Return the diagnostic of one finding without reading the file. It stands at line 1."""
    return _diagnostic([finding], merged_finding([finding]), START_OF_FILE, ())


def input_diagnostic(
    error: InputError, source: Source | None, limits: Limits, mended: "Mended | None" = None
) -> Diagnostic:
    """Return the diagnostic for an error that kept a file from being checked."""
    location = START_OF_FILE
    related = []
    with suppress(InputError):  # A file that cannot be read has no lines to point at.
        if source and error.element is not None:
            (location,) = locate([Place(error.element)], source, limits, mended)
        elif source and error.offset is not None:
            location = _locate_character(error.offset, source, limits)
            if error.related:
                offset, message = error.related
                related.append(_related(_locate_character(offset, source, limits), message))
    without_numbers = re.sub(r"[0-9]+", "N", error.message)
    return Diagnostic(
        error.rule,
        Severity.ERROR,
        error.message,
        *location,
        tuple(related),
        error.help,
        marks=(Fingerprint("", without_numbers, "", ("",)),),
    )


def _split_off_counted(
    groups: list[list[RuleFinding]], most_located: int, only_counted: Collection[Hashable]
) -> tuple[list[list[RuleFinding]], list[Diagnostic]]:
    """Return the groups to locate, and for each other group a diagnostic that has no place."""
    to_locate = []
    seen: Counter[Hashable] = Counter()
    alike: dict[Hashable, list[Diagnostic]] = {}  # Each list repeats one object.
    for group in groups:
        rule, severity, first = group[0]
        topic = topic_of(rule, first)
        cause = (rule, severity, topic)
        if first.message and seen[cause] < most_located and cause not in only_counted:
            seen[cause] += 1
            to_locate.append(group)
            continue
        finding = merged_finding(group)
        fix = finding.fix
        offers = offers_of(rule, finding)
        unfixed = _places_without_fix(group)
        key = (cause, finding.uses, fix and (fix.safe, fix.waits), offers, unfixed)
        if repeats := alike.get(key):
            repeats.append(repeats[0])
        else:
            bare = Finding(Place(0), topic, fix=fix, uses=finding.uses, topic=topic)
            diagnostic = _diagnostic([RuleFinding(rule, severity, bare)], bare, NOWHERE, ())
            alike[key] = [replace(diagnostic, choices=offers, places_without_fix=unfixed)]
    return to_locate, [each for repeats in alike.values() for each in repeats]


def _diagnostic(
    group: list[RuleFinding], merged: Finding, location: Location, related: tuple[Related, ...]
) -> Diagnostic:
    rule, severity, first = group[0]
    fix = merged.fix
    marks = []
    for each in group:
        marks += each.finding.marks
    # This runs for every fault, and keywords would make it take half as long again.
    return Diagnostic(
        rule,
        severity,
        merged.message,
        *location,
        related,
        merged.help,
        merged.place.anchor,
        merged.comparison,
        FixOffer(fix.description, fix.safe) if fix else None,
        marks[0].identities[0],
        topic_of(rule, first),
        max(1, merged.uses),
        tuple(marks),
        fix is not None and fix.waits,
        offers_of(rule, merged),
        merged.contrast,
        _places_without_fix(group),
    )


def _places_without_fix(group: list[RuleFinding]) -> int:
    if len(group) == 1 or not any(each.finding.fix for each in group):
        return 0
    return sum(each.finding.uses for each in group if not each.finding.fix)


def _related(location: Location, message: str, path: str | None = None) -> Related:
    return Related(location.line, location.column, message, location.excerpt, path)


def locate(
    places: Sequence[Place], source: Source, limits: Limits, mended: "Mended | None" = None
) -> list[Location]:
    """An element's location is that of its start tag. The excerpt marks the attribute, if any."""
    if not places:
        return []
    extents = _extents_of([place for place in places if not place.stretch], source, limits, mended)
    stretches = _stretches_of(places, source, limits, mended)
    missing = Extent(0, "")  # An element is missing only if the file has changed meanwhile.
    targets = [
        stretches[place.stretch]
        if place.stretch
        else _target_in(extents.get(place.element, missing), place)
        for place in places
    ]
    offsets = {target.start for target in targets}
    offsets.update(t.start + t.underline_start for t in targets if not _fits_one_excerpt(t))
    points = find_points(text_chunks(source, limits), offsets)
    return [_location(target, points) for target in targets]


def _extents_of(
    places: list[Place], source: Source, limits: Limits, mended: "Mended | None"
) -> dict[int, Extent]:
    if not places:
        return {}
    positions = [place.element for place in places]
    with_content = {place.element for place in places if place.spot is not Spot.TAG}
    chunks = text_chunks(mended.source if mended else source, limits)
    extents = find_elements(chunks, positions, with_content)
    if mended:
        return {position: mended.as_written(extent) for position, extent in extents.items()}
    return extents


def _stretches_of(
    places: Sequence[Place], source: Source, limits: Limits, mended: "Mended | None"
) -> dict[tuple[int, int], _Target]:
    stretches = {place.stretch for place in places if place.stretch}
    needs_text = not mended and any(start < end for start, end in stretches)
    text = "".join(text_chunks(source, limits)) if needs_text else ""
    targets = {}
    for start, end in stretches:
        if mended:
            written = mended.written_text(start, end)
        else:
            written = text[start : min(end, start + LONGEST_STRETCH)]
        targets[start, end] = _Target(start, written, 0, len(written))
    return targets


def _target_in(extent: Extent, place: Place) -> _Target:
    if place.spot is not Spot.TAG:
        start = extent.text_start if place.spot is Spot.TEXT else extent.tail_start
        if start >= 0:
            return _Target(start)
    elif place.attribute and (match := extent.attribute(place.attribute)):
        name_start = match.start(1)
        return _Target(extent.start, extent.tag, name_start, match.end() - name_start)
    return _Target(extent.start, extent.tag, 0, len(extent.tag))


def _fits_one_excerpt(target: _Target) -> bool:
    """Return whether the excerpt at the target's start reaches to the end of the underline."""
    is_one_line = "\n" not in target.text and "\r" not in target.text
    return is_one_line and target.underline_start + target.underline_length < AFTER


def _location(target: _Target, points: dict[int, Point]) -> Location:
    start, text, underline_start, length = target
    point = points[start]
    if text and _fits_one_excerpt(target):
        if length == len(text) and text.endswith(">") and not text.endswith("/>"):
            # In <t>word</t>, the word is underlined too.
            length += len(point.after[length:].partition("<")[0].rstrip())
        underline_start += len(point.before)
        line = point.before + point.after
        excerpt = Excerpt(point.line, line, underline_start, underline_start + length)
        return Location(point.line, point.column, point.line, point.column + len(text), excerpt)
    covered = text or point.after.partition("<")[0].rstrip(" \t") or point.after[:1]
    excerpt = points[start + underline_start].excerpt(length or len(covered))
    return Location(point.line, point.column, *point.advanced(covered), excerpt)


def _locate_character(offset: int, source: Source, limits: Limits) -> Location:
    point = find_points(text_chunks(source, limits), [offset])[offset]
    return Location(point.line, point.column, point.line, point.column + 1, point.excerpt(1))
