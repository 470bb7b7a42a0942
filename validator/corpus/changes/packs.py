"""Keeps the items of a document by position: packed, and in a temporary file if they are many."""

import marshal
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache, partial
from itertools import groupby
from operator import itemgetter

from foliavalidator.backlog import Backlog
from foliavalidator.corpus.changes.items import Row
from foliavalidator.inputs.source import packer_module
from foliavalidator.options import MEGABYTE
from foliavalidator.temporary import FASTEST_MARSHAL_VERSION

MAX_KEPT_UNPACKED = 10 * MEGABYTE  # Of more than this, only the last few packs stay unpacked.
_zstd = packer_module("zstd")
_position = itemgetter(0)


class Packs:
    """Each block becomes a pack. All of them have to be added before the first row is asked for."""

    def __init__(self) -> None:
        self.row_count = 0
        self._store: Backlog[bytes] = Backlog()
        self._keys: list[int] = []  # of each pack in the store
        self._ends: list[int] = []  # the last position in each pack
        self._unpacked_sizes: dict[int, int] = {}  # by key

    def add(self, rows: list[Row]) -> None:
        """A large element comes with its last block, and has to be put back where it starts."""
        self.row_count += len(rows)
        rows = sorted(rows, key=_position)
        late = bisect_right(rows, self._ends[-1], key=_position) if self._ends else 0
        for number, added in groupby(rows[:late], lambda row: bisect_left(self._ends, row[0])):
            merged = sorted([*_unpack(self._store, self._keys[number]), *added], key=_position)
            self._keys[number] = self._pack(merged)
        if rows[late:]:
            self._keys.append(self._pack(rows[late:]))
            self._ends.append(rows[-1][0])

    def between(self, start: int, end: int) -> list[Row]:
        found: list[Row] = []
        for number in range(bisect_left(self._ends, start), len(self._keys)):
            rows = self._unpacked(self._keys[number])
            first = bisect_left(rows, start, key=_position)
            found += rows[first : bisect_left(rows, end, first, key=_position)]
            if self._ends[number] >= end:
                break
        return found

    def __iter__(self) -> Iterator[Row]:
        for key in self._keys:
            yield from self._unpacked(key)

    def close(self) -> None:
        self._store.close()

    def _pack(self, rows: list[Row]) -> int:
        """Put the rows in the store, and return their key."""
        content = marshal.dumps(rows, FASTEST_MARSHAL_VERSION)
        key = self._store.add(_zstd.compress(content, level=1))
        self._unpacked_sizes[key] = len(content)
        return key

    @cached_property
    def _unpacked(self) -> Callable[[int], list[Row]]:
        size = sum(self._unpacked_sizes[key] for key in self._keys)
        kept = None if size <= MAX_KEPT_UNPACKED else 4
        return lru_cache(kept)(partial(_unpack, self._store))


def _unpack(store: Backlog[bytes], key: int) -> list[Row]:
    rows: list[Row] = marshal.loads(_zstd.decompress(store[key]))
    return rows
