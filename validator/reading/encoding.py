"""The one place that decides a document's encoding, and decodes it."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from foliavalidator.options import Limits
from foliavalidator.reading.errors import BadStart
from foliavalidator.reading.source import Source
from foliavalidator.wording import quote

HEAD_SIZE = 1024
TEXT_CHUNK_SIZE = 1 << 15  # small, so that placing a note on the header reads little
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
UTF_8_STARTS = (b'<?xml version="1.0" encoding="UTF-8"', b"<?xml version='1.0' encoding='utf-8'")
DECLARED = re.compile(rb"""<\?xml\s[^>]*?encoding\s*=\s*["']([^"'>]*)["']""")
# Python's codecs for other purposes than character encodings.
NOT_ENCODINGS = {"idna", "punycode", "raw-unicode-escape", "unicode-escape", "undefined", "charmap"}
# Names that libxml2 knows through iconv, and Python does not.
ALIASES = {"latin-9": "iso8859-15", "latin-10": "iso8859-16", "ucs-2": "utf-16", "csutf8": "utf-8"}
_CODE_PAGE = re.compile(r"(?:windows|ms|ibm|x-cp)-?([0-9]{3,4})")
_PYTHON_ONLY = re.compile(r"utf[-_]?8[-_]sig|utf_.*|latin_.*|u8|utf|mbcs|oem")
KEEP_BAD_BYTES = "foliavalidator.keep"


def _keep_bad_bytes(error: UnicodeError) -> tuple[str, int]:
    """Like surrogateescape, but for any byte. No XML parser accepts the result."""
    assert isinstance(error, UnicodeDecodeError)
    return "".join(chr(0xDC00 + byte) for byte in error.object[error.start : error.end]), error.end


codecs.register_error(KEEP_BAD_BYTES, _keep_bad_bytes)


class Encoding(NamedTuple):
    codec: str
    mark: bytes = b""
    wrong_name: str | None = None  # a declared name that cannot be; the file is read as UTF-8


def detect(head: bytes) -> Encoding:
    """A byte order mark outweighs the declaration, which editors do not update."""
    if head.startswith(UTF_8_STARTS):  # as nearly always
        return Encoding("utf-8")
    declared = DECLARED.search(head)  # also after stray text, which is a fault of its own
    is_first = declared and not re.search(rb"<[A-Za-z!]", head[: declared.start()])
    name = declared[1].decode("latin-1") if declared and is_first else "utf-8"
    for mark, codec in BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return Encoding(codec, mark, name if _PYTHON_ONLY.fullmatch(name.lower()) else None)
    for codec in BYTE_ORDER_MARKS.values():
        if codec != "utf-8" and head.startswith("<".encode(codec)):
            return Encoding(codec)
    found = codec_named(name)
    if found and b"<?xml ".decode(found, "replace") == "<?xml ":
        return Encoding(found)
    return Encoding("utf-8", wrong_name=name)


def codec_named(name: str) -> str | None:
    """Python's codec, for a name that other XML parsers know too."""
    name = ALIASES.get(name.lower(), name.lower())
    page = _CODE_PAGE.fullmatch(name)
    try:
        codec = codecs.lookup(f"cp{page[1]}" if page else name).name
        b"<".decode(codec, "replace")
    except (LookupError, ValueError):
        return None
    return None if codec in NOT_ENCODINGS or _PYTHON_ONLY.fullmatch(name) else codec


def _opened(source: Source, size: int, limits: Limits) -> tuple[Encoding, Iterator[bytes]]:
    chunks = source.chunks(size, limits)
    head = b""
    while len(head) < HEAD_SIZE and (chunk := next(chunks, b"")):
        head += chunk
    encoding = detect(head[:HEAD_SIZE])
    starts = range(len(encoding.mark), len(head), size)
    return encoding, chain((head[start : start + size] for start in starts), chunks)


def encoding_of(source: Source, limits: Limits) -> Encoding:
    return _opened(source, HEAD_SIZE, limits)[0]


def _decoded(chunks: Iterator[bytes], encoding: Encoding) -> Iterator[str]:
    return codecs.iterdecode(chunks, encoding.codec, KEEP_BAD_BYTES)


def text_chunks(source: Source, limits: Limits, size: int = TEXT_CHUNK_SIZE) -> Iterator[str]:
    """The document's characters as they are written, without the byte order mark."""
    encoding, chunks = _opened(source, size, limits)
    return _decoded(chunks, encoding)


def parser_chunks(source: Source, limits: Limits, size: int) -> Iterator[bytes]:
    """The document in UTF-8 with LF line ends, since libxml2 does not count a lone CR as one."""
    encoding, chunks = _opened(source, size, limits)
    if encoding.wrong_name is not None:
        raise BadStart(f"the declared encoding {quote(encoding.wrong_name)} cannot be used")
    if encoding.codec != "utf-8":
        chunks = (text.encode("utf-8", "surrogatepass") for text in _decoded(chunks, encoding))
    after_return, head = False, b""
    for chunk in chunks:
        if len(head) < 3 and (head := head + chunk[:3]).startswith(codecs.BOM_UTF8):
            raise BadStart("the file starts with two byte order marks")
        if after_return:
            chunk = chunk.removeprefix(b"\n")
        after_return = chunk.endswith(b"\r")
        if b"\r" in chunk:
            chunk = chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if chunk:
            yield chunk
