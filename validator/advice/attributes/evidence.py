"""Decides how to convert a value in another notation, in the light of the document's other values.

If one date can only have its day first, the dates with two readings have their day first too. The
document is parsed once more to collect this evidence, and only if a value needs it.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from foliavalidator import Document, Element, Fix, RemoveAttribute, SetAttribute, name_of
from foliavalidator.advice.attributes.date_notations import DAY_BEFORE_MONTH
from foliavalidator.advice.attributes.notation import ONLY, Notation
from foliavalidator.advice.attributes.notations import (
    NO_VALUE,
    PERCENTAGE,
    WITHOUT_UNIT,
    Recognized,
    recognize,
)
from foliavalidator.document.block import Block
from foliavalidator.parsing.parser import GrowingTree
from foliavalidator.parsing.stream import Splitter
from foliavalidator.schemas.model import lxml_attribute
from foliavalidator.schemas.values import CONFIDENCE, DATETIME, ValueType, typed_attributes
from foliavalidator.wording import listing, quote

# Confidences up to this may just as well be marks on a scale of five or ten.
HIGHEST_MARK = 10
# If all times are numbers below this, they are not milliseconds: no recording is that short.
SHORTEST_RECORDING_MS = 100

# The confidences of one kind of annotation, set and annotator are taken to be on one scale.
ScaleKey: TypeAlias = tuple[str | None, ...]


class Conversion(NamedTuple):
    notation: str
    advice: str
    fix: Fix | None = None
    readings: tuple[str, ...] = ()  # if there are several


def conversion(
    element: Element, attribute: str, value_type: ValueType, document: Document
) -> Conversion | None:
    """Return how to convert an invalid value, or None if it is in no known notation."""
    written = element.get(lxml_attribute(attribute), "")
    recognized = recognize(written, value_type)
    if recognized is None:
        return None
    notation, readings = recognized
    if notation is PERCENTAGE:
        return _from_percentage(element, readings[ONLY], document)
    if value_type is DATETIME and _order_is_in_doubt(written, recognized, document):
        advice = f"write {quote(readings[ONLY])}, and check the dates that are valid either way"
        return Conversion(notation.name, advice)
    is_safe = notation.is_safe
    if len(set(readings.values())) > 1:
        is_safe = False
        shared = _evidence(document).readings_that_fit_all(notation)
        if len(shared) == 1:
            readings = {name: readings[name] for name in shared.intersection(readings)}
    values = set(readings.values())
    if not values:
        return Conversion(notation.name, f"write {value_type.expected}")
    if len(values) > 1:
        choices = [f"{quote(value)} ({name})" for name, value in readings.items()]
        advice = f"write {listing(choices, 'or')}; the document does not show which is meant"
        return Conversion(notation.name, advice, readings=tuple(readings.values()))
    value = values.pop()
    position = document.position(element)
    if value == NO_VALUE:
        fix = Fix(f"remove {attribute}", (RemoveAttribute(position, attribute),))
        return Conversion(notation.name, f"leave {attribute} out if it is not known", fix)
    fix = Fix("convert the value", (SetAttribute(position, attribute, value),), is_safe)
    return Conversion(notation.name, f"write {quote(value)}", fix)


def _order_is_in_doubt(date: str, recognized: Recognized, document: Document) -> bool:
    """Return whether some dates have the day before the month, and others may have it too."""
    if recognized.notation is not DAY_BEFORE_MONTH and not _is_reversible(date):
        return False
    evidence = _evidence(document)
    return evidence.has_reversible_date and DAY_BEFORE_MONTH.name in evidence.shared_readings


def _from_percentage(element: Element, converted: str, document: Document) -> Conversion | None:
    scale = _evidence(document).scales[_scale_key(element)]
    if not HIGHEST_MARK < scale.highest <= 100:
        return None
    if scale.has_fractions or len(scale.ones) > scale.percentages:
        advice = (
            f"write {quote(converted)}, and check the other confidences: "
            "those up to 1 may be percentages too"
        )
        return Conversion(PERCENTAGE.name, advice)
    position = document.position(element)
    edits = [SetAttribute(position, "confidence", converted)]
    if position == scale.first_percentage:  # Afterwards nothing would show that 1 is one percent.
        edits += [SetAttribute(one, "confidence", "0.01") for one in scale.ones]
    advice = f"write {quote(converted)}"
    if scale.ones:
        advice += '; among percentages, a confidence of 1 stands for "0.01"'
    return Conversion(PERCENTAGE.name, advice, Fix("divide the confidence by 100", tuple(edits)))


@dataclass
class _Scale:
    """What the confidences with one `ScaleKey` look like."""

    highest: float = 0
    has_fractions: bool = False  # between 0 and 1, as they should be
    ones: list[int] = field(default_factory=list)  # positions
    percentages: int = 0
    first_percentage: int | None = None

    def add(self, position: int, value: str, recognized: Recognized | None) -> None:
        try:
            number = float(value.replace(",", "."))
        except ValueError:
            return
        self.highest = max(self.highest, number)
        if recognized and recognized.notation is PERCENTAGE:
            self.percentages += 1
            if self.first_percentage is None or position < self.first_percentage:
                self.first_percentage = position
        elif number == 1:
            self.ones.append(position)
        elif 0 < number < 1:
            self.has_fractions = True


class _Evidence:
    def __init__(self) -> None:
        self.is_collected = False
        self.has_reversible_date = False
        # For each notation, the names of the readings that fit all values in it.
        self.shared_readings: dict[str, set[str]] = {}
        self.scales: defaultdict[ScaleKey, _Scale] = defaultdict(_Scale)
        self._latest_time = 0.0  # among those without a unit

    def readings_that_fit_all(self, notation: Notation) -> set[str]:
        if notation is WITHOUT_UNIT and self._latest_time < SHORTEST_RECORDING_MS:
            return {"seconds"}
        return self.shared_readings.get(notation.name, set())

    def add_block(self, block: Block) -> None:
        for element, value, value_type in _typed_values(block):
            recognized = None if value_type.accepts(value) else recognize(value, value_type)
            if value_type is CONFIDENCE:
                self.scales[_scale_key(element)].add(block.index_of[element], value, recognized)
            elif recognized:
                notation, readings = recognized
                shared = self.shared_readings.setdefault(notation.name, set(readings))
                shared.intersection_update(readings)
                if notation is WITHOUT_UNIT:
                    self._latest_time = max(self._latest_time, float(value.replace(",", ".")))
            if value_type is DATETIME and _is_reversible(value):
                self.has_reversible_date = True


def _is_reversible(date: str) -> bool:
    """Return whether the date turns into another valid one if its month and day are swapped."""
    match = re.match(r"\d{4}[-/.](\d\d?)[-/.](\d\d?)", date)
    if match is None:
        return False
    month = int(match[1])
    day = int(match[2])
    return month != day and max(month, day) <= 12


def _evidence(document: Document) -> _Evidence:
    evidence = document.state(_Evidence)
    if not evidence.is_collected:
        options = document.options
        tree = GrowingTree(document.source, options.limits, options.chunk_size, False)
        for batch in Splitter(tree, options.limits).batches():
            evidence.add_block(Block(batch, []))
        evidence.is_collected = True
    return evidence


def _typed_values(block: Block) -> Iterator[tuple[Element, str, ValueType]]:
    for group in block.groups:
        for attribute, value_type in typed_attributes(group.shape.name, group.shape.attributes):
            for element, value in zip(group.elements, group.values(attribute), strict=True):
                yield element, value, value_type


def _scale_key(element: Element) -> ScaleKey:
    return name_of(element), element.get("set"), element.get("processor"), element.get("annotator")
