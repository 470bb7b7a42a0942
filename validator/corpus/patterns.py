"""Globs for paths, with the syntax and the meaning of .gitignore."""

import os
import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

from foliavalidator.options import UsageError
from foliavalidator.wording import visible

if TYPE_CHECKING:
    from pathspec import GitIgnoreSpec

# pathspec lets a pattern match all that is below a folder, so that `!*/` brings back every file.
# A last segment on both patterns and paths holds each pattern to the path itself.
_FILE, _FOLDER, _EITHER = "/\0f", "/\0d", "/\0?"
_ABSOLUTE = re.compile(r"/|[A-Za-z]:/")
_TRAILING_SPACES = re.compile(r"(?<!\\) +\Z")
DEEPEST = 256  # folders that are judged; a member's name can claim millions


class Patterns:
    """With a `base` folder they are relative to it.

    Without, they match at any depth, but never the current folder or one above it.
    """

    def __init__(self, patterns: Sequence[str], base: str | None = None) -> None:
        self._base, self._top = base, os.path.abspath(base or ".")
        self._real_top, self._shell_top = os.path.realpath(self._top), _shell_folder()
        lines = [_slashed(pattern).removeprefix("./") for pattern in patterns]
        if base is None:
            tops = [_slashed(os.path.join(each, "")) for each in (self._top, self._shell_top)]
            lines = list(map(_at_any_depth, lines))
            self._inside = _compiled([_anchored(line, tops) for line in lines])
            self._outside = _compiled(lines)
        else:
            self._inside = self._outside = _compiled(lines)
        self._real_path: Callable[[str], str] = lru_cache(4096)(os.path.realpath)
        self._is_left_out = lru_cache(4096)(self._judge_folder)

    def match(self, path: str, *, is_folder: bool = False) -> bool:
        absolute = os.path.abspath(path.replace("!/", "/"))
        if is_folder:
            return self._is_left_out(absolute)
        return self._is_left_out(os.path.dirname(absolute)) or self._matches(absolute, _FILE)

    def _judge_folder(self, folder: str) -> bool:
        """As in git, nothing brings back what is in a folder that is left out."""
        drive, rest = os.path.splitdrive(folder)
        names = rest.split(os.sep, DEEPEST)
        steps = (drive + os.sep.join(names[:n]) for n in range(2, len(names) + 1))
        return any(self._matches(step, _FOLDER) for step in steps)

    def _matches(self, path: str, kind: str) -> bool:
        if (relative := self._below_top(path)) is not None:
            return bool(relative) and self._inside.match_file(_slashed(relative) + kind)
        if self._base is not None or self._is_above_top(path):
            return False
        return self._outside.match_file(_slashed(path).lstrip("/") + kind)

    def _is_above_top(self, path: str) -> bool:
        pairs = ((self._shell_top, path), (self._real_top, self._real_path(path)))
        return any(_rest(top, folder) is not None for top, folder in pairs)

    def _below_top(self, path: str) -> str | None:
        """The top may be reached through a link, as a shell's $PWD often is."""
        if (relative := _rest(path, self._top)) is not None:
            return relative
        names = path.split(os.sep, DEEPEST)
        for count in range(2, len(names) + 1):
            if self._real_path(os.sep.join(names[:count])) == self._real_top:
                return os.sep.join(names[count:])
        return None


def _rest(path: str, folder: str) -> str | None:
    """What follows the folder in the path, if the path is that folder or lies in it."""
    folder = os.path.join(folder, "")
    is_inside = os.path.normcase(path + os.sep).startswith(os.path.normcase(folder))
    return path[len(folder) :] if is_inside else None


def _slashed(text: str) -> str:
    return text.replace(os.sep, "/")


def _shell_folder() -> str:
    """The current folder as the user's shell spells it."""
    spelt = os.environ.get("PWD", "")
    return spelt if os.path.isabs(spelt) and os.path.realpath(spelt) == os.getcwd() else os.getcwd()


def _sign_and_glob(line: str) -> tuple[str, str]:
    return ("!", line[1:].removeprefix("./")) if line.startswith("!") else ("", line)


def _anchored(line: str, tops: list[str]) -> str:
    """An absolute pattern, relative to the current folder if it lies in there."""
    sign, glob = _sign_and_glob(line)
    return next((f"{sign}/{glob[len(top) :]}" for top in tops if glob.startswith(top)), line)


def _at_any_depth(line: str) -> str:
    sign, glob = _sign_and_glob(line)
    return line if _ABSOLUTE.match(glob) or not glob else f"{sign}**/{glob}"


def _compiled(lines: list[str]) -> "GitIgnoreSpec":
    from pathspec import GitIgnoreSpec

    try:
        GitIgnoreSpec.from_lines(lines)  # so that an error quotes them as they were
        return GitIgnoreSpec.from_lines(list(map(_exact, lines)))
    except (ValueError, re.error) as error:
        raise UsageError(visible(f"a path pattern is malformed: {error}")) from None


def _exact(line: str) -> str:
    sign, glob = _sign_and_glob(_TRAILING_SPACES.sub("", line))
    end = _FOLDER if glob.endswith("/") else _EITHER
    glob = glob.removesuffix("/")
    if not glob or line.startswith("#"):
        return ""
    if "/" not in glob:
        glob = f"**/{glob}"
    if glob.endswith("/**"):  # all that is inside, but not the folder
        glob += "/*"
    return sign + glob + end
