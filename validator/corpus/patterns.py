"""Globs for paths, with the syntax of .gitignore."""

import os
from collections.abc import Sequence

from foliavalidator.options import UsageError
from foliavalidator.wording import visible


class Patterns:
    """With a `base` folder they are relative to it. Without, they can match at any depth."""

    def __init__(self, patterns: Sequence[str], base: str | None = None) -> None:
        from pathspec import GitIgnoreSpec

        self._base = base
        lines = [pattern.replace(os.sep, "/").removeprefix("./") for pattern in patterns]
        if base is None:
            lines = [line if line.startswith(("/", "!")) else f"**/{line}" for line in lines]
        try:
            self._spec = GitIgnoreSpec.from_lines(lines)
        except ValueError as error:
            raise UsageError(visible(f"a path pattern is malformed: {error}")) from None
        self._has_absolute = any(line.startswith("/") for line in lines)

    def match(self, path: str, *, is_folder: bool = False) -> bool:
        absolute = os.path.abspath(path)
        if self._base is None:
            forms = [os.path.normpath(path), *[absolute] * self._has_absolute]
        else:
            inside = absolute.removeprefix(os.path.join(self._base, ""))
            forms = [inside] * (inside != absolute)
        forms = [form.replace(os.sep, "/").replace("!/", "/") + "/" * is_folder for form in forms]
        return any(map(self._spec.match_file, forms))
