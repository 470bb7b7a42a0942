"""Turns the editor's text into a `Source`, and tells whether it is a FoLiA document at all."""

import codecs
import re

from foliavalidator.inputs.encoding import codec_named, encoding_declaration
from foliavalidator.inputs.source import Source
from foliavalidator.parsing.lenient_syntax import LENIENT_TAG
from foliavalidator.parsing.syntax import ATTRIBUTE
from foliavalidator.schemas.model import NAMESPACE

ROOT_SEARCH_LIMIT = 1 << 16  # characters
_SURROGATE = re.compile("[\ud800-\udfff]")


def source_of(text: str, name: str, path: str | None) -> Source:
    """The file at `path` is not read. It only says where to look for set definitions."""
    try:
        data = text.encode()
    except UnicodeEncodeError:  # U+FFFF is just as illegal in XML, but it can be encoded
        data = _SURROGATE.sub("\uffff", text).encode()
    # The editor has decoded the text, so the declared encoding must not be applied again. A byte
    # order mark overrules it. The mark is left out where it would hide an unknown encoding.
    if declared_codec(text) != "utf-8":
        data = codecs.BOM_UTF8 + data
    return Source(name, path, data, is_decoded_text=True)


def declared_codec(text: str) -> str:
    """Return the codec that the XML declaration names, or UTF-8 if it names none that exists."""
    declaration = encoding_declaration(text)
    codec = codec_named(declaration[1]) if declaration else None
    return codec or "utf-8"


def looks_like_folia(text: str) -> bool:
    """Tell FoLiA from other XML by its root. No parser is used, as the text may be half typed.

    The root is the first tag that is complete, or the start of a <FoLiA> tag before that.
    """
    for tag in LENIENT_TAG.finditer(text[:ROOT_SEARCH_LIMIT]):
        if not tag["name"] or tag["slash"]:
            continue
        prefix, _, name = tag["name"].rpartition(":")
        if name.lower() == "folia":
            return True
        if tag["end"]:
            values = {key: value[1:-1] for key, value in ATTRIBUTE.findall(tag["attributes"])}
            namespace = values.get(f"xmlns:{prefix}" if prefix else "xmlns")
            return namespace == NAMESPACE and name != "set"
    return False
