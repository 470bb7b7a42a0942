"""What most words of a document have, each should have. Off by default: --enable coverage.

These rules use nothing but the public interface, so any of them can be copied into a plugin.
"""

from bisect import insort
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import TypeAlias

from foliavalidator import Deferred, Document, Element, Finding, Place, name_of, quote, rule

XML_ID = "{http://www.w3.org/XML/1998/namespace}id"
MOST_SHOWN = 10
# The share of the words that must have a type before it is expected of the others.
SHARES = {"xml:id": 0.5, "pos": 0.5, "lemma": 0.5}
OTHER_SHARE = 0.9  # senses and the like are often for content words only
Trait: TypeAlias = tuple[str, str | None]  # a name, and the set if it has one


class Census:
    """Counts the words, and keeps the first few places for each combination of traits."""

    def __init__(self) -> None:
        self._total = 0
        self._counts: Counter[Trait] = Counter()
        self._places: dict[frozenset[Trait], list[Place]] = {}

    def add(self, word: Element, traits: frozenset[Trait], document: Document) -> list[Trait]:
        """Returns the traits that no word had before."""
        new = [trait for trait in traits if trait not in self._counts]
        self._total += 1
        self._counts.update(traits)
        places = self._places.setdefault(traits, [])
        if len(places) < MOST_SHOWN or document.position(word) < places[-1].element:
            insort(places, document.place(word))
            del places[MOST_SHOWN:]
        return new

    def judge(self, trait: Trait, document: Document) -> Finding | None:
        (name, set_), count = trait, self._counts[trait]
        if not SHARES.get(name, OTHER_SHARE) * self._total <= count < self._total:
            return None
        lacking = (p for traits, some in self._places.items() if trait not in traits for p in some)
        first, *others = sorted(lacking)[:MOST_SHOWN]
        what = name if name == "xml:id" else f"<{name}>"
        what += f" of the set {quote(set_)}" if set_ else ""
        return document.finding(
            first,
            f"the word has no {what}, which {count:,} of the {self._total:,} words have",
            "add it",
            related=[(place, "this word has none either") for place in others],
        )._replace(cause=f"{name} {set_ or ''}", uses=self._total - count)


class IdCensus(Census):
    """`Document.state` keeps one object for each class."""


@rule("word-without-id", on="w", severity="warning", spec="token_annotation", by_default=False)
def word_without_id(words: list[Element], document: Document) -> Iterator[Deferred]:
    """A word has no xml:id, although at least half of the document's words have one.

    No span can refer to it.

    Bad:
        <s><w xml:id="w1"><t>It</t></w><w><t>ran</t></w></s>
    Good:
        <s><w xml:id="w1"><t>It</t></w><w xml:id="w2"><t>ran</t></w></s>
    """
    census = document.state(IdCensus)
    for word in filter(document.is_authoritative, words):
        # A plain `id` is a misspelling, and another rule reports it.
        has_id = word.get(XML_ID, word.get("id")) is not None
        for trait in census.add(word, frozenset([("xml:id", None)] * has_id), document):
            yield partial(census.judge, trait, document)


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

    Bad:
        <s><w><t>It</t><pos class="N"/></w><w><t>ran</t></w></s>
    Good:
        <s><w><t>It</t><pos class="N"/></w><w><t>ran</t><pos class="V"/></w></s>
    """
    census = document.state(Census)
    for word in filter(document.is_authoritative, words):
        traits = frozenset((name_of(a), document.set_of(a)) for a in document.annotations(word))
        for trait in census.add(word, traits, document):
            yield partial(census.judge, trait, document)
