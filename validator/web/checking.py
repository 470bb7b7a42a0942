"""The jobs that check documents. They run in a worker process."""

import os
import secrets
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from http import HTTPStatus
from itertools import count
from typing import NamedTuple

from foliavalidator.diagnostics import Diagnostic, Status
from foliavalidator.inputs.discovery import Entry
from foliavalidator.inputs.source import Source
from foliavalidator.options import Options
from foliavalidator.project import Needs, Project
from foliavalidator.run.job import FileResult
from foliavalidator.sets.library import Environment, using_environment
from foliavalidator.settings.flags import Flags
from foliavalidator.settings.merging import Settings
from foliavalidator.web.documents import CheckedFile, Content, GivenPaths
from foliavalidator.web.errors import Refused
from foliavalidator.web.uploads import NO_PATHS, UploadedFile, unpack, upload_limits


class Setup(NamedTuple):
    """What a worker has to know to check the documents of one review."""

    flags: Flags
    given: GivenPaths
    baseline: str | None = None
    is_baseline_named: bool = False  # by a flag or the configuration, so that the gate uses it too
    is_upload: bool = False


class Progress(NamedTuple):
    done: int
    total: int | None  # None if an archive would have to be unpacked to count


class NotFollowed(NamedTuple):
    """A link that leads out of the given paths."""

    path: str


Update = CheckedFile | Progress | NotFollowed


@contextmanager
def open_project(setup: Setup, *, for_review: bool = True) -> Iterator[Project]:
    """Read the settings and the baseline as they are now. A review shows each place by itself."""

    def adjust(options: Options) -> Options:
        limits = upload_limits(options.limits) if setup.is_upload else options.limits
        return replace(options, each_place=for_review, limits=limits)

    # The page's baseline is only made when the first fault is added to it.
    has_baseline = (
        setup.baseline and os.path.exists(setup.baseline) and os.path.getsize(setup.baseline)
    )
    flags = setup.flags.changed(baseline=setup.baseline, no_baseline=not has_baseline)
    environment = Environment.current()
    if setup.is_upload:
        # An upload must not name a local file as its set definition. Those are sought from the
        # current folder, so that becomes one which does not exist. Workers would not know of it.
        environment = Environment(os.path.abspath(os.sep + secrets.token_hex(16)), None)
        flags = flags.changed(jobs=1, scheduler=None, cache=False)
    needs = Needs(adjust, may_read=setup.given.include, inventory=for_review)
    with using_environment(environment):
        yield Project(Settings(flags, warn=lambda message: None), needs=needs)


def check_all(
    send: Callable[[Update], None], setup: Setup, uploads: Sequence[UploadedFile] = ()
) -> None:
    """Check the uploads, or else the documents under the paths of the command line."""
    uploaded = {file.content.name: file.content for file in uploads}
    with open_project(setup) as project:
        check = project.stream(_entries(uploads) if setup.is_upload else setup.flags.paths or ())
        total = check.count_files()
        done = count()

        def send_progress() -> None:
            send(Progress(next(done), total))

        send_progress()
        with closing(check.results(send_progress)) as results:
            for result in results:
                if result.report.status is not Status.SKIPPED:
                    content = uploaded.get(result.report.path) or _content_of(result)
                    send(_checked_file(content, result))
    for path in sorted(check.discovery.not_read):
        send(NotFollowed(path))


def check_again(setup: Setup, content: Content) -> CheckedFile:
    """Check one document as it is now."""
    with open_project(setup) as project:
        return check_one(project, content.source_now(setup.given))


def check_one(project: Project, source: Source, kept: Sequence[Diagnostic] = ()) -> CheckedFile:
    """Check a document that is in memory. `kept` are faults to add to those that it has."""
    result = project.check_source(source)
    return _checked_file(_content_of(result), result, kept)


def validate_upload(setup: Setup, name: str, data: bytes) -> str:
    """Return the JSON report, as --format json would print it."""
    with open_project(setup, for_review=False) as project:
        result = project.check(_entries(unpack(name, data, project.settings.options.limits)))
    if not result.reports:
        raise Refused("The upload holds no FoLiA document.", HTTPStatus.BAD_REQUEST)
    return result.to_json()


def _entries(files: Iterable[UploadedFile]) -> list[Entry]:
    return [
        Entry(content.name, not is_member, partial(content.source, NO_PATHS))
        for content, is_member in files
    ]


def _content_of(result: FileResult) -> Content:
    source = result.source
    if source and source.path is None:
        return Content.in_memory(source.name, source.data or b"")
    return Content(result.report.path, source.path if source else None, result.checksum)


def _checked_file(
    content: Content, result: FileResult, kept: Sequence[Diagnostic] = ()
) -> CheckedFile:
    faults = sorted((*result.report.diagnostics, *kept), key=lambda each: (each.line, each.column))
    annotations = result.class_counts.annotation_types() if result.class_counts else ()
    return CheckedFile(content, replace(result.report, diagnostics=tuple(faults)), annotations)
