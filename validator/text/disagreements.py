"""Compares each element's own text with its parts, innermost first."""

from typing import TYPE_CHECKING, NamedTuple

from foliavalidator.model.document import Document
from foliavalidator.model.text_value import key_of, nfc
from foliavalidator.text.joining import Layout, agrees_plainly
from foliavalidator.text.matching import agrees, spelt
from foliavalidator.text.memory import TextMemory
from foliavalidator.text.model import text_model
from foliavalidator.text.parts import COMPARED, Part, Reading, Text, Tier

if TYPE_CHECKING:
    from foliavalidator.text.alignment import Alignment


class Disagreement(NamedTuple):
    parent: Part
    own: Text
    layout: Layout
    alignment: "Alignment | None"  # None if the texts agree under the old white space rules


def disagreements(document: Document) -> list[Disagreement]:
    model, found = document.per_block(text_model), []
    memory, sentences = model.memory, dict[Part, str]()
    for parent in model.parents:
        if parent.name not in COMPARED or parent.element in memory.doubtful:
            continue
        if parent.name == "w" and not parent.has_structure():
            continue
        if parent.element not in memory.incomplete and agrees_plainly(parent, sentences):
            continue
        for tier in parent.own_tiers():
            if tier[0] == "t" and (disagreement := _compare(parent, tier, document)):
                found.append(disagreement)
                if disagreement.alignment:
                    memory.spelt[parent.element, tier] = spelt(disagreement.layout)
    return found


def _compare(parent: Part, tier: Tier, document: Document) -> Disagreement | None:
    failed = []
    for reading in list(Reading)[: 1 if tier[1] in ("current", "original") else 2]:
        own = parent.own_text(tier, reading)
        if own is None:
            break
        layout = Layout(parent, tier, reading, document)
        if not layout.has_text or agrees(own.value, layout):
            return None
        failed.append((own, layout, reading))
    for own, layout, reading in failed:
        raw = nfc(own.raw)
        if agrees(raw, layout) or agrees(raw, Layout(parent, tier, reading, document, raw=True)):
            return Disagreement(parent, own, layout, None)
    found = [_aligned(parent, *each, document) for each in failed]
    own, alignment = min(found, key=lambda each: len(each[1].differences), default=(None, None))
    if own is None or alignment is None or not alignment.differences:
        return None
    return Disagreement(parent, own, alignment.layout, alignment)


def _aligned(
    parent: Part, own: Text, layout: Layout, reading: Reading, document: Document
) -> tuple[Text, "Alignment"]:
    from foliavalidator.text.alignment import Alignment

    alignment = Alignment(own.value, parent, layout)
    if key_of(raw := nfc(own.raw)) != alignment.key:  # what fits the old rules is no difference
        alignment = min(alignment, Alignment(raw, parent, layout), key=lambda a: len(a.differences))
    if layout.disagreeing:
        # Where a part disagrees with its own parts, the text may follow either.
        by_own_texts = Layout(parent, layout.tier, reading, document, by_own_texts=True)
        other = Alignment(alignment.own, parent, by_own_texts)
        objecting = {other.owner(n).element for each in other.differences for n in each.words}
        vouched = {part.element for part in by_own_texts.disagreeing} - objecting
        document.state(TextMemory).vouched |= vouched
        disputed = {at for each in other.differences for at in range(each.start, each.end + 1)}
        alignment.differences = [
            each
            for each in alignment.differences
            if not disputed.isdisjoint(range(each.start, each.end + 1))
        ]
    return own, alignment
