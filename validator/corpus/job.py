"""The work on one document, wherever it is done. It ends in an outcome, whatever goes wrong."""

import gc
import os
from dataclasses import replace
from typing import NamedTuple

from foliavalidator.api import inspect
from foliavalidator.corpus.facts import LINK_OBSERVER, Facts, facts_of
from foliavalidator.diagnostics import Diagnostic, Report, Severity, Status
from foliavalidator.engine.inspection import refusal
from foliavalidator.options import Options
from foliavalidator.reading.errors import InputError
from foliavalidator.reading.source import Source
from foliavalidator.wording import shorten

FULL_COLLECTION_EVERY = 100


class Action(NamedTuple):
    """What to do besides checking."""

    fix: bool = False
    diff: bool = False
    unsafe: bool = False
    collect_facts: bool = False
    output: bool = False
    explicit: bool = False
    keep_version: bool = False
    output_repairs: tuple[str, ...] = ()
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


class Outcome(NamedTuple):
    report: Report
    printed: bytes = b""  # a patch or a document, for standard output
    facts: Facts | None = None
    dependencies: tuple[tuple[str, str | None, str], ...] = ()  # set, folder and fingerprint
    traceback: str = ""
    source: Source | None = None  # the runner adds it


class Stamp(NamedTuple):
    """What an outcome is cached under."""

    place: str
    settings: str
    signature: str  # of the file's status; "" if that cannot be trusted
    content: str


class Slot:
    """The place of one document in the order of the output."""

    def __init__(self, task: Task | None, outcome: Outcome | None = None) -> None:
        self.task, self.outcome = task, outcome
        self.stamp: Stamp | None = None  # if the outcome is to be cached


def collect_garbage() -> None:
    """For between documents, where automatic collection is off.

    A parser and its tree refer to each other. They are few objects, but hold much of libxml2's
    memory, so the young are collected each time.
    """
    if not gc.isenabled():
        gc.collect(2 if gc.get_count()[1] >= FULL_COLLECTION_EVERY else 0)


def perform(task: Task) -> Outcome:
    collect_garbage()
    try:
        return _perform(*task)
    except InputError as error:
        return Outcome(refusal(task.source.name, error, None, task.options))
    except Exception as error:
        from traceback import format_exc

        outcome = failure(task, f"{type(error).__name__}: {shorten(str(error))}")
        return outcome._replace(traceback=format_exc() if task.action.traceback else "")


def failure(task: Task, cause: str) -> Outcome:
    advice = "--traceback shows where; unless a plugin or a lack of memory is to blame, report it"
    message = f"the file could not be checked: {cause}"
    diagnostic = Diagnostic("internal-error", Severity.ERROR, message, help=advice)
    return Outcome(Report(task.source.name, (diagnostic,), Status.FAILED))


def _perform(source: Source, options: Options, action: Action) -> Outcome:
    if action.fix or action.diff:
        from foliavalidator.fixing.action import fix

        fixed = fix(source, options, unsafe=action.unsafe, write=not action.diff)
        outcome = Outcome(fixed.report, fixed.patch)
        if action.collect_facts:
            outcome = outcome._replace(facts=_check(source, options, action).facts)
    else:
        outcome = _check(source, options, action)
    report = outcome.report
    if action.output and report.status is Status.CHECKED and report.valid:
        from foliavalidator.export.document import output_of

        printed = output_of(
            source,
            replace(options, skip_unrelated=False),
            action.output_repairs,
            explicit=action.explicit,
            keeps_version=action.keep_version,
        )
        outcome = outcome._replace(printed=printed)
    return outcome


def _check(source: Source, options: Options, action: Action) -> Outcome:
    observers = [LINK_OBSERVER] if action.collect_facts else []
    with inspect(source, options, observers) as inspection:
        document = inspection.document
        return Outcome(
            inspection.report(),
            facts=facts_of(document) if document and observers else None,
            dependencies=tuple((*key, value) for key, value in document.dependencies.items())
            if document
            else (),
        )
