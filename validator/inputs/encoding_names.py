"""Finds Python's codec for the name in an XML declaration.

Python and XML parsers do not know the same names. A name counts if it is in the IANA registry or
libxml2 knows it, and it does not count if only Python would read the file.
"""

import codecs
import re
from contextlib import suppress
from typing import TYPE_CHECKING

from lxml import etree

if TYPE_CHECKING:
    from typing_extensions import Buffer

# For each codec, the names from IANA, libxml2 and iconv that Python lacks.
_MORE_NAMES = {
    "big5": "big-5 big-five bigfive cn-big5",
    "big5hkscs": "csbig5hkscs",
    "cp858": "ibm00858 ccsid00858 cp00858 csibm00858",
    "cp932": "windows-31j cswindows31j",
    "cp1250": "ms-ee",
    "cp1251": "ms-cyrl",
    "cp1252": "ms-ansi",
    "cp1253": "ms-greek",
    "cp1254": "ms-turk",
    "cp1255": "ms-hebr",
    "cp1256": "ms-arab",
    "cp1257": "winbaltrim",
    "euc_jp": "extended_unix_code_packed_format_for_japanese cseucpkdfmtjapanese",
    "euc_kr": "iso-ir-149 ks_c_5601-1989 ksc_5601 csksc56011987",
    "gb2312": "gb_2312-80 cn-gb",
    "hp-roman8": "cshproman8",
    "iso2022_jp_2": "csiso2022jp2",
    "iso8859-1": "iso-latin-1",
    "iso8859-2": "iso-latin-2",
    "iso8859-6": "iso-8859-6-e iso_8859-6-e csiso88596e iso-8859-6-i iso_8859-6-i csiso88596i",
    "iso8859-8": "iso-8859-8-e iso_8859-8-e csiso88598e iso-8859-8-i iso_8859-8-i csiso88598i",
    "iso8859-13": "csiso885913 iso-ir-179",
    "iso8859-14": "csiso885914",
    "iso8859-15": "csiso885915 iso-ir-203 latin-9",
    "iso8859-16": "csiso885916 latin-10",
    "koi8-u": "cskoi8u",
    "mac-roman": "mac",
    "utf-7": "csunicode11utf7",
    "utf-16": "ucs-2 iso-10646-ucs-2 csunicode unicode unicode-1-1 csunicode11",
    "utf-16-be": "ucs-2be unicodebig",
    "utf-16-le": "ucs-2le unicodelittle",
    "utf-32": "ucs-4 iso-10646-ucs-4 csucs4",
    "utf-32-be": "ucs-4be",
    "utf-32-le": "ucs-4le",
}
_CODECS = {name: codec for codec, names in _MORE_NAMES.items() for name in names.split()}
_CODE_PAGE = re.compile(r"(?:windows|ms|ibm|x-cp)-?([0-9]{3,4})")
# Python has many more names for Unicode, such as utf_8, utf-8-sig and cp65001.
_STANDARD_UNICODE_NAME = re.compile(r"utf-?(7|8|(16|32)([bl]e)?)|unicode-1-1-utf-7")
_NOT_CHARACTER_ENCODINGS = re.compile(r"idna|punycode|.*unicode-escape|undefined|charmap|mbcs|oem")
_BORROWED_PREFIX = "libxml2_"
_UNDEFINED = "\ufffe"  # in the table of a codec


def find_codec(name: str) -> str | None:
    """Return the codec for a declared name, or None if the name cannot be used."""
    name = name.lower()
    return (
        _CODECS.get(name)
        or _python_codec(name)
        or _python_codec(name.removeprefix("cs"))  # IANA gives each encoding such an alias.
        or _borrowed_codec(name)
    )


def _python_codec(name: str) -> str | None:
    code_page = _CODE_PAGE.fullmatch(name)
    try:
        codec = codecs.lookup(f"cp{code_page[1]}" if code_page else name).name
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
