"""Chooses among the occurrences of a text whose offset is wrong, by the order of its siblings."""

from collections.abc import Iterator
from itertools import islice

from foliavalidator.edits import Edit, Fix, SetAttribute
from foliavalidator.model.document import Document
from foliavalidator.text.offsets import Claim, Sibling, stands_at
from foliavalidator.text.wrong_offsets import Series
from foliavalidator.wording import listing, quote

NEARBY = 5_000  # characters
MOST_SEARCHED = 500_000_000


class _Effort:
    """Searching all of a very long text for each of its words would be quadratic."""

    searched = 0


class Placing:
    def __init__(
        self, series: Series, wrong: list[Claim], converted: dict[int, int], document: Document
    ) -> None:
        self._series, self._whole, self._effort = series, series.whole, document.state(_Effort)
        siblings = [s._replace(offset=converted.get(s.element, s.offset)) for s in series.siblings]
        self._wrong = {claim.text.element for claim in wrong}
        self._rooms: dict[int, range] = {}  # between the right siblings around each wrong one
        self._chosen: dict[int, int] = {}
        self._carried: list[Edit] = []  # for offsets that meet another occurrence by chance
        # Morphemes may be given in their base forms. Then a short one can occur by chance.
        folded = self._whole.casefold() if series.kind in ("morpheme", "phoneme") else None
        self._is_abstract = folded is not None and any(
            s.value.casefold() not in folded for s in siblings
        )
        if self._is_abstract:
            return
        self._place_between_right_ones(siblings)
        if len(self._wrong) > 1 and not self._wrong <= self._chosen.keys():
            self._place_all(siblings)

    def remedy(self, claim: Claim) -> tuple[str, Fix | None]:
        """The help, and the repair that does what it says."""
        element, value, whole = claim.text.element, claim.text.value, self._whole
        where, chosen = f"the text of <{self._series.reference.name}>", self._chosen.get(element)
        there = whole[claim.offset : claim.offset + len(value)] if claim.offset >= 0 else ""
        if there.casefold() == value.casefold():
            return (
                "only the case differs, so the offset may be right: make the two texts agree",
                None,
            )
        if self._is_abstract:
            return (
                "these parts do not spell the word: write them as they stand, or drop the offsets",
                None,
            )
        self._effort.searched += len(whole)
        is_whole = len(whole) < NEARBY or self._effort.searched < MOST_SEARCHED
        reach = (
            range(len(whole))
            if is_whole
            else range(max(0, claim.offset - NEARBY), claim.offset + NEARBY)
        )
        found = list(islice(self._occurrences(value, reach), 4))
        if not found and chosen is None:
            return (
                f"it is not {'in' if is_whole else 'near there in'} {where}: "
                "correct the text, or drop the offset",
                None,
            )
        room = self._rooms.get(element)
        is_in_order = (
            chosen is not None
            or room is None
            or (found[0] in room and found[0] + len(value) <= room.stop)
        )
        if is_whole and len(found) == 1 and is_in_order:
            has_room = room is None or claim.offset in room
            if has_room and self._is_misspelt_at(claim.offset, there, value):
                return (
                    f'write offset="{found[0]}", or correct the text if {quote(there)} is meant',
                    None,
                )
            is_plain = (
                self._series.kind != "str"
                or len(self._series.siblings) > 1
                or self._is_word(value, found[0])
            )
            advice = f'the right offset is {found[0]}: write offset="{found[0]}"'
            return advice, self._fix(element, found[0], safe=is_plain and not self._carried)
        if chosen is not None:
            advice = f'by the order of its siblings it is at {chosen}: write offset="{chosen}"'
            return advice, self._fix(element, chosen, safe=False)
        choices = listing([*map(str, found[:3]), *["later"] * (len(found) > 3)], "or")
        if len(found) == 1:
            return (
                f"it stands at {choices}, out of order with its siblings: correct it, or the text",
                None,
            )
        return f"it stands at {choices}: write the offset that is meant", None

    def _fix(self, element: int, offset: int, *, safe: bool) -> Fix:
        edits, self._carried = (SetAttribute(element, "offset", str(offset)), *self._carried), []
        return Fix("correct the offset", edits, safe)

    def _is_misspelt_at(self, offset: int, there: str, value: str) -> bool:
        slips = sum(map(str.__ne__, there, value))
        return len(there) == len(value) >= 3 * slips and self._is_word(there, offset)

    def _is_word(self, value: str, at: int) -> bool:
        whole, end = self._whole, at + len(value)
        runs_on = whole[end - 1 : end + 1].isalnum() and end < len(whole)
        return not runs_on and not (at > 0 and whole[at - 1 : at + 1].isalnum())

    def _occurrences(self, value: str, reach: range, *, backwards: bool = False) -> Iterator[int]:
        start, stop = reach.start, reach.stop
        search = self._whole.rfind if backwards else self._whole.find
        while (at := search(value, start, stop)) >= 0:
            yield at
            start, stop = (start, at + len(value) - 1) if backwards else (at + 1, stop)
            if stop < 0:
                return

    def _place_between_right_ones(self, siblings: list[Sibling]) -> None:
        start, run = 0, list[Sibling]()
        for sibling in (*siblings, Sibling(-1, len(self._whole), "", -1)):
            if sibling.element in self._wrong:
                run.append(sibling)
            elif stands_at(sibling.value, self._whole, sibling.offset):
                room = range(start, sibling.offset)
                if run:
                    self._rooms.update((each.element, room) for each in run)
                    self._chosen.update(self._only_order(run, room))
                start, run = sibling.offset + len(sibling.value), []

    def _place_all(self, siblings: list[Sibling]) -> None:
        """Where many are wrong, some of the right ones may be so by chance."""
        if placed := self._only_order(siblings, range(len(self._whole))):
            moved = [
                s
                for s in siblings
                if s.element not in self._wrong and placed[s.element] != s.offset
            ]
            if len(moved) < len(self._wrong):
                self._chosen = placed
                self._carried = [
                    SetAttribute(s.element, "offset", str(placed[s.element])) for s in moved
                ]

    def _only_order(self, run: list[Sibling], room: range) -> dict[int, int]:
        """The offsets of the siblings, if they fit in the room, in order, in just one way."""
        for as_words in (False, True):
            earliest = self._packed(run, room, as_words, backwards=False)
            if not earliest:
                break
            if earliest == self._packed(run, room, as_words, backwards=True):
                return earliest
        return {}

    def _packed(
        self, run: list[Sibling], room: range, as_words: bool, *, backwards: bool
    ) -> dict[int, int]:
        placed = {}
        for element, _, value, _ in run[::-1] if backwards else run:
            found = self._occurrences(value, room, backwards=backwards)
            at = next((at for at in found if not as_words or self._is_word(value, at)), None)
            if at is None:
                return {}
            placed[element] = at
            room = range(room.start, at) if backwards else range(at + len(value), room.stop)
        return placed
