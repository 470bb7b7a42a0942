"""The editor's text at one moment, and its positions in the editor's units.

pygls has the like, but it also ends a line at U+2028, U+0085 and a form feed. Editors do not.
"""

import re
from bisect import bisect_right
from functools import cached_property
from itertools import accumulate
from typing import Self

from lsprotocol.types import Position, Range

_LINE = re.compile(r"[^\r\n]*+(?:\r\n?|\n)|[^\r\n]++")
_UNITS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}
_STRIDE = 4096  # characters of a long line that are measured in one go


class Text:
    """Immutable. Offsets count code points from behind a byte order mark, as the validator does."""

    def __init__(self, lines: list[str], encoding: str) -> None:
        """Each line has its end, except the last, which may be empty."""
        self._lines, self._encoding = lines, encoding
        self._codec, self._unit_size = _UNITS[encoding]
        self._skipped = int(lines[0].startswith("\ufeff"))
        self._strides: dict[int, list[int]] = {}

    @classmethod
    def of(cls, string: str, encoding: str) -> Self:
        return cls(_split(string), encoding)

    @cached_property
    def string(self) -> str:
        return "".join(self._lines)[self._skipped :]

    @cached_property
    def size(self) -> int:
        return sum(map(len, self._lines))

    @cached_property
    def _starts(self) -> list[int]:
        return list(accumulate(map(len, self._lines[:-1]), initial=-self._skipped))

    def changed(self, replaced: Range, new: str) -> "Text":
        lines = self._lines
        (first, start), (last, end) = sorted(map(self._decoded, (replaced.start, replaced.end)))
        # The line before is split again too, since its CR may now meet an LF.
        top = max(0, first - 1)
        middle = _split("".join((*lines[top:first], lines[first][:start], new, lines[last][end:])))
        if last + 1 < len(lines):
            middle.pop()
        return Text(lines[:top] + middle + lines[last + 1 :], self._encoding)

    def offset(self, position: Position) -> int:
        line, column = self._decoded(position)
        return self._starts[line] + column

    def offset_at(self, line: int, column: int) -> int:
        """Of a diagnostic's line and column, which count from 1."""
        line = min(line, len(self._lines)) - 1
        return max(0, self._starts[line]) + column - 1

    def range(self, start: int, end: int) -> Range:
        return Range(self._position(start), self._position(end))

    def _position(self, offset: int) -> Position:
        number = bisect_right(self._starts, offset) - 1
        line = self._lines[number]
        column = min(offset - self._starts[number], _length(line))
        if line.isascii():
            return Position(number, column)
        # A whole document may be on one line, which must not be measured anew for each finding.
        if number not in self._strides:
            parts = (line[at : at + _STRIDE] for at in range(0, len(line), _STRIDE))
            self._strides[number] = list(accumulate(map(self._units, parts), initial=0))
        whole, rest = divmod(column, _STRIDE)
        units = self._strides[number][whole] + self._units(line[column - rest : column])
        return Position(number, units)

    def _units(self, string: str) -> int:
        return len(string.encode(self._codec, "surrogatepass")) // self._unit_size

    def _decoded(self, position: Position) -> tuple[int, int]:
        """The line, and the code points before the position. Past an end, it means that end."""
        if position.line >= len(self._lines):
            return len(self._lines) - 1, len(self._lines[-1])
        line, wanted = self._lines[position.line], position.character
        most = min(wanted, _length(line))
        if line.isascii():
            return position.line, most
        fitting = bisect_right(range(most + 1), wanted, key=lambda n: self._units(line[:n]))
        return position.line, fitting - 1


def _split(string: str) -> list[str]:
    lines: list[str] = _LINE.findall(string)
    return lines if lines and lines[-1][-1] not in "\r\n" else [*lines, ""]


def _length(line: str) -> int:
    return len(line) - (2 if line.endswith("\r\n") else line.endswith(("\r", "\n")))
