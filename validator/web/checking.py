"""The jobs that check documents. They run in a worker process."""

import io
import os
import secrets
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, nullcontext, suppress
from dataclasses import replace
from functools import partial
from hashlib import file_digest
from http import HTTPStatus
from typing import NamedTuple

from foliavalidator.corpus.baseline import Baseline
from foliavalidator.corpus.job import Action, Outcome, Task, perform
from foliavalidator.corpus.runner import Runner
from foliavalidator.diagnostics import Diagnostic, Status
from foliavalidator.inputs.discovery import Entry, count_entries
from foliavalidator.inputs.patterns import Patterns
from foliavalidator.inputs.source import Source
from foliavalidator.options import Options
from foliavalidator.report import Format, reporter_for
from foliavalidator.report.base import Style
from foliavalidator.report.summary import Summary
from foliavalidator.sets.library import Environment, using_environment
from foliavalidator.settings.flags import Flags
from foliavalidator.settings.merging import Settings
from foliavalidator.web.documents import CheckedFile, Content, GivenPaths
from foliavalidator.web.errors import Refused
from foliavalidator.web.uploads import NO_PATHS, UploadedFile, unpack, upload_limits

FOR_REVIEW = Action(count_classes=True)  # The counts tell which annotations a document has.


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


class Checker:
    """The settings and the baseline, as they are at the start of a job."""

    def __init__(self, setup: Setup, *, each_place: bool = True) -> None:
        """With `each_place`, the places of one cause are not merged into one diagnostic."""
        self.setup = setup
        self._each_place = each_place
        self.settings = Settings(setup.flags, warn=lambda message: None)
        self._baseline = None
        if setup.baseline and os.path.exists(setup.baseline):
            self._baseline = Baseline(setup.baseline, may_be_new=True)

    def options_for(self, name: str) -> Options:
        options = replace(self.settings.options_for(name), each_place=self._each_place)
        if self.setup.is_upload:
            return replace(options, limits=upload_limits(options.limits))
        return options

    def confined(self) -> AbstractContextManager[None]:
        """Keep an uploaded document from naming a local file as its set definition.

        For a document that is not a file, definitions are sought in the current folder. So the
        set library is told that this is a folder which does not exist.
        """
        if not self.setup.is_upload:
            return nullcontext()
        nowhere = os.path.abspath(os.path.join(os.sep, secrets.token_hex(16)))
        return using_environment(Environment(nowhere, None))

    def outcomes(
        self, entries: Iterable[Entry], action: Action, on_done: Callable[[], None] = lambda: None
    ) -> Iterator[Outcome]:
        flags = self.setup.flags
        runner = Runner(
            options_for=self.options_for,
            action=action._replace(collect_facts=self.settings.corpus),
            on_done=on_done,
            may_read=self.setup.given.include,
            jobs=1,  # Further processes would not be confined.
        )
        if not self.setup.is_upload:
            runner.jobs = flags.jobs
            runner.scheduler = flags.scheduler
            if flags.cache:
                from foliavalidator.corpus.cache import Cache

                runner.cache = Cache(flags.cache_dir)
        if self._baseline:
            runner.is_known = self._baseline.knows
        with self.confined(), closing(runner.outcomes(entries)) as outcomes:
            yield from outcomes

    def check_one(self, source: Source, kept: Sequence[Diagnostic] = ()) -> CheckedFile:
        """Check a document that is in memory. `kept` are faults to add to those that it has."""
        options = replace(self.options_for(source.name), skip_unrelated=False)
        with self.confined():
            outcome = perform(Task(source, options, FOR_REVIEW))._replace(source=source)
        return self.document(
            Content.of(source.name, source.path, source.data or b""), outcome, kept
        )

    def document(
        self, content: Content, outcome: Outcome, kept: Sequence[Diagnostic] = ()
    ) -> CheckedFile:
        report = outcome.report
        if self._baseline:
            has_run = self.settings.has_run(report.path)
            limits = self.settings.options.limits
            report = self._baseline.without_known(report, has_run, outcome.source, limits)
        faults = sorted((*report.diagnostics, *kept), key=lambda fault: (fault.line, fault.column))
        annotations = outcome.class_counts.annotation_types() if outcome.class_counts else ()
        return CheckedFile(content, replace(report, diagnostics=tuple(faults)), annotations)


class _Outside(Patterns):
    """Matches the paths that lie outside the given ones, so that they are excluded."""

    def __init__(self, given: GivenPaths) -> None:
        self._given = given
        self.matched: set[str] = set()

    def match(self, path: str, *, is_folder: bool = False) -> bool:
        if self._given.include(path):
            return False
        self.matched.add(path)
        return True


def check_paths(send: Callable[[Update], None], setup: Setup) -> None:
    """Check the documents under the paths of the command line."""
    checker = Checker(setup)
    outside = _Outside(setup.given)
    discovery = checker.settings.discovery([outside])
    paths = setup.flags.paths or []
    _check_entries(send, checker, discovery.entries(paths), count_entries(discovery.entries(paths)))
    for path in sorted(outside.matched):
        send(NotFollowed(path))


def check_uploads(send: Callable[[Update], None], setup: Setup, files: list[UploadedFile]) -> None:
    checker = Checker(setup)
    entries = _upload_entries(checker, files)
    _check_entries(send, checker, entries, len(entries))


def check_again(setup: Setup, content: Content) -> CheckedFile:
    """Check one document as it is now."""
    if content.compressed is None:
        content = _content_of(Source(content.name, os.path.abspath(content.name)), setup.given)
    return Checker(setup).check_one(content.source(setup.given))


def validate_upload(setup: Setup, name: str, data: bytes) -> str:
    """Return the JSON report, as --format json would print it."""
    checker = Checker(setup, each_place=False)
    entries = _upload_entries(checker, unpack(name, data, checker.settings.options.limits))
    stream = io.StringIO()
    reporter = reporter_for(Format.JSON, stream, Style(strict=checker.settings.strict))
    summary = Summary(strict=checker.settings.strict)
    for outcome in checker.outcomes(entries, Action()):
        summary.add(outcome.report)
        reporter.add(outcome.report)
    if not summary.files:
        raise Refused("The upload holds no FoLiA document.", HTTPStatus.BAD_REQUEST)
    reporter.finish(summary)
    return stream.getvalue()


def _upload_entries(checker: Checker, files: Iterable[UploadedFile]) -> list[Entry]:
    discovery = checker.settings.discovery()
    return [
        Entry(content.name, not is_member, partial(content.source, NO_PATHS))
        for content, is_member in files
        if not is_member or discovery.is_wanted_member(content.name)
    ]


def _check_entries(
    send: Callable[[Update], None], checker: Checker, entries: Iterable[Entry], total: int | None
) -> None:
    contents: dict[str, Content] = {}
    done = 0

    def open_and_remember(entry: Entry) -> Source:
        # The digest is taken before the check, so that a change during the check is noticed too.
        source = entry.open()
        contents[entry.name] = _content_of(source, checker.setup.given)
        return source

    def count_one() -> None:
        nonlocal done
        done += 1
        send(Progress(done, total))

    send(Progress(0, total))
    watched = (entry._replace(open=partial(open_and_remember, entry)) for entry in entries)
    for outcome in checker.outcomes(watched, FOR_REVIEW, count_one):
        name = outcome.report.path
        if outcome.report.status is not Status.SKIPPED:
            send(checker.document(contents.get(name, Content(name)), outcome))


def _content_of(source: Source, given: GivenPaths) -> Content:
    if source.path is None:
        return Content.of(source.name, None, source.data or b"")
    if given.include(source.path) and os.path.isfile(source.path):
        with suppress(OSError), open(source.path, "rb") as file:  # The check reports an error.
            return Content(source.name, source.path, file_digest(file, "sha256").digest())
    return Content(source.name)
