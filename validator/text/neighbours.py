"""The other words that a faulty <wref> may be meant for."""

import re
from array import array
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import islice

from foliavalidator.model.ids import IdIndex
from foliavalidator.model.text_value import plain_value
from foliavalidator.schemas.table import REFERABLE
from foliavalidator.text.stored import stored_values

NEARBY = 60  # words
MOST = 3


class Neighbours:
    """Make it when all IDs are known. It keeps only the words that have one of the `texts`."""

    def __init__(self, ids: IdIndex, texts: Iterable[str]) -> None:
        self._by_text: dict[str, list[tuple[int, str]]] = {
            key: [] for text in texts for key in _keys(text)
        }
        positions = array("q")
        for id_, (index, name, stored) in ids if self._by_text else ():
            if name in REFERABLE:
                positions.append(index)
                for text in self._by_text.keys() & stored_values(stored):
                    self._by_text[text].append((index, id_))
        self._positions = array("q", sorted(positions))
        for words in self._by_text.values():
            words.sort()

    def named(self, hint: str, position: int, id_: str) -> list[str]:
        """The IDs of words with this text: near the position, other than `id_`."""
        rank, last = bisect_left(self._positions, position), len(self._positions) - 1
        found = []
        for key in _keys(hint):
            if words := self._by_text[key]:
                low, high = (
                    self._positions[min(max(n, 0), last)] for n in (rank - NEARBY, rank + NEARBY)
                )
                near = words[bisect_left(words, (low, "")) : bisect_left(words, (high + 1, ""))]
                found += sorted(near, key=lambda word: abs(word[0] - position))
        return [other for other in dict.fromkeys(other for _, other in found) if other != id_][
            :MOST
        ]


def _keys(hint: str) -> list[str]:
    """A hint of several words may show that references are missing."""
    value = plain_value(hint)
    return list(dict.fromkeys([value, *value.split()]))


def numbered_next_to(id_: str) -> Iterator[str]:
    """The IDs in which one number is one more or one less."""
    for number in islice(re.finditer(r"[0-9]{1,9}", id_), 20):
        width = len(number[0]) if number[0].startswith("0") else 1
        for other in (int(number[0]) - 1, int(number[0]) + 1):
            yield f"{id_[: number.start()]}{other:0{width}}{id_[number.end() :]}"
