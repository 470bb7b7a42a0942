"""Cuts a text and what its parts spell down to one difference, for the drawing of a fault."""

from bisect import bisect_left

from foliavalidator.diagnostics import Contrast
from foliavalidator.document.text.alignment import Alignment, Change, Difference
from foliavalidator.document.text.joining import NO_SPACE, SPACE, UNKNOWN_TEXT
from foliavalidator.document.text.parts import Part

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
    own = alignment.as_written(start, min(end, start + 3 * REACH))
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
    before = alignment.as_written(first, start)
    after = alignment.as_written(end, last)
    return (
        f"{ELLIPSIS} {before}" if first or number else before,
        after if last == len(key) and is_last else f"{after} {ELLIPSIS}",
    )


def _spelling(alignment: Alignment, words: range) -> str:
    text = alignment.in_parts(words[:MAX_WORDS], as_written=True).replace(UNKNOWN_TEXT, "?")
    return text + (f" {ELLIPSIS}" if len(words) > MAX_WORDS else "")
