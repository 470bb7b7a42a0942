"""The editor's text at one moment, and the conversion between offsets and its positions.

pygls has a class for this, but that also ends a line at U+2028, U+0085 and a form feed, which
editors do not.
"""

import re
from bisect import bisect_right
from functools import cached_property
from itertools import accumulate
from typing import Self

from lsprotocol.types import Position, Range

from foliavalidator.edits import Splice

_LINE = re.compile(r"[^\r\n]*+(?:\r\n?|\n)|[^\r\n]++")
# An editor counts columns in the code units of one of these: the codec, and the bytes per unit.
_ENCODINGS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}
_CHECKPOINT_DISTANCE = 4096  # characters


class Text:
    """An immutable text. Offsets count code points, and leave out a byte order mark."""

    def __init__(self, lines: list[str], encoding: str) -> None:
        """Each line has its line end, except the last one, which may be empty."""
        self._lines = lines
        self._encoding = encoding
        self._codec, self._unit_size = _ENCODINGS[encoding]
        self._mark_length = 1 if lines[0].startswith("\ufeff") else 0
        self._checkpoints: dict[int, list[int]] = {}

    @classmethod
    def of(cls, string: str, encoding: str) -> Self:
        return cls(_split_lines(string), encoding)

    @cached_property
    def string(self) -> str:
        return "".join(self._lines)[self._mark_length :]

    @cached_property
    def size(self) -> int:
        return sum(map(len, self._lines))

    @cached_property
    def _line_starts(self) -> list[int]:
        return list(accumulate(map(len, self._lines[:-1]), initial=-self._mark_length))

    def changed(self, replaced: Range, new: str) -> "Text":
        """Return the text as it is after the range has been replaced."""
        lines = self._lines
        ends = [self._line_and_column(replaced.start), self._line_and_column(replaced.end)]
        (first, start), (last, end) = sorted(ends)
        # The line before is split again too, since its CR may now be followed by an LF.
        top = max(0, first - 1)
        parts = [*lines[top:first], lines[first][:start], new, lines[last][end:]]
        middle = _split_lines("".join(parts))
        if last + 1 < len(lines):
            middle.pop()  # the empty line after the last line end
        return Text(lines[:top] + middle + lines[last + 1 :], self._encoding)

    def offset(self, position: Position) -> int:
        line, column = self._line_and_column(position)
        return self._line_starts[line] + column

    def offset_at(self, line: int, column: int) -> int:
        """Return the offset of a diagnostic's line and column, which count from 1."""
        line = min(line, len(self._lines)) - 1
        return max(0, self._line_starts[line]) + column - 1

    def range(self, start: int, end: int) -> Range:
        return Range(self._position(start), self._position(end))

    def _position(self, offset: int) -> Position:
        number = bisect_right(self._line_starts, offset) - 1
        line = self._lines[number]
        column = min(offset - self._line_starts[number], _length_without_end(line))
        if line.isascii():
            return Position(number, column)
        checkpoint, rest = divmod(column, _CHECKPOINT_DISTANCE)
        units = self._checkpoints_of(number)[checkpoint] + self._units(line[column - rest : column])
        return Position(number, units)

    def _checkpoints_of(self, number: int) -> list[int]:
        """Return the editor's column at regular distances in a line.

        A whole document may be on one line, which must not be measured again for each finding.
        """
        if number not in self._checkpoints:
            line = self._lines[number]
            columns = [0]
            for start in range(0, len(line), _CHECKPOINT_DISTANCE):
                columns.append(
                    columns[-1] + self._units(line[start : start + _CHECKPOINT_DISTANCE])
                )
            self._checkpoints[number] = columns
        return self._checkpoints[number]

    def _units(self, string: str) -> int:
        """Return the length of the string as the editor counts it."""
        return len(string.encode(self._codec, "surrogatepass")) // self._unit_size

    def _line_and_column(self, position: Position) -> tuple[int, int]:
        """Return the position with its column in code points. One past an end means that end."""
        if position.line >= len(self._lines):
            return len(self._lines) - 1, len(self._lines[-1])
        line = self._lines[position.line]
        furthest = min(position.character, _length_without_end(line))
        if line.isascii():
            return position.line, furthest
        columns = range(furthest + 1)
        fitting = bisect_right(columns, position.character, key=lambda n: self._units(line[:n]))
        return position.line, fitting - 1


def with_whole_line_ends(string: str, splices: list[Splice]) -> list[Splice]:
    """Widen each splice that ends between a CR and its LF, where the protocol has no position."""
    widened: list[Splice] = []
    for start, end, new in splices:
        if start and string.startswith("\r\n", start - 1):
            start -= 1
            new = "\r" + new
        if end and string.startswith("\r\n", end - 1):
            end += 1
            new += "\n"
        widened.append(Splice(start, end, new))
    return widened


def _split_lines(string: str) -> list[str]:
    lines: list[str] = _LINE.findall(string)
    if not lines or lines[-1].endswith(("\r", "\n")):
        lines.append("")
    return lines


def _length_without_end(line: str) -> int:
    if line.endswith("\r\n"):
        return len(line) - 2
    return len(line) - 1 if line.endswith(("\r", "\n")) else len(line)
