"""Paths and fingerprints as GitHub and GitLab want them: from the root of the repository."""

import os
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from hashlib import sha256
from pathlib import Path

from foliavalidator.diagnostics import Diagnostic, Report
from foliavalidator.inputs.discovery import STANDARD_INPUT

CHECKOUT_VARIABLES = ("GITHUB_WORKSPACE", "CI_PROJECT_DIR")


class RepositoryPaths:
    def __init__(self) -> None:
        self._current = Path.cwd()
        named = (os.environ.get(variable) for variable in CHECKOUT_VARIABLES)
        self._checkouts = [Path(os.path.realpath(folder)) for folder in named if folder]
        self._from_root = lru_cache(maxsize=256)(self._folder_from_root)

    def of(self, path: str) -> str:
        """Return the path from the root, with slashes. One outside any root stays as it is."""
        folder, name = os.path.split(path)
        from_root = None if path == STANDARD_INPUT else self._from_root(folder)
        if from_root is None:
            return os.path.normpath(path).replace(os.sep, "/")
        return (from_root / name).as_posix()

    def _folder_from_root(self, folder: str) -> Path | None:
        # The services show no file whose path leads through a link, so the real path comes first.
        spellings = (Path(os.path.realpath(folder)), Path(os.path.abspath(folder)))
        for root in self._possible_roots(spellings[0]):
            for spelling in spellings:
                if spelling.is_relative_to(root):
                    return spelling.relative_to(root)
        return None

    def _possible_roots(self, folder: Path) -> list[Path]:
        """Return the folders that may be the root, the likeliest first.

        The job's own checkout comes before the repository of the file, which may be a submodule.
        Some jobs get their files without git, and then the last candidates apply.
        """
        repositories = [
            *self._checkouts,
            self._current,
            *self._current.parents,
            folder,
            *folder.parents,
        ]
        with_git = [each for each in repositories if os.path.exists(each / ".git")]
        return [*with_git, *self._checkouts, self._current]


def fingerprinted(report: Report, path: str) -> Iterator[tuple[Diagnostic, str]]:
    """Give each diagnostic a hash of its own, which stays the same when its line changes."""
    occurrences: Counter[tuple[str, str]] = Counter()
    for diagnostic in report.diagnostics:
        fault = (diagnostic.rule, diagnostic.identity)
        occurrences[fault] += 1
        yield diagnostic, sha256(ascii((path, fault, occurrences[fault])).encode()).hexdigest()[:32]
