"""Gathers a document's findings: merges those with one cause, and counts those past the limit."""

from collections import Counter
from enum import IntEnum
from typing import NamedTuple

from foliavalidator.diagnostics import Severity
from foliavalidator.edits import Splice
from foliavalidator.engine.registry import RULES, RuleSet
from foliavalidator.findings import ENCODING, WHOLE_DOCUMENT, Deferred, Finding, Result
from foliavalidator.recovery.unread import Unread


class Judged(NamedTuple):
    rule: str
    severity: Severity
    finding: Finding


def _document_order(judged: Judged) -> tuple[int, str, str]:
    return judged.finding.place.element, judged.rule, judged.finding.message


class _Hold(IntEnum):
    """What it takes to repair the fault that other repairs wait for."""

    SAFE_FIX = 1
    UNSAFE_FIX = 2
    A_PERSON = 3


class Collector:
    def __init__(self, rules: RuleSet, most: int, unread: Unread | None = None) -> None:
        unread = unread or Unread()
        self._incomplete, self._mangled = unread.elements, unread.mangled
        self._rules, self._most = rules, most
        self._is_invalid = False
        self._deferred: list[tuple[str, Deferred]] = []
        self._by_cause: dict[tuple[str, str], Finding] = {}
        self._kept: list[Judged] = []
        self._unsettled: dict[int, _Hold] = {}  # by element
        self.omitted: Counter[tuple[str, Severity]] = Counter()

    def add(self, rule: str, result: Result) -> None:
        if not isinstance(result, Finding):
            self._deferred.append((rule, result))
        elif self._is_about_the_unread(rule, result):
            return
        elif result.cause is None or result.group:
            self._keep(rule, result)
        elif other := self._by_cause.get((rule, result.cause)):
            first = min(other, result, key=lambda finding: finding.place.element)
            self._by_cause[rule, result.cause] = first._replace(uses=other.uses + result.uses)
        else:
            self._by_cause[rule, result.cause] = result

    def finish(self) -> list[Judged]:
        self._deferred.reverse()
        while self._deferred:
            rule, judge = self._deferred.pop()
            if finding := judge():
                self.add(rule, finding)
        for (rule, _), finding in self._by_cause.items():
            self._keep(rule, finding)
        if self._is_invalid:
            self._kept = [j for j in self._kept if not RULES[j.rule].only_if_valid]
        self._trim()
        if self._unsettled:
            self._kept = list(map(self._held_back, self._kept))
        return sorted(self._kept, key=_document_order)

    def _is_about_the_unread(self, rule: str, finding: Finding) -> bool:
        if self._incomplete and RULES[rule].of_absence:
            places = (finding.place, *(place for place, _ in finding.related))
            if any(place.element in self._incomplete for place in places):
                return True
        return finding.place.element in self._mangled

    def _keep(self, rule: str, finding: Finding) -> None:
        severity = self._rules.severities.get(rule) or finding.severity or RULES[rule].severity
        self._is_invalid |= severity is Severity.ERROR and rule not in self._rules.disabled
        if finding.unsettles:
            fix, element = finding.fix, finding.place.element
            hold = _Hold.A_PERSON if not fix else _Hold.SAFE_FIX if fix.safe else _Hold.UNSAFE_FIX
            self._unsettled[element] = max(hold, self._unsettled.get(element, hold))
        if rule in self._rules.reported:
            self._kept.append(Judged(rule, severity, finding))
        if len(self._kept) > 2 * self._most:
            self._trim()

    def _held_back(self, judged: Judged) -> Judged:
        """No repair builds on an element that has another fault, nor on broken XML."""
        finding, fix = judged.finding, judged.finding.fix
        if fix is None or finding.place.element == ENCODING:
            return judged
        touched = [ENCODING] + [WHOLE_DOCUMENT] * (finding.place.element != WHOLE_DOCUMENT)
        if not finding.unsettles:
            touched.append(finding.place.element)
            touched += (edit.element for edit in fix.edits if not isinstance(edit, Splice))
        hold = max(self._unsettled.get(element, 0) for element in touched)
        if not hold:
            return judged
        later = fix._replace(safe=fix.safe and hold is _Hold.SAFE_FIX, waits=True)
        return judged._replace(
            finding=finding._replace(fix=None if hold is _Hold.A_PERSON else later)
        )

    def _trim(self) -> None:
        if len(self._kept) > self._most:
            ranks = list(Severity)  # errors are the last to go
            self._kept.sort(key=lambda j: (ranks.index(j.severity), _document_order(j)))
            self.omitted.update((j.rule, j.severity) for j in self._kept[self._most :])
            del self._kept[self._most :]
