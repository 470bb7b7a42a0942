"""From the paths that a user names to the documents in them, lazily and in a fixed order."""

import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from foliavalidator.corpus import archives
from foliavalidator.corpus.archives import ARCHIVE_NAME, DOUBTFUL_NAME, SEPARATOR
from foliavalidator.corpus.patterns import Patterns
from foliavalidator.options import Limits
from foliavalidator.reading.errors import InputError, Unreadable
from foliavalidator.reading.source import Source, reading_errors

STANDARD_INPUT = "-"
USUAL_EXTENSIONS = ("xml", "folia")
# Some of Windows' tools write backslashes into archives.
_HIDDEN = re.compile(r"(?:^|[/\\])\.(?!\.?[/\\])")


class Entry(NamedTuple):
    name: str
    is_named: bool  # and not just found in a folder or archive
    open: Callable[[], Source]  # raises `InputError`; call it before asking for the next entry


class Discovery:
    def __init__(
        self, limits: Limits, excludes: Sequence[Patterns] = (), extension: str | None = None
    ) -> None:
        self._limits, self._excludes = limits, excludes
        self._opens_archives = extension is None
        wanted = USUAL_EXTENSIONS if extension is None else [extension.strip(".")]
        endings = "|".join(map(re.escape, wanted))
        self._document_name = re.compile(rf"\.({endings})(\.(gz|bz2|xz|zst))?\Z", re.IGNORECASE)
        self.excluded_names = 0

    def entries(self, paths: Iterable[str]) -> Iterator[Entry]:
        for path in paths:
            if path == STANDARD_INPUT:
                yield Entry(path, True, self._standard_input)
            elif self._is_excluded(path, os.path.isdir(path)):
                self.excluded_names += not os.path.isdir(path)
            elif os.path.isdir(path):
                yield from self._folder(path)
            elif self._is_archive(path):
                yield from self._archive(path)
            else:
                yield Entry(path, True, partial(Source.from_path, path, self._limits))

    def _standard_input(self) -> Source:
        if sys.stdin is None:
            raise Unreadable("standard input is closed")
        with reading_errors():
            return Source.from_stream(STANDARD_INPUT, sys.stdin.buffer, self._limits)

    def _is_excluded(self, path: str, is_folder: bool = False) -> bool:
        return any(patterns.match(path, is_folder=is_folder) for patterns in self._excludes)

    def _is_archive(self, path: str) -> bool:
        if self._document_name.search(path) or not os.path.isfile(path):
            return False
        return bool(ARCHIVE_NAME.search(path)) or archives.has_archive_content(path, self._limits)

    def _folder(self, top: str) -> Iterator[Entry]:
        """Links to folders are followed, but no folder is entered twice."""
        seen: set[tuple[int, int]] = set()
        pending = [(top, True)]
        while pending:
            path, is_folder = pending.pop()
            if is_folder:
                try:
                    pending += reversed(self._children(path, seen))
                except OSError as error:
                    yield _failed(path, Unreadable(f"cannot read the folder: {error.strerror}"))
            elif self._document_name.search(path):
                yield Entry(path, False, partial(self._found_file, path))
            else:
                yield from self._archive(path)

    def _children(self, folder: str, seen: set[tuple[int, int]]) -> list[tuple[str, bool]]:
        status = os.stat(folder)
        if (status.st_dev, status.st_ino) in seen:
            return []
        seen.add((status.st_dev, status.st_ino))
        found = []
        for name in sorted(name for name in os.listdir(folder) if not name.startswith(".")):
            path = os.path.join(folder, name)
            is_folder = os.path.isdir(path)
            is_candidate = ARCHIVE_NAME.search(name) or DOUBTFUL_NAME.search(name)
            is_archive = self._opens_archives and is_candidate and self._is_archive(path)
            is_wanted = is_folder or is_archive or self._document_name.search(name)
            if is_wanted and not self._is_excluded(path, is_folder):
                found.append((path, is_folder))
        return found

    def _found_file(self, path: str) -> Source:
        if os.path.exists(path) and not os.path.isfile(path):
            raise Unreadable("cannot read the file: it is a pipe (FIFO), device or socket")
        return Source.from_path(path, self._limits)

    def _archive(self, path: str) -> Iterator[Entry]:
        try:
            for member in archives.members(path, self._limits):
                name = path + SEPARATOR + member.name.removeprefix("./")
                is_hidden = _HIDDEN.search(member.name)
                if is_hidden or self._is_excluded(name):
                    continue
                if self._document_name.search(name):
                    yield Entry(name, False, partial(member.read, name))
                elif self._opens_archives and ARCHIVE_NAME.search(name):
                    advice = "unpack the outer archive first, or leave this one out with --exclude"
                    yield _failed(
                        name, Unreadable("an archive inside an archive is not opened", advice)
                    )
        except InputError as error:
            yield _failed(path, error)


def _failed(name: str, error: InputError) -> Entry:
    def fail() -> Source:
        raise error

    return Entry(name, False, fail)
