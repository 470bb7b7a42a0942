"""The jobs that check documents. They run in a worker process."""

import gzip
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from hashlib import sha256
from itertools import count
from typing import NamedTuple

from foliavalidator.diagnostics import Diagnostic, Status
from foliavalidator.inputs.discovery import Entry
from foliavalidator.inputs.source import Source
from foliavalidator.options import Options
from foliavalidator.project import Needs, Project
from foliavalidator.report.causes import Call
from foliavalidator.run.job import FileResult
from foliavalidator.sets.library import Environment, using_environment
from foliavalidator.settings.flags import Flags
from foliavalidator.settings.merging import Settings
from foliavalidator.web.documents import CheckedFile, Content, GivenPaths
from foliavalidator.web.uploads import upload_limits


class Setup(NamedTuple):
    """What a worker has to know to check the documents of one review."""

    flags: Flags
    given: GivenPaths
    baseline: str | None = None
    is_baseline_named: bool = False  # by a flag or the configuration, so that the gate uses it too
    folder: str = ""  # that has the files, if they were uploaded

    @property
    def is_upload(self) -> bool:
        return bool(self.folder)

    @property
    def has_baseline(self) -> bool:
        """The page's baseline is only made when the first fault is added to it."""
        path = self.baseline
        return bool(path and os.path.exists(path) and os.path.getsize(path))


class Progress(NamedTuple):
    done: int
    total: int | None  # None if an archive would have to be unpacked to count


class Finished(NamedTuple):
    """What a check has to tell besides its documents."""

    call: Call
    not_followed: list[str]  # the links that lead out of the given paths
    unrelated: int  # the number of files that were skipped as other XML


Update = CheckedFile | Progress | Finished


@contextmanager
def open_project(setup: Setup, *, for_review: bool = True) -> Iterator[Project]:
    """Read the settings and the baseline as they are now. A review shows each place by itself."""

    def adjust(options: Options) -> Options:
        limits = upload_limits(options.limits) if setup.is_upload else options.limits
        return replace(options, each_place=for_review, limits=limits)

    flags = setup.flags
    if setup.baseline and not setup.has_baseline:
        flags = flags.changed(baseline=None, no_baseline=setup.is_baseline_named)
    elif not setup.is_baseline_named:
        flags = flags.changed(baseline=setup.baseline)
    environment = Environment.current()
    if setup.is_upload:
        # An upload must not name a local file as its set definition. Those are sought from the
        # current folder, so that becomes the upload's own. Workers would not know of it.
        environment = Environment(setup.folder, None)
        flags = flags.changed(jobs=1, scheduler=None, cache=False)
    needs = Needs(adjust, may_read=setup.given.include, folder=setup.folder, inventory=for_review)
    with using_environment(environment):
        yield Project(Settings(flags, warn=lambda message: None), needs=needs)


def check_all(send: Callable[[Update], None], setup: Setup) -> None:
    with open_project(setup) as project:
        check = project.stream(setup.flags.paths or ())
        total = check.count_files()
        done = count()

        def send_progress() -> None:
            send(Progress(next(done), total))

        send_progress()
        with closing(check.results(send_progress)) as results:
            for result in results:
                if result.report.status is not Status.SKIPPED:
                    send(_checked_file(result))
    unrelated = check.summary.statuses[Status.SKIPPED]
    send(Finished(check.summary.call, sorted(check.discovery.not_read), unrelated))


def check_again(setup: Setup, content: Content) -> CheckedFile:
    """Check one document as it is now."""
    with open_project(setup) as project:
        return check_one(project, content.source_now(setup.given))


def check_one(project: Project, source: Source, kept: Sequence[Diagnostic] = ()) -> CheckedFile:
    """Check a document that is in memory. `kept` are faults to add to those that it has."""
    return _checked_file(project.check_source(source), kept)


def validate_upload(setup: Setup, document: Source | None) -> str | None:
    """Return the JSON report on this document, or else on the stored files if they hold any."""
    entries = [Entry(document.name, True, lambda: document)] if document else None
    with open_project(setup, for_review=False) as project:
        result = project.check(entries or setup.flags.paths or ())
    return result.to_json() if result.reports else None


def _content_of(result: FileResult) -> Content:
    source = result.source
    if source and source.path is None:
        data = source.data or b""
        if result.checksum and sha256(data).hexdigest() != result.checksum:
            data = gzip.decompress(data)  # The check across documents has packed it.
        return Content.in_memory(source.name, data)
    return Content(result.report.path, source.path if source else None, result.checksum)


def _checked_file(result: FileResult, kept: Sequence[Diagnostic] = ()) -> CheckedFile:
    content = _content_of(result)
    faults = sorted((*result.report.diagnostics, *kept), key=lambda each: (each.line, each.column))
    annotations = result.class_counts.annotation_types() if result.class_counts else ()
    return CheckedFile(content, replace(result.report, diagnostics=tuple(faults)), annotations)
