"""From offsets in the decoded text to lines, columns and excerpts, and back."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from foliavalidator.diagnostics import Excerpt

BEFORE, AFTER = 60, 140  # characters of a long line that an excerpt keeps
LINE_END = re.compile(r"\r\n?|\n")


class Point(NamedTuple):
    line: int
    column: int
    before: str  # the line up to here, or the end of that
    after: str  # the rest of the line, or the start of that

    def excerpt(self, length: int) -> Excerpt:
        start = len(self.before)
        end = start + min(length, len(self.after))
        return Excerpt(self.line, self.before + self.after, start, end)

    def advanced(self, text: str) -> tuple[int, int]:
        """The line and column that are reached after `text`."""
        if "\n" not in text and "\r" not in text:
            return self.line, self.column + len(text)
        lines = LINE_END.split(text)
        return self.line + len(lines) - 1, len(lines[-1]) + 1


def find_points(chunks: Iterable[str], offsets: Iterable[int]) -> dict[int, Point]:
    """An offset past the end gives the end."""
    chunks = iter(chunks)
    points: dict[int, Point] = {}
    buffer, base = "", 0  # the buffer starts at offset `base`
    counted, line, line_start = 0, 1, 0
    has_returns = at_end = False

    def count_up_to(offset: int) -> None:
        nonlocal counted, line, line_start
        start, stop = counted - base, offset - base
        line += buffer.count("\n", start, stop)
        last = buffer.rfind("\n", start, stop)
        if has_returns:
            line += buffer.count("\r", start, stop) - buffer.count("\r\n", max(start - 1, 0), stop)
            last = max(last, buffer.rfind("\r", start, stop))
        counted, line_start = offset, line_start if last < 0 else base + last + 1

    for offset in sorted(set(offsets)):
        while not at_end and base + len(buffer) < offset + AFTER:
            count_up_to(min(offset, base + len(buffer)))
            dropped = max(0, counted - base - BEFORE)
            chunk = next(chunks, "")
            buffer, base, at_end = buffer[dropped:] + chunk, base + dropped, not chunk
            has_returns = "\r" in buffer
        count_up_to(min(offset, base + len(buffer)) if at_end else offset)
        at, column = counted - base, counted - line_start + 1
        before = buffer[at - BEFORE if column > BEFORE else line_start - base : at]
        after = buffer[at : at + AFTER].partition("\n")[0]
        after = after.partition("\r")[0] if has_returns else after
        points[offset] = Point(line, column, before, after)
    return points


def offset_of(chunks: Iterable[str], line: int, column: int) -> int:
    """A column past the end of its line gives that end."""
    base, line_start = 0, 0
    for chunk in _whole_line_ends(chunks):
        for line_end in LINE_END.finditer(chunk):
            if line <= 1:
                return min(line_start + column - 1, base + line_end.start())
            line, line_start = line - 1, base + line_end.end()
        base += len(chunk)
    return min(line_start + column - 1, base)


def _whole_line_ends(chunks: Iterable[str]) -> Iterator[str]:
    carried = ""
    for chunk in chunks:
        chunk = carried + chunk
        carried = "\r" if chunk.endswith("\r") else ""
        yield chunk.removesuffix("\r")
    yield carried


def window(chunks: Iterable[str], start: int, stop: int) -> str:
    """The text between two offsets."""
    parts, base = [], 0
    for chunk in chunks:
        parts.append(chunk[max(0, start - base) : max(0, stop - base)])
        base += len(chunk)
        if base >= stop:
            break
    return "".join(parts)
