"""The checks across documents. Reports wait in a temporary database until all have been read."""

import gzip
import os
import pickle
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from foliavalidator.api.policy import Policy
from foliavalidator.corpus.facts import Link
from foliavalidator.corpus.job import Outcome, Task
from foliavalidator.diagnostics import Diagnostic, Related, Report
from foliavalidator.engine.collector import Judged
from foliavalidator.engine.inspection import Inspection
from foliavalidator.engine.locator import locate, to_diagnostics
from foliavalidator.findings import Finding, Place
from foliavalidator.model.ids_on_disk import temporary_database
from foliavalidator.options import Options
from foliavalidator.reading.errors import InputError, NotFolia
from foliavalidator.reading.source import Source, compression_of
from foliavalidator.wording import quote, visible

# Tools give these the same IDs in every document that they write.
LOCAL_TO_DOCUMENT = ("processor", "submetadata")
TABLES = """
    CREATE TABLE files (number INTEGER PRIMARY KEY, key BLOB UNIQUE, state TEXT, source BLOB);
    CREATE TABLE ids (id TEXT, file INTEGER, element INTEGER, is_shared INTEGER,
                      PRIMARY KEY (id, file)) WITHOUT ROWID;
    CREATE TABLE waiting (entry BLOB);
    CREATE TEMP TABLE newest (id TEXT, element INTEGER);
"""
# A document's IDs that an earlier one has, grouped by the first document to have each.
CLASHES = """
    SELECT earlier, count(*), min(element), id FROM (
        SELECT id, element, (SELECT min(file) FROM ids WHERE ids.id = newest.id AND is_shared)
        AS earlier FROM newest
    ) WHERE earlier IS NOT NULL GROUP BY earlier
"""


class Clash(NamedTuple):
    file: int
    ids: int
    element: int
    id: str


class CrossCheck:
    def __init__(self) -> None:
        self._database = temporary_database()
        self._database.executescript(TABLES)

    def add(self, task: Task | None, outcome: Outcome) -> None:
        clashes: list[Clash] = []
        links, source = outcome.facts.links if outcome.facts else [], None
        if task and self._file(task.source.name) is None:  # a file named twice is no copy
            source, ids = _packed(task.source), outcome.facts.ids if outcome.facts else []
            self._database.execute("DELETE FROM newest")
            shared = (entry[:2] for entry in ids if entry[2] not in LOCAL_TO_DOCUMENT)
            self._database.executemany("INSERT INTO newest VALUES (?, ?)", shared)
            clashes = [Clash(*row) for row in self._database.execute(CLASHES)]
            rules = {diagnostic.rule for diagnostic in outcome.report.diagnostics}
            is_other = not outcome.facts and rules <= {NotFolia.rule}
            self._add_file(
                source, "folia" if outcome.facts else "other" if is_other else "broken", ids
            )
        is_needed = task and source and (clashes or links)
        entry = (
            outcome._replace(facts=None),
            is_needed and task and (task.options, clashes, links),
        )
        self._database.execute("INSERT INTO waiting VALUES (?)", (pickle.dumps(entry),))

    def outcomes(self) -> Iterator[Outcome]:
        for (entry,) in self._database.execute("SELECT entry FROM waiting ORDER BY rowid"):
            outcome, work = pickle.loads(entry)
            yield outcome._replace(report=self._judge(outcome.report, *work)) if work else outcome
        self._database.close()

    def _add_file(self, source: Source, state: str, ids: list[tuple[str, int, str]]) -> None:
        row = (_key(source.name), state, pickle.dumps(source))
        number = self._database.execute("INSERT INTO files VALUES (NULL, ?, ?, ?)", row).lastrowid
        rows = ((id_, number, index, name not in LOCAL_TO_DOCUMENT) for id_, index, name in ids)
        self._database.executemany("INSERT OR IGNORE INTO ids VALUES (?, ?, ?, ?)", rows)

    def _file(self, path: str) -> tuple[int, str] | None:
        query = "SELECT number, state FROM files WHERE key = ?"
        found: tuple[int, str] | None = self._database.execute(query, (_key(path),)).fetchone()
        return found

    def _source(self, number: int) -> Source:
        query = "SELECT source FROM files WHERE number = ?"
        source: Source = pickle.loads(self._database.execute(query, (number,)).fetchone()[0])
        return source

    def _element(self, id_: str, file: int) -> int | None:
        query = "SELECT element FROM ids WHERE id = ? AND file = ?"
        return next((row[0] for row in self._database.execute(query, (id_, file))), None)

    def _judge(
        self, report: Report, options: Options, clashes: list[Clash], links: list[Link]
    ) -> Report:
        policy, file = Policy(options), self._file(report.path)
        assert file
        source, added = self._source(file[0]), []
        broken = filter(None, (self._broken(link, report.path, options) for link in links))
        try:
            if policy.enables(rule := "unresolved-link"):
                judged = [Judged(rule, policy.severity(rule), finding) for finding in broken]
                added += to_diagnostics(judged, source, options.limits)
            if policy.enables("duplicate-corpus-id"):
                added += (self._duplicate(clash, source, policy, options) for clash in clashes)
        except InputError as error:  # the file has gone since it was checked
            return replace(report, status=error.status)
        merged = sorted((*report.diagnostics, *added), key=lambda each: (each.line, each.column))
        return replace(report, diagnostics=tuple(merged))

    def _duplicate(
        self, clash: Clash, source: Source, policy: Policy, options: Options
    ) -> Diagnostic:
        other, rule = self._source(clash.file), "duplicate-corpus-id"
        message = f"the ID {quote(clash.id)} is also used in {visible(other.name)}"
        if clash.ids > 1:
            message += f", like {clash.ids - 1:,} more"
        advice = (
            "remove the copy, or give each document an ID of its own and start its IDs with that"
        )
        finding = Finding(Place(clash.element, clash.id, "", "xml:id"), message, advice)
        (found,) = to_diagnostics(
            [Judged(rule, policy.severity(rule), finding)], source, options.limits
        )
        first = Place(self._element(clash.id, clash.file) or 0, attribute="xml:id")
        line, column, _, _, excerpt = locate([first], other, options.limits)[0]
        related = Related(line, column, "first used here", excerpt, other.name)
        return replace(found, related=(related,))

    def _broken(self, link: Link, path: str, options: Options) -> Finding | None:
        target = os.path.normpath(os.path.join(os.path.dirname(path), link.target))
        number, state = self._file(target) or self._read_outsider(target, options) or (0, "missing")
        named = quote(link.target)
        if link.id is None and state == "missing":
            message, advice = (
                f"there is no document {named}",
                "the path is relative to this document",
            )
        elif link.id is None and state == "other" and link.must_be_folia:
            message, advice = f"{named} is not a FoLiA document", "correct the path or the format"
        elif link.id and state == "folia" and self._element(link.id, number) is None:
            message = f"{named} has no element with the ID {quote(link.id)}"
            advice = "correct the ID or the path, or remove the reference"
        else:
            return None
        subject = f"{link.target} {link.id or ''}"
        return Finding(Place(link.element, link.anchor, subject, link.attribute), message, advice)

    def _read_outsider(self, path: str, options: Options) -> tuple[int, str] | None:
        """A document that is linked to, but is not part of the run."""
        if "\0" in path or not os.path.isfile(path):
            return None
        source = Source(path, path)
        with Inspection(source, Options(limits=options.limits)) as inspection:
            ids = (
                [(id_, t[0], t[1]) for id_, t in inspection.document.ids]
                if inspection.document
                else []
            )
            self._add_file(source, "folia" if inspection.document else "other", ids)
        return self._file(path)


def _key(path: str) -> bytes:
    return os.fsencode(os.path.realpath(path.replace("\0", "")))


def _packed(source: Source) -> Source:
    if source.data is None or compression_of(source.data):
        return source
    return replace(source, data=gzip.compress(source.data, 1))
