"""The documents under review, and the checks that keep what is known of them up to date."""

import os
import threading
import time
from collections import defaultdict
from collections.abc import Iterator

from foliavalidator.fixes.original import replace_file
from foliavalidator.inputs.errors import Unwritable
from foliavalidator.report.causes import Call, Key
from foliavalidator.settings.merging import Settings
from foliavalidator.web import checking
from foliavalidator.web.checking import Finished, Progress, Setup, Update
from foliavalidator.web.documents import CheckedFile, GivenPaths
from foliavalidator.web.errors import Refused
from foliavalidator.web.following import Shift
from foliavalidator.web.news import News
from foliavalidator.web.overview import Overview
from foliavalidator.web.uploads import Drop
from foliavalidator.web.ways import SAFE_REPAIR, Way
from foliavalidator.web.workers import Workers
from foliavalidator.wording import visible

USUAL_BASELINE = "foliavalidator-baseline.json"
QUICK_CHECK = 3.0  # seconds


class Review:
    """The documents under the paths of the command line."""

    def __init__(self, title: str, setup: Setup, settings: Settings, workers: Workers) -> None:
        self.title = title
        self.setup = setup
        self.workers = workers
        self.compares = settings.corpus
        self.checks = 0  # how often all documents have been checked
        self.progress: Progress | None = None  # while a check runs
        self.problem: str | None = None  # why the last check did not finish
        self.finished = Finished(Call(), [], 0)
        self.news: News | None = None  # of the last check, until the next decision
        self.is_comparison_stale = False  # Documents have changed since they were compared.
        self.is_quick = True  # to check
        self._is_strict = settings.strict
        self._lock = threading.Lock()
        self._documents: dict[str, CheckedFile] = {}
        self._earlier: dict[str, CheckedFile] = {}  # those that the check has not come to yet
        self._skipped: defaultdict[str, set[int]] = defaultdict(set)  # tokens, by document
        self._overview: Overview | None = None

    @property
    def overview(self) -> Overview:
        with self._lock:
            if self._overview is None:
                documents = list(self._documents.values())
                self._overview = Overview(documents, self._is_strict, self.finished.unrelated)
            return self._overview

    def named(self, name: str) -> CheckedFile | None:
        return self._documents.get(name)

    def put(self, document: CheckedFile) -> None:
        """Add a document, or replace its earlier state."""
        while document.look_alikes:  # If in doubt, a place stays skipped.
            tokens = document.look_alikes.pop()
            if not tokens.isdisjoint(self._skipped.get(document.name, ())):
                self._skipped[document.name] |= tokens
        with self._lock:
            self._documents[document.name] = document
            self._overview = None
            self.news = None

    # What the user has skipped.

    def skip(self, document: CheckedFile, index: int, is_skipped: bool) -> None:
        tokens = self._skipped[document.name]
        (tokens.add if is_skipped else tokens.discard)(document.tokens[index])

    def skipped_in(self, document: CheckedFile) -> set[int]:
        """Return the indexes of the skipped faults."""
        tokens = self._skipped.get(document.name)
        return (
            {n for n, token in enumerate(document.tokens) if token in tokens} if tokens else set()
        )

    def skipped_places(self, cause: Key, way: str) -> int:
        documents = filter(None, map(self.named, list(self._skipped)))
        return sum(
            len(self.skipped_in(document).intersection(share.by_way.get(way, ())))
            for document in documents
            if (share := document.causes.get(cause))
        )

    def command_for(self, key: Key, way: Way) -> str | None:
        """Return the command that settles this cause in this way in the terminal."""
        cause = self.overview.counted_causes.get(key)
        call = self.finished.call
        if self.setup.has_baseline and not self.setup.is_baseline_named:
            call = call._replace(
                may_hide_causes=True, baseline=(f"--baseline={self.setup.baseline}",)
            )
        if cause and not way.choice:
            return cause.command(call, safe_only=way.name == SAFE_REPAIR)
        if cause and way.name in cause.choices:
            return cause.choice_command(cause.choices[way.name], call, way.value or "VALUE")
        return None

    # Reading and writing.

    def bytes_of(self, document: CheckedFile) -> bytes:
        """Return the bytes of a state of a document, or refuse if it has others now."""
        current = self.named(document.name) or document
        if document.content.path is None and current.content.checksum != document.content.checksum:
            raise Refused(f"{visible(document.name)} has changed since it was checked.")
        return document.content.read(self.setup.given)

    def write(self, old: CheckedFile, new: CheckedFile, new_bytes: bytes) -> bytes:
        """Put a document in another state, and return the bytes that it had."""
        old_bytes = self.bytes_of(old)
        self._save(old, old_bytes, new_bytes)
        self.put(new)
        self.is_comparison_stale = self.compares
        return old_bytes

    def _save(self, document: CheckedFile, old_bytes: bytes, new_bytes: bytes) -> None:
        write_file(document.content.path, document.name, old_bytes, new_bytes)

    # Checking.

    def start_checking(self, *, tells_news: bool = False) -> threading.Thread:
        """Check all documents in the background."""
        with self._lock:
            self.progress = Progress(0, None)
            self.problem = None
            self.checks += 1
            self._earlier |= self._documents
            self._documents = {}
            self._overview = None
        thread = threading.Thread(target=self._check, args=[tells_news], daemon=True)
        thread.start()
        return thread

    def check_and_wait(self, only: CheckedFile | None = None) -> None:
        """Check this document again if that is enough, and otherwise all."""
        content = only.content if only and not self.compares else None
        if only and content and content.path and os.path.isfile(content.path):
            news = News()
            self._renew(only, self.workers.result(checking.check_again, self.setup, content), news)
            self.news = news
        else:
            self.start_checking(tells_news=only is not None).join()

    def _check(self, tells_news: bool) -> None:
        start = time.monotonic()
        news = News()
        try:
            for update in self._updates():
                if isinstance(update, Progress):
                    self.progress = update
                elif isinstance(update, Finished):
                    self.finished = update
                else:
                    self._renew(
                        self._earlier.pop(update.name, None), update, news if tells_news else None
                    )
            while self._earlier:
                news.add(self._earlier.popitem()[1], None)
            self.news = news if tells_news else None
            self.is_comparison_stale = False
        except Refused as refusal:
            self.problem = refusal.message
        finally:
            self.is_quick = time.monotonic() - start < QUICK_CHECK
            self._overview = None
            self.progress = None

    def _renew(self, old: CheckedFile | None, new: CheckedFile, news: News | None) -> None:
        if old:
            new.follow(old, Shift() if old.content.checksum == new.content.checksum else None)
        if news:
            news.add(old, new)
        self.put(new)

    def _updates(self) -> Iterator[Update]:
        return self.workers.updates(checking.check_all, self.setup)


class UploadReview(Review):
    """Files that were dropped on the page. Repairs change their copies."""

    def __init__(self, settings: Settings, workers: Workers) -> None:
        self.drop = Drop()
        super().__init__("", upload_setup(settings, self.drop), settings, workers)

    def _save(self, document: CheckedFile, old_bytes: bytes, new_bytes: bytes) -> None:
        if document.content.path:
            super()._save(document, old_bytes, new_bytes)
        else:
            self.drop.replace_member(document.name, old_bytes, new_bytes)
        self.drop.has_unsaved_repairs = True

    def _updates(self) -> Iterator[Update]:
        self.drop.pack()
        return super()._updates()


def write_file(path: str | None, name: str, old_bytes: bytes, new_bytes: bytes) -> None:
    try:
        replace_file(path, old_bytes, new_bytes)
    except Unwritable as error:
        raise Refused(f"{visible(name)} is as it was, because {error.message}.") from None


def upload_setup(settings: Settings, drop: Drop) -> Setup:
    """The setup shares the drop's list of paths, which grows as the files arrive."""
    no_baseline = settings.flags.no_baseline or bool(settings.baseline)
    flags = settings.flags.changed(paths=drop.paths, baseline=None, no_baseline=no_baseline)
    return Setup(flags, GivenPaths([drop.folder]), folder=drop.folder)


def corpus_setup(settings: Settings) -> Setup:
    """Where no baseline is configured, it goes into the first folder that was named."""
    flags = settings.flags
    paths = flags.paths or []
    given = GivenPaths(paths)
    if settings.baseline or flags.no_baseline:
        return Setup(flags, given, settings.baseline, is_baseline_named=True)
    usual = (os.path.join(path, USUAL_BASELINE) for path in paths if os.path.isdir(path))
    return Setup(flags, given, next((path for path in usual if given.include(path)), None))
