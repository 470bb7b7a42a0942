"""The index of every xml:id in a document. In a large document the older IDs move to disk."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

if TYPE_CHECKING:
    from foliavalidator.document.ids_on_disk import IdsOnDisk

MAX_IN_MEMORY = 80_000
MIN_IN_MEMORY = 10_000  # These stay, because most references point only a short way back.

# An element's own texts, in the compact form that `document.text` writes and reads.
StoredTexts: TypeAlias = (
    str | tuple[tuple[str, str], str] | dict[tuple[str, str], tuple[str, str]] | None
)
# The fields of `IdEntry` as a plain tuple, which is quicker to make and can be written to disk.
Target: TypeAlias = tuple[int, str, StoredTexts]


class IdEntry(NamedTuple):
    """What the index remembers of an element that has an ID."""

    position: int
    name: str  # "" if FoLiA has no such element
    texts: StoredTexts


class IdIndex:
    """This is `document.ids`. It has the elements read so far, and so is complete at the end."""

    def __init__(self) -> None:
        self._recent: dict[str, Target] = {}
        self._repeats: dict[str, list[Target]] = {}  # the later elements with a recent ID
        self._on_disk: IdsOnDisk | None = None
        # IDs whose fault is reported elsewhere, such as `id` written for `xml:id`. References to
        # them are satisfied, and they do not count as repeats.
        self.stand_ins: dict[str, Target] = {}

    def __contains__(self, id_: str) -> bool:
        return id_ in self._recent or bool(self.all_with(id_))

    def __iter__(self) -> Iterator[tuple[str, Target]]:
        if self._on_disk is not None:
            yield from self._on_disk
        yield from self._recent.items()

    def get(self, id_: str) -> IdEntry | None:
        """Return the first element with this ID, or None."""
        entries = self.all_with(id_)
        return entries[0] if entries else None

    def all_with(self, id_: str, most_repeats: int | None = 20) -> list[IdEntry]:
        """Return the elements with this ID in document order. None lifts the limit on repeats."""
        targets = []
        if id_ in self._recent:
            targets.append(self._recent[id_])
        if id_ in self._repeats:
            targets += self._repeats[id_][:most_repeats]
        if self._on_disk is not None:
            targets += [target for _, target in self._on_disk.find([id_])]
        if not targets and id_ in self.stand_ins:
            targets.append(self.stand_ins[id_])
        if len(targets) > 1:
            targets.sort(key=lambda target: target[0])
        return [IdEntry._make(target) for target in targets]

    def any_of_each(self, ids: list[str]) -> list[Target | None]:
        """Look up many IDs at once, and return for each one element that has it, or None."""
        targets = list(map(self._recent.get, ids))
        if self._on_disk is None or None not in targets:
            return targets
        not_recent = sorted({id_ for id_ in ids if id_ not in self._recent})
        older = dict(self._on_disk.find(not_recent))
        return [target or older.get(id_) for id_, target in zip(ids, targets, strict=True)]

    @cached_property
    def repeated(self) -> set[str]:
        """The IDs that occur more than once. Ask only when the whole document has been read."""
        repeated = set(self._repeats)
        if self._on_disk is not None:
            repeated |= self._on_disk.repeated(list(self._recent))
        return repeated

    def add(self, ids: list[str], targets: Iterable[Target]) -> None:
        for id_, target in zip(ids, targets, strict=True):
            if self._recent.setdefault(id_, target) is not target:
                self._repeats.setdefault(id_, []).append(target)

    def make_room(self) -> None:
        """Move the older IDs to disk, if there are too many in memory."""
        if len(self._recent) <= MAX_IN_MEMORY:
            return
        if self._on_disk is None:
            from foliavalidator.document.ids_on_disk import IdsOnDisk

            self._on_disk = IdsOnDisk()
        moved = len(self._recent) - MIN_IN_MEMORY
        ids = list(islice(self._recent, moved))
        self._on_disk.put(ids, list(islice(self._recent.values(), moved)))
        self._recent = dict(islice(self._recent.items(), moved, None))

    def close(self) -> None:
        if self._on_disk is not None:
            self._on_disk.close()
