"""Keeps results between runs. A stale one is never used, and a broken cache only costs time."""

import hashlib
import os
import sqlite3
import sys
import time
from contextlib import suppress
from dataclasses import fields
from pathlib import Path

from lxml import etree

from foliavalidator.diagnostics import Status
from foliavalidator.engine.registry import BUILT_IN, RULES
from foliavalidator.options import MEGABYTE, Options, StrPath
from foliavalidator.run.cache_format import decode, encode
from foliavalidator.run.job import CacheKey, FileResult, Job, Task
from foliavalidator.storage import cache_folder
from foliavalidator.version import __version__

# A file that is younger than this could change again within one tick of a coarse clock.
MIN_AGE_NANOSECONDS = 2_000_000_000
ROWS_PER_TRANSACTION = 200
CREATE_TABLE = """CREATE TABLE IF NOT EXISTS outcomes (
    place TEXT PRIMARY KEY, settings TEXT, signature TEXT, content TEXT, outcome BLOB)"""


class Cache:
    def __init__(self, folder: StrPath | None) -> None:
        self.path = cache_folder(folder) / "outcomes.sqlite"
        self.problem: str | None = None  # why the cache could not be used
        self._database = self._open()
        self._unwritten: list[tuple[str | bytes, ...]] = []
        self._settings_hashes: dict[str, str] = {}

    def job_for(self, task: Task) -> Job:
        """Return a job with the cached result, or else with the key to store a new one under."""
        if self._database is None or task.is_compared:
            return Job(task)
        try:
            return self._look_up(task, self._database)
        except (OSError, sqlite3.Error, ValueError):
            return Job(task)

    def store(self, job: Job) -> None:
        task = job.task
        result = job.result
        key = job.cache_key
        if not (task and result and key):
            return
        if result.report.status in (Status.CHECKED, Status.SKIPPED):
            with suppress(OSError, UnicodeEncodeError):
                has_same_status = key.file_status and key.file_status == _file_status(task)
                # The file may have changed while it was being checked.
                if has_same_status or key.content_hash == task.source.checksum():
                    self._add_row(key, encode(result))

    def close(self) -> None:
        self._write_rows()
        if self._database:
            self._database.close()

    def _open(self, *, may_reset: bool = True) -> sqlite3.Connection | None:
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            database = sqlite3.connect(self.path, timeout=10)
            database.execute(CREATE_TABLE)
        except (OSError, sqlite3.Error) as error:
            if may_reset and type(error) is sqlite3.DatabaseError:  # the file is corrupt
                with suppress(OSError):
                    self.path.unlink()
                return self._open(may_reset=False)
            self.problem = str(error)
            return None
        return database

    def _look_up(self, task: Task, database: sqlite3.Connection) -> Job:
        location = ascii((task.source.name, task.source.path or os.getcwd()))
        settings = self._settings_hash(task)
        query = "SELECT signature, content, outcome FROM outcomes WHERE place=? AND settings=?"
        row = database.execute(query, (location, settings)).fetchone()
        old_status, old_hash, encoded = row or ("", "", b"")
        status = _file_status(task)
        # A file whose size and times are the same need not be read.
        content_hash = old_hash if status and status == old_status else task.source.checksum()
        key = CacheKey(location, settings, status, content_hash)
        result = decode(encoded) if content_hash == old_hash else None
        if result is None or not _sets_are_unchanged(result, task.options):
            return Job(task, cache_key=key)
        if status != old_status:
            self._add_row(key, encoded)
        return Job(task, result)

    def _add_row(self, key: CacheKey, encoded: bytes) -> None:
        self._unwritten.append((*key, encoded))
        if len(self._unwritten) >= ROWS_PER_TRANSACTION or len(encoded) > MEGABYTE:
            self._write_rows()

    def _write_rows(self) -> None:
        """Write in one short transaction, so that several runs can share the cache."""
        try:
            if self._database and self._unwritten:
                with self._database:
                    statement = "REPLACE INTO outcomes VALUES (?, ?, ?, ?, ?)"
                    self._database.executemany(statement, self._unwritten)
        except sqlite3.Error as error:
            self.problem = str(error)
        self._unwritten.clear()

    def _settings_hash(self, task: Task) -> str:
        """Return a hash of all that decides the result, other than the document and its sets."""
        options = task.options
        values = [getattr(options, field.name) for field in fields(options) if field.name != "run"]
        settings = ascii((values, task.action))
        if settings not in self._settings_hashes:
            digest = hashlib.sha256(ascii((settings, __version__, etree.LIBXML_VERSION)).encode())
            for file in (*_code_files(options), *_schema_files(options)):
                digest.update(hashlib.sha256(Path(file).read_bytes()).digest())
            for file in _data_files():
                content = file.read_bytes() if file.is_file() else b"absent"
                digest.update(os.fsencode(file) + hashlib.sha256(content).digest())
            self._settings_hashes[settings] = digest.hexdigest()
        return self._settings_hashes[settings]


def _code_files(options: Options) -> list[StrPath]:
    """Return the code of plugins, and our own: two installs from git can have one version."""
    own_files: set[Path] = set()
    for package in ("foliavalidator", "foliavalidator.rules", "foliavalidator.schemas"):
        own_files.update(Path(sys.modules[package].__file__ or "").parent.rglob("*.py"))
    plugin_files = []
    for module in sorted({rule.check.__module__ for rule in RULES.values() if rule.check}):
        file = getattr(sys.modules.get(module), "__file__", None)
        if file and not module.startswith(BUILT_IN):
            plugin_files.append(file)
    return [*sorted(own_files), *plugin_files, *options.plugins]


def _schema_files(options: Options) -> list[StrPath]:
    """Return the user's schemas and the files that they include."""
    if not options.schemas:
        return []
    from foliavalidator.engine.custom_schemas.loading import schema_files

    return [file for schema in options.schemas for file in schema_files(schema)]


def _data_files() -> list[Path]:
    """Return what rules name in `reads`, with all that is in those folders."""
    named = sorted({Path(path) for rule in RULES.values() for path in rule.reads})
    return [file for path in named for file in (path, *sorted(path.rglob("*")))]


def _file_status(task: Task) -> str:
    """Return a text that changes whenever the file does, or "" if there is none to trust.

    This relies on ctime, which no program can set back. On Windows that is the time of creation.
    """
    if task.source.path is None or sys.platform == "win32":
        return ""
    status = os.stat(task.source.path)
    if time.time_ns() - status.st_ctime_ns < MIN_AGE_NANOSECONDS:
        return ""
    return f"{status.st_ino} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


def _sets_are_unchanged(result: FileResult, options: Options) -> bool:
    if not result.used_sets:
        return True
    from foliavalidator.sets.library import library_of

    library = library_of(options)
    return all(
        library.find(used.name, used.folder).fingerprint == used.fingerprint
        for used in result.used_sets
    )
