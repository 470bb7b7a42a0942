"""Where we keep files of our own, and how any file is replaced without risk."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from foliavalidator.options import StrPath

PAUSES = (0.05, 0.2, 0.5)  # in seconds; a virus scanner lets go of a file soon


def cache_folder(chosen: StrPath | None) -> Path:
    if chosen is not None:
        return Path(chosen)
    from platformdirs import user_cache_path

    return user_cache_path("foliavalidator", appauthor=False)


def write_atomically(
    path: StrPath, content: bytes, last_check: Callable[[], None] = lambda: None
) -> None:
    """Whatever happens, the file has all of its old content or all of the new.

    Its mode and owner stay, and a symbolic link stays a link. `last_check` may raise to call the
    replacement off.
    """
    import shutil

    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".foliavalidator-{os.urandom(8).hex()}.tmp")
    old = os.stat(target) if os.path.exists(target) else None
    mode = 0o600 if old else 0o666
    try:
        with open(temporary, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if old:
            if sys.platform != "win32":
                with suppress(OSError):  # only root may
                    os.chown(temporary, old.st_uid, old.st_gid)
            shutil.copystat(target, temporary)
            os.utime(temporary)
        _replace(temporary, target, last_check)
    finally:
        with suppress(FileNotFoundError):
            if sys.platform == "win32":  # it does not delete what is read-only
                os.chmod(temporary, 0o600)
            os.unlink(temporary)


def _replace(temporary: str, target: str, last_check: Callable[[], None]) -> None:
    """Windows does not replace a file that is open, and says only that access is denied."""
    import gc
    import time

    for pause in (*PAUSES, None):
        try:
            last_check()
            os.replace(temporary, target)
            return
        except PermissionError as error:
            if sys.platform != "win32":
                raise
            if pause is None:
                is_writable = os.access(target, os.W_OK)
                cause = "another program has it open, or it is protected"
                raise PermissionError(
                    error.errno, cause if is_writable else "it is read-only", target
                ) from error
            gc.collect()  # a reader of our own that was abandoned may be what holds it
            time.sleep(pause)
