"""What --fix and --diff do with one document."""

from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

from foliavalidator.api import inspect
from foliavalidator.api.policy import policy_for
from foliavalidator.diagnostics import Diagnostic, Report, Severity
from foliavalidator.engine.collector import RuleFinding
from foliavalidator.engine.inspection import Inspection
from foliavalidator.engine.locator import input_diagnostic
from foliavalidator.fixes.patch import patch_for
from foliavalidator.fixes.repair import Repair, repair
from foliavalidator.fixes.requests import (
    Decision,
    Request,
    all_fixes,
    choice_of,
    fixes_of_cause,
    reported,
)
from foliavalidator.inputs.errors import Unwritable
from foliavalidator.inputs.source import Source
from foliavalidator.options import Options


class Fixed(NamedTuple):
    report: Report
    patch: bytes = b""


def fix(
    source: Source,
    options: Options,
    *,
    unsafe: bool,
    write: bool,
    cause: str | None = None,
    decision: Decision | None = None,
) -> Fixed:
    """Make the fixes or the choice that the flags ask for, or a patch if `write` is false."""
    policy = policy_for(options)
    if decision:
        request = choice_of(decision, reported(policy, cause))
    elif cause:
        request = fixes_of_cause(cause, policy, unsafe=unsafe)
    else:
        request = all_fixes(policy, unsafe=unsafe)
    return carry_out(request, source, options, write=write)


def carry_out(request: Request, source: Source, options: Options, *, write: bool) -> Fixed:
    """The report describes the file as it is on disk afterwards."""
    done = repair(source, options, request)
    if done.original is None or done.text is None:
        return Fixed(_report(done, done.before, options))
    if not write:
        patch = patch_for(source.name, done.original, done.splices)
        return Fixed(_report(done, done.before, options), patch)
    try:
        done.original.save(done.text)
    except Unwritable as error:
        report = _report(done, done.before, options)
        diagnostics = (input_diagnostic(error, None, options.limits), *report.diagnostics)
        return Fixed(replace(report, diagnostics=diagnostics, status=error.status))
    return Fixed(replace(_report(done, done.after, options), fixed=done.fixed))


def _report(done: Repair, inspection: Inspection, options: Options) -> Report:
    """Return the report of the file before or after, in which no refused fix is on offer."""
    refused = {_identity(each) for each in done.refused_in(inspection)}
    # The repair has checked with all rules and without a limit, which may not be what was asked.
    if options.select or options.disable or len(inspection.findings) > options.limits.diagnostics:
        inspection = inspect(inspection.source, options)
    with inspection:
        for number, each in enumerate(inspection.findings if refused else ()):
            if _identity(each) in refused:
                inspection.findings[number] = each._replace(finding=each.finding._replace(fix=None))
        report = inspection.report()
    notes = [refusal_note(refusal) for refusal in done.refusals]
    diagnostics = (*notes, *report.diagnostics)
    return replace(report, diagnostics=diagnostics, without_choice=done.without_choice)


def _identity(fault: RuleFinding) -> Hashable:
    return fault.rule, fault.finding.place, fault.finding.message


def refusal_note(refusal: str) -> Diagnostic:
    return Diagnostic(
        "fix-refused",
        Severity.NOTE,
        refusal,
        help="repair those by hand",
        cause="a repair was refused",
    )
