"""What rules yield. A finding knows its element, but not yet its line."""

from collections.abc import Callable
from enum import StrEnum
from typing import NamedTuple, TypeAlias

from foliavalidator.choices import Choice
from foliavalidator.diagnostics import Comparison, Contrast, Fingerprint, Severity
from foliavalidator.edits import Fix

# These stand for the position of an element, for faults that have to be repaired before all others.
ENCODING = -2
WHOLE_DOCUMENT = -1


class Spot(StrEnum):
    """The part of an element that a finding points at."""

    TAG = "the start tag"
    TEXT = "the characters after the start tag"
    TAIL = "the characters after the element"


class Place(NamedTuple):
    """Where something is in a document. A baseline matches on the anchor, subject and context."""

    element: int  # its position: how many elements come before it
    anchor: str | None = None  # the nearest xml:id
    subject: str = ""  # what tells this place from others with the same anchor
    attribute: str | None = None
    spot: Spot = Spot.TAG
    context: str = ""  # the text around it, by which it is recognised when it has moved
    stretch: tuple[int, int] | None = None  # offsets in the source, if the fault is no element


class Finding(NamedTuple):
    """One fault at one place. Rules make it with `document.finding`."""

    place: Place
    message: str
    help: str | None = None
    related: tuple[tuple[Place, str], ...] = ()
    fix: Fix | None = None
    severity: Severity | None = None  # if it differs from the rule's
    comparison: Comparison | None = None  # two texts to show one above the other
    is_once: bool = False  # see `once`
    uses: int = 1  # how many places it stands for
    group: str | None = None  # Findings of one rule with the same group are one diagnostic.
    topic: str | None = None  # what is wrong, without IDs and positions; a corpus counts by it
    # The next three say how a baseline knows the fault, if not by its place.
    what: str | None = None  # what tells it from other faults with the same anchor
    lacks: tuple[str, ...] = ()  # missing declarations, each of which is one known fault
    known_as: tuple[str, ...] = ()  # its identities, the likeliest first
    # The rest is for advisers to fill in.
    blocks_other_fixes: bool = False  # No other fix may touch the element before this one is made.
    assumed: Fix | None = None  # what --upgrade or a flag of FoLiA-tools does, if not `fix`
    parts: tuple["Finding", ...] = ()  # the findings that were merged into this one
    choices: tuple[Choice, ...] | None = None  # None stands for those of the rule
    explained_by: tuple[str, ...] = ()  # see `symptom_of`
    contrast: Contrast | None = None

    def symptom_of(self, *rules: str) -> "Finding":
        """Say that this follows from a fault that one of these rules finds.

        It is then reported only if none of them reports anything, as when they are turned off.
        """
        return self._replace(explained_by=rules, choices=())

    def once(self, uses: int = 1) -> "Finding":
        """Make its group one fault of the whole document, however many places have it.

        Only the first place is reported, with the sum of the `uses`. To a baseline, more places of
        such a fault are nothing new.
        """
        return self._replace(is_once=True, uses=uses)

    @property
    def identity(self) -> str:
        """What stays the same about the fault when the document around it is edited."""
        if self.known_as:
            return self.known_as[0]
        if self.is_once and self.group:
            return self.group
        return f"{self.place.anchor or ''} {self.place.subject}".strip()

    @property
    def marks(self) -> list[Fingerprint]:
        """The fingerprints by which a baseline knows the fault."""
        identities = self.known_as or (self.identity,)
        parts = tuple(mark for part in self.parts for mark in part.marks) if self.parts else ()
        if self.lacks or self.is_once:
            faults = self.lacks or [self.identity]
            return [Fingerprint("", what, "", identities, False, parts) for what in faults]
        place = self.place
        what = self.what or place.subject
        return [Fingerprint(place.anchor or "", what, place.context, identities, True, parts)]


# A rule may yield a function instead. It is called when the whole document has been read.
Deferred: TypeAlias = Callable[[], Finding | None]
Result: TypeAlias = Finding | Deferred
