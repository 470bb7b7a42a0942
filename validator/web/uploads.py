"""Keeps uploaded files in a temporary folder, where they are checked like any others."""

import io
import os
import re
import threading
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from http import HTTPStatus
from itertools import chain, count
from pathlib import Path
from tempfile import TemporaryDirectory

from foliavalidator.inputs import archives
from foliavalidator.inputs.errors import InputError
from foliavalidator.options import MEGABYTE, Limits
from foliavalidator.web.documents import GivenPaths
from foliavalidator.web.errors import Refused
from foliavalidator.web.other_files import what_it_is
from foliavalidator.web.repacking import repacked
from foliavalidator.wording import visible

LARGEST_UPLOAD = 100 * MEGABYTE
LARGEST_UNPACKED = 1024 * MEGABYTE  # of one upload
MAX_NOTICES = 5


def too_large() -> Refused:
    message = f"An upload may have at most {LARGEST_UPLOAD // MEGABYTE} MB."
    return Refused(message, HTTPStatus.REQUEST_ENTITY_TOO_LARGE)


def upload_limits(limits: Limits) -> Limits:
    return replace(limits, size=min(limits.size, LARGEST_UNPACKED))


class Drop:
    """The files that were dropped together. An archive stays whole, with its own bytes."""

    def __init__(self) -> None:
        with _storing("The upload"):
            self._temporary = TemporaryDirectory(
                prefix="foliavalidator-", ignore_cleanup_errors=True
            )
        self.folder = os.path.realpath(self._temporary.name)
        self.paths: list[str] = []  # as one would name them in the terminal
        self.notices: list[str] = []
        self.has_unsaved_repairs = False
        self._lock = threading.RLock()
        self._files: list[str] = []
        # For each archive with repairs: its bytes as they came, and the old and new of each member.
        self._originals: dict[str, bytes] = {}
        self._members: defaultdict[str, dict[str, tuple[bytes, bytes]]] = defaultdict(dict)

    def close(self) -> None:
        self._temporary.cleanup()

    @property
    def title(self) -> str:
        return visible(self.paths[0]) if len(self.paths) == 1 else "Dropped files"

    def add(self, name: str, data: bytes, *, in_folder: bool = False, time: int = 0) -> str:
        """Store a file, and return its path. `time` is when it was last changed, in seconds."""
        with self._lock, _storing(name):
            name = safe_name(name)
            named = name.partition("/")[0] if in_folder else name
            # A second file of the same name goes into a numbered folder.
            folders = chain([""], (f"{number}/" for number in count(2)))
            folder = next(f for f in folders if not os.path.lexists(Path(self.folder, f + name)))
            name, named = folder + name, folder + named
            path = Path(self.folder, name)
            if not GivenPaths([self.folder]).include(str(path)):
                raise ValueError("its name is not allowed")
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
            with suppress(OverflowError):
                os.utime(path, (time, time) if time else None)
            self._files.append(name)
            named = "./-" if named == "-" else named
            if named not in self.paths:
                self.paths.append(named)
            if len(self.notices) < MAX_NOTICES:
                self.notices += filter(None, [what_it_is(name, data)])
        return str(path)

    def replace_member(self, name: str, old: bytes, new: bytes) -> None:
        """Packing takes long, so it waits until the archive is needed."""
        with self._lock:
            archive = next(
                each for each in self._files if name.startswith(each + archives.SEPARATOR)
            )
            member = name.removeprefix(archive + archives.SEPARATOR)
            first, _ = self._members[archive].pop(member, (old, b""))
            if new != first:
                self._members[archive][member] = (first, new)

    def pack(self) -> None:
        """Write the repaired members into their archives."""
        with self._lock:
            for archive, members in self._members.items():
                with _storing(archive):
                    path = Path(self.folder, archive)
                    original = self._originals.setdefault(archive, path.read_bytes())
                    new = {name: data for name, (_, data) in members.items()}
                    path.write_bytes(repacked(archive, original, new) if new else original)

    def download(self) -> tuple[str, bytes]:
        """Return the name and bytes of the one file that was dropped, or of a zip of them all."""
        with self._lock, _storing("The download"):
            self.pack()
            self.has_unsaved_repairs = False
            if len(self._files) == 1 and self._files == self.paths:
                name = archives.ARCHIVE_NAME.sub(r"-reviewed\g<0>", self._files[0])
                return name, Path(self.folder, self._files[0]).read_bytes()
            packed = io.BytesIO()
            with zipfile.ZipFile(
                packed, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False
            ) as zip_:
                for name in self._files:
                    zip_.write(Path(self.folder, name), name)
            stem = self.paths[0] if len(self.paths) == 1 else "files"
            return f"{stem}-reviewed.zip", packed.getvalue()


@contextmanager
def _storing(name: str) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, InputError) as error:
        reason = getattr(error, "strerror", None) or error
        message = f"{visible(name)} cannot be stored in the temporary folder: {reason}."
        raise Refused(message, HTTPStatus.BAD_REQUEST) from None


def safe_name(name: str) -> str:
    """Return a relative path that leads out of no folder. An ordinary name stays as it is."""
    parts = re.split(r"[/\\]", re.sub(r"^[A-Za-z]:[/\\]", "", name))
    return "/".join(part for part in parts if part not in ("", ".", "..")) or "upload.xml"


def may_be_archive(name: str, data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") or bool(archives.ARCHIVE_NAME.search(name))


def damage_of_archive(path: str, limits: Limits) -> str | None:
    """Refuse an archive that unpacks to too much. Return why it cannot be read, if it cannot."""
    size = 0
    limits = upload_limits(limits)
    try:
        for member in archives.members(path, limits):
            with suppress(InputError):  # The check reports it, if the member is wanted.
                size += sum(map(len, member.read(member.name).chunks(MEGABYTE, limits)))
            if size > LARGEST_UNPACKED:
                message = f"An archive may unpack to at most {LARGEST_UNPACKED // MEGABYTE:,} MB."
                raise Refused(message, HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
    except InputError as error:
        return error.message
    return None
