"""What --fix and --diff do with one document."""

import os
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from foliavalidator.api import inspect
from foliavalidator.api.policy import Policy
from foliavalidator.diagnostics import Diagnostic, Report, Severity
from foliavalidator.edits import Fix, Splice
from foliavalidator.engine.collector import Judged
from foliavalidator.engine.locator import input_diagnostic
from foliavalidator.fixing.patch import unified_diff
from foliavalidator.fixing.repair import Draft, Repair
from foliavalidator.options import Options
from foliavalidator.reading.errors import Unwritable
from foliavalidator.reading.source import Source
from foliavalidator.wording import visible


class Fixed(NamedTuple):
    report: Report
    patch: bytes = b""


def chosen_fix(
    judged: Judged, at_start: Collection[str], *, policy: Policy, unsafe: bool
) -> Fix | None:
    offer = judged.finding.fix
    is_wanted = policy.enables(judged.rule) or is_uncovered(judged, at_start, policy)
    return offer if offer and (offer.safe or unsafe) and is_wanted else None


def is_uncovered(judged: Judged, at_start: Collection[str], policy: Policy) -> bool:
    """What a chosen repair uncovers is part of it, such as the declarations of new metadata."""
    is_new = judged.rule not in at_start and judged.rule not in policy.rule_set.disabled
    return is_new and judged.severity is Severity.ERROR


def fix(source: Source, options: Options, *, unsafe: bool, write: bool) -> Fixed:
    """The report is about the file as it is afterwards."""
    choose = partial(chosen_fix, policy=Policy(options), unsafe=unsafe)
    repair = Repair(source, options, choose)
    notes = [_refusal(rule, harm) for rule, harm in repair.refused.items()]
    if repair.original is None or repair.draft.text is None:
        return Fixed(_report(repair.start, options, notes))
    if not write:
        return Fixed(_report(repair.start, options, notes), _patch(source.name, repair))
    try:
        if source.path is None:
            raise Unwritable("it is in an archive or comes from a pipe; --diff shows the repairs")
        repair.original.replace_with(repair.draft.inspection.source.data or b"")
    except Unwritable as error:
        notes.insert(0, input_diagnostic(error, None, options.limits))
        return Fixed(replace(_report(repair.start, options, notes), status=error.status))
    return Fixed(replace(_report(repair.draft, options, notes), fixed=repair.draft.fixed))


def _report(draft: Draft, options: Options, notes: list[Diagnostic]) -> Report:
    inspection = draft.inspection
    if options.select or options.disable or len(inspection.findings) > options.limits.diagnostics:
        inspection = inspect(inspection.source, options)
    with inspection:
        report = inspection.report()
    return replace(report, diagnostics=(*notes, *report.diagnostics))


def _refusal(rule: str, harm: str) -> Diagnostic:
    message = f"the repairs of {rule} were not made: {harm}"
    return Diagnostic(
        "fix-refused",
        Severity.NOTE,
        message,
        help="repair those by hand",
        cause="a repair was refused",
    )


def _patch(name: str, repair: Repair) -> bytes:
    """In the file's own bytes where a line-based tool can apply that, and in UTF-8 otherwise."""
    original = repair.original
    assert original
    codec, mark, _ = original.encoding
    text, rounds = original.text, repair.draft.rounds
    if mark:  # it is part of the first line
        text = "\ufeff" + text
        rounds = tuple([Splice(a + 1, b + 1, new) for a, b, new in each] for each in rounds)
    hunks = "".join(unified_diff(text, rounds))
    path = visible(os.path.normpath(name).replace(os.sep, "/").lstrip("/"))
    end = "\t\n" if " " in path else "\n"
    body = hunks.encode("utf-8" if codec.startswith("utf") else codec, "xmlcharrefreplace")
    return f"--- a/{path}{end}+++ b/{path}{end}".encode() + body
