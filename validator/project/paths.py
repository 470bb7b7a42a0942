"""The paths to check: those that are named, in a list, or in git. --shard takes a part."""

import codecs
import io
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain

from foliavalidator.inputs.discovery import DEFINITION_NAME, DOCUMENT_NAME, STANDARD_INPUT, Entry
from foliavalidator.options import UsageError
from foliavalidator.settings.flags import Flags
from foliavalidator.wording import quote, visible


class UnreadableList(UsageError):
    """The file that --files-from names cannot be read."""


def paths_to_check(
    paths: Sequence[str | Entry], flags: Flags, finds_definitions: Callable[[str], bool]
) -> Iterable[str | Entry]:
    """Apply --tracked and --files-from to the named paths. The list is read as it is needed."""
    if flags.tracked:
        paths = _tracked_documents([str(path) for path in paths], finds_definitions)
    if [*paths, flags.files_from].count(STANDARD_INPUT) > 1:
        raise UsageError("standard input can be read only once")
    if flags.files_from is None:
        return paths
    file = sys.stdin.fileno() if flags.files_from == STANDARD_INPUT else flags.files_from
    try:
        return chain(paths, _listed_paths(open(file, "rb")))
    except OSError as error:
        raise UnreadableList(f"cannot read {visible(flags.files_from)}: {error.strerror}") from None


def _tracked_documents(within: list[str], finds_definitions: Callable[[str], bool]) -> list[str]:
    """Return the documents in git's index, without those that have been deleted since."""
    import subprocess

    try:
        git = subprocess.run(["git", "ls-files", "-z", "--", *within], capture_output=True)
    except OSError as error:
        raise UsageError(f"--tracked needs git: {error.strerror}") from None
    if git.returncode:
        raise UsageError(f"--tracked: {visible(os.fsdecode(git.stderr).strip())}")
    # git lists a file with a merge conflict three times.
    paths = dict.fromkeys(os.fsdecode(git.stdout).split("\0"))

    def is_wanted(path: str) -> bool:
        if DOCUMENT_NAME.search(path):
            return True
        return bool(DEFINITION_NAME.search(path)) and finds_definitions(path)

    return [path for path in paths if is_wanted(path) and os.path.lexists(path)]


def _listed_paths(file: io.BufferedReader) -> Iterator[str]:
    """Read one path per line, or paths that are separated by NUL, as `find -print0` writes them."""
    head = file.peek(4096)
    is_utf16 = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    if is_utf16:
        text = io.TextIOWrapper(file, "utf-16", "replace")
    else:
        text = io.TextIOWrapper(file, "utf-8-sig", "surrogateescape")
    with text:
        lines = text.read().split("\0") if b"\0" in head and not is_utf16 else text
        for line in lines:
            if line.strip():
                yield line.removesuffix("\n").replace("\0", "")


class Shard:
    """Takes every Nth entry, so that the shards are of one size and hold each document once."""

    def __init__(self, shard: str | None) -> None:
        match = re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", "1/1" if shard is None else shard)
        if match is None or not 1 <= int(match[1]) <= int(match[2]):
            raise UsageError(f"--shard needs K/N with K from 1 to N, not {quote(shard or '')}")
        self._number = int(match[1])
        self._total = int(match[2])
        self.has_left_out_entries = False

    def of(self, entries: Iterable[Entry]) -> Iterator[Entry]:
        for position, entry in enumerate(entries):
            if position % self._total == self._number - 1:
                yield entry
            else:
                self.has_left_out_entries = True
