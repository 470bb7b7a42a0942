"""What is wrong with a corpus: its findings, counted by cause."""

import re
import sys
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from foliavalidator.diagnostics import Diagnostic, Report, Severity

MOST_CAUSES = 10_000  # past these, a rule's further causes are counted together
OTHERS, PAST_THE_LIMIT = "other causes", "past the diagnostics limit"
Key: TypeAlias = tuple[str, Severity, str]


def key_of_cause(diagnostic: Diagnostic) -> Key:
    return diagnostic.rule, diagnostic.severity, diagnostic.cause or diagnostic.message


class Call(NamedTuple):
    """How the command was called, as far as a repair has to repeat it."""

    flags: tuple[str, ...] = ()
    paths: tuple[str, ...] = ("PATH...",)


@dataclass(eq=False, repr=False)
class Cause:
    rule: str
    severity: Severity
    text: str
    path: str  # of the example
    line: int
    column: int
    message: str
    places: int = 0
    files: int = 0
    fixable: int = 0  # places
    is_safe: bool = True
    waits: bool = False

    def command(self, call: Call) -> str | None:
        if not self.fixable:
            return None
        flags = ["--fix", *["--unsafe-fixes"] * (not self.is_safe)]
        flags += ["--select", self.rule] * (not self.waits)
        words = ["foliavalidator", *flags, *call.flags, *call.paths]
        if sys.platform == "win32":
            return " ".join(
                word if re.fullmatch(r"[\w.:/\\-]+", word) else f'"{word}"' for word in words
            )
        from shlex import join

        return join(words)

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


class Causes:
    def __init__(self) -> None:
        self._found: dict[Key, Cause] = {}

    def add(self, report: Report) -> None:
        seen: dict[Key, Cause] = {}
        for each in report.diagnostics:
            cause = self._cause(key_of_cause(each), report.path, each, seen)
            cause.places += each.places
            if each.fix:
                cause.fixable += each.places
                cause.is_safe &= each.fix.safe
                cause.waits |= each.fix_waits
        for rule, severity, number in report.omitted:
            text = PAST_THE_LIMIT
            example = Diagnostic(rule, severity, text)
            self._cause((rule, severity, text), report.path, example, seen).places += number
        for cause in seen.values():
            cause.files += 1

    def _cause(self, key: Key, path: str, example: Diagnostic, seen: dict[Key, Cause]) -> Cause:
        if key not in self._found and len(self._found) >= MOST_CAUSES:
            key = (key[0], key[1], OTHERS)
        if key not in self._found:
            self._found[key] = Cause(*key, path, example.line, example.column, example.message)
        return seen.setdefault(key, self._found[key])

    def ranked(self) -> list[Cause]:
        """Errors first, and then what has the most places."""
        ranks = list(Severity)
        return sorted(
            self._found.values(), key=lambda c: (ranks.index(c.severity), -c.places, c.rule, c.text)
        )
