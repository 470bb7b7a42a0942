"""Gathers what a document has lost, so that one mistake is one finding however large it is."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from zlib import crc32

from foliavalidator.corpus.changes.items import Item
from foliavalidator.findings import Finding, Place
from foliavalidator.rules import changes as rules

MAX_LOSSES = 1_000  # of one rule in one document. The last of them stands for all further ones.
MAX_RELATED = 20


def place_of(item: Item) -> Place:
    return Place(item.position, item.id or None, item.name)


@dataclass(eq=False)
class Loss:
    """One finding to be. Its wording waits, since it may grow and take in other losses."""

    rule: str
    place: Place
    wording: Callable[[int], rules.Wording]  # It is given the count.
    count: int = 0
    related: list[Place] = field(default_factory=list)
    taken: Counter[str] = field(default_factory=Counter)  # the losses of other rules, by rule
    further: int = 0  # losses past the limit
    checksum: int = 0  # of all that is lost, so that a baseline accepts no more than that

    def add(self, lost: Sequence[str], place: Place | None = None) -> None:
        self.count += len(lost)
        self.checksum = crc32(" ".join(lost).encode(), self.checksum)
        if place and place != self.place and len(self.related) < MAX_RELATED:
            self.related.append(place)


class Losses:
    def __init__(self, may_take: Callable[[str, str], bool]) -> None:
        """`may_take` says whether a finding of one rule may stand for that of another too."""
        self._may_take = may_take
        self._by_rule: dict[str, list[Loss]] = {}

    def new(self, rule: str, place: Place, wording: Callable[[int], rules.Wording]) -> Loss:
        losses = self._by_rule.setdefault(rule, [])
        if len(losses) < MAX_LOSSES:
            losses.append(Loss(rule, place, wording))
        else:
            losses[-1].further += 1
        return losses[-1]

    def take(self, loss: Loss | None, rule: str, count: int = 1) -> bool:
        """Let a loss stand for one of another rule that comes with it. Return whether it does."""
        if loss is None or not self._may_take(loss.rule, rule):
            return False
        loss.taken[rule] += count
        return True

    def merge(self, loss: Loss, into: Loss | None) -> None:
        """Report a loss that was made already as part of another, if that may stand for it."""
        others = self._by_rule[loss.rule]
        if loss in others and not loss.further and self.take(into, loss.rule, loss.count):
            assert into
            into.taken += loss.taken
            others.remove(loss)

    def findings(self) -> Iterator[tuple[str, Finding]]:
        for rule, losses in self._by_rule.items():
            for loss in losses:
                wording = loss.wording(loss.count)
                finding = rules.finding(rule, loss.place, wording, loss.taken, loss.related)
                yield rule, finding._replace(uses=1 + loss.further, what=f"{loss.checksum:08x}")
