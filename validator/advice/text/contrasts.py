"""Cuts a text and what its parts spell down to one difference, for the drawing of a fault."""

from bisect import bisect_left

from foliavalidator.diagnostics import Contrast
from foliavalidator.document.text.alignment import Alignment, Change, Difference
from foliavalidator.document.text.joining import NO_SPACE, SPACE, UNKNOWN_TEXT
from foliavalidator.document.text.parts import Part
from foliavalidator.document.text_value import key_of

REACH = 120  # characters on either side
MAX_WORDS = 40  # of the parts
ELLIPSIS = "\u2026"


def contrast_at(difference: Difference, alignment: Alignment, culprit: Part) -> Contrast:
    """Around the difference stands only what both have, so it ends before the next difference."""
    key = alignment.key
    words = difference.words
    start = alignment.before_space(difference.start)
    end = difference.end + key.startswith(" ", difference.end)
    before, after = _agreeing_around(difference, alignment, start, end)

    def separator(n: int, in_text: str) -> str:
        if not 0 < n < len(alignment.words):
            return ""
        own = alignment.words[n].separator
        return own if own in (SPACE, NO_SPACE) else SPACE * (in_text == SPACE)

    parts = separator(words.start, key[start : start + 1])
    if words:
        parts += _spelling(alignment, words) + separator(words.stop, key[end - 1 : end])
    own = _as_written(alignment, start, min(end, start + 3 * REACH))
    if end > start + 3 * REACH:
        own += f" {ELLIPSIS} "
    is_beside = difference.change is Change.ONLY_IN_TEXT and bool(alignment.joined.text_of(culprit))
    first, second = (" ".join(f"{before}{middle}{after}".split()) for middle in (own, parts))
    return Contrast(first, second, is_beside)


def contrast_of_starts(alignment: Alignment) -> Contrast:
    own = alignment.own.split(maxsplit=MAX_WORDS)
    own[MAX_WORDS:] = [ELLIPSIS] * len(own[MAX_WORDS:])
    return Contrast(" ".join(own), _spelling(alignment, range(len(alignment.words))))


def _agreeing_around(
    difference: Difference, alignment: Alignment, start: int, end: int
) -> tuple[str, str]:
    key = alignment.key
    differences = alignment.differences
    near = bisect_left(differences, difference.start, key=lambda each: each.start)
    number = differences.index(difference, near)
    first = min(start, differences[number - 1].end) if number else 0
    is_last = number + 1 == len(differences)
    last = len(key) if is_last else max(end, differences[number + 1].start)
    if first < start - REACH:
        first = max(start - REACH, key.find(" ", start - REACH, start))
    if last > end + REACH:
        space = key.rfind(" ", end, end + REACH)
        last = space if space > 0 else end + REACH
    before = _as_written(alignment, first, start)
    after = _as_written(alignment, end, last)
    return (
        f"{ELLIPSIS} {before}" if first or number else before,
        after if last == len(key) and is_last else f"{after} {ELLIPSIS}",
    )


def _as_written(alignment: Alignment, start: int, end: int) -> str:
    """Return a stretch of the key with its invisible characters, which may shape a word."""
    return alignment.own[alignment.index_in_own(start) : alignment.index_in_own(end)]


def _spelling(alignment: Alignment, words: range) -> str:
    text = ""
    for word in alignment.words[words.start : min(words.stop, words.start + MAX_WORDS)]:
        piece = alignment.joined.pieces[word.piece]
        spelt = "?" if word.text == UNKNOWN_TEXT else word.text
        if not piece.isprintable():
            spelt = next((each for each in piece.split() if key_of(each) == word.text), spelt)
        text += spelt if word.separator == NO_SPACE else SPACE + spelt
    return text.lstrip() + (f" {ELLIPSIS}" if len(words) > MAX_WORDS else "")
