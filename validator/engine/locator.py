"""Turns findings into diagnostics, by reading the source again to find their lines and columns."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from operator import attrgetter
from typing import TYPE_CHECKING, TypeAlias

from foliavalidator.diagnostics import Diagnostic, Excerpt, FixOffer, Mark, Related, Severity
from foliavalidator.engine.collector import Judged
from foliavalidator.engine.grouping import grouped
from foliavalidator.findings import Place, Spot
from foliavalidator.options import Limits
from foliavalidator.reading.encoding import text_chunks
from foliavalidator.reading.errors import InputError
from foliavalidator.reading.lines import AFTER, Point, find_points
from foliavalidator.reading.scanner import Extent, find_elements
from foliavalidator.reading.source import Source

if TYPE_CHECKING:
    from foliavalidator.recovery.mended import Mended

# The line and column of the start and of the end. A plain tuple, because there can be millions.
Location: TypeAlias = tuple[int, int, int, int, Excerpt | None]


def locate(
    places: Sequence[Place], source: Source, limits: Limits, mended: "Mended | None" = None
) -> list[Location]:
    """An element's location is that of its start tag. Its excerpt marks the attribute, if any."""
    if not places:
        return []
    whole = {place.element for place in places if place.spot is not Spot.TAG}
    wanted = (place.element for place in places if place.stretch is None)
    extents = find_elements(text_chunks(mended.source if mended else source, limits), wanted, whole)
    if mended:
        extents = {index: mended.as_written(extent) for index, extent in extents.items()}
    # An element is missing only if the file has changed since it was read.
    marks = [
        (mended.mark(*place.stretch) if mended else (place.stretch[0], "", 0, 0))
        if place.stretch
        else _mark(place, extents.get(place.element) or Extent(0, ""))
        for place in places
    ]
    offsets = {start for start, _, _, _ in marks}
    offsets.update(start + at for start, tag, at, size in marks if not _is_near(tag, at + size))
    points = find_points(text_chunks(source, limits), offsets)
    return [_location(points, *mark) for mark in marks]


def _mark(place: Place, extent: Extent) -> tuple[int, str, int, int]:
    """The start, the tag that stands there, and the stretch of it to underline."""
    if place.spot is not Spot.TAG:
        start = extent.text_start if place.spot is Spot.TEXT else extent.tail_start
        if start >= 0:
            return start, "", 0, 0
    elif place.attribute and (found := extent.attribute(place.attribute)):
        at = found.start(1)
        return extent.start, extent.tag, at, found.end() - at
    return extent.start, extent.tag, 0, len(extent.tag)


def _is_near(tag: str, end: int) -> bool:
    """Whether the excerpt of the tag's start reaches this far, which saves finding another."""
    return end < AFTER and "\n" not in tag and "\r" not in tag


def _location(points: dict[int, Point], start: int, tag: str, at: int, size: int) -> Location:
    line, column, before, after = point = points[start]
    if tag and _is_near(tag, at + size):
        if (
            size == len(tag) and tag.endswith(">") and not tag.endswith("/>")
        ):  # in <t>word</t>, the word is marked too
            size += len(after[size:].partition("<")[0].rstrip())
        at += len(before)
        excerpt = Excerpt(line, before + after, at, at + size)
        return line, column, line, column + len(tag), excerpt
    covered = tag or after.partition("<")[0].rstrip(" \t") or after[:1]
    excerpt = points[start + at].excerpt(size or len(covered))
    return line, column, *point.advanced(covered), excerpt


def to_diagnostics(
    found: list[Judged], source: Source, limits: Limits, mended: "Mended | None" = None
) -> list[Diagnostic]:
    groups = grouped(found)
    findings = [group.judged.finding for group in groups]
    # Many findings share their related places and their kind of fix.
    related = {finding.related for finding in findings}
    others = list({at for each in related for at, _ in each})
    own = locate([finding.place for finding in findings] + others, source, limits, mended)
    locations = dict(zip(others, own[len(groups) :], strict=True))
    located = {
        each: tuple(Related(*locations[at][:2], why, locations[at][4]) for at, why in each)
        for each in related
    }
    offer = cache(FixOffer)
    diagnostics = [
        Diagnostic(
            rule,
            severity,
            finding.message,
            *location,
            located[finding.related],
            finding.help,
            finding.place.anchor,
            finding.comparison,
            finding.fix and offer(finding.fix.description, finding.fix.safe),
            finding.identity,
            cause,
            max(1, finding.uses),
            marks,
            bool(finding.fix and finding.fix.waits),
        )
        for ((rule, severity, finding), cause, marks), location in zip(groups, own, strict=False)
    ]
    diagnostics.sort(key=attrgetter("line", "column"))
    return diagnostics


def input_diagnostic(
    error: InputError, source: Source | None, limits: Limits, mended: "Mended | None" = None
) -> Diagnostic:
    location: Location = (1, 1, 1, 1, None)
    related = []
    with suppress(InputError):  # a file that cannot be read has no lines to point at
        if source and error.element is not None:
            location = locate([Place(error.element)], source, limits, mended)[0]
        elif source and error.offset is not None:
            others = [error.related] if error.related else []
            offsets = [error.offset, *(offset for offset, _ in others)]
            points = find_points(text_chunks(source, limits), offsets)
            at = points[error.offset]
            location = (at.line, at.column, at.line, at.column + 1, at.excerpt(1))
            for offset, message in others:
                at = points[offset]
                related.append(Related(at.line, at.column, message, at.excerpt(1)))
    return Diagnostic(
        error.rule,
        Severity.ERROR,
        error.message,
        *location,
        tuple(related),
        error.help,
        marks=(Mark("", re.sub(r"[0-9]+", "N", error.message), "", ("",)),),
    )
