"""A parsed sentence is one tree. Off by default, as parsers leave fragments: --enable treebank.

These rules use nothing but the public interface, so any of them can be copied into a plugin.
"""

from collections.abc import Iterator
from typing import NamedTuple

from foliavalidator import Document, Element, Finding, name_of, quote, rule

SPEC = "dependency_annotation"
ON = "s dependencies"  # naming <s> brings each sentence whole, with all its layers
CORRECTING = ("correction", "new", "current")
MOST_RELATED = 10


class Arc(NamedTuple):
    """A head or dependent can have several words. They are given by their positions."""

    dependency: Element
    head: frozenset[int]
    dependent: frozenset[int]


class Parse(NamedTuple):
    """A sentence's dependencies of one set."""

    sentence: Element
    arcs: list[Arc]


def _known_parses(document: Document) -> list[list[Parse]]:
    return []


def _parses(elements: list[Element], document: Document) -> list[Parse]:
    """Worked out once for all rules. A parse with a broken dependency is left to other rules."""
    known = document.per_block(_known_parses)
    if not known:
        found: dict[tuple[Element, str | None], list[Arc]] = {}
        for layer in elements:
            if name_of(layer) == "dependencies" and document.is_authoritative(layer):
                for sentence, arc in _arcs_by_sentence(layer, document):
                    found.setdefault((sentence, document.set_of(arc.dependency)), []).append(arc)
        parses = (Parse(sentence, arcs) for (sentence, _), arcs in found.items())
        known.append([p for p in parses if all(arc.head and arc.dependent for arc in p.arcs)])
    return known[0]


def _sentences_by_word(document: Document) -> dict[Element, dict[int, Element | None]]:
    return {}


def _arcs_by_sentence(layer: Element, document: Document) -> Iterator[tuple[Element, Arc]]:
    own = _sentence_of(layer)
    sentences: dict[int, Element | None] = {}
    if own is None:  # the layer stands above the sentences
        host = next(e for e in layer.iterancestors() if name_of(e) not in CORRECTING)
        known = document.per_block(_sentences_by_word)
        if host not in known:
            known[host] = {document.position(w): _sentence_of(w) for w in document.words(host)}
        sentences = known[host]
    for dependency in document.children(layer, "dependency"):
        arc = Arc(dependency, _role(dependency, "hd", document), _role(dependency, "dep", document))
        candidates = own, *map(sentences.get, (*sorted(arc.dependent), *sorted(arc.head)))
        if (sentence := next((s for s in candidates if s is not None), None)) is not None:
            yield sentence, arc


def _role(dependency: Element, name: str, document: Document) -> frozenset[int]:
    """Empty if the role, or one of its words, is missing."""
    wrefs = [wref for role in dependency if name_of(role) == name for wref in document.wrefs(role)]
    positions = [at for at in map(document.word_position, wrefs) if at is not None]
    return frozenset(positions if len(positions) == len(wrefs) else ())


def _sentence_of(element: Element) -> Element | None:
    return next((each for each in element.iterancestors() if name_of(each) == "s"), None)


def _text_of(arc: Arc, role: str, document: Document) -> str:
    element = next(child for child in arc.dependency if name_of(child) == role)
    return quote(document.text(element))


@rule("several-roots", on=ON, severity="warning", spec=SPEC, by_default=False)
def several_roots(elements: list[Element], document: Document) -> Iterator[Finding]:
    """The dependencies of a sentence form more than one tree.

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
                    (arc.dependency, f"{_text_of(arc, 'hd', document)} has no head")
                    for arc in roots[:MOST_RELATED]
                ],
            )


@rule("several-heads", on=ON, severity="warning", spec=SPEC, by_default=False)
def several_heads(elements: list[Element], document: Document) -> Iterator[Finding]:
    """A word has more than one head.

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
            for word in sorted(arc.dependent) if arc.head != arc.dependent else ():
                heads.setdefault(word, {}).setdefault(arc.head, arc)
        # The words of one dependent share their arcs, and so their finding.
        for first, second, *more in dict.fromkeys(
            tuple(found.values()) for found in heads.values() if len(found) > 1
        ):
            yield document.finding(
                second.dependency,
                f"{_text_of(second, 'dep', document)} has {len(more) + 2:,} heads",
                "keep one of these dependencies",
                related=[
                    (arc.dependency, f"here its head is {_text_of(arc, 'hd', document)}")
                    for arc in (first, *more)[:MOST_RELATED]
                ],
            )


@rule("unattached-word", on=ON, severity="warning", spec=SPEC, by_default=False)
def unattached_word(elements: list[Element], document: Document) -> Iterator[Finding]:
    """A word of a parsed sentence is in none of its dependencies.

    The words of a note, a reference or a quoted sentence need not be.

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
        words = _own_words(sentence, document)
        # A word counts as attached through its morphemes too.
        loose = [w for w in words if attached.isdisjoint(map(document.position, w.iter()))]
        for word in loose:
            if word not in reported:
                reported.add(word)
                message = f"{quote(document.text(word))} is in no dependency of its sentence"
                yield document.finding(word, message, "add a dependency that gives it a head")


def _own_words(element: Element, document: Document) -> Iterator[Element]:
    for child in document.children(element, "w", "quote", "part"):
        yield from [child] if name_of(child) == "w" else _own_words(child, document)
