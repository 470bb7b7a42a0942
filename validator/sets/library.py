"""Finds the definition that a set's name stands for."""

import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple, Self
from urllib.parse import unquote

from foliavalidator.options import Options
from foliavalidator.sets.formats import LARGEST_DEFINITION, read_definition
from foliavalidator.sets.model import SetDefinition, Unusable

LOCAL_FOLDER_VARIABLE = "FOLIAPY_FORCE_LOCALSETDIR"
_URL = re.compile(r"(https?|ftp)://", re.IGNORECASE)
_FILE_NAME = re.compile(r"^(file:|\.{0,2}[/\\])|\.(ttl|n3|rdf|xml)$", re.IGNORECASE)


class Found(NamedTuple):
    definition: SetDefinition | Unusable | None  # None for an ad-hoc set, which has none
    fingerprint: str


class Surroundings(NamedTuple):
    """What decides where a definition is, besides the options."""

    current_folder: str
    forced_folder: str | None

    @classmethod
    def here(cls) -> Self:
        forced = os.environ.get(LOCAL_FOLDER_VARIABLE)
        return cls(os.getcwd(), os.path.abspath(forced) if forced else None)


_borrowed: ContextVar[Surroundings | None] = ContextVar("surroundings", default=None)


@contextmanager
def borrowed(surroundings: Surroundings) -> Iterator[None]:
    """For a cluster's worker, whose threads may serve several callers."""
    token = _borrowed.set(surroundings)
    try:
        yield
    finally:
        _borrowed.reset(token)


class Library:
    def __init__(self, options: Options, surroundings: Surroundings) -> None:
        self._options = options
        self._current, self._forced = surroundings
        self._folders = [*map(Path, options.set_dirs), *map(Path, filter(None, [self._forced]))]
        self._found: dict[tuple[str, str | None], Found] = {}

    def find(self, name: str, folder: str | None) -> Found:
        """`folder` is that of the document, if it is a file."""
        key = (name, None if _URL.match(name) else folder)
        if key not in self._found:
            self._found[key] = self._load(*key)
        return self._found[key]

    def _load(self, name: str, folder: str | None) -> Found:
        try:
            content = self._content(name, folder)
        except Unusable as error:
            return Found(error, error.message)
        if content is None:
            return Found(None, "")
        definition = read_definition(content, name.endswith(".n3"))
        return Found(definition, hashlib.sha256(content).hexdigest())

    def _content(self, name: str, folder: str | None) -> bytes | None:
        last = re.split(r"[?#]", name)[0].rstrip("/").rpartition("/")[2]
        for candidate in (base / each for base in self._folders for each in (last, unquote(last))):
            if candidate.parent in self._folders and os.path.isfile(candidate):
                return _read(candidate)
        if not _URL.match(name):
            return _beside(name, folder or self._current, self._current)
        if self._forced:
            advice = f"put it there, or unset {LOCAL_FOLDER_VARIABLE}"
            raise Unusable(f"it is not in the folder that {LOCAL_FOLDER_VARIABLE} names", advice)
        from foliavalidator.sets.downloads import download

        return download(name, self._options)


def _beside(name: str, folder: str, current: str) -> bytes | None:
    """A stranger's document gets to name files in its own folder or the current one, no others."""
    is_meant_as_file = bool(_FILE_NAME.search(name))
    path, tops = Path(folder, name.removeprefix("file://")), (folder, current)
    # On Windows, merely resolving \\host\share would log in to that host.
    is_near = path.drive.lower() in {Path(top).drive.lower() for top in tops}
    if is_near:
        path = Path(os.path.realpath(path))
        is_near = any(path.is_relative_to(os.path.realpath(top)) for top in tops)
    if is_near and os.path.isfile(path):
        return _read(path)
    if not is_meant_as_file:
        return None
    why = "it lies outside the document's folder and the current one"
    advice = "put it beside the document, or pass its folder with --set-dir"
    raise Unusable("there is no such file beside the document" if is_near else why, advice)


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(LARGEST_DEFINITION + 1)  # what is longer will be refused
    except OSError as error:
        raise Unusable(f"its file cannot be read: {error.strerror}", "check the file") from None


def library_of(options: Options) -> Library:
    """One library serves all documents of a run."""
    return _library(
        Options(
            set_dirs=tuple(options.set_dirs),
            offline=options.offline,
            allow_hosts=tuple(options.allow_hosts),
            cache_dir=options.cache_dir,
            run=options.run,
        ),
        _borrowed.get() or Surroundings.here(),
    )


@lru_cache(maxsize=8)
def _library(options: Options, surroundings: Surroundings) -> Library:
    return Library(options, surroundings)
