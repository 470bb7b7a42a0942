"""Follows places and faults from one state of a document to the next."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from foliavalidator.corpus.baseline.matching import fingerprints_of
from foliavalidator.diagnostics import Diagnostic

Position: TypeAlias = tuple[int, int]  # a line and a column


class Shift(NamedTuple):
    """Where the edits of one repair are in the text before it, and where they end after it."""

    old_starts: tuple[Position, ...] = ()
    old_ends: tuple[Position, ...] = ()
    new_ends: tuple[Position, ...] = ()

    def moved(self, line: int, column: int) -> Position | None:
        """Return None for a place that the repair has taken out."""
        earlier = bisect_right(self.old_ends, (line, column))
        if earlier < len(self.old_starts) and self.old_starts[earlier] <= (line, column):
            return None
        if not earlier:
            return line, column
        old_line, old_column = self.old_ends[earlier - 1]
        new_line, new_column = self.new_ends[earlier - 1]
        if line == old_line:
            return new_line, column + new_column - old_column
        return line + new_line - old_line, column


def with_related_moved(
    fault: Diagnostic, shifts: Mapping[str | None, tuple[Shift, ...]]
) -> Diagnostic:
    """Move the related places along. `shifts` are by path, which is None for the fault's own."""
    related = []
    for place in fault.related:
        position: Position | None = (place.line, place.column)
        for shift in shifts.get(place.path, ()):
            position = position and shift.moved(*position)
        if position:
            related.append(place._replace(line=position[0], column=position[1]))
    return replace(fault, related=tuple(related))


class Pairing(NamedTuple):
    """The faults of two states of a document, by their indexes."""

    old_by_new: dict[int, int]
    look_alikes: list[tuple[list[int], list[int]]]  # old and new ones that may have been mixed up


def paired(old: list[Diagnostic], new: list[Diagnostic], shift: Shift | None) -> Pairing:
    """Pair by place if a repair's `shift` is known, and otherwise as a baseline knows a fault."""
    pairing = Pairing({}, [])

    def pair_by(key: Callable[[Diagnostic, bool], Hashable]) -> None:
        alike: defaultdict[Hashable, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        taken = set(pairing.old_by_new.values())
        for index, fault in enumerate(old):
            if index not in taken:
                alike[fault.rule, key(fault, True)][0].append(index)
        for index, fault in enumerate(new):
            if index not in pairing.old_by_new:
                alike[fault.rule, key(fault, False)][1].append(index)
        for olds, news in alike.values():
            pairing.old_by_new.update(zip(news, olds, strict=False))
            if olds and news and len(olds) != len(news):
                pairing.look_alikes.append((olds, news))

    def place(fault: Diagnostic, is_old: bool) -> Position | None:
        return shift.moved(fault.line, fault.column) if shift and is_old else _position(fault)

    if shift:
        pair_by(lambda fault, is_old: (place(fault, is_old), fingerprints_of(fault)[0].what))
    pair_by(lambda fault, _: fingerprints_of(fault)[0][:3])
    if shift:
        pair_by(place)
    pair_by(lambda fault, _: fingerprints_of(fault)[0][:2])
    return pairing


def _position(fault: Diagnostic) -> Position:
    return fault.line, fault.column
