"""Reads a set definition in RDF, which uses the terms of SKOS and a few of FoLiA's own."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from foliavalidator.inputs.errors import LimitExceeded
from foliavalidator.inputs.source import FREE_EXPANSION
from foliavalidator.sets.outline import Origin, Outline, Part, PartKind, Reference, Value
from foliavalidator.sets.recognition import Format

MAX_NAME_LENGTH = 1_000  # on average; a prefix can make a short file have very long names
SKOS = "http://www.w3.org/2004/02/skos/core#"
FSD = "http://folia.science.ru.nl/setdefinition#"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
PREFIXES = {
    "skos": SKOS,
    "fsd": FSD,
    "rdf": RDF,
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}
TYPE = f"{RDF}type"
MEMBER = f"{SKOS}member"
NOTATION = f"{SKOS}notation"
CONSTRAIN = f"{FSD}constrain"
CONSTRAINT_TYPE = f"{FSD}constraintType"
KINDS: dict[str, PartKind] = {
    f"{SKOS}Collection": "set",
    f"{SKOS}Concept": "class",
    f"{FSD}Constraint": "constraint",
}
FLAGS = {f"{FSD}open": "open", f"{FSD}empty": "empty"}  # with the type of set that each means
TRUE_VALUES = ("true", "1")
# All terms that exist in the two namespaces.
TYPES = {
    SKOS: ["Collection", "Concept", "ConceptScheme", "OrderedCollection"],
    FSD: ["Constraint"],
}
_SKOS_PROPERTIES = """
    member memberList notation prefLabel altLabel hiddenLabel
    note changeNote definition editorialNote example historyNote scopeNote
    inScheme hasTopConcept topConceptOf
    semanticRelation broader broaderTransitive narrower narrowerTransitive related
    mappingRelation broadMatch closeMatch exactMatch narrowMatch relatedMatch
"""
_FSD_PROPERTIES = "open empty constrain constraintType sequenceNumber conceptLink infoLink"
PROPERTIES = {SKOS: _SKOS_PROPERTIES.split(), FSD: _FSD_PROPERTIES.split()}


class Triple(NamedTuple):
    """One statement, and where its three terms are written."""

    subject: str
    predicate: str
    object: str
    is_literal: bool  # whether the object is a value, and not the IRI of a node
    subject_origin: Origin = None
    predicate_origin: Origin = None
    object_origin: Origin = None

    def at(self, subject: Origin, predicate: Origin, object_: Origin) -> "Triple":
        """Return the triple with these origins."""
        return self._replace(
            subject_origin=subject, predicate_origin=predicate, object_origin=object_
        )


class RdfSyntaxError(Exception):
    """An error of the parser. In RDF/XML it knows no line and column."""

    def __init__(self, error: Exception) -> None:
        super().__init__(error)
        message = str(getattr(error, "msg", error))
        self.message = message.partition(": ")[2] if message.startswith("Parser") else message
        self.line: int | None = getattr(error, "lineno", None)
        self.column: int | None = getattr(error, "offset", None)


class PieceFeeder:
    """A file that gives the parser one piece at a time.

    The parser does not say where a triple is written. Fed like this, it gives each triple as soon
    as it has the piece that completes it.
    """

    def __init__(self, pieces: Iterable[str]) -> None:
        self.index = -1  # of the last piece that the parser has been given
        self._pieces = iter(pieces)
        self._rest = memoryview(b"")

    def read(self, size: int) -> bytes:
        if not self._rest:
            piece = next(self._pieces, None)
            if piece is None:
                return b""
            self._rest = memoryview(piece.encode())
            self.index += 1
        given = bytes(self._rest[:size])
        self._rest = self._rest[size:]
        return given


def parse_triples(content: bytes | PieceFeeder, format: Format) -> Iterator[Triple]:
    """Yield the triples without their origins, and raise `RdfSyntaxError` at the first fault."""
    from pyoxigraph import BlankNode, Literal

    def value_of(term: Any) -> str:
        return f"_:{term.value}" if isinstance(term, BlankNode) else getattr(term, "value", "")

    characters_left = FREE_EXPANSION
    for quad in _quads_and_errors(content, format):
        if isinstance(quad, RdfSyntaxError):
            raise quad
        subject, predicate, object_ = map(value_of, (quad.subject, quad.predicate, quad.object))
        is_literal = isinstance(quad.object, Literal)
        longest_name = max(len(subject), len(predicate), 0 if is_literal else len(object_))
        characters_left += MAX_NAME_LENGTH - longest_name
        if characters_left < 0:
            message = f"the names have more than {MAX_NAME_LENGTH:,} characters on average"
            raise LimitExceeded(message, "shorten the addresses that they start with")
        yield Triple(subject, predicate, object_, is_literal)


def syntax_errors(content: bytes, format: Format) -> Iterator[RdfSyntaxError]:
    """Yield the errors in Turtle. After each, the parser goes on at the next statement."""
    return (each for each in _quads_and_errors(content, format) if isinstance(each, RdfSyntaxError))


def _quads_and_errors(content: Any, format: Format) -> Iterator[Any]:
    from pyoxigraph import RdfFormat, parse

    # Published sets have IRIs that only the lenient mode accepts.
    parser = parse(content, getattr(RdfFormat, format.name), base_iri="set:/", lenient=True)
    while True:
        try:
            yield from parser
            return
        except (SyntaxError, ValueError, OSError) as error:
            yield RdfSyntaxError(error)
        except MemoryError:
            message = "a text or comment is past a fixed limit of the RDF parser, which is 16 MB"
            raise LimitExceeded(message, "shorten it, or look for a missing quote") from None


def split_iri(iri: str) -> tuple[str, str]:
    """Return the namespace and the local name."""
    end = iri.rfind("#") + 1 or max(iri.rfind("/"), iri.rfind(":")) + 1
    return iri[:end], iri[end:]


def outline_of(triples: list[Triple]) -> Outline:
    outline = Outline()
    parts: defaultdict[str, list[Part]] = defaultdict(list)  # a node can have several types
    for triple in triples:
        kind = KINDS.get(triple.object) if triple.predicate == TYPE else None
        if kind and all(part.kind != kind for part in parts[triple.subject]):
            outline.parts.append(Part(kind, triple.subject, triple.subject_origin))
            parts[triple.subject].append(outline.parts[-1])
    for triple in triples:
        for part in parts.get(triple.subject, ()):
            _add_property(part, triple, parts.get(triple.object, []))
    for part in outline.of_kind("set"):
        part.members = list(dict.fromkeys(part.members))
    return outline


def _add_property(part: Part, triple: Triple, targets: list[Part]) -> None:
    if triple.predicate == NOTATION:
        part.names.append(Value(triple.object, triple.subject_origin))
    elif triple.predicate == CONSTRAIN:
        part.references.append(Reference(triple.object, triple.object_origin, targets))
    elif part.kind == "constraint":
        if triple.predicate == CONSTRAINT_TYPE and part.written_type is None:
            part.written_type = Value(triple.object, triple.object_origin)
    elif part.kind == "set":
        if triple.predicate == MEMBER:
            part.members.extend(targets)
        elif triple.predicate in FLAGS:
            if triple.object.lower() in TRUE_VALUES and part.type != "empty":
                part.written_type = Value(FLAGS[triple.predicate], triple.object_origin)
