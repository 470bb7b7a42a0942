"""The paths to check, and the shard of them."""

import codecs
import io
import os
import re
import sys
from collections.abc import Iterable, Iterator
from itertools import chain

from foliavalidator.cli.flags import Flags
from foliavalidator.corpus.discovery import STANDARD_INPUT, Entry
from foliavalidator.corpus.facts import DOCUMENT_NAME
from foliavalidator.options import UsageError
from foliavalidator.wording import quote, visible


class MissingList(UsageError):
    """The file that --files-from names cannot be read."""


def named_paths(flags: Flags) -> Iterable[str]:
    paths = _tracked(flags.paths or []) if flags.tracked else flags.paths or []
    if not paths and flags.files_from is None and not flags.tracked:
        raise UsageError("name a file, folder or archive to validate (see --help)")
    if [*paths, flags.files_from].count(STANDARD_INPUT) > 1:
        raise UsageError("standard input can be read only once")
    if flags.files_from is None:
        return paths
    try:
        is_piped = flags.files_from == STANDARD_INPUT
        return chain(
            paths, _listed(open(sys.stdin.fileno() if is_piped else flags.files_from, "rb"))
        )
    except OSError as error:
        raise MissingList(f"cannot read {visible(flags.files_from)}: {error.strerror}") from None


def _tracked(within: list[str]) -> list[str]:
    """The documents in git's index. One that is deleted, but not yet staged so, is left out."""
    import subprocess

    try:
        done = subprocess.run(["git", "ls-files", "-z", "--", *within], capture_output=True)
    except OSError as error:
        raise UsageError(f"--tracked needs git: {error.strerror}") from None
    if done.returncode:
        raise UsageError(f"--tracked: {visible(os.fsdecode(done.stderr).strip())}")
    paths = dict.fromkeys(os.fsdecode(done.stdout).split("\0"))  # a conflict is listed thrice
    return [path for path in paths if DOCUMENT_NAME.search(path) and os.path.lexists(path)]


def _listed(file: io.BufferedReader) -> Iterator[str]:
    """A path to a line, or separated by NUL as `find -print0` writes them."""
    head = file.peek(4096)
    is_wide = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    codec, errors = ("utf-16", "replace") if is_wide else ("utf-8-sig", "surrogateescape")
    with io.TextIOWrapper(file, codec, errors) as text:
        lines = text.read().split("\0") if b"\0" in head and not is_wide else text
        for line in lines:
            if line.strip():
                yield line.removesuffix("\n").replace("\0", "")


def _parse_shard(shard: str | None) -> tuple[int, int]:
    found = re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", "1/1" if shard is None else shard)
    if found is None or not 1 <= int(found[1]) <= int(found[2]):
        raise UsageError(f"--shard needs K/N with K from 1 to N, not {quote(shard or '')}")
    return int(found[1]), int(found[2])


class Shard:
    """Every Nth entry, so that shards are even, and together hold each document once."""

    def __init__(self, shard: str | None) -> None:
        self._part, self._parts = _parse_shard(shard)
        self.has_others = False  # whether other shards have any entry

    def of(self, entries: Iterable[Entry]) -> Iterator[Entry]:
        for number, entry in enumerate(entries):
            if number % self._parts == self._part - 1:
                yield entry
            else:
                self.has_others = True
