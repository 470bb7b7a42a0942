"""Aligns an element's own text with the words of its parts, and tells how the two differ."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from enum import Enum
from itertools import accumulate, chain, groupby
from typing import NamedTuple

from foliavalidator.model.text_value import key_of
from foliavalidator.text.common_runs import are_alike, common_runs
from foliavalidator.text.joining import GLUED, SPACE, Layout
from foliavalidator.text.matching import UNKNOWN, words_of
from foliavalidator.text.parts import Part

# Letters and digits go in runs, except in scripts that are written without spaces.
ATOM = re.compile(r"[^\W\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u2e80-\u9fff\uf900-\ufaff]+|\S")
_NOT_SPACE = re.compile("[^ ]+")


class How(Enum):
    NO_SPACE = "the parts have a space, and the text has none"
    EXTRA_SPACE = "the text has a space, and the parts have none"
    CHANGED = "they have different words"
    ONLY_IN_TEXT = "the parts lack something"
    ONLY_IN_PARTS = "the text lacks something"


class Difference(NamedTuple):
    how: How
    start: int  # in the key of the own text
    end: int
    words: range  # in the list of words; for a space, the empty range at the word after it
    is_alone: bool = True  # or it is one of several unlike words in a row


class Alignment:
    def __init__(self, own: str, parent: Part, layout: Layout) -> None:
        self.own, self.key, self.layout = own, key_of(own), layout
        self._starts = [child.element for child in parent.children]
        unknown = {doubt.start for doubt in layout.doubts if len(doubt) == 1}
        self.words = words_of(layout, unknown)
        self._doubted = {at for doubt in layout.doubts for at in doubt}
        self.differences = list(self._differences())
        if self._doubted:
            self.differences = [each for each in self.differences if not self._is_doubted(each)]

    def owner(self, n: int) -> Part:
        return self.layout.owners[self.words[n].at]

    def child(self, n: int) -> int:
        """Which of the parent's own children a word is in."""
        return bisect_right(self._starts, self.owner(n).element)

    def between(self, words: range) -> range:
        """The strings of the layout between the neighbours of these words."""
        start = self.words[words.start - 1].at + 1 if words.start else 0
        is_last = words.stop == len(self.words)
        return range(
            start, len(self.layout.strings) + 1 if is_last else self.words[words.stop].at + 1
        )

    def _is_doubted(self, difference: Difference) -> bool:
        words = difference.words
        near = words if difference.how is How.CHANGED else range(words.start - 1, words.stop + 1)
        return any(self.words[n].at in self._doubted for n in near if 0 <= n < len(self.words))

    def _anchors(self) -> Iterator[tuple[int, int]]:
        """Each word that stands whole in the own text, and where."""
        atoms = list(ATOM.finditer(self.key))
        split = [ATOM.findall(word.key) for word in self.words]
        firsts = [0, *accumulate(map(len, split))]
        for run in common_runs([atom[0] for atom in atoms], list(chain.from_iterable(split))):
            for n in range(bisect_left(firsts, run.second), len(self.words)):
                if firsts[n + 1] > run.second + run.size:
                    break
                start = atoms[run.first + firsts[n] - run.second].start()
                if self.key.startswith(self.words[n].key, start):
                    yield n, start

    def _differences(self) -> Iterator[Difference]:
        position = n = 0
        for anchor, start in (*self._anchors(), (len(self.words), len(self.key))):
            if anchor == n and not self.key[position:start].strip():
                yield from self._spacing(n, position)
            else:
                yield from self._stretch(position, start, n, anchor)
            if anchor < len(self.words):
                position, n = start + len(self.words[anchor].key), anchor + 1

    def _spacing(self, n: int, position: int) -> Iterator[Difference]:
        """Before the word `n`, where the one before it has ended at `position`."""
        if 0 < n < len(self.words):
            has_space = self.key.startswith(" ", position)
            if self.words[n].gap == (GLUED if has_space else SPACE):
                how = How.EXTRA_SPACE if has_space else How.NO_SPACE
                yield Difference(how, position, position + has_space, range(n, n))

    def _stretch(self, start: int, end: int, first: int, stop: int) -> Iterator[Difference]:
        """Between two anchors. Words at its edges may match after all, as "can" in "cannot"."""
        key, words = self.key, self.words
        squeezed = "".join(word.key for word in words[first:stop])
        is_respaced = key[start:end].replace(" ", "") == squeezed
        while first < stop:
            at = start + key.startswith(" ", start)
            after = at + len(words[first].key)
            is_cut = first + 1 < stop and (is_respaced or words[first + 1].gap != SPACE)
            if not key.startswith(words[first].key, at, end):
                break
            if not (is_cut or after == end or key[after] == " "):
                break
            yield from self._spacing(first, start)
            start, first = after, first + 1
        later: list[Difference] = []
        end -= end > start and key[end - 1] == " "
        while first < stop and key.endswith(words[stop - 1].key, start, end):
            at = end - len(words[stop - 1].key)
            if not (
                at == start
                or key[at - 1] == " "
                or (first + 1 < stop and words[stop - 1].gap != SPACE)
            ):
                break
            later += self._spacing(stop, end)
            end, stop = at - (at > start and key[at - 1] == " "), stop - 1
        if first == stop and start == end:
            yield from self._spacing(first, start)
        else:
            yield from self._unmatched(
                start + (start < end and key[start] == " "), end, first, stop
            )
        yield from reversed(later)

    def _unmatched(self, start: int, end: int, first: int, stop: int) -> Iterator[Difference]:
        spans = [found.span() for found in _NOT_SPACE.finditer(self.key, start, end)]
        if first == stop:
            yield Difference(How.ONLY_IN_TEXT, start, end, range(first, stop))
        elif len(spans) == stop - first:
            unlike = [
                not are_alike(self.key[slice(*span)], word.key) and word.key != UNKNOWN
                for span, word in zip(spans, self.words[first:stop], strict=True)
            ]
            is_alone = sum(unlike) < 2
            for n, (at, until) in enumerate(spans, first):
                if is_alone:
                    yield from self._spacing(n, at - self.key.endswith(" ", 0, at))
                if self.key[at:until] != self.words[n].key:
                    yield Difference(How.CHANGED, at, until, range(n, n + 1), is_alone)
            yield from self._spacing(stop, end) if is_alone else ()
        else:
            yield from self._by_child(spans, start, first, stop)

    def _by_child(
        self, spans: list[tuple[int, int]], position: int, first: int, stop: int
    ) -> Iterator[Difference]:
        """Each sentence gets its share of the own text. Tokens in a row go together."""
        n = first
        for _, members in groupby(range(first, stop), self._unit):
            words = range(n, n := n + len(list(members)))
            low, high = (len(spans) * (at - first) // (stop - first) for at in (words.start, n))
            if low < high:
                position = spans[high - 1][1]
                yield Difference(How.CHANGED, spans[low][0], position, words)
            else:
                yield Difference(How.ONLY_IN_PARTS, position, position, words)

    def _unit(self, n: int) -> int:
        owner, child = self.owner(n), self.child(n)
        return 0 if owner.name == "w" and owner.element == self._starts[child - 1] else child
