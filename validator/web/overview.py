"""Counts the faults of a corpus by cause and by document, for the first screen."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache, cached_property
from hashlib import sha256
from itertools import compress, islice
from typing import NamedTuple

from foliavalidator.diagnostics import Severity, Status
from foliavalidator.report.causes import Cause, Key
from foliavalidator.report.overview import cause_data, verdict_data
from foliavalidator.report.summary import Summary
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


def id_of_cause(key: Key) -> str:
    return sha256(ascii(tuple(key)).encode()).hexdigest()[:12]


class Overview:
    """A snapshot of the corpus. The review makes a new one after each change."""

    def __init__(self, documents: list[CheckedFile], is_strict: bool, unrelated: int) -> None:
        self.documents = documents
        self._is_strict = is_strict
        self._unrelated = unrelated
        self._steps: defaultdict[Key, list[Step]] = defaultdict(list)
        for number, document in enumerate(documents):
            for key, share in document.causes.items():
                self._steps[key].append(Step(number, share.indexes))
        self._keys = {id_of_cause(key): key for key in self._steps}
        self.count_settled = cache(self._count_settled)

    def steps(self, selection: Selection) -> list[Step]:
        if selection.cause is None:
            steps = self._all_steps
        else:
            key = self._keys.get(selection.cause)
            steps = self._steps[key] if key else []
        return [step for step in steps if selection.document in (None, step.document_number)]

    def _count_settled(self, cause: Key, way: str) -> int:
        """Return how many faults of a cause can be settled in this way."""
        documents = (self.documents[step.document_number] for step in self._steps[cause])
        return sum(len(document.causes[cause].by_way.get(way, ())) for document in documents)

    @cached_property
    def numbers(self) -> dict[str, int]:
        return {document.name: number for number, document in enumerate(self.documents)}

    @cached_property
    def _all_steps(self) -> list[Step]:
        return [
            Step(number, range(len(document.faults)))
            for number, document in enumerate(self.documents)
            if document.causes
        ]

    @cached_property
    def _summary(self) -> Summary:
        """The terminal's own, so that the two cannot differ."""
        summary = Summary(strict=self._is_strict)
        for document in self.documents:
            summary.add(document.report)
        summary.statuses[Status.SKIPPED] = self._unrelated
        return summary

    @cached_property
    def counted_causes(self) -> dict[Key, Cause]:
        ranked = self._summary.causes.ranked()
        return {Key(cause.rule, cause.severity, cause.text): cause for cause in ranked}

    @cached_property
    def data(self) -> dict[str, object]:
        causes = self.counted_causes
        return {
            **verdict_data(self._summary),
            "outdated": self._summary.outdated,
            "baselined": sum(document.baselined for document in self.documents),
            "cause_count": len(causes),
            "causes": [
                # Findings past the limit are only counted, so there is nothing to step through.
                cause_data(cause) | {"id": id_of_cause(key) if key in self._steps else None}
                for key, cause in islice(causes.items(), MAX_CAUSES_LISTED)
            ],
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
            for severity in compress(_SEVERITIES, document.counts):
                severities[severity][number // per_column] += 1
        causes: defaultdict[str, list[int]] = defaultdict(lambda: [0] * len(starts))
        for key in islice(self.counted_causes, MAX_CAUSES_CHARTED):
            id_ = id_of_cause(key)
            for step in self._steps.get(key, ()):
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

    def document_list(
        self, search: str, lacks: str | None, numbers: range, skip: int
    ) -> dict[str, object]:
        """Return one page of the documents whose name has `search` in it, the worst first.

        With `lacks`, only those are listed that have no annotation of this type.
        """
        search = search.casefold()
        matches = [
            number
            for number in self._worst_first
            if number in numbers and search in self.documents[number].name.casefold()
            if lacks not in self.documents[number].annotations
        ]
        page = matches[skip : skip + DOCUMENTS_PER_PAGE]
        return {"total": len(matches), "documents": [self.describe(number) for number in page]}

    @cached_property
    def _worst_first(self) -> list[int]:
        def badness(number: int) -> list[int]:
            return [-count for count in self.documents[number].counts]

        return sorted(range(len(self.documents)), key=badness)

    def describe(self, number: int) -> dict[str, object]:
        document = self.documents[number]
        return {
            "number": number,
            "name": visible(document.name),
            "counts": document.counts,
            "annotations": sorted(document.annotations),
        }
