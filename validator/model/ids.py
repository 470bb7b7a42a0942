"""Every xml:id of a document. In a large document the older ones move out of memory."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from foliavalidator.model.ids_on_disk import IdsOnDisk

MOST_IN_MEMORY = 80_000
FEWEST_IN_MEMORY = 10_000  # references mostly point a short way back

# An element's own texts. One that stands as it is written is its value, with its tag and class
# unless it is a current <t>. Otherwise they are (value, raw) by tag and class.
StoredTexts: TypeAlias = (
    str | tuple[tuple[str, str], str] | dict[tuple[str, str], tuple[str, str]] | None
)
# The element's index, name and texts. A plain tuple, because there is one for every ID.
Target: TypeAlias = tuple[int, str, StoredTexts]


class IdIndex:
    def __init__(self) -> None:
        self._recent: dict[str, Target] = {}
        self._repeats: dict[str, list[Target]] = {}
        # A plain `id` written for `xml:id` is one fault. It satisfies references, and is no repeat.
        self.stand_ins: dict[str, Target] = {}
        self._on_disk: IdsOnDisk | None = None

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
        from foliavalidator.model.ids_on_disk import IdsOnDisk

        self._on_disk = self._on_disk or IdsOnDisk()
        old = len(self._recent) - FEWEST_IN_MEMORY
        self._on_disk.put(list(islice(self._recent, old)), list(islice(self._recent.values(), old)))
        self._recent = dict(islice(self._recent.items(), old, None))

    def any_of_each(self, ids: list[str]) -> list[Target | None]:
        """For each ID an element that has it, among those read so far."""
        found = list(map(self._recent.get, ids))
        if self._on_disk is None or None not in found:
            return found
        older = dict(self._on_disk.find(sorted({id_ for id_ in ids if id_ not in self._recent})))
        return [target or older.get(id_) for id_, target in zip(ids, found, strict=True)]

    def all_with(self, id_: str, most_repeats: int | None = 20) -> list[Target]:
        """The elements with this ID, in document order. A reference needs only the first few."""
        found = [self._recent[id_]] if id_ in self._recent else []
        found += self._repeats.get(id_, [])[:most_repeats]
        if self._on_disk is not None:
            found += (target for _, target in self._on_disk.find([id_]))
        if not found and id_ in self.stand_ins:
            return [self.stand_ins[id_]]
        return sorted(found, key=lambda target: target[0]) if len(found) > 1 else found

    @cached_property
    def repeated(self) -> set[str]:
        """Ask this only once the last block has been added."""
        return set(self._repeats).union(
            self._on_disk.repeated(list(self._recent)) if self._on_disk else ()
        )

    def __iter__(self) -> Iterator[tuple[str, Target]]:
        yield from self._on_disk or ()
        yield from self._recent.items()

    def close(self) -> None:
        if self._on_disk is not None:
            self._on_disk.close()
