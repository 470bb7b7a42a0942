"""The adviser for wrong offsets. `search` finds where their texts really stand."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from foliavalidator import (
    REMOVE_ATTRIBUTE,
    SET_VALUE,
    Choice,
    Document,
    Finding,
    Fix,
    SetAttribute,
    listing,
    quote,
)
from foliavalidator.advice.offsets.search import (
    MAX_OCCURRENCES,
    Conversion,
    Counting,
    FaultySeries,
    OffsetSearch,
    SearchResult,
    Sighting,
    recognise_counting,
)
from foliavalidator.advice.remedy import Remedy, advised
from foliavalidator.advice.text.doubts import DAMAGE_TO_TEXT, Doubts
from foliavalidator.document.text.offsets import Offset, Series, stands_at, suspect_series
from foliavalidator.document.text.parts import TextKey
from foliavalidator.document.text.state import TextState
from foliavalidator.rules.encoding import EncodingMismatch
from foliavalidator.rules.offsets import MISPLACED, severity_in

COUNTING_MESSAGES = {
    Counting.UTF_16_UNITS: "the offsets count UTF-16 units, not characters",
    Counting.UTF_8_BYTES: "the offsets count UTF-8 bytes, not characters",
    Counting.FROM_ONE: "the offsets count from 1, not from 0",
    Counting.MISREAD: "the file declares {codec} but is saved in UTF-8, which shifts its offsets",
}
ADVICE = {
    Sighting.ONLY_OCCURRENCE: 'the right offset is {start}: write offset="{start}"',
    Sighting.ORDER_DECIDES: 'by the order of its siblings it is at {start}: write offset="{start}"',
    Sighting.SEVERAL_OCCURRENCES: "it stands at {start}: write the offset that is meant",
    Sighting.OUT_OF_ORDER: "it stands at {start}, out of order with its siblings: "
    "correct it, or the text",
    Sighting.MISSPELT: 'write offset="{start}", or correct the text if {there} is meant',
    Sighting.OTHER_CASE: "only the case differs, so the offset may be right: "
    "make the two texts agree",
    Sighting.BASE_FORMS: "these parts do not spell the word: "
    "write them as they stand, or drop the offsets",
    Sighting.ABSENT: "it is not in the text of <{name}>: correct the text, or drop the offset",
    Sighting.NOT_NEARBY: "it is not near there in the text of <{name}>: "
    "correct the text, or drop the offset",
}
FIXABLE = (Sighting.ONLY_OCCURRENCE, Sighting.ORDER_DECIDES)
# A cause has to be something that one decision fits.
TOPICS = {
    Sighting.OTHER_CASE: "a text stands at its offset in other case",
    Sighting.BASE_FORMS: "parts with offsets do not spell their word",
    Sighting.ABSENT: "a text with an offset is not in the text that it counts in",
    Sighting.NOT_NEARBY: "a text with an offset is not in the text that it counts in",
}
UNCLEAR = "a text does not stand at its offset, and its right place is not clear"
_ONLY_REMOVING: tuple[Choice, ...] = (REMOVE_ATTRIBUTE,)  # No one value would fit a cause.
CORRECT_IT = "correct the offset"
FIX_OFFERS = {is_safe: Fix(CORRECT_IT, (), is_safe) for is_safe in (True, False)}


def wrong_offset(findings: Iterable[Finding], document: Document) -> Iterator[Finding]:
    all_series = [each for each in document.per_block(suspect_series) if each.has_reference]
    all_faulty = [_without_symptoms(series, document) for series in all_series]
    conversion = recognise_counting([each for each in all_faulty if each.wrong], document)
    remaining = iter(findings)  # They come in the order of the series.
    for faulty in all_faulty:
        wrong = faulty.series.wrong
        found = dict(zip(wrong, islice(remaining, len(wrong)), strict=True))
        if converted := [each for each in faulty.wrong if each in conversion.starts]:
            yield from _counted_in_another_way(converted, found, faulty, conversion, document)
        if others := [each for each in faulty.wrong if each not in conversion.starts]:
            yield from _one_by_one(faulty._replace(wrong=others), found, conversion, document)
        for finding in found.values():  # The two have taken theirs out.
            yield finding.symptom_of("text-mismatch", *DAMAGE_TO_TEXT)


def _without_symptoms(series: Series, document: Document) -> FaultySeries:
    """Leave out the offsets that may be right once a fault in one of the texts is repaired."""
    reference = series.reference
    assert reference
    state = document.state(TextState)
    doubts = document.state(Doubts)

    def follows_from_text(offset: Offset) -> bool:
        if offset.text.position in doubts.mismatched or offset.owner in state.damaged:
            return True
        if (offset.owner, series.text_key) in state.text_of_parts:
            return True
        if offset.owner in doubts.mismatched:
            counterpart = doubts.counterparts.get(offset.owner)
            if counterpart is None or stands_at(counterpart, series.text, offset.start):
                return True
        text_of_parts = state.text_of_parts.get((reference.position, series.text_key))
        return text_of_parts is not None and offset.fits(text_of_parts)

    if not (doubts.mismatched or state.damaged or state.text_of_parts):
        return FaultySeries(series, reference, series.wrong, series.offsets)
    wrong = []
    if reference.position not in doubts.mismatched and reference.position not in state.damaged:
        wrong = [each for each in series.wrong if not follows_from_text(each)]
    siblings = [offset for offset in series.offsets if offset.owner not in doubts.mismatched]
    return FaultySeries(series, reference, wrong, siblings)


def _counted_in_another_way(
    offsets: list[Offset],
    found: dict[Offset, Finding],
    faulty: FaultySeries,
    conversion: Conversion,
    document: Document,
) -> Iterator[Finding]:
    counting, starts = conversion
    assert counting
    encoding = document.state(EncodingMismatch)
    message = COUNTING_MESSAGES[counting]
    if counting is Counting.MISREAD:
        message = message.format(codec=encoding.declared(document))
    # The first fix also converts the offsets that seem right because their text occurs twice.
    extra_edits = [
        _set_offset(offset, starts[offset])
        for offset in faulty.siblings
        if offset not in found and starts.get(offset, offset.start) != offset.start
    ]
    severity = severity_in(faulty.series, document)
    can_be_fixed = _can_be_fixed(faulty, document)
    for offset in offsets:
        if counting is Counting.MISREAD:
            remedy = Remedy(EncodingMismatch.ADVICE, encoding.fix(document), message)
        else:
            advice = f'offsets count characters from 0: here, write offset="{starts[offset]}"'
            edits = (_set_offset(offset, starts[offset]), *extra_edits)
            fix = Fix("convert the offsets", edits, safe=True) if can_be_fixed else None
            remedy = Remedy(advice, fix, message)
        yield advised(
            found.pop(offset)._replace(message=message, severity=severity, choices=_ONLY_REMOVING),
            remedy,
        )
        extra_edits = []


def _one_by_one(
    faulty: FaultySeries, found: dict[Offset, Finding], conversion: Conversion, document: Document
) -> Iterator[Finding]:
    series = faulty.series
    search = OffsetSearch(faulty, conversion.starts, document)
    # The first fix also moves the offsets that are right by chance, which makes it a guess.
    extra_edits = [_set_offset(offset, start) for offset, start in search.right_by_chance.items()]
    can_be_fixed = _can_be_fixed(faulty, document)
    described = document.state(_Described)
    most_described = document.options.most_located
    for offset in faulty.wrong:
        finding = found.pop(offset)
        result = search.find(offset)
        has_fix = can_be_fixed and result.sighting in FIXABLE
        is_safe = result.is_certain and not extra_edits
        topic = finding.topic
        if topic == MISPLACED and result.sighting not in FIXABLE:
            topic = TOPICS.get(result.sighting, UNCLEAR)
        choices = _ONLY_REMOVING
        if result.starts and result.sighting not in FIXABLE:
            values = tuple(map(str, result.starts))
            choices = (REMOVE_ATTRIBUTE, SET_VALUE._replace(values=values))
        kind = (series.kind, series.text_key, topic)
        if most_described is not None and described[kind] >= most_described:
            # The report will only count this one, so it needs no words and no edits.
            yield finding._replace(
                message="",
                fix=FIX_OFFERS[is_safe] if has_fix else None,
                topic=topic,
                choices=choices,
            )
        else:
            described[kind] += 1
            fix = None
            if has_fix:
                edits = (_set_offset(offset, result.starts[0]), *extra_edits)
                fix = Fix(CORRECT_IT, edits, is_safe)
            advice = _advice(result, search.text_at(offset), faulty.reference.name)
            yield finding._replace(help=advice, fix=fix, topic=topic, choices=choices)
        if has_fix:
            extra_edits = []


def _can_be_fixed(faulty: FaultySeries, document: Document) -> bool:
    """Return False if the text disagrees with its parts, since then the text may have to change."""
    text = (faulty.reference.position, faulty.series.text_key)
    return text not in document.state(TextState).text_of_parts


def _set_offset(offset: Offset, start: int) -> SetAttribute:
    return SetAttribute(offset.text.position, "offset", str(start))


class _Described(Counter[tuple[str, TextKey, str | None]]):
    """How many wrong offsets of each kind have been put into words."""


def _advice(result: SearchResult, there: str, name: str) -> str:
    starts = [str(start) for start in result.starts]
    if len(starts) == MAX_OCCURRENCES:
        starts[-1] = "later"
    start = starts[0] if len(starts) == 1 else listing(starts, "or")
    return ADVICE[result.sighting].format(start=start, there=quote(there), name=name)
