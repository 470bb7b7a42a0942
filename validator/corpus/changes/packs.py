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

MAX_KEPT_UNPACKED = 10 * MEGABYTE  # Of more than this, only the last few packs stay unpacked.
_FASTEST_MARSHAL_VERSION = 2
_zstd = packer_module("zstd")
_position = itemgetter(0)


class Packs:
    """Each block becomes a pack. All of them have to be added before the first row is asked for."""

    def __init__(self) -> None:
        self.row_count = 0
        self._store: Backlog[bytes] = Backlog()
        self._keys: list[int] = []  # of each pack in the store
        self._ends: list[int] = []  # the last position in each pack
        self._unpacked_size = 0

    def add(self, rows: list[Row]) -> None:
        """A large element comes with its last block, and has to be put back where it starts."""
        self.row_count += len(rows)
        rows = sorted(rows, key=_position)
        late = bisect_right(rows, self._ends[-1], key=_position) if self._ends else 0
        for number, added in groupby(rows[:late], lambda row: bisect_left(self._ends, row[0])):
            merged = sorted([*_unpack(self._store, self._keys[number]), *added], key=_position)
            self._keys[number] = self._store.add(_compressed(_as_bytes(merged)))
        if rows[late:]:
            content = _as_bytes(rows[late:])
            self._unpacked_size += len(content)
            self._keys.append(self._store.add(_compressed(content)))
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

    @cached_property
    def _unpacked(self) -> Callable[[int], list[Row]]:
        kept = None if self._unpacked_size <= MAX_KEPT_UNPACKED else 4
        return lru_cache(kept)(partial(_unpack, self._store))


def _as_bytes(rows: list[Row]) -> bytes:
    return marshal.dumps(rows, _FASTEST_MARSHAL_VERSION)


def _compressed(content: bytes) -> bytes:
    return bytes(_zstd.compress(content, level=1))


def _unpack(store: Backlog[bytes], key: int) -> list[Row]:
    rows: list[Row] = marshal.loads(_zstd.decompress(store[key]))
    return rows
