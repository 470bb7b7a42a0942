"""The records of a baseline by path. A record follows its document when that is moved."""

import os
import unicodedata
from pathlib import Path

from foliavalidator.corpus.baseline.file import FileRecord, InvalidBaseline, parse, serialize
from foliavalidator.corpus.baseline.matching import entries_of
from foliavalidator.diagnostics import Report
from foliavalidator.inputs.archives import SEPARATOR
from foliavalidator.inputs.discovery import STANDARD_INPUT
from foliavalidator.options import StrPath, UsageError
from foliavalidator.storage import write_atomically
from foliavalidator.wording import shared_start, visible


class Records:
    """A record's key is its path from the baseline, so the current folder makes no difference."""

    def __init__(self, path: StrPath, may_be_new: bool) -> None:
        self._path = os.fspath(path)
        self._folder = os.path.dirname(os.path.abspath(path))
        self.by_key: dict[str, FileRecord] = {}
        self._seen: set[str] = set()
        self._orphans: dict[str, list[str]] | None = None
        has_content = os.path.exists(path) and os.path.getsize(path) > 0
        if has_content or not may_be_new:
            self._read()
        elif not os.path.isdir(self._folder):
            raise self._error("its folder does not exist")

    def key_of(self, path: str) -> str:
        file, separator, member = path.partition(SEPARATOR)
        if file != STANDARD_INPUT:
            try:
                file = os.path.relpath(file, self._folder)
            except ValueError:  # it is on another drive
                file = os.path.abspath(file)
        return _normalized(file.replace(os.sep, "/") + separator + member)

    def knows(self, path: str) -> bool:
        return self.key_of(path) in self.by_key or self._garbled_key(path) in self.by_key

    def find(self, report: Report, *, follow_moves: bool = True) -> FileRecord | None:
        """Return the record of the report's document, and note that its file is in this run."""
        key = self.key_of(report.path)
        if key not in self.by_key and (old_key := self._garbled_key(report.path)) in self.by_key:
            self.by_key[key] = self.by_key.pop(old_key)
        if key not in self.by_key and follow_moves:
            self._adopt_orphan(key, report)
        if key in self.by_key:
            self._seen.add(key)
        return self.by_key.get(key)

    def put(self, path: str, record: FileRecord) -> None:
        key = self.key_of(path)
        self._seen.add(key)
        if record.entries:
            self.by_key[key] = record
        else:
            self.by_key.pop(key, None)

    def forget_which_files_exist(self) -> None:
        self._seen.clear()
        self._orphans = None

    def is_gone(self, key: str) -> bool:
        if key == STANDARD_INPUT or key in self._seen:
            return False
        file = key.partition(SEPARATOR)[0]
        spellings = (file, unicodedata.normalize("NFD", file))
        return not any(os.path.lexists(os.path.join(self._folder, name)) for name in spellings)

    def write(self, keeps_missing: bool) -> int:
        """Write the baseline file, and return the number of faults in it."""
        kept = {
            key: record
            for key, record in self.by_key.items()
            if record.entries and (keeps_missing or not self.is_gone(key))
        }
        try:
            write_atomically(self._path, serialize(kept))
        except OSError as error:
            raise self._error(str(error.strerror)) from None
        return sum(record.entries.total() for record in kept.values())

    def _read(self) -> None:
        try:
            records = parse(Path(self._path).read_bytes())
        except OSError as error:
            raise self._error(f"{error.strerror}; --write-baseline makes one") from None
        except InvalidBaseline as error:
            raise self._error(str(error)) from None
        for path, record in records.items():
            merged = self.by_key.setdefault(_normalized(path), FileRecord(record.document_id))
            merged.entries += record.entries

    def _garbled_key(self, path: str) -> str:
        """Return the key that earlier releases gave a zip member whose UTF-8 name has no flag."""
        file, separator, member = path.partition(SEPARATOR)
        if member.isascii():
            return ""
        return self.key_of(file + separator + member.encode("utf-8", "replace").decode("cp437"))

    def _adopt_orphan(self, key: str, report: Report) -> None:
        """Give a document at a new path the record of a file that is gone and had its ID."""
        if self._orphans is None:
            self._orphans = self._find_orphans()
        old_keys = self._orphans.get(report.document_id or "") or self._orphans.get(_name(key))
        if not old_keys:
            return
        # Some tools give all documents one ID. Then the most similar path and faults decide.
        common_parts = {
            old: shared_start(old.split("/")[::-1], key.split("/")[::-1]) for old in old_keys
        }
        most_parts = max(common_parts.values())
        entries = entries_of(report)

        def similarity(old_key: str) -> tuple[int, int]:
            known = self.by_key[old_key].entries
            return (known & entries).total(), -known.total()

        best = max((old for old in old_keys if common_parts[old] == most_parts), key=similarity)
        old_keys.remove(best)
        self.by_key[key] = self.by_key.pop(best)

    def _find_orphans(self) -> dict[str, list[str]]:
        """Return the keys of the files that are gone, by document ID, or for format 1 by name."""
        orphans: dict[str, list[str]] = {}
        for key in sorted(self.by_key):
            if self.is_gone(key):
                orphans.setdefault(self.by_key[key].document_id or _name(key), []).append(key)
        return orphans

    def _error(self, cause: str) -> UsageError:
        return UsageError(visible(f"cannot use the baseline {self._path}: {cause}"))


def _normalized(key: str) -> str:
    """Return one spelling for a name that macOS and Linux may write in different normal forms."""
    return unicodedata.normalize("NFC", key)


def _name(key: str) -> str:
    """Return the file's name after a slash, which no document ID starts with."""
    return "/" + key.rpartition("/")[2]
