"""Finds the IDs that several documents use, and the links that lead nowhere."""

import os
import pickle
import sqlite3
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import count, groupby

from foliavalidator import pipeline
from foliavalidator.choices import RENAME
from foliavalidator.corpus.choices import NewIds, offer
from foliavalidator.corpus.facts import Facts, Link, packed_ids
from foliavalidator.corpus.files import CorpusFinding, Evidence, File, FileKind, Files
from foliavalidator.corpus.packing import FIELD, unpack
from foliavalidator.diagnostics import Fingerprint
from foliavalidator.findings import Finding, Place
from foliavalidator.inputs.archives import SEPARATOR
from foliavalidator.inputs.discovery import DOCUMENT_NAME
from foliavalidator.inputs.source import Source
from foliavalidator.options import Limits, Options
from foliavalidator.rules import corpus as rules
from foliavalidator.schemas.ncname import made_valid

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
USERS_OF_STEM = """
    SELECT file FROM ids WHERE id = :stem OR (id > :stem || '.' AND id < :stem || '/')
"""


def target_of(path: str, link: str) -> str:
    """Return the path that a link in the document at `path` leads to."""
    return os.path.normpath(os.path.join(os.path.dirname(path), link))


def _stems_for(path: str) -> Iterator[str]:
    """Yield the file's name, then that with the name of its folder, and then with a number."""
    folder, name = os.path.split(os.path.abspath(path))
    name = DOCUMENT_NAME.sub("", name).removesuffix(".folia") or name
    yield made_valid(name)
    longer = made_valid(f"{os.path.basename(folder)}-{name}")
    yield longer
    yield from (f"{longer}-{number}" for number in count(2))


class IdsAndLinks:
    def __init__(
        self,
        database: sqlite3.Connection,
        files: Files,
        may_read: Callable[[str], bool],
        folder: str,
    ) -> None:
        self._database = database
        self._files = files
        self._may_read = may_read
        self._folder = folder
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
        renamings: dict[int, NewIds] = {}
        for (file, owner), shared in groupby(rows, key=lambda row: row[:2]):
            _, _, first_id, position, owner_position = next(shared)
            ids = [first_id, *(row[2] for row in shared)]  # noqa: B031
            renamings = renamings or self._renamings()
            yield CorpusFinding(
                file,
                rules.DUPLICATE_ID,
                rules.shared_ids(position, ids, self._files.source(owner).name),
                [Evidence(owner, Place(owner_position, attribute="xml:id"), "first used here")],
                tuple(Fingerprint(id_, id_, "", (id_,)) for id_ in ids),
                offer(RENAME, renamings[file]),
            )

    def _renamings(self) -> dict[int, NewIds]:
        """Give each document that repeats the IDs of an earlier one a start for its own.

        Only the documents that keep their IDs, and the earlier ones that do not, rule out a start.
        So if the renaming is interrupted, the documents that are left get the same one again.
        """
        query = f"SELECT number FROM files WHERE number IN (SELECT file FROM ({SHARED_IDS}))"
        numbers = [number for (number,) in self._database.execute(f"{query} ORDER BY key")]
        renamed = set(numbers)
        linked_from = self._documents_that_link()
        taken: set[str] = set()

        def is_free(stem: str) -> bool:
            users = self._database.execute(USERS_OF_STEM, {"stem": stem})
            return stem not in taken and all(file in renamed for (file,) in users)

        renamings = {}
        for number in numbers:
            stem = next(filter(is_free, _stems_for(self._files.source(number).name)))
            taken.add(stem)
            renamings[number] = NewIds(stem, tuple(linked_from[number]))
        return renamings

    def _documents_that_link(self) -> defaultdict[int, list[str]]:
        """Return for each file the paths of the documents that link to one of its elements."""
        paths: defaultdict[int, list[str]] = defaultdict(list)
        for (entry,) in self._database.execute("SELECT entry FROM links"):
            path, links, _ = pickle.loads(entry)
            for target in {link.target for link in links if link.id}:
                if file := self._find_in_run(target_of(path, target)):
                    paths[file.number].append(path)
        return paths

    def _check_link(self, link: Link, path: str, limits: Limits) -> Finding | None:
        target_path = target_of(path, link.target)
        target = self._find_in_run(target_path)
        if target is None:
            if not self._may_read(os.path.join(self._folder, target_path)):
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
        on_disk = os.path.join(self._folder, path)
        if "\0" in path or not os.path.isfile(on_disk):
            return None
        source = Source(path, on_disk)
        with pipeline.check(source, Options(limits=limits)) as inspection:
            if inspection.document is None:
                return self._files.add(source, FileKind.OTHER)
            file = self._files.add(source, FileKind.FOLIA)
            self._add_ids(file.number, packed_ids(inspection.document))
            return file

    def _has_id(self, file: File, id_: str) -> bool:
        query = "SELECT 1 FROM ids WHERE id = ? AND file = ?"
        return self._database.execute(query, (id_, file.number)).fetchone() is not None
