"""Finds the words of a region that its new version lacks.

The old text has to occur in the new one, in its order. Words may come in between, and the original
of a new correction stands for the words that it has replaced.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Hashable, Iterator, Sequence
from itertools import accumulate, groupby
from typing import NamedTuple

from foliavalidator.corpus.changes.items import LEAF, OFFERED, ORIGINAL, SUMMARY, Item, is_label
from foliavalidator.corpus.changes.pairing import Pairing
from foliavalidator.document.text.common_runs import Run, common_runs

# Untokenised text is compared by *atoms*: words, punctuation marks, and the characters of scripts
# that have no spaces. The pattern lists what is not part of a word, since \w lacks vowel signs.
_ALONE = (
    r"!-/:-@\[-`{-\xbf\u060c\u061b\u061f\u06d4\u0964\u0965\u0e00-\u0fff\u1000-\u109f"
    r"\u1780-\u17ff\u2000-\u2bff\u2e00-\u9fff\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff65"
)
_ATOM = re.compile(rf"[^ {_ALONE}]+|[^ ]")
_ATOM_AFTER_SPACE = re.compile(rf" ?(?:{_ATOM.pattern})")
NEAR = 2  # Differences with at most this many atoms between them are one.
CONTEXT = 5  # atoms


def atoms_of(text: str) -> list[str]:
    return _ATOM.findall(text)


class Stretch(NamedTuple):
    """Words that are lost, with what stands in their place."""

    old: list[Item]  # the texts that had them
    new: list[Item]
    neighbour: Item | None  # the text after them, or else the one before
    words: int
    before: str
    removed: str
    added: str
    after: str


class _Gap(NamedTuple):
    """Atoms of the old text, and those that the new text has in their place."""

    old: range
    new: range


class _Atoms:
    """A row of texts, cut into atoms. If all of them are tokens, each is one atom."""

    def __init__(self, texts: list[Item], are_tokens: bool) -> None:
        self.items: list[Item] = []  # the text that each atom comes from
        self._pieces: list[str] = []  # each atom with the space before it
        if are_tokens:
            self.items, self._pieces = texts, [f" {item.text}" for item in texts]
        for item in () if are_tokens else texts:
            pieces = _ATOM_AFTER_SPACE.findall(f" {item.text}")
            self._pieces += pieces
            self.items += [item] * len(pieces)
        self.atoms = [piece.replace(" ", "") for piece in self._pieces]

    def keys(self, known: Collection[tuple[str, str]]) -> list[Hashable]:
        """Return the atoms, with their IDs if their ID and text are among the known."""
        return [
            (item.id, atom) if (item.id, item.text) in known else atom
            for item, atom in zip(self.items, self.atoms, strict=True)
        ]

    def letters(self, numbers: Sequence[int]) -> str:
        return "".join([self.atoms[number] for number in numbers])

    def shown(self, numbers: Sequence[int]) -> str:
        return "".join([self._pieces[number] for number in numbers])

    def texts(self, numbers: Sequence[int]) -> list[Item]:
        return list(dict.fromkeys(self.items[number] for number in numbers))

    def holds(self, letters: str, numbers: Sequence[int]) -> bool:
        """Return whether some of these atoms, in a row, spell the letters."""
        text = self.letters(numbers)
        if letters not in text:
            return False
        bounds = {0, *accumulate(len(self.atoms[number]) for number in numbers)}
        return any(text.startswith(letters, at) and at + len(letters) in bounds for at in bounds)


class TextChanges:
    """What has become of the texts of a region, in all their classes."""

    def __init__(self, old: list[Item], new: list[Item]) -> None:
        self.lost: list[Stretch] = []
        self.replaced: set[int] = set()  # the positions of texts that were corrected, or accepted
        self._old = old
        self._new = new
        self._suggesting = [item for item in old if item.content[2]]
        self.accepted = [each for each in self._suggesting if self._has_annotation_of(each)]
        old_leaves = _leaves_by_class(old)
        new_leaves = _leaves_by_class(new)
        for text_class in old_leaves or ["current"]:
            before = old_leaves.get(text_class, [])
            now = new_leaves.get(text_class, [])
            if [item.text for item in before] != [item.text for item in now]:
                self._compare(text_class, before, now)

    @property
    def lost_words(self) -> int:
        return sum(stretch.words for stretch in self.lost)

    def _has_annotation_of(self, correction: Item) -> bool:
        """Return whether the host now has an annotation that was suggested."""
        host, _, suggestions = correction.content
        offered = (item for item in self._new if item.role == OFFERED)
        return any(item.text in suggestions and item.text_class == host for item in offered)

    def _compare(self, text_class: str, before: list[Item], now: list[Item]) -> None:
        # A text that has been tokenised is still there, however its tokens are spelt.
        above = {i.text for i in self._new if i.role == SUMMARY and i.text_class == text_class}
        wanted = {*now, *self._keepers(text_class)}
        texts = [item for item in self._new if item in wanted]
        alignment = _Alignment(before, texts, text_class)
        self.replaced |= alignment.kept_by_corrections()
        excused = {item.position for item in before if item.name != "w" and item.text in above}
        for correction in self._suggesting:
            if alignment.has_accepted(correction):
                self.accepted.append(correction)
                first, last = correction.reach
                positions = {item.position for item in before if first <= item.position <= last}
                self.replaced |= positions
                excused |= positions
        reported = {item.position for stretch in self.lost for item in stretch.old}
        for stretch in alignment.losses(excused):
            if not reported.issuperset(item.position for item in stretch.old):  # in another class
                self.lost.append(stretch)

    def _keepers(self, text_class: str) -> list[Item]:
        """Return the new texts that may keep old words: originals, and texts of other classes."""

        def may_keep(item: Item) -> bool:
            if item.role == ORIGINAL:
                return bool(item.text) and item.name != "correction"
            return item.role in (LEAF, SUMMARY) and item.text_class != text_class

        candidates = list(filter(may_keep, self._new))
        fresh = Pairing(
            filter(may_keep, self._old),
            candidates,
            lambda item: (item.role == ORIGINAL, item.text_class, item.text),
            lambda item: None if item.role == ORIGINAL else (item.id, item.name, item.text_class),
        ).new
        # Of two equal texts, either may be the new one.
        texts = {(item.text_class, item.text) for item in fresh}
        return [item for item in candidates if (item.text_class, item.text) in texts]


def _leaves_by_class(items: list[Item]) -> dict[str, list[Item]]:
    leaves: dict[str, list[Item]] = {}
    for item in items:
        if item.role == LEAF and item.text:
            leaves.setdefault(item.text_class, []).append(item)
    return dict(sorted(leaves.items(), key=lambda each: each[0] != "current"))


class _Alignment:
    """Aligns the old texts of one class with the new ones, among which the keepers stand."""

    def __init__(self, old: list[Item], new: list[Item], text_class: str) -> None:
        are_tokens = all(item.name == "w" for item in (*old, *new))
        self._text_class = text_class
        self._old = _Atoms(old, are_tokens)
        self._new = _Atoms(new, are_tokens)
        # IDs tell which of two equal words has gone, unless the words have been numbered anew.
        known = {(i.id, i.text) for i in old if i.id} & {(i.id, i.text) for i in new}
        self._runs = common_runs(self._old.keys(known), self._new.keys(known))
        if known and _matched(self._runs) < len(self._old.atoms):
            by_text = common_runs(self._old.atoms, self._new.atoms)
            self._runs = max(self._runs, by_text, key=_matched)
        end = Run(len(self._old.atoms), len(self._new.atoms), 0)
        self._gaps = [
            _Gap(range(previous.first_end, run.first), range(previous.second_end, run.second))
            for previous, run in zip([Run(0, 0, 0), *self._runs], [*self._runs, end], strict=True)
            if run.first > previous.first_end or run.second > previous.second_end
        ]

    def _counts(self, number: int) -> bool:
        """Return whether an atom of the new row is part of the text, and not of a keeper."""
        item = self._new.items[number]
        return item.role == LEAF and item.text_class == self._text_class

    def _counting(self, numbers: range) -> list[int]:
        return [number for number in numbers if self._counts(number)]

    def kept_by_corrections(self) -> set[int]:
        return {
            self._old.items[run.first + step].position
            for run in self._runs
            for step in range(run.size)
            if not self._counts(run.second + step)
        }

    def has_accepted(self, correction: Item) -> bool:
        """Return whether the text now reads as one of the correction's suggestions does."""
        first, last = correction.reach
        start = bisect_left(self._old.items, first, key=lambda item: item.position)
        end = bisect_right(self._old.items, last, key=lambda item: item.position)
        gaps = [gap for gap in self._gaps if gap.old.start <= end and start <= gap.old.stop]
        if not gaps:
            return False
        new_start = gaps[0].new.start - max(0, gaps[0].old.start - start)
        new_end = gaps[-1].new.stop + max(0, end - gaps[-1].old.stop)
        there = self._counting(range(new_start, new_end))
        is_gone = any(gap.old.start <= start and end <= gap.old.stop for gap in gaps)
        return any(
            self._new.holds(text.replace(" ", ""), there) if text else is_gone and start < end
            for text in correction.content[2]
            if not is_label(text)
        )

    def losses(self, excused: Collection[int]) -> Iterator[Stretch]:
        if self._is_tokenised_anew(_joined([_Gap(range(0), range(0)), *self._gaps])):
            return
        for gaps in self._clusters():
            if self._is_tokenised_anew(_joined(gaps)):
                continue
            lost = [
                gap
                for gap in gaps
                if any(self._old.items[number].position not in excused for number in gap.old)
                and not self._is_tokenised_anew(gap)
            ]
            whole = _joined(gaps)
            if lost and self._is_reordered(whole):
                lost = [whole]
            # What a rewritten text shares with the old one, it shares by chance.
            for is_rewritten, group in groupby(lost, lambda gap: bool(gap.new)):
                some = list(group)
                yield from map(self._stretch, [_joined(some)] if is_rewritten else some)

    def _is_reordered(self, gap: _Gap) -> bool:
        old, new = self._old.atoms, self._new.atoms
        return sorted(old[n] for n in gap.old) == sorted(new[n] for n in gap.new)

    def _clusters(self) -> list[list[_Gap]]:
        clusters: list[list[_Gap]] = []
        for gap in self._gaps:
            if not clusters or gap.old.start - clusters[-1][-1].old.stop > NEAR:
                clusters.append([])
            clusters[-1].append(gap)
        return clusters

    def _is_tokenised_anew(self, gap: _Gap) -> bool:
        """Tokens may be cut elsewhere. In untokenised text, a space is part of the text."""
        if not self._new.holds(self._old.letters(gap.old), gap.new):
            return False
        texts = (*self._old.texts(gap.old), *self._new.texts(gap.new))
        return any(item.name == "w" for item in texts)

    def _stretch(self, gap: _Gap) -> Stretch:
        added = self._counting(gap.new)
        around = range(gap.new.stop, min(gap.new.stop + CONTEXT, len(self._new.atoms)))
        around_before = range(max(0, gap.new.start - CONTEXT), gap.new.start)
        neighbours = self._new.texts(
            [*self._counting(around), *self._counting(around_before)[::-1]]
        )
        return Stretch(
            self._old.texts(gap.old),
            self._new.texts(added),
            neighbours[0] if neighbours else None,
            len(self._old.shown(gap.old).split()),
            self._new.shown(self._counting(around_before)),
            self._old.shown(gap.old),
            self._new.shown(added),
            self._new.shown(self._counting(around)),
        )


def _matched(runs: list[Run]) -> int:
    return sum(run.size for run in runs)


def _joined(gaps: list[_Gap]) -> _Gap:
    first, last = gaps[0], gaps[-1]
    return _Gap(range(first.old.start, last.old.stop), range(first.new.start, last.new.stop))
