"""The runs that two sequences of words have in common, by RapidFuzz's edit distance."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

# The time goes with the length times the distance. Past this, the texts are aligned in pieces.
MOST_WORK = 4_000_000_000
PIECE = 10_000
SHORT = 8  # a run that may have matched by chance


class Run(NamedTuple):
    first: int
    second: int
    size: int


def common_runs(first: Sequence[Hashable], second: Sequence[Hashable]) -> list[Run]:
    if first == second:  # as when only spaces differ, and loading RapidFuzz takes a while
        return [Run(0, 0, len(first))] if first else []
    from rapidfuzz.distance import Levenshtein

    numbers: dict[Hashable, int] = {}  # RapidFuzz would compare hashes, which can collide
    a, b = ([numbers.setdefault(item, len(numbers)) for item in each] for each in (first, second))
    longest = max(len(a), len(b), 1)
    cutoff = MOST_WORK // longest
    distance = Levenshtein.distance(a, b, score_cutoff=cutoff, score_hint=1)
    runs = _runs(a, b, distance) if distance <= cutoff else _piecewise(a, b)
    return _gathered(runs, a, b)


def _runs(a: list[int], b: list[int], distance: int | None = None) -> list[Run]:
    from rapidfuzz.distance import Levenshtein

    blocks = Levenshtein.editops(a, b, score_hint=distance).as_matching_blocks()
    return [Run(block.a, block.b, block.size) for block in blocks if block.size]


def _piecewise(a: list[int], b: list[int]) -> list[Run]:
    """Each piece starts where the first half of the one before has ended in a match."""
    found: list[Run] = []
    i = j = 0
    while i < len(a) and j < len(b):
        runs = _runs(a[i : i + PIECE], b[j : j + PIECE])
        kept = [run for run in runs if max(run.first, run.second) < PIECE // 2]
        found += (Run(i + run.first, j + run.second, run.size) for run in kept)
        last = kept[-1] if kept else Run(0, 0, 0)
        skipped = 0 if max(last.first, last.second) + last.size > PIECE // 8 else PIECE // 8
        i, j = i + last.first + last.size + skipped, j + last.second + last.size + skipped
    return found


def _gathered(runs: list[Run], a: list[int], b: list[int]) -> list[Run]:
    """A stretch that only one side has stays in one piece, also if a word in it could match."""
    result: list[Run] = []
    for i, j, size in runs:
        while result:
            last = result[-1]
            ends = last.first + last.size, last.second + last.size
            if ends[0] != i and ends[1] != j:
                break
            is_last = i + size == len(a) and j + size == len(b)
            if ends == (i, j) or (
                size <= SHORT
                and not is_last
                and a[ends[0] : ends[0] + size] == b[ends[1] : ends[1] + size]
            ):
                i, j = last.first, last.second
            elif (
                last.size <= SHORT
                and (last.first or last.second)
                and a[i - last.size : i] == b[j - last.size : j]
            ):
                i, j = i - last.size, j - last.size
            else:
                break
            size += result.pop().size
        result.append(Run(i, j, size))
    return result


def are_alike(first: str, second: str) -> bool:
    """Whether one could be a misspelling of the other."""
    from rapidfuzz.distance import OSA

    if max(len(first), len(second)) > PIECE:
        return False
    return OSA.normalized_similarity(first.casefold(), second.casefold()) >= 0.5
