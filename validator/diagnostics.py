"""What validation returns. This data is immutable, and knows nothing of FoLiA or of formats."""

from collections import Counter
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

from foliavalidator.wording import visible

UPGRADED_VERSION = (2, 5, 0)


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    NOTE = "note"


class Status(StrEnum):
    CHECKED = "checked"
    SKIPPED = "skipped"  # well-formed XML that is not meant to be FoLiA
    UNREADABLE = "unreadable"
    FAILED = "failed"  # The validator itself, or a plugin, has failed.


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


class Contrast(NamedTuple):
    """The texts of a comparison for drawing: as they are spelt, and with this difference alone."""

    first: str
    second: str
    is_beside_place: bool = False  # The parts lack something, and the place is its neighbour.


class FixOffer(NamedTuple):
    description: str
    safe: bool


class ChoiceOffer(NamedTuple):
    """A way to settle a fault, which --choose takes by its name."""

    name: str
    description: str
    removes: str = ""  # a noun for what goes at each place, if that is one attribute or element
    values: tuple[str, ...] = ()  # for `set`, the values that would do
    # The edits, if the fault lies between documents. Checking this one again would not give them.
    edits: tuple[Any, ...] = ()


class Fingerprint(NamedTuple):
    """How a baseline knows a fault at one place."""

    anchor: str  # the nearest xml:id
    what: str  # what tells it from other faults with the same anchor
    context: str  # the text that it is in, if that has no ID of its own
    identities: tuple[str, ...]  # how a baseline of format 1 may know it, the likeliest first
    is_counted: bool = True  # If False, more places of the same fault are not new.
    replaces: tuple["Fingerprint", ...] = ()  # It is also known if all of these are.


class Contents(NamedTuple):
    """What an inventory says of a file."""

    sha256: str
    annotations: tuple[tuple[str, str | None, int], ...]  # each type and set, with its count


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
    cause: str = ""  # the finding's topic: what is wrong, in the same words throughout a corpus
    places: int = 1  # how many places have this one fault
    marks: tuple[Fingerprint, ...] = ()  # for each of those places, this one first
    fix_waits: bool = False  # The fix is made only after that of another fault.
    choices: tuple[ChoiceOffer, ...] = ()
    contrast: Contrast | None = None
    places_without_fix: int = 0  # if only some of its places have the fix
    # Where each place has a diagnostic of its own, these are indexes in the inspection's findings:
    # its own, and the first of its group, at which the terminal reports the whole group.
    finding_number: int | None = None
    group_number: int | None = None

    def __str__(self) -> str:
        """Return the line of `--format concise`, without the path."""
        if self.fix is None:
            return self.headline
        return f"{self.headline} [{'fixable' if self.fix.safe else 'fixable, unsafe'}]"

    @property
    def headline(self) -> str:
        return f"{self.line}:{self.column}: {self.severity}[{self.rule}]: {visible(self.message)}"


@dataclass(frozen=True, slots=True)
class Report:
    """Everything that was found in one document, in document order. Ask `valid` for the verdict."""

    path: str
    diagnostics: tuple[Diagnostic, ...] = ()
    status: Status = Status.CHECKED
    omitted: tuple[tuple[str, Severity, int], ...] = ()  # counted but not kept, by rule
    baselined: int = 0  # how many faults the baseline knew
    fixed: int = 0  # how many faults were repaired
    document_id: str | None = None  # the xml:id of the root
    version: tuple[int, int, int] | None = None  # of FoLiA, if the document states one
    without_choice: int = 0  # how many places were left because they lack the choice that was made
    contents: Contents | None = None  # if an inventory was asked for

    @property
    def valid(self) -> bool:
        return not self.count(Severity.ERROR)

    @property
    def is_outdated(self) -> bool:
        """Whether --upgrade has something to do."""
        return self.version is not None and self.version < UPGRADED_VERSION

    def passes(self, strict: bool) -> bool:
        return self.valid and not (strict and self.count(Severity.WARNING))

    def count(self, severity: Severity) -> int:
        kept = [diagnostic.severity for diagnostic in self.diagnostics].count(severity)
        return kept + sum(count for _, level, count in self.omitted if level == severity)

    def counts(self) -> Counter[tuple[str, Severity]]:
        """Return the number of findings by rule and severity, omitted ones included."""
        counts = Counter([(each.rule, each.severity) for each in self.diagnostics])
        counts.update({(rule, severity): count for rule, severity, count in self.omitted})
        return counts
