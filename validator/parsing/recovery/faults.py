"""The well-formedness faults of one text, each with the mends that let parsing continue."""

import re
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from foliavalidator.edits import Splice
from foliavalidator.inputs.errors import InputError
from foliavalidator.parsing.lenient_syntax import XML_ID_VALUE
from foliavalidator.parsing.syntax import UNUSUAL_SPACE
from foliavalidator.wording import describe_character


class Certainty(Enum):
    """How sure it is that a mend restores what the author meant."""

    CERTAIN = "offered as a safe fix"
    LIKELY = "offered as an unsafe fix"
    GUESS = "used only to continue parsing"


CERTAIN = Certainty.CERTAIN
LIKELY = Certainty.LIKELY
GUESS = Certainty.GUESS


class RelatedSpan(NamedTuple):
    start: int
    end: int
    message: str


@dataclass(slots=True)
class Fault:
    """A fault between two offsets. The fields from `anchor` on are as in `Finding`.

    Baselines know a fault by its topic, or by its message if it has no topic. If you change either,
    add the old wording to `corpus/baseline/migration.py`.
    """

    start: int
    end: int
    message: str
    help: str | None
    mends: list[Splice]
    certainty: Certainty = GUESS
    anchor: str | None = None
    topic: str | None = None
    group: str | None = None
    what: str | None = None
    related: RelatedSpan | None = None
    rule: str = InputError.rule


class Rewrite(NamedTuple):
    """A fault that would mislead the tokeniser. Its splices are made before the text is read."""

    span: tuple[int, int]
    message: str
    help: str
    splices: list[Splice]
    certainty: Certainty = GUESS
    topic: str | None = None
    guessed_tag: int | None = None  # the offset of a start tag whose values are now a guess


@dataclass(eq=False)
class FaultLog:
    """What the parts of the tokeniser have learnt about `text` so far."""

    text: str
    limit: int
    faults: list[Fault] = field(default_factory=list)
    anchor: str | None = None  # the xml:id that is nearest to the tokeniser's position
    skipped_ids: set[str] = field(default_factory=set)
    incomplete_elements: list[int] = field(default_factory=list)  # the offsets of start tags
    guessed_tags: list[int] = field(default_factory=list)  # likewise
    comment_ends: set[int] = field(default_factory=set)  # where a mend closes a comment or CDATA
    misplaced_elements: int = 0  # They are well-formed, but count against a reading of the text.
    has_skipped_text: bool = False
    has_lost_tags: bool = False
    is_cut_off: bool = False
    forbids_fixes: bool = False

    def add(
        self,
        start: int,
        end: int,
        message: str,
        help: str | None,
        mend: str | Splice | list[Splice],
        certainty: Certainty = GUESS,
    ) -> Fault:
        """Record a fault. If `mend` is a string, it replaces the text from `start` to `end`."""
        if isinstance(mend, str):
            mend = Splice(start, end, mend)
        mends = mend if isinstance(mend, list) else [mend]
        fault = Fault(start, end, message, help, mends, certainty, self.anchor)
        self.faults.append(fault)
        return fault

    def add_unusual_spaces(self, start: int, end: int, topic: str) -> None:
        """Record white space in markup that XML does not count as such, as from a web page."""
        unusual = self.text[start:end].lstrip(" \t\r\n")
        start = end - len(unusual)
        message = f"XML does not take {describe_character(unusual[0])} for white space"
        plain = re.sub(UNUSUAL_SPACE, " ", unusual)
        fault = self.add(start, end, message, "write a plain space", plain, CERTAIN)
        fault.topic = topic
        fault.group = "unusual spaces"

    def skip(self, start: int, end: int) -> None:
        """Record that a part of the text is not validated."""
        self.has_skipped_text = True
        self.skipped_ids.update(XML_ID_VALUE.findall(self.text, start, end))

    @property
    def is_full(self) -> bool:
        return len(self.faults) >= self.limit


def insertion(at: int, text: str) -> Splice:
    return Splice(at, at, text)


def replacement(at: int, text: str) -> Splice:
    """Return a mend that replaces the one character at this offset."""
    return Splice(at, at + 1, text)
