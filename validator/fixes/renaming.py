"""Gives elements new IDs, and works out which references have to change with them."""

from bisect import bisect_left
from collections.abc import Collection, Sequence
from typing import NamedTuple

from foliavalidator import pipeline
from foliavalidator.document.block import name_of
from foliavalidator.document.document import Document
from foliavalidator.document.id_references import references_in
from foliavalidator.document.ids import IdEntry, IdIndex
from foliavalidator.document.text.parts import CURRENT, stored_text
from foliavalidator.edits import Rename, SetAttribute
from foliavalidator.engine.registry import observer
from foliavalidator.inputs.source import Source
from foliavalidator.options import Options
from foliavalidator.schemas import ncname
from foliavalidator.schemas.table import REFERABLE

MAX_CANDIDATES = 50  # among the elements with one ID, for a single reference
# The elements that each kind of reference is meant to point at.
_EXPECTED_TARGETS: dict[str, Collection[str]] = {
    "wref": REFERABLE,
    "processor": ["processor"],
    "metadata": ["submetadata"],
}


class _Reference(NamedTuple):
    position: int
    kind: str  # "wref", or else the name of the attribute
    attribute: str
    ids: list[str]
    word: str | None  # the text that its t attribute repeats


class Renaming:
    """Parses the document once more, and turns `Rename` edits into edits of attributes."""

    def __init__(self, renames: Sequence[Rename], source: Source, options: Options) -> None:
        self.edits: list[SetAttribute] = []
        self.former_ids: dict[str, str] = {}  # the old ID for each new one
        self._old_ids = {rename.old for rename in renames}
        self._new_ids: dict[int, str] = {}  # by the position of the element
        self._references: list[_Reference] = []
        self._candidate_cache: dict[tuple[str, str], list[IdEntry]] = {}
        observers = [observer(self._collect_references)]
        with pipeline.check(source, options, observers=observers) as inspection:
            assert inspection.document
            self._index: IdIndex = inspection.document.ids
            self._rename_elements(renames)
            self._update_references()

    def _collect_references(self, document: Document) -> None:
        for element, attribute, ids in references_in(document.block):
            if not self._old_ids.isdisjoint(ids):
                kind = "wref" if name_of(element) == "wref" else attribute
                position = document.position(element)
                self._references.append(
                    _Reference(position, kind, attribute, ids, element.get("t"))
                )

    def _rename_elements(self, renames: Sequence[Rename]) -> None:
        last_numbers: dict[str, int] = {}
        for position, old_id, given_id in sorted(set(renames)):
            new_id = stem = given_id or ncname.made_valid(old_id)
            while not given_id and (new_id in self.former_ids or self._index.all_with(new_id)):
                last_numbers[stem] = last_numbers.get(stem, 1) + 1
                new_id = f"{stem}_{last_numbers[stem]}"
            self._new_ids[position] = new_id
            self.former_ids[new_id] = old_id
            self.edits.append(SetAttribute(position, "xml:id", new_id))

    def _update_references(self) -> None:
        for reference in self._references:
            ids = [self._updated(id_, reference) for id_ in reference.ids]
            if ids != reference.ids:
                edit = SetAttribute(reference.position, reference.attribute, " ".join(ids))
                self.edits.append(edit)

    def _updated(self, id_: str, reference: _Reference) -> str:
        """Return the ID that the reference's target has after the renaming.

        Among several elements with one ID, the target is the nearest before the reference. A word
        whose text the reference repeats goes before the others.
        """
        candidates = self._candidates(id_, reference.kind)
        if not candidates:
            return id_
        count_before = bisect_left(candidates, reference.position, key=lambda entry: entry.position)
        earlier = candidates[max(0, count_before - MAX_CANDIDATES) : count_before]
        nearest_first = earlier[::-1] or candidates[:1]
        for entry in nearest_first:
            if reference.word in (stored_text(entry.texts, CURRENT) or ()):
                return self._new_ids.get(entry.position, id_)
        return self._new_ids.get(nearest_first[0].position, id_)

    def _candidates(self, id_: str, kind: str) -> list[IdEntry]:
        """Return the elements with this ID: those that suit the reference, if any do."""
        if (id_, kind) not in self._candidate_cache:
            entries = self._index.all_with(id_, None)
            expected = _EXPECTED_TARGETS.get(kind, ())
            suitable = [entry for entry in entries if entry.name in expected]
            self._candidate_cache[id_, kind] = suitable or entries
        return self._candidate_cache[id_, kind]
