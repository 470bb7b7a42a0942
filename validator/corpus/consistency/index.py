"""Keeps the observations of all documents on disk, and hands them to the rules in small parts."""

import pickle
import sqlite3
from collections.abc import Iterable, Iterator
from itertools import groupby, repeat
from operator import itemgetter

from foliavalidator.choices import USUAL
from foliavalidator.corpus.choices import LikeExample, Respell, offer
from foliavalidator.corpus.files import CorpusFinding, Evidence
from foliavalidator.corpus.observations import Observations
from foliavalidator.corpus.packing import FIELD, unpack
from foliavalidator.document.class_counts import MAX_CLASSES
from foliavalidator.findings import Place
from foliavalidator.rules.consistency import annotations, classes, documents
from foliavalidator.rules.consistency.annotations import Doubt, Occurrence, Word
from foliavalidator.rules.consistency.classes import ClassUse
from foliavalidator.wording import quote

# A word that is more frequent than this is judged in parts, so that memory does not grow with it.
MAX_OCCURRENCES = 100_000
TABLES = """
    CREATE TABLE profiles (file INTEGER, entry BLOB);
    CREATE TABLE classes (file INTEGER, annotation TEXT, "set" TEXT, subset TEXT, class TEXT,
                          uses INTEGER, position INTEGER, anchor TEXT, attribute TEXT);
    CREATE TABLE occurrences (file INTEGER, word TEXT, fields TEXT);
    CREATE TABLE variants (annotation TEXT, "set" TEXT, subset TEXT, class TEXT, common TEXT,
                           class_count INTEGER, common_count INTEGER, example BLOB,
                           PRIMARY KEY (annotation, "set", subset, class));
"""
# Evidence comes from the first documents by path, whatever the order of the arguments. Beside
# min(), SQLite takes the other columns from the row that has the minimum.
CLASS_COUNTS = """
    SELECT annotation, "set", subset, class, sum(uses), file, position, attribute, min(key)
    FROM classes JOIN files ON file = number
    GROUP BY annotation, "set", subset, class ORDER BY annotation, "set", subset, class
"""
VARIANT_USES = """
    SELECT common, class_count, common_count, example, classes.*
    FROM classes JOIN variants USING (annotation, "set", subset, class)
"""
BY_WORD = """
    SELECT word, file, fields FROM occurrences JOIN files ON file = number
    ORDER BY word, key, occurrences.rowid
"""


class ConsistencyIndex:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self._norm = documents.Norm()
        database.executescript(TABLES)

    def add(self, file: int, observations: Observations) -> None:
        document_id, words, coverages, class_uses, occurrences = observations
        if coverages is not None:
            coverages = [documents.Coverage(*row) for row in coverages]
            self._norm.add(words, coverages)
            entry = pickle.dumps((words, coverages, Place(0, document_id)))
            self._database.execute("INSERT INTO profiles VALUES (?, ?)", (file, entry))
        insert = self._database.executemany
        insert(f"INSERT INTO classes VALUES ({file}, ?, ?, ?, ?, ?, ?, ?, ?)", class_uses)
        records = (record.split(FIELD, 1) for record in unpack(occurrences))
        insert(f"INSERT INTO occurrences VALUES ({file}, ?, ?)", records)

    def findings(self) -> Iterator[CorpusFinding]:
        yield from self._odd_documents()
        self._find_variants()
        misspelt = set()
        for common, class_count, common_count, example, file, *values in self._database.execute(
            VARIANT_USES
        ):
            use = ClassUse(*values)
            finding = classes.variant_finding(use, common, class_count, common_count)
            usual = offer(USUAL, Respell(use.position, use.attribute, common))
            yield CorpusFinding(file, classes.RULE, finding, [pickle.loads(example)], choice=usual)
            if not use.subset:
                misspelt.add(use.class_)
        for doubt in self._doubts():
            # A class that is reported for its spelling is not reported again at each word.
            if doubt.comparison.kind == annotations.LEMMA or doubt.own_class not in misspelt:
                yield _finding_of(doubt)

    def _odd_documents(self) -> Iterator[CorpusFinding]:
        for file, entry in self._database.execute("SELECT file, entry FROM profiles"):
            for finding in self._norm.judge(*pickle.loads(entry)):
                yield CorpusFinding(file, documents.RULE, finding)

    def _find_variants(self) -> None:
        """Fill the table `variants`, one set or subset at a time."""
        for key, rows in groupby(self._database.execute(CLASS_COUNTS), itemgetter(0, 1, 2)):
            counts: dict[str, int] = {}
            examples = {}
            for *_, class_, count, file, position, attribute, _ in rows:
                if len(counts) <= MAX_CLASSES:
                    counts[class_] = count
                    place = Place(position, attribute=attribute)
                    examples[class_] = Evidence(file, place, f"{quote(class_)} is used here")
            if len(counts) > MAX_CLASSES:  # This is an open vocabulary.
                continue
            for rare, common in classes.variants(counts).items():
                row = (rare, common, counts[rare], counts[common], pickle.dumps(examples[common]))
                statement = "INSERT INTO variants VALUES (?, ?, ?, ?, ?, ?, ?, ?)"
                self._database.execute(statement, (*key, *row))

    def _doubts(self) -> Iterator[Doubt]:
        for _, rows in groupby(self._database.execute(BY_WORD), itemgetter(0)):
            for occurrences in _in_parts(rows):
                if len(occurrences) >= annotations.MIN_OCCURRENCES:
                    yield from Word(occurrences).doubts()


def _in_parts(rows: Iterable[tuple[str, int, str]]) -> Iterator[list[Occurrence]]:
    """Yield the occurrences of one word. If it takes several parts, none of them is small."""
    half = MAX_OCCURRENCES // 2
    occurrences: list[Occurrence] = []
    for _, file, joined in rows:
        # Each tuple takes the next fields from one and the same iterator.
        fields = [iter(joined.split(FIELD))] * (len(Occurrence._fields) - 1)
        occurrences += map(Occurrence._make, zip(repeat(file), *fields))
        while len(occurrences) > MAX_OCCURRENCES:
            yield occurrences[:half]
            del occurrences[:half]
    yield occurrences


def _finding_of(doubt: Doubt) -> CorpusFinding:
    evidence = [
        Evidence(word.file, doubt.place_of(word), f"here it {doubt.statement(doubt.usual_class)}")
        for word in doubt.examples
    ]
    rule = annotations.RULES[doubt.comparison.kind]
    finding = doubt.finding()
    usual = offer(USUAL, LikeExample(finding.place.element, evidence[0].place.element))
    return CorpusFinding(doubt.word.file, rule, finding, evidence, choice=usual)
