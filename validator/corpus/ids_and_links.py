"""Finds the IDs that several documents use, and the links that lead nowhere."""

import os
import pickle
import sqlite3
import unicodedata
from collections.abc import Callable, Iterator
from itertools import groupby

from foliavalidator import pipeline
from foliavalidator.corpus.facts import Facts, Link, packed_ids
from foliavalidator.corpus.files import CorpusFinding, Evidence, File, FileKind, Files
from foliavalidator.corpus.packing import FIELD, unpack
from foliavalidator.diagnostics import Fingerprint
from foliavalidator.findings import Finding, Place
from foliavalidator.inputs.archives import SEPARATOR
from foliavalidator.inputs.source import Source
from foliavalidator.options import Limits, Options
from foliavalidator.rules import corpus as rules

TABLES = """
    CREATE TABLE ids (file INTEGER, id TEXT, position INTEGER, must_be_unique INTEGER,
                      PRIMARY KEY (id, file)) WITHOUT ROWID;
    CREATE TABLE links (file INTEGER, entry BLOB);
"""
# Tools give processors and submetadata the same IDs in every document that they write.
ADD_ID = "INSERT OR IGNORE INTO ids VALUES ({}, ?, ?, ? NOT IN ('processor', 'submetadata'))"
# An ID belongs to the first document by path that has it, whatever the order of the arguments.
SHARED_IDS = """
    SELECT file, owner, id, position, owner_position FROM ids JOIN (
        SELECT id, file AS owner, position AS owner_position, min(key)
        FROM ids JOIN files ON file = number
        WHERE must_be_unique AND id IN (SELECT id FROM ids GROUP BY id HAVING count(*) > 1)
        GROUP BY id
    ) USING (id) WHERE must_be_unique AND file != owner
    ORDER BY file, owner, position
"""


class IdsAndLinks:
    def __init__(
        self, database: sqlite3.Connection, files: Files, may_read: Callable[[str], bool]
    ) -> None:
        self._database = database
        self._files = files
        self._may_read = may_read
        database.executescript(TABLES)

    def add(self, file: int, path: str, facts: Facts, limits: Limits) -> None:
        self._add_ids(file, facts.ids)
        if facts.links:
            entry = pickle.dumps((path, facts.links, limits))
            self._database.execute("INSERT INTO links VALUES (?, ?)", (file, entry))

    def findings(self) -> Iterator[CorpusFinding]:
        # Following links adds the IDs of files outside the run, which may be shared without harm.
        yield from self._shared_ids()
        for file, entry in self._database.execute("SELECT file, entry FROM links"):
            path, links, limits = pickle.loads(entry)
            for link in links:
                if finding := self._check_link(link, path, limits):
                    yield CorpusFinding(file, rules.UNRESOLVED_LINK, finding)

    def _add_ids(self, file: int, packets: list[bytes]) -> None:
        rows = (record.split(FIELD) for record in unpack(packets))
        self._database.executemany(ADD_ID.format(file), rows)

    def _shared_ids(self) -> Iterator[CorpusFinding]:
        """Yield one finding for each pair of documents."""
        rows = self._database.execute(SHARED_IDS)
        for (file, owner), shared in groupby(rows, key=lambda row: row[:2]):
            _, _, first_id, position, owner_position = next(shared)
            ids = [first_id, *(row[2] for row in shared)]  # noqa: B031
            yield CorpusFinding(
                file,
                rules.DUPLICATE_ID,
                rules.shared_ids(position, ids, self._files.source(owner).name),
                [Evidence(owner, Place(owner_position, attribute="xml:id"), "first used here")],
                tuple(Fingerprint(id_, id_, "", (id_,)) for id_ in ids),
            )

    def _check_link(self, link: Link, path: str, limits: Limits) -> Finding | None:
        target_path = os.path.normpath(os.path.join(os.path.dirname(path), link.target))
        target = self._find_in_run(target_path)
        if target is None:
            if not self._may_read(target_path):
                return None
            target = self._read_outside_run(target_path, limits)
        subject = f"{link.target} {link.id or ''}"
        place = Place(link.element, link.anchor, subject, link.attribute)
        if link.id is None:
            if target is None:
                return rules.missing_document(place, link.target)
            if target.kind is FileKind.OTHER and link.must_be_folia:
                return rules.other_format(place, link.target)
        elif target and target.kind is FileKind.FOLIA and not self._has_id(target, link.id):
            return rules.missing_element(place, link.target, link.id)
        return None

    def _find_in_run(self, path: str) -> File | None:
        """In an archive, a name may be in another normal form: macOS decomposes accents."""
        file = self._files.find(path)
        archive, separator, member = path.replace(os.sep, "/").partition(SEPARATOR)
        for form in ("NFC", "NFD"):
            if file is None and separator:
                file = self._files.find(archive + separator + unicodedata.normalize(form, member))
        return file

    def _read_outside_run(self, path: str, limits: Limits) -> File | None:
        if "\0" in path or not os.path.isfile(path):
            return None
        source = Source(path, path)
        with pipeline.check(source, Options(limits=limits)) as inspection:
            if inspection.document is None:
                return self._files.add(source, FileKind.OTHER)
            file = self._files.add(source, FileKind.FOLIA)
            self._add_ids(file.number, packed_ids(inspection.document))
            return file

    def _has_id(self, file: File, id_: str) -> bool:
        query = "SELECT 1 FROM ids WHERE id = ? AND file = ?"
        return self._database.execute(query, (id_, file.number)).fetchone() is not None
