"""Steps through the selected faults, and describes the one that is shown."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from foliavalidator.diagnostics import Diagnostic, Related
from foliavalidator.options import MEGABYTE, Limits
from foliavalidator.page.fault import FaultView, fault_view
from foliavalidator.page.sentence_source import DocumentText
from foliavalidator.web.documents import CheckedFile, Content, GivenPaths, identity_of
from foliavalidator.web.errors import Refused
from foliavalidator.web.overview import Overview, Selection
from foliavalidator.web.review import Review

LINES_AROUND = 6
MAX_CHARACTERS = 200 * MEGABYTE  # A fault further into a document is shown by its line alone.
TEXTS_CACHED = 6  # for two faults, each with evidence in two other documents


class Cursor(NamedTuple):
    selection: Selection
    position: int  # among the selected faults, counted from 0


@dataclass(frozen=True)
class Stop:
    """The fault that a cursor is at."""

    document_number: int
    document: CheckedFile
    index: int  # in the list of all faults of the document


def fault_at(overview: Overview, cursor: Cursor) -> tuple[Stop | None, int]:
    """Return the fault at a cursor, or None past the last, and the number of selected faults."""
    stop = None
    count = 0
    for step in overview.steps(cursor.selection):
        if count <= cursor.position < count + len(step.indexes):
            document = overview.documents[step.document_number]
            stop = Stop(step.document_number, document, step.indexes[cursor.position - count])
        count += len(step.indexes)
    return stop, count


def next_unseen(before: Overview, after: Overview, cursor: Cursor, stop: Stop) -> Cursor:
    """Return where to go on after a decision: at the first fault that the user has not passed.

    One repair can remove several faults, also earlier ones, so the old position will not do.
    """
    passed: Counter[object] = Counter()
    for step in before.steps(cursor.selection):
        if step.document_number == stop.document_number:
            earlier = (index for index in step.indexes if index < stop.index)
            passed.update(identity_of(fault) for fault in stop.document.faults.at(earlier))

    position = 0
    for step in after.steps(cursor.selection):
        if step.document_number < stop.document_number:
            position += len(step.indexes)
        elif step.document_number == stop.document_number:
            for fault in after.documents[step.document_number].faults.at(step.indexes):
                if passed[identity_of(fault)] <= 0:
                    break
                passed[identity_of(fault)] -= 1
                position += 1
    return cursor._replace(position=position)


def describe(
    review: Review, document: CheckedFile, fault: Diagnostic, limits: Limits
) -> tuple[FaultView, str | None]:
    """Return the view of a fault, and the reason if its document could not be read for that."""
    given = review.setup.given

    def other_document(name: str) -> DocumentText | None:
        with suppress(Refused):
            if other := review.named(name):
                return _text_of(other.content, given, limits)
        return None

    def as_it_is_now(place: Related) -> Related:
        if other := review.named(place.path or ""):
            for shift in other.shifts:
                place = shift.moved_place(place)
        return place

    fault = replace(fault, related=tuple(as_it_is_now(place) for place in fault.related))
    try:
        text = _text_of(document.content, given, limits)
    except Refused as refusal:
        return fault_view(fault, None, LINES_AROUND), refusal.message
    return fault_view(fault, text, LINES_AROUND, other_document), None


@lru_cache(maxsize=TEXTS_CACHED)
def _text_of(content: Content, given: GivenPaths, limits: Limits) -> DocumentText:
    return DocumentText.read(content.source(given), limits, MAX_CHARACTERS)
