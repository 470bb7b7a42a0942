"""Where a document's bytes come from. A source can be read any number of times."""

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
from typing import IO, Self

from foliavalidator.options import MEGABYTE, Limits
from foliavalidator.reading.errors import Damaged, LimitExceeded, Unreadable
from foliavalidator.wording import visible

MAGIC = {
    b"\x1f\x8b": "gzip",
    b"BZh": "bzip2",
    b"\xfd7zXZ\x00": "xz",
    b"\x28\xb5\x2f\xfd": "zstd",
    b"\x50\x2a\x4d\x18": "zstd",  # as pzstd writes it
}
_ZSTD = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
_MODULES = {"gzip": "gzip", "bzip2": "bz2", "xz": "lzma", "zstd": _ZSTD}
# Small files may expand as they like: a short, repetitive document packs very well.
FREE_EXPANSION = 16 * MEGABYTE
LARGEST_UNPACKED = 32 * MEGABYTE
SIP = 8 * 1024
READ_AHEAD = 128 * 1024  # what an unpacker may have read without unpacking it yet
MOST_HELD = 40 * MEGABYTE
PIPE_PATIENCE = 2.0


@dataclass(frozen=True)
class Source:
    """A file at `path`, or `data` in memory, which outweighs it. Reports call it `name`."""

    name: str
    path: str | None = None
    data: bytes | None = None

    @classmethod
    def from_path(cls, path: str, limits: Limits, name: str | None = None) -> Self:
        name = name or path
        if sys.platform == "win32" and {"*", "?"}.intersection(os.path.splitdrive(path)[1]):
            raise Unreadable("no file matches these wildcards")  # no name there can have one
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
    def from_stream(
        cls, name: str, stream: IO[bytes], limits: Limits, packed_size: int | None = None
    ) -> Self:
        """Take in what can be read only once. Large content is kept compressed."""
        chunks = within_limits(
            iter(partial(stream.read, MEGABYTE), b""), limits, lambda: packed_size
        )
        kept = bytearray()
        for chunk in chunks:
            kept += chunk
            if len(kept) > LARGEST_UNPACKED and not compression_of(bytes(kept[:8])):
                packer = zlib.compressobj(1, wbits=31)
                packed = [packer.compress(kept), *map(packer.compress, chunks), packer.flush()]
                return cls(name, data=b"".join(packed))
        return cls(name, data=bytes(kept))

    @property
    def folder(self) -> str | None:
        return os.path.dirname(self.path) if self.path else None

    def open_raw(self) -> IO[bytes]:
        return open(self.path or "", "rb") if self.data is None else io.BytesIO(self.data)

    def chunks(self, size: int, limits: Limits) -> Iterator[bytes]:
        """The bytes after decompression."""
        with reading_errors(), self.open_raw() as raw:
            compression = compression_of(raw.read(8))
            file_size = raw.seek(0, os.SEEK_END)
            raw.seek(0)
            if compression is None:
                check_size(file_size, limits, None)
                yield from iter(partial(raw.read, size), b"")
                return
            with (
                unpacking_errors(f"{compression} data"),
                packer_module(compression).open(_Sips(raw)) as unpacked,
            ):
                chunks = iter(partial(unpacked.read, size), b"")
                yield from within_limits(chunks, limits, raw.tell)


class _Sips(io.RawIOBase):
    """Keeps an unpacker from reading far ahead, which would hide how much its input expands."""

    def __init__(self, raw: IO[bytes]) -> None:
        self._raw = raw

    def read(self, size: int = -1) -> bytes:
        return self._raw.read(min(size, SIP))


def compression_of(head: bytes) -> str | None:
    return next((name for magic, name in MAGIC.items() if head.startswith(magic)), None)


def packer_module(compression: str) -> ModuleType:
    """They all have `open` and `compress`."""
    from importlib import import_module

    return import_module(_MODULES[compression])


def within_limits(
    chunks: Iterator[bytes], limits: Limits, packed_so_far: Callable[[], int | None]
) -> Iterator[bytes]:
    """What may turn out to be a bomb is held back, so that no time is spent on checking it."""
    size, released, held = 0, 0, []
    for chunk in chunks:
        size, packed = size + len(chunk), packed_so_far()
        check_size(size, limits, packed)
        held.append(chunk)
        is_harmless = packed is None or size <= (packed - READ_AHEAD) * limits.expansion
        if is_harmless or size - released > MOST_HELD:
            yield from held
            released, held = size, []
    yield from held


def check_size(size: int, limits: Limits, packed_size: int | None) -> None:
    if size > limits.size:
        raise LimitExceeded.of("size", limits.size, "the content has too many bytes")
    if packed_size is not None and size > max(FREE_EXPANSION, packed_size * limits.expansion):
        what = "the content unpacks to too many times its compressed size"
        raise LimitExceeded.of("expansion", limits.expansion, what)


@contextmanager
def reading_errors() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise Unreadable(f"cannot read the file: {error.strerror or error}") from error


@contextmanager
def unpacking_errors(what: str, *others: type[Exception]) -> Iterator[None]:
    from lzma import LZMAError

    failures: tuple[type[Exception], ...] = (EOFError, OSError, zlib.error, LZMAError, *others)
    try:
        yield
    except Exception as error:
        is_zstd = type(error).__name__ == "ZstdError"  # its module is loaded only if need be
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
    if sys.platform == "win32":  # there a named pipe exists only while it has a writer
        with open(path, "rb") as pipe:
            yield pipe
        return
    import select

    with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
        if not select.select([pipe], [], [], PIPE_PATIENCE)[0]:
            # With no writer, a blocking read ends at once. A slow writer makes it wait.
            os.set_blocking(pipe.fileno(), True)
            if not pipe.peek(1):
                raise Unreadable("cannot read the file: it is a pipe (FIFO) that nothing writes to")
        os.set_blocking(pipe.fileno(), True)
        yield pipe
