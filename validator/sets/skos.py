"""Reads a set definition in RDF, which follows SKOS."""

from collections import defaultdict
from typing import TypeAlias

import pyoxigraph

from foliavalidator.sets.model import (
    CONSTRAINT_TYPES,
    Classes,
    Constraint,
    Label,
    Link,
    SetDefinition,
    Unusable,
)

SKOS = "http://www.w3.org/2004/02/skos/core#"
FSD = "http://folia.science.ru.nl/setdefinition#"
TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"
FORMATS = {
    "Turtle": pyoxigraph.RdfFormat.TURTLE,
    "Notation 3": pyoxigraph.RdfFormat.N3,
    "RDF/XML": pyoxigraph.RdfFormat.RDF_XML,
}
Graph: TypeAlias = defaultdict[str, dict[str, list[str]]]  # objects by predicate and subject


def read_skos(content: bytes, format_name: str) -> SetDefinition:
    graph = _graph(content, format_name)
    members, collections = graph[f"{SKOS}member"], _of_type(graph, f"{SKOS}Collection")
    tops = collections.difference(*(members.get(each, ()) for each in collections))
    if len(tops) != 1:
        raise Unusable(f"it has {len(tops)} main sets (skos:Collection) instead of one")
    (top,) = tops
    concepts, notations = _of_type(graph, f"{SKOS}Concept"), graph[f"{SKOS}notation"]
    meanings: defaultdict[str, list[Link]] = defaultdict(list)  # a concept can be in several sets

    def classes(collection: str, subset: str | None) -> Classes:
        flags = (flag for flag in ("empty", "open") if _is_set(graph, flag, collection))
        found = Classes(next(flags, "closed"))
        for concept in concepts.intersection(members.get(collection, ())):
            for name in notations.get(concept, ()):
                found.names.add(name)
                meanings[concept].append(Label(subset, name))
        return found

    definition = SetDefinition(classes(top, None))
    for collection in sorted(collections.intersection(members.get(top, ()))):
        for name in notations.get(collection, ()):
            definition.subsets[name] = classes(collection, name)
            meanings[collection].append(Label(name, None))
    for concept in concepts.difference(*members.values()):
        definition.unlisted.update(notations.get(concept, ()))
    for node in _of_type(graph, f"{FSD}Constraint"):
        kind = graph[f"{FSD}constraintType"].get(node, ["any"])[0]
        if kind not in CONSTRAINT_TYPES:
            raise Unusable(f"a constraint's type is not one of {', '.join(CONSTRAINT_TYPES)}")
        meanings[node] = [Constraint(kind)]
    for node, targets in graph[f"{FSD}constrain"].items():
        links = [_either(meanings[target]) for target in targets if meanings[target]]
        for owner in meanings[node]:
            if isinstance(owner, Constraint):
                owner.links += links
            else:
                definition.links.setdefault(owner, []).extend(links)
    return definition


def _graph(content: bytes, format_name: str) -> Graph:
    graph: Graph = defaultdict(dict)
    # Published sets have IRIs that only the lenient mode accepts.
    quads = pyoxigraph.parse(content, FORMATS[format_name], base_iri="set:/", lenient=True)
    try:
        for quad in quads:
            subject, value = getattr(quad.subject, "value", ""), getattr(quad.object, "value", "")
            graph[quad.predicate.value].setdefault(subject, []).append(value)
    except (SyntaxError, ValueError, OSError) as error:
        line = getattr(error, "lineno", None)
        raise Unusable(f"it is not valid {format_name}" + f" on line {line}" * bool(line)) from None
    return graph


def _of_type(graph: Graph, wanted: str) -> set[str]:
    return {subject for subject, types in graph[TYPE].items() if wanted in types}


def _is_set(graph: Graph, flag: str, subject: str) -> bool:
    return any(value.lower() in ("true", "1") for value in graph[FSD + flag].get(subject, ()))


def _either(meanings: list[Link]) -> Link:
    return meanings[0] if len(meanings) == 1 else Constraint("any", meanings)
