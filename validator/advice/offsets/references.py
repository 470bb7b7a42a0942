"""The adviser for offsets that have no text to count in."""

from collections.abc import Iterable, Iterator

from foliavalidator import Document, Finding
from foliavalidator.advice.references.id_mistakes import WrongReference, explain_references
from foliavalidator.advice.remedy import advised, refer_to
from foliavalidator.advice.text.doubts import DAMAGE_TO_TEXT
from foliavalidator.document.text.offsets import suspect_series
from foliavalidator.document.text.state import TextState


def offset_without_reference(findings: Iterable[Finding], document: Document) -> Iterator[Finding]:
    all_series = [each for each in document.per_block(suspect_series) if not each.has_reference]
    series_at = {place.element: each for each in all_series for place in each.suspects.values()}
    refs = [WrongReference(each.ref) for each in all_series if each.ref and not each.reference]
    explanations = explain_references(
        refs, document.ids, document_id=document.id, file_name=document.source.name
    )
    damaged = document.state(TextState).damaged
    for finding in findings:
        series = series_at[finding.place.element]
        reference = series.reference
        explanation = explanations.get(WrongReference(series.ref or ""))
        if explanation and explanation.only_id:
            remedy = refer_to(finding.place, "ref", explanation.only_id, explanation.mistake.value)
            yield advised(finding, remedy)
        elif (
            reference
            and reference.text is None
            and (reference.position in damaged or not reference.name)
        ):
            yield finding.symptom_of(*DAMAGE_TO_TEXT)
        else:
            yield finding
