"""The configuration and baseline that hold in a folder, read again when their files change."""

import os
import pickle
from collections.abc import Callable
from pathlib import Path

from foliavalidator.baseline import Baseline
from foliavalidator.cli.config import FILE_NAME, PROJECT_FILE
from foliavalidator.cli.flags import Flags
from foliavalidator.cli.settings import Settings
from foliavalidator.diagnostics import Report
from foliavalidator.options import UsageError
from foliavalidator.reading.source import Source


class Project:
    """Without `settings`, `problem` says why nothing can be checked."""

    def __init__(self, flags: Flags, folder: str, warn: Callable[[str], None]) -> None:
        self.settings: Settings | None = None
        self.problem = ""
        self._baseline: Baseline | None = None
        self._stamps: dict[str, tuple[int, ...] | None] = {}
        if flags.config:
            self._watch(flags.config)
        elif not flags.no_config:
            for each in (Path(folder), *Path(folder).parents):
                self._watch(str(each / FILE_NAME))
                self._watch(str(each / PROJECT_FILE))
        try:
            settings = Settings(flags, folder, warn)
            settings.check_selection()
            if settings.baseline:
                self._watch(settings.baseline)
                self._baseline = Baseline(settings.baseline)
            self._pickled = pickle.dumps(self._baseline)
            self.settings = settings
        except UsageError as error:
            self.problem = str(error)

    def _watch(self, path: str) -> None:
        self._stamps[path] = _stamp(path)

    @property
    def has_changed(self) -> bool:
        return any(_stamp(path) != stamp for path, stamp in self._stamps.items())

    def excludes(self, name: str) -> bool:
        return bool(self.settings and any(each.match(name) for each in self.settings.excludes))

    def knows(self, name: str) -> bool:
        return bool(self._baseline and self._baseline.knows(name))

    def without_known(self, report: Report, source: Source) -> Report:
        if not (self.settings and self._baseline and report.diagnostics):
            return report
        # Matching uses entries up. Unpickling is a quicker copy than deepcopy makes.
        baseline: Baseline = pickle.loads(self._pickled)
        has_run, limits = self.settings.has_run(report.path), self.settings.options.limits
        return baseline.without_known(report, has_run, source, limits)


class Projects:
    def __init__(self, flags: Flags, warn: Callable[[str], None]) -> None:
        self._flags, self._warn = flags, warn
        self._by_folder: dict[str, Project] = {}

    def of(self, folder: str, *, is_retry: bool = False) -> Project:
        """A retry is for a problem in a file that is not watched, such as a schema."""
        known = self._by_folder.get(folder)
        if known is None or known.has_changed or (known.problem and is_retry):
            known = self._by_folder[folder] = Project(self._flags, folder, self._warn)
        return known

    def keep_only(self, folders: set[str]) -> None:
        self._by_folder = {at: each for at, each in self._by_folder.items() if at in folders}


def _stamp(path: str) -> tuple[int, ...] | None:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino
