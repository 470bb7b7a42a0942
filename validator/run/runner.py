"""Checks many files and gives their results in order.

Each file becomes a job. The cache may have its result; if not, this process, a worker process or
a Dask cluster produces it. Under --corpus the results then wait for the checks across documents.
"""

import os
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING

from foliavalidator.diagnostics import Status
from foliavalidator.engine.inspection import failure_report
from foliavalidator.inputs.discovery import Earlier, Entry
from foliavalidator.inputs.errors import InputError
from foliavalidator.inputs.source import Source
from foliavalidator.options import MEGABYTE, Options
from foliavalidator.parsing.root import FOLIA_NAME
from foliavalidator.run.job import Action, FileResult, Job, Task, collect_garbage, perform
from foliavalidator.sets.recognition import is_set_definition
from foliavalidator.temporary import temporary_space

if TYPE_CHECKING:
    from foliavalidator.document.class_counts import ClassCounts
    from foliavalidator.run.cache import Cache

# Below both of these, starting workers takes more time than it saves.
MIN_BYTES_FOR_WORKERS = 2 * MEGABYTE
MIN_FILES_FOR_WORKERS = 64


@dataclass(kw_only=True, eq=False, repr=False)
class Runner:
    options_for: Callable[[str], Options]
    action: Action
    jobs: int | None = None  # the number of worker processes; None lets the runner choose
    scheduler: str | None = None
    cache: "Cache | None" = None
    # Whether a path is known to hold a document, so that other XML there is not skipped.
    is_known: Callable[[str], bool] = lambda path: False
    # Whether a file that is not part of the run may be opened to check a link to it.
    may_read: Callable[[str], bool] = lambda path: True
    folder: str = ""  # where such a file lies, if its path is relative

    @cached_property
    def class_counts(self) -> "ClassCounts":
        """The sum over all documents so far, if the action counts classes."""
        from foliavalidator.document.class_counts import ClassCounts

        return ClassCounts()

    def results(
        self, entries: Iterable[Entry], on_done: Callable[[], None] = lambda: None
    ) -> Generator[FileResult, None, None]:
        """Yield a result for each entry. Close the iterator to stop the workers."""
        with temporary_space(), ExitStack() as stack:
            if self.cache:
                stack.enter_context(closing(self.cache))
            new_jobs = (self._new_job(entry) for entry in entries)
            done_jobs = stack.enter_context(closing(self._run(new_jobs)))
            finished = (self._finish(job, on_done) for job in done_jobs)
            yield from self._with_checks_across(finished) if self.action.collect_facts else finished

    def _with_checks_across(self, results: Iterator[FileResult]) -> Iterator[FileResult]:
        """Hold the results back until all documents have been read and compared."""
        from foliavalidator.backlog import Backlog
        from foliavalidator.corpus.crosscheck import CrossCheck

        waiting: Backlog[tuple[int | None, FileResult]] = Backlog()
        with closing(CrossCheck(self.may_read, self.folder)) as crosscheck:
            for result in results:
                file = None
                if source := result.source:
                    limits = self.options_for(source.name).limits
                    file = crosscheck.add(source, result.report, result.facts, limits)
                waiting.add((file, result._replace(facts=None, source=None if file else source)))
            crosscheck.compare()
            for file, result in waiting.drain():
                if file:
                    options = self.options_for(result.report.path)
                    report = crosscheck.completed(result.report, file, options)
                    result = result._replace(report=report, source=crosscheck.source(file))
                yield result

    def _new_job(self, entry: Entry) -> Job:
        collect_garbage()
        options = self.options_for(entry.name)
        try:
            source = entry.open()
        except InputError as error:
            return Job(None, FileResult(failure_report(entry.name, error, None, options)))
        may_be_skipped = self._may_be_skipped(entry, source, options)
        if may_be_skipped != options.skip_unrelated:
            options = replace(options, skip_unrelated=may_be_skipped)
        task = Task(source, options, self.action, entry.earlier)
        return self.cache.job_for(task) if self.cache else Job(task)

    def _may_be_skipped(self, entry: Entry, source: Source, options: Options) -> bool:
        """Return whether the file is skipped if it turns out to be XML of another vocabulary."""
        if entry.is_named and not options.skip_unrelated:
            return False
        if FOLIA_NAME.search(entry.name) or self.is_known(entry.name):
            # That a baseline knows a set definition does not switch its rules on.
            return is_set_definition(source, options.limits, is_named=False)
        return True

    def _run(self, jobs: Iterator[Job]) -> Generator[Job, None, None]:
        """Yield the jobs in their order, each with its result."""
        if self.scheduler:
            from foliavalidator.run.cluster import run_on_cluster

            yield from run_on_cluster(self.scheduler, jobs)
            return
        workers = self.jobs or _cores()
        if self.jobs is None and workers > 1:
            first_jobs, has_enough_work = _look_ahead(jobs)
            jobs = chain(_draining(first_jobs), jobs)
            if not has_enough_work:
                workers = 1
        if workers > 1:
            from foliavalidator.run.dealing import Dealer

            yield from Dealer(workers).run(jobs)
            return
        for job in jobs:
            if job.pending_task:
                job.result = perform(job.pending_task)
            yield job

    def _finish(self, job: Job, on_done: Callable[[], None]) -> FileResult:
        assert job.result
        if self.cache:
            self.cache.store(job)
        if job.result.class_counts:
            self.class_counts.merge(job.result.class_counts)
        on_done()
        result, task = job.result, job.task
        if task and task.earlier and result.report.status is Status.CHECKED:
            result = result._replace(changes=_with_its_fate(result.changes, task.earlier))
        return result._replace(source=task.source if task and not result.is_absent else None)


def _with_its_fate(changes: Mapping[str, int], earlier: Earlier) -> Mapping[str, int]:
    """Count a document that has moved or is the same. The cache could not tell that."""
    if earlier.has_moved:
        return {**changes, "documents_moved": 1}
    return changes or {"documents_unchanged": int(earlier.is_same)}


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _look_ahead(jobs: Iterator[Job]) -> tuple[list[Job], bool]:
    """Take jobs until it is clear whether workers pay off. Return those jobs and the answer."""
    taken = []
    size = 0
    for job in jobs:
        taken.append(job)
        if job.pending_task:
            size += job.pending_task.size
        if len(taken) >= MIN_FILES_FOR_WORKERS or (len(taken) > 1 and size > MIN_BYTES_FOR_WORKERS):
            return taken, True
    return taken, False


def _draining(jobs: list[Job]) -> Iterator[Job]:
    """Yield the jobs and drop them from the list, so that their results can be freed."""
    while jobs:
        yield jobs.pop(0)
