"""Converts results to bytes for the cache, and back. msgspec goes by their type annotations.

Pickle would do that too, but loading a pickle can run code, and CI services share their caches.
"""

import zlib
from collections import Counter
from typing import Any, NamedTuple, get_origin

from msgspec import DecodeError, msgpack

from foliavalidator.corpus.facts import Facts
from foliavalidator.diagnostics import Report
from foliavalidator.document.class_counts import ClassCounts
from foliavalidator.run.job import FileResult, UsedSet


class _Stored(NamedTuple):
    """The fields of a `FileResult` that are kept."""

    report: Report
    facts: Facts | None
    class_counts: ClassCounts | None
    used_sets: tuple[UsedSet, ...]
    checksum: str


def _as_counter(wanted: type, value: Any) -> Counter[Any]:
    assert get_origin(wanted) is Counter, f"msgspec does not know {wanted}"
    return Counter(value)


_DECODER = msgpack.Decoder(_Stored, dec_hook=_as_counter)


def encode(result: FileResult) -> bytes:
    """Raise `UnicodeEncodeError` if a text has bytes that could not be decoded."""
    stored = _Stored(*(getattr(result, name) for name in _Stored._fields))
    return zlib.compress(msgpack.encode(stored), level=1)  # Its checksum shows any damage.


def decode(content: bytes) -> FileResult | None:
    """Return None if the content is damaged."""
    try:
        return FileResult(**_DECODER.decode(zlib.decompress(content))._asdict())
    except (zlib.error, TypeError, RecursionError, DecodeError):
        return None
