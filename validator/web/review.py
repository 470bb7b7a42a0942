"""The documents under review, and the checks that keep what is known of them up to date."""

import os
import threading
from collections.abc import Iterator
from dataclasses import replace

from foliavalidator.settings.flags import Flags
from foliavalidator.settings.merging import Settings
from foliavalidator.web import checking
from foliavalidator.web.checking import NotFollowed, Progress, Setup, Update
from foliavalidator.web.documents import CheckedFile, Content, GivenPaths
from foliavalidator.web.errors import Refused
from foliavalidator.web.overview import Overview
from foliavalidator.web.uploads import NO_PATHS, UploadedFile, unused_name, zipped
from foliavalidator.web.workers import Workers

USUAL_BASELINE = "foliavalidator-baseline.json"


class Review:
    """The documents under the paths of the command line."""

    def __init__(self, title: str, setup: Setup, workers: Workers) -> None:
        self.title = title
        self.setup = setup
        self.workers = workers
        self.progress: Progress | None = None  # while a check runs
        self.problem: str | None = None  # why the last check did not finish
        self.not_followed: list[str] = []
        self.has_unsaved_repairs = False  # Only those of dropped files have to be saved.
        self._lock = threading.Lock()
        self._documents: dict[str, CheckedFile] = {}
        self._overview: Overview | None = None

    @property
    def overview(self) -> Overview:
        with self._lock:
            if self._overview is None:
                self._overview = Overview(list(self._documents.values()))
            return self._overview

    def named(self, name: str) -> CheckedFile | None:
        return self._documents.get(name)

    def put(self, document: CheckedFile) -> None:
        """Add a document, or replace its earlier state."""
        with self._lock:
            self._documents[document.name] = document
            self._overview = None

    def start_checking(self) -> None:
        """Check all documents in the background, unless that is being done already."""
        with self._lock:
            if self.progress is not None:
                return
            self.progress = Progress(0, None)
            self.problem = None
            self.not_followed = []
            self._documents = {}
            self._overview = None
        threading.Thread(target=self._check, daemon=True).start()

    def _check(self) -> None:
        try:
            for update in self._updates():
                if isinstance(update, Progress):
                    self.progress = update
                elif isinstance(update, NotFollowed):
                    self.not_followed.append(update.path)
                else:
                    self.put(update)
        except Refused as refusal:
            self.problem = refusal.message
        finally:
            self.progress = None

    def _updates(self) -> Iterator[Update]:
        return self.workers.updates(checking.check_all, self.setup)


class UploadReview(Review):
    """Files that were dropped on the page. They are in memory, and repairs change them there."""

    def __init__(self, flags: Flags, workers: Workers) -> None:
        super().__init__("", upload_setup(flags), workers)
        self.files: dict[str, UploadedFile] = {}

    def add_files(self, title: str, files: list[UploadedFile]) -> None:
        with self._lock:
            self.title = title if self.title in ("", title) else "Dropped files"
            for file in files:
                name = unused_name(file.content.name, self.files)
                self.files[name] = file._replace(content=replace(file.content, name=name))

    def store(self, content: Content) -> None:
        self.files[content.name] = self.files[content.name]._replace(content=content)
        self.has_unsaved_repairs = True

    def download(self) -> tuple[str, bytes]:
        """Return the name and bytes of the one file that was dropped, or of a zip of them all."""
        files = list(self.files.values())
        self.has_unsaved_repairs = False
        if len(files) == 1 and not files[0].is_member:
            return files[0].content.name, files[0].content.read(NO_PATHS)
        name = f"{self.title.partition('.')[0]}-reviewed.zip"
        return name, zipped(file.content for file in files)

    def _updates(self) -> Iterator[Update]:
        return self.workers.updates(checking.check_all, self.setup, list(self.files.values()))


def upload_setup(flags: Flags) -> Setup:
    return Setup(flags, NO_PATHS, is_upload=True)


def corpus_setup(settings: Settings) -> Setup:
    """Where no baseline is configured, it goes into the first folder that was named."""
    flags = settings.flags
    paths = flags.paths or []
    given = GivenPaths(paths)
    if settings.baseline or flags.no_baseline:
        return Setup(flags, given, settings.baseline, is_baseline_named=True)
    usual = (os.path.join(path, USUAL_BASELINE) for path in paths if os.path.isdir(path))
    return Setup(flags, given, next((path for path in usual if given.include(path)), None))
