"""Describes one fault for the HTML report and the review page. `fault.js` draws it."""

import re
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, field
from typing import Any

from foliavalidator.diagnostics import Diagnostic, Excerpt, Related, Severity
from foliavalidator.page.sentence import Attribute, sentence_at
from foliavalidator.page.sentence_model import Mark, Sentence
from foliavalidator.page.sentence_runs import (
    ELLIPSIS,
    Alignment,
    Line,
    Stretch,
    aligned,
    excerpt_line,
    xml_lines,
)
from foliavalidator.page.sentence_source import DocumentText
from foliavalidator.parsing.lenient_syntax import LENIENT_TAG
from foliavalidator.wording import visible

MAX_RELATED = 4
MAX_RELATED_SENTENCES = 2
LONGEST_TAG = 5_000
_CUT_WORD = re.compile(r"\A\.\.\.\S*(?= )|(?<= )\S*\.\.\.\Z")
_ATTRIBUTE_START = re.compile(r"([\w:.-]+)\s*=")


@dataclass
class PlaceView:
    """A place in a document. Without a sentence, the XML is all that there is to show."""

    message: str
    line: int
    column: int
    path: str | None = None  # only for a place in another document
    xml: list[Line] = field(default_factory=list)
    sentence: Sentence | None = None
    is_in_sentence: bool = False  # It is a related place in the sentence of the fault.


@dataclass
class FaultView:
    rule: str
    severity: Severity
    cause: str
    help: str
    element_id: str
    place: PlaceView
    related: list[PlaceView]
    alignment: Alignment | None
    fix: str | None
    is_fix_safe: bool


def fault_view(
    diagnostic: Diagnostic,
    document: DocumentText | None,
    lines_around: int,
    other_document: Callable[[str], DocumentText | None] = lambda path: None,
) -> FaultView:
    """Describe a fault. Without the document, only what the diagnostic itself has is shown.

    `other_document` returns the text of a document that a related place is in, if it can.
    """
    related = diagnostic.related[:MAX_RELATED]
    own_place = Related(diagnostic.line, diagnostic.column, diagnostic.message, diagnostic.excerpt)
    in_same_document = [each for each in diagnostic.related if each.path is None]
    is_beside = bool(diagnostic.contrast and diagnostic.contrast.is_beside_place)
    place = _place_view(own_place, document, Mark.FAULT, lines_around, in_same_document, is_beside)
    related_views = []
    for number, other in enumerate(related):
        if document and place.sentence and _are_in_one_sentence(document, own_place, other):
            view = _place_view(other, None, Mark.RELATED)
            view.is_in_sentence = True
        elif number < MAX_RELATED_SENTENCES:
            text = other_document(other.path) if other.path else document
            view = _place_view(other, text, Mark.RELATED)
        else:
            view = _place_view(other, None, Mark.RELATED)
        related_views.append(view)
    return FaultView(
        rule=diagnostic.rule,
        severity=diagnostic.severity,
        cause=visible(diagnostic.cause or diagnostic.message),
        help=visible(diagnostic.help or ""),
        element_id=visible(diagnostic.element_id or ""),
        place=place,
        related=related_views,
        alignment=_alignment(diagnostic),
        fix=visible(diagnostic.fix.description) if diagnostic.fix else None,
        is_fix_safe=bool(diagnostic.fix and diagnostic.fix.safe),
    )


def _alignment(diagnostic: Diagnostic) -> Alignment | None:
    comparison = diagnostic.comparison
    if comparison is None:
        return None
    labels = (comparison.first_label, comparison.second_label)
    if diagnostic.contrast:
        return aligned(labels, diagnostic.contrast[:2])
    # These may be cut off within a word, which is no difference between them.
    texts = (comparison.first, comparison.second)
    return aligned(labels, [_CUT_WORD.sub(ELLIPSIS, text) for text in texts])


def _are_in_one_sentence(document: DocumentText, place: Related, other: Related) -> bool:
    passage = document.sentence_at(document.offset_of(place.line, place.column) or 0)
    if passage is None or other.path:
        return False
    return passage.element_at(document.offset_of(other.line, other.column) or 0) is not None


def _place_view(
    place: Related,
    document: DocumentText | None,
    mark: Mark,
    lines_around: int = 0,
    related: Iterable[Related] = (),
    is_beside: bool = False,
) -> PlaceView:
    """With `is_beside`, the word at the place is not marked: it is only next to the fault."""
    view = PlaceView(visible(place.message), place.line, place.column)
    view.path = visible(place.path) if place.path else None
    offset = document.offset_of(place.line, place.column) if document else None
    if document is None or offset is None:
        view.xml = [excerpt_line(place.excerpt, mark)] if place.excerpt else []
        return view

    marked_text = _marked_text(place.excerpt)
    start = max(offset, document.text.find(marked_text, offset, offset + LONGEST_TAG))
    line = document.line_of(start)
    numbers = range(place.line - lines_around, line + lines_around + 1)
    view.xml = xml_lines(document, numbers, [Stretch(start, start + len(marked_text), mark)])

    marks = {offset: None if is_beside else mark}
    for other in related:
        if (other_offset := document.offset_of(other.line, other.column)) is not None:
            marks.setdefault(other_offset, Mark.RELATED)
    attribute = _marked_attribute(document, offset, place.excerpt)
    view.sentence = sentence_at(document, offset, marks, attribute)
    return view


def _marked_text(excerpt: Excerpt | None) -> str:
    return excerpt.text[excerpt.start : excerpt.end] if excerpt else ""


def _marked_attribute(
    document: DocumentText, offset: int, excerpt: Excerpt | None
) -> Attribute | None:
    """Return the attribute that an excerpt marks in the start tag at an offset, if any."""
    tag = LENIENT_TAG.match(document.text, offset)
    attribute = _ATTRIBUTE_START.match(_marked_text(excerpt))
    if tag and tag["name"] and attribute:
        return Attribute(tag["name"].rpartition(":")[2], attribute[1])
    return None


def as_data(view: Any) -> dict[str, object]:
    """Turn a view into data for JSON. Fields that are None or False are left out."""

    def without_absent(fields: list[tuple[str, object]]) -> dict[str, object]:
        return {name: value for name, value in fields if value is not None and value is not False}

    return asdict(view, dict_factory=without_absent)
