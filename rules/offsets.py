"""Offsets: where a text stands in the text of an enclosing or a named element."""

from collections import Counter
from collections.abc import Iterator

from foliavalidator import Document, Finding, Fix, Place, SetAttribute, Severity, quote, rule
from foliavalidator.document.misreading import EncodingMismatch
from foliavalidator.document.text.model import text_severity
from foliavalidator.document.text.offset_search import (
    MAX_OCCURRENCES,
    Conversion,
    Counting,
    FaultySeries,
    OffsetSearch,
    Outcome,
    SearchResult,
    recognise_counting,
)
from foliavalidator.document.text.offsets import (
    Offset,
    Reference,
    Series,
    stands_at,
    suspect_series,
)
from foliavalidator.document.text.parts import TextKey
from foliavalidator.document.text.state import TextState
from foliavalidator.wording import listing

SPEC = "text_annotation"
COUNTING_MESSAGES = {
    Counting.UTF_16_UNITS: "the offsets count UTF-16 units, not characters",
    Counting.UTF_8_BYTES: "the offsets count UTF-8 bytes, not characters",
    Counting.FROM_ONE: "the offsets count from 1, not from 0",
    Counting.MISREAD: "the file declares {codec} but is saved in UTF-8, which shifts its offsets",
}
ADVICE = {
    Outcome.ONLY_OCCURRENCE: 'the right offset is {start}: write offset="{start}"',
    Outcome.ORDER_DECIDES: 'by the order of its siblings it is at {start}: write offset="{start}"',
    Outcome.SEVERAL_OCCURRENCES: "it stands at {start}: write the offset that is meant",
    Outcome.OUT_OF_ORDER: "it stands at {start}, out of order with its siblings: "
    "correct it, or the text",
    Outcome.MISSPELT: 'write offset="{start}", or correct the text if {there} is meant',
    Outcome.OTHER_CASE: "only the case differs, so the offset may be right: "
    "make the two texts agree",
    Outcome.BASE_FORMS: "these parts do not spell the word: "
    "write them as they stand, or drop the offsets",
    Outcome.ABSENT: "it is not in the text of <{name}>: correct the text, or drop the offset",
    Outcome.NOT_NEARBY: "it is not near there in the text of <{name}>: "
    "correct the text, or drop the offset",
}
FIXABLE = (Outcome.ONLY_OCCURRENCE, Outcome.ORDER_DECIDES)
CORRECT_IT = "correct the offset"
FIX_OFFERS = {is_safe: Fix(CORRECT_IT, (), is_safe) for is_safe in (True, False)}
MISPLACED = "a text does not stand at its offset"
OLD_RULES = "offsets follow the old white space rules"


def _severity(series: Series, document: Document) -> Severity | None:
    tag, _ = series.text_key
    return Severity.WARNING if tag == "ph" else text_severity(document)


@rule(
    "offset-without-reference",
    on=suspect_series,
    of_absence=True,
    spec=SPEC,
    fix="unsafe: writes the ID that ref plainly means",
)
def offset_without_reference(all_series: list[Series], document: Document) -> Iterator[Finding]:
    """An offset has no text to count in.

    It counts in the text of the nearest enclosing structure element, or of the element that ref
    names. That element needs a text of its own in the same class. Before FoLiA 1.5, and for <ph>,
    this is a warning.

    Bad:
        <s><w><t offset="0">Rain</t></w></s>
    Good:
        <s><t>Rain</t><w><t offset="0">Rain</t></w></s>
    """
    without_reference = [series for series in all_series if series.reference is None]
    if without_reference and not document.unread.is_cut_off:
        yield from _missing_references(without_reference, document)
    for series in all_series:
        if series.reference and not _has_usable_text(series.reference):
            yield from _unusable_reference(series, series.reference, document)


def _has_usable_text(reference: Reference) -> bool:
    return reference.text is not None and reference.name != "hiddenw"


def _missing_references(all_series: list[Series], document: Document) -> Iterator[Finding]:
    from foliavalidator.document.id_mistakes import WrongReference, explain_references

    refs = [WrongReference(series.ref) for series in all_series if series.ref]
    explanations = explain_references(refs, document.ids, document_id=document.id)
    for series in all_series:
        why = f"no element has the ID {quote(series.ref)}" if series.ref else "nothing encloses it"
        message = f"there is no text for this offset to refer to: {why}"
        advice = "correct ref, or drop the offset"
        mistake = meant = None
        explanation = explanations.get(WrongReference(series.ref or ""))
        if explanation and explanation.only_id:
            mistake = explanation.mistake.value
            meant = explanation.only_id
            advice = f"{mistake}; did you mean {quote(meant)}?"
        for place in series.suspects.values():
            fix = None
            if meant:
                fix = Fix(f"refer to {quote(meant)}", (SetAttribute(place.element, "ref", meant),))
            yield document.finding(
                place,
                message,
                advice,
                fix=fix,
                severity=_severity(series, document),
                group=mistake,
                topic=mistake,
            )


def _unusable_reference(
    series: Series, reference: Reference, document: Document
) -> Iterator[Finding]:
    tag, text_class = series.text_key
    is_damaged = reference.position in document.state(TextState).damaged
    if not reference.name or (is_damaged and reference.text is None):
        return  # another rule reports what is wrong with that element
    lack = f"has no <{tag}> of class {quote(text_class)}" if reference.text is None else "is hidden"
    cause = f"{reference.id or reference.name} {tag} {text_class}"
    for place in series.suspects.values():
        yield document.finding(
            place,
            f"the offset counts in a <{reference.name}> that {lack}",
            'give it that text, name another element with ref="...", or drop the offset',
            related=[(Place(reference.position), "this is where it counts")],
            severity=_severity(series, document),
            group=cause,
        )._replace(known_as=(cause,))


@rule(
    "wrong-offset",
    on=suspect_series,
    spec=SPEC,
    fix="safe: converts offsets that are counted in another way, or moves one to the only "
    "occurrence of its text; unsafe where the order of its siblings has to decide",
)
def wrong_offset(all_series: list[Series], document: Document) -> Iterator[Finding]:
    """A text does not stand at its offset.

    Offsets count code points from 0, in NFC, after runs of white space have become one space. It is
    a warning before FoLiA 1.5, for <ph>, and if the offset fits the old rules for white space.
    Offsets that count UTF-8 bytes or UTF-16 units, or that count from 1, are one fault together.

    Bad:
        <s><t>It ran</t><w><t offset="0">It</t></w><w><t offset="2">ran</t></w></s>
    Good:
        <s><t>It ran</t><w><t offset="0">It</t></w><w><t offset="3">ran</t></w></s>
    """
    state = document.state(TextState)
    all_faulty = [faulty for series in all_series if (faulty := _judge(series, state))]
    all_faulty.sort(key=lambda faulty: faulty.wrong[0].text.position)
    conversion = recognise_counting(all_faulty, document)
    for faulty in all_faulty:
        remaining = [offset for offset in faulty.wrong if offset not in conversion.starts]
        if len(remaining) < len(faulty.wrong):
            yield from _counted_in_another_way(faulty, conversion, document)
        if remaining:
            remainder = FaultySeries(faulty.series, faulty.reference, remaining, faulty.siblings)
            yield from _wrong_one_by_one(remainder, conversion, document)


def _judge(series: Series, state: TextState) -> FaultySeries | None:
    """Return None if the offsets are right, or only wrong through a fault that is reported."""
    reference = series.reference
    if reference is None or not _has_usable_text(reference):
        return None
    if reference.position in state.mismatched or reference.position in state.damaged:
        return None
    wrong = [
        offset
        for offset in series.offsets
        if offset in series.suspects and not series.allows(offset)
    ]
    if state.mismatched or state.damaged or state.text_of_parts:
        wrong = [each for each in wrong if not _follows_from_text(each, series, reference, state)]
    siblings = [offset for offset in series.offsets if offset.owner not in state.mismatched]
    return FaultySeries(series, reference, wrong, siblings) if wrong else None


def _follows_from_text(
    offset: Offset, series: Series, reference: Reference, state: TextState
) -> bool:
    """Return whether the offset may be right once a fault in one of the texts is repaired."""
    if offset.text.position in state.mismatched or offset.owner in state.damaged:
        return True
    if (offset.owner, series.text_key) in state.text_of_parts:
        return True
    if offset.owner in state.mismatched:
        counterpart = state.counterparts.get(offset.owner)
        if counterpart is None or stands_at(counterpart, series.text, offset.start):
            return True
    text_of_parts = state.text_of_parts.get((reference.position, series.text_key))
    return text_of_parts is not None and offset.fits(text_of_parts)


def _can_be_fixed(faulty: FaultySeries, document: Document) -> bool:
    """Return False if the text disagrees with its parts, since then the text may have to change."""
    text = (faulty.reference.position, faulty.series.text_key)
    return text not in document.state(TextState).text_of_parts


def _related(faulty: FaultySeries) -> list[tuple[Place, str]]:
    return [(Place(faulty.reference.position), "the offset counts in the text of this")]


def _set_offset(offset: Offset, start: int) -> SetAttribute:
    return SetAttribute(offset.text.position, "offset", str(start))


def _counted_in_another_way(
    faulty: FaultySeries, conversion: Conversion, document: Document
) -> Iterator[Finding]:
    counting, starts = conversion
    assert counting
    encoding = document.state(EncodingMismatch)
    message = COUNTING_MESSAGES[counting]
    if counting is Counting.MISREAD:
        message = message.format(codec=encoding.declared(document))
    # The first fix also converts the offsets that seem right because their text occurs twice.
    wrong = set(faulty.wrong)
    extra_edits = [
        _set_offset(offset, starts[offset])
        for offset in faulty.siblings
        if offset not in wrong and starts.get(offset, offset.start) != offset.start
    ]
    related = _related(faulty)
    severity = _severity(faulty.series, document)
    can_be_fixed = _can_be_fixed(faulty, document)
    for offset in faulty.wrong:
        if offset not in starts:
            continue
        fix: Fix | None
        if counting is Counting.MISREAD:
            advice = EncodingMismatch.ADVICE
            fix = encoding.fix(document)
        else:
            advice = f'offsets count characters from 0: here, write offset="{starts[offset]}"'
            edits = (_set_offset(offset, starts[offset]), *extra_edits)
            fix = Fix("convert the offsets", edits, safe=True) if can_be_fixed else None
        yield document.finding(
            faulty.series.suspects[offset],
            message,
            advice,
            related=related,
            fix=fix,
            severity=severity,
            group=message,
            topic=message,
        )
        extra_edits = []


class _Described(Counter[tuple[str, TextKey, bool]]):
    """How many wrong offsets of each kind have been put into words."""


def _wrong_one_by_one(
    faulty: FaultySeries, conversion: Conversion, document: Document
) -> Iterator[Finding]:
    series = faulty.series
    search = OffsetSearch(faulty, conversion.starts, document)
    # The first fix also moves the offsets that are right by chance, which makes it a guess.
    extra_edits = [_set_offset(offset, start) for offset, start in search.right_by_chance.items()]
    can_be_fixed = _can_be_fixed(faulty, document)
    usual_severity = _severity(series, document)
    described = document.state(_Described)
    most_described = document.options.most_located
    for offset in faulty.wrong:
        place = series.suspects[offset]
        result = search.find(offset)
        has_fix = can_be_fixed and result.outcome in FIXABLE
        is_safe = result.is_certain and not extra_edits
        fits_old_rules = series.fits_old_rules(offset)
        severity = Severity.WARNING if fits_old_rules else usual_severity
        topic = OLD_RULES if fits_old_rules else MISPLACED
        kind = (series.kind, series.text_key, fits_old_rules)
        if most_described is not None and described[kind] >= most_described:
            # The report will only count this one, so it needs no message and no edits.
            offer = FIX_OFFERS[is_safe] if has_fix else None
            yield document.finding(place, "", fix=offer, severity=severity, topic=topic)
        else:
            described[kind] += 1
            fix = None
            if has_fix:
                edits = (_set_offset(offset, result.starts[0]), *extra_edits)
                fix = Fix(CORRECT_IT, edits, is_safe)
            yield document.finding(
                place,
                _message(offset, faulty, fits_old_rules),
                _advice(result, search.text_at(offset), faulty.reference.name),
                related=_related(faulty),
                fix=fix,
                severity=severity,
                topic=topic,
            )
        if has_fix:
            extra_edits = []


def _message(offset: Offset, faulty: FaultySeries, fits_old_rules: bool) -> str:
    value = offset.text.value
    start = offset.start
    if fits_old_rules:
        return f"{quote(value)} is at offset {start} only under the old white space rules"
    message = f"{quote(value)} is not at offset {start} of the text of <{faulty.reference.name}>"
    whole = faulty.series.text
    if 0 <= start < len(whole):
        message += f", which has {quote(whole[start : start + max(len(value), 1)])} there"
    return message


def _advice(result: SearchResult, there: str, name: str) -> str:
    starts = [str(start) for start in result.starts]
    if len(starts) == MAX_OCCURRENCES:
        starts[-1] = "later"
    start = starts[0] if len(starts) == 1 else listing(starts, "or")
    return ADVICE[result.outcome].format(start=start, there=quote(there), name=name)
