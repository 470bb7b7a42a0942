"""Tells the known faults of one document from the new ones. Each entry serves one fault."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from operator import itemgetter
from typing import TypeAlias

from foliavalidator.baseline.file import OMITTED, Fault
from foliavalidator.diagnostics import ANY_IDENTITY, BEHIND_MISMATCH, Diagnostic, Mark, Report
from foliavalidator.engine.grouping import MOST_RELATED, SAME
from foliavalidator.wording import quoted_listing

# Declaring a type turns what is left of its fault into one of the other rule.
KIN = {"undeclared-set": "undeclared-type", "undeclared-type": "undeclared-set"}
# Format 1 has one entry for all places of these.
ONCE_IN_FORMAT_1 = ("offset-without-reference", "mixed-layer", "malformed-xml")
BROKEN = ("malformed-xml", "missing-namespace")
Spot: TypeAlias = tuple[int, int]  # which diagnostic, and which of its marks


def marks_of(diagnostic: Diagnostic) -> tuple[Mark, ...]:
    return diagnostic.marks or (Mark("", diagnostic.identity, "", (diagnostic.identity,)),)


def faults_of(report: Report) -> Counter[Fault]:
    found: Counter[Fault] = Counter()
    for each in report.diagnostics:
        for mark in marks_of(each):
            fault = Fault(each.rule, mark.anchor, mark.what, mark.context)
            found[fault] = found[fault] + 1 if mark.is_counted else 1
    for rule, _, number in report.omitted:
        found[Fault(rule, "", OMITTED)] += number
    return found


class Matching:
    """`used` has the entries that are still needed, and `remainder` what is new."""

    def __init__(
        self, report: Report, known: Counter[Fault], present: Callable[[set[str]], set[str]]
    ) -> None:
        """`present` says which of some IDs the document has."""
        self._report, self._known = report, known
        self._left = +known
        self._new: dict[Spot, tuple[str, Mark]] = {
            (n, m): (each.rule, mark)
            for n, each in enumerate(report.diagnostics)
            for m, mark in enumerate(marks_of(each))
        }
        self.is_unguarded = False  # it has faults that format 1 cannot tell from new ones
        self._take_unchanged()
        self._take_from_format_1()
        if self._new and +self._left:
            self._take_moved(present)
        self.remainder = self._remainder()
        self.used = known - self._left

    def _take(self, candidates: Callable[[str, Mark], Iterable[Fault]]) -> None:
        for place, (rule, mark) in list(self._new.items()):
            for fault in candidates(rule, mark):
                if self._left[fault] > 0 or (
                    fault in self._known and self._serves_many(fault, mark)
                ):
                    self._left[fault] = max(0, self._left[fault] - 1)
                    del self._new[place]
                    break

    @staticmethod
    def _serves_many(fault: Fault, mark: Mark) -> bool:
        if fault.anchor is None:
            is_neighbour = fault.rule == "text-mismatch" and fault.what != mark.identities[0]
            return is_neighbour or fault.rule in ONCE_IN_FORMAT_1 or not mark.is_counted
        return not mark.is_counted

    def _index(self, key: Callable[[Fault], Hashable]) -> defaultdict[Hashable, list[Fault]]:
        found: defaultdict[Hashable, list[Fault]] = defaultdict(list)
        for fault in self._left:
            if self._left[fault]:
                found[key(fault)].append(fault)
        return found

    def _take_unchanged(self) -> None:
        self._take(
            lambda rule, m: [
                Fault(each, m.anchor, m.what, m.context) for each in (rule, KIN.get(rule, rule))
            ]
        )
        # The text around it has been repaired.
        by_place = self._index(itemgetter(0, 1, 2))
        self._take(lambda rule, m: self._unspent(by_place[rule, m.anchor, m.what]))

    def _take_from_format_1(self) -> None:
        self._take(lambda rule, m: [Fault(rule, None, m.identities[0])])
        self._take(lambda rule, m: [Fault(rule, None, each) for each in m.identities[1:]])
        former = {fault.rule for fault in self._known if fault.anchor is None}
        if "text-mismatch" in former:
            self._new = {
                at: new for at, new in self._new.items() if BEHIND_MISMATCH not in new[1].identities
            }
        # Format 1 has only the first fault of broken XML, and so accepts the file as a whole.
        if former.intersection(BROKEN, (each.rule for each in self._report.diagnostics)):
            self.is_unguarded, self._new = bool(self._new), {}
        by_rule = self._index(itemgetter(0, 1))
        self._take(
            lambda rule, m: (
                self._unspent(by_rule[rule, None]) if ANY_IDENTITY in m.identities else ()
            )
        )

    def _take_moved(self, present: Callable[[set[str]], set[str]]) -> None:
        """A fault has another anchor if its element has moved, or if an ID has been repaired."""
        by_context = self._index(itemgetter(0, 2, 3))
        self._take(
            lambda rule, m: self._unspent(by_context[rule, m.what, m.context]) if m.context else ()
        )
        wanted = {(rule, mark.what) for rule, mark in self._new.values()}
        left = [f for f in +self._left if f.anchor is not None and (f.rule, f.what) in wanted]
        if not left:
            return
        repeated = {
            f.anchor for f in +self._left if f.rule in ("duplicate-id", "duplicate-corpus-id")
        }
        stable = present({fault.anchor or "" for fault in left}) - repeated
        # An element that has been given an ID takes the faults in it along.
        has_new_ids = any(f.rule == "unknown-attribute" and " id=" in f.what for f in +self._left)
        loose = {f for f in left if f.anchor not in stable or has_new_ids}
        by_what = self._index(lambda fault: fault in loose and (fault.rule, fault.what))
        self._take(lambda rule, m: self._unspent(by_what[rule, m.what]))

    def _unspent(self, faults: list[Fault]) -> list[Fault]:
        while faults and not self._left[faults[-1]]:
            faults.pop()
        return faults[-1:]

    def _past_the_limit(self, rule: str, number: int) -> int:
        """How many of these are new. A repair can bring a finding into view."""
        for fault in (Fault(rule, "", OMITTED), Fault(rule, None, OMITTED)):
            taken = min(number, self._left[fault])
            self._left[fault] -= taken
            number -= taken
        return number

    def _remainder(self) -> Report:
        report = self._report
        omitted = [
            (rule, level, self._past_the_limit(rule, n)) for rule, level, n in report.omitted
        ]
        new: dict[int, list[int]] = {}
        for (n, m), (rule, _) in self._new.items():
            if self._past_the_limit(rule, 1):
                new.setdefault(n, []).append(m)
        diagnostics = tuple(narrowed(report.diagnostics[n], marks) for n, marks in new.items())
        result = replace(report, diagnostics=diagnostics, omitted=tuple(o for o in omitted if o[2]))
        baselined = report.counts().total() - result.counts().total()
        return replace(result, baselined=report.baselined + baselined)


def narrowed(diagnostic: Diagnostic, new: list[int]) -> Diagnostic:
    """Of one cause in many places, it points at the first place that is new."""
    marks = marks_of(diagnostic)
    if len(new) == len(marks):
        return diagnostic
    known = f"the baseline knows {len(marks) - len(new):,} of {len(marks):,}"
    message = re.sub(r" \(first of [\d,]+ places\)\Z", "", diagnostic.message)
    if not marks[0].is_counted or len(marks) != diagnostic.places:
        names = quoted_listing([marks[m].what for m in new], most=3)
        return replace(diagnostic, message=f"{message} (new: {names})")
    own = len(diagnostic.related) - (min(len(marks), MOST_RELATED) - 1)
    others = diagnostic.related[own:]
    shown = [others[m - 1] for m in new if 0 < m <= len(others)]
    result = replace(
        diagnostic,
        message=f"{message} ({known} places)",
        places=len(new),
        marks=tuple(marks[m] for m in new),
    )
    if new[0] and shown:
        (line, column, said, excerpt, _), *shown = shown
        result = replace(
            result,
            message=result.message if said == SAME else said,
            line=line,
            column=column,
            end_line=line,
            end_column=column + 1,
            excerpt=excerpt,
            element_id=marks[new[0]].anchor or None,
            comparison=None,
            identity=marks[new[0]].identities[0],
        )
    return replace(result, related=(*diagnostic.related[:own], *shown))
