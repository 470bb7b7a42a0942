"""Decides which diagnostics the text report shows in full, and which it only counts."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from foliavalidator.diagnostics import Diagnostic, Report, Severity, Status
from foliavalidator.report.causes import FILES_PER_CAUSE, Key, key_of_cause, repeats_in
from foliavalidator.wording import shared_start

# How much is shown in one file.
MAX_PER_MESSAGE = 3
MAX_PER_RULE = 20
MIN_FOLDED = 3  # folding fewer would save no room
MAX_LOCATED = 100  # of one cause; the others get no line and column, which saves much time
FILES_PER_RULE = 20  # in how many files a rule is shown

RuleAndSeverity: TypeAlias = tuple[str, Severity]


class Folded(NamedTuple):
    shown: Sequence[Diagnostic]
    repeats: dict[RuleAndSeverity, list[Diagnostic]]  # these are only counted
    notes: list[list[Diagnostic]]  # notes with the same cause, which get one line together


class Folding:
    """Folds the reports of a run, and remembers in how many files each cause has been shown."""

    def __init__(self) -> None:
        self._files_per_cause: Counter[Key] = Counter()
        self._files_per_rule: Counter[RuleAndSeverity] = Counter()
        self.has_hidden_files = False

    def fold(self, report: Report) -> Folded:
        keys: list[Key] = []
        for diagnostic, times in repeats_in(report):
            keys += [key_of_cause(diagnostic)] * times
        causes = self._causes_to_show(set(keys), report.status)
        counts = Counter(keys)
        notes: defaultdict[Key, list[Diagnostic]] = defaultdict(list)
        others = []
        for key, diagnostic in zip(keys, report.diagnostics, strict=True):
            if key not in causes:
                continue
            if key.severity is Severity.NOTE and counts[key] > 1:
                notes[key].append(diagnostic)
            else:
                others.append(diagnostic)
        repeats = _find_repeats(others)
        hidden = {id(each) for group in repeats.values() for each in group}
        shown = [each for each in others if id(each) not in hidden]
        return Folded(shown, repeats, list(notes.values()))

    def _causes_to_show(self, causes: set[Key], status: Status) -> set[Key]:
        """Return the causes that have not been shown often enough yet, and count them."""
        to_show = causes
        if status is Status.CHECKED:  # a file that could not be checked is always named
            to_show = {cause for cause in causes if self._has_room_for(cause)}
        self._files_per_cause.update(to_show)
        self._files_per_rule.update({(cause.rule, cause.severity) for cause in to_show})
        self.has_hidden_files |= to_show != causes
        return to_show

    def _has_room_for(self, cause: Key) -> bool:
        return (
            self._files_per_cause[cause] < FILES_PER_CAUSE
            and self._files_per_rule[cause.rule, cause.severity] < FILES_PER_RULE
        )


def _find_repeats(diagnostics: list[Diagnostic]) -> dict[RuleAndSeverity, list[Diagnostic]]:
    """Return the diagnostics that come after enough others of their rule, or with their message."""
    shown: defaultdict[RuleAndSeverity, list[str]] = defaultdict(list)
    repeats: defaultdict[RuleAndSeverity, list[Diagnostic]] = defaultdict(list)
    for each in diagnostics:
        messages = shown[each.rule, each.severity]
        has_room = len(messages) < MAX_PER_RULE and messages.count(each.message) < MAX_PER_MESSAGE
        if has_room and is_located(each):
            messages.append(each.message)
        else:
            repeats[each.rule, each.severity].append(each)
    return {
        key: group
        for key, group in repeats.items()
        if len(group) >= MIN_FOLDED or not is_located(group[-1])
    }


def is_located(diagnostic: Diagnostic) -> bool:
    """Diagnostics past `MAX_LOCATED` have neither a place nor a message of their own."""
    return diagnostic.line > 0


def differing_parts(messages: Sequence[str]) -> list[str]:
    """Return what tells the messages apart: each without the words that they all end in.

    From "pos-annotation is not used" and "lemma-annotation is not used", this makes
    "pos-annotation" and "lemma-annotation". Messages that are all the same give an empty list.
    """
    sentences = [message.split(" ") for message in dict.fromkeys(messages)]
    if len(sentences) < 2:
        return []
    common_suffix_length = min(shared_start(sentences[0][::-1], other[::-1]) for other in sentences)
    parts = (" ".join(words[: len(words) - common_suffix_length]) for words in sentences)
    return [part for part in parts if part]
