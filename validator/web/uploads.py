"""Unpacks what is uploaded, and packs it again for download. All of it stays in memory."""

import io
import re
import zipfile
from collections.abc import Container, Iterable
from dataclasses import replace
from http import HTTPStatus
from typing import NamedTuple

from foliavalidator.inputs import archives
from foliavalidator.inputs.errors import InputError, Unreadable
from foliavalidator.inputs.source import Source, compression_of
from foliavalidator.options import MEGABYTE, Limits
from foliavalidator.web.documents import Content, GivenPaths
from foliavalidator.web.errors import Refused
from foliavalidator.wording import visible

LARGEST_UPLOAD = 100 * MEGABYTE
LARGEST_UNPACKED = 1024 * MEGABYTE  # of one upload
USUAL_NAME = "upload.xml"  # for an upload that comes without a name
NO_PATHS = GivenPaths(())
_COMPRESSED_NAME = re.compile(r"\.(gz|tgz|bz2|xz|zst)\Z", re.IGNORECASE)


class UploadedFile(NamedTuple):
    content: Content
    is_member: bool  # of an archive or a folder, which may hold other files than documents


def too_large() -> Refused:
    message = f"An upload may have at most {LARGEST_UPLOAD // MEGABYTE} MB."
    return Refused(message, HTTPStatus.REQUEST_ENTITY_TOO_LARGE)


def upload_limits(limits: Limits) -> Limits:
    return replace(limits, size=min(limits.size, LARGEST_UNPACKED))


def unpack(name: str, data: bytes, limits: Limits) -> list[UploadedFile]:
    """Return the members of an archive, or else the file itself."""
    if not (data.startswith(b"PK\x03\x04") or archives.ARCHIVE_NAME.search(name)):
        return [UploadedFile(Content.in_memory(safe_name(name), data), is_member=False)]
    limits = upload_limits(limits)
    members = []
    size = 0
    try:
        for member in archives.members_of(io.BytesIO(data), name, limits):
            if archives.ARCHIVE_NAME.search(member.name):
                raise Unreadable(f"it holds another archive, {visible(member.name)}")
            member_data = _bytes_of(member.read(member.name), limits)
            size += len(member_data)
            if size > LARGEST_UNPACKED:
                message = f"An archive may unpack to at most {LARGEST_UNPACKED // MEGABYTE:,} MB."
                raise Refused(message, HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
            content = Content.in_memory(safe_name(member.name), member_data)
            members.append(UploadedFile(content, is_member=True))
    except InputError as error:
        message = f"{visible(name)} cannot be used: {error.message}."
        raise Refused(message, HTTPStatus.BAD_REQUEST) from None
    return members


def _bytes_of(member: Source, limits: Limits) -> bytes:
    """A large member is compressed while it is read. Undo that, as its name promises plain text."""
    data = member.data or b""
    if compression_of(data) and not _COMPRESSED_NAME.search(member.name):
        return b"".join(member.chunks(MEGABYTE, limits))
    return data


def safe_name(name: str) -> str:
    """Return a relative path that cannot lead out of the folder in which a download is unpacked."""
    parts = re.split(r"[/\\]", re.sub(r"^[A-Za-z]:", "", visible(name)))
    return "/".join(part for part in parts if part not in ("", ".", "..")) or USUAL_NAME


def unused_name(name: str, taken: Container[str]) -> str:
    """Put a second file of the same name in a numbered folder."""
    candidate = name
    number = 1
    while candidate in taken:
        number += 1
        candidate = f"{number}/{name}"
    return candidate


def zipped(contents: Iterable[Content]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for content in contents:
            archive.writestr(content.name, content.read(NO_PATHS))
    return packed.getvalue()
