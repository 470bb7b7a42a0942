"""The advisers for word references whose ID is there, but that are still not right."""

from collections import Counter
from collections.abc import Iterable, Iterator

from foliavalidator import Document, Finding, Fix, SetAttribute
from foliavalidator.advice.references.words_by_text import WordsByText, has_text, numbered_next_to
from foliavalidator.advice.remedy import Remedy, advised
from foliavalidator.advice.text.doubts import DAMAGE_TO_TEXT, Doubts
from foliavalidator.document.text.state import TextState
from foliavalidator.document.text.wrefs import Layer, Wref, all_suspect_wrefs
from foliavalidator.edits import MoveToEnd
from foliavalidator.inputs.encoding import text_chunks
from foliavalidator.parsing.scanner import find_elements
from foliavalidator.wording import quoted_listing

LAYER_TOO_EARLY = "a layer comes before its words"
_TEXT_MISMATCH = ("text-mismatch",)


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
    homes = _homes_further_up(
        [pair for pair in too_early if pair[1].span.layer in reaching_outside], document
    )
    for finding, wref in too_early:
        layer = wref.span.layer
        if layer is None:
            yield finding
        elif layer in reaching_outside:
            yield finding._replace(
                help=f"the layer refers to a word outside its <{layer.parent_name}>: correct the "
                "ID, or move the layer to the end of an element that holds all of its words",
                fix=_move(layer, homes[layer]) if layer in homes else None,
            )
        else:
            fix = _move(layer, layer.scope.start)
            advice = f"{finding.help}, to the end of its <{layer.parent_name}>"
            yield advised(finding, Remedy(advice, fix, LAYER_TOO_EARLY))


def _move(layer: Layer, home: int) -> Fix:
    return Fix("move the layer after its words", (MoveToEnd(layer.position, home),))


def _homes_further_up(outside: list[tuple[Finding, Wref]], document: Document) -> dict[Layer, int]:
    """Return for each layer the nearest element that holds all its words.

    Its spans have to start inside its parent, and each t has to fit. Otherwise an ID may be wrong.
    """
    last_words: dict[Layer, int] = {}
    doubtful = set()
    beyond = Counter(
        wref.span.position
        for finding, wref in outside
        if wref.span.layer and finding.related[0][0].element not in wref.span.layer.scope
    )
    for finding, wref in outside:
        assert wref.span.layer
        word = finding.related[0][0].element
        last_words[wref.span.layer] = max(word, last_words.get(wref.span.layer, 0))
        is_unlike = wref.hint and not has_text(wref.id, wref.hint, document.ids)
        if is_unlike or beyond[wref.span.position] == wref.span.size:
            doubtful.add(wref.span.layer)
    layers = last_words.keys() - doubtful
    above = {position for layer in layers for position in layer.above}
    if not above:
        return {}
    chunks = text_chunks(document.source, document.options.limits)
    extents = find_elements(chunks, {*above, *last_words.values()}, above)
    return {
        layer: home
        for layer in layers
        for home in reversed(layer.above)  # The nearest comes last, and so it counts.
        if extents[last_words[layer]].start < extents[home].end
    }


def wref_text_mismatch(findings: Iterable[Finding], document: Document) -> Iterator[Finding]:
    stale = with_wrefs(findings, document)
    words = WordsByText(document.ids, [wref.hint or "" for _, wref in stale])
    doubts = document.state(Doubts)
    for finding, wref in stale:
        assert wref.hint and wref.word
        position = wref.word.position
        if rules := _rules_explaining(wref, doubts, document):
            yield finding.symptom_of(*rules)
        elif others := _other_words(wref.hint, position, wref.id, words, document):
            yield finding._replace(help=f"{finding.help}: t fits {quoted_listing(others)}")
        elif position in doubts.mismatched:
            yield finding
        else:
            edit = SetAttribute(wref.place.element, "t", wref.texts_of_word()[0])
            yield finding._replace(fix=Fix("update t", (edit,), safe=True))


def not_behind_text_mismatch(wrefs: Iterable[Wref], document: Document) -> list[Wref]:
    doubts = document.state(Doubts)
    return [wref for wref in wrefs if _rules_explaining(wref, doubts, document) != _TEXT_MISMATCH]


def _rules_explaining(wref: Wref, doubts: Doubts, document: Document) -> tuple[str, ...]:
    """Return the rules whose faults may be why t is not the text of the word."""
    if wref.word is None:
        return ()
    word = wref.word.position
    if wref.id in document.ids.repeated:
        return ("duplicate-id",)
    if word in document.state(TextState).damaged:
        return DAMAGE_TO_TEXT
    if word in doubts.mismatched and doubts.counterparts.get(word, wref.hint) == wref.hint:
        return _TEXT_MISMATCH
    return ()


def _other_words(
    text: str, position: int, id_: str, words: WordsByText, document: Document
) -> list[str]:
    """Return the IDs with this text that are near the word, or else one off in a number."""
    if nearby := words.near(position, text, other_than=id_):
        return nearby
    return [other for other in numbered_next_to(id_) if has_text(other, text, document.ids)]
