"""Finds Python's codec for the name in an XML declaration.

Python decodes what it knows, and libxml2 lends it the other encodings of single bytes. A name that
only Python would read does not count, since other XML tools refuse the file.
"""

import codecs
import re
from contextlib import suppress
from typing import TYPE_CHECKING

from lxml import etree

if TYPE_CHECKING:
    from typing_extensions import Buffer

# How XML tools spell the names of codecs that Python has, and that libxml2 cannot lend.
_SPELLINGS = {
    r"(?:windows|ms|ibm|x-cp|cp|ccsid)-?0*([0-9]{3,4})": r"cp\1",
    r"(?:iso-)?latin-([0-9]+)": r"latin\1",
    r"iso.?8859-?([0-9]+)(-?[ei])?": r"iso8859-\1",  # A letter gives the direction of writing.
    r"(?:iso-10646-)?ucs-?2([bl]e)?|unicode(?:-?1-?1|big|little)?": r"utf-16\1",
    r"(?:iso-10646-)?ucs-?4([bl]e)?": r"utf-32\1",
    r"unicode11utf7": "utf-7",
    r"windows-?31j": "cp932",
    r"iso2022jp2": "iso2022_jp_2",
    r"eucpkdfmtjapanese|extended_unix_code_packed_format_for_japanese": "euc_jp",
    r"ks_?c_?5601.*|iso-ir-149": "euc_kr",
    r"cn-gb|gb_2312-80": "gb2312",
    r"(cn-)?big-?(5|five)": "big5",
}
# Python has many more names for Unicode, such as utf_8, utf-8-sig and cp65001.
_STANDARD_UNICODE_NAME = re.compile(r"utf-?(7|8|(16|32)([bl]e)?)|unicode-1-1-utf-7")
_NOT_CHARACTER_ENCODINGS = re.compile(r"idna|punycode|.*unicode-escape|undefined|charmap|mbcs|oem")
_BORROWED_PREFIX = "libxml2_"
_UNDEFINED = "\ufffe"  # in the table of a codec


def find_codec(name: str) -> str | None:
    """Return the codec for a declared name, or None if the name cannot be used."""
    name = name.lower()
    # IANA gives each encoding an alias that starts with cs.
    return _python_codec(name) or _python_codec(name.removeprefix("cs")) or _borrowed_codec(name)


def _python_codec(name: str) -> str | None:
    for spelling, python_name in _SPELLINGS.items():
        if match := re.fullmatch(spelling, name):
            name = match.expand(python_name)
    try:
        codec = codecs.lookup(name).name
        b"<".decode(codec, "replace")  # This refuses the codecs that are not for text.
    except (LookupError, ValueError):
        return None
    if _NOT_CHARACTER_ENCODINGS.fullmatch(codec) or name.startswith(("latin_", _BORROWED_PREFIX)):
        return None
    if codec.startswith("utf") and not _STANDARD_UNICODE_NAME.fullmatch(name):
        return None
    return codec


def _borrowed_codec(name: str) -> str | None:
    """Return a codec for an encoding of single bytes that only libxml2 has, such as VISCII."""
    if re.fullmatch(r"[a-z][a-z0-9._-]*", name):
        with suppress(LookupError):
            return codecs.lookup(_BORROWED_PREFIX + name).name
    return None


def _find_borrowed_codec(codec: str) -> codecs.CodecInfo | None:
    """Make a codec by asking libxml2 what each byte means."""
    if not codec.startswith(_BORROWED_PREFIX):
        return None
    name = codec.removeprefix(_BORROWED_PREFIX).replace("_", "-").encode()  # Python puts _ for -.
    table = "".join(_character_of(byte, name) for byte in range(256))
    if set(table[128:]) == {_UNDEFINED}:  # The name is unknown, or a letter takes several bytes.
        return None
    reverse_table = codecs.charmap_build(table)

    class Decoder(codecs.IncrementalDecoder):
        def decode(self, input: "Buffer", final: bool = False) -> str:
            return codecs.charmap_decode(input, self.errors, table)[0]

    return codecs.CodecInfo(
        encode=lambda text, errors="strict": codecs.charmap_encode(text, errors, reverse_table),
        decode=lambda data, errors="strict": codecs.charmap_decode(data, errors, table),
        incrementaldecoder=Decoder,
        name=codec,
    )


def _character_of(byte: int, encoding: bytes) -> str:
    if byte in b"\r\n":  # A parser turns one line end into the other.
        return chr(byte)
    document = b'<?xml version="1.0" encoding="%s"?><a><![CDATA[%c]]></a>' % (encoding, byte)
    try:
        text = etree.fromstring(document).text or ""
    except etree.XMLSyntaxError:
        return chr(byte) if byte < 128 else _UNDEFINED
    return text if len(text) == 1 else _UNDEFINED


codecs.register(_find_borrowed_codec)
