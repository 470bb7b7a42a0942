"""Tells a set definition's format, and reads it."""

import re
from functools import lru_cache

from lxml import etree

from foliavalidator.options import Limits
from foliavalidator.reading.encoding import text_chunks
from foliavalidator.reading.errors import InputError
from foliavalidator.reading.parser import Malformed, TextTooLong, parse_whole
from foliavalidator.reading.root import SET_DEFINITION
from foliavalidator.reading.source import Source
from foliavalidator.sets.legacy import read_legacy
from foliavalidator.sets.model import SetDefinition, Unusable

LARGEST_DEFINITION = 32 << 20
_LIMITS = Limits(size=LARGEST_DEFINITION)
_RDF_ROOT = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}RDF"
# Turtle can start with <an:iri> too, which is no tag.
_XML_START = re.compile(r"\s*<(\?xml|!|[\w.-]+(:[\w.-]+)?\s|set>|html>)")
_WEB_PAGE = re.compile(r"<(!doctype\s+html|html|head|body)[\s>]", re.IGNORECASE)


@lru_cache(maxsize=64)
def read_definition(content: bytes, is_n3: bool) -> SetDefinition | Unusable:
    """The content decides the format, since published sets have wrong or no extensions."""
    found = _read_or_explain(Source("", data=content), is_n3)
    if isinstance(found, Unusable) and _WEB_PAGE.search(content[:1024].decode("latin-1")):
        advice = "open it in a browser: it may ask for a login, or only show the file"
        return Unusable("it is a web page, and no set definition", advice)
    return found


def _read_or_explain(source: Source, is_n3: bool) -> SetDefinition | Unusable:
    try:
        return _read(source, is_n3)
    except Unusable as error:
        return error
    except Malformed as error:
        return Unusable(f"it is not well-formed XML on line {error.line}")
    except (InputError, TextTooLong, UnicodeError):
        return Unusable("it is damaged, too large, or not in the encoding that it claims")


def _read(source: Source, is_n3: bool) -> SetDefinition:
    text = "".join(text_chunks(source, _LIMITS))
    if not _XML_START.match(text):
        return _read_rdf(text.encode(), "Notation 3" if is_n3 else "Turtle")
    # RDF/XML goes through our own parser first, which guards against entities.
    root = parse_whole(source, _LIMITS)
    if root.tag == SET_DEFINITION:
        return read_legacy(root)
    if root.tag == _RDF_ROOT or root.tag == "{http://www.w3.org/2004/02/skos/core#}Collection":
        return _read_rdf(etree.tostring(root, encoding="utf-8"), "RDF/XML")
    raise Unusable("it is XML, but no set definition", "check the name of the set")


def _read_rdf(content: bytes, format_name: str) -> SetDefinition:
    from foliavalidator.sets.skos import read_skos

    return read_skos(content, format_name)
