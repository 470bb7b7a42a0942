"""Every xml:id of a document. In a large document the older ones move to a temporary database."""

import marshal
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    import sqlite3

MOST_IN_MEMORY = 110_000
MOST_PER_QUERY = 500

# An element's own texts: just the value if it has one plain <t>, else (value, raw) by tag and class.
StoredTexts: TypeAlias = str | dict[tuple[str, str], tuple[str, str]] | None
# The element's index, name and texts. A plain tuple, because there is one for every ID.
Target: TypeAlias = tuple[int, str, StoredTexts]


def temporary_database() -> "sqlite3.Connection":
    """A database that SQLite keeps in memory while it is small, and deletes when it is closed."""
    import sqlite3

    database = sqlite3.connect("")
    database.execute("PRAGMA journal_mode = OFF")
    return database


class IdIndex:
    def __init__(self) -> None:
        self._recent: dict[str, Target] = {}
        self._repeats: dict[str, list[Target]] = {}
        self._database: sqlite3.Connection | None = None

    def add(self, ids: list[str], targets: Iterable[Target]) -> None:
        added = dict(zip(ids, targets := list(targets), strict=True))
        if len(added) == len(ids) and self._recent.keys().isdisjoint(added):
            self._recent.update(added)
            return
        for id_, target in zip(ids, targets, strict=True):
            if self._recent.setdefault(id_, target) is not target:
                self._repeats.setdefault(id_, []).append(target)

    def make_room(self) -> None:
        if len(self._recent) <= MOST_IN_MEMORY:
            return
        if self._database is None:
            self._database = temporary_database()
            self._database.execute("CREATE TABLE ids (id TEXT, target BLOB)")
            self._database.execute("CREATE INDEX by_id ON ids (id)")
        rows = zip(self._recent, map(marshal.dumps, self._recent.values()), strict=True)
        self._database.executemany("INSERT INTO ids VALUES (?, ?)", rows)
        self._recent.clear()

    def any_of_each(self, ids: list[str]) -> list[Target | None]:
        """For each ID an element that has it, among those read so far."""
        found = list(map(self._recent.get, ids))
        if self._database is None or None not in found:
            return found
        older = dict(self._older(sorted(set(ids).difference(self._recent.keys() & ids))))
        return [target or older.get(id_) for id_, target in zip(ids, found, strict=True)]

    def all_with(self, id_: str) -> list[Target]:
        """Every element with this ID, in document order."""
        found = [self._recent[id_]] if id_ in self._recent else []
        found += self._repeats.get(id_, ())
        if self._database is not None:
            found += (target for _, target in self._older([id_]))
        return sorted(found, key=lambda target: target[0]) if len(found) > 1 else found

    def repeated(self) -> set[str]:
        repeated = set(self._repeats)
        if self._database is not None:
            query = "SELECT id FROM ids GROUP BY id HAVING count(*) > 1"
            repeated.update(id_ for (id_,) in self._database.execute(query))
            repeated.update(id_ for id_, _ in self._older(list(self._recent)))
        return repeated

    def __iter__(self) -> Iterator[tuple[str, Target]]:
        if self._database is not None:
            for id_, target in self._database.execute("SELECT id, target FROM ids"):
                yield id_, marshal.loads(target)
        yield from self._recent.items()

    def _older(self, ids: list[str]) -> Iterator[tuple[str, Target]]:
        assert self._database is not None
        for start in range(0, len(ids), MOST_PER_QUERY):
            some = ids[start : start + MOST_PER_QUERY]
            query = f"SELECT id, target FROM ids WHERE id IN ({','.join('?' * len(some))})"
            for id_, target in self._database.execute(query, some):
                yield id_, marshal.loads(target)

    def close(self) -> None:
        if self._database is not None:
            self._database.close()
