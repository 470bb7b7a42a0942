"""A parsed sentence is one tree. Off by default, as parsers leave fragments: --enable treebank.

These rules use nothing but the public interface, so any of them can be copied into a plugin.
"""

from collections.abc import Iterator
from typing import NamedTuple

from foliavalidator import Document, Element, Finding, name_of, quote, rule

SPEC = "dependency_annotation"
ON = "s dependencies"  # naming <s> brings each sentence whole, with all its layers
CORRECTING = ("correction", "new", "current")
MAX_RELATED = 10


class Arc(NamedTuple):
    """One dependency, with the positions of the words in its head and in its dependent."""

    dependency: Element
    head: frozenset[int]
    dependent: frozenset[int]


class Parse(NamedTuple):
    """A sentence's dependencies of one set."""

    sentence: Element
    arcs: list[Arc]


class Cache:
    """What the three rules share while they look at the same elements."""

    def __init__(self, document: Document) -> None:
        self.parses: list[Parse] | None = None
        # For an element that holds several sentences: the sentence of each word's position.
        self.sentences_of_words: dict[Element, dict[int, Element | None]] = {}


def _parses(elements: list[Element], document: Document) -> list[Parse]:
    """Return the parses, without those that have a broken dependency. Other rules report that."""
    cache = document.per_block(Cache)
    if cache.parses is None:
        arcs_of: dict[tuple[Element, str | None], list[Arc]] = {}  # by sentence and set
        for layer in elements:
            if name_of(layer) == "dependencies" and document.is_authoritative(layer):
                for sentence, arc in _arcs_with_sentences(layer, document):
                    arcs_of.setdefault((sentence, document.set_of(arc.dependency)), []).append(arc)
        cache.parses = [
            Parse(sentence, arcs)
            for (sentence, _), arcs in arcs_of.items()
            if all(arc.head and arc.dependent for arc in arcs)
        ]
    return cache.parses


def _arcs_with_sentences(layer: Element, document: Document) -> Iterator[tuple[Element, Arc]]:
    layer_sentence = _sentence_of(layer)
    for dependency in document.children(layer, "dependency"):
        arc = Arc(dependency, _role(dependency, "hd", document), _role(dependency, "dep", document))
        sentence = layer_sentence
        if sentence is None:
            sentence = _sentence_by_words(arc, layer, document)
        if sentence is not None:
            yield sentence, arc


def _sentence_by_words(arc: Arc, layer: Element, document: Document) -> Element | None:
    """Return the sentence of an arc whose layer stands above the sentences, as in a paragraph."""
    host = next(each for each in layer.iterancestors() if name_of(each) not in CORRECTING)
    cache = document.per_block(Cache).sentences_of_words
    if host not in cache:
        cache[host] = {document.position(word): _sentence_of(word) for word in document.words(host)}
    for position in (*sorted(arc.dependent), *sorted(arc.head)):
        if cache[host].get(position) is not None:
            return cache[host][position]
    return None


def _role(dependency: Element, name: str, document: Document) -> frozenset[int]:
    """Return the positions of the role's words, or none if the role or one of them is missing."""
    wrefs = [wref for role in dependency if name_of(role) == name for wref in document.wrefs(role)]
    positions = set()
    for wref in wrefs:
        position = document.word_position(wref)
        if position is None:
            return frozenset()
        positions.add(position)
    return frozenset(positions)


def _sentence_of(element: Element) -> Element | None:
    return next((each for each in element.iterancestors() if name_of(each) == "s"), None)


def _text_of(arc: Arc, role: str, document: Document) -> str:
    element = next(child for child in arc.dependency if name_of(child) == role)
    return quote(document.text(element))


@rule("several-roots", on=ON, severity="warning", spec=SPEC, by_default=False)
def several_roots(elements: list[Element], document: Document) -> Iterator[Finding]:
    """The dependencies of a sentence form more than one tree.

    This takes a hand, since the sentence has to be parsed again.

    Bad:
        <s><w xml:id="a"><t>I</t></w><w xml:id="b"><t>ran</t></w>
          <w xml:id="c"><t>back</t></w><w xml:id="d"><t>home</t></w><dependencies>
            <dependency><hd><wref id="b"/></hd><dep><wref id="a"/></dep></dependency>
            <dependency><hd><wref id="d"/></hd><dep><wref id="c"/></dep></dependency>
          </dependencies></s>
    Good:
        <s><w xml:id="a"><t>I</t></w><w xml:id="b"><t>ran</t></w>
          <w xml:id="c"><t>back</t></w><w xml:id="d"><t>home</t></w><dependencies>
            <dependency><hd><wref id="b"/></hd><dep><wref id="a"/></dep></dependency>
            <dependency><hd><wref id="d"/></hd><dep><wref id="c"/></dep></dependency>
            <dependency><hd><wref id="b"/></hd><dep><wref id="d"/></dep></dependency>
          </dependencies></s>
    """
    for sentence, arcs in _parses(elements, document):
        # A word that is its own head is a root.
        settled = {word for arc in arcs if arc.head != arc.dependent for word in arc.dependent}
        roots = []
        for arc in arcs:
            if settled.isdisjoint(arc.head):
                roots.append(arc)
                settled.update(arc.head)
        if len(roots) > 1:
            yield document.finding(
                sentence,
                f"the sentence has {len(roots):,} roots",
                "make all but one of them depend on another word",
                related=[
                    (head, f"{_text_of(arc, 'hd', document)} has no head")
                    for arc in roots[:MAX_RELATED]
                    for head in document.children(arc.dependency, "hd")[:1]
                ],
            )


@rule("several-heads", on=ON, severity="warning", spec=SPEC, by_default=False)
def several_heads(elements: list[Element], document: Document) -> Iterator[Finding]:
    """A word has more than one head.

    This takes a hand, since either head may be the wrong one.

    Bad:
        <s><w xml:id="a"><t>I</t></w><w xml:id="b"><t>can</t></w><w xml:id="c"><t>go</t></w>
          <dependencies>
            <dependency><hd><wref id="c"/></hd><dep><wref id="a"/></dep></dependency>
            <dependency><hd><wref id="b"/></hd><dep><wref id="a"/></dep></dependency>
            <dependency><hd><wref id="c"/></hd><dep><wref id="b"/></dep></dependency>
          </dependencies></s>
    Good:
        <s><w xml:id="a"><t>I</t></w><w xml:id="b"><t>can</t></w><w xml:id="c"><t>go</t></w>
          <dependencies>
            <dependency><hd><wref id="c"/></hd><dep><wref id="a"/></dep></dependency>
            <dependency><hd><wref id="c"/></hd><dep><wref id="b"/></dep></dependency>
          </dependencies></s>
    """
    for _, arcs in _parses(elements, document):
        heads: dict[int, dict[frozenset[int], Arc]] = {}
        for arc in arcs:
            if arc.head != arc.dependent:
                for word in sorted(arc.dependent):
                    heads.setdefault(word, {}).setdefault(arc.head, arc)
        # The words of one dependent share their arcs, and so their finding.
        rivals = [tuple(by_head.values()) for by_head in heads.values() if len(by_head) > 1]
        for first, second, *more in dict.fromkeys(rivals):
            yield document.finding(
                second.dependency,
                f"{_text_of(second, 'dep', document)} has {len(more) + 2:,} heads",
                "keep one of these dependencies",
                related=[
                    (arc.dependency, f"here its head is {_text_of(arc, 'hd', document)}")
                    for arc in (first, *more)[:MAX_RELATED]
                ],
            )


@rule("unattached-word", on=ON, severity="warning", spec=SPEC, by_default=False)
def unattached_word(elements: list[Element], document: Document) -> Iterator[Finding]:
    """A word of a parsed sentence is in none of its dependencies.

    The words of a note, a reference or a quoted sentence need not be.

    This takes a hand, since the sentence has to be parsed again.

    Bad:
        <s><w xml:id="a"><t>I</t></w><w xml:id="b"><t>ran</t></w><w xml:id="c"><t>off</t></w>
          <dependencies>
            <dependency><hd><wref id="b"/></hd><dep><wref id="a"/></dep></dependency>
          </dependencies></s>
    Good:
        <s><w xml:id="a"><t>I</t></w><w xml:id="b"><t>ran</t></w><w xml:id="c"><t>off</t></w>
          <dependencies>
            <dependency><hd><wref id="b"/></hd><dep><wref id="a"/></dep></dependency>
            <dependency><hd><wref id="b"/></hd><dep><wref id="c"/></dep></dependency>
          </dependencies></s>
    """
    reported = set()  # a word can be left out of the parses of two sets
    for sentence, arcs in _parses(elements, document):
        attached = {word for arc in arcs for word in (*arc.head, *arc.dependent)}
        for word in _own_words(sentence, document):
            # A word counts as attached through its morphemes too.
            is_attached = any(document.position(part) in attached for part in word.iter())
            if not is_attached and word not in reported:
                reported.add(word)
                message = f"{quote(document.text(word))} is in no dependency of its sentence"
                yield document.finding(word, message, "add a dependency that gives it a head")


def _own_words(element: Element, document: Document) -> Iterator[Element]:
    for child in document.children(element, "w", "quote", "part"):
        if name_of(child) == "w":
            yield child
        else:
            yield from _own_words(child, document)
