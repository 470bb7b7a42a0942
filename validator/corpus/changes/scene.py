"""One region with its items unpacked, and with the losses of its text."""

from bisect import bisect_left, bisect_right, insort
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from foliavalidator.corpus.changes.digest import Digest, letters
from foliavalidator.corpus.changes.items import CORRECTIONS, LEAF, STRUCTURE, Item
from foliavalidator.corpus.changes.losses import Loss, Losses, place_of
from foliavalidator.corpus.changes.regions import Region
from foliavalidator.corpus.changes.texts import Stretch, TextChanges
from foliavalidator.findings import Place
from foliavalidator.rules import changes as rules
from foliavalidator.wording import LONGEST_QUOTE


class LostText(NamedTuple):
    stretch: Stretch
    loss: Loss
    # Old positions. If elements are gone, and not just changed, these take in all that was in them.
    positions: range
    passages: range


@dataclass
class _Removed:
    """How many words are lost in a row. Of a long row, a finding shows only the two ends."""

    text: str = ""
    words: int = 0

    def add(self, stretch: Stretch) -> None:
        text = self.text + stretch.removed
        self.text = text[:LONGEST_QUOTE] + text[LONGEST_QUOTE:][-LONGEST_QUOTE:]
        self.words += stretch.words


class Scene:
    def __init__(
        self, region: Region, old: Digest, new: Digest, losses: Losses, previous: "Scene | None"
    ) -> None:
        self.region = region
        # By text class, the loss that a later part of the region adds to.
        self._begun: dict[str, tuple[Loss, _Removed]] = {}
        if previous and region.goes_on:
            self._begun = previous._begun
        self.old = old.items_in(region.old)
        self.new = new.items_in(region.new)
        self._old_digest = old
        self._new_digest = new
        self.texts = TextChanges(self.old, self.new)
        if self.texts.lost and region.old and region.new:
            # The paragraph may keep the words too, in an original or a text of another class.
            above = old.texts_above(region.old[0]), new.texts_above(region.new[0])
            if above[1]:
                self.texts = TextChanges(above[0] + self.old, above[1] + self.new)
        self.lost: list[LostText] = []
        for stretch in self.texts.lost:
            self._add_loss(stretch, losses)

    def lost_text_at(self, position: int) -> LostText | None:
        after = bisect_right(self.lost, position, key=_start)
        return (
            self.lost[after - 1] if after and position in self.lost[after - 1].positions else None
        )

    def lost_text_beside(self, position: int) -> LostText | None:
        """Return words that are gone from the same passage. Its spans may have gone with them."""
        return next((each for each in self.lost if position in each.passages), None)

    def is_accepted(self, position: int) -> bool:
        """Return whether what stood here has made way for a suggestion."""
        return any(each.reach[0] <= position <= each.reach[1] for each in self.texts.accepted)

    def place_for(self, item: Item) -> Place:
        """Return the new word that is nearest to where an element stood, or for a span its host."""
        earlier = bisect_right(self._old_leaves, item.position)
        if earlier and not self.has_other_elements:
            near: Item | None = self._new_leaves[earlier - 1]
        else:
            before = self.old[: bisect_right(self.old, item.position, key=lambda i: i.position)]
            ids = (each.id for each in reversed(before) if each.role == LEAF)
            near = next(filter(None, map(self._new_by_id.get, ids)), None)
        if near is None:
            return self.place
        if item.name in STRUCTURE or item.name in CORRECTIONS:
            return place_of(near)
        return place_of(self._new_digest.head_of(self._new_digest.passage_at(near.position)))

    @cached_property
    def place(self) -> Place:
        """Where the region starts in the new version."""
        last = len(self._new_digest.whole_hashes) - 1
        first = next(iter(self.region.new), min(self.region.follower, last))
        return place_of(self._new_digest.head_of(first)) if first >= 0 else Place(0)

    @cached_property
    def _new_by_id(self) -> dict[str, Item]:
        return {item.id: item for item in self.new if item.id}

    @cached_property
    def _old_leaves(self) -> list[int]:
        return list(dict.fromkeys(item.position for item in self.old if item.role == LEAF))

    @cached_property
    def _new_leaves(self) -> list[Item]:
        return list({item.position: item for item in self.new if item.role == LEAF}.values())

    @property
    def has_other_elements(self) -> bool:
        """Whether its text now stands in more elements, or in fewer."""
        return len(self._old_leaves) != len(self._new_leaves)

    def _add_loss(self, stretch: Stretch, losses: Losses) -> None:
        first, last = stretch.old[0], stretch.old[-1]
        positions = range(first.position, last.position + 1)
        passages = range(0)
        is_whole = letters(stretch.removed) == letters("".join(i.text for i in stretch.old))
        if len(stretch.new) < len(stretch.old) and (is_whole or len(stretch.old) > 2):
            old = self._old_digest
            start = old.starts[old.passage_at(first.position)]
            passages = range(start, old.starts[old.passage_at(last.position) + 1])
            leaves = self._old_leaves
            is_first = leaves[bisect_left(leaves, start)] == first.position
            after = bisect_right(leaves, last.position)
            later = leaves[after : after + 1]
            positions = range(start if is_first else first.position, min([*later, passages.stop]))
        loss = self._loss_in_other_class(stretch, passages) or self._loss_for(stretch, losses)
        loss.add([stretch.removed])
        insort(self.lost, LostText(stretch, loss, positions, passages), key=_start)

    def _loss_in_other_class(self, stretch: Stretch, passages: range) -> Loss | None:
        """A paragraph may have a text of one class, and its words of another. They go together."""
        for other in self.lost if passages else ():
            if other.passages and other.stretch.old[0].text_class != stretch.old[0].text_class:
                if other.passages.start <= passages.stop and passages.start <= other.passages.stop:
                    return other.loss
        return None

    def _loss_for(self, stretch: Stretch, losses: Losses) -> Loss:
        text_class = stretch.old[0].text_class
        if not (self.region.goes_on and text_class in self._begun):
            self._begun[text_class] = self._new_loss(stretch, losses)
        loss, removed = self._begun[text_class]
        removed.add(stretch)
        return loss

    def _new_loss(self, stretch: Stretch, losses: Losses) -> tuple[Loss, _Removed]:
        now = stretch.new[0] if stretch.new else stretch.neighbour
        text_class = stretch.old[0].text_class
        is_class_gone = text_class not in self._new_digest.classes
        before, added, after = stretch.before, stretch.added, stretch.after
        removed = _Removed()

        def wording(_: int) -> rules.Wording:
            texts = before, removed.text, added, after
            return rules.changed_text(*texts, removed.words, text_class, is_class_gone)

        place = place_of(now) if now else self.place
        return losses.new(rules.CHANGED_TEXT, place, wording), removed


def _start(lost: LostText) -> int:
    return lost.positions.start
