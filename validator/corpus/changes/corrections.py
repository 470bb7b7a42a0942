"""Finds the corrections that are gone, or whose original is."""

from collections.abc import Hashable
from dataclasses import dataclass, field

from foliavalidator.corpus.changes.digest import letters
from foliavalidator.corpus.changes.items import CORRECTIONS, Item
from foliavalidator.corpus.changes.losses import Loss, Losses, place_of
from foliavalidator.corpus.changes.pairing import Pairing
from foliavalidator.corpus.changes.regions import Region
from foliavalidator.corpus.changes.scene import Scene
from foliavalidator.findings import Place
from foliavalidator.rules import changes as rules


@dataclass(eq=False)
class Stray:
    """A correction that its own region lacks in the other version. It may be in another one."""

    item: Item
    region: Region
    place: Place
    gone_with: Loss | None = None  # the words that it stood in
    undoing: Loss | None = None  # the change that has brought its original back
    loss: Loss | None = None
    ids: list[Item] = field(default_factory=list)  # the lost IDs of the correction and its original


def _by_id(item: Item) -> Hashable:
    return (item.id, item.content[1]) if item.id else None


def _by_host(item: Item) -> Hashable:
    return item.content[:2]


class LostCorrections:
    def __init__(self, losses: Losses) -> None:
        self._losses = losses
        self._old: list[Stray] = []
        self._new: list[Stray] = []

    def add(self, scene: Scene) -> list[Stray]:
        """Return the old corrections that may be lost. `finish` decides that."""
        old = [item for item in scene.old if item.name in CORRECTIONS]
        # One that only held suggestions has served its purpose once a suggestion is accepted.
        old = [item for item in old if item.content[1] or item not in scene.texts.accepted]
        new = [item for item in scene.new if item.name in CORRECTIONS]
        left = Pairing(old, new, _by_id, _by_host, lambda item: item.content[1])
        strays = [self._stray(item, scene) for item in left.old]
        self._old += strays
        self._new += (Stray(item, scene.region, place_of(item)) for item in left.new)
        return strays

    def _stray(self, item: Item, scene: Scene) -> Stray:
        stray = Stray(item, scene.region, scene.place_for(item))
        originals = letters("".join(item.content[1]))
        if lost := scene.lost_text_at(item.position):
            stray.gone_with = lost.loss
        for lost in scene.lost if originals else ():
            if letters(lost.stretch.added) == originals:
                stray.undoing = lost.loss
        return stray

    def finish(self) -> list[Stray]:
        """Report the losses, and return all old corrections that `add` has returned."""
        found = Pairing(
            self._old,
            self._new,
            lambda stray: _by_id(stray.item),
            lambda stray: _by_host(stray.item),
            lambda stray: stray.item.id or None,
            lambda stray: (id(stray.region), stray.item.content[0]),
        )
        for old, new in found.pairs:
            if lost := [each for each in old.item.content[1] if each not in new.item.content[1]]:
                self._report(old, new.place, rules.lost_original(lost, new.item.content[1]))
        for old in found.old:
            _, originals, suggestions = old.item.content
            self._report(old, old.place, rules.lost_correction(originals, suggestions))
        return self._old

    def _report(self, stray: Stray, place: Place, wording: rules.Wording) -> None:
        if not stray.undoing and self._losses.take(stray.gone_with, rules.LOST_CORRECTION):
            stray.loss = stray.gone_with
            return
        stray.loss = self._losses.new(rules.LOST_CORRECTION, place, lambda _: wording)
        stray.loss.add([repr(stray.item.content[1:])])
        if stray.undoing:
            self._losses.merge(stray.undoing, into=stray.loss)
