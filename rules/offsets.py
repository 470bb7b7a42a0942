"""Offsets: where a text stands in the text of an enclosing or a named element."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from foliavalidator import Edit
from foliavalidator.diagnostics import BEHIND_MISMATCH, Severity
from foliavalidator.edits import Fix, SetAttribute
from foliavalidator.shapes import (
    Document,
    Finding,
    Misreading,
    Place,
    rule,
    text_severity,
)
from foliavalidator.text.memory import TextMemory
from foliavalidator.text.offsets import Claim, Reference, claims, resolved
from foliavalidator.wording import quote

if TYPE_CHECKING:
    from foliavalidator.text.offset_systems import Conversion
    from foliavalidator.text.wrong_offsets import Series

SPEC = "text_annotation"


def _severity(claim: Claim, document: Document) -> Severity | None:
    return Severity.WARNING if claim.tier[0] == "ph" else text_severity(document)


@rule("offset-without-reference", on=claims, of_absence=True, spec=SPEC)
def offset_without_reference(found: list[Claim], document: Document) -> Iterator[Finding]:
    """An offset has no text to count in.

    It counts in the text of the nearest enclosing structure element, or of the element that ref
    names. That element needs a text of its own in the same class. Before FoLiA 1.5, and for <ph>,
    this is a warning.

    Bad:
        <s><w><t offset="0">Rain</t></w></s>
    Good:
        <s><t>Rain</t><w><t offset="0">Rain</t></w></s>
    """

    def judge(claim: Claim) -> Finding | None:
        reference, (tag, class_) = resolved(claim, document), claim.tier
        if reference is None and document.unread.is_cut_off:
            return None
        if reference is None:
            named = isinstance(claim.reference, str) and quote(claim.reference)
            why = f"no element has the ID {named}" if named else "nothing encloses it"
            message, advice = (
                f"the offset counts in nothing: {why}",
                "correct ref, or drop the offset",
            )
            return Finding(claim.place, message, advice, severity=_severity(claim, document))
        if (reference.texts and reference.name != "hiddenw") or not reference.name:
            return None
        if reference.element in document.state(TextMemory).doubtful and not reference.texts:
            return None
        lack = "is hidden" if reference.texts else f"has no <{tag}> of class {quote(class_)}"
        return Finding(
            claim.place,
            f"the offset counts in a <{reference.name}> that {lack}",
            'give it that text, name another element with ref="...", or drop the offset',
            ((Place(reference.element), "this is where it counts"),),
            severity=_severity(claim, document),
            cause=(cause := f"{reference.id or reference.name} {tag} {class_}"),
            group=cause,
        )

    return filter(None, (judge(claim) for claim in found if not _has_text(claim.reference)))


def _has_text(reference: Reference | str | None) -> bool:
    return (
        isinstance(reference, Reference) and bool(reference.texts) and reference.name != "hiddenw"
    )


@rule(
    "wrong-offset",
    on=claims,
    spec=SPEC,
    fix="safe: converts offsets of another system, or moves one to its text's only occurrence; "
    "unsafe where the order of its siblings has to choose",
)
def wrong_offset(found: list[Claim], document: Document) -> Iterator[Finding]:
    """A text does not stand at its offset.

    Offsets count code points from 0, in NFC, after runs of white space have become one space. It is
    a warning before FoLiA 1.5, for <ph>, and if the offset fits the old rules for white space.
    Offsets that count UTF-8 bytes or UTF-16 units, or that count from 1, are one fault together.

    Bad:
        <s><t>It ran</t><w><t offset="0">It</t></w><w><t offset="2">ran</t></w></s>
    Good:
        <s><t>It ran</t><w><t offset="0">It</t></w><w><t offset="3">ran</t></w></s>
    """
    from foliavalidator.text.offset_systems import recognise
    from foliavalidator.text.wrong_offsets import wrong_series

    faulty = wrong_series(found, document)
    conversions = recognise(faulty, document)
    for series in faulty:
        converted = conversions.get(series)
        if converted:
            yield from _in_another_system(series, converted, document)
        if rest := [
            c for c in series.wrong if not converted or c.text.element not in converted.offsets
        ]:
            yield from _each_by_itself(series, rest, converted, document)


def _counted_in(series: "Series") -> tuple[tuple[Place, str]]:
    return ((Place(series.reference.element), "the offset counts in the text of this"),)


def _in_another_system(
    series: "Series", conversion: "Conversion", document: Document
) -> Iterator[Finding]:
    system, offsets = conversion
    # An offset that happens to meet another occurrence of its text is converted too.
    edits: tuple[Edit, ...] = tuple(
        SetAttribute(each.element, "offset", str(offsets[each.element]))
        for each in series.siblings
        if offsets.get(each.element, each.offset) != each.offset
    )
    related = _counted_in(series)
    for claim in series.wrong:
        if (right := offsets.get(claim.text.element)) is None:
            continue
        fix = Fix("convert the offsets", edits, safe=True) if series.is_sound else None
        advice = f'offsets count characters from 0: here, write offset="{right}"'
        if system.is_misread:
            fix, advice = document.state(Misreading).fix(document), Misreading.ADVICE
        yield Finding(
            claim.place,
            system.message,
            advice,
            related,
            fix,
            _severity(claim, document),
            group=system.message,
            topic=system.message,
        )
        edits = ()  # the first has them all


def _each_by_itself(
    series: "Series", wrong: list[Claim], conversion: "Conversion | None", document: Document
) -> Iterator[Finding]:
    from foliavalidator.text.offset_placing import Placing

    placing = Placing(series, wrong, conversion.offsets if conversion else {}, document)
    where, whole, related = (
        f"the text of <{series.reference.name}>",
        series.whole,
        _counted_in(series),
    )
    near_mismatch = document.state(TextMemory).near_mismatch
    for claim in wrong:
        value, offset, severity = claim.text.value, claim.offset, _severity(claim, document)
        message, topic = f"{quote(value)} is not at offset {offset} of {where}", None
        if series.fits_old_rules(claim):
            message = f"{quote(value)} is at offset {offset} only under the old white space rules"
            severity, topic = Severity.WARNING, "offsets follow the old white space rules"
        elif 0 <= offset < len(whole):
            message += f", which has {quote(whole[offset : offset + (len(value) or 1)])} there"
        advice, fix = placing.remedy(claim)
        yield Finding(
            claim.place,
            message,
            advice,
            related,
            fix if series.is_sound else None,
            severity,
            topic=topic,
            former_identities=(BEHIND_MISMATCH,) * (claim.owner.element in near_mismatch),
        )
