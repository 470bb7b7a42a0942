"""What --fix and --diff do with one document."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from foliavalidator.api import inspect
from foliavalidator.api.policy import Policy, policy_for
from foliavalidator.diagnostics import Diagnostic, Report, Severity
from foliavalidator.edits import Fix
from foliavalidator.engine.collector import RuleFinding
from foliavalidator.engine.locator import input_diagnostic
from foliavalidator.fixes.by_cause import repair_cause
from foliavalidator.fixes.patch import patch_for
from foliavalidator.fixes.repair import Draft, Findings, Repair
from foliavalidator.inputs.errors import Unwritable
from foliavalidator.inputs.source import Source
from foliavalidator.options import Options


class Fixed(NamedTuple):
    report: Report
    patch: bytes = b""


def fix(
    source: Source, options: Options, *, unsafe: bool, write: bool, cause: str | None = None
) -> Fixed:
    """Repair the file, or make a patch if `write` is false.

    The report describes the file as it is on disk afterwards.
    """
    if cause is None:
        choose = partial(chosen_fixes, policy=policy_for(options), unsafe=unsafe)
        repair = Repair(source, options, choose)
    else:
        repair = repair_cause(source, options, cause, unsafe=unsafe)
    notes = [_refusal_note(refusal) for refusal in repair.refusals]
    if repair.original is None or repair.draft.text is None:
        return Fixed(_report(repair.start, options, notes))
    if not write:
        patch = patch_for(source.name, repair.original, repair.splices)
        return Fixed(_report(repair.start, options, notes), patch)
    try:
        repair.original.save(repair.draft.text)
    except Unwritable as error:
        notes.insert(0, input_diagnostic(error, None, options.limits))
        return Fixed(replace(_report(repair.start, options, notes), status=error.status))
    return Fixed(replace(_report(repair.draft, options, notes), fixed=repair.draft.fixed))


def chosen_fixes(
    findings: Findings, at_start: Findings, *, policy: Policy, unsafe: bool
) -> Iterator[tuple[RuleFinding, Fix]]:
    """Yield the fixes that the user's options ask for."""
    rules_at_start = {each.rule for each in at_start}
    for each in findings:
        offer = each.finding.fix
        if offer and (offer.safe or unsafe):
            if policy.enables(each.rule) or is_uncovered(each, rules_at_start, policy):
                yield each, offer


def is_uncovered(
    rule_finding: RuleFinding, rules_at_start: Collection[str], policy: Policy
) -> bool:
    """Return whether this is an error that only an earlier fix has brought to light.

    Repairing it is part of that fix. For example, new metadata needs its declarations.
    """
    return (
        rule_finding.severity is Severity.ERROR
        and rule_finding.rule not in rules_at_start
        and rule_finding.rule not in policy.rule_set.disabled
    )


def _report(draft: Draft, options: Options, notes: list[Diagnostic]) -> Report:
    inspection = draft.inspection
    # A draft was checked with all rules and without a limit, which the user may not have asked for.
    if options.select or options.disable or len(inspection.findings) > options.limits.diagnostics:
        inspection = inspect(inspection.source, options)
    with inspection:
        report = inspection.report()
    return replace(report, diagnostics=(*notes, *report.diagnostics))


def _refusal_note(refusal: str) -> Diagnostic:
    return Diagnostic(
        "fix-refused",
        Severity.NOTE,
        refusal,
        help="repair those by hand",
        cause="a repair was refused",
    )
