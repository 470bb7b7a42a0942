"""Finds the definition that the name of a set stands for."""

import hashlib
import os
import re
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple, Self
from urllib.parse import unquote

from foliavalidator.options import Options
from foliavalidator.sets.model import SetDefinition, UnusableSet
from foliavalidator.sets.reading.formats import MAX_DEFINITION_SIZE, read_definition
from foliavalidator.wording import visible

LOCAL_FOLDER_VARIABLE = "FOLIAPY_FORCE_LOCALSETDIR"
MAX_FILE_NAME_BYTES = 200
_URL = re.compile(r"(https?|ftp)://", re.IGNORECASE)
_LOOKS_LIKE_A_PATH = re.compile(r"^(file:|\.{0,2}[/\\])|\.(ttl|n3|rdf|xml)$", re.IGNORECASE)
# What Windows forbids or drops in a file's name, and the dot that would hide the file.
_UNFIT_FOR_A_FILE_NAME = re.compile(
    r'[\x00-\x1f\x7f<>:"/\\|?*]|^\.|[. ]$|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)).',
    re.IGNORECASE,
)


class Lookup(NamedTuple):
    """What the name of a set stands for."""

    definition: SetDefinition | UnusableSet | None  # None for a set that is only a name
    fingerprint: str  # changes when the definition does, for the cache of results


class Environment(NamedTuple):
    """What decides where a definition is, besides the options."""

    current_folder: str
    forced_folder: str | None  # from LOCAL_FOLDER_VARIABLE

    @classmethod
    def current(cls) -> Self:
        forced = os.environ.get(LOCAL_FOLDER_VARIABLE)
        return cls(os.getcwd(), os.path.abspath(forced) if forced else None)


_callers_environment: ContextVar[Environment | None] = ContextVar("environment", default=None)


@contextmanager
def using_environment(environment: Environment) -> Iterator[None]:
    """Let a cluster's worker find definitions as its caller would. Each thread has its own."""
    token = _callers_environment.set(environment)
    try:
        yield
    finally:
        _callers_environment.reset(token)


class Library:
    """Looks up each set once, and remembers the result."""

    def __init__(self, options: Options, environment: Environment) -> None:
        self._options = options
        self._environment = environment
        self._set_dirs = [Path(folder) for folder in options.set_dirs]
        if environment.forced_folder:
            self._set_dirs.append(Path(environment.forced_folder))
        self._lookups: dict[tuple[str, str | None], Lookup] = {}

    def find(self, name: str, folder: str | None) -> Lookup:
        """Look up a set. `folder` is that of the document, if the document is a file."""
        if _URL.match(name):
            folder = None
        if (name, folder) not in self._lookups:
            try:
                self._lookups[name, folder] = self._load(name, folder)
            except UnusableSet as error:
                self._lookups[name, folder] = Lookup(error, error.message)
        return self._lookups[name, folder]

    def _load(self, name: str, folder: str | None) -> Lookup:
        current = self._environment.current_folder
        path = self._find_in_set_dirs(name)
        if path is None and not _URL.match(name):
            path = _find_near_document(name, folder or current, current)
            if path is None:
                return Lookup(None, "")
        content = _read_file(path) if path else self._download(name)
        definition = read_definition(content, name)
        if path and isinstance(definition, UnusableSet) and definition.help is None:
            shown = path.relative_to(current) if path.is_relative_to(current) else path
            command = f"foliavalidator {shlex.quote(shown.as_posix())}"
            advice = f"to see all its faults, run: {visible(command)}"
            definition = UnusableSet(definition.message, advice)
        return Lookup(definition, hashlib.sha256(content).hexdigest())

    def _find_in_set_dirs(self, name: str) -> Path | None:
        segment = last_segment(name)
        for folder in self._set_dirs:
            for file_name in (segment, unquote(segment), file_name_for(name)):
                path = folder / file_name
                if path.parent == folder and os.path.isfile(path):
                    return path
        return None

    def _download(self, url: str) -> bytes:
        if self._environment.forced_folder:
            advice = f"put it there, or unset {LOCAL_FOLDER_VARIABLE}"
            raise UnusableSet(f"it is not in the folder that {LOCAL_FOLDER_VARIABLE} names", advice)
        from foliavalidator.sets.downloading.downloads import download

        return download(url, self._options)


def is_checked(annotation: str, set_name: str) -> bool:
    """Return whether --deep checks this set. The class of a text only names a version of it."""
    return not set_name.startswith("_") and annotation not in ("text", "phon")


def last_segment(name: str) -> str:
    """Return the end of a set's URL or path, such as "tags.ttl"."""
    return re.split(r"[?#]", name)[0].rstrip("/").rpartition("/")[2]


def file_name_for(name: str) -> str:
    """Return what the definition of a set is called in a --set-dir, on any operating system."""
    segment = last_segment(name) or name
    file_name = _UNFIT_FOR_A_FILE_NAME.sub(lambda match: f"%{ord(match[0]):02X}", segment)
    if len(file_name.encode()) > MAX_FILE_NAME_BYTES:
        return f"{file_name[:40]}-{hashlib.sha256(name.encode()).hexdigest()[:16]}"
    return file_name


def _find_near_document(name: str, folder: str, current_folder: str) -> Path | None:
    """Return the file that a set names, or None if the set is only a name.

    A stranger's document may name files in its own folder or the current one, and no others.
    """
    path = Path(folder, name.removeprefix("file://"))
    allowed = (folder, current_folder)
    # On Windows, merely resolving \\host\share would log in to that host.
    is_allowed = path.drive.lower() in {Path(each).drive.lower() for each in allowed}
    if is_allowed:
        path = Path(os.path.realpath(path))
        is_allowed = any(path.is_relative_to(os.path.realpath(each)) for each in allowed)
    if is_allowed and os.path.isfile(path):
        return path
    if not _LOOKS_LIKE_A_PATH.search(name):
        return None
    advice = "put it beside the document, or pass its folder with --set-dir"
    if is_allowed:
        raise UnusableSet("there is no such file beside the document", advice)
    raise UnusableSet("it lies outside the document's folder and the current one", advice)


def _read_file(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(MAX_DEFINITION_SIZE + 1)  # what is longer will be refused
    except OSError as error:
        raise UnusableSet(f"its file cannot be read: {error.strerror}", "check the file") from None


def library_of(options: Options) -> Library:
    """Return the library that serves all documents of a run."""
    relevant_options = Options(
        set_dirs=tuple(options.set_dirs),
        offline=options.offline,
        allow_hosts=tuple(options.allow_hosts),
        cache_dir=options.cache_dir,
        run=options.run,
    )
    return _cached_library(relevant_options, _callers_environment.get() or Environment.current())


@lru_cache(maxsize=8)
def _cached_library(options: Options, environment: Environment) -> Library:
    return Library(options, environment)
