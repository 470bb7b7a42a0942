"""What is known about a file once it has been checked, and the report that is made from that."""

import gc
import os
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Self

from foliavalidator.diagnostics import Diagnostic, Report, Severity, Status
from foliavalidator.document.document import Document
from foliavalidator.engine.collector import RuleFinding
from foliavalidator.inputs.errors import InputError
from foliavalidator.inputs.source import Source
from foliavalidator.options import MEGABYTE, Options

if TYPE_CHECKING:
    from foliavalidator.parsing.recovery.mended import Mended
    from foliavalidator.parsing.recovery.mending import Recovery
    from foliavalidator.sets.reading.definition_file import DefinitionFile

LARGEST_CACHED_FILE = MEGABYTE


class Inspection:
    """`pipeline.check` fills this in. Close it, or use `with`, to free the document's indexes."""

    def __init__(self, source: Source, options: Options) -> None:
        self.source = _cached_if_small(source)
        self.options = options
        self.status = Status.CHECKED
        self.error: InputError | None = None  # why the file could not be checked at all
        self.recovery: Recovery | None = None  # if its XML is broken
        self.document: Document | None = None
        self.definition: DefinitionFile | None = None  # if the file is a set definition instead
        self.findings: list[RuleFinding] = []
        self.omitted: Counter[tuple[str, Severity]] = Counter()  # findings past the limit

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self.document:
            self.document.close()

    @property
    def mended(self) -> "Mended | None":
        return self.recovery.mended if self.recovery else None

    @property
    def well_formed_source(self) -> Source:
        """The source, or if its XML is broken, the mended text that is checked in its place."""
        return self.recovery.mended.source if self.recovery else self.source

    @property
    def is_valid(self) -> bool:
        has_errors = any(each.severity is Severity.ERROR for each in self.findings)
        return self.error is None and not has_errors

    def report(self) -> Report:
        if self.error:
            return self.report_of_error(self.error)
        try:
            with no_garbage_collection():
                return self.report_of(self.locate_findings())
        except InputError as error:  # The file has changed or gone since it was read.
            return failure_report(self.source.name, error, None, self.options)

    def locate_findings(self) -> list[Diagnostic]:
        if not self.findings:
            return []
        from foliavalidator.engine.locator import diagnostics_of  # A clean file does without it.

        diagnostics = diagnostics_of(
            self.findings,
            self.source,
            self.options.limits,
            self.mended,
            grouped=not self.options.each_place,
            most_located=self.options.most_located,
            only_counted=self.options.only_counted,
        )
        return self.numbered(diagnostics) if self.options.each_place else diagnostics

    def numbered(self, diagnostics: list[Diagnostic]) -> list[Diagnostic]:
        """Link one diagnostic for each finding to that finding. A group has one cause."""
        first_of_group: dict[tuple[str, Severity, str], int] = {}
        result = []
        for number, (rule, severity, finding) in enumerate(self.findings):
            first = number
            if finding.group is not None:
                first = first_of_group.setdefault((rule, severity, finding.group), number)
            cause = diagnostics[first].cause
            result.append(
                replace(diagnostics[number], cause=cause, finding_number=number, group_number=first)
            )
        return result

    def finding_behind(self, diagnostic: Diagnostic) -> RuleFinding | None:
        """Return the finding of a `numbered` diagnostic. Only a finding has the edits."""
        number = diagnostic.finding_number
        return None if number is None or number >= len(self.findings) else self.findings[number]

    def report_of(self, diagnostics: list[Diagnostic]) -> Report:
        if self.omitted:
            diagnostics = [self._too_many_findings(), *diagnostics]
        omitted = sorted((*kind, number) for kind, number in self.omitted.items())
        return Report(
            self.source.name,
            tuple(diagnostics),
            self.status,
            tuple(omitted),
            document_id=self.document.id if self.document else None,
            version=self.document.version if self.document and any(self.document.version) else None,
        )

    def report_of_error(self, error: InputError) -> Report:
        return failure_report(self.source.name, error, self.source, self.options, self.mended)

    def _too_many_findings(self) -> Diagnostic:
        return Diagnostic(
            "too-many-diagnostics",
            Severity.NOTE,
            f"{self.omitted.total():,} more findings are counted but not shown: "
            f"the diagnostics limit is {self.options.limits.diagnostics:,}",
            help="raise the limit with --limit diagnostics=NUMBER",
        )


def failure_report(
    name: str,
    error: InputError,
    source: Source | None,
    options: Options,
    mended: "Mended | None" = None,
) -> Report:
    """Return the report for a file that could not be checked. Without a source it has no place."""
    from foliavalidator.engine.locator import input_diagnostic

    return Report(name, (input_diagnostic(error, source, options.limits, mended),), error.status)


def _cached_if_small(source: Source) -> Source:
    """Keep a small file in memory, because a file with faults is read several times."""
    if source.data is None and source.path:
        with suppress(OSError):  # The error is reported when the file is read.
            if os.path.getsize(source.path) <= LARGEST_CACHED_FILE:
                with source.open_raw() as file:
                    return Source(source.name, source.path, file.read())
    return source


@contextmanager
def no_garbage_collection() -> Iterator[None]:
    """Validation makes millions of objects and few cycles, so searching for cycles wastes time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
