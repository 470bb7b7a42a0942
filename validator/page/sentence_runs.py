"""Lines of text with marked parts: a stretch of XML, two aligned texts, and a changed line."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rapidfuzz.distance import Indel

from foliavalidator.diagnostics import Excerpt
from foliavalidator.edits import Splice
from foliavalidator.page.sentence_model import Mark, Run
from foliavalidator.page.sentence_source import DocumentText
from foliavalidator.splices import trimmed
from foliavalidator.wording import visible

LINE_REACH = 160  # characters of a long line that are shown on either side of the marked part
LONGEST_MARK = 400
ELLIPSIS = "\u2026"
# Joiners and direction marks are a part of the spelling of Persian, Hindi and other languages.
_PART_OF_SPELLING = re.compile("([\u200c-\u200f]+)")


class Stretch(NamedTuple):
    start: int
    end: int
    mark: Mark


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
    direction: str
    order: list[int]  # of the columns, from the start of the line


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


def aligned(labels: Sequence[str], texts: Sequence[str], mark: Mark = Mark.FAULT) -> Alignment:
    """Put the words of two texts in columns, so that equal words stand above each other.

    `mark` is for what only the second text has.
    """
    first, second = (text.split(" ") for text in texts)
    pairs: list[tuple[str, str]] = []
    first_end = 0
    second_end = 0
    for block in Indel.opcodes(first, second).as_matching_blocks():
        if (block.a, block.b) != (first_end, second_end):
            one = " ".join(first[first_end : block.a])
            pairs.append((one, " ".join(second[second_end : block.b])))
        first_end = block.a + block.size
        second_end = block.b + block.size
        pairs += ((word, word) for word in first[block.a : first_end])
    direction = direction_of("".join(texts))
    return Alignment(
        labels[0],
        labels[1],
        [_column(one, other, mark) for one, other in pairs],
        is_excerpt=any(ELLIPSIS in (words[0], words[-1]) for words in (first, second)),
        direction=direction,
        order=visual_order([one or other for one, other in pairs], direction),
    )


def _column(first: str, second: str, second_mark: Mark) -> Column:
    start, end, _ = trimmed(first, Splice(0, len(first), second))
    tail = len(first) - end
    # A combining mark cannot be shown apart from its letter.
    while start and any(_combines(text[start : start + 1]) for text in (first, second)):
        start -= 1
    while tail and _combines(first[-tail]):
        tail -= 1
    return Column(
        runs_of(first, 0, len(first), [Stretch(start, len(first) - tail, Mark.FAULT)]),
        runs_of(second, 0, len(second), [Stretch(start, len(second) - tail, second_mark)]),
        differs=first != second,
    )


def _combines(char: str) -> bool:
    return char != "" and unicodedata.category(char).startswith("M")


def direction_of(text: str, otherwise: str = "ltr") -> str:
    """Return "rtl" or "ltr", as most of the letters are written."""
    classes = Counter(map(unicodedata.bidirectional, text))
    from_right = classes["R"] + classes["AL"]
    if from_right == classes["L"]:
        return otherwise
    return "rtl" if from_right > classes["L"] else "ltr"


def visual_order(words: Sequence[str], direction: str) -> list[int]:
    """Return the words' numbers as a line shows them: a run in the other direction is reversed.

    As in running text, such a run takes in the signs within it and the numbers after it.
    """
    order = list(range(len(words)))
    start = None
    for number, word in enumerate(words):
        own = direction_of(word, otherwise="")
        if own == direction:
            start = None
        elif own or (start is not None and any(map(str.isdigit, word))):
            start = number if start is None else start
            order[start : number + 1] = reversed(range(start, number + 1))
    return order
