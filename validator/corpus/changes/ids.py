"""Finds the IDs that are gone, and those that now name something else."""

from collections.abc import Callable, Hashable
from functools import partial

from foliavalidator.corpus.changes.corrections import Stray
from foliavalidator.corpus.changes.digest import Digest
from foliavalidator.corpus.changes.items import LEAF, OPENERS, ORIGINAL, STRUCTURE, Item
from foliavalidator.corpus.changes.losses import Loss, Losses, place_of
from foliavalidator.corpus.changes.pairing import Pairing
from foliavalidator.corpus.changes.scene import Scene
from foliavalidator.findings import Place
from foliavalidator.rules import changes as rules
from foliavalidator.schemas.ncname import are_ascii_names, first_invalid_index
from foliavalidator.schemas.table import ELEMENTS

# Nested elements start with the same text, which does not tell which of them has become which.
_NEVER_NESTED = {name for name in OPENERS if name not in ELEMENTS[name].children}
# Each of these is one loss in a document. IDs that are just gone are one for each kind.
_MOVED = "moved"
_RENUMBERED = "renumbered"
_SHIFTED = "gone because others have moved"


def _elements(items: list[Item]) -> list[Item]:
    """Return one item for each element that has an ID, with its current text if it has that."""
    elements = {item.position: item for item in items if item.id}
    if len(elements) < len(items):
        elements |= {
            item.position: item
            for item in items
            if item.id and item.role == LEAF and item.text_class == "current"
        }
    return list(elements.values())


def _id_and_word(item: Item) -> Hashable:
    return item.id, item.name == "w" and item.text


def _name_and_word(item: Item) -> Hashable:
    return item.name, item.name == "w" and item.text


def _other_word(item: Item, holders: list[Item], scene: Scene) -> tuple[str, str] | None:
    """Return the two words, unless the ID names the same one, or one that was changed in place."""
    texts = [each.text for each in holders if each.text]
    lost = scene.lost_text_at(item.position)
    if item.text in texts or not texts or (lost and item.id in [i.id for i in lost.stretch.new]):
        return None
    return item.text, _elements(holders)[0].text


class LostIds:
    def __init__(self, old: Digest, new: Digest, losses: Losses) -> None:
        self._old = old
        self._new = new
        self._losses = losses
        self._by_kind: dict[Hashable, Loss] = {}
        self._last_scene: dict[Loss, Scene] = {}

    def add(self, scene: Scene, strays: list[Stray]) -> None:
        left = Pairing(_elements(scene.old), _elements(scene.new), _id_and_word)
        # An element that has the same name and word, but another ID, is taken to be the same one.
        successors = dict(Pairing(left.old, left.new, _name_and_word).pairs)
        # A word that was changed in place is at hand, which spares indexing all IDs.
        at_hand = {item.id: [item.position] for item in left.new}
        missing = []
        for item in left.old:
            if scene.texts.accepted and scene.is_accepted(item.position):
                continue
            if positions := at_hand.get(item.id) or self._new.positions_of(item.id):
                self._check_holder(item, positions, item in successors, scene)
            else:
                missing.append(item)
        if not are_ascii_names([item.id for item in missing]):
            # An invalid ID has to go, and cannot have been cited.
            missing = [item for item in missing if first_invalid_index(item.id) is None]
        if scene.lost:
            missing = [i for i in missing if not self._goes_with_text(i, i in successors, scene)]
        if renumbered := [item for item in missing if item in successors]:
            self._add_renumbered(renumbered, successors[renumbered[0]], scene)
        for item in missing if len(renumbered) < len(missing) else ():
            if item not in successors:
                self._add_gone(item, scene, strays)

    def _check_holder(self, item: Item, positions: list[int], lives_on: bool, scene: Scene) -> None:
        """See whether the elements at these new positions are still what the ID has named."""
        if item.position in scene.texts.replaced or item.role == ORIGINAL:
            return
        holders = [each for at in positions for each in self._new.items(at, at + 1)]
        if item.name == "w" and item.text:
            texts = _other_word(item, holders, scene)
        else:
            texts = self._other_passage(item, holders[0], lives_on, scene)
        if texts and len(self._old.positions_of(item.id)) == 1:  # A repeated ID has named nothing.
            wording = partial(rules.moved_id, item.id, *texts)
            self._count(_MOVED, [item], place_of(holders[0]), wording, scene)

    def _other_passage(
        self, item: Item, holder: Item, lives_on: bool, scene: Scene
    ) -> tuple[str, str] | None:
        """Return the texts that the ID of a sentence or the like has named, and names now."""
        if item.name not in _NEVER_NESTED or holder.role == ORIGINAL:
            return None
        before = self._old.passage_at(item.position)
        now = self._new.passage_at(holder.position)
        head = self._old.head_of(before)
        if now in scene.region.new or item.reach[1] < head.position:  # The second has no text.
            return None
        # A paragraph whose first sentence is gone starts with another text, and yet is the same.
        is_head = head.id == self._new.head_of(now).id == item.id
        if not (lives_on or (is_head and scene.lost_text_at(item.position))):
            return None
        texts = self._old.text_of(before), self._new.text_of(now)
        is_same = texts[0] == texts[1] or self._old.words_in(before) <= self._new.words_in(now)
        return None if is_same else texts

    def _goes_with_text(self, item: Item, lives_on: bool, scene: Scene) -> bool:
        lost = scene.lost_text_at(item.position)
        if not lives_on:
            lost = lost or scene.lost_text_beside(item.position)
        return self._losses.take(lost.loss if lost else None, rules.LOST_ID)

    def _add_renumbered(self, items: list[Item], first_successor: Item, scene: Scene) -> None:
        has_shifted = self._has(_MOVED, scene) or self._old.positions_of(first_successor.id)
        kind = _SHIFTED if has_shifted else _RENUMBERED
        wording = partial(rules.renumbered, items[0].id, first_successor.id)
        self._count(kind, items, place_of(first_successor), wording, scene)

    def _add_gone(self, item: Item, scene: Scene, strays: list[Stray]) -> None:
        before = [stray for stray in strays if stray.item.position <= item.position]
        if before and (item.role == ORIGINAL or item.position == before[-1].item.position):
            before[-1].ids.append(item)
            return
        # Words that were tokenised anew have no successor, but belong to the same renumbering.
        kind = _kind_of(item)
        if item.name in STRUCTURE:
            if self._has(_MOVED, scene) or self._has(_SHIFTED, scene):
                kind = _SHIFTED
            elif self._has(_RENUMBERED, scene):
                kind = _RENUMBERED
        place = None if self._has(kind, scene) else scene.place_for(item)
        self._count(kind, [item], place, partial(rules.lost_id, item.id, item.name), scene)

    def finish(self, strays: list[Stray]) -> None:
        for stray in strays:
            for item in stray.ids:
                if not self._losses.take(stray.loss, rules.LOST_ID):
                    wording = partial(rules.lost_id, item.id, item.name)
                    self._count(_kind_of(item), [item], stray.place, wording, None)
        if shifted := self._by_kind.get(_SHIFTED):
            self._losses.merge(shifted, into=self._by_kind.get(_MOVED))

    def _has(self, kind: str, scene: Scene | None) -> bool:
        return kind in self._by_kind and self._last_scene.get(self._by_kind[kind]) is scene

    def _count(
        self,
        kind: str,
        items: list[Item],
        place: Place | None,
        wording: Callable[[int], rules.Wording],
        scene: Scene | None,
    ) -> None:
        """The first ID of a kind gives the wording, and the first in a region a related place."""
        if kind not in self._by_kind:
            rule = rules.MOVED_ID if kind == _MOVED else rules.LOST_ID
            self._by_kind[kind] = self._losses.new(rule, place or Place(0), wording)
        loss = self._by_kind[kind]
        loss.add([item.id for item in items], None if self._has(kind, scene) else place)
        if scene:
            self._last_scene[loss] = scene


def _kind_of(item: Item) -> str:
    """A layer and its spans are of one kind."""
    return ELEMENTS[item.name].annotation or item.name if item.name in ELEMENTS else ""
