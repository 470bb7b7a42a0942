"""Matches the faults of one document with its baseline entries, to tell known faults from new.

A diagnostic has a fingerprint for each of its places. Matching goes in rounds, from the strictest
test to the most lenient, and each match uses up its entry. A fingerprint that is left is new.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from foliavalidator.corpus.baseline.file import OMITTED, Entry
from foliavalidator.corpus.baseline.migration import ANY_IDENTITY, BEHIND_MISMATCH, BROKEN_XML_RULES
from foliavalidator.diagnostics import (
    Diagnostic,
    Fingerprint,
    Report,
)
from foliavalidator.engine.grouping import MAX_RELATED, SAME
from foliavalidator.inputs.errors import Unwritable
from foliavalidator.wording import quoted_listing

# When a missing type is declared, what is left of that fault is reported by the other rule.
TWIN_RULES = {"undeclared-set": "undeclared-type", "undeclared-type": "undeclared-set"}
# For these rules, format 1 has a single entry for all places.
ONCE_IN_FORMAT_1 = ("offset-without-reference", "mixed-layer", "malformed-xml")
DUPLICATE_ID_RULES = ("duplicate-id", "duplicate-corpus-id")

IdFilter: TypeAlias = Callable[[set[str]], set[str]]  # returns those IDs that the document has


class Fault(NamedTuple):
    """One place of a diagnostic."""

    rule: str
    fingerprint: Fingerprint
    diagnostic_number: int
    place_number: int

    @property
    def entry(self) -> Entry:
        """The entry that a baseline would have for it, if it were written now."""
        return entry_for(self.rule, self.fingerprint)


def fingerprints_of(diagnostic: Diagnostic) -> tuple[Fingerprint, ...]:
    return diagnostic.marks or (Fingerprint("", diagnostic.identity, "", (diagnostic.identity,)),)


def entry_for(rule: str, fingerprint: Fingerprint) -> Entry:
    return Entry(rule, fingerprint.anchor, fingerprint.what, fingerprint.context)


def entries_of(report: Report) -> Counter[Entry]:
    """Return the entries that make all faults of the report known."""
    entries: Counter[Entry] = Counter()
    for diagnostic in report.diagnostics:
        for fingerprint in fingerprints_of(diagnostic):
            entry = entry_for(diagnostic.rule, fingerprint)
            if diagnostic.rule != Unwritable.rule:  # that is no fault of the document
                entries[entry] = entries[entry] + 1 if fingerprint.is_counted else 1
    for rule, _, count in report.omitted:
        entries[Entry(rule, "", OMITTED)] += count
    return entries


class Matching:
    """`new_faults` is the report without its known faults. `used` has the entries that matched."""

    def __init__(self, report: Report, known: Counter[Entry], existing_ids: IdFilter) -> None:
        self._report = report
        self._known = known
        self._unused = known.copy()
        self._unmatched = [
            Fault(diagnostic.rule, fingerprint, diagnostic_number, place_number)
            for diagnostic_number, diagnostic in enumerate(report.diagnostics)
            for place_number, fingerprint in enumerate(fingerprints_of(diagnostic))
        ]
        self.is_unguarded = False  # whether faults passed that format 1 cannot tell from new ones
        self._match_all(existing_ids)
        if any(fault.fingerprint.replaces for fault in self._unmatched):
            self._match_replaced(existing_ids)
        self.new_faults = self._report_of_unmatched()
        self.used = known - self._unused

    def _match_all(self, existing_ids: IdFilter) -> None:
        self._match_in_place()
        self._match_format_1()
        if self._unmatched and self._unused_entries():
            self._match_moved(existing_ids)

    def _match_replaced(self, existing_ids: IdFilter) -> None:
        """A fault is known too if all the faults that an earlier release gave for it are."""
        faults = self._unmatched
        self._unmatched = [
            fault._replace(fingerprint=fingerprint)
            for fault in faults
            for fingerprint in fault.fingerprint.replaces or [fault.fingerprint]
        ]
        self._match_all(existing_ids)
        new = {(fault.diagnostic_number, fault.place_number) for fault in self._unmatched}
        self._unmatched = [f for f in faults if (f.diagnostic_number, f.place_number) in new]

    def _match_in_place(self) -> None:
        self._match(lambda fault: [fault.entry, _under_twin_rule(fault.entry)])
        # The context differs if the text around the fault has been repaired.
        self._match_by(lambda entry: (entry.rule, entry.anchor, entry.what), self._unused_entries())

    def _match_format_1(self) -> None:
        old_rules = {entry.rule for entry in self._known if entry.is_format_1}
        if not old_rules:
            return
        self._match(lambda fault: _format_1_entries(fault)[:1])
        self._match(lambda fault: _format_1_entries(fault)[1:])
        if "text-mismatch" in old_rules:
            self._unmatched = [
                fault
                for fault in self._unmatched
                if BEHIND_MISMATCH not in fault.fingerprint.identities
            ]
        # Format 1 has only the first fault of broken XML, and so it accepts the whole file.
        current_rules = {diagnostic.rule for diagnostic in self._report.diagnostics}
        if old_rules.intersection(BROKEN_XML_RULES, current_rules):
            not_in_document = [fault for fault in self._unmatched if fault.rule == Unwritable.rule]
            self.is_unguarded = self._unmatched != not_in_document
            self._unmatched = not_in_document
        self._match_by(
            lambda entry: entry.rule,
            [entry for entry in self._unused_entries() if entry.is_format_1],
            only=lambda fault: ANY_IDENTITY in fault.fingerprint.identities,
        )

    def _match_moved(self, existing_ids: IdFilter) -> None:
        """Match the faults that have another anchor: their element has moved, or an ID changed."""
        self._match_by(
            lambda entry: (entry.rule, entry.what, entry.context),
            [entry for entry in self._unused_entries() if entry.context],
        )
        self._match_by(lambda entry: (entry.rule, entry.what), self._unanchored(existing_ids))

    def _unanchored(self, existing_ids: IdFilter) -> list[Entry]:
        """Return the unused entries whose anchor may no longer name the element that it did."""
        unused = self._unused_entries()
        wanted = {(fault.rule, fault.fingerprint.what) for fault in self._unmatched}
        candidates = [
            entry
            for entry in unused
            if not entry.is_format_1 and (entry.rule, entry.what) in wanted
        ]
        # An element whose `id` has been corrected to `xml:id` is the new anchor of all in it.
        has_new_ids = any(
            entry.rule == "unknown-attribute" and " id=" in entry.what for entry in unused
        )
        if has_new_ids or not candidates:
            return candidates
        were_duplicates = {entry.anchor for entry in unused if entry.rule in DUPLICATE_ID_RULES}
        stable = existing_ids({entry.anchor or "" for entry in candidates}) - were_duplicates
        return [entry for entry in candidates if entry.anchor not in stable]

    def _match(self, candidates: Callable[[Fault], Iterable[Entry]]) -> None:
        """Match each fault with the first of its candidate entries that is available."""
        self._unmatched = [
            fault
            for fault in self._unmatched
            if not any(self._use(entry, fault) for entry in candidates(fault))
        ]

    def _match_by(
        self,
        key: Callable[[Entry], Hashable],
        entries: list[Entry],
        only: Callable[[Fault], bool] = lambda fault: True,
    ) -> None:
        """Match each fault with one of the entries that has the same key."""
        by_key: defaultdict[Hashable, list[Entry]] = defaultdict(list)
        for entry in entries:
            by_key[key(entry)].append(entry)

        def last_unused(fault: Fault) -> list[Entry]:
            same_key = by_key[key(fault.entry)] if only(fault) else []
            while same_key and not self._unused[same_key[-1]]:
                same_key.pop()
            return same_key[-1:]

        self._match(last_unused)

    def _use(self, entry: Entry, fault: Fault) -> bool:
        """Use up the entry for this fault. Return False if it is not available."""
        if self._unused[entry] > 0:
            self._unused[entry] -= 1
            return True
        return entry in self._known and _covers_many_places(entry, fault.fingerprint)

    def _unused_entries(self) -> list[Entry]:
        return [entry for entry, count in self._unused.items() if count > 0]

    def _not_among_omitted(self, rule: str, count: int) -> int:
        """Use up the rule's entries for findings past the limit. Return how many of `count` remain.

        A repair can bring a finding into view that was only counted before.
        """
        for entry in (Entry(rule, "", OMITTED), Entry(rule, None, OMITTED)):
            matched = min(count, self._unused[entry])
            self._unused[entry] -= matched
            count -= matched
        return count

    def _report_of_unmatched(self) -> Report:
        report = self._report
        omitted = []
        for rule, severity, count in report.omitted:
            if new_count := self._not_among_omitted(rule, count):
                omitted.append((rule, severity, new_count))
        new_places: defaultdict[int, list[int]] = defaultdict(list)
        for fault in self._unmatched:
            if self._not_among_omitted(fault.rule, 1):
                new_places[fault.diagnostic_number].append(fault.place_number)
        diagnostics = tuple(
            narrow(report.diagnostics[number], places) for number, places in new_places.items()
        )
        result = replace(report, diagnostics=diagnostics, omitted=tuple(omitted))
        baselined = report.counts().total() - result.counts().total()
        return replace(result, baselined=report.baselined + baselined)


def _under_twin_rule(entry: Entry) -> Entry:
    return entry._replace(rule=TWIN_RULES.get(entry.rule, entry.rule))


def _format_1_entries(fault: Fault) -> list[Entry]:
    """Return the entries that format 1 may have for the fault, the likeliest first."""
    return [Entry(fault.rule, None, identity) for identity in fault.fingerprint.identities]


def _covers_many_places(entry: Entry, fingerprint: Fingerprint) -> bool:
    """Return whether the entry still matches after its count has been used up."""
    if not fingerprint.is_counted:
        return True
    # Format 1 took several mismatches in one text for one, and named it after the first.
    is_later_mismatch = entry.rule == "text-mismatch" and entry.what != fingerprint.identities[0]
    return entry.is_format_1 and (is_later_mismatch or entry.rule in ONCE_IN_FORMAT_1)


def narrow(diagnostic: Diagnostic, new_places: list[int]) -> Diagnostic:
    """Reduce a diagnostic with many places to those that are new, given by their numbers."""
    fingerprints = fingerprints_of(diagnostic)
    if len(new_places) == len(fingerprints):
        return diagnostic
    message = re.sub(r" \(first of [\d,]+ places\)\Z", "", diagnostic.message)
    if not fingerprints[0].is_counted or len(fingerprints) != diagnostic.places:
        # These fingerprints stand for names, such as missing declarations, and not for places.
        names = quoted_listing([fingerprints[number].what for number in new_places], most=3)
        return replace(diagnostic, message=f"{message} (new: {names})")
    known = len(fingerprints) - len(new_places)
    message += f" (the baseline knows {known:,} of {len(fingerprints):,} places)"

    # The related places are first those that explain the fault, and then its further places.
    further_count = min(len(fingerprints), MAX_RELATED) - 1
    explaining_count = len(diagnostic.related) - further_count
    explaining = diagnostic.related[:explaining_count]
    further = diagnostic.related[explaining_count:]
    shown = [further[number - 1] for number in new_places if 0 < number <= len(further)]
    result = replace(
        diagnostic,
        message=message,
        places=len(new_places),
        marks=tuple(fingerprints[number] for number in new_places),
        related=(*explaining, *shown),
    )
    if new_places[0] == 0 or not shown:
        return result

    # The diagnostic's own place is known, so it moves to the first new one.
    first = shown[0]
    return replace(
        result,
        message=message if first.message == SAME else first.message,
        line=first.line,
        column=first.column,
        end_line=first.line,
        end_column=first.column + 1,
        excerpt=first.excerpt,
        element_id=result.marks[0].anchor or None,
        comparison=None,
        identity=result.marks[0].identities[0],
        related=(*explaining, *shown[1:]),
    )
