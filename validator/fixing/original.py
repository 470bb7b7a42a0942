"""A file as it was saved, so that a changed text can be saved the same way."""

import os
import stat

from foliavalidator.options import Limits
from foliavalidator.reading.encoding import KEEP_BAD_BYTES, encoding_of
from foliavalidator.reading.errors import Unwritable
from foliavalidator.reading.source import Source, compression_of, packer_module, reading_errors
from foliavalidator.storage import write_atomically

_GZIP_LEVELS = {2: 9, 4: 1}  # by the header's XFL byte
_GZIP_EXTRA, _GZIP_NAME, _GZIP_COMMENT, _GZIP_CHECK = 4, 8, 16, 2


class Original:
    def __init__(self, source: Source, limits: Limits) -> None:
        self._path = source.path
        with reading_errors(), source.open_raw() as file:
            self._raw = file.read()
        self.compression = compression_of(self._raw)
        held = Source(source.name, data=self._raw)
        self.encoding = encoding_of(held, limits)
        content = b"".join(held.chunks(1 << 24, limits)) if self.compression else self._raw
        self.text = content[len(self.encoding.mark) :].decode(self.encoding.codec, KEEP_BAD_BYTES)
        # Some encodings can write one character in several ways.
        self._is_exact = self.encoding.codec == "utf-8" or self.encoded(self.text) == content

    def read_as_utf8(self) -> None:
        self.text = self.encoded(self.text).decode("utf-8")
        self.encoding = self.encoding._replace(codec="utf-8")

    def encoded(self, text: str) -> bytes:
        return self.encoding.mark + text.encode(self.encoding.codec, "xmlcharrefreplace")

    def replace_with(self, content: bytes) -> None:
        """`content` is what `encoded` gave."""
        assert self._path
        try:
            if not self._is_exact:
                raise Unwritable("its encoding cannot be written back byte for byte")
            # Root may write anything, so the mode is asked too.
            is_writable = os.stat(self._path).st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH)
            if not is_writable or not os.access(self._path, os.W_OK):
                raise Unwritable("it is read-only")
            write_atomically(self._path, self._packed(content), self._require_unchanged)
        except OSError as error:
            raise Unwritable(str(error.strerror or error)) from error

    def _require_unchanged(self) -> None:
        assert self._path
        with open(self._path, "rb") as file:
            if file.read() != self._raw:
                raise Unwritable("it has changed since it was read")

    def _packed(self, content: bytes) -> bytes:
        raw = self._raw
        if self.compression == "gzip":
            import gzip

            packed = gzip.compress(content, _GZIP_LEVELS.get(raw[8], 6), mtime=0)
            return raw[: _gzip_header_size(raw)] + packed[10:]
        if self.compression == "bzip2":
            import bz2

            return bz2.compress(content, int(raw[3:4]))
        if self.compression == "xz":
            import lzma

            return lzma.compress(content, check=raw[7])
        if self.compression == "zstd":
            zstd = packer_module("zstd")
            return bytes(
                zstd.compress(content, options={zstd.CompressionParameter.checksum_flag: 1})
            )
        return content


def _gzip_header_size(raw: bytes) -> int:
    flags, size = raw[3], 10
    if flags & _GZIP_EXTRA:
        size += 2 + int.from_bytes(raw[size : size + 2], "little")
    for field in (_GZIP_NAME, _GZIP_COMMENT):
        if flags & field:
            size = raw.index(0, size) + 1
    return size + (2 if flags & _GZIP_CHECK else 0)
