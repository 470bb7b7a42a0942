"""Tells the triples that no set definition would have.

Several changes can mend one syntax error in Turtle. A change that leads to such a triple has
misread the statement, although the parser accepts it.
"""

from collections.abc import Iterable

from foliavalidator.sets.skos import (
    CONSTRAIN,
    MEMBER,
    NOTATION,
    PROPERTIES,
    SKOS,
    TYPE,
    Triple,
    split_iri,
)

_PROPERTIES_WITH_ONE_VALUE = (TYPE, NOTATION)
_PROPERTIES_OF_NODES = (TYPE, MEMBER, CONSTRAIN, f"{SKOS}broader", f"{SKOS}narrower")
_PROPERTIES_OF_TEXTS = (NOTATION, f"{SKOS}prefLabel", f"{SKOS}altLabel")


def count_odd(triples: Iterable[Triple]) -> int:
    count = 0
    seen: set[tuple[str, ...]] = set()
    for triple in triples:
        statement: tuple[str, ...] = (triple.subject, triple.predicate)
        if triple.predicate not in _PROPERTIES_WITH_ONE_VALUE:
            statement += (triple.object,)
        if statement in seen or _mixes_up_terms(triple) or _has_wrong_kind_of_value(triple):
            count += 1
        seen.add(statement)
    return count


def _mixes_up_terms(triple: Triple) -> bool:
    """Return whether a property is used as a node, or one of the set's own names as a property."""
    for node in (triple.subject, triple.object):
        namespace, name = split_iri(node)
        if name in PROPERTIES.get(namespace, ()):
            return True
    return split_iri(triple.predicate)[0] == split_iri(triple.subject)[0]


def _has_wrong_kind_of_value(triple: Triple) -> bool:
    if triple.is_literal:
        return triple.predicate in _PROPERTIES_OF_NODES
    return triple.predicate in _PROPERTIES_OF_TEXTS
