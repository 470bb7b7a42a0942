"""The one place that decides a document's encoding, and decodes it."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from foliavalidator.options import Limits
from foliavalidator.reading.errors import InputError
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
DECLARED = re.compile(rb"""<\?xml\s[^>]*?encoding\s*=\s*["']([^"'>]*)["']""")
# Python's codecs for other purposes than character encodings.
NOT_ENCODINGS = {"idna", "punycode", "raw-unicode-escape", "unicode-escape", "undefined", "charmap"}
KEEP_BAD_BYTES = "foliavalidator.keep"


def _keep_bad_bytes(error: UnicodeError) -> tuple[str, int]:
    """Like surrogateescape, but for any byte. No XML parser accepts the result."""
    assert isinstance(error, UnicodeDecodeError)
    return "".join(chr(0xDC00 + byte) for byte in error.object[error.start : error.end]), error.end


codecs.register_error(KEEP_BAD_BYTES, _keep_bad_bytes)


class Encoding(NamedTuple):
    codec: str
    mark: bytes = b""


def detect(head: bytes) -> Encoding:
    """A byte order mark outweighs the declaration, which editors do not update."""
    for mark, codec in BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return Encoding(codec, mark)
    for codec in BYTE_ORDER_MARKS.values():
        if codec != "utf-8" and head.startswith("<".encode(codec)):
            return Encoding(codec)
    declared = DECLARED.match(head)
    if declared is None:
        return Encoding("utf-8")
    name = declared[1].decode("latin-1")
    advice = 'save the file as UTF-8 and declare encoding="UTF-8"'
    try:
        codec = codecs.lookup(name).name
        if codec in NOT_ENCODINGS:
            raise LookupError(name)
        fits = b"<?xml ".decode(codec, "replace") == "<?xml "
    except (LookupError, ValueError):
        raise InputError(f"the declared encoding {quote(name)} is unknown", advice) from None
    if not fits:
        raise InputError(f"the file declares encoding {quote(name)} but is not saved in it", advice)
    return Encoding(codec)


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
    if encoding.codec != "utf-8":
        chunks = (text.encode("utf-8", "surrogatepass") for text in _decoded(chunks, encoding))
    after_return = False
    for chunk in chunks:
        if after_return:
            chunk = chunk.removeprefix(b"\n")
        after_return = chunk.endswith(b"\r")
        if b"\r" in chunk:
            chunk = chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if chunk:
            yield chunk
