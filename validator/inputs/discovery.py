"""Finds the files to check under the paths that a user names, lazily and in a fixed order."""

import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from foliavalidator.inputs import archives
from foliavalidator.inputs.archives import ARCHIVE_NAME, POSSIBLE_ARCHIVE_NAME, SEPARATOR
from foliavalidator.inputs.errors import InputError, Unreadable
from foliavalidator.inputs.patterns import Patterns
from foliavalidator.inputs.source import OPTIONAL_COMPRESSION, Source, reading_errors
from foliavalidator.options import Limits

STANDARD_INPUT = "-"
USUAL_EXTENSIONS = ("xml", "folia")
# Some Windows tools write backslashes into archives.
_HIDDEN_MEMBER = r"(?:^|[/\\])\.(?!\.?[/\\])"


def _name_pattern(extensions: Iterable[str]) -> re.Pattern[str]:
    endings = "|".join(re.escape(extension) for extension in extensions)
    return re.compile(rf"\.({endings}){OPTIONAL_COMPRESSION}", re.IGNORECASE)


DOCUMENT_NAME = _name_pattern(USUAL_EXTENSIONS)
# Set definitions whose names end in .xml are found together with the documents.
DEFINITION_NAME = _name_pattern(["ttl", "n3", "nt", "rdf", "foliaset"])


class Earlier(NamedTuple):
    """What --against knows of a file's earlier version. A new file has no source and no problem."""

    label: str  # the revision or the path, as the user gave it
    source: Source | None = None
    problem: str = ""  # why it cannot be opened
    is_same: bool = False
    has_moved: bool = False
    is_gone: bool = False  # There is no present version.


class Entry(NamedTuple):
    """A file to check. Call `open` before asking for the next entry; it may raise `InputError`."""

    name: str
    is_named: bool  # the user named it, and it was not just found in a folder or archive
    open: Callable[[], Source]
    earlier: Earlier | None = None


class _FolderItem(NamedTuple):
    path: str
    is_folder: bool


class Discovery:
    def __init__(
        self,
        limits: Limits,
        excludes: Sequence[Patterns] = (),
        extension: str | None = None,
        finds_definitions: Callable[[str], bool] = lambda path: False,
        may_read: Callable[[str], bool] = lambda path: True,
        folder: str = "",
    ) -> None:
        """With an `extension`, only such files are found in folders, and no archives.

        `finds_definitions` says whether a set definition at a given path is wanted too.
        With a `folder`, the files lie there, but are named and matched as if they lay here.
        """
        self._limits = limits
        self._excludes = excludes
        self._extension = extension
        self._finds_definitions = finds_definitions
        self._may_read = may_read
        self._on_disk = partial(os.path.join, folder)
        extensions = USUAL_EXTENSIONS if extension is None else [extension.strip(".")]
        self._document_name = _name_pattern(extensions)
        self.excluded_names = 0  # how many files were named and then excluded
        self.not_read: set[str] = set()  # the paths that `may_read` has refused

    def entries(self, paths: Iterable[str | Entry]) -> Iterator[Entry]:
        """An entry in place of a path is a file that is not on disk, such as an upload."""
        for path in paths:
            if isinstance(path, Entry):
                yield path
            elif path == STANDARD_INPUT:
                yield Entry(path, True, self._open_standard_input)
            elif os.path.isdir(self._on_disk(path)):
                if not self._is_left_out(path, is_folder=True):
                    yield from self._folder_entries(path)
            elif self._is_left_out(path):
                self.excluded_names += 1
            elif self._is_archive(path):
                yield from self._archive_entries(path)
            else:
                yield Entry(path, True, partial(self._open, path))

    def _open_standard_input(self) -> Source:
        if sys.stdin is None:
            raise Unreadable("standard input is closed")
        with reading_errors():
            return Source.from_stream(STANDARD_INPUT, sys.stdin.buffer, self._limits)

    def would_find(self, path: str, below: str) -> bool:
        """Return whether a file is wanted. `below` is its path from what was named."""
        is_hidden = re.search(_HIDDEN_MEMBER, below)
        return not is_hidden and self._is_wanted_file(path) and not self.is_excluded(path)

    def is_document_name(self, path: str) -> bool:
        return bool(self._document_name.search(path))

    def without_excludes(self) -> "Discovery":
        return Discovery(self._limits, extension=self._extension)

    def is_excluded(self, path: str, is_folder: bool = False) -> bool:
        return any(patterns.match(path, is_folder=is_folder) for patterns in self._excludes)

    def _is_left_out(self, path: str, is_folder: bool = False) -> bool:
        if self.is_excluded(path, is_folder):
            return True
        if not self._may_read(self._on_disk(path)):
            self.not_read.add(path)
        return path in self.not_read

    def _is_wanted_file(self, path: str) -> bool:
        if self._document_name.search(path):
            return True
        is_definition = self._extension is None and DEFINITION_NAME.search(path) is not None
        return is_definition and self._finds_definitions(path)

    def _is_archive(self, path: str) -> bool:
        path = self._on_disk(path)
        if self._document_name.search(path) or not os.path.isfile(path):
            return False
        return bool(ARCHIVE_NAME.search(path)) or archives.has_archive_content(path, self._limits)

    def _is_wanted_archive(self, path: str) -> bool:
        """In a folder, a file is opened to see whether it is an archive only if its name fits."""
        name_fits = ARCHIVE_NAME.search(path) or re.search(POSSIBLE_ARCHIVE_NAME, path)
        return self._extension is None and bool(name_fits) and self._is_archive(path)

    def _folder_entries(self, top: str) -> Iterator[Entry]:
        """Links to folders are followed, but no folder is entered twice."""
        visited: set[tuple[int, int]] = set()
        pending = [_FolderItem(top, True)]
        while pending:
            path, is_folder = pending.pop()
            if is_folder:
                try:
                    pending += reversed(self._list_folder(path, visited))
                except OSError as error:
                    yield _failing(path, Unreadable(f"cannot read the folder: {error.strerror}"))
            elif self._is_wanted_file(path):
                yield Entry(path, False, partial(self._open_regular_file, path))
            else:
                yield from self._archive_entries(path)

    def _list_folder(self, folder: str, visited: set[tuple[int, int]]) -> list[_FolderItem]:
        status = os.stat(self._on_disk(folder))
        if (status.st_dev, status.st_ino) in visited:
            return []
        visited.add((status.st_dev, status.st_ino))
        items = []
        for name in sorted(n for n in os.listdir(self._on_disk(folder)) if not n.startswith(".")):
            path = os.path.join(folder, name)
            is_folder = os.path.isdir(self._on_disk(path))
            is_wanted = is_folder or self._is_wanted_file(path) or self._is_wanted_archive(path)
            if is_wanted and not self._is_left_out(path, is_folder):
                items.append(_FolderItem(path, is_folder))
        return items

    def _open(self, path: str) -> Source:
        return Source.from_path(self._on_disk(path), self._limits, name=path)

    def _open_regular_file(self, path: str) -> Source:
        if not os.path.isfile(self._on_disk(path)) and os.path.exists(self._on_disk(path)):
            raise Unreadable("cannot read the file: it is a pipe (FIFO), device or socket")
        return self._open(path)

    def _archive_entries(self, path: str) -> Iterator[Entry]:
        try:
            for member in archives.members(self._on_disk(path), self._limits):
                name = path + SEPARATOR + member.name.removeprefix("./")
                if re.search(_HIDDEN_MEMBER, member.name) or self.is_excluded(name):
                    continue
                if self._is_wanted_file(name):
                    yield Entry(name, False, partial(member.read, name))
                elif self._extension is None and ARCHIVE_NAME.search(name):
                    message = "an archive inside an archive is not opened"
                    advice = "unpack the outer archive first, or leave this one out with --exclude"
                    yield _failing(name, Unreadable(message, advice))
        except InputError as error:
            yield _failing(path, error)


def _failing(name: str, error: InputError) -> Entry:
    def fail() -> Source:
        raise error

    return Entry(name, False, fail)


def count_entries(entries: Iterable[Entry]) -> int | None:
    """Return their number, or None if an archive would have to be unpacked to count them."""
    count = 0
    for entry in entries:
        if SEPARATOR in entry.name:
            return None
        count += 1
    return count
