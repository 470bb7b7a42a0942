"""The members of zip and tar archives. Nothing is written to disk, so their names are only text."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import IO, NamedTuple, cast

from foliavalidator.options import Limits
from foliavalidator.reading.errors import InputError, LimitExceeded
from foliavalidator.reading.source import Source, check_size, reading_errors, unpacking_errors

ARCHIVE_NAME = re.compile(r"\.(zip|tar|tar\.\w+|tgz|tbz2?|txz)\Z", re.IGNORECASE)
SEPARATOR = "!/"  # between an archive's path and a member's name
TAR_BLOCK = 512


class Member(NamedTuple):
    name: str
    read: Callable[[str], Source]  # takes the name for reports; call it before the next member


def has_archive_content(path: str, limits: Limits) -> bool:
    head = b""
    with suppress(InputError):  # it is reported when the file is read as a document
        head = next(Source(path, path).chunks(TAR_BLOCK, limits), b"")
    return head.startswith(b"PK\x03\x04") or head[257:262] == b"ustar"


def members(path: str, limits: Limits) -> Iterator[Member]:
    """The regular files. Damage to the archive as a whole is raised as an `InputError`."""
    with reading_errors(), open(path, "rb") as file:
        is_zip = file.read(2) == b"PK" and file.read(2) in (b"\x03\x04", b"\x05\x06")
        is_zip = is_zip or path.lower().endswith(".zip")
        file.seek(0)
        for number, member in enumerate(
            (_zip_members if is_zip else _tar_members)(file, limits), 1
        ):
            if number > limits.members:
                raise LimitExceeded.of(
                    "members", limits.members, "the archive has too many members"
                )
            if member:
                yield member


def _zip_members(file: IO[bytes], limits: Limits) -> Iterator[Member | None]:
    import zipfile

    failures = (zipfile.BadZipFile, RuntimeError, ValueError)  # encryption is a RuntimeError
    packed, total = os.fstat(file.fileno()).st_size, 0

    def read(entry: zipfile.ZipInfo, name: str) -> Source:
        nonlocal total
        check_size(entry.file_size, limits, entry.compress_size)
        total += entry.file_size
        with unpacking_errors("member", *failures), archive.open(entry) as stream:
            return Source.from_stream(name, stream, limits, entry.compress_size)

    with unpacking_errors("zip archive", *failures), zipfile.ZipFile(file) as archive:
        for entry in archive.infolist():
            _check_expansion(total, packed, limits)  # members can share their compressed bytes
            is_link = entry.external_attr >> 28 == 0xA
            is_file = not entry.filename.endswith("/") and not is_link
            yield Member(entry.filename, partial(read, entry)) if is_file else None


def _tar_members(file: IO[bytes], limits: Limits) -> Iterator[Member | None]:
    import tarfile

    failures = (tarfile.TarError, ValueError, RecursionError)
    packed, is_damaged = os.fstat(file.fileno()).st_size, False

    class Header(tarfile.TarInfo):
        @classmethod
        def frombuf(cls, buffer: bytes | bytearray, encoding: str, errors: str) -> "Header":
            header = super().frombuf(buffer, encoding, errors)
            if header.type in b"LKxgX" and header.size > limits.text:  # tarfile reads these whole
                raise LimitExceeded.of("text", limits.text, "a member's header has too many bytes")
            return header

    def read(entry: tarfile.TarInfo, name: str) -> Source:
        nonlocal is_damaged
        check_size(entry.size, limits, None)
        stream, is_damaged = archive.extractfile(entry), True
        assert stream
        with unpacking_errors("tar archive, from this member on,", *failures):
            source = Source.from_stream(name, stream, limits)
        is_damaged = False
        return source

    with unpacking_errors("tar archive", *failures):
        try:
            archive = tarfile.open(fileobj=file, tarinfo=Header)  # noqa: SIM115
        except tarfile.ReadError:
            raise ValueError("it is no tar file, plain or with gzip, bzip2 or xz") from None
        with archive:
            while entry := archive.next():
                archive.members.clear()  # type: ignore[attr-defined]
                _check_expansion(entry.offset_data + entry.size, packed, limits)
                yield Member(entry.name, partial(read, entry)) if entry.isreg() else None
                if is_damaged:  # reported at the member, and nothing after it can be found
                    return
            _require_proper_end(cast(IO[bytes], archive.fileobj), archive.offset, packed, limits)


def _require_proper_end(stream: IO[bytes], offset: int, packed: int, limits: Limits) -> None:
    """tarfile takes a broken or missing header for the end, and never reaches gzip's checksum."""
    stream.seek(offset)
    size = 0
    while rest := stream.read(1 << 20):
        if not size and rest[: 2 * TAR_BLOCK].strip(b"\0"):
            raise ValueError("a member's header is corrupt")
        size += len(rest)
        _check_expansion(size, packed, limits)
    if not size:
        raise EOFError


def _check_expansion(size: int, packed: int, limits: Limits) -> None:
    """The size limit is for one document, so only the expansion counts for a whole archive."""
    check_size(size, Limits(size=size, expansion=limits.expansion), packed)
