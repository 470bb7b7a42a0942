"""Finds words that are lost from the text of a sentence or paragraph, and not from its parts.

Such a text repeats its parts as a rule, and then only those are compared. But it may have more,
as in a document that is half tokenised, or it may have been changed alone.
"""

from collections import Counter

from foliavalidator.corpus.changes.digest import Digest, letters
from foliavalidator.corpus.changes.items import LEAF, ORIGINAL, SUMMARY, Item
from foliavalidator.corpus.changes.losses import Losses, place_of
from foliavalidator.corpus.changes.pairing import Pairing
from foliavalidator.corpus.changes.scene import Scene
from foliavalidator.corpus.changes.texts import TextChanges, atoms_of
from foliavalidator.rules import changes as rules


class LostSummaries:
    def __init__(self, old: Digest, new: Digest, losses: Losses) -> None:
        self._old = old
        self._new = new
        self._losses = losses
        # The texts that their own region lacks in the other version. They may be most of the
        # document, so only their hashes are kept, and for the old ones their positions.
        self._old_left: list[tuple[int, int]] = []
        self._new_left: Counter[int] = Counter()

    def add(self, scene: Scene) -> None:
        left = Pairing(
            [item for item in scene.old if item.role == SUMMARY],
            [item for item in scene.new if item.role in (SUMMARY, LEAF) and item.name != "w"],
            lambda item: (item.text_class, item.text),
        )
        # Without IDs, two elements are taken to be the same only if they are alone in the region.
        is_alone = len(scene.region.old) == len(scene.region.new) == 1
        left = Pairing(
            left.old, left.new, lambda i: (i.id, i.name, i.text_class) if i.id or is_alone else None
        )
        for old, new in left.pairs:
            self._compare(old, new)
        self._old_left += ((item.position, _hash_of(item)) for item in left.old)
        self._new_left.update(map(_hash_of, left.new))

    def finish(self) -> None:
        for position, text_hash in self._old_left:
            if self._new_left[text_hash]:  # It has moved.
                self._new_left[text_hash] -= 1
            else:
                texts = self._old.items(position, position + 1)
                self._compare_by_id(next(each for each in texts if _hash_of(each) == text_hash))

    def _compare_by_id(self, old: Item) -> None:
        for position in self._new.positions_of(old.id)[:1] if old.id else ():
            texts = self._new.items(position, position + 1)
            own = (i for i in texts if i.text_class == old.text_class and i.role != ORIGINAL)
            self._compare(old, next(own, texts[0]._replace(text="")))

    def _compare(self, old: Item, new: Item) -> None:
        old_leaves = self._old.leaves_within(old)
        new_leaves = self._new.leaves_within(new._replace(text_class=old.text_class))
        if letters(old.text) == letters(old_leaves):
            if not new.text or letters(new.text) == letters(new_leaves):
                return
        # What its parts have lost is reported for them, and a correction may keep the rest.
        new_parts = _within(new, self._new)
        kept = [i.text for i in new_parts if i.role == ORIGINAL or i.text_class != old.text_class]
        lost = _atoms(old.text) - _atoms(new.text or old_leaves) - _atoms(" ".join(kept))
        lost -= _atoms(old_leaves) - _atoms(new_leaves if new.text else old_leaves)
        as_leaves = [[item._replace(role=LEAF)] for item in (old, new)]
        if not new.text:
            as_leaves[1] = [item for item in _within(old, self._old) if item.role == LEAF]
        for stretch in TextChanges(*as_leaves).lost if lost else ():
            if not lost.keys().isdisjoint(atoms_of(stretch.removed)):
                wording = rules.changed_text(*stretch[-4:], stretch.words, old.text_class)
                loss = self._losses.new(rules.CHANGED_TEXT, place_of(new), lambda _, w=wording: w)  # type: ignore[misc]
                loss.add([stretch.removed])


def _hash_of(item: Item) -> int:
    return hash((item.text_class, item.text))


def _within(item: Item, digest: Digest) -> list[Item]:
    return digest.items(item.position, max(item.position, item.reach[1]) + 1)


def _atoms(text: str) -> Counter[str]:
    return Counter(atoms_of(text))
