"""The configuration and baseline that apply in a folder, read again when their files change."""

import os
import pickle
from collections.abc import Callable
from pathlib import Path

from foliavalidator.corpus.baseline import Baseline
from foliavalidator.diagnostics import Report
from foliavalidator.inputs.source import Source
from foliavalidator.options import UsageError
from foliavalidator.settings.config import FILE_NAME, PROJECT_FILE
from foliavalidator.settings.flags import Flags
from foliavalidator.settings.merging import Settings


class Project:
    """If there are no `settings`, then `problem` says why nothing can be checked."""

    def __init__(self, flags: Flags, folder: str, warn: Callable[[str], None]) -> None:
        self.settings: Settings | None = None
        self.problem = ""
        self._baseline: Baseline | None = None
        self._watched = {path: _file_state(path) for path in _config_paths(flags, folder)}
        try:
            settings = Settings(flags, folder, warn)
            settings.selection.refuse_if_idle()
            if settings.baseline:
                self._watched[settings.baseline] = _file_state(settings.baseline)
                self._baseline = Baseline(settings.baseline)
        except UsageError as error:
            self.problem = str(error)
        else:
            self.settings = settings
            # Each check uses up the entries of a copy. Unpickling is quicker than deepcopy.
            self._pickled_baseline = pickle.dumps(self._baseline)

    @property
    def has_changed(self) -> bool:
        return any(_file_state(path) != state for path, state in self._watched.items())

    def excludes(self, name: str) -> bool:
        return bool(self.settings and any(each.match(name) for each in self.settings.excludes))

    def knows(self, name: str) -> bool:
        """Return whether the baseline has faults of this file, which must then be a document."""
        return bool(self._baseline and self._baseline.knows(name))

    def without_known(self, report: Report, source: Source) -> Report:
        if not (self.settings and self._baseline and report.diagnostics):
            return report
        baseline: Baseline = pickle.loads(self._pickled_baseline)
        has_run = self.settings.has_run(report.path)
        return baseline.without_known(report, has_run, source, self.settings.options.limits)


class Projects:
    """A cache of the project for each folder."""

    def __init__(self, flags: Flags, warn: Callable[[str], None]) -> None:
        self._flags = flags
        self._warn = warn
        self._by_folder: dict[str, Project] = {}

    def of(self, folder: str, *, retry: bool = False) -> Project:
        """With `retry`, read a broken project again: the fault may be in an unwatched schema."""
        project = self._by_folder.get(folder)
        if project is None or project.has_changed or (project.problem and retry):
            project = self._by_folder[folder] = Project(self._flags, folder, self._warn)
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
