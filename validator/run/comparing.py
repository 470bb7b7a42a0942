"""The part of a job that compares a document with its earlier version."""

from collections import Counter
from dataclasses import replace
from functools import partial

from foliavalidator import pipeline
from foliavalidator.api.policy import Policy, policy_for
from foliavalidator.corpus.changes.comparison import compare
from foliavalidator.corpus.changes.digest import Digest
from foliavalidator.diagnostics import Report, Severity, Status
from foliavalidator.document.document import Document
from foliavalidator.engine.collector import RuleFinding
from foliavalidator.engine.inspection import Inspection, no_garbage_collection
from foliavalidator.engine.locator import unplaced_diagnostic
from foliavalidator.findings import Finding
from foliavalidator.inputs.discovery import DOCUMENT_NAME, Earlier
from foliavalidator.inputs.errors import NotFolia
from foliavalidator.options import Options
from foliavalidator.rules import changes as rules


class Comparing:
    """Reads the earlier version. Let `observe` see the present one, and then call `conclude`."""

    def __init__(self, earlier: Earlier, options: Options) -> None:
        self._earlier = earlier
        self._policy = policy_for(options)
        self._old: Digest | None = None
        self._old_id: str | None = None
        self._damage: Finding | None = None
        self._offered: set[str] = set()
        if earlier.problem:
            self._note_damage(earlier.problem, Severity.ERROR)
        elif earlier.source:
            options = replace(options, skip_unrelated=True)
            with pipeline.read(earlier.source, options, self.observe) as inspection:
                self._take_earlier(inspection)

    def observe(self, document: Document) -> None:
        document.state(Digest).add(document, self._offered)

    @no_garbage_collection()
    def conclude(self, inspection: Inspection) -> Counter[str]:
        """Add the losses to the findings of the present version, and count what has changed."""
        counts: Counter[str] = Counter()
        findings = [(rules.BROKEN_EARLIER_VERSION, self._damage)] if self._damage else []
        new = _digest_of(inspection)
        # What a newly broken file lacks is no loss of its own. Its broken XML is the error.
        gaps = inspection.document.unread if inspection.document and not self._damage else None
        if self._old and new and not (gaps and (gaps.is_cut_off or gaps.has_lost_tags)):
            outcome = compare(self._old, new, partial(_may_take, self._policy))
            findings += outcome.findings
            counts.update(outcome.counts, documents_changed=1)
        elif self._old or self._damage:
            counts.update(documents_not_compared=1)
        elif new:
            counts = _counts_of(new, "added")
        inspection.findings += self._reported(findings)
        for digest in filter(None, (self._old, new)):
            digest.close()
        return counts

    def absence(self, name: str) -> tuple[Report, Counter[str]] | None:
        """Return the report and the counts for a file that is gone, if it was a document."""
        if not (self._old or self._damage):
            return None
        if self._damage and not self._old and not DOCUMENT_NAME.search(name):  # an archive
            counts = Counter(documents_not_compared=1)
            findings = [(rules.BROKEN_EARLIER_VERSION, self._damage)]
        else:
            old = self._old or Digest()
            counts = _counts_of(old, "removed")
            lost = rules.lost_document(self._earlier.label, self._old_id, old.words)
            findings = [(rules.LOST_DOCUMENT, lost)]
            old.close()
        diagnostics = tuple(map(unplaced_diagnostic, self._reported(findings)))
        return Report(name, diagnostics, document_id=self._old_id), counts

    def _take_earlier(self, inspection: Inspection) -> None:
        self._old = _digest_of(inspection)
        if self._old and inspection.document:
            self._old_id = inspection.document.id
            self._offered = self._old.offered
            if inspection.recovery:
                self._note_damage("", Severity.NOTE)
        elif (inspection.error or inspection.recovery) and not isinstance(
            inspection.error, NotFolia
        ):
            cause = inspection.error.message if inspection.error else "its XML is broken"
            is_unreadable = inspection.status is Status.UNREADABLE
            self._note_damage(cause, Severity.ERROR if is_unreadable else Severity.WARNING)

    def _note_damage(self, cause: str, severity: Severity) -> None:
        self._damage = rules.broken_earlier_version(self._earlier.label, cause, severity)

    def _reported(self, findings: list[tuple[str, Finding]]) -> list[RuleFinding]:
        return [
            RuleFinding(rule, self._policy.severity(rule, finding.severity), finding)
            for rule, finding in findings
            if self._policy.enables(rule)
        ]


def _digest_of(inspection: Inspection) -> Digest | None:
    if inspection.document is None:
        return None
    digest = inspection.document.state(Digest)
    digest.finish()
    return digest


def _counts_of(digest: Digest, fate: str) -> Counter[str]:
    annotations = sum(len(hosts) for (_, branch), hosts in digest.hosts.items() if not branch)
    counts = {"documents": 1, "words": digest.words, "annotations": annotations}
    return Counter({f"{noun}_{fate}": count for noun, count in counts.items()})


def _may_take(policy: Policy, rule: str, other: str) -> bool:
    """A finding stands for that of another rule only if it is reported, and at least as severe."""
    if not policy.enables(other):
        return False
    severities = list(Severity)
    rank, other_rank = (severities.index(policy.severity(each)) for each in (rule, other))
    return policy.enables(rule) and rank <= other_rank
