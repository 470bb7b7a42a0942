"""Documents that lack the annotation which the rest of the corpus has."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from foliavalidator.diagnostics import Severity
from foliavalidator.engine.registry import describe
from foliavalidator.findings import Finding, Place
from foliavalidator.wording import plural, quote

RULE = "odd-document"
TOKEN = "token"  # the annotation type of words
MIN_DOCUMENTS = 10
NEARLY_ALL_DOCUMENTS = 0.85
NEARLY_ALL_WORDS = 0.8  # Some tools leave out the punctuation.
TOO_FEW_WORDS = 0.5

describe(
    RULE,
    "consistency",
    """A document lacks the annotation that the rest of the corpus has.

    It has no tokens, or it lacks an annotation that nearly all other documents have on their words,
    or it uses another set for that. Often a tool has failed on this file, or was not run on it.
    Sparse annotation, such as entities and corrections, may be absent. The corpus needs ten
    documents or more.

    This takes a hand, since the annotation has to be made.
    """,
    Severity.WARNING,
    by_default=False,
)


class Coverage(NamedTuple):
    """How many words of a document have an annotation of one type and set."""

    annotation: str
    set: str  # "" if it has none
    words: int
    declaration: int  # the position of the element that declares it


class Norm:
    """What the documents of a corpus usually have. Add them all, and then judge each."""

    def __init__(self) -> None:
        self._documents = 0
        # These count the documents that have an annotation on nearly all their words.
        self._by_type: Counter[str] = Counter()
        self._by_set: dict[str, Counter[str]] = {}

    def add(self, words: int, coverages: list[Coverage]) -> None:
        self._documents += 1
        for annotation, same_type in _by_type(coverages).items():
            if _words_with(same_type) >= NEARLY_ALL_WORDS * words:
                self._by_type[annotation] += 1
                sets = self._by_set.setdefault(annotation, Counter())
                sets.update(coverage.set for coverage in same_type)

    def judge(self, words: int, coverages: list[Coverage], root: Place) -> Iterator[Finding]:
        if self._documents < MIN_DOCUMENTS:
            return
        tokenised = self._by_type[TOKEN]
        if not words:
            if tokenised >= NEARLY_ALL_DOCUMENTS * (self._documents - 1):
                yield _no_tokens(root, tokenised, self._documents - 1)
            return
        if tokenised < MIN_DOCUMENTS - 1:
            return
        others = tokenised - 1
        present = _by_type(coverages)
        for annotation, count in sorted(self._by_type.items()):
            same_type = present.get(annotation, [])
            annotated = _words_with(same_type)
            if annotated < TOO_FEW_WORDS * words:
                if count >= NEARLY_ALL_DOCUMENTS * others:
                    yield _lacks(root, annotation, annotated, words, count, others)
            elif missing := self._missing_set(annotation, same_type, others):
                yield _other_set(root, same_type, *missing, others)

    def _missing_set(
        self, annotation: str, coverages: list[Coverage], others: int
    ) -> tuple[str, int] | None:
        """Return a set that nearly all others use and this document does not, with its count."""
        used = {coverage.set for coverage in coverages}
        for name, count in sorted(self._by_set[annotation].items()):
            if name not in used and count >= NEARLY_ALL_DOCUMENTS * others:
                return name, count
        return None


def _by_type(coverages: list[Coverage]) -> dict[str, list[Coverage]]:
    by_type: dict[str, list[Coverage]] = {}
    for coverage in coverages:
        by_type.setdefault(coverage.annotation, []).append(coverage)
    return by_type


def _words_with(coverages: list[Coverage]) -> int:
    """Return the number of words that have the most used of these sets."""
    return max((coverage.words for coverage in coverages), default=0)


def _no_tokens(root: Place, count: int, others: int) -> Finding:
    return Finding(
        root,
        f"this document has no tokens, but {count:,} of the {others:,} others have",
        "check whether the tokeniser was run on it",
        topic="a document has no tokens, unlike the rest",
        group="no tokens",
    ).once()


def _lacks(
    root: Place, annotation: str, annotated: int, words: int, count: int, others: int
) -> Finding:
    if annotated:
        here = f"{annotation} annotation on only {annotated:,} of its {plural(words, 'word')}"
    else:
        here = f"no {annotation} annotation on its words"
    return Finding(
        root,
        f"this document has {here}, but {count:,} of the {others:,} others have it throughout",
        "check whether the tool that adds it was run on this document, and got to the end",
        topic=f"a document lacks {annotation} annotation, unlike the rest",
        group=f"{'little' if annotated else 'no'} {annotation}",
    ).once()


def _other_set(
    root: Place, coverages: list[Coverage], usual: str, count: int, others: int
) -> Finding:
    own = max(coverages, key=lambda coverage: coverage.words)
    return Finding(
        Place(own.declaration, root.anchor, attribute="set"),
        f"the {own.annotation} annotation of this document uses {_named(own.set)}, "
        f"but {count:,} of the {others:,} others use {_named(usual)}",
        "if it is the same set, give it the same name; if not, annotate it like the rest",
        topic=f"a document uses another set for {own.annotation} annotation than the rest",
        group=f"{own.annotation} in {own.set}",
    ).once()


def _named(set_name: str) -> str:
    return f"the set {quote(set_name)}" if set_name else "no set"
