"""What `sentence.js` is told about a sentence. `sentence.py` fills these in from a document.

A `mark` says that something is the place of the fault, or a related place.
"""

from dataclasses import dataclass, field
from enum import StrEnum


class Mark(StrEnum):
    FAULT = "fault"
    RELATED = "related"
    REPAIRED = "repaired"


@dataclass
class Run:
    """A piece of a line that is marked in one way, or not at all."""

    text: str
    mark: Mark | None = None


class State(StrEnum):
    """What a correction or an alternative makes of its content. Only what is new counts."""

    OLD = "old"
    NEW = "new"
    SUGGESTED = "suggested"
    ALTERNATIVE = "alternative"


STATES = {
    "original": State.OLD,
    "new": State.NEW,
    "suggestion": State.SUGGESTED,
    "alt": State.ALTERNATIVE,
    "altlayers": State.ALTERNATIVE,
}


def state_given_by(name: str, auth: str | None) -> State | None:
    """Return the state that an element with this name and value of `auth` gives to all in it."""
    state = STATES.get(name)
    return State.ALTERNATIVE if auth == "no" and state in (None, State.NEW) else state


@dataclass
class Value:
    """One thing that is written under a word, such as its text, a tag or a lemma."""

    text: str
    state: State | None = None
    mark: Mark | None = None


@dataclass
class Word:
    tiers: dict[str, list[Value]]
    state: State | None
    is_hidden: bool
    is_glued: bool  # No space follows it.
    mark: Mark | None = None


@dataclass
class Span:
    layer: str
    label: str
    words: list[int]
    state: State | None
    elsewhere: list[str]  # what it refers to that is no word of this sentence
    mark: Mark | None = None


@dataclass
class Arc:
    layer: str
    label: str
    head: list[int]
    dependent: list[int]
    state: State | None
    mark: Mark | None = None


@dataclass
class RunningText:
    label: str
    state: State | None
    runs: list[Run] = field(default_factory=list)
    mark: Mark | None = None


@dataclass
class Sentence:
    """This is a paragraph or the like where the document has no sentences."""

    id: str
    direction: str = "ltr"
    texts: list[RunningText] = field(default_factory=list)
    tiers: list[str] = field(default_factory=list)
    words: list[Word] = field(default_factory=list)
    order: list[int] = field(default_factory=list)  # of the words, from the start of the line
    spans: list[Span] = field(default_factory=list)
    arcs: list[Arc] = field(default_factory=list)
    words_before: int = 0  # that are left out
    words_after: int = 0
    mark: Mark | None = None
