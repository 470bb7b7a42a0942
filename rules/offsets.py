"""Offsets: where a text stands in the text of an enclosing or a named element."""

from collections.abc import Iterator

from foliavalidator import (
    REMOVE_ATTRIBUTE,
    SET_VALUE,
    Document,
    Finding,
    Place,
    Severity,
    quote,
    rule,
)
from foliavalidator.document.text.model import text_severity
from foliavalidator.document.text.offsets import (
    Offset,
    Series,
    suspect_series,
)

SPEC = "text_annotation"
MISPLACED = "a text does not stand at its offset"
OLD_RULES = "offsets follow the old white space rules"


def severity_in(series: Series, document: Document) -> Severity | None:
    tag, _ = series.text_key
    return Severity.WARNING if tag == "ph" else text_severity(document)


@rule(
    "offset-without-reference",
    on=suspect_series,
    of_absence=True,
    spec=SPEC,
    fix="unsafe: writes the ID that ref plainly means",
    choices=(REMOVE_ATTRIBUTE,),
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
    for series in all_series:
        if series.has_reference or (series.reference is None and document.unread.is_cut_off):
            continue
        severity = severity_in(series, document)
        for place in series.suspects.values():
            yield _without_reference(place, series, document)._replace(severity=severity)


def _without_reference(place: Place, series: Series, document: Document) -> Finding:
    reference = series.reference
    if reference is None:
        why = f"no element has the ID {quote(series.ref)}" if series.ref else "nothing encloses it"
        message = f"there is no text for this offset to refer to: {why}"
        return document.finding(place, message, "correct ref, or drop the offset")
    tag, text_class = series.text_key
    lack = f"has no <{tag}> of class {quote(text_class)}" if reference.text is None else "is hidden"
    group = f"{reference.id or reference.name} {tag} {text_class}"
    return document.finding(
        place,
        f"the offset counts in a <{reference.name}> that {lack}",
        'give it that text, name another element with ref="...", or drop the offset',
        related=[(Place(reference.position), "this is where it counts")],
        group=group,
    )._replace(known_as=(group,))


@rule(
    "wrong-offset",
    on=suspect_series,
    spec=SPEC,
    fix="safe: converts offsets that are counted in another way, or moves one to the only "
    "occurrence of its text; unsafe where the order of its siblings has to decide",
    choices=(REMOVE_ATTRIBUTE, SET_VALUE),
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
    for series in all_series:
        if not series.reference or not series.has_reference:
            continue
        related = [(Place(series.reference.position), "the offset counts in the text of this")]
        severity = severity_in(series, document)
        for offset in series.wrong:
            fits_old_rules = series.fits_old_rules(offset)
            yield document.finding(
                series.suspects[offset],
                _message(offset, series.text, series.reference.name, fits_old_rules),
                "correct the offset, or the text",
                related=related,
                severity=Severity.WARNING if fits_old_rules else severity,
                topic=OLD_RULES if fits_old_rules else MISPLACED,
            )


def _message(offset: Offset, whole: str, name: str, fits_old_rules: bool) -> str:
    value = offset.text.value
    start = offset.start
    if fits_old_rules:
        return f"{quote(value)} is at offset {start} only under the old white space rules"
    message = f"{quote(value)} is not at offset {start} of the text of <{name}>"
    if 0 <= start < len(whole):
        message += f", which has {quote(whole[start : start + max(len(value), 1)])} there"
    return message
