"""The files of both versions of a corpus, in a form that can be opened in any order."""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, lru_cache

from foliavalidator.backlog import Backlog
from foliavalidator.inputs.archives import SEPARATOR
from foliavalidator.inputs.encoding import text_chunks
from foliavalidator.inputs.errors import InputError
from foliavalidator.inputs.source import Source
from foliavalidator.options import Limits

HEAD_SIZE = 16 * 1024  # The root is looked for in this many bytes.
_ROOT = re.compile(r"""<(?:[\w.-]+:)?FoLiA(?=\s)(?:[^>]*?\sxml:id\s*=\s*["']([^"']*))?""")


class Shelf:
    """Makes the versions of one comparison, and keeps the content of those that are not on disk."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._real_folder = lru_cache(4096)(os.path.realpath)

    @cached_property
    def sources(self) -> Backlog[Source]:
        return Backlog()

    def location_of(self, path: str) -> str:
        """Return one spelling for a path: absolute, with slashes, and through no linked folder."""
        file, separator, member = path.replace("\0", "").partition(SEPARATOR)
        folder, name = os.path.split(file)
        real = os.path.normpath(os.path.join(self._real_folder(folder or "."), name))
        return real.replace(os.sep, "/") + separator + member

    def close(self) -> None:
        if sources := vars(self).pop("sources", None):
            sources.close()


class Version:
    """One version of one file. `location` says where it is, or would be, in the present corpus."""

    def __init__(self, name: str, location: str, open: Callable[[], Source], shelf: Shelf) -> None:
        self.name = name
        self.location = location
        self.is_unchanged = False  # Git may know that without the file being read.
        self._open = open
        self._shelf = shelf
        self._content: Source | InputError | int | None = None  # A number is one on the shelf.

    def loaded(self) -> "Version":
        """Open it now, as a member of an archive has to be before the next one."""
        if self._content is None:
            try:
                source = self._open()
                self._content = source if source.data is None else self._shelf.sources.add(source)
            except InputError as error:
                self._content = error
            del self._open
        return self

    @property
    def has_failed(self) -> bool:
        """Whether it has been opened, and that has failed."""
        return isinstance(self._content, InputError)

    def source(self) -> Source:
        content = self.loaded()._content
        if isinstance(content, InputError):
            raise content
        return content if isinstance(content, Source) else self._shelf.sources[content or 0]

    @cached_property
    def checksum(self) -> str | None:
        with suppress(InputError, OSError):
            return self.source().checksum()
        return None

    @cached_property
    def id(self) -> str | None:
        """The xml:id of the root, or "" if that has none. It is None if no FoLiA root is seen."""
        with suppress(InputError):
            head = next(text_chunks(self.source(), self._shelf.limits, HEAD_SIZE), "")
            if root := _ROOT.search(head):
                return root[1] or ""
        return None
