"""What rules yield. A finding knows its element, but not yet its line."""

from collections.abc import Callable
from enum import StrEnum
from typing import NamedTuple, TypeAlias

from foliavalidator.diagnostics import Comparison, Mark, Severity
from foliavalidator.edits import Fix

# In place of an element, for faults that all else builds on. The encoding comes first.
ENCODING, WHOLE_DOCUMENT = -2, -1


class Spot(StrEnum):
    TAG = "the start tag"
    TEXT = "the characters after the start tag"
    TAIL = "the characters after the element"


class Place(NamedTuple):
    element: int  # how many elements come before it in the document
    anchor: str | None = None  # the nearest xml:id
    subject: str = ""  # tells this place from others with the same anchor
    attribute: str | None = None
    spot: Spot = Spot.TAG
    context: str = ""  # the text around it, if that has no ID: by this it is known after a move
    stretch: tuple[int, int] | None = None  # of the source, for a fault that is no element


class Finding(NamedTuple):
    place: Place
    message: str
    help: str | None = None
    related: tuple[tuple[Place, str], ...] = ()
    fix: Fix | None = None
    severity: Severity | None = None  # where it differs from the rule's
    comparison: Comparison | None = None
    # Findings of one rule with the same cause are one fault: the first is reported, with a count.
    cause: str | None = None
    uses: int = 1
    # Those of one group are one diagnostic too, which lists them all. A baseline counts each.
    group: str | None = None
    topic: str | None = None  # what is wrong, without IDs and positions, to count by in a corpus
    what: str | None = None  # tells it from other faults, where the place's subject does not
    lacks: tuple[str, ...] = ()  # declarations: a baseline knows each, however often it is used
    former_identities: tuple[str, ...] = ()  # that an earlier release may have given it
    unsettles: bool = False  # the element's meaning is in doubt, so no other repair may touch it
    assumed: Fix | None = None  # what a flag of FoLiA-tools assumes, if that is not `fix`

    @property
    def identity(self) -> str:
        """What stays the same about a fault when the document around it is edited."""
        return self.cause or f"{self.place.anchor or ''} {self.place.subject}".strip()

    @property
    def marks(self) -> list[Mark]:
        place, identities = self.place, (self.identity, *self.former_identities)
        if self.lacks or (self.cause and not self.group):
            return [Mark("", what, "", identities, False) for what in self.lacks or [self.identity]]
        return [Mark(place.anchor or "", self.what or place.subject, place.context, identities)]


# A rule may yield a function instead. It is called when the whole document has been read.
Deferred: TypeAlias = Callable[[], Finding | None]
Result: TypeAlias = Finding | Deferred
