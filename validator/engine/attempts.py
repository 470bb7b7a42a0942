"""Starts the check of a document again until it gets through.

A document is parsed again for one of three reasons. Its XML is broken, and has now been mended in
memory. Or something that was discarded to save memory turns out to be needed. Or it is nested so
deeply that Python's recursion limit has to be raised.
"""

import sys
from collections.abc import Callable
from typing import TypeAlias

from foliavalidator.document.document import ReadingPlan, Reparse
from foliavalidator.engine.collector import Collector
from foliavalidator.engine.inspection import Inspection
from foliavalidator.engine.registry import RuleSet
from foliavalidator.inputs.errors import BadStart, InputError, MissingNamespace
from foliavalidator.parsing.parser import Malformed, TextTooLong

RECURSION_LIMIT = 20_000  # This allows several calls for each level of the deepest document.

Check: TypeAlias = Callable[[ReadingPlan, Collector], None]


def run_until_done(check: Check, inspection: Inspection, rules: RuleSet) -> None:
    """Call `check` as often as needed, and store its findings or its fatal error."""
    try:
        _run(check, inspection, rules)
    except InputError as error:
        _discard_document(inspection)
        inspection.error = error
        inspection.status = error.status


def _run(check: Check, inspection: Inspection, rules: RuleSet) -> None:
    limits = inspection.options.limits
    plan = ReadingPlan(whole=set(rules.whole))  # The elements that rules need in one piece.
    can_parse = True
    while True:
        collector = Collector(rules, limits.diagnostics, plan.unread)
        try:
            if can_parse:
                check(plan, collector)
            _store_findings(collector, inspection)
            return
        except Reparse:
            pass  # Whoever raised it has changed the plan.
        except RecursionError:
            if sys.getrecursionlimit() >= RECURSION_LIMIT:
                raise
            sys.setrecursionlimit(RECURSION_LIMIT)  # It is global, so it is raised only if needed.
        except TextTooLong as error:
            raise error.refusal(limits, None) from None
        except (Malformed, MissingNamespace, BadStart) as error:  # These faults can be mended.
            can_parse = _mend(error, inspection)
            if can_parse and inspection.recovery:
                plan = ReadingPlan(whole=plan.whole, unread=inspection.recovery.gaps())
        _discard_document(inspection)


def _mend(error: Malformed | InputError, inspection: Inspection) -> bool:
    """Mend the broken XML in memory. Return False if parsing cannot continue."""
    from foliavalidator.parsing.recovery.mending import Recovery

    if inspection.recovery is None:
        inspection.recovery = Recovery(inspection.source, inspection.options.limits, error)
        return True
    if not isinstance(error, Malformed):
        raise error
    return inspection.recovery.skip_refused_tag(error)


def _store_findings(collector: Collector, inspection: Inspection) -> None:
    if inspection.recovery:
        for rule, finding in inspection.recovery.findings():
            collector.add(rule, finding)
    inspection.findings = collector.finish()
    inspection.omitted = collector.omitted


def _discard_document(inspection: Inspection) -> None:
    inspection.close()
    inspection.document = None
