"""Counts the findings of a corpus by cause, and words the command that repairs each cause."""

import re
import sys
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from foliavalidator.api.policy import ALWAYS_ON
from foliavalidator.diagnostics import Diagnostic, Report, Severity
from foliavalidator.engine.registry import RULES
from foliavalidator.wording import cause_id

MAX_CAUSES = 10_000  # beyond this number, the further causes of a rule are counted as one
OTHERS = "other causes"
PAST_THE_LIMIT = "past the diagnostics limit"


class Key(NamedTuple):
    """What tells one cause from another."""

    rule: str
    severity: Severity
    text: str


def key_of_cause(diagnostic: Diagnostic) -> Key:
    return Key(diagnostic.rule, diagnostic.severity, diagnostic.cause or diagnostic.message)


class Call(NamedTuple):
    """The part of the user's command that a repair command has to repeat."""

    flags: tuple[str, ...] = ()
    paths: tuple[str, ...] = ("PATH...",)
    may_hide_causes: bool = False  # the files may have findings that the run does not report


@dataclass(eq=False, repr=False)
class Cause:
    """One cause with its counts. The path, line, column and message are of its first place."""

    rule: str
    severity: Severity
    text: str
    path: str
    line: int
    column: int
    message: str
    places: int = 0
    files: int = 0
    fixable: int = 0  # the number of places that have a fix
    has_safe_fix: bool = False
    is_safe: bool = True  # all its fixes are safe
    waits: bool = False  # one of its fixes waits for the repair of another fault
    needs_id: bool = False  # --select with its rule would repair other causes too

    def count(self, diagnostic: Diagnostic) -> None:
        self.places += diagnostic.places
        if diagnostic.fix:
            self.fixable += diagnostic.places
            self.has_safe_fix |= diagnostic.fix.safe
            self.is_safe &= diagnostic.fix.safe
            self.waits |= diagnostic.fix_waits

    def command(self, call: Call) -> str | None:
        """Return the command that repairs this cause and what it waits for, and nothing else."""
        if not self.fixable or self.text == OTHERS:
            return None
        words = ["foliavalidator", "--fix"]
        if not self.is_safe:
            words.append("--unsafe-fixes")
        words += ["--select", self.rule]
        if self.waits or self.needs_id or call.may_hide_causes:
            words += ["--cause", cause_id(self.rule, self.severity, self.text)]
        return _join_for_shell([*words, *call.flags, *call.paths])

    def as_dict(self, call: Call) -> dict[str, object]:
        return {
            "rule": self.rule,
            "severity": self.severity,
            "cause": self.text,
            "places": self.places,
            "files": self.files,
            "example": {
                "path": self.path,
                "line": self.line,
                "column": self.column,
                "message": self.message,
            },
            "fixable": self.fixable,
            "command": self.command(call),
        }


def _join_for_shell(words: list[str]) -> str:
    if sys.platform == "win32":
        return " ".join(
            word if re.fullmatch(r"[\w.:/\\-]+", word) else f'"{word}"' for word in words
        )
    import shlex

    return shlex.join(words)


class Causes:
    def __init__(self) -> None:
        self._by_key: dict[Key, Cause] = {}

    def add(self, report: Report) -> None:
        in_this_file: set[Cause] = set()
        for diagnostic in report.diagnostics:
            cause = self._cause_of(diagnostic, report.path)
            cause.count(diagnostic)
            in_this_file.add(cause)
        for rule, severity, number in report.omitted:
            cause = self._cause_of(Diagnostic(rule, severity, PAST_THE_LIMIT), report.path)
            cause.places += number
            in_this_file.add(cause)
        for cause in in_this_file:
            cause.files += 1

    def ranked(self) -> list[Cause]:
        """Return the causes with the errors first, and then those with the most places."""
        self._mark_those_that_need_an_id()
        severities = list(Severity)

        def rank(cause: Cause) -> tuple[int, int, str, str]:
            return severities.index(cause.severity), -cause.places, cause.rule, cause.text

        return sorted(self._by_key.values(), key=rank)

    def _cause_of(self, diagnostic: Diagnostic, path: str) -> Cause:
        """Return the diagnostic's cause. If that is new, the diagnostic becomes its example."""
        key = key_of_cause(diagnostic)
        if key not in self._by_key and len(self._by_key) >= MAX_CAUSES:
            key = key._replace(text=OTHERS)
        if key not in self._by_key:
            example = (path, diagnostic.line, diagnostic.column, diagnostic.message)
            self._by_key[key] = Cause(key.rule, key.severity, key.text, *example)
        return self._by_key[key]

    def _mark_those_that_need_an_id(self) -> None:
        # For each rule, how many causes --fix would touch, and how many --unsafe-fixes would.
        safe: Counter[str] = Counter()
        unsafe: Counter[str] = Counter()
        for cause in self._by_key.values():
            is_unknown = cause.text == PAST_THE_LIMIT
            if cause.has_safe_fix or is_unknown:
                safe[cause.rule] += 1
            if cause.fixable or is_unknown:
                unsafe[cause.rule] += 1
        # Faults such as broken XML are reported and repaired whatever --select says.
        always_on = {rule for rule in unsafe if rule in RULES and RULES[rule].family == ALWAYS_ON}
        for cause in self._by_key.values():
            touched = safe if cause.is_safe else unsafe
            cause.needs_id = sum(touched[rule] for rule in {cause.rule, *always_on}) > 1
