"""Tags, lemmas and relations that differ from what the same word gets in like places.

All occurrences of one word are judged together. A *comparison* says which of them are alike. If
nearly all of those agree, each of the others is a *doubt*, unless it has an *excuse*: a further
trait with which its own class is the usual one. docs/consistency.md has the measurements.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice
from operator import attrgetter
from typing import NamedTuple, TypeAlias

from foliavalidator.choices import USUAL
from foliavalidator.diagnostics import Severity
from foliavalidator.engine.registry import describe
from foliavalidator.findings import Finding, Place
from foliavalidator.wording import quote, shorten

TAG = "tag"
LEMMA = "lemma"
RELATION = "relation"
RULES = {kind: f"inconsistent-{kind}" for kind in (TAG, LEMMA, RELATION)}
EXAMPLES = 2  # the places of the majority that a finding shows

describe(
    RULES[TAG],
    "consistency",
    """A word has another tag than it usually has in like places.

    Places are alike if the word has the same dependency relation there, or, if it has none, the
    same neighbours. This is a place to review, and it may well be right.
    """,
    Severity.WARNING,
    spec="pos_annotation",
    by_default=False,
    choices=(USUAL,),
)
describe(
    RULES[LEMMA],
    "consistency",
    """A word has another lemma than it usually has with the same tag.

    This is a place to review, and it may well be right.
    """,
    Severity.WARNING,
    spec="lemma_annotation",
    by_default=False,
    choices=(USUAL,),
)
describe(
    RULES[RELATION],
    "consistency",
    """A word has another dependency relation than it usually has in like places.

    Places are alike if the word has the same tag there, with the same head or the same neighbours.
    This is a place to review, and it may well be right.
    """,
    Severity.WARNING,
    spec="dependency_annotation",
    by_default=False,
    choices=(USUAL,),
)


class Occurrence(NamedTuple):
    """A word at one place. What the word lacks is ""."""

    file: int  # the document's number
    anchor: str  # the xml:id of the word, or the nearest one
    form: str
    spelling: str  # the form, but in lower case at the start of a sentence
    previous: str  # This and the other words are in lower case.
    next: str
    head: str
    previous_tag: str
    next_tag: str
    head_tag: str
    head_side: str  # "left" or "right"
    features: str  # those of the tag
    # Each of the three annotations has a class, a short key for its set, and its element's
    # position. If it has a class and no set, it is context here and is judged elsewhere.
    tag: str
    tag_set: str
    tag_position: str
    lemma: str
    lemma_set: str
    lemma_position: str
    relation: str
    relation_set: str
    relation_position: str


Traits: TypeAlias = tuple[str, ...]  # names of fields of an `Occurrence`


class Comparison(NamedTuple):
    kind: str
    alike_in: Traits
    fewest: int  # The majority has at least this many places,
    share: float  # and at least this share of the places that are alike.
    where: Callable[[Occurrence], str]  # describes those places
    applies: Callable[[Occurrence], object] | None = None


def _with_relation(word: Occurrence) -> str:
    article = "an" if word.relation[0] in "aeiouAEIOU" else "a"
    return f" where it is {article} {_shown(word.relation)}"


def _with_tag(word: Occurrence) -> str:
    return f" where it is tagged {_shown(word.tag)}" if word.tag else ""


def _with_head(word: Occurrence) -> str:
    return f" where it depends on {quote(word.head)}"


def _between_words(word: Occurrence) -> str:
    return _between(word.previous and quote(word.previous), word.next and quote(word.next))


def _between_tags(word: Occurrence) -> str:
    return _between(_shown(word.previous_tag), _shown(word.next_tag))


def _between(previous: str, following: str) -> str:
    if previous and following:
        return f" where it stands between {previous} and {following}"
    if previous or following:
        return f" where it stands {'after' if previous else 'before'} {previous or following}"
    return " where it stands alone"


def _is_unparsed(word: Occurrence) -> bool:
    return not word.relation


def _is_untagged(word: Occurrence) -> bool:
    return not word.tag


def _is_tagged(word: Occurrence) -> bool:
    return bool(word.tag)


def _is_parsed(word: Occurrence) -> bool:
    return bool(word.relation)


NEIGHBOURS = ("previous", "next")
TAGS_AROUND = ("previous_tag", "next_tag")
# The less alike the places are, the larger the majority has to be. Of the comparisons that doubt
# one annotation, the first is reported.
COMPARISONS = (
    Comparison(TAG, ("spelling", "relation"), 4, 0.8, _with_relation, _is_parsed),
    Comparison(TAG, ("spelling", *NEIGHBOURS), 4, 0.8, _between_words),
    Comparison(TAG, ("spelling", *TAGS_AROUND), 9, 0.9, _between_tags, _is_unparsed),
    Comparison(TAG, ("spelling",), 49, 0.98, lambda word: "", _is_unparsed),
    Comparison(LEMMA, ("spelling", "tag"), 3, 0.75, _with_tag, _is_tagged),
    Comparison(LEMMA, ("spelling",), 9, 0.9, _with_tag, _is_untagged),
    Comparison(RELATION, ("tag", "head", "head_side"), 5, 0.83, _with_head),
    Comparison(RELATION, ("tag", *NEIGHBOURS), 5, 0.83, _between_words),
    Comparison(RELATION, ("tag", *TAGS_AROUND), 19, 0.95, _between_tags, _is_tagged),
    Comparison(RELATION, ("tag",), 49, 0.98, _with_tag),
)
EXCUSES: dict[str, tuple[Traits, ...]] = {
    TAG: (("features",), NEIGHBOURS),
    LEMMA: (("tag", "features"), ("tag", "relation")),
    RELATION: (
        ("features",),
        ("previous",),
        ("next",),
        TAGS_AROUND,
        ("head",),
        ("head_tag", "head_side"),
    ),
}
MIN_OCCURRENCES = 1 + min(comparison.fewest for comparison in COMPARISONS)


class Doubt(NamedTuple):
    word: Occurrence
    comparison: Comparison
    examples: list[Occurrence]  # the first places of the majority
    agreeing: int
    alike: int

    @property
    def own_class(self) -> str:
        return str(getattr(self.word, self.comparison.kind))

    @property
    def usual_class(self) -> str:
        return str(getattr(self.examples[0], self.comparison.kind))

    def place_of(self, word: Occurrence) -> Place:
        """Return the place of the word's annotation of the doubted kind."""
        return Place(
            int(getattr(word, f"{self.comparison.kind}_position")),
            word.anchor or None,
            f"{word.form} {getattr(word, self.comparison.kind)}",
            "class",
            context=f"{word.previous} {word.form} {word.next}".strip(),
        )

    def statement(self, class_: str) -> str:
        if self.comparison.kind == TAG:
            return f"is tagged {_shown(class_)}"
        if self.comparison.kind == LEMMA:
            return f"has the lemma {quote(class_)}"
        return f"has the relation {_shown(class_)}"

    def finding(self) -> Finding:
        word = self.word
        usual = (quote if self.comparison.kind == LEMMA else _shown)(self.usual_class)
        return Finding(
            self.place_of(word),
            f"{quote(word.form)} {self.statement(self.own_class)} here, and {usual} in "
            f"{self.agreeing:,} of {self.alike:,} places{self.comparison.where(word)}",
            "compare it with those places; if it is right, a baseline can record that",
        )


def _shown(class_: str) -> str:
    """Return a tag or relation for a message. It needs quotes unless it looks like a name."""
    is_plain = not class_ or (class_[0].isalnum() and " " not in class_)
    return shorten(class_) if is_plain else quote(class_)


class Word:
    """The occurrences of one word."""

    def __init__(self, occurrences: list[Occurrence]) -> None:
        self._occurrences = occurrences
        self._counts: dict[Traits, Counter[tuple[str, ...]]] = {}

    def doubts(self) -> Iterator[Doubt]:
        """Yield at most one doubt for a place, since one slip makes the others look odd too."""
        by_place: dict[Occurrence, dict[str, Doubt]] = {}
        for kind in RULES:
            for doubt in self._doubts_about(kind):
                by_place.setdefault(doubt.word, {}).setdefault(kind, doubt)
        for by_kind in by_place.values():
            if TAG in by_kind and RELATION in by_kind:
                yield max(by_kind[TAG], by_kind[RELATION], key=self._support)
            elif TAG in by_kind:
                yield by_kind[TAG]
            else:  # A lemma and a relation do not depend on each other.
                yield from by_kind.values()

    def _doubts_about(self, kind: str) -> Iterator[Doubt]:
        if len(set(map(attrgetter(kind), self._occurrences))) == 1:
            return
        judged = list(filter(attrgetter(f"{kind}_set"), self._occurrences))
        for comparison in COMPARISONS:
            if comparison.kind == kind and len(judged) > comparison.fewest:
                for doubt in _compare(list(filter(comparison.applies, judged)), comparison):
                    if not any(self._excuses(doubt, traits) for traits in EXCUSES[kind]):
                        yield doubt

    def _excuses(self, doubt: Doubt, traits: Traits) -> bool:
        """Return whether the other places with these traits side with the doubted class."""
        kind = doubt.comparison.kind
        with_own = self._count(doubt.word, (*traits, kind)) - 1
        return with_own > self._count(_corrected(doubt), (*traits, kind))

    def _support(self, doubt: Doubt) -> int:
        """Count the places in the same company that are annotated as the doubt proposes."""
        corrected = _corrected(doubt)
        return sum(
            self._count(corrected, (other, TAG, RELATION)) for other in (*NEIGHBOURS, "head")
        )

    def _count(self, word: Occurrence, traits: Traits) -> int:
        """Return how many occurrences agree with this one in the traits."""
        key = attrgetter(*traits)
        if traits not in self._counts:
            self._counts[traits] = Counter(map(key, self._occurrences))
        return self._counts[traits][key(word)]


def _corrected(doubt: Doubt) -> Occurrence:
    fields = doubt.word._asdict() | {doubt.comparison.kind: doubt.usual_class}
    return Occurrence._make(fields.values())


def _compare(occurrences: list[Occurrence], comparison: Comparison) -> Iterator[Doubt]:
    """Yield a doubt for each occurrence that a large majority of its like contradicts."""
    class_of = attrgetter(comparison.kind)
    likeness = attrgetter(f"{comparison.kind}_set", *comparison.alike_in)
    groups: dict[object, list[Occurrence]] = {}
    for word in occurrences:
        groups.setdefault(likeness(word), []).append(word)
    for alike in groups.values():
        if len(alike) <= comparison.fewest:
            continue
        ((usual, agreeing),) = Counter(map(class_of, alike)).most_common(1)
        if max(comparison.fewest, comparison.share * len(alike)) <= agreeing < len(alike):
            examples = list(islice((word for word in alike if class_of(word) == usual), EXAMPLES))
            for word in alike:
                if class_of(word) != usual:
                    yield Doubt(word, comparison, examples, agreeing, len(alike))
