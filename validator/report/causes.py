"""Counts the findings of a corpus by cause, and words the command that repairs or settles each."""

import re
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, repeat
from operator import attrgetter
from typing import NamedTuple

from foliavalidator.api.policy import ALWAYS_ON
from foliavalidator.diagnostics import ChoiceOffer, Diagnostic, Report, Severity
from foliavalidator.engine.registry import ACROSS_DOCUMENTS, RULES
from foliavalidator.wording import cause_id, plural

MAX_CAUSES = 10_000  # beyond this number, the further causes of a rule are counted as one
FILES_PER_CAUSE = 3  # in how many files a folded report shows a cause
MAX_WIDESPREAD = 100  # They are sent to a worker with every task.
OTHERS = "other causes"
PAST_THE_LIMIT = "past the diagnostics limit"
_what_is_counted = attrgetter(
    "rule", "severity", "cause", "places", "places_without_fix", "fix", "fix_waits", "choices"
)


class Key(NamedTuple):
    """What tells one cause from another."""

    rule: str
    severity: Severity
    text: str

    def rank(self, places: int) -> tuple[int, int, "Key"]:
        """Errors come first, and then the causes with the most places."""
        return list(Severity).index(self.severity), -places, self


class Tally:
    """Counts the places and the fixes of one cause."""

    places = 0
    fixable = 0  # the number of places that have a fix
    fixes = 0  # One fix can repair several places.
    safe_fixes = 0

    def count(self, diagnostic: Diagnostic, times: int = 1) -> None:
        self.places += times * diagnostic.places
        if diagnostic.fix:
            self.fixable += times * max(1, diagnostic.places - diagnostic.places_without_fix)
            self.fixes += times
            self.safe_fixes += times * diagnostic.fix.safe


def repeats_in(report: Report) -> Iterator[tuple[Diagnostic, int]]:
    """Yield the first of each run of diagnostics that count alike, with the length of the run."""
    for _, run in groupby(report.diagnostics, _what_is_counted):
        alike = list(run)
        if alike[0].cause:
            yield alike[0], len(alike)
        else:  # Each message is a cause.
            yield from zip(alike, repeat(1))


def key_of_cause(diagnostic: Diagnostic) -> Key:
    return Key(diagnostic.rule, diagnostic.severity, diagnostic.cause or diagnostic.message)


class Call(NamedTuple):
    """The part of the user's command that a repair command has to repeat."""

    flags: tuple[str, ...] = ()
    paths: tuple[str, ...] = ("PATH...",)
    may_hide_causes: bool = False  # the files may have findings that the run does not report
    baseline: tuple[str, ...] = ()  # its flags; a choice spares the faults that it knows

    def command(self, *words: str) -> str:
        return _join_for_shell(["foliavalidator", "--fix", *words, *self.flags, *self.paths])


@dataclass(eq=False, repr=False)
class ChoiceCount:
    """How many places of a cause offer one choice."""

    offer: ChoiceOffer  # that of the first place
    places: int = 0
    files: int = 0
    last_path: str | None = None
    needs_id: bool = False  # --select with its rule would settle other causes too

    @property
    def description(self) -> str:
        files = plural(self.files, "file")
        if self.offer.removes:
            return f"removes {plural(self.places, self.offer.removes)} in {files}"
        return f"{self.offer.description}, at {plural(self.places, 'place')} in {files}"


@dataclass(eq=False, repr=False)
class Cause(Tally):
    """One cause with its counts. The path, line, column and message are of its first place."""

    rule: str
    severity: Severity
    text: str
    path: str
    line: int
    column: int
    message: str
    files: int = 0
    waits: bool = False  # one of its fixes waits for the repair of another fault
    needs_id: bool = False  # --select with its rule would repair other causes too
    choices: dict[str, ChoiceCount] = field(default_factory=dict)  # by name

    @property
    def is_safe(self) -> bool:
        return self.safe_fixes == self.fixes

    def command(self, call: Call, *, safe_only: bool = False) -> str | None:
        """Return the command that repairs this cause and what it waits for, and nothing else."""
        if not self.fixable or self.text == OTHERS:
            return None
        words = [] if self.is_safe or safe_only else ["--unsafe-fixes"]
        needs_id = self.waits or self.needs_id or call.may_hide_causes
        return call.command(*words, *self._selection(needs_id))

    def choice_command(self, choice: ChoiceCount, call: Call, value: str = "VALUE") -> str | None:
        """Return the command that makes this choice for this cause, and for no other."""
        if self.text == OTHERS:
            return None
        words = self._selection(choice.needs_id or call.may_hide_causes)
        if RULES[self.rule].family in ACROSS_DOCUMENTS:
            words.append("--corpus")
        return call.command(*words, "--choose", as_written(choice.offer, value), *call.baseline)

    def _selection(self, needs_id: bool) -> list[str]:
        id_ = ["--cause", cause_id(self.rule, self.severity, self.text)] if needs_id else []
        return ["--select", self.rule, *id_]

    def count_choices(self, diagnostic: Diagnostic, path: str, times: int = 1) -> None:
        for offer in diagnostic.choices:
            count = self.choices.get(offer.name)
            if count is None:
                count = self.choices[offer.name] = ChoiceCount(offer)
            elif offer.removes != count.offer.removes:  # Its places differ in what goes.
                count.offer = count.offer._replace(
                    description="remove what is at fault", removes=""
                )
            count.places += times * diagnostic.places
            count.files += path != count.last_path
            count.last_path = path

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
            "choices": [
                {
                    "name": name,
                    "description": choice.description,
                    "command": self.choice_command(choice, call),
                }
                for name, choice in self.choices.items()
            ],
        }


def as_written(choice: ChoiceOffer, value: str = "VALUE") -> str:
    """Return a choice as --choose takes it."""
    return f"set={value}" if choice.name == "set" else choice.name


def _join_for_shell(words: list[str]) -> str:
    if sys.platform == "win32":
        return " ".join(
            word if re.fullmatch(r"[\w.:/=\\-]+", word) else f'"{word}"' for word in words
        )
    import shlex

    return shlex.join(words)


class Causes:
    def __init__(self) -> None:
        self._by_key: dict[Key, Cause] = {}
        # Causes that a folded report will show in no further file, so they need not be located.
        self.widespread: frozenset[Key] = frozenset()

    def add(self, report: Report) -> None:
        in_this_file: set[Cause] = set()
        for diagnostic, times in repeats_in(report):
            cause = self._cause_of(diagnostic, report.path)
            cause.count(diagnostic, times)
            if diagnostic.choices:
                cause.count_choices(diagnostic, report.path, times)
            if diagnostic.fix and diagnostic.fix_waits:
                cause.waits = True
            in_this_file.add(cause)
        for rule, severity, number in report.omitted:
            cause = self._cause_of(Diagnostic(rule, severity, PAST_THE_LIMIT), report.path)
            cause.places += number
            in_this_file.add(cause)
        for cause in in_this_file:
            cause.files += 1
            if cause.files == FILES_PER_CAUSE and len(self.widespread) < MAX_WIDESPREAD:
                self.widespread |= {Key(cause.rule, cause.severity, cause.text)}

    def ranked(self) -> list[Cause]:
        self._mark_those_that_need_an_id()
        ranked = sorted(self._by_key, key=lambda key: key.rank(self._by_key[key].places))
        return [self._by_key[key] for key in ranked]

    def _cause_of(self, diagnostic: Diagnostic, path: str) -> Cause:
        """Return the diagnostic's cause. If that is new, the diagnostic becomes its example."""
        key = key_of_cause(diagnostic)
        if known := self._by_key.get(key):
            return known
        if len(self._by_key) >= MAX_CAUSES:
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
            if cause.safe_fixes or is_unknown:
                safe[cause.rule] += 1
            if cause.fixable or is_unknown:
                unsafe[cause.rule] += 1
        # Faults such as broken XML are reported and repaired whatever --select says.
        always_on = {rule for rule in unsafe if rule in RULES and RULES[rule].family == ALWAYS_ON}
        for cause in self._by_key.values():
            touched = safe if cause.is_safe else unsafe
            cause.needs_id = sum(touched[rule] for rule in {cause.rule, *always_on}) > 1
        offered = Counter((c.rule, name) for c in self._by_key.values() for name in c.choices)
        for cause in self._by_key.values():
            has_more = Key(cause.rule, cause.severity, PAST_THE_LIMIT) in self._by_key
            for name, choice in cause.choices.items():
                choice.needs_id = has_more or offered[cause.rule, name] > 1
