"""What most words of a document have, each should have. Off by default: --enable coverage.

These rules use nothing but the public interface, so any of them can be copied into a plugin.
"""

from bisect import insort
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import TypeAlias

from foliavalidator import Deferred, Document, Element, Finding, Place, name_of, quote, rule

XML_ID = "{http://www.w3.org/XML/1998/namespace}id"
MAX_SHOWN = 10
# The share of the words that must have a type before it is expected of the others.
SHARES = {"xml:id": 0.5, "pos": 0.5, "lemma": 0.5}
OTHER_SHARE = 0.9  # senses and the like are often for content words only
# What a word can have: an xml:id, or the name and the set of an annotation.
Trait: TypeAlias = tuple[str, str | None]
WORD = "{http://ilk.uvt.nl/folia}w"
PARAGRAPH = "{http://ilk.uvt.nl/folia}p"


class WordCounts:
    """Counts the words with each trait, and keeps a few places for each combination of traits."""

    def __init__(self) -> None:
        self._total = 0
        self._counts: Counter[Trait] = Counter()
        self._places: dict[frozenset[Trait], list[Place]] = {}

    def add(self, word: Element, traits: frozenset[Trait], document: Document) -> list[Trait]:
        """Count the word, and return those of its traits that no earlier word had."""
        new_traits = [trait for trait in traits if trait not in self._counts]
        self._total += 1
        self._counts.update(traits)
        places = self._places.setdefault(traits, [])
        if len(places) < MAX_SHOWN or document.position(word) < places[-1].element:
            insort(places, document.place(word))
            del places[MAX_SHOWN:]
        return new_traits

    def judge(self, trait: Trait, document: Document) -> Finding | None:
        """Return a finding if most words have the trait, but not all of them."""
        name, set_name = trait
        count = self._counts[trait]
        if not SHARES.get(name, OTHER_SHARE) * self._total <= count < self._total:
            return None
        lacking = []
        for traits, places in self._places.items():
            if trait not in traits:
                lacking += places
        first, *others = sorted(lacking)[:MAX_SHOWN]
        what = name if name == "xml:id" else f"<{name}>"
        if set_name:
            what += f" of the set {quote(set_name)}"
        return document.finding(
            first,
            f"the word has no {what}, which {count:,} of the {self._total:,} words have",
            "add it",
            related=[(place, "this word has none either") for place in others],
            group=f"{name} {set_name or ''}",
        ).once(uses=self._total - count)


class IdCounts(WordCounts):
    """A class of its own, because `Document.state` keeps one object for each class."""


@rule("word-without-id", on="w", severity="warning", spec="token_annotation", by_default=False)
def word_without_id(words: list[Element], document: Document) -> Iterator[Deferred]:
    """A word has no xml:id, although at least half of the document's words have one.

    No span can refer to it.

    This takes a hand, since the form of the IDs is your project's.

    Bad:
        <s><w xml:id="w1"><t>It</t></w><w><t>ran</t></w></s>
    Good:
        <s><w xml:id="w1"><t>It</t></w><w xml:id="w2"><t>ran</t></w></s>
    """
    counts = document.state(IdCounts)
    for word in filter(document.is_authoritative, words):
        # A plain `id` is a misspelling, and another rule reports it.
        has_id = word.get(XML_ID, word.get("id")) is not None
        traits: list[Trait] = [("xml:id", None)] if has_id else []
        for trait in counts.add(word, frozenset(traits), document):
            yield partial(counts.judge, trait, document)


@rule(
    "word-without-annotation",
    on="w",
    severity="warning",
    spec="inline_annotation_category",
    by_default=False,
)
def word_without_annotation(words: list[Element], document: Document) -> Iterator[Deferred]:
    """A word lacks a type and set of annotation that the document's other words have.

    A <pos> or <lemma> is expected if at least half of the words have it, and another inline
    annotation if nine in ten do.

    This takes a hand, since the annotation has to be made.

    Bad:
        <s><w><t>It</t><pos class="N"/></w><w><t>ran</t></w></s>
    Good:
        <s><w><t>It</t><pos class="N"/></w><w><t>ran</t><pos class="V"/></w></s>
    """
    counts = document.state(WordCounts)
    for word in filter(document.is_authoritative, words):
        annotations = document.annotations(word)
        traits = frozenset((name_of(each), document.set_of(each)) for each in annotations)
        for trait in counts.add(word, traits, document):
            yield partial(counts.judge, trait, document)


@dataclass
class Passages:
    """Counts a document's paragraphs and sentences, with words and without."""

    tokenised: int = 0
    skipped: int = 0
    first_skipped: list[Place] = field(default_factory=list)

    def judge(self, document: Document) -> Finding | None:
        if self.tokenised < self.skipped:
            return None
        first, *others = sorted(self.first_skipped)
        return document.finding(
            first,
            "this text has no words, although most of the document is tokenised",
            "tokenise it, or tools that go by words will pass over it",
            related=[(place, "this text has none either") for place in others],
            group="not tokenised",
        ).once(uses=self.skipped)


@rule(
    "untokenised-text", on="p s utt", severity="warning", spec="token_annotation", by_default=False
)
def untokenised_text(elements: list[Element], document: Document) -> Iterator[Deferred]:
    """A paragraph, sentence or utterance has text but no words, although at least half have words.

    This takes a hand, since the text has to be tokenised.

    Bad:
        <p><w><t>Go</t></w></p><p><t>Stop</t></p>
    Good:
        <p><w><t>Go</t></w></p><p><w><t>Stop</t></w></p>
    """
    passages = document.state(Passages)
    for element in filter(document.is_authoritative, elements):
        paragraph = next(element.iterancestors(PARAGRAPH), None)
        if _has_words(element):
            passages.tokenised += 1
        elif paragraph is not None and not _has_words(paragraph):
            continue  # the whole paragraph counts as skipped
        elif document.text(element).strip():
            passages.skipped += 1
            insort(passages.first_skipped, document.place(element))
            del passages.first_skipped[MAX_SHOWN:]
            if passages.skipped == 1:
                yield partial(passages.judge, document)


def _has_words(element: Element) -> bool:
    return next(element.iter(WORD), None) is not None
