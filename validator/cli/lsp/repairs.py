"""Works out what a quick fix changes. `Repair` does that, so the guard of --fix holds."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from foliavalidator.api.policy import Policy
from foliavalidator.cli.lsp.check import Check
from foliavalidator.cli.lsp.decoded import declared_codec
from foliavalidator.cli.lsp.minimal import changes
from foliavalidator.diagnostics import Severity
from foliavalidator.edits import Fix, Splice
from foliavalidator.engine.collector import Judged
from foliavalidator.fixing.action import chosen_fix, is_uncovered
from foliavalidator.fixing.repair import Chooser, Repair


class Repaired(NamedTuple):
    splices: list[Splice]
    refusals: list[str]


def repair_all(check: Check) -> Repaired:
    """As --fix does."""
    assert check.inspection
    policy = Policy(check.inspection.options)

    def choose(judged: Judged, at_start: Collection[str]) -> Fix | None:
        check.stop()
        return chosen_fix(judged, at_start, policy=policy, unsafe=False)

    return _repaired(check, choose)


def repair_only(check: Check, wanted: Sequence[Judged]) -> Repaired:
    """If that brings new errors, their repairs are part of it, as far as they are as safe."""
    alone = _repaired(check, _Selection(check, wanted, follows_up=False))
    if not alone.refusals:
        return alone
    further = _repaired(check, _Selection(check, wanted, follows_up=True))
    return alone if further.refusals else further


class _Selection:
    def __init__(self, check: Check, wanted: Sequence[Judged], *, follows_up: bool) -> None:
        assert check.inspection
        self._check, self._follows_up = check, follows_up
        self._policy = Policy(check.inspection.options)
        self._is_safe = all(each.finding.fix and each.finding.fix.safe for each in wanted)
        self._known = set(map(_fault, check.inspection.findings)) if follows_up else set()
        self._wanted = set(map(_offer, wanted))
        self._first: dict[object, Judged] = {}

    def __call__(self, judged: Judged, at_start: Collection[str]) -> Fix | None:
        self._check.stop()
        if (fix := judged.finding.fix) is None:
            return None
        # In a later round a look-alike may have moved up into its place.
        if (offer := _offer(judged)) in self._wanted:
            return fix if self._first.setdefault(offer, judged) is judged else None
        if not self._follows_up or (self._is_safe and not fix.safe):
            return None
        is_new = (
            judged.severity is Severity.ERROR
            and self._check.is_complete
            and self._policy.enables(judged.rule)
            and _fault(judged) not in self._known
        )
        return fix if is_new or is_uncovered(judged, at_start, self._policy) else None


def _offer(judged: Judged) -> object:
    rule, _, finding = judged
    return rule, finding.place, finding.fix and tuple(finding.fix.edits)


def _fault(judged: Judged) -> tuple[str, str]:
    return judged.rule, judged.finding.identity


def _repaired(check: Check, choose: Chooser) -> Repaired:
    assert check.inspection
    repair = Repair(check.inspection.source, check.inspection.options, choose)
    refusals = [
        f"the repairs of {rule} were not made: {harm}" for rule, harm in repair.refused.items()
    ]
    if (after := repair.draft.text) is None:
        return Repaired([], refusals)
    # The editor will save the text in its declared encoding, which may lack a new letter.
    codec = declared_codec(after)
    splices = [
        Splice(start, end, new.encode(codec, "xmlcharrefreplace").decode(codec))
        for start, end, new in changes(check.text.string, after, repair.draft.rounds)
    ]
    return Repaired(splices, refusals)
