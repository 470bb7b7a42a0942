"""Where a document's bytes come from. A source can be read any number of times."""

import codecs
import io
import os
import stat
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from types import ModuleType
from typing import IO, Any, NamedTuple, Self

from foliavalidator.inputs.errors import Damaged, LimitExceeded, Unreadable
from foliavalidator.options import MEGABYTE, Limits
from foliavalidator.wording import visible

_MAGIC_NUMBERS = {
    b"\x1f\x8b": "gzip",
    b"BZh": "bzip2",
    b"\xfd7zXZ\x00": "xz",
    b"\x28\xb5\x2f\xfd": "zstd",
    b"\x50\x2a\x4d\x18": "zstd",  # as pzstd writes it
}
_ZSTD = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
_MODULES = {"gzip": "gzip", "bzip2": "bz2", "xz": "lzma", "zstd": _ZSTD}
OPTIONAL_COMPRESSION = r"(\.(gz|bz2|xz|zst))?\Z"  # a pattern for the end of a file's name
# Small files may expand as they like: a short, repetitive document packs very well.
FREE_EXPANSION = 16 * MEGABYTE
MAX_UNCOMPRESSED_IN_MEMORY = 32 * MEGABYTE
COMPRESSED_READ_SIZE = 8 * 1024
MAX_READ_AHEAD = 128 * 1024  # what a decompressor may have read, but not yet decompressed
MAX_HELD_BACK = 40 * MEGABYTE
PIPE_TIMEOUT_SECONDS = 2.0


@dataclass(frozen=True)
class Source:
    """The bytes in `data`, or if that is None, the file at `path`. Reports call it `name`."""

    name: str
    path: str | None = None
    data: bytes | None = None
    is_decoded_text: bool = False  # If so, its bytes say nothing about how a file was saved.
    is_repacked: bool = False  # `data` was compressed here, to save memory.

    @classmethod
    def from_text(cls, name: str, text: str, path: str | None = None) -> Self:
        """Take text that is decoded already. A byte order mark overrules its declared encoding."""
        data = codecs.BOM_UTF8 + text.encode("utf-8", "surrogatepass")
        return cls(name, path, data, is_decoded_text=True)

    @classmethod
    def from_path(cls, path: str, limits: Limits, name: str | None = None) -> Self:
        name = name or path
        if sys.platform == "win32" and {"*", "?"}.intersection(os.path.splitdrive(path)[1]):
            raise Unreadable("no file matches these wildcards")  # Windows has no such names.
        with reading_errors():
            mode = os.stat(path).st_mode
            if stat.S_ISREG(mode):
                return cls(name, os.path.abspath(path))
            if not stat.S_ISFIFO(mode):
                kind = "a folder" if stat.S_ISDIR(mode) else "a device or socket"
                raise Unreadable(f"cannot read the file: it is {kind}")
            with _open_pipe(path) as pipe:
                return cls.from_stream(name, pipe, limits)

    @classmethod
    def from_stream(cls, name: str, stream: IO[bytes], limits: Limits) -> Self:
        return cls.from_chunks(name, chunks_of(stream), limits)

    @classmethod
    def from_chunks(
        cls, name: str, chunks: Iterator[bytes], limits: Limits, packed_size: int | None = None
    ) -> Self:
        """Keep bytes in memory, so that they can be read again. Large content is compressed."""
        chunks = _within_limits(chunks, limits, lambda: packed_size)
        data = bytearray()
        for chunk in chunks:
            data += chunk
            if len(data) > MAX_UNCOMPRESSED_IN_MEMORY and not compression_of(bytes(data[:8])):
                gzip = zlib.compressobj(level=1, wbits=31)
                parts = [gzip.compress(data)]
                parts += [gzip.compress(rest) for rest in chunks]
                return cls(name, data=b"".join([*parts, gzip.flush()]), is_repacked=True)
        return cls(name, data=bytes(data))

    @property
    def folder(self) -> str | None:
        return os.path.dirname(self.path) if self.path else None

    def open_raw(self) -> IO[bytes]:
        return open(self.path or "", "rb") if self.data is None else io.BytesIO(self.data)

    def checksum(self) -> str:
        """Return the SHA-256 of the file as it is stored."""
        from hashlib import file_digest

        with self.open_raw() as raw:
            stored: Any = packer_module("gzip").open(raw) if self.is_repacked else raw
            return file_digest(stored, "sha256").hexdigest()

    def chunks(self, size: int, limits: Limits) -> Iterator[bytes]:
        """Yield the bytes, decompressed if the file is compressed."""
        with reading_errors(), self.open_raw() as raw:
            compression = compression_of(raw.read(8))
            file_size = raw.seek(0, os.SEEK_END)
            raw.seek(0)
            if compression is None:
                check_size(file_size, limits)
                yield from chunks_of(raw, size)
                return
            with (
                unpacking_errors(f"{compression} data"),
                packer_module(compression).open(_LimitedReader(raw)) as unpacked,
            ):
                yield from _within_limits(chunks_of(unpacked, size), limits, raw.tell)


class Member(NamedTuple):
    """A file in an archive. Call `read` before asking for the next member."""

    name: str
    read: Callable[[str], Source]  # The argument is the name that reports will use.


def chunks_of(stream: IO[bytes], size: int = MEGABYTE) -> Iterator[bytes]:
    return iter(partial(stream.read, size), b"")


class _LimitedReader(io.RawIOBase):
    """Keeps a decompressor from reading far ahead, which would hide how much its input expands."""

    def __init__(self, raw: IO[bytes]) -> None:
        self._raw = raw

    def read(self, size: int = -1) -> bytes:
        return self._raw.read(min(size, COMPRESSED_READ_SIZE))


def compression_of(head: bytes) -> str | None:
    return next((name for magic, name in _MAGIC_NUMBERS.items() if head.startswith(magic)), None)


def packer_module(compression: str) -> ModuleType:
    """Return the module for a kind of compression. Each has `open` and `compress`."""
    from importlib import import_module

    return import_module(_MODULES[compression])


def _within_limits(
    chunks: Iterator[bytes], limits: Limits, packed_so_far: Callable[[], int | None]
) -> Iterator[bytes]:
    """Yield the chunks until a limit is exceeded.

    Chunks that expand suspiciously are held back for a while, so that no time is spent on
    validating the start of a decompression bomb.
    """
    size = 0
    yielded_size = 0
    held_back = []
    for chunk in chunks:
        size += len(chunk)
        packed = packed_so_far()
        check_size(size, limits, packed)
        held_back.append(chunk)
        is_harmless = packed is None or size <= (packed - MAX_READ_AHEAD) * limits.expansion
        if is_harmless or size - yielded_size > MAX_HELD_BACK:
            yield from held_back
            held_back = []
            yielded_size = size
    yield from held_back


def check_size(size: int, limits: Limits, packed_size: int | None = None) -> None:
    """Raise `LimitExceeded` if one document is too large, or expands too much."""
    if size > limits.size:
        raise LimitExceeded.of("size", limits.size, "the content has too many bytes")
    if packed_size is not None:
        check_expansion(size, packed_size, limits)


def check_expansion(size: int, packed_size: int, limits: Limits) -> None:
    if size > max(FREE_EXPANSION, packed_size * limits.expansion):
        what = "the content unpacks to too many times its compressed size"
        raise LimitExceeded.of("expansion", limits.expansion, what)


def check_member_count(count: int, limits: Limits) -> None:
    if count > limits.members:
        raise LimitExceeded.of("members", limits.members, "the archive has too many members")


@contextmanager
def reading_errors() -> Iterator[None]:
    """Turn the errors of the operating system into `Unreadable`."""
    try:
        yield
    except OSError as error:
        raise Unreadable(f"cannot read the file: {error.strerror or error}") from error


@contextmanager
def unpacking_errors(what: str, *others: type[Exception]) -> Iterator[None]:
    """Turn the errors of decompression, and these other ones, into `Damaged`."""
    from lzma import LZMAError

    failures: tuple[type[Exception], ...] = (EOFError, OSError, zlib.error, LZMAError, *others)
    try:
        yield
    except Exception as error:
        is_zstd = type(error).__name__ == "ZstdError"  # This avoids importing its module.
        if not is_zstd and not isinstance(error, failures):
            raise
        if is_zstd and "too much memory" in str(error):
            raise Unreadable(
                f"the {what} was packed with zstd --long, and needs over 128 MB to unpack",
                "unpack it with zstd -d --long=31",
            ) from error
        cause = "it is cut short" if isinstance(error, EOFError) else visible(str(error))
        raise Damaged(
            f"the {what} cannot be unpacked: {cause}", "copy or download the file again"
        ) from error


@contextmanager
def _open_pipe(path: str) -> Iterator[IO[bytes]]:
    """Open a pipe such as `<(zcat x)`, without waiting for ever for a writer that never comes."""
    if sys.platform == "win32":  # There, a named pipe exists only while it has a writer.
        with open(path, "rb") as pipe:
            yield pipe
        return
    import select

    with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
        if not select.select([pipe], [], [], PIPE_TIMEOUT_SECONDS)[0]:
            # With no writer, a blocking read ends at once. A slow writer makes it wait.
            os.set_blocking(pipe.fileno(), True)
            if not pipe.peek(1):
                raise Unreadable("cannot read the file: it is a pipe (FIFO) that nothing writes to")
        os.set_blocking(pipe.fileno(), True)
        yield pipe
