"""A baseline during one run: it removes known faults from reports, and finds its stale entries."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from html import unescape
from typing import TypeAlias

from foliavalidator.corpus.baseline.file import Entry, FileRecord, entries_where
from foliavalidator.corpus.baseline.matching import Matching, entries_of, fingerprints_of, narrow
from foliavalidator.corpus.baseline.migration import with_former_names
from foliavalidator.corpus.baseline.records import Records
from foliavalidator.diagnostics import Diagnostic, Report, Status
from foliavalidator.inputs.encoding import text_chunks
from foliavalidator.inputs.errors import InputError, Unwritable
from foliavalidator.inputs.source import Source
from foliavalidator.options import MEGABYTE, Limits, StrPath
from foliavalidator.parsing.lenient_syntax import XML_ID_VALUE

# Which of two documents gets this diagnostic depends on their names. So an entry of this rule
# serves any file, and not only the one under which it is stored.
SHARED_ID_RULE = "duplicate-corpus-id"
# After a new fault of these rules, a known fault that is not reported may only be out of sight.
INCOMPLETE_READ_RULES = ("malformed-xml", "not-folia", "damaged-file", "limit-exceeded")
CHUNK_OVERLAP = 1_000  # characters, so that an ID at the end of a chunk is not missed

HasRun: TypeAlias = Callable[[str], bool]  # says whether the rule with this id ran on the file


class Baseline:
    def __init__(self, path: StrPath, *, may_be_new: bool = False) -> None:
        self._records = Records(path, may_be_new)
        self._unused_shared_ids: Counter[Entry] = Counter()
        for record in self._records.by_key.values():
            self._unused_shared_ids.update(entries_where(record.entries, _is_shared_id))
        self._compared: set[str] = set()  # the keys of files that were checked for shared IDs
        self.stale = 0  # the number of entries whose fault is gone
        self.unguarded: list[str] = []  # broken files in which format 1 would miss a new fault

    def knows(self, path: str) -> bool:
        return self._records.knows(path)

    def forget_which_files_exist(self) -> None:
        self._records.forget_which_files_exist()

    def record(self, report: Report, has_run: HasRun = lambda rule: True) -> None:
        """Replace a file's entries by its present faults. Those of rules that did not run stay."""
        if not _was_checked(report) and report.status is not Status.SKIPPED:
            return
        old = self._records.find(report) or FileRecord()
        kept = entries_where(old.entries, lambda entry: not has_run(entry.rule))
        self._records.put(report.path, FileRecord(report.document_id, kept + entries_of(report)))

    def without_known(
        self,
        report: Report,
        has_run: HasRun = lambda rule: True,
        source: Source | None = None,
        limits: Limits | None = None,
    ) -> Report:
        """Return the report without its known faults, and drop the file's stale entries."""
        if not _was_checked(report):
            return report
        if self._unused_shared_ids and has_run(SHARED_ID_RULE):
            self._compared.add(self._records.key_of(report.path))
        record = self._records.find(report, follow_moves=bool(report.diagnostics)) or FileRecord()
        known = entries_where(record.entries, lambda entry: not _is_shared_id(entry))
        if known:
            limits = limits or Limits()
            report = with_former_names(report, known, source, limits)
            matching = Matching(report, known, partial(_existing_ids, source, limits))
            report = matching.new_faults
            if matching.is_unguarded:
                self.unguarded.append(report.path)
            if not any(new.rule in INCOMPLETE_READ_RULES for new in report.diagnostics):
                unused = known - matching.used
                self._drop(record, entries_where(unused, lambda entry: has_run(entry.rule)))
                record.document_id = report.document_id or record.document_id
        return self._without_known_shared_ids(report)

    def finish(self, *, is_whole: bool) -> None:
        """Drop the entries of files that are gone, and of IDs that are no longer shared.

        `is_whole` says that the run covered the corpus, so that a moved file would have turned up.
        """
        if not is_whole:
            return
        records = self._records.by_key
        gone = {key for key in records if self._records.is_gone(key)}
        for key in gone:
            own = entries_where(records[key].entries, lambda entry: not _is_shared_id(entry))
            self._drop(records[key], own)
        if not self._compared:
            return
        for key in sorted((self._compared | gone).intersection(records)):
            unused = records[key].entries & self._unused_shared_ids
            self._drop(records[key], unused)
            self._unused_shared_ids -= unused

    def write(self, *, keeps_missing: bool = False) -> int:
        """Write the file, and return the number of faults in it.

        The entries of a file that was not in this run stay, as long as that file exists.
        """
        return self._records.write(keeps_missing)

    def _without_known_shared_ids(self, report: Report) -> Report:
        if not self._unused_shared_ids:
            return report
        kept = []
        for diagnostic in report.diagnostics:
            if diagnostic.rule != SHARED_ID_RULE:
                kept.append(diagnostic)
            elif new_places := self._new_shared_ids(diagnostic):
                kept.append(narrow(diagnostic, new_places))
        baselined = report.baselined + len(report.diagnostics) - len(kept)
        return replace(report, diagnostics=tuple(kept), baselined=baselined)

    def _new_shared_ids(self, diagnostic: Diagnostic) -> list[int]:
        """Return the numbers of the fingerprints, one for each ID, that no entry matches."""
        fingerprints = fingerprints_of(diagnostic)
        # Format 1 has a single entry for a pair of files.
        if any(self._use_shared_id(None, fingerprint.anchor) for fingerprint in fingerprints):
            return []
        return [
            number
            for number, fingerprint in enumerate(fingerprints)
            if not self._use_shared_id(fingerprint.anchor, fingerprint.what)
        ]

    def _use_shared_id(self, anchor: str | None, what: str) -> bool:
        entry = Entry(SHARED_ID_RULE, anchor, what)
        if self._unused_shared_ids[entry] <= 0:
            return False
        self._unused_shared_ids[entry] -= 1
        return True

    def _drop(self, record: FileRecord, stale: Counter[Entry]) -> None:
        self.stale += stale.total()
        record.entries -= stale


def add_to_baseline(path: StrPath, report: Report, *diagnostics: Diagnostic) -> None:
    """Make some diagnostics of a report known, with all their places, and keep all other entries.

    The baseline file is created if it does not exist.
    """
    records = Records(path, may_be_new=True)
    record = records.find(report) or FileRecord(report.document_id)
    record.entries += entries_of(Report(report.path, diagnostics))
    records.put(report.path, record)
    records.write(keeps_missing=True)


def _is_shared_id(entry: Entry) -> bool:
    return entry.rule == SHARED_ID_RULE


def _was_checked(report: Report) -> bool:
    """Return whether the report has the document's faults, as it does if only --fix failed."""
    is_read_only = any(diagnostic.rule == Unwritable.rule for diagnostic in report.diagnostics)
    return report.status is Status.CHECKED or is_read_only


def _existing_ids(source: Source | None, limits: Limits, ids: set[str]) -> set[str]:
    """Return those of the IDs that the document has, or all of them if it cannot be read."""
    if source is None:
        return ids
    existing = {""}  # the anchor of faults that are under no ID
    overlap = ""
    try:
        for chunk in text_chunks(source, limits, MEGABYTE):
            text = overlap + chunk
            overlap = text[-CHUNK_OVERLAP:]
            existing.update(ids.intersection(map(unescape, XML_ID_VALUE.findall(text))))
    except InputError:
        return ids
    return existing
