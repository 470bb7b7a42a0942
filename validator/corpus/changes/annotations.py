"""Finds the types and sets of which the text that has stayed has fewer annotations.

Annotations of new sentences do not make up for that. Those that went with their words, or that a
correction has replaced, are no loss of their own.
"""

from array import array
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property, partial
from itertools import chain

from foliavalidator.corpus.changes.digest import Digest
from foliavalidator.corpus.changes.items import OPENERS, STRUCTURE, Item
from foliavalidator.corpus.changes.losses import Losses, place_of
from foliavalidator.corpus.changes.regions import Region
from foliavalidator.corpus.changes.scene import Scene
from foliavalidator.document.class_counts import SetKey
from foliavalidator.document.declarations import LEGACY_SET
from foliavalidator.findings import Place
from foliavalidator.rules import changes as rules


class _Hosts:
    """The positions of the elements that have the annotations of one type and set."""

    def __init__(self, digest: Digest, positions: Iterable[Sequence[int]]) -> None:
        self._digest = digest
        self._unsorted = list(positions)
        self._sorted: Sequence[int] = ()
        self.total = sum(map(len, self._unsorted))

    def between(self, start: int, end: int) -> Sequence[int]:
        if len(self._sorted) < self.total:
            self._sorted = array("i", sorted(chain.from_iterable(self._unsorted)))
        return self._sorted[bisect_left(self._sorted, start) : bisect_left(self._sorted, end)]

    def within(self, passages: Sequence[int]) -> list[int]:
        starts = self._digest.starts
        return [at for number in passages for at in self.between(*starts[number : number + 2])]


class LostAnnotations:
    def __init__(self, old: Digest, new: Digest, losses: Losses) -> None:
        self._digests = old, new
        self._losses = losses
        # A repair or an upgrade may give a set its name, so then all sets of the type are one.
        keys = [key for key, _ in (*old.hosts, *new.hosts)]
        nameless = {key.annotation for key in keys if key.set in (None, LEGACY_SET)}
        self._old = _by_set(old, "", nameless)
        self._new = _by_set(new, "", nameless)
        self._replaced = _by_set(new, "original", nameless)
        self._in_new_text: Counter[SetKey] = Counter()
        self._explained: defaultdict[SetKey, dict[int, int]] = defaultdict(dict)  # by region
        self.added = self.removed = 0

    def add(self, scene: Scene) -> None:
        region = scene.region
        if not region.old:
            for passage in region.new:
                self._add_new_text(passage)
            return
        gone = _hosts_that_are_gone(scene)
        for key in list(self._old if gone else self._replaced):
            old = self._old[key].within(region.old)
            missing = len(old) - len(self._new[key].within(region.new))
            if missing > 0:
                reasons = len(self._replaced[key].within(region.new))
                reasons += sum(at in gone or scene.lost_text_at(at) is not None for at in old)
                self._explained[key][id(region)] = min(missing, reasons)

    def _add_new_text(self, passage: int) -> None:
        """Of two equal sentences either may be the new one, so those are left out."""
        new = self._digests[1]
        if new.text_hashes[passage] not in self._old_texts:
            start = new.head_of(passage).position  # The paragraph that it opens may be an old one.
            for key in self._old:
                self._in_new_text[key] += len(
                    self._new[key].between(start, new.starts[passage + 1])
                )

    @cached_property
    def _old_texts(self) -> set[int]:
        """A paragraph that has no text any more is no new one either."""
        return {hash(""), *self._digests[0].text_hashes}

    def finish(self, regions: list[Region]) -> None:
        for key in sorted({*self._old, *self._new}, key=str):
            before, now = self._old[key].total, self._new[key].total
            removed = max(0, before - now + self._in_new_text[key])
            self.removed += removed
            self.added += now - before + removed
            lost = removed - sum(self._explained[key].values())
            if lost > 0 and key.annotation != "correction":  # Those have a rule of their own.
                others = [k.set for k in self._new if k.annotation == key.annotation]
                new_sets = [
                    each for each in others if each and not self._old[key._replace(set=each)].total
                ]
                wording = rules.lost_annotation(*key, lost, before, now, new_sets)
                place = self._first_place(key, regions)
                loss = self._losses.new(rules.LOST_ANNOTATION, place, lambda _, w=wording: w)  # type: ignore[misc]
                loss.add([repr((key, lost))])

    def _first_place(self, key: SetKey, regions: list[Region]) -> Place:
        """Return the first element that has fewer of them."""
        for region in regions:
            old = self._old[key].within(region.old)
            new = self._new[key].within(region.new)
            if region.new and len(old) - len(new) > self._explained[key].get(id(region), 0):
                old_elements = _structure(self._digests[0], region.old)
                new_elements = _structure(self._digests[1], region.new)
                had, has = Counter(old), Counter(new)
                for before, now in zip(old_elements, new_elements, strict=False):
                    if had[before.position] > has[now.position]:
                        return place_of(now)
                return place_of(new_elements[-1]) if new_elements else Place(0)
        return Place(0)


def _by_set(digest: Digest, branch: str, nameless: set[str]) -> defaultdict[SetKey, _Hosts]:
    positions = defaultdict(list)
    for (key, its_branch), hosts in digest.hosts.items():
        if its_branch == branch:
            positions[key._replace(set=None) if key.annotation in nameless else key].append(hosts)
    by_set = {key: _Hosts(digest, hosts) for key, hosts in positions.items()}
    return defaultdict(partial(_Hosts, digest, ()), by_set)


def _hosts_that_are_gone(scene: Scene) -> set[int]:
    """Return the positions of lost and replaced words, and of sentences that have fewer now."""
    gone = set(scene.texts.replaced)
    if not (gone or scene.lost or scene.texts.accepted):
        return gone
    opener = word = 0
    for item in scene.old:
        opener = item.position if item.name in OPENERS else opener
        word = item.position if item.name == "w" else word
        if item in scene.texts.accepted:
            gone |= {opener, word}
        elif lost := scene.lost_text_at(item.position):
            gone |= {item.position, opener} if lost.passages else {item.position}
        elif item.position in gone and scene.has_other_elements:
            gone.add(opener)
    return gone


def _structure(digest: Digest, passages: Sequence[int]) -> list[Item]:
    items = digest.items_in(passages)
    return list({item.position: item for item in items if item.name in STRUCTURE}.values())
