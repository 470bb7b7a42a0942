"""Recognises zip and tar archives, and lists their members.

No member is written to disk, so a member's name is only text and cannot lead anywhere.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import IO

from foliavalidator.inputs.errors import InputError, Unreadable
from foliavalidator.inputs.source import Member, Source, compression_of, reading_errors
from foliavalidator.options import Limits

SEPARATOR = "!/"  # between the path of an archive and the name of a member
_HEAD_SIZE = 512
_ZIP_MAGIC = b"PK\x03\x04"
_EMPTY_ZIP_MAGIC = b"PK\x05\x06"
_UNSUPPORTED_MAGIC = {
    b"7z\xbc\xaf\x27\x1c": "packed with 7-Zip",
    b"Rar!\x1a\x07": "packed with RAR",
}
_UNSUPPORTED_ENDINGS = {
    "lz4": "packed with LZ4",
    "lz": "packed with lzip",
    "lzo": "packed with lzop",
    "z": "packed with compress",
    "br": "packed with Brotli",
    "7z": "packed with 7-Zip",
    **dict.fromkeys(("gpg", "pgp", "age", "enc"), "encrypted"),
}
_TAR_ENDINGS = "|".join(["gz", "bz2?", "xz", "lzma", "zstd?", *_UNSUPPORTED_ENDINGS])
ARCHIVE_NAME = re.compile(rf"\.(zip|tar|tar\.({_TAR_ENDINGS})|tgz|tbz2?|txz|tzst)\Z", re.IGNORECASE)
# This matches corpus.tar.1, but also corpus.tar.md5, so the content has to decide.
POSSIBLE_ARCHIVE_NAME = r"(?i)\.tar\.\w+\Z"


def has_archive_content(path: str, limits: Limits) -> bool:
    head = b""
    with suppress(InputError):  # The error is reported when the file is read as a document.
        head = next(Source(path, path).chunks(_HEAD_SIZE, limits), b"")
    return head.startswith(_ZIP_MAGIC) or _is_plain_tar(head)


def members(path: str, limits: Limits) -> Iterator[Member]:
    """Yield the files that unpacking the archive would give, except symbolic links.

    Damage to the archive as a whole is raised as an `InputError`, after the members before it.
    """
    with reading_errors(), open(path, "rb") as file:
        yield from members_of(file, path, limits)


def members_of(file: IO[bytes], name: str, limits: Limits) -> Iterator[Member]:
    """Do the same as `members` for an archive that is open already, or is in memory."""
    head = file.read(_HEAD_SIZE)
    if is_zip(name, head):
        from foliavalidator.inputs.zip_members import ZipReader

        yield from ZipReader(file, limits).members()
    else:
        from foliavalidator.inputs.tar_members import TarReader

        yield from TarReader(file, compression_of_tar(head), limits).members()


def _is_plain_tar(head: bytes) -> bool:
    return head[257:262] == b"ustar"


def is_zip(name: str, head: bytes) -> bool:
    """The content decides if it can, and otherwise the name. Other formats raise `Unreadable`."""
    if head.startswith((_ZIP_MAGIC, _EMPTY_ZIP_MAGIC)):
        return True
    if _is_plain_tar(head) or compression_of(head):
        return False
    ending = name.lower().rpartition(".")[2]
    by_content = (how for magic, how in _UNSUPPORTED_MAGIC.items() if head.startswith(magic))
    if how := next(by_content, _UNSUPPORTED_ENDINGS.get(ending)):
        advice = "unpack it and check the folder, or pack it as .zip or .tar.gz"
        raise Unreadable(f"the archive is {how}, which is not read", advice)
    return ending == "zip"


def compression_of_tar(head: bytes) -> str | None:
    if _is_plain_tar(head):  # The first member's name may look like a magic number.
        return None
    is_old_lzma = head.startswith(b"]\0\0")
    return "xz" if is_old_lzma else compression_of(head)
