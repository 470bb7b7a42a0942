"""Gives elements new IDs, and works out which references follow them."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from foliavalidator.edits import Rename, SetAttribute
from foliavalidator.engine.inspection import Inspection
from foliavalidator.engine.registry import observer
from foliavalidator.model.document import Document
from foliavalidator.model.ids import IdIndex, Target
from foliavalidator.options import Options
from foliavalidator.reading.source import Source
from foliavalidator.schemas import ncname
from foliavalidator.schemas.table import REFERABLE
from foliavalidator.text.parts import CURRENT
from foliavalidator.text.stored import stored_text
from foliavalidator.text.wrefs import leaves_the_document

LISTS = ("merge", "split")
REFERRING = ("id", "ref", "processor", "metadata", *LISTS)
MOST_COMPARED = 50


class Reference(NamedTuple):
    element: int
    name: str
    attribute: str
    value: str
    hint: str | None


class Renaming:
    def __init__(self, renames: Sequence[Rename], source: Source, options: Options) -> None:
        self._olds = {rename.old for rename in renames}
        self._references: list[Reference] = []
        self._holders: dict[tuple[str, str], list[Target]] = {}
        self._new: dict[int, str] = {}
        self.former: dict[str, str] = {}  # the old ID by the new one
        with Inspection(source, options, observers=[observer(self._collect)]) as inspection:
            assert inspection.document
            self._ids: IdIndex = inspection.document.ids
            self._choose(renames)
            self.edits = [SetAttribute(index, "xml:id", id_) for index, id_ in self._new.items()]
            self.edits += filter(None, map(self._followed, self._references))

    def _collect(self, document: Document) -> None:
        block = document.block
        for attribute in REFERRING:
            for group in block.groups_having(attribute):
                name = group.shape.name
                for element, value in zip(group.elements, group.values(attribute), strict=True):
                    named = value.split() if attribute in LISTS else [value]
                    if self._olds.isdisjoint(named) or name == "meta":
                        continue
                    if attribute != "id" or not leaves_the_document(element):
                        index, hint = block.index_of[element], element.get("t")
                        self._references.append(Reference(index, name, attribute, value, hint))

    def _choose(self, renames: Sequence[Rename]) -> None:
        counters: dict[str, count[int]] = {}
        for index, old in sorted(set(renames)):
            new = base = ncname.made_valid(old)
            while new in self.former or self._ids.all_with(new):
                new = f"{base}_{next(counters.setdefault(base, count(2)))}"
            self._new[index], self.former[new] = new, old

    def _followed(self, reference: Reference) -> SetAttribute | None:
        named = reference.value.split() if reference.attribute in LISTS else [reference.value]
        renamed = [self._new.get(self._meant(id_, reference), id_) for id_ in named]
        if renamed == named:
            return None
        return SetAttribute(reference.element, reference.attribute, " ".join(renamed))

    def _meant(self, id_: str, reference: Reference) -> int:
        """Of the elements with one ID, the nearest before the reference that fits it."""
        kind = "wref" if reference.name == "wref" else reference.attribute
        if (id_, kind) not in self._holders:
            fitting = {"wref": REFERABLE, "processor": ["processor"], "metadata": ["submetadata"]}
            everyone = self._ids.all_with(id_, None)
            suitable = [target for target in everyone if target[1] in fitting.get(kind, ())]
            self._holders[id_, kind] = suitable or everyone
        holders = self._holders[id_, kind]
        if not holders:
            return -1
        before = bisect_left(holders, reference.element, key=lambda target: target[0])
        nearest = holders[max(0, before - MOST_COMPARED) : before][::-1] or holders[:1]
        hinted = (t for t in nearest if reference.hint in (stored_text(t[2], CURRENT) or ()))
        return next(hinted, nearest[0])[0]
