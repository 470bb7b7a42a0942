"""Carries out what the user decides about a fault."""

import threading
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from foliavalidator.corpus.baseline import add_to_baseline
from foliavalidator.diagnostics import Status
from foliavalidator.options import UsageError
from foliavalidator.report.causes import Key
from foliavalidator.web import repairing
from foliavalidator.web.across import documents_named_by
from foliavalidator.web.checking import Progress
from foliavalidator.web.documents import CheckedFile
from foliavalidator.web.errors import Refused
from foliavalidator.web.history import BaselineChange, Change, Decision, History
from foliavalidator.web.marking import hidden_with
from foliavalidator.web.repairing import Batch, Order
from foliavalidator.web.review import Review
from foliavalidator.web.stepping import Cursor, Stop
from foliavalidator.web.ways import Way
from foliavalidator.wording import plural, visible

MAX_REASONS = 3
MAX_PROPOSALS_KEPT = 4


class Decisions:
    """The methods that make a change return a sentence that says what was done."""

    def __init__(self, review: Review) -> None:
        self._review = review
        self._lock = threading.Lock()
        self.history = History(review)
        self._proposals: dict[tuple[str, int, Way], Batch] = {}  # One is usually accepted next.
        self.progress: Progress | None = None  # while many documents are being repaired

    @contextmanager
    def one_at_a_time(self) -> Iterator[None]:
        """Every request that changes something runs in this."""
        if self._review.progress or not self._lock.acquire(blocking=False):
            raise Refused("Another step is still being made. Try again when it is done.")
        try:
            yield
        finally:
            self._proposals = {}
            self._lock.release()

    def why_no_repair(self, document: CheckedFile) -> str | None:
        if document.content.path is None and not self._review.setup.is_upload:
            return (
                f"{visible(document.name)} is in an archive, and is not changed. Unpack the "
                "archive, or drop it on this page and download the repaired copy."
            )
        return None

    def why_no_baseline(self, document: CheckedFile) -> str | None:
        if self._review.setup.is_upload:
            return "Dropped files have no baseline."
        if self._review.setup.baseline is None:
            return "There is no baseline. Start the page with a folder, or with --baseline FILE."
        if document.report.status is not Status.CHECKED:
            return "A document that could not be checked cannot go into the baseline."
        return None

    def proposal(self, stop: Stop, way: Way) -> Batch:
        key = (stop.document.revision, stop.index, way)
        proposals = self._proposals  # A step that is made meanwhile replaces the dictionary.
        if key not in proposals:
            answers = self._propose(way, {stop.document: [stop.index]}, previews=True)
            answer, *_ = [*answers, Refused("This has to be done by hand.")]
            if isinstance(answer, Refused):
                raise answer
            if len(proposals) >= MAX_PROPOSALS_KEPT:
                proposals.clear()
            proposals[key] = answer
        return proposals[key]

    def accept(self, stop: Stop, way: Way, cursor: Cursor) -> str:
        decision = Decision(cursor, self._review.checks)
        decision.changes = self._write(self.proposal(stop, way))
        self.history.add(decision)
        linking = len(decision.changes) - 1
        links = f", and the links in {plural(linking, 'other document')}" if linking else ""
        return f"Repaired {visible(stop.document.name)}{links}."

    def accept_all(self, cause: Key, way: Way, cursor: Cursor) -> str:
        """Settle the faults with this cause in all documents, except the skipped ones."""
        review = self._review
        wanted = {}
        for document in review.overview.documents:
            if share := document.causes.get(cause):
                skipped = review.skipped_in(document)
                if indexes := [n for n in share.by_way.get(way.name, ()) if n not in skipped]:
                    wanted[document] = indexes
        decision = Decision(cursor, review.checks, command=review.command_for(cause, way))
        reasons: list[str] = []
        self.progress = Progress(0, len(wanted))
        try:
            for done, answer in enumerate(self._propose(way, wanted, previews=False), start=1):
                try:
                    if isinstance(answer, Refused):
                        raise answer
                    decision.changes += self._write(answer)
                    reasons += filter(None, (each.refusal for each in answer))
                except Refused as refusal:
                    reasons.append(refusal.message)
                self.progress = Progress(done, len(wanted))
        finally:
            self.progress = None
            if decision.changes:
                self.history.add(decision)
        more = len(reasons) - MAX_REASONS
        reasons[MAX_REASONS:] = [f"There are {more:,} more like this."] if more > 0 else []
        if not decision.changes:
            raise Refused(" ".join(["Nothing was repaired.", *reasons]))
        return " ".join([f"Repaired {plural(len(decision.changes), 'document')}.", *reasons])

    def add_to_baseline(self, stop: Stop, cursor: Cursor, anyway: bool) -> str:
        review = self._review
        if reason := self.why_no_baseline(stop.document):
            raise Refused(reason)
        hidden = hidden_with(stop.document, stop.index, review.overview.documents)
        faults = {each: list(each.faults.at(indexes)) for each, indexes in hidden.items()}
        places = sum(fault.places for each in faults.values() for fault in each)
        if places > 1 and not anyway:
            raise Refused(
                f"The baseline cannot tell this place from {plural(places - 1, 'other')} like it, "
                "which would be hidden too. Nothing is marked yet.",
                more={"anyway": f"Mark all {places:,} as right"},
            )
        path = Path(review.setup.baseline or "")
        try:
            old = path.read_bytes() if path.exists() else None
            for document in hidden:
                add_to_baseline(path, document.report, *faults[document])
            baseline = BaselineChange(str(path), old, path.read_bytes())
        except (UsageError, OSError) as error:
            raise Refused(f"The baseline was not changed: {error}.") from None
        changes = [Change(each, each.without(indexes)) for each, indexes in hidden.items()]
        for change in changes:
            review.put(change.after)
        self.history.add(Decision(cursor, review.checks, changes, baseline))
        if review.setup.is_baseline_named:
            return f"Added to the baseline {visible(str(path))}."
        return (
            f"Added to a baseline. To use it in the terminal, pass --baseline {visible(str(path))}"
        )

    def _propose(
        self, way: Way, wanted: Mapping[CheckedFile, Sequence[int]], *, previews: bool
    ) -> Iterator[Batch | Refused]:
        review = self._review
        names = {document.name for document in wanted}
        for document, indexes in wanted.items():
            names.update(documents_named_by(document, indexes))
        order = Order(
            way,
            {document.name: indexes for document, indexes in wanted.items()},
            {each.name: review.skipped_in(each).difference(wanted[each]) for each in wanted},
            {each.name: each for each in map(review.named, names) if each},
        )
        return review.workers.updates(repairing.propose, review.setup, order, previews=previews)

    def _write(self, batch: Batch) -> list[Change]:
        """Write all documents of a batch, or none."""
        review = self._review
        changes: list[Change] = []
        try:
            for proposal in batch:
                new = proposal.new_document
                old = review.named(new.name)
                if old is None or old.revision != proposal.old_revision:
                    raise Refused(f"{visible(new.name)} has changed since this fault was shown.")
                if reason := self.why_no_repair(old):
                    raise Refused(reason)
                old_bytes = review.write(old, new, proposal.new_bytes)
                changes.append(Change(old, new, zlib.compress(old_bytes, 1)))
        except Refused:
            for before, after, old_bytes in reversed(changes):
                review.write(after, before, zlib.decompress(old_bytes))
            raise
        return changes
