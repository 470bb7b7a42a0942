"""Reads the members of a zip archive, also those whose name or method zipfile gets wrong."""

import os
import struct
import zipfile
import zlib
from collections.abc import Iterator
from copy import copy
from functools import partial
from typing import IO

from foliavalidator.inputs.errors import Unreadable
from foliavalidator.inputs.source import (
    Member,
    Source,
    check_expansion,
    check_member_count,
    check_size,
    chunks_of,
    unpacking_errors,
)
from foliavalidator.options import Limits

_ZIP_ERRORS = (zipfile.BadZipFile, RuntimeError, ValueError)
_ENCRYPTED_FLAG = 0x1
_UTF_8_FLAG = 0x800
_SYMBOLIC_LINK = 0xA  # the file type, in the highest four bits of the external attributes
_UNICODE_PATH_FIELD = 0x7075
_DEFLATE64 = 9  # Windows Explorer chooses this method for large folders.
_UNSUPPORTED_METHODS = {1: "Shrink", 6: "Implode", 93: "Zstandard", 95: "XZ", 98: "PPMd"}
_ADVICE = "unpack the archive, for instance with 7-Zip, and check the folder"
# inflate64 cannot limit its output, and one byte can stand for 30,000. So it is given few at once.
_DEFLATE64_READ_SIZE = 512
_FIELD_HEADER = struct.Struct("<HH")  # the type and the size of one part of the extra field


class ZipReader:
    def __init__(self, file: IO[bytes], limits: Limits) -> None:
        self._file = file
        self._limits = limits
        self._unpacked_size = 0  # of the members that have been read

    def members(self) -> Iterator[Member]:
        packed_size = self._file.seek(0, os.SEEK_END)
        with unpacking_errors("zip archive", *_ZIP_ERRORS), zipfile.ZipFile(self._file) as archive:
            for number, entry in enumerate(archive.infolist(), 1):
                # Members can share their compressed bytes, so the total has to be checked too.
                check_expansion(self._unpacked_size, packed_size, self._limits)
                check_member_count(number, self._limits)
                is_link = entry.external_attr >> 28 == _SYMBOLIC_LINK
                if not entry.filename.endswith("/") and not is_link:
                    yield Member(name_of_member(entry), partial(self._read, archive, entry))

    def _read(self, archive: zipfile.ZipFile, entry: zipfile.ZipInfo, name: str) -> Source:
        check_size(entry.file_size, self._limits, entry.compress_size)
        self._unpacked_size += entry.file_size
        if entry.flag_bits & _ENCRYPTED_FLAG:
            raise Unreadable("the member is encrypted", _ADVICE)
        unpack = _inflate64 if entry.compress_type == _DEFLATE64 else _unpack
        with unpacking_errors("member", *_ZIP_ERRORS):
            chunks = unpack(archive, entry)
            return Source.from_chunks(name, chunks, self._limits, entry.compress_size)


def _unpack(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Iterator[bytes]:
    try:
        with archive.open(entry) as stream:
            yield from chunks_of(stream)
    except NotImplementedError:
        method = _UNSUPPORTED_METHODS.get(entry.compress_type, f"method {entry.compress_type}")
        message = f"the member is packed with {method}, which is not read"
        raise Unreadable(message, _ADVICE) from None


def name_of_member(entry: zipfile.ZipInfo) -> str:
    """Return the member's name as the user's own tools show it.

    By the standard, a name without the UTF-8 flag is in code page 437, and zipfile reads it so. But
    Info-ZIP and macOS write UTF-8 without the flag, and some Windows tools write the local code
    page and repeat the name as UTF-8 in an extra field.
    """
    if entry.flag_bits & _UTF_8_FLAG or (entry.filename.isascii() and not entry.extra):
        return entry.filename
    written = entry.orig_filename.encode("cp437")
    try:
        name = (_unicode_path(entry.extra, written) or written).decode("utf-8")
    except UnicodeDecodeError:
        return entry.filename
    return name.partition("\0")[0].replace(os.sep, "/")  # as zipfile does with all names


def _unicode_path(extra: bytes, written_name: bytes) -> bytes | None:
    """Return the name in the Unicode Path field, unless the member has been renamed since."""
    version_and_checksum = struct.pack("<BI", 1, zlib.crc32(written_name))
    position = 0
    while position + _FIELD_HEADER.size <= len(extra):
        field_type, size = _FIELD_HEADER.unpack_from(extra, position)
        position += _FIELD_HEADER.size
        field = extra[position : position + size]
        if field_type == _UNICODE_PATH_FIELD and field.startswith(version_and_checksum):
            return field.removeprefix(version_and_checksum)
        position += size
    return None


def _inflate64(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Iterator[bytes]:
    try:
        from inflate64 import Inflater
    except ImportError:
        message = "the member is packed with Deflate64, and the library for that is not installed"
        raise Unreadable(message, f"pip install inflate64, or {_ADVICE}") from None
    # zipfile gives the packed bytes if it is told that they are stored as they are.
    as_stored = copy(entry)
    as_stored.compress_type = zipfile.ZIP_STORED
    as_stored.file_size = entry.compress_size
    del as_stored.CRC
    inflater = Inflater()
    size = 0
    checksum = 0
    with archive.open(as_stored) as packed:
        for chunk in map(inflater.inflate, chunks_of(packed, _DEFLATE64_READ_SIZE)):
            size += len(chunk)
            checksum = zlib.crc32(chunk, checksum)
            if size > entry.file_size:
                break
            yield chunk
    if size != entry.file_size or checksum != entry.CRC:
        raise zipfile.BadZipFile("its size or checksum is wrong")
