"""Replaces some members of an archive, and keeps all others with their names, modes and dates."""

import io
import re
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Mapping
from copy import copy
from itertools import pairwise

from foliavalidator.inputs import archives
from foliavalidator.inputs.source import (
    MAX_UNCOMPRESSED_IN_MEMORY,
    OPTIONAL_COMPRESSION,
    compression_of,
    packer_module,
    unpacking_errors,
)
from foliavalidator.inputs.zip_members import name_of_member

# The records of a zip, as section 4.3 of PKWARE's APPNOTE describes them. The two headers share
# the fields from the needed version to the size of the name.
_SHARED = struct.Struct("<3H4s3IH")
_LOCAL_START = b"PK\x03\x04"
_CENTRAL = struct.Struct(f"<6s{_SHARED.size}s2H8sI")
_END = struct.Struct("<4s4H2IH")
_END_64 = struct.Struct("<4sQ2H2I4Q4sIQI")  # with its locator
_ZIP64_FIELD = 1
_UTF_8_FLAG = 0x800


def repacked(name: str, archive: bytes, replacements: Mapping[str, bytes]) -> bytes:
    """`replacements` are by the names that reports give to the members."""
    with unpacking_errors("archive", tarfile.TarError, zipfile.BadZipFile, KeyError):
        if archives.is_zip(name, archive[:512]):
            return _zip(archive, replacements)
        return _tar(archive, replacements)


def _as_stored(name: str, old_size: int, data: bytes) -> bytes:
    """A large member is compressed while it is in memory. Its name says if it was so before."""
    ending = re.search(OPTIONAL_COMPRESSION, name, re.IGNORECASE)
    if (
        old_size > MAX_UNCOMPRESSED_IN_MEMORY
        and compression_of(data)
        and not (ending and ending[0])
    ):
        return zlib.decompress(data, wbits=31)
    return data


def _zip(archive: bytes, replacements: Mapping[str, bytes]) -> bytes:
    """Copy the records as bytes: zipfile would spell names anew, and cannot write all methods."""
    with zipfile.ZipFile(io.BytesIO(archive)) as opened:
        entries = opened.infolist()
        position = opened.start_dir
        comment = opened.comment
    ends = dict(pairwise([*sorted(entry.header_offset for entry in entries), position]))
    by_name = {name_of_member(entry).removeprefix("./"): entry for entry in entries}
    replaced = {
        by_name[name]: _as_stored(name, by_name[name].file_size, data)
        for name, data in replacements.items()
    }
    members = bytearray(archive[: min(ends)])
    directory = bytearray()
    for entry in entries:
        start, shared, extra_size, comment_size, modes, _ = _CENTRAL.unpack_from(archive, position)
        version, flags, method, time, checksum, _, _, name_size = _SHARED.unpack(shared)
        position += _CENTRAL.size
        name = archive[position : position + name_size]
        position += name_size + extra_size + comment_size
        extra = _without_zip64(entry.extra)
        offset = len(members)
        if (data := replaced.get(entry)) is None:
            sizes = (entry.compress_size, entry.file_size)
            shared = _SHARED.pack(version, flags, method, time, checksum, *sizes, name_size)
            members += archive[entry.header_offset : ends[entry.header_offset]]
        else:
            packed = zlib.compress(data, wbits=-15)
            content = (zlib.crc32(data), len(packed), len(data))
            shared = _SHARED.pack(
                20, flags & _UTF_8_FLAG, zipfile.ZIP_DEFLATED, time, *content, name_size
            )
            members += _LOCAL_START + shared + struct.pack("<H", len(extra)) + name + extra + packed
        directory += _CENTRAL.pack(start, shared, len(extra), comment_size, modes, offset)
        directory += name + extra + entry.comment

    count = len(entries)
    extent = (len(directory), len(members))
    if count >= 0xFFFF:
        locator = (b"PK\x06\x07", 0, sum(extent), 1)
        directory += _END_64.pack(b"PK\x06\x06", 44, 45, 45, 0, 0, count, count, *extent, *locator)
        count = 0xFFFF
    end = _END.pack(b"PK\x05\x06", 0, 0, count, count, *extent, len(comment))
    return bytes(members + directory + end + comment)


def _without_zip64(extra: bytes) -> bytes:
    """That field has sizes and an offset, which are small enough here for their usual places."""
    kept = b""
    while len(extra) >= 4:
        field, size = struct.unpack_from("<2H", extra)
        kept += b"" if field == _ZIP64_FIELD else extra[: 4 + size]
        extra = extra[4 + size :]
    return kept


def _tar(archive: bytes, replacements: Mapping[str, bytes]) -> bytes:
    compression = archives.compression_of_tar(archive[:512])
    packer = packer_module(compression) if compression else None
    plain = io.BytesIO(packer.decompress(archive) if packer else archive)
    result = io.BytesIO()
    with tarfile.TarFile(fileobj=plain) as old, tarfile.TarFile(fileobj=result, mode="w") as new:
        for header in old:
            data = replacements.get(header.name.removeprefix("./"))
            # A hard link would follow its target, and so gets its own copy of what it had.
            is_parted = header.islnk() and header.linkname.removeprefix("./") in replacements
            if not (header.isreg() or is_parted or (header.islnk() and data is not None)):
                new.addfile(header)
                continue
            stream = old.extractfile(header)
            content = stream.read() if stream else b""
            if data is not None:
                content = _as_stored(header.name, len(content), data)
            header = copy(header)
            header.type, header.linkname, header.size = tarfile.REGTYPE, "", len(content)
            header.pax_headers = {
                key: value
                for key, value in header.pax_headers.items()
                if key not in ("size", "linkpath") and not key.startswith("GNU.sparse")
            }
            new.addfile(header, io.BytesIO(content))
    return bytes(packer.compress(result.getvalue())) if packer else result.getvalue()
