"""Counts the faults of a corpus by cause and by document, for the first screen."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import sha256
from typing import NamedTuple

from foliavalidator.diagnostics import Severity
from foliavalidator.report.causes import Key, Tally
from foliavalidator.web.documents import CheckedFile
from foliavalidator.wording import visible

MAX_CAUSES_LISTED = 1_000
MAX_CAUSES_CHARTED = 40
MAX_CHART_COLUMNS = 150
DOCUMENTS_PER_PAGE = 15
_SEVERITIES = list(Severity)


class Selection(NamedTuple):
    """The faults that are being stepped through: all, those of a cause, or those of a document."""

    cause: str | None = None  # as `id_of_cause` gives it
    document: int | None = None  # its number in the corpus


class Step(NamedTuple):
    """The selected faults of one document."""

    document_number: int
    indexes: Sequence[int]  # in the list of all faults of that document


@dataclass
class CauseInCorpus(Tally):
    key: Key
    steps: list[Step] = field(default_factory=list)


def id_of_cause(key: Key) -> str:
    return sha256(ascii(tuple(key)).encode()).hexdigest()[:12]


class Overview:
    """A snapshot of the corpus. The review makes a new one after each change."""

    def __init__(self, documents: list[CheckedFile]) -> None:
        self.documents = documents
        by_key: dict[Key, CauseInCorpus] = {}
        for number, document in enumerate(documents):
            for key, share in document.causes.items():
                if key not in by_key:
                    by_key[key] = CauseInCorpus(key)
                cause = by_key[key]
                cause.merge(share)
                cause.steps.append(Step(number, share.indexes))
        ranked = sorted(by_key.values(), key=lambda cause: cause.key.rank(cause.places))
        self.causes = {id_of_cause(cause.key): cause for cause in ranked}

    def steps(self, selection: Selection) -> list[Step]:
        if selection.cause is None:
            steps = self._all_steps
        else:
            cause = self.causes.get(selection.cause)
            steps = cause.steps if cause else []
        return [step for step in steps if selection.document in (None, step.document_number)]

    @cached_property
    def _all_steps(self) -> list[Step]:
        return [
            Step(number, range(len(document.faults)))
            for number, document in enumerate(self.documents)
            if document.causes
        ]

    @cached_property
    def summary(self) -> dict[str, object]:
        worst = Counter(_worst_severity(document) for document in self.documents)
        listed = list(self.causes.items())[:MAX_CAUSES_LISTED]
        return {
            "documents": len(self.documents),
            "with_errors": worst[Severity.ERROR],
            "with_warnings": worst[Severity.WARNING],
            "baselined": sum(document.report.baselined for document in self.documents),
            "cause_count": len(self.causes),
            "places": sum(cause.places for cause in self.causes.values()),
            "fixable": sum(cause.fixable for cause in self.causes.values()),
            "causes": [_describe_cause(id_, cause) for id_, cause in listed],
            "chart": self._chart(),
        }

    def _chart(self) -> dict[str, object]:
        """For each annotation and cause, count the documents that have it, column by column.

        A column is one document, or in a large corpus a run of neighbouring documents.
        """
        count = len(self.documents)
        per_column = max(1, math.ceil(count / MAX_CHART_COLUMNS))
        starts = range(0, count, per_column)
        annotations: defaultdict[str, list[int]] = defaultdict(lambda: [0] * len(starts))
        severities: defaultdict[Severity, list[int]] = defaultdict(lambda: [0] * len(starts))
        for number, document in enumerate(self.documents):
            for annotation in document.annotations:
                annotations[annotation][number // per_column] += 1
            for severity in document.places:
                severities[severity][number // per_column] += 1
        causes: defaultdict[str, list[int]] = defaultdict(lambda: [0] * len(starts))
        for id_, cause in list(self.causes.items())[:MAX_CAUSES_CHARTED]:
            for step in cause.steps:
                causes[id_][step.document_number // per_column] += 1
        return {
            "columns": [
                {
                    "first": start,
                    "size": min(per_column, count - start),
                    "first_name": visible(self.documents[start].name),
                    "last_name": visible(self.documents[min(start + per_column, count) - 1].name),
                }
                for start in starts
            ],
            "annotations": [
                {"name": name, "counts": counts}
                for name, counts in sorted(annotations.items(), key=lambda a: (-sum(a[1]), a[0]))
            ],
            "severities": severities,
            "causes": [{"id": id_, "counts": counts} for id_, counts in causes.items()],
        }

    def document_list(self, search: str, numbers: range, skip: int) -> dict[str, object]:
        """Return one page of the documents whose name has `search` in it, the worst first."""
        search = search.casefold()
        matches = [
            number
            for number in self._worst_first
            if number in numbers and search in self.documents[number].name.casefold()
        ]
        page = matches[skip : skip + DOCUMENTS_PER_PAGE]
        return {"total": len(matches), "documents": [self._describe(number) for number in page]}

    @cached_property
    def _worst_first(self) -> list[int]:
        def badness(number: int) -> list[int]:
            return [-self.documents[number].places[severity] for severity in _SEVERITIES]

        return sorted(range(len(self.documents)), key=badness)

    def _describe(self, number: int) -> dict[str, object]:
        document = self.documents[number]
        return {
            "number": number,
            "name": visible(document.name),
            "counts": [document.places[severity] for severity in _SEVERITIES],
            "annotations": sorted(document.annotations),
        }


def _worst_severity(document: CheckedFile) -> Severity | None:
    return next((severity for severity in _SEVERITIES if document.places[severity]), None)


def _describe_cause(id_: str, cause: CauseInCorpus) -> dict[str, object]:
    rule, severity, text = cause.key
    return {
        "id": id_,
        "rule": rule,
        "severity": severity,
        "cause": visible(text),
        "places": cause.places,
        "files": len(cause.steps),
        "fixable": cause.fixable,
    }
