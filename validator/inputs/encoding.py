"""Decides which encoding a document is in, and decodes it. No other module does that."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from foliavalidator.inputs.errors import BadStart
from foliavalidator.inputs.source import Source
from foliavalidator.options import Limits
from foliavalidator.wording import quote

HEAD_SIZE = 1024  # the bytes in which the XML declaration is looked for
TEXT_CHUNK_SIZE = 1 << 15  # This is small, so that locating a finding in the header reads little.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
USUAL_UTF_8_STARTS = (
    b'<?xml version="1.0" encoding="UTF-8"',
    b"<?xml version='1.0' encoding='utf-8'",
)
_DECLARED = r"""(?a)<\?xml\s[^>]*?encoding\s*=\s*["']([^"'>]*)["']"""
KEEP_BAD_BYTES = "foliavalidator.keep"  # the name of an error handler for `bytes.decode`


def _keep_bad_bytes(error: UnicodeError) -> tuple[str, int]:
    """Work like surrogateescape, but for any byte. No XML parser accepts the result."""
    assert isinstance(error, UnicodeDecodeError)
    return "".join(chr(0xDC00 + byte) for byte in error.object[error.start : error.end]), error.end


codecs.register_error(KEEP_BAD_BYTES, _keep_bad_bytes)


class Encoding(NamedTuple):
    codec: str
    mark: bytes = b""  # the byte order mark
    wrong_name: str | None = None  # a declared name that cannot be used to read the file
    overruled_name: str | None = None  # a declared name that the file's first bytes contradict

    @property
    def name(self) -> str:
        """The name to declare, if the encoding is UTF-8, UTF-16 or UTF-32."""
        return self.codec.removesuffix("-le").removesuffix("-be").upper()


def detect(head: bytes) -> Encoding:
    """Return the encoding of a file that starts with these bytes.

    A byte order mark counts for more than the declaration, which editors do not update.
    """
    if head.startswith(USUAL_UTF_8_STARTS):
        return Encoding("utf-8")
    for mark, codec in BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return _compare_with_declaration(Encoding(codec, mark), head)
        if codec != "utf-8" and head.startswith("<".encode(codec)):
            return _compare_with_declaration(Encoding(codec), head)
    declaration = encoding_declaration(head.decode("latin-1"))
    if declaration is None:
        return Encoding("utf-8")
    declared = codec_named(declaration[1])
    if declared and b"<?xml ".decode(declared, "replace") == "<?xml ":
        return Encoding(declared)
    return Encoding("utf-8", wrong_name=declaration[1])


def _compare_with_declaration(encoding: Encoding, head: bytes) -> Encoding:
    declaration = encoding_declaration(head.decode(encoding.codec, "replace"))
    if declaration is None:
        return encoding
    declared = codec_named(declaration[1])
    if declared is None:
        return encoding._replace(wrong_name=declaration[1])
    if declared not in (encoding.codec, encoding.name.lower()):
        return encoding._replace(overruled_name=declaration[1])
    return encoding


def encoding_declaration(text: str) -> re.Match[str] | None:
    """Find the declared encoding, which is group 1. It also counts after stray text."""
    declaration = re.search(_DECLARED, text[:HEAD_SIZE])
    if declaration is None or re.search("<[A-Za-z!]", text[: declaration.start()]):
        return None
    return declaration


def codec_named(name: str) -> str | None:
    """Return the codec for a declared name, or None if the name cannot be used."""
    if name.lower() == "utf-8":
        return "utf-8"
    from foliavalidator.inputs.encoding_names import find_codec

    return find_codec(name)


def encoding_of(source: Source, limits: Limits) -> Encoding:
    encoding, _ = _open(source, HEAD_SIZE, limits)
    return encoding


def text_chunks(source: Source, limits: Limits, size: int = TEXT_CHUNK_SIZE) -> Iterator[str]:
    """Yield the document's characters as they are written, without the byte order mark."""
    encoding, chunks = _open(source, size, limits)
    return codecs.iterdecode(chunks, encoding.codec, KEEP_BAD_BYTES)


def parser_chunks(source: Source, limits: Limits, size: int) -> Iterator[bytes]:
    """Yield the document in UTF-8 with LF line ends. libxml2 would not count a lone CR as one."""
    encoding, chunks = _open(source, size, limits)
    if encoding.wrong_name is not None:
        raise BadStart(f"the declared encoding {quote(encoding.wrong_name)} cannot be used")
    if encoding.codec != "utf-8":
        texts = codecs.iterdecode(chunks, encoding.codec, KEEP_BAD_BYTES)
        chunks = (text.encode("utf-8", "surrogatepass") for text in texts)
    head = b""
    follows_return = False
    for chunk in chunks:
        if len(head) < len(codecs.BOM_UTF8):
            head += chunk[: len(codecs.BOM_UTF8)]
            if head.startswith(codecs.BOM_UTF8):
                raise BadStart("the file starts with two byte order marks")
        if follows_return:
            chunk = chunk.removeprefix(b"\n")
        follows_return = chunk.endswith(b"\r")
        if b"\r" in chunk:
            chunk = chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if chunk:
            yield chunk


def _open(source: Source, size: int, limits: Limits) -> tuple[Encoding, Iterator[bytes]]:
    """Return the encoding, and the bytes after the byte order mark in chunks of this size."""
    chunks = source.chunks(size, limits)
    head = b""
    while len(head) < HEAD_SIZE and (chunk := next(chunks, b"")):
        head += chunk
    encoding = detect(head[:HEAD_SIZE])
    if source.is_decoded_text:  # Its mark is ours, so it contradicts nothing.
        encoding = encoding._replace(overruled_name=None)
    starts = range(len(encoding.mark), len(head), size)
    return encoding, chain((head[start : start + size] for start in starts), chunks)
