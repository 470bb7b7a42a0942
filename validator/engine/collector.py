"""Runs the rules and gathers their findings.

It merges the findings that are one mistake, only counts those past the limit, and holds back a fix
that would build on another fault.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from enum import IntEnum
from typing import Any, NamedTuple, TypeAlias

from foliavalidator.diagnostics import Severity
from foliavalidator.document.document import Document
from foliavalidator.edits import Splice
from foliavalidator.engine.registry import RULES, RuleSet
from foliavalidator.findings import ENCODING, WHOLE_DOCUMENT, Deferred, Finding, Result
from foliavalidator.parsing.recovery.gaps import RecoveryGaps

# Narrows what a rule is called with. Its last argument has the rules that are reported.
Sieve: TypeAlias = Callable[[str, Sequence[Any], Document, Collection[str]], Sequence[Any]]


class RuleFinding(NamedTuple):
    """A finding, with the id of its rule and the severity that the options give it."""

    rule: str
    severity: Severity
    finding: Finding

    @property
    def blocks_other_fixes(self) -> bool:
        return self.finding.blocks_other_fixes or RULES[self.rule].blocks_other_fixes


class _Blocker(IntEnum):
    """What it takes to repair a fault that other fixes wait for."""

    SAFE_FIX = 1
    UNSAFE_FIX = 2
    A_PERSON = 3


class Collector:
    def __init__(self, rules: RuleSet, limit: int, gaps: RecoveryGaps) -> None:
        self.omitted: Counter[tuple[str, Severity]] = Counter()  # findings past the limit
        self._rules = rules
        self._limit = limit
        self._gaps = gaps
        self._is_invalid = False
        self._rules_with_errors: set[str] = set()  # whose errors the user sees, or has turned off
        self._has_reported: set[str] = set()  # the rules of the findings that were kept
        self._symptoms: list[tuple[str, Finding]] = []
        self._deferred: list[tuple[str, Deferred]] = []
        self._reported_once: dict[tuple[str, str | None], Finding] = {}
        self._severities: dict[tuple[str, Severity | None], Severity] = {}  # by rule and proposal
        self._kept: list[RuleFinding] = []
        self._blockers: dict[int, _Blocker] = {}  # by the position of the element

    def run_rules(self, document: Document, sift: Sieve) -> Iterator[tuple[str, Iterable[Result]]]:
        """Call each rule that has something to look at in this block. Yield its id and results."""
        names = document.block.names
        for rule in self._rules.document_rules:
            if rule.names and names.isdisjoint(rule.names):
                continue
            if rule.only_if_valid and self._is_invalid:
                continue
            assert rule.select and rule.check
            if items := document.per_block(rule.select):
                items = sift(rule.id, items, document, self._rules.reported)
                yield rule.id, rule.check(items, document)

    def add(self, rule: str, result: Result) -> None:
        if not isinstance(result, Finding):
            self._deferred.append((rule, result))
        elif self._is_about_a_gap(rule, result):
            self._has_reported.add(rule)  # The broken XML is reported in its place.
        elif result.explained_by:
            if self._has_reported.isdisjoint(result.explained_by):
                self._symptoms.append((rule, result))
        elif not result.is_once:
            self._keep(rule, result)
        elif other := self._reported_once.get((rule, result.group)):
            first = min(other, result, key=lambda finding: finding.place.element)
            self._reported_once[rule, result.group] = first._replace(uses=other.uses + result.uses)
        else:
            self._reported_once[rule, result.group] = result

    def finish(self) -> list[RuleFinding]:
        """Call the deferred findings, and return all findings in document order."""
        self._deferred.reverse()
        while self._deferred:  # Popping frees each one as soon as it has been called.
            rule, deferred = self._deferred.pop()
            if finding := deferred():
                self.add(rule, finding)
        for (rule, _), finding in self._reported_once.items():
            self._keep(rule, finding)
        self._keep_lone_symptoms()
        if superseded := self._superseded_rules():
            self._kept = [each for each in self._kept if each.rule not in superseded]
        self._trim()
        if self._blockers:
            self._kept = [self._with_fix_held_back(each) for each in self._kept]
        return sorted(self._kept, key=_document_order)

    def _keep_lone_symptoms(self) -> None:
        """A symptom is merged into the fault that explains it, unless that is not reported."""
        has_reported = set(self._has_reported)
        for rule, finding in self._symptoms:
            if has_reported.isdisjoint(finding.explained_by):
                self._keep(rule, finding)

    def _is_about_a_gap(self, rule: str, finding: Finding) -> bool:
        """Return whether the finding may only be due to a part of broken XML that was lost."""
        incomplete = self._gaps.elements
        if incomplete and RULES[rule].of_absence:
            places = [finding.place] + [place for place, _ in finding.related]
            if any(place.element in incomplete for place in places):
                return True
        return finding.place.element in self._gaps.mangled

    def _keep(self, rule: str, finding: Finding) -> None:
        kind = (rule, finding.severity)
        if kind not in self._severities:
            self._severities[kind] = self._note_new_kind(*kind)
        if finding.blocks_other_fixes or RULES[rule].blocks_other_fixes:
            self._note_blocker(finding)
        if rule in self._rules.reported:
            self._kept.append(RuleFinding(rule, self._severities[kind], finding))
        if len(self._kept) > 2 * self._limit:
            self._trim()

    def _note_new_kind(self, rule: str, proposed: Severity | None) -> Severity:
        """Note what such a finding means for the verdict, and return its severity."""
        own_severity = proposed or RULES[rule].severity
        severity = self._rules.severities.get(rule, own_severity)
        is_reported = rule in self._rules.reported
        if own_severity is Severity.ERROR and (is_reported or rule in self._rules.disabled):
            self._rules_with_errors.add(rule)
        if severity is Severity.ERROR and rule not in self._rules.disabled:
            self._is_invalid = True
        if is_reported:
            self._has_reported.add(rule)
        return severity

    def _superseded_rules(self) -> set[str]:
        """Return the rules whose findings are dropped because of the errors that others found."""
        if not self._kept or not (self._is_invalid or self._rules_with_errors):
            return set()
        families = {RULES[rule].family for rule in self._rules_with_errors}
        return {
            rule.id
            for rule in self._rules.document_rules
            if (rule.only_if_valid and self._is_invalid)
            or not families.isdisjoint(rule.unless_errors_in)
        }

    def _note_blocker(self, finding: Finding) -> None:
        if finding.fix is None:
            blocker = _Blocker.A_PERSON
        else:
            blocker = _Blocker.SAFE_FIX if finding.fix.safe else _Blocker.UNSAFE_FIX
        if blocker > self._blockers.get(finding.place.element, 0):
            self._blockers[finding.place.element] = blocker

    def _with_fix_held_back(self, kept: RuleFinding) -> RuleFinding:
        """Nothing may build on broken XML, and no fix on an element that has another fault."""
        if WHOLE_DOCUMENT in self._blockers or ENCODING in self._blockers:
            kept = kept._replace(finding=kept.finding._replace(choices=()))
        fix = kept.finding.fix
        if fix is None:
            return kept
        blockers = [self._blockers[at] for at in elements_awaited(kept) if at in self._blockers]
        if not blockers:
            return kept
        if _Blocker.A_PERSON in blockers:
            fix = None
        else:
            fix = fix._replace(safe=fix.safe and _Blocker.UNSAFE_FIX not in blockers, waits=True)
        return kept._replace(finding=kept.finding._replace(fix=fix))

    def _trim(self) -> None:
        """Keep no more findings than the limit allows. Errors are the last to go."""
        if len(self._kept) > self._limit:
            severities = list(Severity)
            self._kept.sort(
                key=lambda each: (severities.index(each.severity), _document_order(each))
            )
            self.omitted.update((each.rule, each.severity) for each in self._kept[self._limit :])
            del self._kept[self._limit :]


def elements_awaited(fault: RuleFinding) -> list[int]:
    """Return the positions at which a blocking fault has to be repaired before this one."""
    finding = fault.finding
    position = finding.place.element
    if position == ENCODING:
        return []
    awaited = [ENCODING]
    if position != WHOLE_DOCUMENT:
        awaited.append(WHOLE_DOCUMENT)
    if not fault.blocks_other_fixes:
        awaited.append(position)
        if finding.fix:  # A splice edits the source text, and so names no element.
            awaited += [edit.element for edit in finding.fix.edits if not isinstance(edit, Splice)]
    return awaited


def _document_order(kept: RuleFinding) -> tuple[int, str, str]:
    return kept.finding.place.element, kept.rule, kept.finding.message
