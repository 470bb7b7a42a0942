"""What `sentence.js` is told about a sentence. `sentence.py` fills these in from a document.

A `state` says that something is old, new, suggested or an alternative. A `mark` says that it is the
place of the fault, or a related place.
"""

from dataclasses import dataclass, field

from foliavalidator.page.sentence_runs import Mark, Run


@dataclass
class Value:
    """One thing that is written under a word, such as its text, a tag or a lemma."""

    text: str
    state: str | None = None
    mark: Mark | None = None


@dataclass
class Word:
    tiers: dict[str, list[Value]]
    state: str | None
    is_hidden: bool
    is_glued: bool  # No space follows it.
    mark: Mark | None = None


@dataclass
class Span:
    layer: str
    label: str
    words: list[int]
    state: str | None
    elsewhere: list[str]  # what it refers to that is no word of this sentence
    mark: Mark | None = None


@dataclass
class Arc:
    label: str
    head: int
    dependent: int
    state: str | None
    mark: Mark | None = None


@dataclass
class RunningText:
    label: str
    state: str | None
    runs: list[Run] = field(default_factory=list)
    mark: Mark | None = None


@dataclass
class Sentence:
    kind: str  # "sentence", or "paragraph" and the like where there is no sentence
    id: str
    direction: str = "ltr"
    texts: list[RunningText] = field(default_factory=list)
    tiers: list[str] = field(default_factory=list)
    words: list[Word] = field(default_factory=list)
    spans: list[Span] = field(default_factory=list)
    arcs: list[Arc] = field(default_factory=list)
    words_before: int = 0  # that are left out
    words_after: int = 0
    mark: Mark | None = None
