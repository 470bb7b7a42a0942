"""Gathers a document's findings: merges those with one cause, and counts those past the limit."""

from collections import Counter
from typing import NamedTuple

from foliavalidator.diagnostics import Severity
from foliavalidator.engine.registry import RULES, RuleSet
from foliavalidator.findings import Deferred, Finding, Result


class Judged(NamedTuple):
    rule: str
    severity: Severity
    finding: Finding


def _document_order(judged: Judged) -> tuple[int, str, str]:
    return judged.finding.place.element, judged.rule, judged.finding.message


class Collector:
    def __init__(self, rules: RuleSet, most: int) -> None:
        self._rules, self._most = rules, most
        self._is_invalid = False
        self._deferred: list[tuple[str, Deferred]] = []
        self._by_cause: dict[tuple[str, str], Finding] = {}
        self._kept: list[Judged] = []
        self.omitted: Counter[tuple[str, Severity]] = Counter()

    def add(self, rule: str, result: Result) -> None:
        if not isinstance(result, Finding):
            self._deferred.append((rule, result))
        elif result.cause is None:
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
            if finding.uses > 1:
                message = f"{finding.message} (first of {finding.uses:,} places)"
                finding = finding._replace(message=message)
            self._keep(rule, finding)
        if self._is_invalid:
            self._kept = [j for j in self._kept if not RULES[j.rule].only_if_valid]
        self._trim()
        return sorted(self._kept, key=_document_order)

    def _keep(self, rule: str, finding: Finding) -> None:
        severity = self._rules.severities.get(rule) or finding.severity or RULES[rule].severity
        self._is_invalid |= severity is Severity.ERROR and rule not in self._rules.disabled
        if rule in self._rules.reported:
            self._kept.append(Judged(rule, severity, finding))
        if len(self._kept) > 2 * self._most:
            self._trim()

    def _trim(self) -> None:
        if len(self._kept) > self._most:
            ranks = list(Severity)  # errors are the last to go
            self._kept.sort(key=lambda j: (ranks.index(j.severity), _document_order(j)))
            self.omitted.update((j.rule, j.severity) for j in self._kept[self._most :])
            del self._kept[self._most :]
