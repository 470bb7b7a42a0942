"""Compares the own text of each element with what its parts spell."""

from typing import TYPE_CHECKING, NamedTuple

from foliavalidator.document.document import Document
from foliavalidator.document.text.joining import SPACE, JoinedText
from foliavalidator.document.text.model import text_model
from foliavalidator.document.text.parts import COMPARED, CURRENT, Part, Reading, Text, TextKey
from foliavalidator.document.text.state import TextState
from foliavalidator.document.text_value import key_of, nfc

if TYPE_CHECKING:
    from foliavalidator.document.text.alignment import Alignment


class Disagreement(NamedTuple):
    parent: Part
    own: Text
    joined: JoinedText
    alignment: "Alignment | None"  # None if the texts agree under the old white space rules


def disagreements(document: Document) -> list[Disagreement]:
    """Return those of the current block, innermost first."""
    model = document.per_block(text_model)
    state = model.state
    result = []
    plain_sentences: dict[Part, str] = {}
    for parent in model.parents:
        if parent.name not in COMPARED or parent.position in state.damaged:
            continue
        if parent.name == "w" and not parent.has_structure():
            continue
        if parent.position not in state.truncated and _agrees_plainly(parent, plain_sentences):
            continue
        for text_key in parent.own_text_keys():
            if disagreement := _compare(parent, text_key, document):
                result.append(disagreement)
                if disagreement.alignment and disagreement.alignment.differences:
                    state.text_of_parts[parent.position, text_key] = str(disagreement.joined)
    return result


def _agrees_plainly(parent: Part, plain_sentences: dict[Part, str]) -> bool:
    """Return whether plain words, or sentences of such words, spell the element's only text.

    This is the common case, and it needs no `JoinedText`. `plain_sentences` caches what each
    sentence that has passed spells, with the separator after it.
    """
    own = parent.texts.get(CURRENT)
    if own is None or len(parent.texts) > 1:
        return False
    pieces = []
    for child in parent.children:
        if child.name == "w" and (text := child.only_text()):
            pieces.append(text.value if child.has_no_space else text.value + SPACE)
        elif child in plain_sentences:
            pieces.append(plain_sentences[child])
        else:
            return False
    joined = "".join(pieces)
    if joined.removesuffix(SPACE) != own.value:
        return False
    if parent.name == "s" and not parent.has_no_space and parent.children[-1].name == "w":
        plain_sentences[parent] = joined
    return True


def _compare(parent: Part, text_key: TextKey, document: Document) -> Disagreement | None:
    """Return None if the texts agree in any reading of the corrections."""
    tag, text_class = text_key
    if tag != "t":  # phonetic content does not have to agree
        return None
    readings = [Reading.PREFER_NEW] if text_class in ("current", "original") else list(Reading)
    failures = []
    for reading in readings:
        own = parent.own_text(text_key, reading)
        if own is None:
            break
        joined = JoinedText(parent, document, text_key, reading)
        if not joined.has_text or joined.spells(own.value):
            return None
        failures.append(Disagreement(parent, own, joined, None))
    if not failures:
        return None
    for failure in failures:
        if _agrees_under_old_rules(failure, document):
            return failure
    aligned = [(failure.own, _align(failure, document)) for failure in failures]
    own, closest = min(aligned, key=lambda pair: len(pair[1].differences))
    # Without differences, either a part's text is unknown, or the fault lies on a lower level.
    is_here = closest.differences or closest.joined.damaged
    return Disagreement(parent, own, closest.joined, closest) if is_here else None


def _agrees_under_old_rules(failure: Disagreement, document: Document) -> bool:
    parent, own, joined, _ = failure
    raw = nfc(own.raw)
    if joined.spells(raw):
        return True
    return JoinedText(parent, document, joined.text_key, joined.reading, raw=True).spells(raw)


def _align(failure: Disagreement, document: Document) -> "Alignment":
    """Align the two texts, and keep only the differences that are faults of this element."""
    from foliavalidator.document.text.alignment import Alignment

    parent, own, joined, _ = failure
    alignment = Alignment(own.value, parent, joined)
    raw = nfc(own.raw)
    if key_of(raw) != alignment.key:  # what fits the old white space rules is no difference
        under_old_rules = Alignment(raw, parent, joined)
        if len(under_old_rules.differences) < len(alignment.differences):
            alignment = under_old_rules
    if joined.disagreeing:
        # A part that disagrees with its own parts has two texts, and this one may follow either.
        own_texts = JoinedText(
            parent, document, joined.text_key, joined.reading, trusts_own_texts=True
        )
        other = Alignment(alignment.own, parent, own_texts)
        alignment.keep_differences_shared_with(other)
        disputed = {other.owner(n) for difference in other.differences for n in difference.words}
        confirmed = (part.position for part in own_texts.disagreeing if part not in disputed)
        document.state(TextState).confirmed.update(confirmed)
    return alignment
