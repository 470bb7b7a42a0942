"""A baseline during one run: it filters the reports, and learns what can go from it."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from html import unescape
from pathlib import Path
from typing import TypeAlias

from foliavalidator.baseline.file import Fault, Known, Unfit, read, written
from foliavalidator.baseline.matching import Matching, faults_of, marks_of, narrowed
from foliavalidator.corpus.archives import SEPARATOR
from foliavalidator.corpus.discovery import STANDARD_INPUT
from foliavalidator.diagnostics import Report, Status
from foliavalidator.options import Limits, StrPath, UsageError
from foliavalidator.reading.encoding import text_chunks
from foliavalidator.reading.errors import InputError
from foliavalidator.reading.source import Source
from foliavalidator.storage import write_atomically
from foliavalidator.wording import shared_start, visible

ACROSS_FILES = "duplicate-corpus-id"  # which of two documents gets it may change with their names
# With a new one of these, a known fault may only be out of sight.
CUTTING_SHORT = ("malformed-xml", "not-folia", "damaged-file", "limit-exceeded")
_WRITTEN_ID = re.compile(r"""\sxml:id\s*=\s*(["'])(.*?)\1""")
HasRun: TypeAlias = Callable[[str], bool]  # for a rule


class Baseline:
    def __init__(self, path: StrPath, *, may_be_new: bool = False) -> None:
        self._path = os.fspath(path)
        self._folder = os.path.dirname(os.path.abspath(path))
        is_new = may_be_new and not (os.path.exists(path) and os.path.getsize(path))
        if is_new and not os.path.isdir(self._folder):
            raise self._error("its folder does not exist")
        self._files: dict[str, Known] = {}
        for key, known in ({} if is_new else self._read()).items():
            self._files.setdefault(_normal(key), Known(known.document_id)).faults += known.faults
        self._shared = self._all_of(ACROSS_FILES)
        self._unclaimed: dict[str, list[str]] | None = None  # files that are gone, by ID or name
        self._seen: set[str] = set()
        self._compared: set[str] = set()  # the files that were compared with the others
        self.stale = 0
        self.unguarded: list[str] = []  # broken files of which format 1 knows too little

    def _error(self, cause: str) -> UsageError:
        return UsageError(visible(f"cannot use the baseline {self._path}: {cause}"))

    def _read(self) -> dict[str, Known]:
        try:
            return read(Path(self._path).read_bytes())
        except OSError as error:
            raise self._error(f"{error.strerror}; --write-baseline makes one") from None
        except Unfit as error:
            raise self._error(str(error)) from None

    def _all_of(self, rule: str) -> Counter[Fault]:
        found: Counter[Fault] = Counter()
        for known in self._files.values():
            found.update({fault: n for fault, n in known.faults.items() if fault.rule == rule})
        return found

    def _key(self, path: str) -> str:
        """Relative to the baseline, so that the current folder makes no difference."""
        name, separator, member = path.partition(SEPARATOR)
        try:
            name = os.path.relpath(name, self._folder) if name != STANDARD_INPUT else name
        except ValueError:  # on another drive
            name = os.path.abspath(name)
        return _normal(name.replace(os.sep, "/") + separator + member)

    def knows(self, path: str) -> bool:
        return self._key(path) in self._files

    def _is_gone(self, key: str) -> bool:
        name = key.partition(SEPARATOR)[0]
        forms = (name, unicodedata.normalize("NFD", name))
        exists = any(os.path.lexists(os.path.join(self._folder, form)) for form in forms)
        return key != STANDARD_INPUT and key not in self._seen and not exists

    def _follow(self, key: str, report: Report) -> None:
        """A document at a new path takes over the entry of one that is gone, and has its ID."""
        if self._unclaimed is None:
            self._unclaimed = {}
            for old in filter(self._is_gone, sorted(self._files)):
                # Format 1 has no IDs, so there the file's name has to do.
                name = self._files[old].document_id or f"/{_base_name(old)}"
                self._unclaimed.setdefault(name, []).append(old)
        olds = self._unclaimed.get(report.document_id or "") or self._unclaimed.get(
            f"/{_base_name(key)}"
        )
        if not olds:
            return
        faults = faults_of(report)

        def likeness(old: str) -> tuple[int, int]:  # tools give many documents one ID
            known = self._files[old].faults
            return (known & faults).total(), -known.total()

        shared_end = {old: shared_start(old.split("/")[::-1], key.split("/")[::-1]) for old in olds}
        longest = max(shared_end.values())
        old = max((old for old in olds if shared_end[old] == longest), key=likeness)
        olds.remove(old)
        self._files[key] = self._files.pop(old)

    def record(self, report: Report, has_run: HasRun = lambda rule: True) -> None:
        """The entries of the rules that have not run stay."""
        if report.status not in (Status.CHECKED, Status.SKIPPED):
            return
        key = self._key(report.path)
        if key not in self._files:
            self._follow(key, report)
        old = self._files.pop(key, Known()).faults
        faults = Counter({fault: n for fault, n in old.items() if not has_run(fault.rule)})
        if faults := faults + faults_of(report):
            self._files[key] = Known(report.document_id, faults)
        self._seen.add(key)

    def without_known(
        self,
        report: Report,
        has_run: HasRun = lambda rule: True,
        source: Source | None = None,
        limits: Limits | None = None,
    ) -> Report:
        """Afterwards the file's entry has only what is still needed."""
        if report.status is not Status.CHECKED:
            return report
        key, present = self._key(report.path), partial(_present, source, limits or Limits())
        if key not in self._files and report.diagnostics:
            self._follow(key, report)
        known = self._files.get(key) or Known()
        if key in self._files:
            self._seen.add(key)
        if self._shared and has_run(ACROSS_FILES):
            self._compared.add(key)
        own = Counter({f: n for f, n in known.faults.items() if f.rule != ACROSS_FILES})
        matching = Matching(report, own, present) if own else None
        left = matching.remainder if matching else report
        if matching and matching.is_unguarded:
            self.unguarded.append(report.path)
        if matching and not any(each.rule in CUTTING_SHORT for each in left.diagnostics):
            gone = Counter({f: n for f, n in (own - matching.used).items() if has_run(f.rule)})
            self._drop(known.faults, gone)
            known.document_id = report.document_id or known.document_id
        if self._shared and any(each.rule == ACROSS_FILES for each in left.diagnostics):
            left = self._without_shared(left)
        return left

    def _without_shared(self, report: Report) -> Report:
        """These entries serve any file."""
        kept = []
        for each in report.diagnostics:
            marks = marks_of(each) if each.rule == ACROSS_FILES else ()
            former = (Fault(each.rule, None, mark.anchor) for mark in marks)
            if first := next((fault for fault in former if self._shared[fault] > 0), None):
                self._shared[first] -= 1  # format 1 has one entry for a pair of files
                continue
            faults = [Fault(each.rule, mark.anchor, mark.what) for mark in marks]
            new = [m for m, fault in enumerate(faults) if self._shared[fault] <= 0]
            self._shared.subtract(fault for fault in faults if self._shared[fault] > 0)
            if new or not marks:
                kept.append(narrowed(each, new) if marks else each)
        baselined = report.baselined + len(report.diagnostics) - len(kept)
        return replace(report, diagnostics=tuple(kept), baselined=baselined)

    def finish(self, *, is_whole: bool) -> None:
        """`is_whole` says that a file which is gone would have turned up, had it only moved."""
        if not is_whole:
            return
        gone = set(filter(self._is_gone, self._files))
        for key in gone:
            faults = self._files[key].faults
            self._drop(faults, Counter({f: n for f, n in faults.items() if f.rule != ACROSS_FILES}))
        for key in sorted(self._compared | gone) if self._compared else ():
            if known := self._files.get(key):
                self._drop(known.faults, unused := known.faults & self._shared)
                self._shared -= unused

    def _drop(self, faults: Counter[Fault], stale: Counter[Fault]) -> None:
        self.stale += stale.total()
        faults -= stale

    def write(self, *, keeps_missing: bool = False) -> int:
        """Entries of files that were not in this run stay, as long as the files exist."""
        files = {
            key: known
            for key, known in self._files.items()
            if known.faults and (keeps_missing or not self._is_gone(key))
        }
        try:
            write_atomically(self._path, written(files))
        except OSError as error:
            raise self._error(str(error.strerror)) from None
        return sum(known.faults.total() for known in files.values())


def _normal(key: str) -> str:
    """macOS and Linux may have one name in different normal forms."""
    return unicodedata.normalize("NFC", key)


def _base_name(key: str) -> str:
    return key.rpartition("/")[2]


def _present(source: Source | None, limits: Limits, ids: set[str]) -> set[str]:
    if source is None:
        return ids
    found, rest = {""}, ""
    try:
        for chunk in text_chunks(source, limits, 1 << 20):
            text, rest = rest + chunk, (rest + chunk)[-1_000:]
            found.update(ids.intersection(unescape(id_) for _, id_ in _WRITTEN_ID.findall(text)))
    except InputError:
        return ids
    return found
