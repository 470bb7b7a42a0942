"""What --cause repairs: one cause, the faults that its fixes wait for, and nothing else.

A cause is one line of the summary, such as "the offsets count bytes". In the code its words are
called the finding's topic. A fix waits if it would build on an element that has another fault, such
as a misspelt attribute.
"""

from foliavalidator.api.policy import policy_for
from foliavalidator.engine.collector import elements_awaited
from foliavalidator.engine.grouping import group_findings, topic_of
from foliavalidator.fixes.repair import Findings, Repair
from foliavalidator.fixes.single import has_fix, smallest_repair
from foliavalidator.inputs.source import Source
from foliavalidator.options import Options
from foliavalidator.wording import cause_id


def repair_cause(source: Source, options: Options, cause: str, *, unsafe: bool) -> Repair:
    """Repair the cause with this ID in memory."""
    policy = policy_for(options)

    def pick(findings: Findings, _at_start: Findings) -> Findings:
        enabled = [each for each in findings if policy.enables(each.rule)]
        wanted = [each for each in _with_cause(enabled, cause) if has_fix(each, unsafe)]
        awaited = [each for each in _awaited_by(wanted, findings) if has_fix(each, unsafe)]
        return [*wanted, *awaited]

    return smallest_repair(source, options, pick, unsafe=unsafe)


def _with_cause(findings: Findings, cause: str) -> Findings:
    """As in the report, all findings of a group have the cause of the first one."""
    matching = []
    for group in group_findings(findings):
        rule, severity, first = group[0]
        if cause_id(rule, severity, topic_of(rule, first)) == cause:
            matching += group
    return matching


def _awaited_by(wanted: Findings, findings: Findings) -> Findings:
    """Return the findings that have to be repaired before the wanted ones can be."""
    elements: set[int] = set()
    for each in wanted:
        if each.finding.fix and each.finding.fix.waits:
            elements.update(elements_awaited(each.finding))
    blocking = [each for each in findings if each.finding.blocks_other_fixes]
    return [each for each in blocking if each.finding.place.element in elements]
