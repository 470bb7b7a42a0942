"""The project that applies in a folder. It is read again when its files change."""

import os
from collections.abc import Callable
from pathlib import Path

from foliavalidator.options import UsageError
from foliavalidator.project import Project
from foliavalidator.settings.config import FILE_NAME, PROJECT_FILE
from foliavalidator.settings.flags import Flags
from foliavalidator.settings.merging import Settings


class WatchedProject:
    """If there is no `project`, then `problem` says why nothing can be checked."""

    def __init__(self, flags: Flags, folder: str, warn: Callable[[str], None]) -> None:
        self.project: Project | None = None
        self.problem = ""
        self._watched = {path: _file_state(path) for path in _config_paths(flags, folder)}
        try:
            settings = Settings(flags, folder, warn)
            if settings.baseline:
                self._watched[settings.baseline] = _file_state(settings.baseline)
            project = Project(settings)
            project.look_for_moved_files()  # This reads the baseline, which may be broken too.
        except UsageError as error:
            self.problem = str(error)
        else:
            self.project = project

    @property
    def has_changed(self) -> bool:
        return any(_file_state(path) != state for path, state in self._watched.items())


class Projects:
    """A cache of the project for each folder."""

    def __init__(self, flags: Flags, warn: Callable[[str], None]) -> None:
        self._flags = flags
        self._warn = warn
        self._by_folder: dict[str, WatchedProject] = {}

    def of(self, folder: str, *, retry: bool = False) -> WatchedProject:
        """With `retry`, read a broken project again: the fault may be in an unwatched schema."""
        project = self._by_folder.get(folder)
        if project is None or project.has_changed or (project.problem and retry):
            project = self._by_folder[folder] = WatchedProject(self._flags, folder, self._warn)
        return project

    def keep_only(self, folders: set[str]) -> None:
        for folder in self._by_folder.keys() - folders:
            del self._by_folder[folder]


def _config_paths(flags: Flags, folder: str) -> list[str]:
    """Return every path at which a configuration for this folder is, or could appear."""
    if flags.config:
        return [flags.config]
    if flags.no_config:
        return []
    folders = (Path(folder), *Path(folder).parents)
    return [str(each / name) for each in folders for name in (FILE_NAME, PROJECT_FILE)]


def _file_state(path: str) -> tuple[int, ...] | None:
    """Return a value that changes when the file does, or None if there is no file."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino
