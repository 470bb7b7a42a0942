"""Finds the runs that two sequences of words have in common, by RapidFuzz's edit distance."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

# Aligning takes time in proportion to the length times the distance. If that is more than
# MAX_WORK, the sequences are aligned in pieces.
MAX_WORK = 4_000_000_000
PIECE_LENGTH = 10_000
SHORT_RUN = 8  # a run of at most this length may have matched by chance


class Run(NamedTuple):
    first: int  # where it starts in the first sequence
    second: int  # and in the second
    size: int

    @property
    def first_end(self) -> int:
        return self.first + self.size

    @property
    def second_end(self) -> int:
        return self.second + self.size


def common_runs(first: Sequence[Hashable], second: Sequence[Hashable]) -> list[Run]:
    """Return the stretches that the sequences share, in order."""
    if first == second:  # this is common, and loading RapidFuzz takes a while
        return [Run(0, 0, len(first))] if first else []
    from rapidfuzz.distance import Levenshtein

    # The items are numbered because RapidFuzz would compare their hashes, which can collide.
    numbers: dict[Hashable, int] = {}
    a = [numbers.setdefault(item, len(numbers)) for item in first]
    b = [numbers.setdefault(item, len(numbers)) for item in second]
    max_distance = MAX_WORK // max(len(a), len(b))
    distance = Levenshtein.distance(a, b, score_cutoff=max_distance, score_hint=1)
    runs = _runs(a, b, distance) if distance <= max_distance else _runs_in_pieces(a, b)
    return _merge_runs(runs, a, b)


def _runs(a: list[int], b: list[int], distance: int | None = None) -> list[Run]:
    from rapidfuzz.distance import Levenshtein

    blocks = Levenshtein.editops(a, b, score_hint=distance).as_matching_blocks()
    return [Run(block.a, block.b, block.size) for block in blocks if block.size]


def _runs_in_pieces(a: list[int], b: list[int]) -> list[Run]:
    """Align a piece at a time. Trust only the first half of each, and start the next there."""
    result: list[Run] = []
    min_step = PIECE_LENGTH // 8
    start_a = start_b = 0
    while start_a < len(a) and start_b < len(b):
        runs = _runs(a[start_a : start_a + PIECE_LENGTH], b[start_b : start_b + PIECE_LENGTH])
        trusted = [run for run in runs if max(run.first, run.second) < PIECE_LENGTH // 2]
        result += (Run(start_a + run.first, start_b + run.second, run.size) for run in trusted)
        last = trusted[-1] if trusted else Run(0, 0, 0)
        skipped = 0 if max(last.first_end, last.second_end) > min_step else min_step
        start_a += last.first_end + skipped
        start_b += last.second_end + skipped
    return result


def _merge_runs(runs: list[Run], a: list[int], b: list[int]) -> list[Run]:
    """Merge runs so that a passage which only one side has is not cut up by a chance match."""
    result: list[Run] = []
    for run in runs:
        while result and (merged := _merged(result[-1], run, a, b)):
            result.pop()
            run = merged
        result.append(run)
    return result


def _merged(earlier: Run, later: Run, a: list[int], b: list[int]) -> Run | None:
    """Return one run for both, if they touch or if a short one also matches next to the other."""
    touch_in_a = earlier.first_end == later.first
    touch_in_b = earlier.second_end == later.second
    if not touch_in_a and not touch_in_b:
        return None

    def matches(run: Run) -> bool:
        return a[run.first : run.first_end] == b[run.second : run.second_end]

    size = earlier.size + later.size
    # A run at the very start or end of both sequences is where it belongs, and is not moved.
    is_at_end = later.first_end == len(a) and later.second_end == len(b)
    moved_back = Run(earlier.first_end, earlier.second_end, later.size)
    if moved_back == later or (later.size <= SHORT_RUN and not is_at_end and matches(moved_back)):
        return Run(earlier.first, earlier.second, size)
    is_at_start = earlier.first == 0 and earlier.second == 0
    moved_on = Run(later.first - earlier.size, later.second - earlier.size, earlier.size)
    if earlier.size <= SHORT_RUN and not is_at_start and matches(moved_on):
        return Run(moved_on.first, moved_on.second, size)
    return None


def are_alike(first: str, second: str) -> bool:
    """Return whether one word could be a misspelling of the other."""
    from rapidfuzz.distance import OSA

    if max(len(first), len(second)) > PIECE_LENGTH:
        return False
    return OSA.normalized_similarity(first.casefold(), second.casefold()) >= 0.5
