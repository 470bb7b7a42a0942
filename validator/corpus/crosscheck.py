"""The checks across documents. Reports wait in a temporary database until all have been read."""

import gzip
import os
import pickle
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from foliavalidator.api.policy import Policy
from foliavalidator.corpus.facts import Link
from foliavalidator.corpus.job import Outcome, Task
from foliavalidator.diagnostics import Diagnostic, Mark, Related, Report
from foliavalidator.engine.collector import Judged
from foliavalidator.engine.inspection import Inspection
from foliavalidator.engine.locator import locate, to_diagnostics
from foliavalidator.findings import Finding, Place
from foliavalidator.model.ids_on_disk import temporary_database
from foliavalidator.options import Options
from foliavalidator.reading.errors import InputError, MissingNamespace, NotFolia
from foliavalidator.reading.source import Source, compression_of
from foliavalidator.wording import quote, visible

if TYPE_CHECKING:
    from foliavalidator.recovery.mended import Mended

# Tools give these the same IDs in every document that they write.
LOCAL_TO_DOCUMENT = ("processor", "submetadata")
TABLES = """
    CREATE TABLE files (number INTEGER PRIMARY KEY, key BLOB UNIQUE, state TEXT, source BLOB);
    CREATE TABLE ids (id TEXT, file INTEGER, element INTEGER, is_shared INTEGER,
                      PRIMARY KEY (id, file)) WITHOUT ROWID;
    CREATE TABLE waiting (entry BLOB);
"""
# The IDs that several documents have, each with the first of those by path. So the order of the
# arguments makes no difference.
CLASHES = """
    CREATE TABLE clashes AS
    SELECT file, first, element, id FROM ids JOIN (
        SELECT id, file AS first, min(key) FROM ids JOIN files ON file = number
        WHERE is_shared AND id IN (SELECT id FROM ids GROUP BY id HAVING count(*) > 1)
        GROUP BY id
    ) USING (id) WHERE is_shared AND file != first;
    CREATE INDEX by_file ON clashes (file);
"""


class Clash(NamedTuple):
    file: int  # the other one
    element: int  # of the first of the IDs
    ids: list[str]


class CrossCheck:
    def __init__(self) -> None:
        self._database = temporary_database()
        self._database.executescript(TABLES)
        self._broken_files: set[int] = set()

    def add(self, task: Task | None, outcome: Outcome) -> None:
        work = None
        if task and self._file(task.source.name) is None:  # a file named twice is no copy
            rules = {diagnostic.rule for diagnostic in outcome.report.diagnostics}
            is_other = not outcome.facts and rules <= {NotFolia.rule}
            state = "folia" if outcome.facts else "other" if is_other else "broken"
            self._add_file(_packed(task.source), state, outcome.facts.ids if outcome.facts else [])
            if rules & {InputError.rule, MissingNamespace.rule} and (
                file := self._file(task.source.name)
            ):
                self._broken_files.add(file[0])
            work = outcome.facts and (task.options, outcome.facts.links)
        entry = (outcome._replace(facts=None, source=None), work)
        self._database.execute("INSERT INTO waiting VALUES (?)", (pickle.dumps(entry),))

    def outcomes(self) -> Iterator[Outcome]:
        self._database.executescript(CLASHES)
        for (entry,) in self._database.execute("SELECT entry FROM waiting ORDER BY rowid"):
            outcome, work = pickle.loads(entry)
            if work and (file := self._file(outcome.report.path)):
                options, links = work
                outcome = outcome._replace(source=self._source(file[0]))
                if (clashes := self._clashes(file[0])) or links:
                    outcome = outcome._replace(
                        report=self._judge(outcome.report, options, clashes, links)
                    )
            yield outcome
        self._database.close()

    def _clashes(self, file: int) -> list[Clash]:
        found: dict[int, Clash] = {}
        query = "SELECT first, element, id FROM clashes WHERE file = ? ORDER BY element"
        for first, element, id_ in self._database.execute(query, (file,)):
            found.setdefault(first, Clash(first, element, [])).ids.append(id_)
        return list(found.values())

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

    def _mended(self, number: int, options: Options) -> "Mended | None":
        """Places in broken XML are found through its mends."""
        if number not in self._broken_files:
            return None
        with Inspection(self._source(number), Options(limits=options.limits)) as inspection:
            return inspection.mended

    def _element(self, id_: str, file: int) -> int | None:
        query = "SELECT element FROM ids WHERE id = ? AND file = ?"
        return next((row[0] for row in self._database.execute(query, (id_, file))), None)

    def _judge(
        self, report: Report, options: Options, clashes: list[Clash], links: list[Link]
    ) -> Report:
        policy, file = Policy(options), self._file(report.path)
        assert file
        source, added = self._source(file[0]), []
        mended = self._mended(file[0], options)
        broken = filter(None, (self._broken(link, report.path, options) for link in links))
        try:
            if policy.enables(rule := "unresolved-link"):
                judged = [Judged(rule, policy.severity(rule), finding) for finding in broken]
                added += to_diagnostics(judged, source, options.limits, mended)
            if policy.enables("duplicate-corpus-id"):
                added += (
                    self._duplicate(clash, source, mended, policy, options) for clash in clashes
                )
        except InputError as error:  # the file has gone since it was checked
            return replace(report, status=error.status)
        merged = sorted((*report.diagnostics, *added), key=lambda each: (each.line, each.column))
        return replace(report, diagnostics=tuple(merged))

    def _duplicate(
        self,
        clash: Clash,
        source: Source,
        mended: "Mended | None",
        policy: Policy,
        options: Options,
    ) -> Diagnostic:
        other, rule = self._source(clash.file), "duplicate-corpus-id"
        message = f"the ID {quote(clash.ids[0])} is also used in {visible(other.name)}"
        if len(clash.ids) > 1:
            message += f", like {len(clash.ids) - 1:,} more"
        advice = (
            "remove the copy, or give each document an ID of its own and start its IDs with that"
        )
        finding = Finding(Place(clash.element, clash.ids[0], "", "xml:id"), message, advice)
        (found,) = to_diagnostics(
            [Judged(rule, policy.severity(rule), finding)], source, options.limits, mended
        )
        first = Place(self._element(clash.ids[0], clash.file) or 0, attribute="xml:id")
        line, column, _, _, excerpt = locate(
            [first], other, options.limits, self._mended(clash.file, options)
        )[0]
        related = Related(line, column, "first used here", excerpt, other.name)
        marks = tuple(Mark(id_, id_, "", (id_,)) for id_ in clash.ids)
        return replace(found, related=(related,), marks=marks, cause="documents share IDs")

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
