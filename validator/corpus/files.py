"""The files of a run under --corpus, and the findings that the checks across them make."""

import gzip
import os
import pickle
import sqlite3
from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum
from typing import TYPE_CHECKING, NamedTuple

from foliavalidator import pipeline
from foliavalidator.diagnostics import ChoiceOffer, Fingerprint
from foliavalidator.findings import Finding, Place
from foliavalidator.inputs.source import Source, compression_of
from foliavalidator.options import Limits, Options

if TYPE_CHECKING:
    from foliavalidator.parsing.recovery.mended import Mended

TABLE = """CREATE TABLE files (number INTEGER PRIMARY KEY, key BLOB UNIQUE, kind TEXT,
    is_mended INTEGER, source BLOB)"""


class FileKind(StrEnum):
    FOLIA = "folia"
    OTHER = "other"  # XML of another vocabulary
    UNCHECKED = "unchecked"  # Its own report says why.


class File(NamedTuple):
    number: int
    kind: FileKind


class Evidence(NamedTuple):
    """A related place, which may be in another document."""

    file: int
    place: Place
    message: str


class CorpusFinding(NamedTuple):
    file: int
    rule: str
    finding: Finding
    evidence: Sequence[Evidence] = ()
    fingerprints: tuple[Fingerprint, ...] = ()  # for a baseline, if not those of the finding
    choice: ChoiceOffer | None = None


class Files:
    """The table `files`. Its `key` is the real path, so that a file named twice is one file."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        database.execute(TABLE)

    def add(self, source: Source, kind: FileKind, *, is_mended: bool = False) -> File:
        row = (_key(source.name), kind.value, is_mended, pickle.dumps(_compressed(source)))
        cursor = self._database.execute("INSERT INTO files VALUES (NULL, ?, ?, ?, ?)", row)
        assert cursor.lastrowid
        return File(cursor.lastrowid, kind)

    def find(self, path: str) -> File | None:
        query = "SELECT number, kind FROM files WHERE key = ?"
        row = self._database.execute(query, (_key(path),)).fetchone()
        return File(row[0], FileKind(row[1])) if row else None

    def source(self, number: int) -> Source:
        query = "SELECT source FROM files WHERE number = ?"
        source: Source = pickle.loads(self._database.execute(query, (number,)).fetchone()[0])
        return source

    def mended(self, number: int, limits: Limits) -> "Mended | None":
        """If the file's XML is broken, mend it again: its elements are located through that."""
        query = "SELECT is_mended FROM files WHERE number = ?"
        if not self._database.execute(query, (number,)).fetchone()[0]:
            return None
        with pipeline.check(self.source(number), Options(limits=limits)) as inspection:
            return inspection.mended


def _key(path: str) -> bytes:
    return os.fsencode(os.path.realpath(path.replace("\0", "")))


def _compressed(source: Source) -> Source:
    """Save space for a source that brings its content along, such as a member of an archive."""
    if source.data is None or compression_of(source.data):
        return source
    return replace(source, data=gzip.compress(source.data, 1))
