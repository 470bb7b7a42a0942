"""Remembers outcomes between runs. A stale one is never used, and a broken cache is only slow."""

import hashlib
import os
import sqlite3
import sys
import time
from contextlib import suppress
from dataclasses import fields
from io import BufferedReader
from pathlib import Path
from typing import cast

from lxml import etree

from foliavalidator.corpus.cache_format import decoded, encoded
from foliavalidator.corpus.job import Outcome, Stamp, Task
from foliavalidator.diagnostics import Status
from foliavalidator.engine.registry import BUILT_IN, RULES
from foliavalidator.options import Options, StrPath
from foliavalidator.storage import cache_folder
from foliavalidator.version import __version__

# A file could change again within one tick of a coarse clock, and keep its times.
SETTLED_NANOSECONDS = 2_000_000_000
WRITE_EVERY = 200
TABLE = """CREATE TABLE IF NOT EXISTS outcomes (
    place TEXT PRIMARY KEY, settings TEXT, signature TEXT, content TEXT, outcome BLOB)"""


class Cache:
    def __init__(self, folder: StrPath | None) -> None:
        self.path = cache_folder(folder) / "outcomes.sqlite"
        self.problem: str | None = None
        self._database = self._open()
        self._rows: list[tuple[str | bytes, ...]] = []
        self._settings: dict[str, str] = {}

    def _open(self, *, may_reset: bool = True) -> sqlite3.Connection | None:
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            database = sqlite3.connect(self.path, timeout=10)
            database.execute(TABLE)
        except (OSError, sqlite3.Error) as error:
            if may_reset and type(error) is sqlite3.DatabaseError:  # the file is corrupt
                with suppress(OSError):
                    self.path.unlink()
                return self._open(may_reset=False)
            self.problem = str(error)
            return None
        return database

    def look_up(self, task: Task) -> tuple[Outcome | None, Stamp | None]:
        """The outcome if it still holds, and otherwise the stamp to store a new one under."""
        if self._database is None:
            return None, None
        source, stamp = task.source, None
        with suppress(OSError, sqlite3.Error, ValueError, TypeError):
            place = ascii((source.name, source.path or os.getcwd()))
            stamp = Stamp(place, self._settings_of(task), _signature(task), "")
            query = "SELECT signature, content, outcome FROM outcomes WHERE place=? AND settings=?"
            row = self._database.execute(query, stamp[:2]).fetchone()
            is_untouched = row and stamp.signature and stamp.signature == row[0]
            stamp = stamp._replace(content=row[1] if is_untouched else _content_hash(task))
            if (
                row
                and stamp.content == row[1]
                and _sets_are_as_they_were(found := decoded(row[2]), task)
            ):
                if stamp.signature != row[0]:
                    self._queue((*stamp, row[2]))
                return found, None
        return None, stamp if stamp and stamp.content else None

    def store(self, task: Task, stamp: Stamp, outcome: Outcome) -> None:
        if outcome.report.status not in (Status.CHECKED, Status.SKIPPED):
            return
        with suppress(OSError):
            is_untouched = stamp.signature and stamp.signature == _signature(task)
            if is_untouched or stamp.content == _content_hash(task):  # not changed meanwhile
                self._queue((*stamp, encoded(outcome)))

    def _queue(self, row: tuple[str | bytes, ...]) -> None:
        self._rows.append(row)
        if len(self._rows) >= WRITE_EVERY or len(row[-1]) > 1 << 20:
            self._write()

    def _write(self) -> None:
        """In short transactions, so that runs side by side can share the cache."""
        rows, self._rows = self._rows, []
        try:
            if self._database and rows:
                with self._database as database:
                    database.executemany("REPLACE INTO outcomes VALUES (?, ?, ?, ?, ?)", rows)
        except sqlite3.Error as error:
            self.problem = str(error)

    def close(self) -> None:
        self._write()
        if self._database:
            self._database.close()

    def _settings_of(self, task: Task) -> str:
        options = task.options
        said = [getattr(options, field.name) for field in fields(options) if field.name != "run"]
        key = ascii((said, task.action))
        if key not in self._settings:
            digest = hashlib.sha256(ascii((key, __version__, etree.LIBXML_VERSION)).encode())
            for file in _code_and_schemas(options):
                digest.update(hashlib.sha256(Path(file).read_bytes()).digest())
            for file in _data_files():
                content = file.read_bytes() if file.is_file() else b"absent"
                digest.update(os.fsencode(file) + hashlib.sha256(content).digest())
            self._settings[key] = digest.hexdigest()
        return self._settings[key]


def _code_and_schemas(options: Options) -> list[StrPath]:
    """Our own code counts too, since two installs from git can have one version number."""
    packages = ("foliavalidator", "foliavalidator.rules", "foliavalidator.schemas")
    folders = (Path(sys.modules[name].__file__ or "").parent for name in packages)
    files: list[StrPath] = [*sorted({file for top in folders for file in top.rglob("*.py")})]
    modules = {rule.check.__module__ for rule in RULES.values() if rule.check}
    plugins = (sys.modules.get(name) for name in sorted(modules) if not name.startswith(BUILT_IN))
    files += filter(None, (getattr(module, "__file__", None) for module in plugins))
    files += options.plugins
    if options.schemas:
        from foliavalidator.user_schemas.loading import schema_files

        files += (file for schema in options.schemas for file in schema_files(schema))
    return files


def _data_files() -> list[Path]:
    named = sorted({Path(path) for rule in RULES.values() for path in rule.reads})
    return [file for path in named for file in (path, *sorted(path.rglob("*")))]


def _signature(task: Task) -> str:
    """No program can set ctime back, but on Windows it is the time of creation."""
    if task.source.path is None or sys.platform == "win32":
        return ""
    status = os.stat(task.source.path)
    if time.time_ns() - status.st_ctime_ns < SETTLED_NANOSECONDS:
        return ""
    return f"{status.st_ino} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


def _content_hash(task: Task) -> str:
    with task.source.open_raw() as file:
        return hashlib.file_digest(cast(BufferedReader, file), "sha256").hexdigest()


def _sets_are_as_they_were(outcome: Outcome, task: Task) -> bool:
    if not outcome.dependencies:
        return True
    from foliavalidator.sets.library import library_of

    library = library_of(task.options)
    return all(library.find(name, at).fingerprint == was for name, at, was in outcome.dependencies)
