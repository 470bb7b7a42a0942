"""Steps through the selected faults, and describes the one that is shown."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import takewhile
from typing import NamedTuple

from foliavalidator.diagnostics import Diagnostic
from foliavalidator.options import MEGABYTE, Limits
from foliavalidator.page.fault import FaultView, fault_view
from foliavalidator.page.sentence import sentence_at
from foliavalidator.page.sentence_model import Sentence
from foliavalidator.page.sentence_source import DocumentText
from foliavalidator.web.documents import CheckedFile, Content, GivenPaths
from foliavalidator.web.errors import Refused
from foliavalidator.web.following import with_related_moved
from foliavalidator.web.overview import Overview, Selection
from foliavalidator.web.review import Review

LINES_AROUND = 3
SENTENCES_PER_PAGE = 10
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

    @cached_property
    def fault(self) -> Diagnostic:
        return self.document.faults[self.index]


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


def next_unseen(
    before: Overview, after: Overview, cursor: Cursor, stop: Stop, skipped: set[int]
) -> Cursor:
    """Return where to go on after a decision: at the first fault that the user has not passed.

    One repair can remove several faults, also earlier ones, so the old position will not do.
    """
    own = cursor.selection._replace(document=stop.document_number)
    earlier = (index for step in before.steps(own) for index in step.indexes if index < stop.index)
    passed = {stop.document.tokens[index] for index in (*earlier, *skipped)}
    position = 0
    for step in after.steps(cursor.selection):
        if step.document_number < stop.document_number:
            position += len(step.indexes)
        elif step.document_number == stop.document_number:
            tokens = after.documents[step.document_number].tokens
            position += len(list(takewhile(passed.__contains__, (tokens[n] for n in step.indexes))))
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

    others = filter(None, (review.named(place.path) for place in fault.related if place.path))
    fault = with_related_moved(fault, {other.name: other.shifts for other in others})
    try:
        text = _text_of(document.content, given, limits)
    except Refused as refusal:
        return fault_view(fault, None, LINES_AROUND), refusal.message
    return fault_view(fault, text, LINES_AROUND, other_document), None


def sentences(
    review: Review, document: CheckedFile, first: int, limits: Limits
) -> tuple[list[Sentence], int | None]:
    """Return some sentences of a document, and the number of the next one if there is any."""
    text = _text_of(document.content, review.setup.given, limits)
    starts = text.sentence_starts
    found: list[Sentence] = []
    while first < len(starts) and len(found) < SENTENCES_PER_PAGE:
        found += filter(None, [sentence_at(text, starts[first], {})])
        first += 1
    return found, first if first < len(starts) else None


@lru_cache(maxsize=TEXTS_CACHED)
def _text_of(content: Content, given: GivenPaths, limits: Limits) -> DocumentText:
    return DocumentText.read(content.source(given), limits, MAX_CHARACTERS)
