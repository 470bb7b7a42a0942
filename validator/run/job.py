"""The work on one document, in this process or in a worker. It always ends in a result."""

import gc
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from foliavalidator.api import inspect
from foliavalidator.diagnostics import Contents, Diagnostic, Report, Severity, Status
from foliavalidator.document.document import Document
from foliavalidator.engine.inspection import failure_report
from foliavalidator.engine.registry import CHANGES, RULES, observer
from foliavalidator.inputs.discovery import Earlier
from foliavalidator.inputs.errors import InputError
from foliavalidator.inputs.source import Source
from foliavalidator.options import Options
from foliavalidator.temporary import temporary_space
from foliavalidator.wording import shorten

if TYPE_CHECKING:
    from foliavalidator.corpus.facts import Facts
    from foliavalidator.document.class_counts import ClassCounts
    from foliavalidator.run.comparing import Comparing

FULL_COLLECTION_EVERY = 100  # documents


class Action(NamedTuple):
    """What to do with each document besides checking it. Most fields mirror a flag."""

    fix: bool = False
    diff: bool = False
    unsafe: bool = False
    cause: str | None = None  # fix only this cause
    choice: str | None = None  # make this choice, as --choose gives it, in place of the fixes
    collect_facts: bool = False  # for the checks across documents, as --corpus asks
    count_classes: bool = False
    take_checksum: bool = False
    take_inventory: bool = False
    output: bool = False
    explicit: bool = False
    keep_version: bool = False
    output_repairs: tuple[str, ...] = ()  # the rules whose fixes are made in the output
    traceback: bool = False


class Task(NamedTuple):
    source: Source
    options: Options
    action: Action
    earlier: Earlier | None = None

    @property
    def is_compared(self) -> bool:
        return self.earlier is not None and not self.earlier.is_same

    @property
    def size(self) -> int:
        if self.source.data is not None:
            return len(self.source.data)
        try:
            return os.path.getsize(self.source.path or "")
        except OSError:
            return 0


class UsedSet(NamedTuple):
    """A set definition that a verdict rests on. A cached verdict holds while it is unchanged."""

    name: str
    folder: str | None
    fingerprint: str


class FileResult(NamedTuple):
    """The report on a file, with whatever else the action has asked for."""

    report: Report
    printed: bytes = b""  # a patch or a document, for standard output
    facts: "Facts | None" = None
    class_counts: "ClassCounts | None" = None
    used_sets: tuple[UsedSet, ...] = ()
    checksum: str = ""  # the SHA-256 of the file, taken before it was checked
    traceback: str = ""
    changes: Mapping[str, int] = {}  # what --against has counted
    is_absent: bool = False  # The report is about a document that is gone.
    source: Source | None = None  # the runner adds it, so that workers need not send it back


class CacheKey(NamedTuple):
    """What a result is stored under. The fields are in the order of the cache's columns."""

    location: str
    settings: str
    file_status: str  # the size and times of the file, or "" if they cannot be trusted
    content_hash: str


class Job:
    """A task on its way through the runner. A job that has no result yet has a task."""

    def __init__(
        self, task: Task | None, result: FileResult | None = None, cache_key: CacheKey | None = None
    ) -> None:
        self.task = task  # None if the file could not be opened
        self.result = result
        self.cache_key = cache_key  # set if the result is to be stored

    @property
    def pending_task(self) -> Task | None:
        return self.task if self.result is None else None


def collect_garbage() -> None:
    """Free the last document's memory, if automatic collection is switched off.

    A parser and its tree refer to each other. They are few objects, but they hold much of
    libxml2's memory, so the youngest generation is collected after every document.
    """
    if not gc.isenabled():
        young_collections = gc.get_count()[1]
        gc.collect(2 if young_collections >= FULL_COLLECTION_EVERY else 0)


def perform(task: Task) -> FileResult:
    collect_garbage()
    if not task.action.take_checksum:
        return _attempt(task)
    checksum = ""
    with suppress(OSError):  # The check reports it.
        checksum = task.source.checksum()
    return _attempt(task)._replace(checksum=checksum)


def _attempt(task: Task) -> FileResult:
    try:
        with temporary_space():
            if task.earlier and task.earlier.is_gone:
                return _of_absent(task) or FileResult(Report(task.source.name), is_absent=True)
            result = _fix(task) if task.action.fix or task.action.diff else _check(task)
            if task.is_compared and result.report.status is Status.SKIPPED:
                return _of_absent(task) or result
            report = result.report
            if task.action.output and report.status is Status.CHECKED and report.valid:
                return _with_output(result, task)
        return result
    except InputError as error:
        return FileResult(failure_report(task.source.name, error, None, task.options))
    except Exception as error:
        from traceback import format_exc

        result = internal_error(task, f"{type(error).__name__}: {shorten(str(error))}")
        return result._replace(traceback=format_exc() if task.action.traceback else "")


def internal_error(task: Task, cause: str) -> FileResult:
    advice = "--traceback shows where; unless a plugin or a lack of memory is to blame, report it"
    message = f"the file could not be checked: {cause}"
    diagnostic = Diagnostic("internal-error", Severity.ERROR, message, help=advice)
    return FileResult(Report(task.source.name, (diagnostic,), Status.FAILED))


def _check(task: Task) -> FileResult:
    source, options, action, _ = task
    observers = []
    if action.collect_facts:
        from foliavalidator.corpus.facts import facts_of, observers_for

        observers += observers_for(options)
    if action.count_classes:
        from foliavalidator.document.class_counts import count_block, counts_of

        observers.append(observer(count_block))
    if action.take_inventory:
        from foliavalidator.document.census import take_census

        observers.append(observer(take_census))
    comparing = _comparing(task) if task.is_compared else None
    if comparing:
        observers.append(observer(comparing.observe))
    with inspect(source, options, observers) as inspection:
        changes = comparing.conclude(inspection) if comparing else {}
        report = inspection.report()
        document = inspection.document
        if action.take_inventory:
            report = replace(report, contents=_contents_of(source, document))
        if document is None:
            return FileResult(report, changes=changes)
        is_mended = inspection.mended is not None
        return FileResult(
            report,
            changes=changes,
            facts=facts_of(document, is_mended=is_mended) if action.collect_facts else None,
            class_counts=counts_of(document) if action.count_classes else None,
            used_sets=tuple(
                UsedSet(name, folder, fingerprint)
                for (name, folder), fingerprint in document.dependencies.items()
            ),
        )


def _contents_of(source: Source, document: Document | None) -> Contents | None:
    from foliavalidator.document.census import counts_in

    try:
        return Contents(source.checksum(), counts_in(document) if document else ())
    except OSError:  # The check has reported it.
        return None


def _comparing(task: Task) -> "Comparing":
    from foliavalidator.run.comparing import Comparing

    assert task.earlier
    return Comparing(task.earlier, task.options)


def _of_absent(task: Task) -> FileResult | None:
    """Return the result for a file that is gone or is other XML now, if it was a document."""
    found = _comparing(task).absence(task.source.name)
    return found and FileResult(found[0], changes=found[1], is_absent=True)


def _fix(task: Task) -> FileResult:
    from foliavalidator.fixes.action import fix
    from foliavalidator.fixes.requests import Decision

    source, options, action, earlier = task
    decision = Decision.parse(action.choice) if action.choice else None
    fixed = fix(
        source,
        options,
        unsafe=action.unsafe,
        write=not action.diff,
        cause=action.cause,
        decision=decision,
    )
    if earlier and fixed.report.fixed and not action.diff:
        task = task._replace(earlier=earlier._replace(is_same=False))
    if not (
        action.collect_facts or action.count_classes or action.take_inventory or task.is_compared
    ):
        return FileResult(fixed.report, fixed.patch)
    result = _check(task)  # of the file as it is now
    losses = [each for each in result.report.diagnostics if RULES[each.rule].family == CHANGES]
    report = replace(
        fixed.report,
        diagnostics=(*fixed.report.diagnostics, *losses),
        contents=result.report.contents,
    )
    return result._replace(report=report, printed=fixed.patch)


def _with_output(result: FileResult, task: Task) -> FileResult:
    from foliavalidator.fixes.export.document import output_of

    notes: list[Diagnostic] = []
    printed = output_of(
        task.source,
        replace(task.options, skip_unrelated=False),
        task.action.output_repairs,
        explicit=task.action.explicit,
        keeps_version=task.action.keep_version,
        on_note=notes.append,
    )
    report = replace(result.report, diagnostics=(*notes, *result.report.diagnostics))
    return result._replace(report=report, printed=printed)
