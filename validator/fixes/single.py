"""Repairs the findings that a person has picked, in an editor or on the review page.

The work is done by `Repair`, so a single repair passes the same guard as --fix.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeAlias

from foliavalidator.api.policy import policy_for
from foliavalidator.diagnostics import Severity
from foliavalidator.edits import Fix
from foliavalidator.engine.collector import RuleFinding
from foliavalidator.fixes.repair import Findings, Repair
from foliavalidator.inputs.source import Source
from foliavalidator.options import Options
from foliavalidator.pipeline import Inspection

WAITS = "another fault has to be repaired first"

# A repair goes in rounds. This gets the findings of one round and those of the first round, and
# returns the ones to repair now.
Picker: TypeAlias = Callable[[Findings, Findings], Findings]


class FixGroups:
    """The findings of one document that can be repaired now, by their cause."""

    def __init__(self, findings: Iterable[RuleFinding]) -> None:
        self._groups: defaultdict[tuple[str, str], list[RuleFinding]] = defaultdict(list)
        for each in findings:
            fix = each.finding.fix
            if fix and not fix.waits and each.finding.group is not None:
                self._groups[each.rule, each.finding.group].append(each)

    def with_same_cause(self, picked: RuleFinding) -> list[RuleFinding]:
        """Return the repairable findings of its group, or none if it belongs to no group."""
        return self._groups.get((picked.rule, picked.finding.group or ""), [])

    def repaired_together(self, picked: RuleFinding) -> list[RuleFinding]:
        """Return the findings whose fixes are needed to repair this one place.

        Some places can only be repaired together, such as the offsets into one text. Then one
        of them has all the edits, and the others have a fix without edits.
        """
        if picked.finding.fix and picked.finding.fix.edits:
            return [picked]
        group = self.with_same_cause(picked)
        return [picked, *(each for each in group if each.finding.related == picked.finding.related)]


def repair_only(
    inspection: Inspection,
    picked: Findings,
    *,
    stop: Callable[[], None] = lambda: None,
) -> Repair:
    """Repair the picked findings of an inspection in memory, and no others.

    `stop` is called now and then, and may raise an exception to cancel the work.
    """
    picked_keys = {_fix_key(each) for each in picked}
    is_safe = all(each.finding.fix and each.finding.fix.safe for each in picked)

    def pick(findings: Findings, at_start: Findings) -> Findings:
        stop()
        if findings is not at_start:  # a similar finding may have moved into a picked one's place
            return []
        return [each for each in findings if _fix_key(each) in picked_keys]

    return smallest_repair(inspection.source, inspection.options, pick, unsafe=not is_safe)


def smallest_repair(source: Source, options: Options, pick: Picker, *, unsafe: bool) -> Repair:
    """Repair the picked findings. If that would bring new errors, try to repair those too.

    For example, a corrected sentence may need the same correction in its paragraph. `unsafe` says
    whether these further fixes may be unsafe.
    """
    alone = _repair(source, options, pick)
    if not alone.refused:
        return alone
    disabled = policy_for(options).rule_set.disabled
    old_faults = {(each.rule, each.finding.identity) for each in alone.start.inspection.findings}

    def is_new_error(each: RuleFinding) -> bool:
        is_error = each.severity is Severity.ERROR and each.rule not in disabled
        return is_error and (each.rule, each.finding.identity) not in old_faults

    def pick_with_new_errors(findings: Findings, at_start: Findings) -> Findings:
        new_errors = [each for each in findings if is_new_error(each) and has_fix(each, unsafe)]
        return [*pick(findings, at_start), *new_errors]

    wider = _repair(source, options, pick_with_new_errors)
    return alone if wider.refused else wider


def has_fix(each: RuleFinding, unsafe: bool) -> bool:
    """Return whether the finding has a safe fix, or with `unsafe`, any fix."""
    fix = each.finding.fix
    return fix is not None and (fix.safe or unsafe)


def _repair(source: Source, options: Options, pick: Picker) -> Repair:
    def choose(findings: Findings, at_start: Findings) -> Iterator[tuple[RuleFinding, Fix]]:
        picked = {id(each) for each in pick(findings, at_start)}
        for each in findings:
            if id(each) in picked and each.finding.fix:
                yield each, each.finding.fix

    return Repair(source, options, choose)


def _fix_key(each: RuleFinding) -> Hashable:
    """Return what identifies a finding when `Repair` checks the same document again."""
    edits = tuple(each.finding.fix.edits) if each.finding.fix else None
    return each.rule, each.finding.place, edits
