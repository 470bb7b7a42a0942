"""Pairs the things of an earlier version with those of the present one."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable
from typing import Generic, TypeVar

Thing = TypeVar("Thing")


class Pairing(Generic[Thing]):
    """Tries one key after another, the surest first. Things with the same key pair up in order.

    A key of None pairs with nothing. What is left over stays in `old` and `new`.
    """

    def __init__(
        self, old: Iterable[Thing], new: Iterable[Thing], *keys: Callable[[Thing], Hashable]
    ) -> None:
        self.pairs: list[tuple[Thing, Thing]] = []
        self.old = list(old)
        self.new = list(new)
        for key in keys:
            if self.old and self.new:
                self._pair_by(key)

    def _pair_by(self, key: Callable[[Thing], Hashable]) -> None:
        old_keys, new_keys = list(map(key, self.old)), list(map(key, self.new))
        # As a rule all keys are the same or none is, and that is quick to see.
        if old_keys == new_keys and None not in old_keys:
            self.pairs += zip(self.old, self.new, strict=True)
            self.old, self.new = [], []
        elif not set(old_keys).isdisjoint(new_keys):
            self._pair(old_keys, new_keys)

    def _pair(self, old_keys: list[Hashable], new_keys: list[Hashable]) -> None:
        waiting: defaultdict[Hashable, deque[int]] = defaultdict(deque)
        for number, key in enumerate(new_keys):
            waiting[key].append(number)
        waiting.pop(None, None)
        taken = set()
        left = []
        for thing, key in zip(self.old, old_keys, strict=True):
            if candidates := waiting.get(key):
                taken.add(candidates[0])
                self.pairs.append((thing, self.new[candidates.popleft()]))
            else:
                left.append(thing)
        self.old = left
        self.new = [thing for number, thing in enumerate(self.new) if number not in taken]
