"""The IDs that no longer fit in memory.

Most documents never ask for one again, so they are only written to a temporary file, with their
hashes kept to spot a repeat. The first question moves them into a temporary database.
"""

import marshal
import sqlite3
import tempfile
from array import array
from bisect import bisect_left
from collections.abc import Iterator
from itertools import chain, pairwise
from typing import Any

MOST_PER_QUERY = 500
HASHES_AT_ONCE = 20_000


def temporary_database() -> sqlite3.Connection:
    """A database that SQLite keeps in memory while it is small, and deletes when it is closed."""
    database = sqlite3.connect("")
    database.execute("PRAGMA journal_mode = OFF")
    return database


class IdsOnDisk:
    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._sizes: list[int] = []
        self._hashes: list[array[int]] = []  # each sorted
        self._database: sqlite3.Connection | None = None

    def put(self, ids: list[str], targets: list[Any]) -> None:
        self._sizes.append(self._file.write(marshal.dumps((ids, targets), 2)))
        self._hashes.append(array("q", sorted(map(hash, ids))))

    def find(self, ids: list[str]) -> Iterator[tuple[str, Any]]:
        ids = [id_ for id_ in ids if self._may_have(id_)] if len(ids) == 1 else ids
        for start in range(0, len(ids), MOST_PER_QUERY):
            some = ids[start : start + MOST_PER_QUERY]
            query = f"SELECT id, target FROM ids WHERE id IN ({','.join('?' * len(some))})"
            for id_, target in self._indexed().execute(query, some):
                yield id_, marshal.loads(target)

    def repeated(self, others: list[str]) -> set[str]:
        """The IDs that are here twice, or here and among the others."""
        suspects = self._repeated_hashes([*self._hashes, array("q", sorted(map(hash, others)))])
        seen: set[str] = set()
        found: set[str] = set()
        for id_ in chain((id_ for id_, _ in self), others) if suspects else ():
            if hash(id_) in suspects:
                (found if id_ in seen else seen).add(id_)
        return found

    def __iter__(self) -> Iterator[tuple[str, Any]]:
        if self._database is not None:
            for id_, target in self._database.execute("SELECT id, target FROM ids"):
                yield id_, marshal.loads(target)
        yield from self._filed()

    def close(self) -> None:
        self._file.close()
        if self._database is not None:
            self._database.close()

    def _may_have(self, id_: str) -> bool:
        wanted = hash(id_)
        places = ((run, bisect_left(run, wanted)) for run in self._hashes)
        return any(wanted in run[at : at + 1] for run, at in places)

    def _filed(self) -> Iterator[tuple[str, Any]]:
        self._file.seek(0)
        for size in self._sizes:
            yield from zip(*marshal.loads(self._file.read(size)), strict=True)

    def _indexed(self) -> sqlite3.Connection:
        if self._database is None:
            self._database = temporary_database()
            self._database.execute("CREATE TABLE ids (id TEXT, target BLOB)")
            self._database.execute("CREATE INDEX by_id ON ids (id)")
        if self._sizes:
            rows = ((id_, marshal.dumps(target)) for id_, target in self._filed())
            self._database.executemany("INSERT INTO ids VALUES (?, ?)", rows)
            self._sizes.clear()
            self._file.seek(0)
        return self._database

    @staticmethod
    def _repeated_hashes(runs: list["array[int]"]) -> set[int]:
        """A range of values at a time, since a set of them all would be large."""
        steps = sum(map(len, runs)) // HASHES_AT_ONCE + 1
        bounds = [-(1 << 63) + (step << 64) // steps for step in range(steps + 1)]
        found = set()
        for low, high in pairwise(bounds):
            some = list(
                chain(*(run[bisect_left(run, low) : bisect_left(run, high)] for run in runs))
            )
            if len(set(some)) < len(some):
                found |= {first for first, second in pairwise(sorted(some)) if first == second}
        return found
