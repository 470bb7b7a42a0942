"""The well-formedness faults of one text, each with the mend that lets the reading go on."""

from dataclasses import dataclass
from enum import Enum

from foliavalidator.edits import Splice


class Certainty(Enum):
    """How sure a mend is, and so whether it is a repair too."""

    ONLY = "the only reading: a safe repair"
    LIKELIEST = "the likeliest: an unsafe repair"
    A_GUESS = "good enough to read on, and no repair"


@dataclass(slots=True)
class Fault:
    start: int
    end: int
    message: str
    help: str | None
    mends: list[Splice]
    certainty: Certainty = Certainty.A_GUESS
    anchor: str | None = None
    topic: str | None = None  # if the message is particular to this place
    group: str | None = None
    what: str | None = None
    related: tuple[int, int, str] | None = None
    rule: str = "malformed-xml"


class Faults:
    def __init__(self, text: str, most: int) -> None:
        self.text, self.most = text, most
        self.found: list[Fault] = []
        self.anchor: str | None = None  # the nearest xml:id, where the reading is
        self.given_up: list[range] = []
        self.set_aside: list[Splice] = []  # blanks in place of the markers of a conflict
        self.incomplete: list[int] = []  # where elements start of which something was given up
        self.mangled: list[int] = []  # where tags start whose attributes are a guess
        self.closers: set[int] = set()  # where a comment or the like has been closed
        self.is_cut_off = False
        self.has_lost_tags = False  # whose IDs are unknown
        self.forbids_repair = False

    def add(
        self,
        start: int,
        end: int,
        message: str,
        help: str | None,
        mend: str | Splice | None,
        certainty: Certainty = Certainty.A_GUESS,
    ) -> Fault:
        """A string is the mend for the stretch itself."""
        mends = [Splice(start, end, mend)] if isinstance(mend, str) else [mend] if mend else []
        self.found.append(fault := Fault(start, end, message, help, mends, certainty, self.anchor))
        return fault

    @property
    def is_full(self) -> bool:
        return len(self.found) >= self.most
