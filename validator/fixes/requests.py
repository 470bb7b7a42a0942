"""What a repair is asked to do: make fixes, upgrade the document, or make a user's choice."""

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple, TypeAlias

from foliavalidator.api.policy import Policy
from foliavalidator.choices import KEEP_PARTS, KEEP_TEXT
from foliavalidator.diagnostics import Severity
from foliavalidator.edits import Fix
from foliavalidator.engine.collector import RuleFinding, elements_awaited
from foliavalidator.engine.grouping import group_findings, topic_of
from foliavalidator.engine.offers import choices_of, edits_of
from foliavalidator.fixes.draft import Step
from foliavalidator.wording import cause_id

WAITS = "another fault has to be repaired first"

Findings: TypeAlias = Sequence[RuleFinding]


Pick: TypeAlias = Callable[[Findings], Findings]  # takes the faults of the file

# What a document needs once it states a newer version.
_AFTER_UPGRADE = (
    "undeclared-type",
    "undeclared-set",
    "missing-set",
    "class-without-set",
    "outdated-name",
)
UPGRADE = "outdated-version"


def _nothing(fault: RuleFinding) -> None:
    return None


class Request(NamedTuple):
    step_for: Callable[[RuleFinding], Step | None]
    pick: Pick | None = None  # None stands for every fault, also in later rounds.
    # This gives the step for a fault that an earlier step has brought to light.
    follow_up: Callable[[RuleFinding], Step | None] = _nothing
    is_choice: bool = False  # Then it may remove things, and has to settle its faults.
    given: Sequence[Step] = ()  # steps for faults that only a check of the whole corpus finds
    spared: Pick = lambda faults: []  # A step that would settle one of these too is left out.


class Decision(NamedTuple):
    """The value of --choose."""

    name: str
    value: str = ""

    @classmethod
    def parse(cls, written: str) -> "Decision":
        name, _, value = written.partition("=")
        return cls(name, value)


def own_fix(fault: RuleFinding, unsafe: bool) -> Step | None:
    """Return the step for the fault's fix if that is safe, or with `unsafe`, for any fix."""
    fix = fault.finding.fix
    return Step(fault, fix) if fix and (fix.safe or unsafe) else None


def _fixing_errors(unsafe: bool, upgrades: bool) -> Callable[[RuleFinding], Step | None]:
    """Repairing such an error is part of the fix before it: new metadata needs its declarations."""

    def follow_up(fault: RuleFinding) -> Step | None:
        if upgrades and fault.rule in _AFTER_UPGRADE:
            fix = fault.finding.fix or fault.finding.assumed
            return Step(fault, fix) if fix else None
        return own_fix(fault, unsafe) if fault.severity is Severity.ERROR else None

    return follow_up


def all_fixes(policy: Policy, *, unsafe: bool) -> Request:
    """Ask for the fixes of all rules that the user's options report."""

    def step_for(fault: RuleFinding) -> Step | None:
        step = own_fix(fault, unsafe)
        return step if step and policy.enables(fault.rule) else None

    return Request(step_for, follow_up=_fixing_errors(unsafe, policy.enables(UPGRADE)))


def fixes_of_cause(cause: str, policy: Policy, *, unsafe: bool) -> Request:
    """Ask for the cause with this ID, which is one line of the summary, and what it waits for."""

    def pick(faults: Findings) -> Findings:
        wanted = [each for each in reported(policy, cause)(faults) if own_fix(each, unsafe)]
        return [*wanted, *awaited_by(wanted, faults)]

    follow_up = _fixing_errors(unsafe, policy.enables(UPGRADE))
    return Request(lambda fault: own_fix(fault, unsafe), pick, follow_up)


def fixes_of(picked: Findings) -> Request:
    """Ask for the fixes of these faults, which an earlier check of the same text has found."""
    is_safe = all(own_fix(each, unsafe=False) for each in picked)
    follow_up = _fixing_errors(not is_safe, any(each.rule == UPGRADE for each in picked))
    return Request(lambda fault: own_fix(fault, True), the_same(picked), follow_up)


def choice_of(decision: Decision, pick: Pick) -> Request:
    """Ask for a choice at those of the picked faults that offer it."""

    def step_for(fault: RuleFinding) -> Step | None:
        for choice in choices_of(fault.rule, fault.finding):
            if choice.name == decision.name:
                edits = edits_of(choice, fault.finding.place, decision.value)
                return Step(fault, Fix(choice.description, edits), choice.drops) if edits else None
        return None

    def follow_up(fault: RuleFinding) -> Step | None:
        """A changed text moves offsets and the texts of other levels, and references name it."""
        return step_for(fault) or own_fix(fault, unsafe=True)

    changes_text = decision.name in (KEEP_TEXT.name, KEEP_PARTS.name)
    return Request(step_for, pick, follow_up if changes_text else _nothing, is_choice=True)


def given_choice(steps: Sequence[Step]) -> Request:
    """Ask for these steps, which a check across documents has worked out."""
    return Request(_nothing, lambda faults: [], is_choice=True, given=steps)


def reported(policy: Policy, cause: str | None = None) -> Pick:
    """Pick the faults that the user's options report, or only those of the cause with this ID."""

    def pick(faults: Findings) -> Findings:
        enabled = [each for each in faults if policy.enables(each.rule)]
        return enabled if cause is None else _with_cause(enabled, cause)

    return pick


def the_same(picked: Findings) -> Pick:
    """Pick the faults that an earlier check of the same text has found."""
    keys = {_key(each) for each in picked}
    return lambda faults: [each for each in faults if _key(each) in keys]


def _key(fault: RuleFinding) -> Hashable:
    fix = fault.finding.fix
    return fault.rule, fault.finding.place, fault.finding.what, fix and tuple(fix.edits)


def _with_cause(faults: Findings, cause: str) -> Findings:
    """As in the report, all findings of a group have the cause of the first one."""
    matching = []
    for group in group_findings(faults):
        rule, severity, first = group[0]
        if cause_id(rule, severity, topic_of(rule, first)) == cause:
            matching += group
    return matching


def awaited_by(wanted: Findings, faults: Findings) -> Findings:
    """Return the faults that have to be repaired before the wanted ones can be."""
    elements: set[int] = set()
    for each in wanted:
        if each.finding.fix and each.finding.fix.waits:
            elements.update(elements_awaited(each))
    blocking = [each for each in faults if each.blocks_other_fixes]
    return [each for each in blocking if each.finding.place.element in elements]
