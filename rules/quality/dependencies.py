"""Dependencies that no parse can mean. Graphs and fragments are left to the family `treebank`."""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from foliavalidator import Document, Element, Finding, name_of, quote, rule

SPEC = "dependency_annotation"
ROOT_CLASSES = ("root", "top")
MOST_RELATED = 10
Node: TypeAlias = tuple[int | None, ...]  # the positions of the words of an <hd> or <dep>


class Arc(NamedTuple):
    dependency: Element
    head: Node
    dependent: Node


def _known_arcs(document: Document) -> dict[Element, list[Arc]]:
    return {}


def _arcs(layer: Element, document: Document) -> list[Arc]:
    """Worked out once for all rules. A dependency that lacks a role or a word is left out."""
    known = document.per_block(_known_arcs)
    if layer not in known:
        arcs = known[layer] = []
        for dependency in document.children(layer, "dependency"):
            head: Node = ()
            dependent: Node = ()
            for role in dependency[:]:
                if (name := name_of(role)) == "hd":
                    head = tuple(map(document.word_position, document.wrefs(role)))
                elif name == "dep":
                    dependent = tuple(map(document.word_position, document.wrefs(role)))
            if head and dependent and None not in head + dependent:
                arcs.append(Arc(dependency, head, dependent))
    return known[layer]


def _dependent_text(arc: Arc, document: Document) -> str:
    role = document.children(arc.dependency, "dep")[0]
    return quote(document.text(role) or document.wrefs(role)[0].get("id", ""))


@rule("dependency-cycle", on="dependencies", severity="warning", spec=SPEC, by_default=False)
def dependency_cycle(layers: list[Element], document: Document) -> Iterator[Finding]:
    """Words depend on each other in a circle, and on nothing else.

    A circle in which a word has a second head is left alone: enhanced dependency graphs have those.

    Bad:
        <s><w xml:id="w1"><t>It</t></w><w xml:id="w2"><t>ran</t></w><dependencies>
          <dependency><hd><wref id="w2"/></hd><dep><wref id="w1"/></dep></dependency>
          <dependency><hd><wref id="w1"/></hd><dep><wref id="w2"/></dep></dependency>
        </dependencies></s>
    Good:
        <s><w xml:id="w1"><t>It</t></w><w xml:id="w2"><t>ran</t></w><dependencies>
          <dependency><hd><wref id="w2"/></hd><dep><wref id="w1"/></dep></dependency>
        </dependencies></s>
    """
    for layer in layers:
        for cycle in _cycles(_arcs(layer, document)):
            if len(cycle) > 1 and document.is_authoritative(layer):
                first, *others = sorted(cycle, key=lambda arc: document.position(arc.dependency))
                yield document.finding(
                    first.dependency,
                    f"{_dependent_text(first, document)} depends on itself, "
                    f"through a circle of {len(cycle):,} dependencies",
                    "give one of these words another head, or none if it is the root",
                    related=[(a.dependency, "part of the circle") for a in others[:MOST_RELATED]],
                )


def _cycles(arcs: list[Arc]) -> Iterator[list[Arc]]:
    only_arc: dict[Node, Arc] = {}
    with_two_heads = [
        arc.dependent for arc in arcs if only_arc.setdefault(arc.dependent, arc).head != arc.head
    ]
    for node in with_two_heads:
        only_arc.pop(node, None)
    # Each arc is taken out as it is followed, so that no path is walked twice.
    while only_arc:
        node, arc = only_arc.popitem()
        path = {node: arc}
        while arc.head in only_arc:
            arc = only_arc.pop(arc.head)
            path[arc.dependent] = arc
        if arc.head in path:
            yield list(path.values())[list(path).index(arc.head) :]


@rule("own-head", on="dependencies", severity="warning", spec=SPEC, by_default=False)
def own_head(layers: list[Element], document: Document) -> Iterator[Finding]:
    """A word is its own head.

    Some parsers mark the root in this way. So it is fine with the class root or top, in any case.

    Bad:
        <s><w xml:id="w1"><t>Run</t></w><dependencies>
          <dependency class="obj"><hd><wref id="w1"/></hd><dep><wref id="w1"/></dep></dependency>
        </dependencies></s>
    Good:
        <s><w xml:id="w1"><t>Run</t></w><dependencies>
          <dependency class="ROOT"><hd><wref id="w1"/></hd><dep><wref id="w1"/></dep></dependency>
        </dependencies></s>
    """
    for layer in layers:
        for arc in _arcs(layer, document):
            if arc.head == arc.dependent and document.is_authoritative(layer):
                if arc.dependency.get("class", "").strip().lower() not in ROOT_CLASSES:
                    message = f"{_dependent_text(arc, document)} is its own head"
                    yield document.finding(arc.dependency, message, "correct the <hd> or the <dep>")


@rule("repeated-dependency", on="dependencies", severity="warning", spec=SPEC, by_default=False)
def repeated_dependency(layers: list[Element], document: Document) -> Iterator[Finding]:
    """A layer has the same dependency twice, from the same annotator.

    Bad:
        <s><w xml:id="w1"><t>It</t></w><w xml:id="w2"><t>ran</t></w><dependencies>
          <dependency class="su"><hd><wref id="w2"/></hd><dep><wref id="w1"/></dep></dependency>
          <dependency class="su"><hd><wref id="w2"/></hd><dep><wref id="w1"/></dep></dependency>
        </dependencies></s>
    Good:
        <s><w xml:id="w1"><t>It</t></w><w xml:id="w2"><t>ran</t></w><dependencies>
          <dependency class="su"><hd><wref id="w2"/></hd><dep><wref id="w1"/></dep></dependency>
        </dependencies></s>
    """
    for layer in layers:
        arcs = _arcs(layer, document)
        if len({arc.dependent for arc in arcs}) == len(arcs):
            continue
        seen: dict[object, Element] = {}
        for arc in arcs:
            key = arc.head, arc.dependent, _label(arc.dependency, document)
            first = seen.setdefault(key, arc.dependency)
            if first is not arc.dependency and document.is_authoritative(layer):
                yield document.finding(
                    arc.dependency,
                    f"this dependency of {_dependent_text(arc, document)} is there already",
                    "remove one of them",
                    related=[(first, "the same head, dependent and class")],
                )


def _label(dependency: Element, document: Document) -> tuple[object, ...]:
    features = document.children(dependency, "feat")
    return (
        document.set_of(dependency),
        frozenset((feature.get("subset"), feature.get("class")) for feature in features),
        *map(dependency.get, ("class", "processor", "annotator", "textclass")),
    )
