"""Tells from a file's name and start whether it is a set definition, and in which format."""

import re
from enum import StrEnum

from foliavalidator.inputs.discovery import DEFINITION_NAME
from foliavalidator.inputs.encoding import text_chunks
from foliavalidator.inputs.errors import InputError
from foliavalidator.inputs.source import OPTIONAL_COMPRESSION, Source
from foliavalidator.options import Limits
from foliavalidator.parsing.root import FOLIA_NAME

MALFORMED_RDF = "malformed-rdf"  # the rule for syntax errors in the formats of RDF
HEAD_LENGTH = 1 << 16
_FOLIASET_NAME = r"(?i)\.foliaset(\.\w+)?" + OPTIONAL_COMPRESSION
_TURTLE_NAME = r"(?i)\.(ttl|n3|nt)" + OPTIONAL_COMPRESSION
_N3_NAME = r"(?i)\.n3" + OPTIONAL_COMPRESSION
# Turtle can start with <an:iri> too, which is no tag.
_XML_START = r"[\s\ufeff]*<(\?xml|!|[\w.-]+(:[\w.-]+)?\s|(?i:set|html|head|body)>)"
_COMMENT_OR_TAG = r"(?s)<!--(?:(?!<!--).)*?-->|<(?:[\w.-]+:)?([\w.-]+)"
_TURTLE_PREFIX = r"(?im)^[^\S\n]*@?prefix\s+[\w.-]*:\s*<"
_SIGNS_OF_LEGACY_XML = r"ilk\.uvt\.nl/folia|<(class|subset)\s+(xml:id|label)\s*="
_FSD_NAMESPACE = r"(?i)folia\.science\.ru\.nl/setdefinition"
_SIGNS_OF_A_COLLECTION = r"(?i)skos(:|/core#)(Collection|member)"
_SIGNS_OF_A_THESAURUS = r"skos(:|/core#)(ConceptScheme|inScheme|topConceptOf)"


class Format(StrEnum):
    LEGACY_XML = "legacy XML"
    RDF_XML = "RDF/XML"
    TURTLE = "Turtle"
    N3 = "Notation 3"


def is_set_definition(source: Source, limits: Limits, *, is_named: bool) -> bool:
    """Return whether the file is meant to be a set definition, however broken it is.

    A file that the user has named only has to be in one of the formats. One that was found in a
    folder must also look like a FoLiA set, since other vocabularies use these formats too.
    """
    if FOLIA_NAME.search(source.name):
        return False
    try:
        head = _head_of(source, limits)
    except InputError:  # Reading it as a definition will give this error again.
        return bool(DEFINITION_NAME.search(source.name))
    if _is_document(head):
        return False
    root = root_name(head)
    if re.search(_FOLIASET_NAME, source.name):
        return True
    if root is not None and root.lower() == "set":
        return is_named or bool(re.search(_SIGNS_OF_LEGACY_XML, head))
    if root is None:
        is_rdf = bool(DEFINITION_NAME.search(source.name) or re.search(_TURTLE_PREFIX, head))
    else:
        is_rdf = format_of(head, source.name) is Format.RDF_XML
    return is_rdf and (is_named or _has_signs_of_a_set(head))


def _has_signs_of_a_set(rdf: str) -> bool:
    """Thesauri in SKOS have collections too, but they put their concepts in a scheme."""
    if re.search(_FSD_NAMESPACE, rdf):
        return True
    has_collection = bool(re.search(_SIGNS_OF_A_COLLECTION, rdf))
    return has_collection and not re.search(_SIGNS_OF_A_THESAURUS, rdf)


def is_named_like_a_definition(source: Source, limits: Limits) -> bool:
    """Return whether the file has an extension such as .ttl, and is not a FoLiA document."""
    if not DEFINITION_NAME.search(source.name):
        return False
    try:
        return not _is_document(_head_of(source, limits))
    except InputError:
        return True


def is_named_like_turtle(name: str) -> bool:
    return bool(re.search(_TURTLE_NAME, name))


def _is_document(head: str) -> bool:
    return "<FoLiA" in head[:1024] or root_name(head) == "FoLiA"


def is_web_page(text: str) -> bool:
    return (root_name(text) or "").lower() in ("html", "head", "body")


def format_of(text: str, name: str) -> Format:
    """Return the format of a definition. The content decides, since extensions are often wrong."""
    root = root_name(text)
    if root is None:
        return Format.N3 if re.search(_N3_NAME, name) else Format.TURTLE
    return Format.RDF_XML if root in ("RDF", "Collection") else Format.LEGACY_XML


def root_name(text: str) -> str | None:
    """Return the local name of the root element: None if the text is no XML, "" if it has none."""
    # A stray word before the declaration or the root makes XML broken, but not Turtle.
    is_broken_xml = re.match(r"[^<#@\"]*<(\?xml|set)\s", text)
    if not re.match(_XML_START, text) and not is_broken_xml:
        return None
    tags = (match[1] for match in re.finditer(_COMMENT_OR_TAG, text[:HEAD_LENGTH]) if match[1])
    return next(tags, "")


def _head_of(source: Source, limits: Limits) -> str:
    """Return the start of the text. Of a document, very little is read."""
    head = ""
    for chunk in text_chunks(source, limits, 4096):
        head += chunk
        if "<FoLiA" in head[:1024] or len(head) >= HEAD_LENGTH:
            break
    return head
