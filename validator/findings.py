"""What rules yield. A finding knows its element, but not yet its line."""

from collections.abc import Callable
from enum import StrEnum
from typing import NamedTuple, TypeAlias

from foliavalidator.diagnostics import Comparison, Severity
from foliavalidator.edits import Fix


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

    @property
    def identity(self) -> str:
        """What stays the same about a fault when the document around it is edited."""
        return self.cause or f"{self.place.anchor or ''} {self.place.subject}".strip()


# A rule may yield a function instead. It is called when the whole document has been read.
Deferred: TypeAlias = Callable[[], Finding | None]
Result: TypeAlias = Finding | Deferred
