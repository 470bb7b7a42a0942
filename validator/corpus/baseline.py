"""The faults that are known and accepted. docs/gating.md describes the file."""

import json
import os
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

from foliavalidator.corpus.archives import SEPARATOR
from foliavalidator.diagnostics import Diagnostic, Report, Status
from foliavalidator.options import StrPath, UsageError
from foliavalidator.storage import write_atomically
from foliavalidator.wording import visible

VERSION = 1
OMITTED = "(past the diagnostics limit)"
Known: TypeAlias = dict[str, dict[str, int]]  # counts by rule and identity


class Baseline:
    def __init__(self, path: StrPath, *, may_be_new: bool = False) -> None:
        self._path = os.fspath(path)
        self._folder = os.path.dirname(os.path.abspath(path))
        is_new = may_be_new and not (os.path.exists(path) and os.path.getsize(path))
        if is_new and not os.path.isdir(self._folder):
            raise self._error("its folder does not exist")
        self._files: dict[str, Known] = {} if is_new else self._read()

    def _error(self, cause: str) -> UsageError:
        return UsageError(visible(f"cannot use the baseline {self._path}: {cause}"))

    def _read(self) -> dict[str, Known]:
        try:
            content = json.loads(Path(self._path).read_bytes())
        except OSError as error:
            raise self._error(f"{error.strerror}; --write-baseline makes one") from None
        except (ValueError, RecursionError) as error:
            raise self._error(f"it is not valid JSON: {error}") from None
        version = content.get("version") if isinstance(content, dict) else None
        if isinstance(version, int) and version > VERSION:
            raise self._error(f"its format version, {version}, needs a newer foliavalidator")
        if version != VERSION or not _has_counts_at_depth(content.get("files"), 3):
            raise self._error("it is not a baseline that --write-baseline made")
        return dict(content["files"])

    def _key(self, path: str) -> str:
        """Relative to the baseline, so that the current folder makes no difference."""
        file, separator, member = path.partition(SEPARATOR)
        try:
            file = os.path.relpath(file, self._folder)
        except ValueError:  # on another drive
            file = os.path.abspath(file)
        return file.replace(os.sep, "/") + separator + member

    def record(self, report: Report) -> None:
        if report.status not in (Status.CHECKED, Status.SKIPPED):
            return
        known: Known = {}
        for (rule, identity), count in _counts(report).items():
            known.setdefault(rule, {})[identity] = count
        if known:
            self._files[self._key(report.path)] = known
        else:
            self._files.pop(self._key(report.path), None)

    def write(self) -> int:
        """Entries of files that were not in this run stay, as long as the files exist."""
        files = {
            key: known
            for key, known in self._files.items()
            if key == "-"
            or os.path.lexists(os.path.join(self._folder, key.partition(SEPARATOR)[0]))
        }
        text = json.dumps({"files": files}, indent=1, sort_keys=True, ensure_ascii=False)
        text = f'{{\n "version": {VERSION},{text[1:]}\n'
        try:
            write_atomically(self._path, text.encode("utf-8", "backslashreplace"))
        except OSError as error:
            raise self._error(str(error.strerror)) from None
        return sum(n for known in files.values() for each in known.values() for n in each.values())

    def without_known(self, report: Report) -> Report:
        known = self._files.get(self._key(report.path)) if report.diagnostics else None
        if not known or report.status is not Status.CHECKED:
            return report
        left = Counter({(rule, id_): n for rule, ids in known.items() for id_, n in ids.items()})

        def take(rule: str, identity: str, count: int) -> int:
            """How many of these findings are new."""
            taken = min(count, left[rule, identity])
            left[rule, identity] -= taken
            return count - taken

        new: list[Diagnostic] = [d for d in report.diagnostics if take(d.rule, d.identity, 1)]
        omitted = ((rule, level, take(rule, OMITTED, n)) for rule, level, n in report.omitted)
        result = replace(report, diagnostics=tuple(new), omitted=tuple(o for o in omitted if o[2]))
        return replace(result, baselined=report.counts().total() - result.counts().total())


def _counts(report: Report) -> Counter[tuple[str, str]]:
    counts = Counter((diagnostic.rule, diagnostic.identity) for diagnostic in report.diagnostics)
    for rule, _, count in report.omitted:
        counts[rule, OMITTED] += count
    return counts


def _has_counts_at_depth(value: object, depth: int) -> bool:
    if depth == 0:
        return isinstance(value, int) and value >= 0
    return isinstance(value, dict) and all(
        _has_counts_at_depth(v, depth - 1) for v in value.values()
    )
