"""What validation returns: immutable data, with no knowledge of FoLiA or of any output format."""

from collections import Counter
from dataclasses import dataclass
from enum import StrEnum
from operator import attrgetter, countOf
from typing import NamedTuple


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    NOTE = "note"


class Status(StrEnum):
    CHECKED = "checked"
    SKIPPED = "skipped"  # well-formed XML that is not meant to be FoLiA
    UNREADABLE = "unreadable"
    FAILED = "failed"  # the validator's own fault


class Excerpt(NamedTuple):
    """A stretch of one source line, in which `text[start:end]` is the place."""

    line: int
    text: str
    start: int
    end: int


class Related(NamedTuple):
    line: int
    column: int
    message: str
    excerpt: Excerpt | None = None
    path: str | None = None  # if it is in another document


class Comparison(NamedTuple):
    """Two texts that agree up to `column`, counted from 0. Invisible characters are spelt out."""

    first_label: str
    first: str
    second_label: str
    second: str
    column: int


class FixOffer(NamedTuple):
    description: str
    safe: bool


ANY_IDENTITY = "*"  # for a fault that an earlier release put at a place which cannot be told
BEHIND_MISMATCH = "**"  # for one that it took for a symptom of a text mismatch


class Mark(NamedTuple):
    """How a baseline knows a fault at one place."""

    anchor: str  # the nearest xml:id
    what: str
    context: str  # the text that it is in, if that lies below the anchor
    identities: tuple[str, ...]  # how a baseline of format 1 may know it, the likeliest first
    is_counted: bool = True  # or more places of it are no new fault


@dataclass(frozen=True, slots=True)
class Diagnostic:
    """One fault. Lines and columns count from 1, and columns count code points."""

    rule: str
    severity: Severity
    message: str
    line: int = 1
    column: int = 1
    end_line: int = 1
    end_column: int = 1  # one past the last character
    excerpt: Excerpt | None = None
    related: tuple[Related, ...] = ()
    help: str | None = None
    element_id: str | None = None  # the nearest xml:id
    comparison: Comparison | None = None
    fix: FixOffer | None = None
    identity: str = ""  # with the rule, this recognises the fault after its line has moved
    cause: str = ""  # what is wrong, in words that are the same throughout a corpus
    places: int = 1  # that have this one cause
    marks: tuple[Mark, ...] = ()  # of this place, and of the last of the related ones
    fix_waits: bool = False  # for the repair of a fault under another rule


@dataclass(frozen=True, slots=True)
class Report:
    """All that was found in one document, in document order."""

    path: str
    diagnostics: tuple[Diagnostic, ...] = ()
    status: Status = Status.CHECKED
    omitted: tuple[tuple[str, Severity, int], ...] = ()  # counted but not kept, by rule
    baselined: int = 0
    fixed: int = 0
    document_id: str | None = None  # the xml:id of the root

    @property
    def valid(self) -> bool:
        return not self.count(Severity.ERROR)

    def passes(self, strict: bool) -> bool:
        return self.valid and not (strict and self.count(Severity.WARNING))

    def count(self, severity: Severity) -> int:
        kept = countOf(map(attrgetter("severity"), self.diagnostics), severity)
        return kept + sum(count for _, level, count in self.omitted if level == severity)

    def counts(self) -> Counter[tuple[str, Severity]]:
        """The exact number of findings by rule and severity, omitted ones included."""
        counts = Counter(map(attrgetter("rule", "severity"), self.diagnostics))
        counts.update({(rule, severity): count for rule, severity, count in self.omitted})
        return counts
