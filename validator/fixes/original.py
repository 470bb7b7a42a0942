"""Remembers how a file was saved, so that its repaired text can be saved in the same way."""

import os
import stat

from foliavalidator.inputs.encoding import KEEP_BAD_BYTES, encoding_of
from foliavalidator.inputs.errors import Unwritable
from foliavalidator.inputs.source import Source, compression_of, packer_module, reading_errors
from foliavalidator.options import Limits
from foliavalidator.storage import write_atomically

_ANY_WRITE_PERMISSION = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH

# The gzip header, as RFC 1952 describes it.
_GZIP_FIXED_HEADER_SIZE = 10
_GZIP_LEVEL_BY_XFL_BYTE = {2: 9, 4: 1}
_GZIP_HAS_CHECKSUM = 2
_GZIP_HAS_EXTRA_FIELD = 4
_GZIP_HAS_NAME = 8
_GZIP_HAS_COMMENT = 16


class Original:
    """The text of a file, with its encoding and its compression."""

    def __init__(self, source: Source, limits: Limits) -> None:
        self._path = source.path
        with reading_errors(), source.open_raw() as file:
            self._raw = file.read()
        self._compression = compression_of(self._raw)
        in_memory = Source(source.name, data=self._raw)
        self.encoding = encoding_of(in_memory, limits)
        content = b"".join(in_memory.chunks(1 << 24, limits)) if self._compression else self._raw
        self.text = content[len(self.encoding.mark) :].decode(self.encoding.codec, KEEP_BAD_BYTES)
        # Some encodings can write one character in several ways.
        self._round_trips = self.encoding.codec == "utf-8" or self.encoded(self.text) == content

    def read_as_utf8(self) -> None:
        """Decode the same bytes again, for a file that declares the wrong encoding."""
        self.text = self.encoded(self.text).decode("utf-8")
        self.encoding = self.encoding._replace(codec="utf-8")

    def encoded(self, text: str) -> bytes:
        """Return the text in the file's encoding, with its byte order mark if it has one."""
        return self.encoding.mark + text.encode(self.encoding.codec, "xmlcharrefreplace")

    def as_saved(self, text: str) -> bytes:
        """Return the bytes of a file with this text, encoded and compressed like the original."""
        if not self._round_trips:
            raise Unwritable("its encoding cannot be written back byte for byte")
        return self._compressed(self.encoded(text))

    def save(self, text: str) -> None:
        """Replace the file atomically, or raise `Unwritable` and leave it as it is."""
        replace_file(self._path, self._raw, self.as_saved(text))

    def _compressed(self, content: bytes) -> bytes:
        """Compress with the settings that the header of the original shows."""
        raw = self._raw
        if self._compression == "gzip":
            import gzip

            level = _GZIP_LEVEL_BY_XFL_BYTE.get(raw[8], 6)
            compressed = gzip.compress(content, level, mtime=0)
            return _gzip_header(raw) + compressed[_GZIP_FIXED_HEADER_SIZE:]
        if self._compression == "bzip2":
            import bz2

            return bz2.compress(content, compresslevel=int(raw[3:4]))
        if self._compression == "xz":
            import lzma

            return lzma.compress(content, check=raw[7])
        if self._compression == "zstd":
            zstd = packer_module("zstd")
            options = {zstd.CompressionParameter.checksum_flag: 1}
            return bytes(zstd.compress(content, options=options))
        return content


def require_writable(path: str | None) -> str:
    """Return the path, or raise `Unwritable` if its file may not be replaced."""
    if path is None:
        raise Unwritable("it is in an archive or comes from a pipe; --diff shows the repairs")
    try:
        mode = os.stat(path).st_mode
    except OSError as error:
        raise Unwritable(str(error.strerror or error)) from error
    # The superuser has access to every file, so the mode has to be checked as well.
    if not mode & _ANY_WRITE_PERMISSION or not os.access(path, os.W_OK):
        raise Unwritable("it is read-only")
    return path


def replace_file(path: str | None, old: bytes, new: bytes) -> None:
    """Write `new` atomically, if the file still holds `old`. Otherwise raise `Unwritable`."""

    target = require_writable(path)

    def require_unchanged() -> None:
        with open(target, "rb") as file:
            if file.read() != old:
                raise Unwritable("it has changed since it was read")

    try:
        write_atomically(target, new, require_unchanged)
    except OSError as error:
        raise Unwritable(str(error.strerror or error)) from error


def _gzip_header(raw: bytes) -> bytes:
    flags = raw[3]
    size = _GZIP_FIXED_HEADER_SIZE
    if flags & _GZIP_HAS_EXTRA_FIELD:
        size += 2 + int.from_bytes(raw[size : size + 2], "little")
    for zero_terminated_field in (_GZIP_HAS_NAME, _GZIP_HAS_COMMENT):
        if flags & zero_terminated_field:
            size = raw.index(0, size) + 1
    if flags & _GZIP_HAS_CHECKSUM:
        size += 2
    return raw[:size]
