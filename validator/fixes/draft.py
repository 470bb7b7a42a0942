"""A version of a document during its repair, and how its faults relate to those of the file."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from foliavalidator.edits import Fix, Splice
from foliavalidator.engine.collector import RuleFinding
from foliavalidator.engine.inspection import Inspection
from foliavalidator.inputs.encoding import text_chunks
from foliavalidator.parsing.scanner import find_elements
from foliavalidator.splices import Origins


class FaultKey(NamedTuple):
    """Tells a fault in any draft by the place that it has in the file as it was."""

    rule: str
    offset: int
    attribute: str | None
    message: str


class Step(NamedTuple):
    """A fault, and the fix that is made for it."""

    fault: RuleFinding
    fix: Fix
    drops: str = ""  # the words that may go, if the fix is one that the user has chosen


@dataclass(eq=False, repr=False)
class Draft:
    """The first draft is the file itself. Each other one has made `steps` in the `previous` one."""

    inspection: Inspection
    text: str
    previous: "Draft | None" = None
    steps: Sequence[Step] = ()
    splices: Sequence[Splice] = ()
    former_ids: dict[str, str] = field(default_factory=dict)  # the old ID for each new one

    @property
    def history(self) -> list["Draft"]:
        """All drafts from the file itself up to this one."""
        return [*self.previous.history, self] if self.previous else [self]

    def origin(self, offset: int) -> int:
        """Return the offset in the file for an offset in this draft."""
        return self.previous.origin(self._origins.of(offset)) if self.previous else offset

    def origins_of_elements(self, positions: Collection[int]) -> dict[int, int]:
        """Return the offset in the file for each of these elements of this draft."""
        mended = self.inspection.mended
        limits = self.inspection.options.limits
        chunks = text_chunks(mended.source, limits) if mended else [self.text]
        origins = dict.fromkeys(positions, 0)
        for position, extent in find_elements(chunks, positions).items():
            origins[position] = self.origin(mended.origin(extent.start) if mended else extent.start)
        return origins

    def key_of(self, fault: RuleFinding) -> FaultKey:
        place = fault.finding.place
        if place.stretch:
            offset = self.origin(place.stretch[0])
        else:  # A fault between documents is none of the inspection's.
            offset = self._origins_of_faults.get(place.element, -place.element)
        return FaultKey(fault.rule, offset, place.attribute, fault.finding.message)

    def in_file(self, fault: RuleFinding) -> RuleFinding | None:
        """Return the same fault as the file has it, or None if the repairs have brought it."""
        return self._faults_in_file.get(id(fault)) if self.previous else fault

    @cached_property
    def _origins(self) -> Origins:
        return Origins(self.splices)

    @cached_property
    def _origins_of_faults(self) -> dict[int, int]:
        places = [each.finding.place for each in self.inspection.findings]
        return self.origins_of_elements({place.element for place in places if not place.stretch})

    @cached_property
    def _faults_in_file(self) -> dict[int, RuleFinding]:
        """Pair the faults with those of the file, from the strictest test to the most lenient."""
        file, second, *_ = self.history
        pairs: dict[int, RuleFinding] = {}

        def pair_by(key: Callable[[Draft, RuleFinding], Hashable], but: set[int]) -> None:
            taken = but | {id(old) for old in pairs.values()}
            candidates = defaultdict(list)
            for old in reversed(file.inspection.findings):
                if id(old) not in taken:
                    candidates[old.severity, key(file, old)].append(old)
            for new in self.inspection.findings:
                if id(new) not in pairs and (olds := candidates[new.severity, key(self, new)]):
                    pairs[id(new)] = olds.pop()

        pair_by(Draft.key_of, but=set())
        if len(pairs) < len(self.inspection.findings):
            pair_by(lambda draft, fault: draft.key_of(fault)._replace(message=""), but=set())
            pair_by(Draft._surroundings, but={id(step.fault) for step in second.steps})
        return pairs

    def _surroundings(self, fault: RuleFinding) -> Hashable:
        """Return what a fault keeps when its element moves, or is written anew."""
        if fault.finding.is_once:  # It is about the whole document, so any place may show it.
            return fault.rule
        anchor = fault.finding.place.anchor or ""
        element_name = fault.finding.place.subject.partition(" ")[0]
        return fault.rule, self.former_ids.get(anchor, anchor), element_name
