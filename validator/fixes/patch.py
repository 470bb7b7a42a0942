"""Makes a unified diff from splices. Comparing the texts with difflib would take quadratic time."""

import os
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from foliavalidator.edits import Splice
from foliavalidator.fixes.original import Original
from foliavalidator.splices import apply, shifted
from foliavalidator.wording import visible

CONTEXT_LINES = 3


class _Change(NamedTuple):
    """The old lines from `start` up to `end`, and the lines that replace them."""

    start: int
    end: int
    new_lines: list[str]


class _TouchedLines(NamedTuple):
    start: int
    end: int
    splices: list[Splice]


def patch_for(name: str, original: Original, splices: Sequence[Splice]) -> bytes:
    """Return the patch in the file's own encoding, or in UTF-8 if no tool could apply that."""
    text = original.text
    if original.encoding.mark:  # the byte order mark is part of the first line
        text = "\ufeff" + text
        splices = shifted(splices, 1)
    path = visible(os.path.normpath(name).replace(os.sep, "/").lstrip("/"))
    if " " in path:
        path += "\t"  # which tells `patch` where the name ends
    codec = "utf-8" if original.encoding.codec.startswith("utf") else original.encoding.codec
    hunks = "".join(_hunks(_lines(text), splices))
    return f"--- a/{path}\n+++ b/{path}\n".encode() + hunks.encode(codec, "xmlcharrefreplace")


def _lines(text: str) -> list[str]:
    """Split the text as patch and git do, for which only LF ends a line."""
    *complete, last = text.split("\n")
    lines = [f"{line}\n" for line in complete]
    if last:
        lines.append(last)
    return lines


def _hunks(lines: list[str], splices: Sequence[Splice]) -> Iterator[str]:
    hunks: list[list[_Change]] = []
    for change in _changes(lines, splices):
        if hunks and change.start - hunks[-1][-1].end <= 2 * CONTEXT_LINES:
            hunks[-1].append(change)
        else:
            hunks.append([change])
    growth = 0  # the number of lines that the hunks so far have added
    for changes in hunks:
        start = max(0, changes[0].start - CONTEXT_LINES)
        end = min(len(lines), changes[-1].end + CONTEXT_LINES)
        added = sum(len(change.new_lines) - (change.end - change.start) for change in changes)
        yield f"@@ -{start + 1},{end - start} +{start + growth + 1},{end - start + added} @@\n"
        shown_to = start
        for change in changes:
            yield from _marked(" ", lines[shown_to : change.start])
            yield from _marked("-", lines[change.start : change.end])
            yield from _marked("+", change.new_lines)
            shown_to = change.end
        yield from _marked(" ", lines[shown_to:end])
        growth += added


def _changes(lines: list[str], splices: Sequence[Splice]) -> list[_Change]:
    """Return the changes to whole lines. Those that follow each other directly are one change."""
    offsets = [0, *accumulate(len(line) for line in lines)]
    changes: list[_Change] = []
    for start, end, inside in _touched_lines(offsets, splices):
        old_lines = lines[start:end]
        new_lines = _lines(apply("".join(old_lines), shifted(inside, -offsets[start])))
        end = start + len(old_lines)
        if old_lines and new_lines[:1] == old_lines[:1]:  # a next line was added or removed
            start += 1
            del new_lines[0]
        if changes and changes[-1].end == start:
            previous = changes.pop()
            previous.new_lines.extend(new_lines)
            changes.append(_Change(previous.start, end, previous.new_lines))
        else:
            changes.append(_Change(start, end, new_lines))
    return changes


def _touched_lines(offsets: list[int], splices: Sequence[Splice]) -> list[_TouchedLines]:
    """Return the runs of lines that the splices touch. Splices that share a line share a run."""
    runs: list[_TouchedLines] = []
    for splice in splices:
        start = bisect_right(offsets, splice.start) - 1
        end = bisect_right(offsets, splice.end)
        inside: list[Splice] = []
        if runs and start < runs[-1].end:
            start, _, inside = runs.pop()
        inside.append(splice)
        runs.append(_TouchedLines(start, end, inside))
    return runs


def _marked(sign: str, lines: list[str]) -> Iterator[str]:
    for line in lines:
        yield sign + line
        if not line.endswith("\n"):
            yield "\n\\ No newline at end of file\n"
