"""Walks along an element's own text and the layout of its parts, to find where they differ."""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

from foliavalidator.model.text_value import key_of, nfc, without_invisibles
from foliavalidator.text.joining import GLUED, OPTIONAL, SPACE, Layout

ANCHOR_WORDS = 3  # that have to match again before another difference counts as a new one
MOST_SKIPPED_WORDS = 8
MOST_SKIPPED_CHARACTERS = 120
MOST_COUNTED_WORDS = 200


class Word(NamedTuple):
    gap: str  # SPACE, GLUED or OPTIONAL before it
    key: str
    at: int  # in the layout


class Difference(NamedTuple):
    position: int  # in the key of the own text, after the last word that matched
    previous: Word | None
    word: Word | None  # None if the own text goes on after the last word
    skipped: list[Word]  # up to where the texts agree again


def spelt(layout: Layout) -> str:
    """The layout as one string, with a space at each optional joint."""
    return "".join(layout.strings).replace(OPTIONAL, SPACE)


def agrees(own: str, layout: Layout) -> bool:
    joined = "".join(layout.strings)
    if joined == own:
        return True
    if OPTIONAL not in joined:
        return key_of(nfc(joined)) == key_of(own)
    words, target = words_of(layout), key_of(own)
    return _advance(target, 0, words, 0, len(words)) == (len(target), len(words))


def words_of(layout: Layout) -> list[Word]:
    words: list[Word] = []
    gap = GLUED
    for at, string in enumerate(layout.strings):
        if string == OPTIONAL:
            gap = gap or OPTIONAL
            continue
        string = without_invisibles(nfc(string))
        if string[:1].isspace():
            gap = SPACE
        if key := " ".join(string.split()):
            words.append(Word(gap if words else GLUED, key, at))
            gap = SPACE if string[-1].isspace() else GLUED
    return words


def _advance(target: str, position: int, words: list[Word], n: int, stop: int) -> tuple[int, int]:
    """Match the words from `n` on. Returns how far that got, in the target and in the words."""
    while n < stop:
        gap, key, _ = words[n]
        has_space = target.startswith(" ", position)
        if (gap == SPACE and not has_space) or (gap == GLUED and has_space):
            break
        if not target.startswith(key, position + has_space):
            break
        position, n = position + has_space + len(key), n + 1
    return position, n


def differences(own: str, layout: Layout) -> Iterator[Difference]:
    """Those that no doubtful part explains. The walk ends where it cannot find its way back."""
    target, words = key_of(own), words_of(layout)
    position = n = 0
    doubts = sorted(layout.doubts.items(), reverse=True)
    while True:
        limit = doubts[-1][0] if doubts else len(layout.strings)
        stop = _first_word_from(words, n, limit)
        position, n = _advance(target, position, words, n, stop)
        if n == stop and doubts:
            end, doubted = doubts.pop()[1]
            while doubts and doubts[-1][0] < end:
                doubts.pop()
            stop = _first_word_from(words, n, end)
            by_parts, reached = _advance(target, position, words, n, stop)
            ends = [by_parts] if reached == stop > n else []
            if doubted and (key := key_of(doubted.value)):
                by_own, matched = _advance(target, position, [Word(OPTIONAL, key, 0)], 0, 1)
                ends += [by_own] * matched
            ends = [end for end in ends if _can_go_on(target, end, words, stop)]
            if not ends:
                return
            position, n = max(ends), stop
            continue
        if n == len(words) and position == len(target):
            return
        position, n = _back_to_unfinished_word(target, position, words, n)
        resumed = _resume(target, position, words, n) or _resume_in_step(target, position, words, n)
        skipped = words[n : resumed[1] - 1 if resumed else len(words)] or words[n : n + 1]
        word = words[n] if n < len(words) else None
        yield Difference(position, words[n - 1] if n else None, word, skipped)
        if resumed is None or (doubts and words[resumed[1] - 1].at >= doubts[-1][0]):
            return
        position, n = resumed


def _first_word_from(words: list[Word], n: int, at: int) -> int:
    return bisect_left(words, at, n, key=lambda word: word.at)


def _can_go_on(target: str, position: int, words: list[Word], n: int) -> bool:
    if n == len(words):
        return position == len(target)
    return words[n].gap != SPACE or target.startswith(" ", position)


def _back_to_unfinished_word(
    target: str, position: int, words: list[Word], n: int
) -> tuple[int, int]:
    """If "cat" matched the start of "cats", that word is what differs and not the next."""
    if n == 0 or position == len(target) or target[position] == " ":
        return position, n
    if n < len(words) and target.startswith(words[n].key, position):
        return position, n  # only a space is missing
    is_word_end = n == len(words) or words[n].gap == SPACE
    rest = target[position : position + MOST_SKIPPED_CHARACTERS].partition(" ")[0]
    if not is_word_end and not (rest[0].isalnum() and words[n].key in rest):
        return position, n
    start = position - len(words[n - 1].key)
    return start - target.endswith(" ", 0, start), n - 1


def _resume(target: str, position: int, words: list[Word], n: int) -> tuple[int, int] | None:
    """The nearest place after a difference where several words match again, past the first."""
    for first in range(n, min(n + MOST_SKIPPED_WORDS, len(words) - ANCHOR_WORDS + 1)):
        key, stop = words[first].key, first + ANCHOR_WORDS
        limit = position + MOST_SKIPPED_CHARACTERS + len(key)
        found = target.find(key, position, limit)
        while found >= 0:
            if _advance(target, found + len(key), words, first + 1, stop)[1] == stop:
                return found + len(key), first + 1
            found = target.find(key, found + 1, limit)
    return None


def _resume_in_step(
    target: str, position: int, words: list[Word], n: int
) -> tuple[int, int] | None:
    """One matching word will do, if both texts have as many spaces left and it is at the same."""
    position += target.startswith(" ", position)
    if len(words) - n > MOST_COUNTED_WORDS:
        return None
    if target.count(" ", position) != sum(word.gap == SPACE for word in words[n + 1 :]):
        return None
    for following in range(n + 1, min(n + MOST_SKIPPED_WORDS, len(words))):
        gap, key, _ = words[following]
        if gap == SPACE:
            position = target.index(" ", position) + 1
            end = position + len(key)
            if target.startswith(key, position) and not target[end : end + 1].isalnum():
                return end, following + 1
    return None
