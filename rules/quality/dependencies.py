"""Dependencies that no parse can mean. Graphs and fragments are left to the family `treebank`."""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from foliavalidator import REMOVE_ELEMENT, Document, Element, Finding, name_of, quote, rule

SPEC = "dependency_annotation"
ROOT_CLASSES = ("root", "top")
MAX_RELATED = 10
Node: TypeAlias = tuple[int | None, ...]  # the positions of the words of an <hd> or <dep>


class Arc(NamedTuple):
    dependency: Element
    head: Node
    dependent: Node


def _arc_cache(document: Document) -> dict[Element, list[Arc]]:
    return {}


def _arcs(layer: Element, document: Document) -> list[Arc]:
    """Return the layer's arcs, without those that lack a role or a word. The rules share them."""
    cache = document.per_block(_arc_cache)
    if layer not in cache:
        arcs = [_arc(each, document) for each in document.children(layer, "dependency")]
        cache[layer] = [
            arc
            for arc in arcs
            if arc.head and arc.dependent and None not in arc.head + arc.dependent
        ]
    return cache[layer]


def _arc(dependency: Element, document: Document) -> Arc:
    roles: dict[str, Node] = {"hd": (), "dep": ()}
    for role in dependency:
        name = name_of(role)
        if name in roles:
            roles[name] = tuple(document.word_position(wref) for wref in document.wrefs(role))
    return Arc(dependency, roles["hd"], roles["dep"])


def _dependent_text(arc: Arc, document: Document) -> str:
    role = document.children(arc.dependency, "dep")[0]
    return quote(document.text(role) or document.wrefs(role)[0].get("id", ""))


@rule("dependency-cycle", on="dependencies", severity="warning", spec=SPEC, by_default=False)
def dependency_cycle(layers: list[Element], document: Document) -> Iterator[Finding]:
    """Words depend on each other in a circle, and on nothing else.

    A circle in which a word has a second head is left alone: enhanced dependency graphs have those.

    This takes a hand, since any of the dependencies may be the wrong one.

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
                    related=[(a.dependency, "part of the circle") for a in others[:MAX_RELATED]],
                )


def _cycles(arcs: list[Arc]) -> Iterator[list[Arc]]:
    """Yield each circle among the words that have exactly one head."""
    only_arc: dict[Node, Arc] = {}  # by dependent
    with_two_heads = set()
    for arc in arcs:
        if only_arc.setdefault(arc.dependent, arc).head != arc.head:
            with_two_heads.add(arc.dependent)
    for node in with_two_heads:
        del only_arc[node]
    # Each arc is taken out as it is followed, so that no path is walked twice.
    while only_arc:
        node, arc = only_arc.popitem()
        path = {node: arc}
        while arc.head in only_arc:
            arc = only_arc.pop(arc.head)
            path[arc.dependent] = arc
        if arc.head in path:
            yield list(path.values())[list(path).index(arc.head) :]


@rule(
    "own-head",
    on="dependencies",
    severity="warning",
    spec=SPEC,
    by_default=False,
    choices=(REMOVE_ELEMENT,),
)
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


@rule(
    "repeated-dependency",
    on="dependencies",
    severity="warning",
    spec=SPEC,
    by_default=False,
    choices=(REMOVE_ELEMENT,),
)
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
    """Return what a dependency says besides its words, and who says it."""
    features = document.children(dependency, "feat")
    return (
        document.set_of(dependency),
        frozenset((feature.get("subset"), feature.get("class")) for feature in features),
        *(dependency.get(name) for name in ("class", "processor", "annotator", "textclass")),
    )
