"""A list for what has to wait until the end of a run, however much that is."""

import pickle
from collections.abc import Iterator
from contextlib import closing
from typing import Generic, TypeVar

from foliavalidator.temporary import temporary_database, temporary_space

Item = TypeVar("Item")


class Backlog(Generic[Item]):
    """It moves to a temporary file when it grows large."""

    def __init__(self) -> None:
        self._database = temporary_database()
        self._database.execute("CREATE TABLE items (item BLOB)")

    def add(self, item: Item) -> int:
        """Return the number under which the item can be asked for."""
        with temporary_space():
            cursor = self._database.execute("INSERT INTO items VALUES (?)", (pickle.dumps(item),))
        return cursor.lastrowid or 0

    def __getitem__(self, number: int) -> Item:
        query = "SELECT item FROM items WHERE rowid = ?"
        item: Item = pickle.loads(self._database.execute(query, (number,)).fetchone()[0])
        return item

    def close(self) -> None:
        self._database.close()

    def drain(self) -> Iterator[Item]:
        """Yield the items in the order in which they were added. This works once."""
        with temporary_space(), closing(self._database):
            for (item,) in self._database.execute("SELECT item FROM items ORDER BY rowid"):
                yield pickle.loads(item)
