"""Finds the folder for the validator's own files, and replaces any file without risk of loss."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from foliavalidator.options import StrPath

RETRY_SECONDS = (0.05, 0.2, 0.5)  # A virus scanner soon lets go of a file.


def cache_folder(chosen: StrPath | None) -> Path:
    if chosen is not None:
        return Path(chosen)
    from platformdirs import user_cache_path

    return user_cache_path("foliavalidator", appauthor=False)


def write_atomically(
    path: StrPath, content: bytes, last_check: Callable[[], None] = lambda: None
) -> None:
    with replacing(path, last_check) as file:
        file.write(content)


@contextmanager
def replacing(path: StrPath, last_check: Callable[[], None] = lambda: None) -> Iterator[BinaryIO]:
    """Open a file so that, whatever happens, it has all of its old content or all of the new.

    Its mode and owner stay, and a symbolic link stays a link. `last_check` is called just before
    the file is replaced, and can prevent that by raising an exception.
    """
    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".foliavalidator-{os.urandom(8).hex()}.tmp")
    exists = os.path.exists(target)
    mode = 0o600 if exists else 0o666  # private, until it has the permissions of the old file
    try:
        with open(temporary, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if exists:
            _copy_permissions(target, temporary)
        if sys.platform == "win32":
            _replace_on_windows(temporary, target, last_check)
        else:
            last_check()
            os.replace(temporary, target)
    finally:
        with suppress(FileNotFoundError):
            if sys.platform == "win32":  # Windows does not delete a read-only file.
                os.chmod(temporary, 0o600)
            os.unlink(temporary)


def _copy_permissions(old: str, new: str) -> None:
    import shutil

    if sys.platform != "win32":
        status = os.stat(old)
        with suppress(OSError):  # Only the superuser may change the owner.
            os.chown(new, status.st_uid, status.st_gid)
    shutil.copystat(old, new)
    os.utime(new)  # copystat has also copied the old times.


def _replace_on_windows(temporary: str, target: str, last_check: Callable[[], None]) -> None:
    """Try several times: Windows does not replace an open file, and says only "access denied"."""
    import gc
    import time

    for pause in (*RETRY_SECONDS, None):
        try:
            last_check()
            os.replace(temporary, target)
            return
        except PermissionError as error:
            if pause is None:
                cause = "another program has it open, or it is protected"
                if not os.access(target, os.W_OK):
                    cause = "it is read-only"
                raise PermissionError(error.errno, cause, target) from error
            gc.collect()  # An abandoned reader of our own may be holding the file open.
            time.sleep(pause)
