"""From the rounds of a repair to the smallest changes of the text that it started with."""

from collections.abc import Iterator, Sequence

from foliavalidator.edits import Splice
from foliavalidator.text.common_runs import Run
from foliavalidator.wording import shared_start


def changes(before: str, after: str, rounds: Sequence[Sequence[Splice]]) -> list[Splice]:
    kept = [Run(0, 0, len(before))]
    for splices in rounds:
        kept = list(_surviving(kept, splices))
    result, old, new = [], 0, 0
    for run in (*kept, Run(len(before), len(after), 0)):
        if before[old : run.first] != (text := after[new : run.second]):
            result.append(_trimmed(before, Splice(old, run.first, text)))
        old, new = run.first + run.size, run.second + run.size
    return result


def _surviving(kept: list[Run], splices: Sequence[Splice]) -> Iterator[Run]:
    """The parts of the runs that no splice touches, and where they are afterwards."""
    n = shift = 0
    for first, second, size in kept:
        at, stop = second, second + size
        while at < stop:
            while n < len(splices) and splices[n].end <= at:
                shift += len(splices[n].text) - (splices[n].end - splices[n].start)
                n += 1
            start, end = splices[n][:2] if n < len(splices) else (stop, stop)
            if at < start:
                yield Run(first + at - second, at + shift, min(start, stop) - at)
            at = end


def _trimmed(before: str, splice: Splice) -> Splice:
    start, end, new = splice
    old = before[start:end]
    head = shared_start(old, new)
    tail = shared_start(old[head:][::-1], new[head:][::-1])
    start, end, new = start + head, end - tail, new[head : len(new) - tail]
    # The protocol has no position between a CR and its LF.
    if start and before.startswith("\r\n", start - 1):
        start, new = start - 1, "\r" + new
    if end and before.startswith("\r\n", end - 1):
        end, new = end + 1, new + "\n"
    return Splice(start, end, new)
