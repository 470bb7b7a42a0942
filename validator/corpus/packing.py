"""Packs many short records into little memory, for their way from a worker to the main process.

XML cannot contain the two separators, so no text of a document needs escaping.
"""

import zlib
from collections.abc import Iterable, Iterator
from itertools import islice

FIELD = "\x1f"  # Callers join the fields of a record with this.
_RECORD = "\x1e"
RECORDS_PER_PACKET = 50_000


def pack(records: Iterable[str]) -> list[bytes]:
    packets = []
    remaining = iter(records)
    while some := list(islice(remaining, RECORDS_PER_PACKET)):
        packets.append(zlib.compress(_RECORD.join(some).encode(), level=1))
    return packets


def unpack(packets: list[bytes]) -> Iterator[str]:
    for packet in packets:
        yield from zlib.decompress(packet).decode().split(_RECORD)
