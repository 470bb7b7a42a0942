"""Globs for paths, with the syntax and the meaning of .gitignore."""

import os
import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

from foliavalidator.options import UsageError
from foliavalidator.wording import visible

if TYPE_CHECKING:
    from pathspec import GitIgnoreSpec

# In pathspec a pattern also matches all that is below a folder, so `!*/` would bring back every
# file. To prevent that, both paths and patterns get an extra last segment, which no real name has.
_FILE_SUFFIX = "/\0f"
_FOLDER_SUFFIX = "/\0d"
_ANY_SUFFIX = "/\0?"
_ABSOLUTE = r"/|[A-Za-z]:/"
_TRAILING_SPACES = r"(?<!\\) +\Z"
MAX_FOLDER_DEPTH = 256  # The name of a member of an archive can have millions of folders.


class Patterns:
    """A list of patterns, which are relative to the folder `base` if that is given.

    Without a base, they match at any depth, but never the current folder or one above it.
    """

    def __init__(self, patterns: Sequence[str], base: str | None = None) -> None:
        self._has_base = base is not None
        self._top = os.path.abspath(base or ".")
        self._real_top = os.path.realpath(self._top)
        self._shell_top = _shell_folder()
        lines = [_normalized(pattern).removeprefix("./") for pattern in patterns]
        if base is None:
            tops = [_normalized(os.path.join(top, "")) for top in (self._top, self._shell_top)]
            lines = [_at_any_depth(line) for line in lines]
            self._inside_top = _compile([_relative_to(line, tops) for line in lines])
            self._outside_top = _compile(lines)
        else:
            self._inside_top = self._outside_top = _compile(lines)
        self._real_path: Callable[[str], str] = lru_cache(4096)(os.path.realpath)
        self._cached_folder_match = lru_cache(4096)(self._matches_folder_or_ancestor)

    def match(self, path: str, *, is_folder: bool = False) -> bool:
        """As in git, a path also matches if a folder above it does, whatever follows with a `!`."""
        absolute = os.path.abspath(path.replace("!/", "/"))
        if is_folder:
            return self._cached_folder_match(absolute)
        if self._cached_folder_match(os.path.dirname(absolute)):
            return True
        return self._matches(absolute, _FILE_SUFFIX)

    def _matches_folder_or_ancestor(self, folder: str) -> bool:
        drive, rest = os.path.splitdrive(folder)
        names = rest.split(os.sep, MAX_FOLDER_DEPTH)
        folders = (drive + os.sep.join(names[:count]) for count in range(2, len(names) + 1))
        return any(self._matches(each, _FOLDER_SUFFIX) for each in folders)

    def _matches(self, path: str, suffix: str) -> bool:
        relative = self._relative_to_top(path)
        if relative is not None:
            return relative != "" and self._inside_top.match_file(_normalized(relative) + suffix)
        if self._has_base or self._is_above_top(path):
            return False
        return self._outside_top.match_file(_normalized(path).lstrip("/") + suffix)

    def _is_above_top(self, path: str) -> bool:
        if _path_inside(self._shell_top, path) is not None:
            return True
        return _path_inside(self._real_top, self._real_path(path)) is not None

    def _relative_to_top(self, path: str) -> str | None:
        """Return None if the path is outside. It may lead to the top through a symbolic link."""
        if (relative := _path_inside(path, self._top)) is not None:
            return relative
        names = path.split(os.sep, MAX_FOLDER_DEPTH)
        for count in range(2, len(names) + 1):
            if self._real_path(os.sep.join(names[:count])) == self._real_top:
                return os.sep.join(names[count:])
        return None


def _path_inside(path: str, folder: str) -> str | None:
    """Return the path relative to the folder, or None if it is neither that folder nor in it."""
    folder = os.path.join(folder, "")
    is_inside = os.path.normcase(path + os.sep).startswith(os.path.normcase(folder))
    return path[len(folder) :] if is_inside else None


def _normalized(path: str) -> str:
    """Use slashes, and compose accented letters, which macOS writes as two characters."""
    return unicodedata.normalize("NFC", path.replace(os.sep, "/"))


def _shell_folder() -> str:
    """Return the current folder as the user's shell spells it, which may be through a link."""
    spelt = os.environ.get("PWD", "")
    return spelt if os.path.isabs(spelt) and os.path.realpath(spelt) == os.getcwd() else os.getcwd()


def _split_negation(line: str) -> tuple[str, str]:
    return ("!", line[1:].removeprefix("./")) if line.startswith("!") else ("", line)


def _relative_to(line: str, folders: list[str]) -> str:
    """Make an absolute pattern relative to the first of these folders that it lies in, if any."""
    negation, glob = _split_negation(line)
    for folder in folders:
        if glob.startswith(folder):
            return f"{negation}/{glob.removeprefix(folder)}"
    return line


def _at_any_depth(line: str) -> str:
    negation, glob = _split_negation(line)
    return line if re.match(_ABSOLUTE, glob) or not glob else f"{negation}**/{glob}"


def _compile(lines: list[str]) -> "GitIgnoreSpec":
    from pathspec import GitIgnoreSpec

    try:
        GitIgnoreSpec.from_lines(lines)  # An error should quote the pattern without its suffix.
        return GitIgnoreSpec.from_lines([_with_suffix(line) for line in lines])
    except (ValueError, re.error) as error:
        raise UsageError(visible(f"a path pattern is malformed: {error}")) from None


def _with_suffix(line: str) -> str:
    negation, glob = _split_negation(re.sub(_TRAILING_SPACES, "", line))
    suffix = _FOLDER_SUFFIX if glob.endswith("/") else _ANY_SUFFIX
    glob = glob.removesuffix("/")
    if not glob or line.startswith("#"):
        return ""
    if "/" not in glob:
        glob = f"**/{glob}"
    if glob.endswith("/**"):  # This matches all that is inside, but not the folder itself.
        glob += "/*"
    return negation + glob + suffix
