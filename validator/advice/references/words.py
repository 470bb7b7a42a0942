"""The advisers for word references whose ID is there, but that are still not right."""

from collections.abc import Iterable, Iterator

from foliavalidator import Document, Finding, Fix, SetAttribute
from foliavalidator.advice.references.id_mistakes import numbered_next_to
from foliavalidator.advice.references.words_by_text import WordsByText, has_text
from foliavalidator.advice.remedy import Remedy, advised
from foliavalidator.advice.text.doubts import DAMAGE_TO_TEXT, Doubts
from foliavalidator.document.text.state import TextState
from foliavalidator.document.text.wrefs import Wref, all_suspect_wrefs
from foliavalidator.edits import MoveToEnd
from foliavalidator.wording import quoted_listing

LAYER_TOO_EARLY = "a layer comes before its words"


def with_wrefs(findings: Iterable[Finding], document: Document) -> list[tuple[Finding, Wref]]:
    """Return each finding with the reference that it is about."""
    wrefs = {wref.place.element: wref for wref in document.per_block(all_suspect_wrefs)}
    return [(finding, wrefs[finding.place.element]) for finding in findings]


def unreferable_wref(findings: Iterable[Finding], document: Document) -> Iterator[Finding]:
    for finding, wref in with_wrefs(findings, document):
        if all(target.name for target in document.ids.all_with(wref.id)):
            yield finding
        else:  # The element has a wrong name, or stands in a part that could not be read.
            yield finding.symptom_of("unknown-element", "foreign-element", "malformed-xml")


def forward_wref(findings: Iterable[Finding], document: Document) -> Iterator[Finding]:
    too_early = with_wrefs(findings, document)
    reaching_outside = {
        wref.span.layer
        for finding, wref in too_early
        if wref.span.layer and finding.related[0][0].element not in wref.span.layer.scope
    }
    for finding, wref in too_early:
        layer = wref.span.layer
        if layer is None:
            yield finding
        elif layer in reaching_outside:
            yield finding._replace(
                help=f"the layer refers to a word outside its <{layer.parent_name}>: correct the "
                "ID, or move the layer to the end of an element that holds all of its words"
            )
        else:
            fix = Fix(
                "move the layer after its words", (MoveToEnd(layer.position, layer.scope.start),)
            )
            advice = f"{finding.help}, to the end of its <{layer.parent_name}>"
            yield advised(finding, Remedy(advice, fix, LAYER_TOO_EARLY))


def wref_text_mismatch(findings: Iterable[Finding], document: Document) -> Iterator[Finding]:
    stale = with_wrefs(findings, document)
    words = WordsByText(document.ids, [wref.hint or "" for _, wref in stale])
    doubts = document.state(Doubts)
    for finding, wref in stale:
        assert wref.hint and wref.word
        position = wref.word.position
        is_mismatched = position in doubts.mismatched
        if wref.id in document.ids.repeated:
            yield finding.symptom_of("duplicate-id")
        elif position in document.state(TextState).damaged:
            yield finding.symptom_of(*DAMAGE_TO_TEXT)
        elif is_mismatched and doubts.counterparts.get(position, wref.hint) == wref.hint:
            yield finding.symptom_of("text-mismatch")
        elif others := _other_words(wref.hint, position, wref.id, words, document):
            yield finding._replace(help=f"{finding.help}: t fits {quoted_listing(others)}")
        elif is_mismatched:
            yield finding
        else:
            edit = SetAttribute(wref.place.element, "t", wref.texts_of_word()[0])
            yield finding._replace(fix=Fix("update t", (edit,), safe=True))


def _other_words(
    text: str, position: int, id_: str, words: WordsByText, document: Document
) -> list[str]:
    """Return the IDs with this text that are near the word, or else one off in a number."""
    if nearby := words.near(position, text, other_than=id_):
        return nearby
    return [other for other in numbered_next_to(id_) if has_text(other, text, document.ids)]
