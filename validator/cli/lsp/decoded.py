"""Hands text that the editor has decoded to a validator that reads bytes."""

import codecs
import re

from foliavalidator.reading.encoding import DECLARED, HEAD_SIZE, codec_named
from foliavalidator.reading.source import Source

_SURROGATE = re.compile("[\ud800-\udfff]")


def declared_codec(string: str) -> str:
    """UTF-8 also for a name that is no encoding."""
    found = DECLARED.search(string[:HEAD_SIZE].encode("utf-8", "replace"))
    return (found and codec_named(found[1].decode("latin-1"))) or "utf-8"


def source_of(string: str, name: str, path: str | None) -> Source:
    """Set definitions are sought beside `path`. The file itself is not read."""
    try:
        data = string.encode()
    except UnicodeEncodeError:  # this is as illegal in XML, and also one character
        data = _SURROGATE.sub("\uffff", string).encode()
    # The mark outweighs the declaration. Without it, an unknown encoding is still reported.
    mark = b"" if declared_codec(string) == "utf-8" else codecs.BOM_UTF8
    return Source(name, path, mark + data)
