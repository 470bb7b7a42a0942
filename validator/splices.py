"""Applies splices to a text, and maps positions between the text before and after.

A list of splices is always in the order of the text, and its splices do not overlap.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from foliavalidator.edits import Splice
from foliavalidator.wording import shared_start


def apply(text: str, splices: Sequence[Splice]) -> str:
    """Return the text with the splices made."""
    parts: list[str] = []
    copied_to = 0
    for start, end, replacement in splices:
        parts += (text[copied_to:start], replacement)
        copied_to = end
    parts.append(text[copied_to:])
    return "".join(parts)


def shifted(splices: Sequence[Splice], distance: int) -> list[Splice]:
    """Return the same splices for a text that has `distance` more characters at its start."""
    return [Splice(start + distance, end + distance, text) for start, end, text in splices]


def trimmed(text: str, splice: Splice) -> Splice:
    """Return the splice without the characters at either end that it leaves as they are."""
    start, end, new = splice
    old = text[start:end]
    head = shared_start(old, new)
    tail = shared_start(old[head:][::-1], new[head:][::-1])
    return Splice(start + head, end - tail, new[head : len(new) - tail])


class Origins:
    """Maps offsets in a changed text back to the text as it was before the splices."""

    def __init__(self, splices: Sequence[Splice]) -> None:
        self._splices = splices
        self._new_starts: list[int] = []
        growth = 0
        for splice in splices:
            self._new_starts.append(splice.start + growth)
            growth += _growth(splice)

    def of(self, offset: int) -> int:
        """Return the old offset. A character that a splice added maps to that splice's start."""
        number = bisect_right(self._new_starts, offset) - 1
        if number < 0:
            return offset
        splice = self._splices[number]
        past_its_end = offset - self._new_starts[number] - len(splice.text)
        return splice.start if past_its_end < 0 else splice.end + past_its_end


class _Unchanged(NamedTuple):
    """A stretch that no splice has touched, with its start in the first and the latest text."""

    old_start: int
    new_start: int
    length: int


def combine(text: str, rounds: Sequence[Sequence[Splice]]) -> list[Splice]:
    """Return the smallest splices of `text` that have the effect of all rounds, one by one."""
    result = text
    unchanged = [_Unchanged(0, 0, len(text))]
    for splices in rounds:
        result = apply(result, splices)
        unchanged = list(_still_unchanged(unchanged, splices))
    combined = []
    old_end = new_end = 0
    for stretch in (*unchanged, _Unchanged(len(text), len(result), 0)):
        replacement = result[new_end : stretch.new_start]
        if replacement != text[old_end : stretch.old_start]:
            combined.append(trimmed(text, Splice(old_end, stretch.old_start, replacement)))
        old_end = stretch.old_start + stretch.length
        new_end = stretch.new_start + stretch.length
    return combined


def _still_unchanged(
    stretches: list[_Unchanged], splices: Sequence[Splice]
) -> Iterator[_Unchanged]:
    """Yield the parts of the stretches that the splices leave alone, at their new positions."""
    pending = list(reversed(splices))
    growth = 0
    for old_start, start, length in stretches:
        position = start
        end = start + length
        while position < end:
            while pending and pending[-1].end <= position:
                growth += _growth(pending.pop())
            following = pending[-1] if pending else Splice(end, end, "")
            if position < following.start:
                part_length = min(following.start, end) - position
                yield _Unchanged(old_start + position - start, position + growth, part_length)
            position = following.end


def _growth(splice: Splice) -> int:
    return len(splice.text) - (splice.end - splice.start)
