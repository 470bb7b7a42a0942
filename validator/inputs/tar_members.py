"""Reads the members of a tar archive as unpacking it would leave them.

A tar archive has no table of contents. A later member replaces an earlier one of the same name, as
after `tar -r`, and a hard link has the content of an earlier member. So the archive is read twice:
first the headers, to learn which content each name ends up with, and then that content.
"""

import json
import os
import posixpath
import sqlite3
import tarfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import replace
from functools import partial
from typing import IO, NamedTuple, cast

from foliavalidator.inputs.errors import Damaged, InputError, LimitExceeded
from foliavalidator.inputs.source import (
    Member,
    Source,
    check_expansion,
    check_member_count,
    check_size,
    packer_module,
    unpacking_errors,
)
from foliavalidator.options import MEGABYTE, Limits

_TAR_ERRORS = (tarfile.TarError, ValueError, RecursionError)
_ORDINARY_HEADERS_SIZE = 8 * tarfile.BLOCKSIZE  # This is allowed however low the text limit is.


class _Content(NamedTuple):
    """Where the bytes of a file are in the decompressed archive."""

    offset: int
    size: int
    sparse_map: str = "null"  # `TarInfo.sparse` as JSON


_MISSING_CONTENT = _Content(-1, 0)  # of a hard link whose target is not in the archive


class TarReader:
    def __init__(self, file: IO[bytes], compression: str | None, limits: Limits) -> None:
        self._file = file
        self._compression = compression
        self._limits = limits
        self._packed_size = file.seek(0, os.SEEK_END)
        self._last_read: tuple[_Content, Source] | None = None
        self._has_reported_damage = False

    def members(self) -> Iterator[Member]:
        with closing(_TableOfContents()) as table:
            try:
                self._read_headers(table)
            except InputError:
                yield from self._members_in(table)  # What precedes the damage is still checked.
                if not self._has_reported_damage:
                    raise
            else:
                yield from self._members_in(table)

    def _decompressed(self) -> AbstractContextManager[IO[bytes]]:
        self._file.seek(0)
        if self._compression is None:
            return nullcontext(self._file)
        return cast(IO[bytes], packer_module(self._compression).open(self._file))

    def _read_headers(self, table: "_TableOfContents") -> None:
        with unpacking_errors("tar archive", *_TAR_ERRORS), self._decompressed() as stream:
            linked_size = 0
            for number, header in enumerate(self._headers(stream), 1):
                check_member_count(number, self._limits)
                content = None
                if header.isreg():
                    content = _Content(header.offset_data, header.size, json.dumps(header.sparse))
                elif header.islnk():
                    content = table.content_of(header.linkname) or _MISSING_CONTENT
                    linked_size += content.size
                size_so_far = header.offset_data + header.size + linked_size
                check_expansion(size_so_far, self._packed_size, self._limits)
                table.put(header.name, content)

    def _headers(self, stream: IO[bytes]) -> Iterator[tarfile.TarInfo]:
        reader = _HeaderReader(stream, self._limits)
        try:
            archive = tarfile.TarFile(fileobj=cast(IO[bytes], reader))  # This reads one header.
        except tarfile.ReadError:
            raise ValueError("it is no tar file, plain or with gzip, bzip2, xz or zstd") from None
        while header := archive.next():
            archive.members.clear()  # type: ignore[attr-defined]  # tarfile would keep them all.
            yield header
            reader.start_next_member()
        self._check_end(stream, archive.offset)

    def _check_end(self, stream: IO[bytes], offset: int) -> None:
        """tarfile takes a broken or missing header for the end, and never reads gzip's checksum."""
        stream.seek(offset)
        size = 0
        while rest := stream.read(MEGABYTE):
            if size == 0 and rest[: 2 * tarfile.BLOCKSIZE].strip(b"\0"):
                raise ValueError("a member's header is corrupt")
            size += len(rest)
            check_expansion(size, self._packed_size, self._limits)
        if size == 0:
            raise EOFError

    def _members_in(self, table: "_TableOfContents") -> Iterator[Member]:
        if table.is_empty:
            return
        with unpacking_errors("tar archive", *_TAR_ERRORS), self._decompressed() as stream:
            archive = tarfile.TarFile(fileobj=stream)
            for name, content in table.files():
                yield Member(name, partial(self._read, archive, content))
                if self._has_reported_damage:
                    return

    def _read(self, archive: tarfile.TarFile, content: _Content, name: str) -> Source:
        if content == _MISSING_CONTENT:
            message = "the member is a hard link to a file that is not in the archive"
            raise Damaged(message, "pack the archive again, with tar --hard-dereference")
        # Going back for a hard link would mean decompressing the archive from its start.
        if self._last_read and self._last_read[0] == content:
            return replace(self._last_read[1], name=name)
        self._last_read = None
        check_size(content.size, self._limits)
        header = tarfile.TarInfo()
        header.offset_data = content.offset
        header.size = content.size
        header.sparse = json.loads(content.sparse_map)
        stream = archive.extractfile(header)
        assert stream
        try:
            with unpacking_errors("tar archive, from this member on,", *_TAR_ERRORS):
                source = Source.from_stream(name, stream, self._limits)
        except InputError:
            self._has_reported_damage = True
            raise
        self._last_read = (content, source)
        return source


class _TableOfContents:
    """The latest content of each name. SQLite moves it to a temporary file if it grows large."""

    def __init__(self) -> None:
        self.is_empty = True
        self._database = sqlite3.connect("", check_same_thread=False)
        self._database.execute("CREATE TABLE files (path PRIMARY KEY, name, start, size, sparse)")

    def put(self, name: str, content: _Content | None) -> None:
        """The content is None for what is not a file, such as a folder or a symbolic link."""
        if content is None:
            self._database.execute("DELETE FROM files WHERE path = ?", (_path_of(name),))
            return
        self.is_empty = False
        row = (_path_of(name), name.encode("utf-8", "surrogatepass"), *content)
        self._database.execute("REPLACE INTO files VALUES (?, ?, ?, ?, ?)", row)

    def content_of(self, name: str) -> _Content | None:
        query = "SELECT start, size, sparse FROM files WHERE path = ?"
        row = self._database.execute(query, (_path_of(name),)).fetchone()
        return _Content(*row) if row else None

    def files(self) -> Iterator[tuple[str, _Content]]:
        """Yield the files in the order of their content, so that the archive is read forwards."""
        query = "SELECT name, start, size, sparse FROM files ORDER BY start, rowid"
        for name, *content in self._database.execute(query):
            yield name.decode("utf-8", "surrogatepass"), _Content(*content)

    def close(self) -> None:
        self._database.close()


def _path_of(name: str) -> bytes:
    """Return the same key for all the names that unpack to one file, such as a.xml and ./a.xml."""
    return posixpath.normpath(name.lstrip("/")).encode("utf-8", "surrogatepass")


class _HeaderReader:
    """Limits the size of one member's headers, because tarfile reads them into memory whole."""

    def __init__(self, stream: IO[bytes], limits: Limits) -> None:
        self._stream = stream
        self._limit = limits.text
        self.seek = stream.seek
        self.tell = stream.tell
        self.start_next_member()

    def start_next_member(self) -> None:
        self._bytes_left = self._limit + _ORDINARY_HEADERS_SIZE

    def read(self, size: int) -> bytes:
        if not 0 <= size <= self._bytes_left:
            raise LimitExceeded.of("text", self._limit, "a member's header has too many bytes")
        self._bytes_left -= size
        return self._stream.read(size)
