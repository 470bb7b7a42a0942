"""One cause in many places becomes one diagnostic."""

import re
from collections.abc import Hashable, Iterable
from typing import NamedTuple

from foliavalidator.diagnostics import Mark
from foliavalidator.engine.collector import Judged
from foliavalidator.engine.registry import RULES
from foliavalidator.findings import Finding

MOST_RELATED = 990  # SARIF's readers take 1,000
SAME = "and here"
_PARTICULAR = re.compile(r'["0-9]')


class Grouped(NamedTuple):
    judged: Judged
    cause: str
    marks: tuple[Mark, ...]


def grouped(found: Iterable[Judged]) -> list[Grouped]:
    groups: dict[Hashable, list[Judged]] = {}
    for number, judged in enumerate(found):
        name = judged.finding.group
        key = number if name is None else (judged.rule, judged.severity, name)
        groups.setdefault(key, []).append(judged)
    return list(map(_merged, groups.values()))


def _merged(group: list[Judged]) -> Grouped:
    rule, severity, first = judged = group[0]
    cause = _cause(rule, first)
    if len(group) == 1 and first.uses <= 1:
        return Grouped(judged, cause, tuple(first.marks))
    findings = [each.finding for each in group]
    uses = sum(finding.uses for finding in findings)
    others = (
        (each.place, SAME if each.message == first.message else each.message)
        for each in findings[1:MOST_RELATED]
    )
    merged = first._replace(
        message=f"{first.message} (first of {uses:,} places)",
        related=(*first.related, *others),
        fix=next((each.fix for each in findings if each.fix), None),
        uses=uses,
    )
    return Grouped(
        Judged(rule, severity, merged),
        cause,
        tuple(mark for each in findings for mark in each.marks),
    )


def _cause(rule: str, finding: Finding) -> str:
    """A message serves if it quotes nothing from this one place."""
    if finding.topic:
        return finding.topic
    if finding.cause or not _PARTICULAR.search(finding.message):
        return finding.message
    return RULES[rule].topic
