"""Opens a zip member, also one that zipfile cannot, or says why that is impossible."""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, TYPE_CHECKING

from foliavalidator.reading.errors import Unreadable

if TYPE_CHECKING:
    from typing_extensions import Buffer

DEFLATE64 = 9  # Windows' Explorer chooses it for large folders
METHODS = {1: "Shrink", 6: "Implode", 93: "Zstandard", 95: "XZ", 98: "PPMd"}
ENCRYPTED = 1
ADVICE = "unpack the archive, for instance with 7-Zip, and check the folder"
# inflate64 has no bound on its output, and a byte can stand for 30,000.
SIP = 512
_LOCAL_HEADER = struct.Struct("<4s22xHH")


def open_member(archive: zipfile.ZipFile, file: IO[bytes], entry: zipfile.ZipInfo) -> IO[bytes]:
    if entry.flag_bits & ENCRYPTED:
        raise Unreadable("the member is encrypted", ADVICE)
    if entry.compress_type == DEFLATE64:
        return io.BufferedReader(_Pieces(_inflated(file, entry)))
    try:
        return archive.open(entry)
    except NotImplementedError:
        method = METHODS.get(entry.compress_type, f"method {entry.compress_type}")
        raise Unreadable(f"the member is packed with {method}, which is not read", ADVICE) from None


def _inflated(file: IO[bytes], entry: zipfile.ZipInfo) -> Iterator[bytes]:
    try:
        from inflate64 import Inflater
    except ImportError:
        message = "the member is packed with Deflate64, and the library for that is not installed"
        raise Unreadable(message, f"pip install inflate64, or {ADVICE}") from None
    _seek_content(file, entry)
    inflater, size, checksum = Inflater(), 0, 0
    for left in range(entry.compress_size, 0, -SIP):
        if not (packed := file.read(min(left, SIP))):
            raise EOFError
        piece = inflater.inflate(packed)
        size, checksum = size + len(piece), zlib.crc32(piece, checksum)
        if size > entry.file_size:
            break
        yield piece
    if (size, checksum) != (entry.file_size, entry.CRC):
        raise zipfile.BadZipFile("its size or checksum is wrong")


def _seek_content(file: IO[bytes], entry: zipfile.ZipInfo) -> None:
    file.seek(entry.header_offset)
    magic, *lengths = _LOCAL_HEADER.unpack(file.read(_LOCAL_HEADER.size).ljust(_LOCAL_HEADER.size))
    if magic != b"PK\x03\x04":
        raise zipfile.BadZipFile("its header is corrupt")
    file.seek(sum(lengths), io.SEEK_CUR)  # past the name and the extra field


class _Pieces(io.RawIOBase):
    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces, self._rest = filter(None, pieces), memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "Buffer") -> int:
        self._rest = self._rest or memoryview(next(self._pieces, b""))
        target = memoryview(buffer)
        size = min(len(target), len(self._rest))
        target[:size], self._rest = self._rest[:size], self._rest[size:]
        return size
