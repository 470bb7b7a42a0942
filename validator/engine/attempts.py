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
from foliavalidator.engine.outcome import Outcome
from foliavalidator.engine.registry import RuleSet
from foliavalidator.inputs.errors import BadStart, InputError, MissingNamespace
from foliavalidator.parsing.parser import Malformed, TextTooLong

RECURSION_LIMIT = 20_000  # This allows several calls for each level of the deepest document.

Check: TypeAlias = Callable[[ReadingPlan, Collector], None]


def run_until_done(check: Check, outcome: Outcome, rules: RuleSet) -> None:
    """Call `check` as often as needed, and store its findings or the fatal error in `outcome`."""
    try:
        _run(check, outcome, rules)
    except InputError as error:
        _discard_document(outcome)
        outcome.error = error
        outcome.status = error.status


def _run(check: Check, outcome: Outcome, rules: RuleSet) -> None:
    limits = outcome.options.limits
    plan = ReadingPlan(whole=set(rules.whole))  # The elements that rules need in one piece.
    can_parse = True
    while True:
        collector = Collector(rules, limits.diagnostics, plan.unread)
        try:
            if can_parse:
                check(plan, collector)
            _store_findings(collector, outcome)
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
            can_parse = _mend(error, outcome)
            if can_parse and outcome.recovery:
                plan = ReadingPlan(whole=plan.whole, unread=outcome.recovery.gaps())
        _discard_document(outcome)


def _mend(error: Malformed | InputError, outcome: Outcome) -> bool:
    """Mend the broken XML in memory. Return False if parsing cannot continue."""
    from foliavalidator.parsing.recovery.mending import Recovery

    if outcome.recovery is None:
        outcome.recovery = Recovery(outcome.source, outcome.options.limits, error)
        return True
    if not isinstance(error, Malformed):
        raise error
    return outcome.recovery.skip_refused_tag(error)


def _store_findings(collector: Collector, outcome: Outcome) -> None:
    if outcome.recovery:
        for rule, finding in outcome.recovery.findings():
            collector.add(rule, finding)
    outcome.findings = collector.finish()
    outcome.omitted = collector.omitted


def _discard_document(outcome: Outcome) -> None:
    outcome.close()
    outcome.document = None
