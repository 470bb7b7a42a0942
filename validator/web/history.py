"""Keeps what is needed to undo the decisions, and undoes them."""

import os
import zlib
from dataclasses import dataclass, field
from typing import NamedTuple

from foliavalidator.options import MEGABYTE
from foliavalidator.web.documents import CheckedFile
from foliavalidator.web.errors import Refused
from foliavalidator.web.review import Review, write_file
from foliavalidator.web.stepping import Cursor
from foliavalidator.wording import plural

MAX_KEPT = 500 * MEGABYTE  # of compressed documents; the last decision is always kept


class Change(NamedTuple):
    before: CheckedFile
    after: CheckedFile
    old_bytes: bytes = b""  # compressed; there are none if only the baseline has changed


class BaselineChange(NamedTuple):
    path: str
    old: bytes | None  # None if the file did not exist
    new: bytes


@dataclass
class Decision:
    cursor: Cursor  # where the user was
    checks: int  # how many the review had made by then
    changes: list[Change] = field(default_factory=list)
    baseline: BaselineChange | None = None
    command: str | None = None  # that does the same in the terminal

    @property
    def size(self) -> int:
        return sum(len(each.old_bytes) for each in self.changes)


class History:
    def __init__(self, review: Review) -> None:
        self._review = review
        self._decisions: list[Decision] = []
        self.commands: list[tuple[str | None, str]] = []  # with their causes, the oldest first

    @property
    def can_undo(self) -> bool:
        return bool(self._decisions)

    def add(self, decision: Decision) -> None:
        self._decisions.append(decision)
        if decision.command:
            self.commands.append((decision.cursor.selection.cause, decision.command))
        size = sum(each.size for each in self._decisions)
        while size > MAX_KEPT and len(self._decisions) > 1:
            size -= self._decisions.pop(0).size

    def undo(self, anyway: bool) -> tuple[str, Cursor]:
        """Undo the last decision, and return where the user made it.

        If a file has changed since, nothing is undone and the decision stays the last one. With
        `anyway`, such files are left as they are, and the others are restored.
        """
        if not self._decisions:
            raise Refused("There is nothing to undo.")
        decision = self._decisions[-1]
        try:
            if decision.baseline:
                message = self._restore_baseline(decision.baseline, decision)
            else:
                message = self._restore_documents(decision, anyway)
        except Refused as refusal:
            if not anyway:
                more: dict[str, object] = {"anyway": "Leave that file, and undo the rest"}
                raise Refused(f"This was not undone. {refusal.message}", more=more) from None
            message = "The baseline stays as it is."
        self._decisions.pop()
        if decision.command:
            self.commands.pop()
        # The states that were put back know nothing of what a later check has found.
        if decision.checks != self._review.checks:
            self._review.check_and_wait()
        return message, decision.cursor

    def _restore_documents(self, decision: Decision, anyway: bool) -> str:
        if not anyway:
            for change in decision.changes:
                self._review.bytes_of(change.after)
        restored = 0
        for change in reversed(decision.changes[:]):
            try:
                self._review.write(change.after, change.before, zlib.decompress(change.old_bytes))
            except Refused:
                if not anyway:
                    raise
            else:
                restored += 1
                decision.changes.remove(change)
        left = f" Left {len(decision.changes):,} as it is now." if decision.changes else ""
        return f"Restored {plural(restored, 'document')}.{left}"

    def _restore_baseline(self, baseline: BaselineChange, decision: Decision) -> str:
        write_file(baseline.path, baseline.path, baseline.new, baseline.old or b"")
        if baseline.old is None:
            os.unlink(baseline.path)
        for change in decision.changes:
            current = self._review.named(change.after.name)
            if current is change.after:
                self._review.put(change.before)
            elif decision.checks == self._review.checks:
                self._review.check_and_wait(current)
        return "Took the fault out of the baseline again."
