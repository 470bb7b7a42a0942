"""Gives today's faults the names that they have in the baselines of earlier releases."""

import re
from collections import Counter, defaultdict
from dataclasses import replace

from foliavalidator import pipeline
from foliavalidator.corpus.baseline.file import Entry
from foliavalidator.diagnostics import Diagnostic, Fingerprint, Report
from foliavalidator.document.document import Document
from foliavalidator.document.text.disagreements import disagreements
from foliavalidator.engine.registry import observer
from foliavalidator.inputs.source import Source
from foliavalidator.options import Limits, Options

# Two special values among the `identities` of a fingerprint.
ANY_IDENTITY = "*"  # An earlier release reported this fault, but we cannot tell at which place.
BEHIND_MISMATCH = "**"  # An earlier release took this fault for a symptom of a text mismatch.

BROKEN_XML_RULES = ("malformed-xml", "missing-namespace")
BROKEN_FILE_RULES = (*BROKEN_XML_RULES, "malformed-rdf")
# Faults of broken XML are known by their wording. These patterns give today's and the former one.
FORMER_WORDING = {
    "the tag ends with a backslash .*": "a tag holds what is no attribute",
    "the attribute .* lacks its =": "the value of .* contains its own quote",
    "the attribute .* has more than one =": "the value of .* has no quotes",
    "a quote around the value of .*": "the value of .* contains its own quote",
    "the end tag of .* has a backslash .*": "<.*> is never closed",
    "<.*> ends with />, .*": "the end tag .* has no start tag",
    "the end tag .* does not match .*": "the end tag .* has no start tag",
    "the tag <.*> is not ended": "the tag <.*> is not ended",
    "the value of .* contains a bare <": "a tag stands inside another tag",
    "a tag stands inside another tag": ".*",
    "the file is not XML, but .*": ".*",
}


def with_former_names(
    report: Report, known: Counter[Entry], source: Source | None, limits: Limits
) -> Report:
    """Return the report with fingerprints that also fit what earlier releases stored in `known`."""
    rules = {entry.rule for entry in known}
    has_old_mismatches = any(entry.is_format_1 and entry.rule == "text-mismatch" for entry in known)
    if rules.isdisjoint(BROKEN_FILE_RULES) and not has_old_mismatches:
        return report
    mismatches = _FormerMismatches()
    if has_old_mismatches:
        source = source or Source(report.path, report.path)
        pipeline.check(source, Options(limits=limits), observers=[observer(mismatches.add)]).close()
    renamed = _FormerWordings(known, report)

    def named(diagnostic: Diagnostic) -> Diagnostic:
        names = renamed if diagnostic.rule in BROKEN_FILE_RULES else mismatches
        return replace(diagnostic, marks=tuple(names.of(m, diagnostic) for m in diagnostic.marks))

    return replace(report, diagnostics=tuple(map(named, report.diagnostics)))


class _FormerWordings:
    def __init__(self, known: Counter[Entry], report: Report) -> None:
        current = {
            Entry(diagnostic.rule, mark.anchor, mark.what, mark.context)
            for diagnostic in report.diagnostics
            for mark in diagnostic.marks
        }
        self._unclaimed = [
            entry
            for entry in known.elements()
            if entry.rule in BROKEN_FILE_RULES and not entry.is_format_1 and entry not in current
        ]

    def of(self, mark: Fingerprint, diagnostic: Diagnostic) -> Fingerprint:
        # Format 1 knows only the first fault of a broken file, under an empty identity.
        mark = mark._replace(identities=(*mark.identities, ""))
        # A syntax error in Turtle is known by its token, which may once have been a neighbour.
        wordings = {"(?s).*": "(?s).*"} if diagnostic.rule == "malformed-rdf" else FORMER_WORDING
        for wording, former in wordings.items():
            if re.fullmatch(wording, mark.what) and (entry := self._claim(mark, former)):
                # If both have an anchor, the matching decides whether that is the same place.
                anchor = mark.anchor if mark.anchor and entry.anchor else entry.anchor
                old = Fingerprint(anchor or "", entry.what, mark.context, ("",))
                return mark._replace(replaces=(old,))
        return mark

    def _claim(self, mark: Fingerprint, wording: str) -> Entry | None:
        """Take an entry in this wording, if possible one with the anchor of the fault."""
        fitting = [entry for entry in self._unclaimed if re.fullmatch(wording, entry.what)]
        if not fitting:
            return None
        entry = min(fitting, key=lambda entry: entry.anchor != mark.anchor)
        self._unclaimed.remove(entry)
        return entry


class _FormerMismatches:
    """Format 1 has one entry for the differences in a text that lie close together.

    It stands at or next to the first of them. The offsets of the words around were not checked.
    """

    def __init__(self) -> None:
        # Faults that look alike share a fingerprint, which gets the identities of them all.
        self._identities: defaultdict[Fingerprint, list[str]] = defaultdict(list)
        self._unchecked: set[tuple[str, str]] = set()  # the anchor and the context of those words

    def add(self, document: Document) -> None:
        from foliavalidator.advice.text.mismatches import Mismatch

        for parent, own, _, alignment in document.per_block(disagreements):
            if alignment is None or not alignment.differences:
                continue
            mismatch = Mismatch(parent, own, alignment, document)
            identities: tuple[str, ...] = ()
            previous_end = None
            for difference, finding in mismatch.differences():
                first = difference.words.start
                if previous_end is None or first > previous_end + 3:
                    places = map(mismatch.place_of, mismatch.owners(first - 1, first + 2))
                    identities = tuple(document.finding(place, "").identity for place in places)
                previous_end = difference.words.stop
                self._identities[finding.marks[0]] += identities
                for place in map(mismatch.place_of, mismatch.owners(first - 1, first + 1)):
                    self._unchecked.add((place.anchor or "", place.context))

    def of(self, mark: Fingerprint, diagnostic: Diagnostic) -> Fingerprint:
        former = tuple(self._identities[mark])
        if diagnostic.rule == "wrong-offset" and (mark.anchor, mark.context) in self._unchecked:
            former = (BEHIND_MISMATCH,)
        elif diagnostic.cause == "a correction replaces words by a bare text":
            former = (ANY_IDENTITY,)
        parts = tuple(self.of(part, diagnostic) for part in mark.replaces)
        return mark._replace(identities=(*mark.identities, *former), replaces=parts)
