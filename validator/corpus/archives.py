"""The members of zip and tar archives. Nothing is written to disk, so their names are only text."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import partial
from typing import IO, NamedTuple, cast

from foliavalidator.options import Limits
from foliavalidator.reading.errors import InputError, LimitExceeded, Unreadable
from foliavalidator.reading.source import (
    Source,
    check_size,
    compression_of,
    packer_module,
    reading_errors,
    unpacking_errors,
)

_NOT_READ = {
    "lz4": "packed with LZ4",
    "lz": "packed with lzip",
    "lzo": "packed with lzop",
    "z": "packed with compress",
    "br": "packed with Brotli",
    "7z": "packed with 7-Zip",
    **dict.fromkeys(("gpg", "pgp", "age", "enc"), "encrypted"),
}
_FOREIGN_MAGIC = {b"7z\xbc\xaf\x27\x1c": "packed with 7-Zip", b"Rar!\x1a\x07": "packed with RAR"}
_TAR_ENDINGS = "|".join(["gz", "bz2?", "xz", "lzma", "zstd?", *_NOT_READ])
ARCHIVE_NAME = re.compile(rf"\.(zip|tar|tar\.({_TAR_ENDINGS})|tgz|tbz2?|txz|tzst)\Z", re.IGNORECASE)
# Such as corpus.tar.1, but also corpus.tar.md5: the content has to tell.
DOUBTFUL_NAME = re.compile(r"\.tar\.\w+\Z", re.IGNORECASE)
SEPARATOR = "!/"  # between an archive's path and a member's name
TAR_BLOCK = 512
PLAIN_HEADERS = 8 * TAR_BLOCK  # what a member may need, however low the limit


class Member(NamedTuple):
    name: str
    read: Callable[[str], Source]  # takes the name for reports; call it before the next member


def has_archive_content(path: str, limits: Limits) -> bool:
    head = b""
    with suppress(InputError):  # it is reported when the file is read as a document
        head = next(Source(path, path).chunks(TAR_BLOCK, limits), b"")
    return head.startswith(b"PK\x03\x04") or _is_tar(head)


def _is_tar(head: bytes) -> bool:
    return head[257:262] == b"ustar"


def members(path: str, limits: Limits) -> Iterator[Member]:
    """The regular files. Damage to the archive as a whole is raised as an `InputError`."""
    with reading_errors(), open(path, "rb") as file:
        head = file.read(TAR_BLOCK)
        is_zip = head.startswith((b"PK\x03\x04", b"PK\x05\x06"))
        if not (is_zip or _is_tar(head) or compression_of(head)):
            _refuse_other_formats(path, head)
            is_zip = path.lower().endswith(".zip")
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


def _refuse_other_formats(path: str, head: bytes) -> None:
    by_content = (how for magic, how in _FOREIGN_MAGIC.items() if head.startswith(magic))
    if how := next(by_content, _NOT_READ.get(path.lower().rpartition(".")[2])):
        advice = "unpack it and check the folder, or pack it as .zip or .tar.gz"
        raise Unreadable(f"the archive is {how}, which is not read", advice)


def _zip_members(file: IO[bytes], limits: Limits) -> Iterator[Member | None]:
    import zipfile

    from foliavalidator.corpus.zip_methods import open_member

    failures = (zipfile.BadZipFile, RuntimeError, ValueError)
    packed, total = os.fstat(file.fileno()).st_size, 0

    def read(entry: zipfile.ZipInfo, name: str) -> Source:
        nonlocal total
        check_size(entry.file_size, limits, entry.compress_size)
        total += entry.file_size
        with unpacking_errors("member", *failures), open_member(archive, file, entry) as stream:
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

    def read(entry: tarfile.TarInfo, name: str) -> Source:
        nonlocal is_damaged
        check_size(entry.size, limits, None)
        stream, is_damaged = archive.extractfile(entry), True
        assert stream
        with unpacking_errors("tar archive, from this member on,", *failures):
            source = Source.from_stream(name, stream, limits)
        is_damaged = False
        return source

    with unpacking_errors("tar archive", *failures), _unpacked(file) as unpacked:
        guard = _HeaderGuard(unpacked, limits)
        try:
            with guard:  # opening reads the first member's headers
                archive = tarfile.open(fileobj=cast(IO[bytes], guard), mode="r:")  # noqa: SIM115
        except tarfile.ReadError:
            raise ValueError("it is no tar file, plain or with gzip, bzip2, xz or zstd") from None
        with archive:
            while True:
                with guard:
                    if not (entry := archive.next()):
                        break
                archive.members.clear()  # type: ignore[attr-defined]
                _check_expansion(entry.offset_data + entry.size, packed, limits)
                yield Member(entry.name, partial(read, entry)) if entry.isreg() else None
                if is_damaged:  # reported at the member, and nothing after it can be found
                    return
            _require_proper_end(unpacked, archive.offset, packed, limits)


def _unpacked(file: IO[bytes]) -> AbstractContextManager[IO[bytes]]:
    head = file.read(TAR_BLOCK)
    file.seek(0)
    compression = "xz" if head.startswith(b"]\0\0") else compression_of(head)  # or its forerunner
    if _is_tar(head) or compression is None:
        return nullcontext(file)
    return cast(IO[bytes], packer_module(compression).open(file))


class _HeaderGuard:
    """The file that tarfile reads. Inside a `with` it bounds the bytes: headers are held whole."""

    def __init__(self, stream: IO[bytes], limits: Limits) -> None:
        self._stream, self._limit = stream, limits.text
        self._left: int | None = None
        self.seek, self.tell, self.seekable = stream.seek, stream.tell, stream.seekable

    def __enter__(self) -> None:
        self._left = self._limit + PLAIN_HEADERS

    def __exit__(self, *_: object) -> None:
        self._left = None

    def read(self, size: int) -> bytes:
        if self._left is not None:
            if not 0 <= size <= self._left:
                raise LimitExceeded.of("text", self._limit, "a member's header has too many bytes")
            self._left -= size
        return self._stream.read(size)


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
