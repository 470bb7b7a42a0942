"""Finds the words that a faulty word reference may be meant for, by their text or their number."""

import re
from array import array
from bisect import bisect_left
from collections.abc import Iterable, Iterator

from foliavalidator.document.ids import IdIndex
from foliavalidator.document.text.parts import stored_value, stored_values
from foliavalidator.document.text_value import plain_value
from foliavalidator.schemas.table import REFERABLE

NEARBY_WORDS = 60
MAX_SUGGESTIONS = 3


class WordsByText:
    """Finds the words that the hint of a faulty <wref> fits.

    Make it when all IDs are known. To save memory it indexes only the words that fit some hint.
    """

    def __init__(self, ids: IdIndex, hints: Iterable[str]) -> None:
        self._words: dict[str, list[tuple[int, str]]] = {  # each with its position and its ID
            text: [] for hint in hints for text in _texts_in(hint)
        }
        positions = array("q")
        if self._words:
            for id_, (position, name, texts) in ids:
                if name in REFERABLE:
                    positions.append(position)
                    for text in self._words.keys() & stored_values(texts):
                        self._words[text].append((position, id_))
        self._all_positions = array("q", sorted(positions))
        for words in self._words.values():
            words.sort()

    def near(self, position: int, hint: str, other_than: str) -> list[str]:
        """Return the IDs of the few nearest words that the hint fits."""
        if not self._all_positions:
            return []
        rank = bisect_left(self._all_positions, position)
        lowest = self._all_positions[max(rank - NEARBY_WORDS, 0)]
        highest = self._all_positions[min(rank + NEARBY_WORDS, len(self._all_positions) - 1)]
        ids = []
        for text in _texts_in(hint):
            words = self._words[text]
            nearby = words[bisect_left(words, (lowest, "")) : bisect_left(words, (highest + 1, ""))]
            nearby.sort(key=lambda word: abs(word[0] - position))
            ids += [id_ for _, id_ in nearby if id_ != other_than]
        return list(dict.fromkeys(ids))[:MAX_SUGGESTIONS]


def has_text(id_: str, text: str, ids: IdIndex) -> bool:
    """Return whether an element with this ID has exactly this current text."""
    return any(stored_value(target.texts) == text for target in ids.all_with(id_))


def _texts_in(hint: str) -> list[str]:
    """Return the hint and its words, since several words may show that references are missing."""
    value = plain_value(hint)
    return list(dict.fromkeys([value, *value.split()]))


def numbered_next_to(id_: str) -> Iterator[str]:
    """Yield the IDs in which one number is one less or one more."""
    for number in list(re.finditer(r"[0-9]{1,9}", id_))[:20]:
        width = len(number[0]) if number[0].startswith("0") else 1
        for other in (int(number[0]) - 1, int(number[0]) + 1):
            yield f"{id_[: number.start()]}{other:0{width}}{id_[number.end() :]}"
