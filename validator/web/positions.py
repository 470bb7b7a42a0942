"""Follows a line and column through the repairs of a document.

Faults across documents are not looked for again after a repair, so their places have to move along.
"""

from bisect import bisect_right
from typing import NamedTuple, TypeAlias

from foliavalidator.diagnostics import Related

Position: TypeAlias = tuple[int, int]  # a line and a column


class Shift(NamedTuple):
    """Where the edits of one repair end, in the text before it and in the text after it."""

    old_ends: list[Position]
    new_ends: list[Position]

    def moved(self, line: int, column: int) -> Position:
        earlier = bisect_right(self.old_ends, (line, column))
        if not earlier:
            return line, column
        old_line, old_column = self.old_ends[earlier - 1]
        new_line, new_column = self.new_ends[earlier - 1]
        if line == old_line:
            return new_line, column + new_column - old_column
        return line + new_line - old_line, column

    def moved_place(self, place: Related) -> Related:
        line, column = self.moved(place.line, place.column)
        return place._replace(line=line, column=column)
