"""Finds the misspelt names in RDF, which a parser takes for other names without complaint.

The triples are then read as they were meant, so that one slip is one finding.
"""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from foliavalidator.sets.outline import Origin, Part
from foliavalidator.sets.reading.skos import (
    FSD,
    MEMBER,
    PREFIXES,
    PROPERTIES,
    RDF,
    SKOS,
    TYPE,
    TYPES,
    Triple,
    outline_of,
    split_iri,
)
from foliavalidator.wording import Vocabulary

MAX_TERM_LENGTH = 40
_TERMS_FOR_SETS = (TYPE, f"{SKOS}Collection", MEMBER)
# Terms that people make up, although SKOS has one for the purpose.
_SYNONYMS = {"label": "prefLabel", "hasMember": "member", "Class": "Concept", "Set": "Collection"}
# How people misremember each namespace, apart from slips of the keyboard.
_VARIANTS = {
    SKOS: r"(?i)\bskos(/core)?(\.html|\.rdf)?[#/]*$",
    FSD: r"(?i)folia.*setdefinitions?(\.ttl)?[#/]*$",
    RDF: r"(?i)rdf-syntax(-ns)?[#/]*$",
}


class Misspelling(NamedTuple):
    """One use of a name that is not what it should be."""

    kind: Literal["namespace", "term", "list", "member"]
    triple: Triple  # as written
    written: str  # the namespace, or else the whole IRI
    meant: str | None  # None if nothing is close
    origin: Origin
    concerns_a_set: bool  # whether it hides that something is a set, or a subset of another


def prefixed(iri: str) -> str:
    """Return a term with its usual prefix, as in "skos:member"."""
    for prefix, namespace in PREFIXES.items():
        if iri.startswith(namespace):
            return f"{prefix}:{iri.removeprefix(namespace)}"
    return iri


class TriplesAsMeant:
    def __init__(self, written_triples: list[Triple]) -> None:
        self.misspellings: list[Misspelling] = []
        self._namespaces = _wrong_namespaces(written_triples)
        self.triples = [self._with_meant_terms(triple) for triple in written_triples]
        self.triples = list(self._with_lists_unpacked(self.triples))
        self.triples = list(self._with_meant_members(self.triples))

    def _with_meant_terms(self, triple: Triple) -> Triple:
        predicate = self._meant_term(triple.predicate, PROPERTIES, triple, triple.predicate_origin)
        if predicate != TYPE:
            return triple._replace(predicate=predicate)
        type_ = self._meant_term(triple.object, TYPES, triple, triple.object_origin)
        return triple._replace(predicate=predicate, object=type_)

    def _meant_term(
        self, iri: str, terms: dict[str, list[str]], triple: Triple, origin: Origin
    ) -> str:
        if wrong := self._wrong_namespace_of(iri):
            right = self._namespaces[wrong]
            iri = right + iri.removeprefix(wrong)
            self.misspellings.append(
                Misspelling("namespace", triple, wrong, right, origin, iri in _TERMS_FOR_SETS)
            )
        namespace, name = split_iri(iri)
        if namespace not in terms or name in terms[namespace]:
            return iri
        # The other vocabulary counts too, for slips such as skos:open.
        known = {each: prefix + each for prefix in terms for each in terms[prefix]}
        meant = known.get(_SYNONYMS.get(name) or Vocabulary(known).closest(name) or "")
        self.misspellings.append(
            Misspelling("term", triple, iri, meant, origin, meant in _TERMS_FOR_SETS)
        )
        return meant or iri

    def _wrong_namespace_of(self, iri: str) -> str | None:
        """A namespace that lacks its "#" runs into the name, so the name can start anywhere."""
        if self._namespaces:
            for name_length in range(1, MAX_TERM_LENGTH):
                if iri[:-name_length] in self._namespaces and iri[-name_length:].isalnum():
                    return iri[:-name_length]
        return None

    def _with_lists_unpacked(self, triples: list[Triple]) -> Iterator[Triple]:
        """Members in parentheses make one RDF list, which is then the only member."""
        items = {each.subject: each for each in triples if each.predicate == f"{RDF}first"}
        rests = {each.subject: each.object for each in triples if each.predicate == f"{RDF}rest"}
        sets = {each.subject for each in triples if each.object == f"{SKOS}Collection"}
        for triple in triples:
            if triple.predicate != MEMBER or triple.object not in items:
                yield triple
                continue
            members = []
            node = triple.object
            while item := items.pop(node, None):
                members.append(item.object)
                node = rests.get(node, "")
            has_subset = not sets.isdisjoint(members)
            self.misspellings.append(
                Misspelling("list", triple, "", None, triple.subject_origin, has_subset)
            )
            yield from (triple._replace(object=member) for member in members)

    def _with_meant_members(self, triples: list[Triple]) -> Iterator[Triple]:
        """A member that is defined nowhere may be a slip for a part that is a member of nothing."""
        outline = outline_of(triples)
        subjects = {triple.subject for triple in triples}
        closest = ClosestPart(outline.without_parent("class") + outline.without_parent("set"))
        for triple in triples:
            if triple.predicate != MEMBER or triple.object in subjects:
                yield triple
                continue
            part = closest.to(triple.object)
            meant = part.id if part and part.id != triple.subject else None
            is_subset = part is not None and part.kind == "set"
            self.misspellings.append(
                Misspelling("member", triple, triple.object, meant, triple.object_origin, is_subset)
            )
            yield triple._replace(object=meant or triple.object)


class ClosestPart:
    """Finds the part that a reference to nothing was meant for."""

    def __init__(self, parts: list[Part]) -> None:
        self._by_name = {name.text: part for part in parts for name in part.names}
        self._by_name.update((_short_name(part.id), part) for part in parts)
        self._vocabulary = Vocabulary(self._by_name)

    def to(self, id_: str) -> Part | None:
        name = _short_name(id_)
        if name in self._by_name:
            return self._by_name[name]
        closest = self._vocabulary.closest(name)
        return None if closest is None else self._by_name[closest]


def _short_name(id_: str) -> str:
    return split_iri(id_)[1]


def _wrong_namespaces(triples: list[Triple]) -> dict[str, str]:
    """Return the right namespace for each wrong one in which a known term is used."""
    types = dict.fromkeys(each.object for each in triples if each.predicate.endswith("type"))
    used = [*types, *dict.fromkeys(triple.predicate for triple in triples)]
    known = {prefix: TYPES[prefix] + PROPERTIES[prefix] for prefix in TYPES} | {RDF: ["type"]}
    wrong = {}
    for right, names in known.items():
        for iri in used:
            # A namespace that lacks its "#" runs into the name, so `split_iri` cannot find it.
            namespaces = [iri.removesuffix(name) for name in names if iri.endswith(name)]
            for namespace in namespaces:
                if namespace not in known and _resembles(namespace, right):
                    wrong[namespace] = right
    if not any(iri.startswith(SKOS) for iri in used):
        for iri in types:
            if split_iri(iri)[1] == "Collection":
                wrong.setdefault(split_iri(iri)[0], SKOS)
    return wrong


def _resembles(namespace: str, right: str) -> bool:
    from rapidfuzz.distance import OSA

    if namespace.startswith(right):  # the rest belongs to the name, as in skos:xmember
        return False
    return bool(re.search(_VARIANTS[right], namespace)) or OSA.distance(namespace, right) <= 3
