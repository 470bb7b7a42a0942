"""What a repair is asked to do: all that it can, one cause, or the faults that a person picked."""

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple, TypeAlias

from foliavalidator.api.policy import Policy
from foliavalidator.edits import Fix
from foliavalidator.engine.collector import RuleFinding, elements_awaited
from foliavalidator.engine.grouping import group_findings, topic_of
from foliavalidator.wording import cause_id

WAITS = "another fault has to be repaired first"

Findings: TypeAlias = Sequence[RuleFinding]


class Request(NamedTuple):
    fix_for: Callable[[RuleFinding], Fix | None]
    # Takes the faults of the file, and returns those to repair. None stands for every fault.
    pick: Callable[[Findings], Findings] | None = None
    unsafe: bool = False  # whether an error that a fix brings to light may get an unsafe fix


def own_fix(fault: RuleFinding, unsafe: bool) -> Fix | None:
    """Return the fault's fix if it is safe, or with `unsafe`, any fix."""
    fix = fault.finding.fix
    return fix if fix and (fix.safe or unsafe) else None


def all_fixes(policy: Policy, *, unsafe: bool) -> Request:
    """Ask for the fixes of all rules that the user's options report."""

    def fix_for(fault: RuleFinding) -> Fix | None:
        fix = own_fix(fault, unsafe)
        return fix if fix and policy.enables(fault.rule) else None

    return Request(fix_for, unsafe=unsafe)


def fixes_of_cause(cause: str, policy: Policy, *, unsafe: bool) -> Request:
    """Ask for the cause with this ID, which is one line of the summary, and what it waits for."""

    def pick(faults: Findings) -> Findings:
        enabled = [each for each in faults if policy.enables(each.rule)]
        wanted = [each for each in _with_cause(enabled, cause) if own_fix(each, unsafe)]
        return [*wanted, *_awaited_by(wanted, faults)]

    return Request(lambda fault: own_fix(fault, unsafe), pick, unsafe)


def fixes_of(picked: Findings) -> Request:
    """Ask for these faults, which an earlier check of the same text has found, and no others."""
    keys = {_key(each) for each in picked}
    return Request(
        lambda fault: fault.finding.fix,
        lambda faults: [each for each in faults if _key(each) in keys],
        unsafe=not all(own_fix(each, unsafe=False) for each in picked),
    )


def _key(fault: RuleFinding) -> Hashable:
    fix = fault.finding.fix
    return fault.rule, fault.finding.place, fix and tuple(fix.edits)


def _with_cause(faults: Findings, cause: str) -> Findings:
    """As in the report, all findings of a group have the cause of the first one."""
    matching = []
    for group in group_findings(faults):
        rule, severity, first = group[0]
        if cause_id(rule, severity, topic_of(rule, first)) == cause:
            matching += group
    return matching


def _awaited_by(wanted: Findings, faults: Findings) -> Findings:
    """Return the faults that have to be repaired before the wanted ones can be."""
    elements: set[int] = set()
    for each in wanted:
        if each.finding.fix and each.finding.fix.waits:
            elements.update(elements_awaited(each))
    blocking = [each for each in faults if each.blocks_other_fixes]
    return [each for each in blocking if each.finding.place.element in elements]
