"""The IDs that no longer fit in memory.

Most documents never look one of these up, so at first they are only appended to a temporary file,
and their hashes are kept to detect repeats. The first lookup moves them into a temporary database.
"""

import marshal
import sqlite3
import tempfile
from array import array
from bisect import bisect_left
from collections.abc import Iterator
from itertools import chain, pairwise
from typing import Any

from foliavalidator.temporary import FASTEST_MARSHAL_VERSION, temporary_database

MAX_PER_QUERY = 500
HASHES_AT_ONCE = 20_000


class IdsOnDisk:
    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._record_sizes: list[int] = []  # The file has one record for each call of `put`.
        self._hashes: list[array[int]] = []  # a sorted array for each call of `put`
        self._database: sqlite3.Connection | None = None

    def put(self, ids: list[str], targets: list[Any]) -> None:
        record = marshal.dumps((ids, targets), FASTEST_MARSHAL_VERSION)
        self._record_sizes.append(self._file.write(record))
        self._hashes.append(_sorted_hashes(ids))

    def find(self, ids: list[str]) -> Iterator[tuple[str, Any]]:
        """Yield each of these IDs that is here, with its target."""
        if len(ids) == 1 and not self._has_hash_of(ids[0]):
            return
        for start in range(0, len(ids), MAX_PER_QUERY):
            some_ids = ids[start : start + MAX_PER_QUERY]
            placeholders = ",".join("?" * len(some_ids))
            query = f"SELECT id, target FROM ids WHERE id IN ({placeholders})"
            for id_, target in self._filled_database().execute(query, some_ids):
                yield id_, marshal.loads(target)

    def repeated(self, others: list[str]) -> set[str]:
        """Return the IDs that are here twice, or both here and among the others."""
        suspects = _repeated_hashes([*self._hashes, _sorted_hashes(others)])
        if not suspects:
            return set()
        seen: set[str] = set()
        repeated = set()
        for id_ in chain((id_ for id_, _ in self), others):
            if id_ in seen:
                repeated.add(id_)
            elif hash(id_) in suspects:
                seen.add(id_)
        return repeated

    def __iter__(self) -> Iterator[tuple[str, Any]]:
        if self._database is not None:
            for id_, target in self._database.execute("SELECT id, target FROM ids"):
                yield id_, marshal.loads(target)
        yield from self._read_file()

    def close(self) -> None:
        self._file.close()
        if self._database is not None:
            self._database.close()

    def _has_hash_of(self, id_: str) -> bool:
        wanted = hash(id_)
        for hashes in self._hashes:
            index = bisect_left(hashes, wanted)
            if index < len(hashes) and hashes[index] == wanted:
                return True
        return False

    def _read_file(self) -> Iterator[tuple[str, Any]]:
        self._file.seek(0)
        for size in self._record_sizes:
            ids, targets = marshal.loads(self._file.read(size))
            yield from zip(ids, targets, strict=True)

    def _filled_database(self) -> sqlite3.Connection:
        """Move what is in the file into the database, and return the database."""
        if self._database is None:
            self._database = temporary_database()
            self._database.execute("CREATE TABLE ids (id TEXT, target BLOB)")
            self._database.execute("CREATE INDEX by_id ON ids (id)")
        if self._record_sizes:
            rows = ((id_, marshal.dumps(target)) for id_, target in self._read_file())
            self._database.executemany("INSERT INTO ids VALUES (?, ?)", rows)
            self._record_sizes.clear()
            self._file.seek(0)
        return self._database


def _sorted_hashes(ids: list[str]) -> "array[int]":
    return array("q", sorted(map(hash, ids)))


def _repeated_hashes(arrays: list["array[int]"]) -> set[int]:
    """Compare one range of 64-bit values at a time, since a set of all would be large."""
    ranges = sum(len(hashes) for hashes in arrays) // HASHES_AT_ONCE + 1
    bounds = [-(2**63) + 2**64 * number // ranges for number in range(ranges + 1)]
    repeated = set()
    for low, high in pairwise(bounds):
        in_range: list[int] = []
        for hashes in arrays:
            in_range += hashes[bisect_left(hashes, low) : bisect_left(hashes, high)]
        if len(set(in_range)) < len(in_range):
            repeated |= {first for first, second in pairwise(sorted(in_range)) if first == second}
    return repeated
