"""The work on one document, in this process or in a worker. It always ends in a result."""

import gc
import os
from contextlib import suppress
from dataclasses import replace
from io import BufferedReader
from typing import TYPE_CHECKING, NamedTuple, cast

from foliavalidator.api import inspect
from foliavalidator.diagnostics import Diagnostic, Report, Severity, Status
from foliavalidator.engine.inspection import failure_report
from foliavalidator.engine.registry import observer
from foliavalidator.inputs.errors import InputError
from foliavalidator.inputs.source import Source
from foliavalidator.options import Options
from foliavalidator.temporary import temporary_space
from foliavalidator.wording import shorten

if TYPE_CHECKING:
    from foliavalidator.corpus.facts import Facts
    from foliavalidator.document.class_counts import ClassCounts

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
    output: bool = False
    explicit: bool = False
    keep_version: bool = False
    output_repairs: tuple[str, ...] = ()  # the rules whose fixes are made in the output
    traceback: bool = False


class Task(NamedTuple):
    source: Source
    options: Options
    action: Action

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
        checksum = checksum_of(task.source)
    return _attempt(task)._replace(checksum=checksum)


def checksum_of(source: Source) -> str:
    from hashlib import file_digest

    with source.open_raw() as file:
        return file_digest(cast(BufferedReader, file), "sha256").hexdigest()


def _attempt(task: Task) -> FileResult:
    try:
        with temporary_space():
            result = _fix(task) if task.action.fix or task.action.diff else _check(task)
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
    source, options, action = task
    observers = []
    if action.collect_facts:
        from foliavalidator.corpus.facts import facts_of, observers_for

        observers += observers_for(options)
    if action.count_classes:
        from foliavalidator.document.class_counts import count_block, counts_of

        observers.append(observer(count_block))
    with inspect(source, options, observers) as inspection:
        document = inspection.document
        if document is None:
            return FileResult(inspection.report())
        is_mended = inspection.mended is not None
        return FileResult(
            inspection.report(),
            facts=facts_of(document, is_mended=is_mended) if action.collect_facts else None,
            class_counts=counts_of(document) if action.count_classes else None,
            used_sets=tuple(
                UsedSet(name, folder, fingerprint)
                for (name, folder), fingerprint in document.dependencies.items()
            ),
        )


def _fix(task: Task) -> FileResult:
    from foliavalidator.fixes.action import fix
    from foliavalidator.fixes.requests import Decision

    source, options, action = task
    decision = Decision.parse(action.choice) if action.choice else None
    fixed = fix(
        source,
        options,
        unsafe=action.unsafe,
        write=not action.diff,
        cause=action.cause,
        decision=decision,
    )
    if action.collect_facts or action.count_classes:  # of the file as it is now
        return _check(task)._replace(report=fixed.report, printed=fixed.patch)
    return FileResult(fixed.report, fixed.patch)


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
