"""Holds back a part of a report that can only be written later, on disk once it is large."""

from tempfile import SpooledTemporaryFile
from typing import IO

IN_MEMORY = 1 << 20


def new_spool() -> IO[str]:
    return SpooledTemporaryFile(IN_MEMORY, "w+", encoding="utf-8", newline="\n")
