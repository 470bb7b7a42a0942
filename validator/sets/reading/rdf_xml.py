"""Finds out which element each triple or error of an RDF/XML file comes from."""

import re
from copy import deepcopy

from lxml import etree

from foliavalidator.parsing.parser import Element
from foliavalidator.sets.reading.skos import (
    MEMBER,
    RDF,
    PieceFeeder,
    RdfSyntaxError,
    Triple,
    parse_triples,
)
from foliavalidator.sets.recognition import Format

MAX_FAULTS = 100


class RdfXmlReader:
    """Reads the triples with their origins. An element that the parser refuses is left out."""

    def __init__(self, root: Element) -> None:
        self.triples: list[Triple] = []
        self.refused: list[tuple[Element, str]] = []  # each with the parser's message
        copy = deepcopy(root)
        self._originals = dict(zip(copy.iter(), root.iter(), strict=True))
        while (refused := self._read(copy)) is not None:
            parent = refused.getparent()
            if parent is None or len(self.refused) >= MAX_FAULTS:
                break
            parent.remove(refused)

    def _read(self, root: Element) -> Element | None:
        """Read the tree, and return the first element that the parser refuses, if any."""
        pieces, elements = _tags_and_texts(root)
        feeder = PieceFeeder(pieces)
        self.triples = []
        try:
            for triple in parse_triples(feeder, Format.RDF_XML):
                self.triples.append(_located(triple, self._originals[elements[feeder.index]]))
        except RdfSyntaxError as error:
            element = elements[feeder.index]
            self.refused.append((self._originals[element], error.message))
            return element
        return None


def _tags_and_texts(root: Element) -> tuple[list[str], list[Element]]:
    """Return the XML in pieces, and for each piece the element that it starts or ends.

    The text before a tag goes with that tag, since the parser judges it only when the tag comes.
    """
    pieces = re.findall(r"[^<]*<[^>]*>", etree.tostring(root, encoding="unicode"))
    elements = [
        element
        for event, element in etree.iterwalk(root, events=("start", "end"))
        if event == "start" or len(element) or element.text is not None  # or it is one tag
    ]
    return pieces, elements


def _located(triple: Triple, element: Element) -> Triple:
    """A triple comes either from a property element, or from the start tag of its subject."""
    parent = element.getparent()
    is_property = str(element.tag).removeprefix("{").replace("}", "") == triple.predicate
    subject = parent if is_property and parent is not None else element
    if is_property and triple.predicate == MEMBER and _lacks_resource(element):
        # The member's name is in the text, or in another attribute such as rdf:about.
        name = next(iter(element.values()), (element.text or "").strip())
        triple = triple._replace(object=name, is_literal=True)
    return triple.at(subject, element, element)


def _lacks_resource(member: Element) -> bool:
    references = (f"{{{RDF}}}resource", f"{{{RDF}}}nodeID")
    return len(member) == 0 and all(member.get(name) is None for name in references)
