"""FoLiA's schemas, compiled by libxml2."""

import os
from functools import cache

from lxml import etree

from foliavalidator.schemas.table import BY_TAG, ELEMENTS
from foliavalidator.schemas.xsd import generate_xsd

MAX_EXCERPTS = 10  # After this many, the whole schema is compiled once and for all.


class Xsd:
    """The XSD, compiled only for the elements that documents turn out to have.

    Compiling all of it takes longer than checking a small document. A document seldom has more
    than a fifth of FoLiA's elements, and the excerpt for those gives the same verdict.
    """

    def __init__(self) -> None:
        self._names: set[str] = set()
        self._excerpts = 0
        self._schema: etree.XMLSchema | None = None

    @property
    def error_log(self) -> etree._ListErrorLog:
        assert self._schema is not None
        return self._schema.error_log

    def validate(self, root: etree._Element) -> bool:
        if self._schema is not None and self._schema.validate(root):
            return True
        tags = {element.tag for element in root.iter()}
        names = {element.name for tag, element in BY_TAG.items() if tag in tags}
        if names <= self._names:
            return False
        self._excerpts += 1
        self._names |= names if self._excerpts <= MAX_EXCERPTS else set(ELEMENTS)
        self._schema = etree.XMLSchema(etree.fromstring(generate_xsd(self._names)))
        return self._schema.validate(root)


@cache
def compiled_schema(language: str) -> Xsd | etree.RelaxNG:
    if language == "xsd":
        return Xsd()
    with open(os.path.join(os.path.dirname(__file__), "folia.rng"), "rb") as file:
        return etree.RelaxNG(etree.fromstring(file.read()))
