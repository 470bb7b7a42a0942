"""Turns findings into diagnostics, by reading the source again to find their lines and columns."""

from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from foliavalidator.diagnostics import Diagnostic, Excerpt, FixOffer, Related, Severity
from foliavalidator.engine.collector import Judged
from foliavalidator.engine.findings import Place, Spot
from foliavalidator.options import Limits
from foliavalidator.reading.encoding import text_chunks
from foliavalidator.reading.errors import InputError
from foliavalidator.reading.lines import Point, find_points
from foliavalidator.reading.scanner import Extent, find_elements
from foliavalidator.reading.source import Source


class Location(NamedTuple):
    line: int = 1
    column: int = 1
    end_line: int = 1
    end_column: int = 1
    excerpt: Excerpt | None = None


def locate(places: Iterable[Place], source: Source, limits: Limits) -> list[Location]:
    """An element's location is that of its start tag. Its excerpt marks the attribute, if any."""
    places = list(places)
    if not places:
        return []
    whole = {place.element for place in places if place.spot is not Spot.TAG}
    extents = find_elements(text_chunks(source, limits), (p.element for p in places), whole)
    # An element is missing only if the file has changed since it was read.
    marks = [_mark(place, extents.get(place.element) or Extent(0, "")) for place in places]
    offsets = {offset for start, _, mark, _ in marks for offset in (start, mark)}
    points = find_points(text_chunks(source, limits), offsets)
    return [_location(points[start], tag, points[mark], size) for start, tag, mark, size in marks]


def _mark(place: Place, extent: Extent) -> tuple[int, str, int, int]:
    """The start, the tag that stands there, and the start and length of what to underline."""
    if place.spot is not Spot.TAG:
        start = extent.text_start if place.spot is Spot.TEXT else extent.tail_start
        if start >= 0:
            return start, "", start, 0
    elif place.attribute and (found := extent.attribute(place.attribute)):
        return extent.start, extent.tag, extent.start + found.start(1), found.end() - found.start(1)
    return extent.start, extent.tag, extent.start, len(extent.tag)


def _location(start: Point, tag: str, mark: Point, size: int) -> Location:
    covered = tag or start.after.partition("<")[0].rstrip(" \t") or start.after[:1]
    excerpt = mark.excerpt(size or len(covered))
    return Location(start.line, start.column, *start.advanced(covered), excerpt)


def to_diagnostics(found: list[Judged], source: Source, limits: Limits) -> list[Diagnostic]:
    places = []
    for judged in found:
        places.append(judged.finding.place)
        places += (place for place, _ in judged.finding.related)
    locations = iter(locate(places, source, limits))
    diagnostics = []
    for judged in found:
        finding, location = judged.finding, next(locations)
        related = tuple(
            Related(other.line, other.column, message, other.excerpt)
            for (_, message), other in zip(finding.related, locations, strict=False)
        )
        diagnostics.append(
            Diagnostic(
                judged.rule,
                judged.severity,
                finding.message,
                *location,
                related=related,
                help=finding.help,
                element_id=finding.place.anchor,
                comparison=finding.comparison,
                fix=finding.fix and FixOffer(finding.fix.description, finding.fix.safe),
                identity=judged.identity,
            )
        )
    diagnostics.sort(key=lambda diagnostic: (diagnostic.line, diagnostic.column))
    return diagnostics


def input_diagnostic(error: InputError, source: Source | None, limits: Limits) -> Diagnostic:
    location, related = Location(), []
    with suppress(InputError):  # a file that cannot be read has no lines to point at
        if source and error.element is not None:
            location = locate([Place(error.element)], source, limits)[0]
        elif source and error.offset is not None:
            others = [error.related] if error.related else []
            offsets = [error.offset, *(offset for offset, _ in others)]
            points = find_points(text_chunks(source, limits), offsets)
            at = points[error.offset]
            location = Location(at.line, at.column, at.line, at.column + 1, at.excerpt(1))
            for offset, message in others:
                at = points[offset]
                related.append(Related(at.line, at.column, message, at.excerpt(1)))
    return Diagnostic(
        error.rule, Severity.ERROR, error.message, *location, tuple(related), error.help
    )
