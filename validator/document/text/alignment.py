"""Aligns an element's own text with the words of its parts, and lists how the two differ."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from enum import Enum
from functools import cached_property
from itertools import accumulate, chain, groupby
from typing import NamedTuple

from foliavalidator.document.text.common_runs import are_alike, common_runs
from foliavalidator.document.text.joining import (
    BETWEEN_CELLS,
    NO_SPACE,
    SPACE,
    UNKNOWN_TEXT,
    JoinedText,
    allows,
)
from foliavalidator.document.text.parts import Part
from foliavalidator.document.text_value import is_invisible, key_of, letters_of

# Texts are aligned by atoms. An atom is a run of letters and digits, or any one other character.
# In scripts that are written without spaces, such as Thai and Chinese, each letter is an atom.
ATOM = re.compile(r"[^\W\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u2e80-\u9fff\uf900-\ufaff]+|\S")
_WORD = re.compile("[^ ]+")


class Change(Enum):
    NO_SPACE = "the parts have a space, and the text has none"
    EXTRA_SPACE = "the text has a space, and the parts have none"
    OTHER_WORDS = "they have different words"
    ONLY_IN_TEXT = "the parts lack something"
    ONLY_IN_PARTS = "the text lacks something"


class Difference(NamedTuple):
    change: Change
    start: int  # in `Alignment.key`
    end: int
    words: range  # in `Alignment.words`; if it has none, an empty range at the word after it
    is_isolated: bool = True  # False if it is one of several unlike words in a row


class Alignment:
    """The differences between an own text and the joined text of the element's parts.

    `key` is the own text as it is compared. A number `n` is an index in `words`.
    """

    def __init__(self, own: str, parent: Part, joined: JoinedText) -> None:
        self.own = own
        self.key = key_of(own)
        self.joined = joined
        self._child_positions = [child.position for child in parent.children]
        self.words = joined.words({pieces.start for pieces in joined.damaged if len(pieces) == 1})
        self._damaged_pieces = set(chain.from_iterable(joined.damaged))
        self.differences = [each for each in self._compare() if not self._is_near_damage(each)]

    def owner(self, n: int) -> Part:
        """Return the innermost part that the word comes from."""
        return self.joined.owners[self.words[n].piece]

    def in_text(self, difference: Difference) -> str:
        """Return what the own text has at a difference."""
        return self.key[difference.start : difference.end]

    def in_parts(self, words: range, *, as_written: bool = False) -> str:
        """Return what these words of the parts spell."""
        spellings = self._spellings if as_written else {}
        text = ""
        for word in self.words[words.start : words.stop]:
            spelt = spellings.get((word.piece, word.text), word.text) if spellings else word.text
            text += spelt if word.separator == NO_SPACE else SPACE + spelt
        return text.lstrip()

    def as_written(self, start: int, end: int) -> str:
        """Return a stretch of the key with its invisible characters, which may shape a word."""
        if self.key == self.own:
            return self.key[start:end]
        return re.sub(r"\s+", " ", self.own[self.index_in_own(start) : self.index_in_own(end)])

    def index_in_own(self, index: int) -> int:
        """Convert an index in `key` to one in `own`, which may have more white space."""
        if index == 0 or self.key == self.own:
            return index
        return self._ends_in_own[index - 1]

    def has_white_space_before(self, n: int) -> bool:
        """Return whether more than a separator stands between a word and the one before it."""
        before = self.words[n - 1].piece
        after = self.words[n].piece
        pieces = self.joined.pieces
        return after - before != 2 or pieces[before][-1].isspace() or pieces[after][0].isspace()

    def is_at_cell_separator(self, difference: Difference) -> bool:
        """Return whether the difference is about nothing but the bars between table cells."""
        words = difference.words
        if difference.change is Change.NO_SPACE:
            return self._is_separator(words.start - 1) or self._is_separator(words.start)
        if not any(map(self._is_separator, words)):
            return False
        return letters_of(self.in_text(difference)) == letters_of(self.in_parts(words))

    def _is_separator(self, n: int) -> bool:
        return self.joined.pieces[self.words[n].piece] == BETWEEN_CELLS

    def keep_differences_shared_with(self, other: "Alignment") -> None:
        """Drop the differences at which the same own text agrees with another joined text."""
        disputed = {at for each in other.differences for at in range(each.start, each.end + 1)}
        self.differences = [
            each
            for each in self.differences
            if not disputed.isdisjoint(range(each.start, each.end + 1))
        ]

    @cached_property
    def _spellings(self) -> dict[tuple[int, str], str]:
        """The words that may have invisible characters, by their piece and their key."""
        return {
            (number, key_of(word)): word
            for number, piece in enumerate(self.joined.pieces)
            if not piece.isprintable()
            for word in piece.split()
        }

    @cached_property
    def _ends_in_own(self) -> list[int]:
        """For each character of `key`, the index at which it ends in `own`."""
        ends = []
        is_after_space = True
        for end, char in enumerate(self.own, 1):
            if not is_invisible(char) and not (char.isspace() and is_after_space):
                ends.append(end)
                is_after_space = char.isspace()
        return ends

    def _is_near_damage(self, difference: Difference) -> bool:
        """Return whether a part whose text is unknown may be the cause of the difference."""
        if not self._damaged_pieces:
            return False
        start = difference.words.start
        stop = difference.words.stop
        if difference.change is not Change.OTHER_WORDS:
            start = max(0, start - 1)
            stop = stop + 1
        return any(word.piece in self._damaged_pieces for word in self.words[start:stop])

    def _compare(self) -> Iterator[Difference]:
        """Go from one matching word to the next, and compare what lies between them."""
        start = 0  # in the key, after the last match
        first = 0  # the word after the last match
        end_of_both = (len(self.words), len(self.key))
        for n, end in (*self._matching_words(), end_of_both):
            if n == first and not self.key[start:end].strip():
                yield from self._compare_spaces(n, start)
            else:
                yield from self._compare_gap(start, end, first, n)
            if n < len(self.words):
                start = end + len(self.words[n].text)
                first = n + 1

    def _matching_words(self) -> Iterator[tuple[int, int]]:
        """Yield each word that stands whole in the own text, with its index in the key."""
        own_atoms = list(ATOM.finditer(self.key))
        atoms_by_word = [ATOM.findall(word.text) for word in self.words]
        first_atoms = [0, *accumulate(len(atoms) for atoms in atoms_by_word)]
        atoms_of_parts = list(chain.from_iterable(atoms_by_word))
        for run in common_runs([atom[0] for atom in own_atoms], atoms_of_parts):
            run_end = run.second_end
            for n in range(bisect_left(first_atoms, run.second), len(self.words)):
                if first_atoms[n + 1] > run_end:
                    break
                start = own_atoms[run.first + first_atoms[n] - run.second].start()
                if self.key.startswith(self.words[n].text, start):
                    yield n, start

    def _compare_spaces(self, n: int, index: int) -> Iterator[Difference]:
        """Compare the separator before a word with the key, where the word before has ended."""
        if 0 < n < len(self.words):
            has_space = self.key.startswith(" ", index)
            if allows(self.words[n].separator, has_space):
                return
            if has_space:
                yield Difference(Change.EXTRA_SPACE, index, index + 1, range(n, n))
            else:
                yield Difference(Change.NO_SPACE, index, index, range(n, n))

    def _compare_gap(self, start: int, end: int, first: int, stop: int) -> Iterator[Difference]:
        """Compare `key[start:end]` with `words[first:stop]`, which lie between two matches.

        Words at the edges of the gap may match a piece of an atom, as "can" does in "cannot".
        """
        key = self.key
        words = self.words
        letters_of_parts = "".join(word.text for word in words[first:stop])
        only_spaces_differ = key[start:end].replace(" ", "") == letters_of_parts
        while first < stop:
            word_start = self._after_space(start)
            word_end = word_start + len(words[first].text)
            if not key.startswith(words[first].text, word_start, end):
                break
            runs_on = word_end < end and key[word_end] != " "
            may_run_on = first + 1 < stop and (
                only_spaces_differ or words[first + 1].separator != SPACE
            )
            if runs_on and not may_run_on:
                break
            yield from self._compare_spaces(first, start)
            start = word_end
            first += 1

        at_the_end: list[Difference] = []
        end = self.before_space(end, start)
        while first < stop and key.endswith(words[stop - 1].text, start, end):
            word_start = end - len(words[stop - 1].text)
            runs_on = word_start > start and key[word_start - 1] != " "
            may_run_on = first + 1 < stop and words[stop - 1].separator != SPACE
            if runs_on and not may_run_on:
                break
            at_the_end += self._compare_spaces(stop, end)
            end = self.before_space(word_start, start)
            stop -= 1

        if first == stop and start == end:
            yield from self._compare_spaces(first, start)
        else:
            yield from self._compare_words(min(self._after_space(start), end), end, first, stop)
        yield from reversed(at_the_end)

    def _after_space(self, index: int) -> int:
        return index + 1 if self.key.startswith(" ", index) else index

    def before_space(self, index: int, lowest: int = 0) -> int:
        return index - 1 if self.key.endswith(" ", lowest, index) else index

    def _compare_words(self, start: int, end: int, first: int, stop: int) -> Iterator[Difference]:
        """Pair the words of a gap one by one if both sides have equally many."""
        if first == stop:
            yield Difference(Change.ONLY_IN_TEXT, start, end, range(first, stop))
            return
        own_words = list(_WORD.finditer(self.key, start, end))
        if len(own_words) != stop - first:
            yield from self._compare_by_child(own_words, start, range(first, stop))
            return
        unlike_pairs = sum(
            word.text != UNKNOWN_TEXT and not are_alike(own_word[0], word.text)
            for own_word, word in zip(own_words, self.words[first:stop], strict=True)
        )
        is_isolated = unlike_pairs < 2
        for n, own_word in enumerate(own_words, first):
            if is_isolated:
                yield from self._compare_spaces(n, self.before_space(own_word.start()))
            if own_word[0] != self.words[n].text:
                yield Difference(Change.OTHER_WORDS, *own_word.span(), range(n, n + 1), is_isolated)
        if is_isolated:
            yield from self._compare_spaces(stop, end)

    def _compare_by_child(
        self, own_words: list[re.Match[str]], start: int, gap: range
    ) -> Iterator[Difference]:
        """Give each child, such as a sentence, its share of the own words in the gap."""
        for _, members in groupby(gap, self._child_of):
            numbers = list(members)
            words = range(numbers[0], numbers[-1] + 1)
            low = len(own_words) * (words.start - gap.start) // len(gap)
            high = len(own_words) * (words.stop - gap.start) // len(gap)
            if low < high:
                start = own_words[high - 1].end()
                yield Difference(Change.OTHER_WORDS, own_words[low].start(), start, words)
            else:
                yield Difference(Change.ONLY_IN_PARTS, start, start, words)

    def _child_of(self, n: int) -> int | None:
        """Return the position of the child that a word is in. Tokens all get None, as one row."""
        owner = self.owner(n)
        child = self._child_positions[bisect_right(self._child_positions, owner.position) - 1]
        return None if owner.name == "w" and owner.position == child else child
