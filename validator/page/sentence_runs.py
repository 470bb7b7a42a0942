"""Lines of text with marked parts: a stretch of XML, two aligned texts, and a changed line."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from rapidfuzz.distance import Indel

from foliavalidator.diagnostics import Comparison, Excerpt
from foliavalidator.edits import Splice
from foliavalidator.page.sentence_source import DocumentText
from foliavalidator.splices import trimmed
from foliavalidator.wording import visible

LINE_REACH = 160  # characters of a long line that are shown on either side of the marked part
LONGEST_MARK = 400
ELLIPSIS = "\u2026"
# Joiners and direction marks are a part of the spelling of Persian, Hindi and other languages.
_PART_OF_SPELLING = re.compile("([\u200c-\u200f]+)")


class Mark(StrEnum):
    FAULT = "fault"
    RELATED = "related"
    REPAIRED = "repaired"


class Stretch(NamedTuple):
    start: int
    end: int
    mark: Mark


@dataclass
class Run:
    """A piece of a line that is marked in one way, or not at all."""

    text: str
    mark: Mark | None = None


@dataclass
class Line:
    number: int
    runs: list[Run]


@dataclass
class Column:
    """What two texts have in the same place."""

    first: list[Run]
    second: list[Run]
    differs: bool = False


@dataclass
class Alignment:
    first_label: str
    second_label: str
    columns: list[Column]
    is_excerpt: bool  # The texts are longer than this.


def readable(text: str) -> str:
    """Spell out the characters that cannot be seen, except those that shape a word."""
    if text.isprintable() or not _PART_OF_SPELLING.sub("", text).strip():
        return visible(text)
    pieces = _PART_OF_SPELLING.split(text)
    return "".join(piece if _PART_OF_SPELLING.match(piece) else visible(piece) for piece in pieces)


def runs_of(text: str, start: int, end: int, stretches: Iterable[Stretch]) -> list[Run]:
    """Cut `text[start:end]` into runs. The stretches must be sorted."""
    runs = []
    position = start
    for stretch in stretches:
        first = max(stretch.start, position)
        last = min(stretch.end, end)
        if first <= last:
            runs += [Run(text[position:first]), Run(text[first:last], stretch.mark)]
            position = last
    runs.append(Run(text[position:end]))
    return [Run(readable(run.text.replace("\t", "  ")), run.mark) for run in runs if run.text]


def runs_near(text: str, start: int, end: int, stretches: Sequence[Stretch], at: int) -> list[Run]:
    """Like `runs_of`, but of a long line keep only the part around the offset `at`."""
    at = min(max(at, start), end)
    marked_end = max([at, *(each.end for each in stretches if each.start <= at)])
    first = max(start, at - LINE_REACH)
    last = min(end, min(marked_end, at + LONGEST_MARK) + LINE_REACH)
    runs = runs_of(text, first, last, stretches)
    if first > start:
        runs.insert(0, Run(ELLIPSIS))
    if last < end:
        runs.append(Run(ELLIPSIS))
    return runs


def xml_lines(document: DocumentText, numbers: range, stretches: Sequence[Stretch]) -> list[Line]:
    """Return those lines of the document that exist, with the stretches marked."""
    lines = []
    for number in numbers:
        if 0 < number <= len(document.line_starts):
            start = document.line_starts[number - 1]
            end = document.end_of_line(number)
            inside = [each for each in stretches if each.start <= end and start <= each.end]
            at = inside[0].start if inside else start
            lines.append(Line(number, runs_near(document.text, start, end, inside, at)))
    return lines


def excerpt_line(excerpt: Excerpt, mark: Mark) -> Line:
    marked = Stretch(excerpt.start, excerpt.end, mark)
    return Line(excerpt.line, runs_of(excerpt.text, 0, len(excerpt.text), [marked]))


def aligned(comparison: Comparison, second_mark: Mark = Mark.FAULT) -> Alignment:
    """Put the words of two texts in columns, so that equal words stand above each other."""
    first = comparison.first.split(" ")
    second = comparison.second.split(" ")
    columns = []
    first_end = 0
    second_end = 0
    for block in Indel.opcodes(first, second).as_matching_blocks():
        if (block.a, block.b) != (first_end, second_end):
            one = " ".join(first[first_end : block.a])
            other = " ".join(second[second_end : block.b])
            columns.append(_differing(one, other, second_mark))
        first_end = block.a + block.size
        second_end = block.b + block.size
        columns += (Column([Run(word)], [Run(word)]) for word in first[block.a : first_end])

    # Long texts are cut off at different words, which is not a difference between them.
    is_cut_off = comparison.first.endswith("...") or comparison.second.endswith("...")
    if is_cut_off and columns[-1].differs and any(each.differs for each in columns[:-1]):
        columns[-1] = Column([Run(ELLIPSIS)], [Run(ELLIPSIS)])
    is_excerpt = is_cut_off or comparison.first.startswith("...")
    return Alignment(comparison.first_label, comparison.second_label, columns, is_excerpt)


def _differing(first: str, second: str, second_mark: Mark) -> Column:
    start, end, new = trimmed(first, Splice(0, len(first), second))
    return Column(
        runs_of(first, 0, len(first), [Stretch(start, end, Mark.FAULT)]),
        runs_of(second, 0, len(second), [Stretch(start, start + len(new), second_mark)]),
        differs=True,
    )
