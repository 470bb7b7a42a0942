"""Carries out what the user decides about a fault, and undoes it. No other module writes a file."""

import os
import threading
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from foliavalidator.corpus.baseline import add_to_baseline
from foliavalidator.diagnostics import Diagnostic, Status
from foliavalidator.fixes.original import replace_file
from foliavalidator.inputs.errors import Unwritable
from foliavalidator.options import MEGABYTE, UsageError
from foliavalidator.report.causes import Key, key_of_cause
from foliavalidator.web import repairing
from foliavalidator.web.checking import Progress
from foliavalidator.web.documents import CheckedFile, identity_of
from foliavalidator.web.errors import Refused
from foliavalidator.web.preview import Preview
from foliavalidator.web.repairing import Proposal, Request
from foliavalidator.web.review import Review, UploadReview
from foliavalidator.web.stepping import Cursor
from foliavalidator.wording import plural, visible

MAX_KEPT_FOR_UNDO = 500 * MEGABYTE  # of compressed documents; the last decision is always kept
MAX_REASONS = 3


class _Repaired(NamedTuple):
    before: CheckedFile
    after: CheckedFile
    old_bytes_compressed: bytes


class _Baselined(NamedTuple):
    before: CheckedFile
    after: CheckedFile
    old_baseline: bytes | None  # None if the file did not exist
    new_baseline: bytes


@dataclass
class _Decision:
    cursor: Cursor  # where the user was
    repaired: list[_Repaired] = field(default_factory=list)
    baselined: _Baselined | None = None

    @property
    def size(self) -> int:
        return sum(len(each.old_bytes_compressed) for each in self.repaired)


class Decisions:
    """The methods that make a change return a sentence that says what was done."""

    def __init__(self, review: Review) -> None:
        self._review = review
        self._lock = threading.Lock()
        self._history: list[_Decision] = []
        # For each cause, the name of the document and the identity of each skipped fault.
        self._skipped: defaultdict[Key, set[tuple[str, object]]] = defaultdict(set)
        self._last_proposal: tuple[int, Proposal] | None = None
        self.progress: Progress | None = None  # while many documents are being repaired

    @property
    def can_undo(self) -> bool:
        return bool(self._history)

    def why_no_repair(self, document: CheckedFile) -> str | None:
        if document.content.path is None and not self._review.setup.is_upload:
            return (
                "A document in an archive is not changed. Unpack the archive, or drop it on this "
                "page and download the repaired copy."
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

    def is_skipped(self, document: CheckedFile, fault: Diagnostic) -> bool:
        return (document.name, identity_of(fault)) in self._skipped[key_of_cause(fault)]

    def has_skipped(self, cause: Key) -> bool:
        return bool(self._skipped[cause])

    def skip(self, document: CheckedFile, index: int) -> None:
        fault = document.faults[index]
        self._skipped[key_of_cause(fault)].add((document.name, identity_of(fault)))

    def preview(self, document: CheckedFile, index: int) -> Preview | None:
        return self._proposal(document, index).preview

    def accept(self, document: CheckedFile, index: int, cursor: Cursor) -> str:
        with self._deciding():
            repaired = self._make(document, self._proposal(document, index))
            self._remember(_Decision(cursor, [repaired]))
        return f"Repaired {visible(document.name)}."

    def accept_all(self, document: CheckedFile, index: int, cursor: Cursor) -> str:
        """Repair the faults with this one's cause in all documents, except the skipped ones."""
        with self._deciding():
            shown = document.faults[index]
            self._skipped[key_of_cause(shown)].discard((document.name, identity_of(shown)))
            requests = self._requests_like(shown)
            decision = _Decision(cursor)
            try:
                reasons = self._make_all(requests, decision)
            finally:
                self.progress = None
                if decision.repaired:
                    self._remember(decision)
        if not decision.repaired:
            raise Refused(f"Nothing was repaired. {_some(reasons)}")
        done = f"Repaired {plural(len(decision.repaired), 'document')}."
        if reasons:
            return f"{done} Left {len(reasons):,} unchanged. {_some(reasons)}"
        return done

    def add_to_baseline(self, document: CheckedFile, index: int, cursor: Cursor) -> str:
        if reason := self.why_no_baseline(document):
            raise Refused(reason)
        path = self._baseline_path()
        with self._deciding():
            self._require_current(document)
            try:
                old_baseline = path.read_bytes() if path.exists() else None
                add_to_baseline(path, document.report, document.faults[index])
                new_baseline = path.read_bytes()
            except (UsageError, OSError) as error:
                raise Refused(f"The baseline was not changed: {error}.") from None
            after = document.without_fault(index)
            self._review.put(after)
            baselined = _Baselined(document, after, old_baseline, new_baseline)
            self._remember(_Decision(cursor, baselined=baselined))
        name = visible(str(path))
        if self._review.setup.is_baseline_named:
            return f"Added to the baseline {name}."
        return f"Added to a baseline. To use it in the terminal, pass --baseline {name}"

    def undo(self) -> tuple[str, Cursor]:
        """Undo the last decision. Also return where the user was when they made it."""
        with self._deciding():
            if not self._history:
                raise Refused("There is nothing to undo.")
            decision = self._history.pop()
            if decision.baselined:
                self._restore_baseline(decision.baselined)
                return "Took the fault out of the baseline again.", decision.cursor
            reasons = []
            for repaired in decision.repaired:
                try:
                    old_bytes = zlib.decompress(repaired.old_bytes_compressed)
                    self._replace(repaired.after, repaired.before, old_bytes)
                except Refused as refusal:
                    reasons.append(refusal.message)
        restored = len(decision.repaired) - len(reasons)
        if not restored:
            raise Refused(f"The repair was not undone. {_some(reasons)}")
        return f"Restored {plural(restored, 'document')}. {_some(reasons)}".strip(), decision.cursor

    @contextmanager
    def _deciding(self) -> Iterator[None]:
        if not self._lock.acquire(blocking=False):
            raise Refused("Another change is still being made. Try again when it is done.")
        try:
            yield
        finally:
            self._last_proposal = None
            self._lock.release()

    def _remember(self, decision: _Decision) -> None:
        self._history.append(decision)
        size = sum(each.size for each in self._history)
        while size > MAX_KEPT_FOR_UNDO and len(self._history) > 1:
            size -= self._history.pop(0).size

    def _proposal(self, document: CheckedFile, index: int) -> Proposal:
        """Work out a repair. The last one is kept, since it is usually accepted next."""
        if self._last_proposal:
            last_index, last = self._last_proposal
            if (last.old_revision, last_index) == (document.revision, index):
                return last
        review = self._review
        proposal = review.workers.result(repairing.propose, review.setup, document, index)
        self._last_proposal = (index, proposal)
        return proposal

    def _requests_like(self, shown: Diagnostic) -> list[Request]:
        """Having seen a safe repair is no consent to the repairs that involve a guess."""
        key = key_of_cause(shown)
        allows_guesses = bool(shown.fix and not shown.fix.safe)
        requests = []
        for document in self._review.overview.documents:
            indexes = document.causes[key].indexes if key in document.causes else []
            wanted = [
                index
                for index, fault in zip(indexes, document.faults.at(indexes), strict=True)
                if fault.fix and (fault.fix.safe or allows_guesses)
                if not self.is_skipped(document, fault)
            ]
            if wanted:
                requests.append(Request(document, wanted))
        return requests

    def _make_all(self, requests: list[Request], decision: _Decision) -> list[str]:
        """Return the reason for each document that is left unchanged."""
        reasons = []
        self.progress = Progress(0, len(requests))
        answers = self._review.workers.updates(repairing.propose_all, self._review.setup, requests)
        for done, answer in enumerate(answers, start=1):
            document = requests[done - 1].document
            try:
                if isinstance(answer, Refused):
                    raise answer
                decision.repaired.append(self._make(document, answer))
            except Refused as refusal:
                name = visible(document.name)
                is_named = name in refusal.message
                reasons.append(refusal.message if is_named else f"{name}: {refusal.message}")
            self.progress = Progress(done, len(requests))
        return reasons

    def _make(self, document: CheckedFile, proposal: Proposal) -> _Repaired:
        if reason := self.why_no_repair(document):
            raise Refused(reason)
        self._require_current(document)
        old_bytes = self._replace(document, proposal.new_document, proposal.new_bytes)
        return _Repaired(document, proposal.new_document, zlib.compress(old_bytes, 1))

    def _replace(self, old: CheckedFile, new: CheckedFile, new_bytes: bytes) -> bytes:
        """Put a document in another state, and return the bytes that it had."""
        review = self._review
        old_bytes = old.content.read(review.setup.given)
        if isinstance(review, UploadReview):
            review.store(new.content)
        elif old.content.path:
            _write(old.content.path, old.name, old_bytes, new_bytes)
        review.put(new)
        return old_bytes

    def _require_current(self, document: CheckedFile) -> None:
        if self._review.named(document.name) is not document:
            raise Refused(f"{visible(document.name)} has changed since this fault was shown.")

    def _baseline_path(self) -> Path:
        return Path(self._review.setup.baseline or "")

    def _restore_baseline(self, baselined: _Baselined) -> None:
        path = self._baseline_path()
        _write(str(path), str(path), baselined.new_baseline, baselined.old_baseline or b"")
        if baselined.old_baseline is None:
            os.unlink(path)
        if self._review.named(baselined.after.name) is baselined.after:
            self._review.put(baselined.before)
        else:
            self._review.start_checking()


def _write(path: str, name: str, old_bytes: bytes, new_bytes: bytes) -> None:
    try:
        replace_file(path, old_bytes, new_bytes)
    except Unwritable as error:
        raise Refused(f"{visible(name)} is as it was, because {error.message}.") from None


def _some(reasons: list[str]) -> str:
    return " ".join(reasons[:MAX_REASONS])
