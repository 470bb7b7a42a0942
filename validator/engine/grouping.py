"""Merges the findings of one group into one, which lists the places of the others."""

import re
from collections.abc import Hashable, Iterable

from foliavalidator.engine.collector import RuleFinding
from foliavalidator.engine.registry import RULES
from foliavalidator.findings import Finding

MAX_RELATED = 990  # Programs that read SARIF accept 1,000 related places.
SAME = "and here"  # the label of a related place that has the same message
_QUOTES_OR_DIGITS = re.compile(r'["0-9]')


def group_findings(findings: Iterable[RuleFinding]) -> list[list[RuleFinding]]:
    """Return a list for each diagnostic. A finding without a `group` is alone in its list."""
    groups: dict[Hashable, list[RuleFinding]] = {}
    for number, each in enumerate(findings):
        name = each.finding.group
        key = number if name is None else (each.rule, each.severity, name)
        groups.setdefault(key, []).append(each)
    return list(groups.values())


def merged_finding(group: list[RuleFinding]) -> Finding:
    """Return the first finding, with the number of all places, and the others as related."""
    first = group[0].finding
    if len(group) == 1 and first.uses <= 1:
        return first
    findings = [each.finding for each in group]
    uses = sum(finding.uses for finding in findings)
    others = [
        (finding.place, SAME if finding.message == first.message else finding.message)
        for finding in findings[1:MAX_RELATED]
    ]
    return first._replace(
        message=f"{first.message} (first of {uses:,} places)",
        related=(*first.related, *others),
        fix=next((finding.fix for finding in findings if finding.fix), None),
        uses=uses,
    )


def topic_of(rule: str, finding: Finding) -> str:
    """Return what is wrong, in words that are the same wherever in a corpus the fault occurs."""
    if finding.topic:
        return finding.topic
    if finding.is_once or finding.known_as or not _QUOTES_OR_DIGITS.search(finding.message):
        return finding.message
    return RULES[rule].topic
