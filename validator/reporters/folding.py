"""Decides what the report for people shows in full."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from typing import NamedTuple

from foliavalidator.diagnostics import Diagnostic, Report, Severity, Status
from foliavalidator.reporters.causes import Key, key_of_cause

MOST_PER_MESSAGE = 3
MOST_PER_RULE = 20
FEWEST_FOLDED = 3
FILES_PER_CAUSE = 3
FILES_PER_RULE = 20


class Folded(NamedTuple):
    shown: tuple[Diagnostic, ...]
    repeats: dict[tuple[str, Severity], list[Diagnostic]]  # the others of a rule
    notes: list[list[Diagnostic]]  # by cause; each gets one line


class Folder:
    def __init__(self) -> None:
        self._files: Counter[Hashable] = Counter()  # by cause, and by rule
        self.has_hidden_files = False

    def fold(self, report: Report) -> Folded:
        causes = {key_of_cause(each) for each in report.diagnostics}
        is_checked = report.status is Status.CHECKED  # a file that was not is always named
        fresh = {
            cause
            for cause in causes
            if not is_checked
            or (self._files[cause] < FILES_PER_CAUSE and self._files[cause[:2]] < FILES_PER_RULE)
        }
        self._files.update([*fresh, *{cause[:2] for cause in fresh}])
        self.has_hidden_files |= fresh != causes
        kept = [each for each in report.diagnostics if key_of_cause(each) in fresh]
        notes: dict[Key, list[Diagnostic]] = {}
        for each in kept:
            if each.severity is Severity.NOTE:
                notes.setdefault(key_of_cause(each), []).append(each)
        notes = {key: many for key, many in notes.items() if len(many) > 1}
        kept = [each for each in kept if key_of_cause(each) not in notes] if notes else kept
        return Folded(*_without_repeats(kept), list(notes.values()))


def _without_repeats(
    diagnostics: list[Diagnostic],
) -> tuple[tuple[Diagnostic, ...], dict[tuple[str, Severity], list[Diagnostic]]]:
    """The diagnostics to show, and the others by rule."""
    shown: defaultdict[tuple[str, Severity], list[str]] = defaultdict(list)
    hidden: dict[tuple[str, Severity], list[Diagnostic]] = {}
    for each in diagnostics:
        kind = each.rule, each.severity
        messages = shown[kind]
        if len(messages) < MOST_PER_RULE and messages.count(each.message) < MOST_PER_MESSAGE:
            messages.append(each.message)
        else:
            hidden.setdefault(kind, []).append(each)
    hidden = {kind: many for kind, many in hidden.items() if len(many) >= FEWEST_FOLDED}
    left_out = {id(each) for many in hidden.values() for each in many}
    return tuple(each for each in diagnostics if id(each) not in left_out), hidden
