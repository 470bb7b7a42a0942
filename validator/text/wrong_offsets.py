"""The wrong offsets that no fault of the texts explains, by the text that they count in."""

from functools import cached_property
from operator import attrgetter

from foliavalidator.model.document import Document
from foliavalidator.model.text_value import nfc, without_invisibles
from foliavalidator.text.memory import TextMemory
from foliavalidator.text.offsets import Claim, Reference, resolved, stands_at


class Series:
    """The offsets of one kind of element that count in one text."""

    def __init__(self, claim: Claim, reference: Reference, memory: TextMemory) -> None:
        assert reference.texts
        self.reference, (self.whole, self.raw) = reference, reference.texts
        self.kind = claim.owner.name
        self.siblings = sorted(each for each in claim.series if each.owner not in memory.blamed)
        self.wrong: list[Claim] = []
        # A text that disagrees with its parts may itself be what has to change.
        self.is_sound = (reference.element, claim.tier) not in memory.spelt

    @cached_property
    def _visible(self) -> str:
        return without_invisibles(self.whole)

    @cached_property
    def _old_form(self) -> str:
        return nfc(self.raw)

    def has(self, value: str, offset: int) -> bool:
        return stands_at(value, self.whole, offset) or stands_at(
            without_invisibles(value), self._visible, offset
        )

    def fits_old_rules(self, claim: Claim) -> bool:
        forms = (claim.text.value, nfc(claim.text.raw))
        return claim.offset >= 0 and self._old_form.startswith(forms, claim.offset)


def wrong_series(claims: list[Claim], document: Document) -> list[Series]:
    memory, found = document.state(TextMemory), dict[tuple[int, int], Series]()
    for claim in sorted(claims, key=attrgetter("text.element")):
        reference = resolved(claim, document)
        if reference is None or reference.texts is None or reference.name == "hiddenw":
            continue
        if stands_at(claim.text.value, reference.texts[0], claim.offset):
            continue
        if (key := (id(claim.series), reference.element)) not in found:
            found[key] = Series(claim, reference, memory)
        if not found[key].has(claim.text.value, claim.offset) and not _is_explained(
            claim, reference, memory
        ):
            found[key].wrong.append(claim)
    return [series for series in found.values() if series.wrong]


def _is_explained(claim: Claim, reference: Reference, memory: TextMemory) -> bool:
    """Whether this follows from a mismatch or other fault of the texts that is reported."""
    owner = claim.owner.element
    if not memory.blamed.isdisjoint((claim.text.element, reference.element)):
        return True
    if owner in memory.blamed and reference.texts:
        counterpart = memory.counterparts.get(owner)
        if counterpart is None or stands_at(counterpart, reference.texts[0], claim.offset):
            return True
    if reference.element in memory.doubtful or owner in memory.doubtful:
        return True
    if (owner, claim.tier) in memory.spelt:
        return True
    spelt = memory.spelt.get((reference.element, claim.tier))
    return spelt is not None and stands_at(claim.text.value, spelt, claim.offset)
