"""The temporary files that hold what outgrows memory, and the error when they find no room."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from foliavalidator.inputs.errors import Unreadable

if TYPE_CHECKING:
    import sqlite3

FASTEST_MARSHAL_VERSION = 2  # Later versions search for objects that occur twice.
# SQLite reports a quota, or a limit on the size of files, as a failed write.
_SQLITE_ERRORS = ("SQLITE_FULL", "SQLITE_IOERR_WRITE")
_SYSTEM_ERRORS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class TemporaryFolderFull(Unreadable):
    def __init__(self, folder: str) -> None:
        variable = "TMP" if sys.platform == "win32" else "TMPDIR"
        advice = f"make room there, or name another folder in the variable {variable}"
        super().__init__(f"the temporary folder {folder} is full", advice)


def temporary_database() -> "sqlite3.Connection":
    """Return a database that stays in memory while it is small, and is deleted when closed."""
    import sqlite3

    database = sqlite3.connect("")
    database.execute("PRAGMA journal_mode = OFF")
    return database


@contextmanager
def temporary_space() -> Iterator[None]:
    """Raise `TemporaryFolderFull` for a full disk, in code that writes only temporary files."""
    try:
        yield
    except Exception as error:
        is_sqlite = getattr(error, "sqlite_errorname", None) in _SQLITE_ERRORS
        if is_sqlite or (isinstance(error, OSError) and error.errno in _SYSTEM_ERRORS):
            raise TemporaryFolderFull(_temporary_folder(is_sqlite)) from error
        raise


def _temporary_folder(is_sqlite: bool) -> str:
    from tempfile import gettempdir

    if is_sqlite and sys.platform != "win32":  # It looks in other places than Python does.
        for folder in (os.environ.get("SQLITE_TMPDIR"), os.environ.get("TMPDIR"), "/var/tmp"):
            if folder and os.access(folder, os.W_OK):
                return folder
    return gettempdir()
