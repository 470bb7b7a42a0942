"""Runs the checks across documents, and adds their diagnostics to the reports.

All that has to wait until the last document has been read waits in a temporary database.
"""

import pickle
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from foliavalidator.api.policy import policy_for
from foliavalidator.corpus.facts import Facts
from foliavalidator.corpus.files import CorpusFinding, Evidence, FileKind, Files
from foliavalidator.corpus.ids_and_links import IdsAndLinks
from foliavalidator.diagnostics import Diagnostic, Related, Report
from foliavalidator.engine.collector import RuleFinding
from foliavalidator.engine.locator import diagnostics_of, locate
from foliavalidator.findings import Place
from foliavalidator.inputs.errors import InputError, NotFolia
from foliavalidator.inputs.source import Source
from foliavalidator.options import Limits, Options
from foliavalidator.temporary import temporary_database

if TYPE_CHECKING:
    from foliavalidator.corpus.consistency.index import ConsistencyIndex

TABLES = """
    CREATE TABLE findings (file INTEGER, finding BLOB);
    CREATE INDEX findings_by_file ON findings (file);
    CREATE TABLE evidence (file INTEGER, position INTEGER, attribute TEXT, location BLOB,
                           PRIMARY KEY (file, position, attribute));
"""
ONE_PLACE = "file = ? AND position = ? AND attribute = ?"


class CrossCheck:
    def __init__(self, may_read: Callable[[str], bool], folder: str = "") -> None:
        self._database = temporary_database()
        self._database.executescript(TABLES)
        self._files = Files(self._database)
        self._ids_and_links = IdsAndLinks(self._database, self._files, may_read, folder)
        self._consistency: ConsistencyIndex | None = None

    def add(
        self, source: Source, report: Report, facts: Facts | None, limits: Limits
    ) -> int | None:
        """Return the number of the file, or None if it is named a second time: that is no copy."""
        if self._files.find(source.name):
            return None
        if facts is None:
            is_other = all(each.rule == NotFolia.rule for each in report.diagnostics)
            return self._files.add(
                source, FileKind.OTHER if is_other else FileKind.UNCHECKED
            ).number
        file = self._files.add(source, FileKind.FOLIA, is_mended=facts.is_mended).number
        self._ids_and_links.add(file, source.name, facts, limits)
        if facts.observations:
            from foliavalidator.corpus.consistency.index import ConsistencyIndex

            self._consistency = self._consistency or ConsistencyIndex(self._database)
            self._consistency.add(file, facts.observations)
        return file

    def compare(self) -> None:
        """Make the findings, once all files have been added."""
        self._store(self._ids_and_links.findings())
        if self._consistency:
            self._store(self._consistency.findings())

    def source(self, file: int) -> Source:
        return self._files.source(file)

    def close(self) -> None:
        self._database.close()

    def _store(self, findings: Iterator[CorpusFinding]) -> None:
        execute = self._database.execute
        for finding in findings:
            execute("INSERT INTO findings VALUES (?, ?)", (finding.file, pickle.dumps(finding)))
            for evidence in finding.evidence:
                execute("INSERT OR IGNORE INTO evidence VALUES (?, ?, ?, NULL)", _key(evidence))

    def completed(self, report: Report, file: int, options: Options) -> Report:
        """Return the report with the file's findings added."""
        query = "SELECT finding FROM findings WHERE file = ? ORDER BY rowid"
        findings = [pickle.loads(row[0]) for row in self._database.execute(query, (file,))]
        if not findings:
            return report
        try:
            added = self._diagnostics(findings, file, options)
        except InputError as error:  # The file has gone since it was checked.
            return replace(report, status=error.status)
        merged = sorted((*report.diagnostics, *added), key=lambda each: (each.line, each.column))
        return replace(report, diagnostics=tuple(merged))

    def _diagnostics(
        self, findings: list[CorpusFinding], file: int, options: Options
    ) -> list[Diagnostic]:
        policy = policy_for(options)
        limits = options.limits
        findings = [each for each in findings if policy.enables(each.rule)]
        if not findings:
            return []
        mended = self._files.mended(file, limits)
        located = diagnostics_of(
            [RuleFinding(each.rule, policy.severity(each.rule), each.finding) for each in findings],
            self._files.source(file),
            limits,
            mended,
            grouped=False,
        )
        diagnostics = []
        for finding, diagnostic in zip(findings, located, strict=True):
            related = [self._related(evidence, file, limits) for evidence in finding.evidence]
            marks = finding.fingerprints or diagnostic.marks
            choices = (finding.choice,) if finding.choice and not mended else ()
            diagnostics.append(
                replace(
                    diagnostic, related=tuple(filter(None, related)), marks=marks, choices=choices
                )
            )
        return diagnostics

    def _related(self, evidence: Evidence, file: int, limits: Limits) -> Related | None:
        """Return None if the file that has the evidence can no longer be read."""
        query = f"SELECT location FROM evidence WHERE {ONE_PLACE}"
        with suppress(InputError):
            if self._database.execute(query, _key(evidence)).fetchone()[0] is None:
                self._locate_evidence(evidence.file, limits)
            (stored,) = self._database.execute(query, _key(evidence)).fetchone()
            line, column, excerpt, path = pickle.loads(stored)
            is_here = evidence.file == file
            return Related(line, column, evidence.message, excerpt, None if is_here else path)
        return None

    def _locate_evidence(self, file: int, limits: Limits) -> None:
        """Locate all the evidence in a file at once, because that takes a pass over the file."""
        query = "SELECT position, attribute FROM evidence WHERE file = ?"
        rows = self._database.execute(query, (file,)).fetchall()
        places = [Place(position, attribute=attribute) for position, attribute in rows]
        source = self._files.source(file)
        locations = locate(places, source, limits, self._files.mended(file, limits))
        for row, at in zip(rows, locations, strict=True):
            stored = pickle.dumps((at.line, at.column, at.excerpt, source.name))
            statement = f"UPDATE evidence SET location = ? WHERE {ONE_PLACE}"
            self._database.execute(statement, (stored, file, *row))


def _key(evidence: Evidence) -> tuple[int, int, str]:
    return evidence.file, evidence.place.element, evidence.place.attribute or ""
