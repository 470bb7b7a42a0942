"""Converts between offsets in the decoded text and lines and columns, which count from 1."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from foliavalidator.diagnostics import Excerpt
from foliavalidator.parsing.syntax import LINE_END

# An excerpt of a long line keeps this many characters before and after its point.
BEFORE = 60
AFTER = 140


class Point(NamedTuple):
    line: int
    column: int
    before: str  # the line up to the point, or its last characters
    after: str  # the rest of the line, or its first characters

    def excerpt(self, length: int) -> Excerpt:
        """Return the line, with this many characters underlined from the point on."""
        start = len(self.before)
        end = start + min(length, len(self.after))
        return Excerpt(self.line, self.before + self.after, start, end)

    def advanced(self, text: str) -> tuple[int, int]:
        """Return the line and column at the end of a text that starts at the point."""
        if "\n" not in text and "\r" not in text:
            return self.line, self.column + len(text)
        lines = LINE_END.split(text)
        return self.line + len(lines) - 1, len(lines[-1]) + 1


def find_points(chunks: Iterable[str], offsets: Iterable[int]) -> dict[int, Point]:
    """Return the point for each offset. An offset past the end of the text gives the end."""
    counter = _LineCounter(chunks)
    return {offset: counter.point_at(offset) for offset in sorted(set(offsets))}


class _LineCounter:
    """Moves forwards through a text, and keeps only as much of it as an excerpt needs."""

    def __init__(self, chunks: Iterable[str]) -> None:
        self._chunks = iter(chunks)
        self._is_at_end = False
        self._buffer = ""
        self._buffer_offset = 0  # of the buffer's first character in the text
        self._has_returns = False  # in the buffer
        # The next two are indexes into the buffer. The line may have started before it.
        self._position = 0
        self._line_start = 0
        self._line = 1

    def point_at(self, offset: int) -> Point:
        while not self._is_at_end and self._buffer_offset + len(self._buffer) < offset + AFTER:
            self._move_to(offset)
            self._read_chunk()
        self._move_to(offset)
        position = self._position
        column = position - self._line_start + 1
        before = self._buffer[position - BEFORE if column > BEFORE else self._line_start : position]
        after = self._buffer[position : position + AFTER].partition("\n")[0]
        if self._has_returns:
            after = after.partition("\r")[0]
        return Point(self._line, column, before, after)

    def _move_to(self, offset: int) -> None:
        """Count the lines up to the offset, or up to the end of the buffer."""
        buffer = self._buffer
        start = self._position
        end = self._position = min(offset - self._buffer_offset, len(buffer))
        self._line += buffer.count("\n", start, end)
        last_line_end = buffer.rfind("\n", start, end)
        if self._has_returns:
            pairs = buffer.count("\r\n", max(start - 1, 0), end)
            self._line += buffer.count("\r", start, end) - pairs
            last_line_end = max(last_line_end, buffer.rfind("\r", start, end))
        if last_line_end >= 0:
            self._line_start = last_line_end + 1

    def _read_chunk(self) -> None:
        chunk = next(self._chunks, "")
        self._is_at_end = not chunk
        dropped = max(0, self._position - BEFORE)
        self._buffer = self._buffer[dropped:] + chunk
        self._buffer_offset += dropped
        self._position -= dropped
        self._line_start -= dropped
        self._has_returns = "\r" in self._buffer


def offset_of(chunks: Iterable[str], line: int, column: int) -> int:
    """Return the offset of a line and column. A column past the end of its line gives that end."""
    chunk_offset = 0
    line_start = 0
    current_line = 1
    for chunk in _with_whole_line_ends(chunks):
        for line_end in LINE_END.finditer(chunk):
            if current_line >= line:
                return min(line_start + column - 1, chunk_offset + line_end.start())
            current_line += 1
            line_start = chunk_offset + line_end.end()
        chunk_offset += len(chunk)
    return min(line_start + column - 1, chunk_offset)


def _with_whole_line_ends(chunks: Iterable[str]) -> Iterator[str]:
    """Move a final CR to the next chunk, which may start with its LF."""
    carried = ""
    for chunk in chunks:
        chunk = carried + chunk
        carried = "\r" if chunk.endswith("\r") else ""
        yield chunk.removesuffix("\r")
    yield carried


def text_between(chunks: Iterable[str], start: int, end: int) -> str:
    parts = []
    chunk_offset = 0
    for chunk in chunks:
        parts.append(chunk[max(0, start - chunk_offset) : max(0, end - chunk_offset)])
        chunk_offset += len(chunk)
        if chunk_offset >= end:
            break
    return "".join(parts)
