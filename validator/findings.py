"""What rules yield. A finding knows its element, but not yet its line."""

from collections.abc import Callable
from enum import StrEnum
from typing import NamedTuple, TypeAlias

from foliavalidator.diagnostics import Comparison, Fingerprint, Severity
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
    # Findings of one rule with the same cause are one fault. Only the first is reported, with the
    # sum of their `uses`, and a baseline knows the fault however often it occurs.
    cause: str | None = None
    uses: int = 1
    # Findings of one rule with the same group are one diagnostic, which lists all their places.
    # A baseline counts each place.
    group: str | None = None
    # What is wrong, without IDs and positions. The summary of a corpus counts by it.
    topic: str | None = None
    # The next three are for baselines.
    what: str | None = None  # what tells it from other faults, if the place's subject does not
    lacks: tuple[str, ...] = ()  # missing declarations, each of which is one known fault
    former_identities: tuple[str, ...] = ()  # those that an earlier release may have given it
    # The element's meaning is in doubt, so no other fix may touch it before this one is made.
    blocks_other_fixes: bool = False
    assumed: Fix | None = None  # the fix that a flag of FoLiA-tools assumes, if it is not `fix`
    # The findings that an earlier release gave instead. A baseline that has them all knows this.
    replaces: tuple["Finding", ...] = ()

    @property
    def identity(self) -> str:
        """What stays the same about the fault when the document around it is edited."""
        return self.cause or f"{self.place.anchor or ''} {self.place.subject}".strip()

    @property
    def marks(self) -> list[Fingerprint]:
        """The fingerprints by which a baseline knows the fault."""
        identities = (self.identity, *self.former_identities)
        replaced: tuple[Fingerprint, ...] = ()
        for former in self.replaces:
            replaced += tuple(former.marks)
        if self.lacks or (self.cause and not self.group):
            faults = self.lacks or [self.identity]
            return [Fingerprint("", what, "", identities, False, replaced) for what in faults]
        place = self.place
        what = self.what or place.subject
        return [Fingerprint(place.anchor or "", what, place.context, identities, True, replaced)]


# A rule may yield a function instead. It is called when the whole document has been read.
Deferred: TypeAlias = Callable[[], Finding | None]
Result: TypeAlias = Finding | Deferred
