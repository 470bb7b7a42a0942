"""Where we keep files of our own, and how any file is replaced without risk."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from foliavalidator.options import StrPath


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
            with suppress(OSError, AttributeError):  # only root may, and not on Windows
                os.chown(temporary, old.st_uid, old.st_gid)
            shutil.copystat(target, temporary)
            os.utime(temporary)
        last_check()
        os.replace(temporary, target)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(temporary)
