"""A unified diff, made from the splices. Comparing the texts with difflib would be quadratic."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from foliavalidator.edits import Splice
from foliavalidator.splices import apply

CONTEXT = 3


class Change(NamedTuple):
    """The old lines from `old` up to `old_end` give way to the new ones."""

    old: int
    old_end: int
    new: int
    new_end: int


def unified_diff(text: str, rounds: Sequence[list[Splice]]) -> Iterator[str]:
    """The lines of the hunks."""
    old = new = _lines(text)
    origins: list[int | None] = list(range(len(old)))  # for each new line, the old one that it is
    for splices in rounds:
        new, origins = _after(new, origins, splices)
    hunk: list[Change] = []
    for change in _changes(origins, len(old)):
        if hunk and change.old - hunk[-1].old_end > 2 * CONTEXT:
            yield from _hunk(hunk, old, new)
            hunk = []
        hunk.append(change)
    if hunk:
        yield from _hunk(hunk, old, new)


def _lines(text: str) -> list[str]:
    """As patch and git see them: only LF ends a line."""
    *whole, last = text.split("\n")
    return [f"{line}\n" for line in whole] + [last] * bool(last)


def _after(
    lines: list[str], origins: list[int | None], splices: list[Splice]
) -> tuple[list[str], list[int | None]]:
    starts = [0, *accumulate(map(len, lines))]
    stretches: list[tuple[int, int, list[Splice]]] = []
    for splice in splices:
        first, stop = bisect_right(starts, splice.start) - 1, bisect_right(starts, splice.end)
        inside = [splice]
        if stretches and first < stretches[-1][1]:
            first, _, inside = stretches.pop()
            inside.append(splice)
        stretches.append((first, stop, inside))
    result: list[str] = []
    sources: list[int | None] = []
    done = 0
    for first, stop, inside in stretches:
        moved = [Splice(a - starts[first], b - starts[first], text) for a, b, text in inside]
        was, now = lines[first:stop], _lines(apply("".join(lines[first:stop]), moved))
        kept: list[int | None] = [None] * len(now)
        if now[:1] == was[:1]:  # a line was added after this one, or the next one was removed
            kept[0] = origins[first]
        result += lines[done:first] + now
        sources += origins[done:first] + kept
        done = stop
    return result + lines[done:], sources + origins[done:]


def _changes(origins: list[int | None], old_count: int) -> Iterator[Change]:
    old = new = 0
    for at, origin in enumerate([*origins, old_count]):
        if origin is not None:
            if (origin, at) != (old, new):
                yield Change(old, origin, new, at)
            old, new = origin + 1, at + 1


def _hunk(changes: list[Change], old: list[str], new: list[str]) -> Iterator[str]:
    first, last = changes[0], changes[-1]
    before, after = min(CONTEXT, first.old), min(CONTEXT, len(old) - last.old_end)
    yield (
        f"@@ -{first.old - before + 1},{last.old_end - first.old + before + after}"
        f" +{first.new - before + 1},{last.new_end - first.new + before + after} @@\n"
    )
    at = first.old - before
    for change in changes:
        yield from _marked(" ", old[at : change.old])
        yield from _marked("-", old[change.old : change.old_end])
        yield from _marked("+", new[change.new : change.new_end])
        at = change.old_end
    yield from _marked(" ", old[at : at + after])


def _marked(sign: str, lines: list[str]) -> Iterator[str]:
    for line in lines:
        yield sign + line + ("" if line.endswith("\n") else "\n\\ No newline at end of file\n")
