"""The conformance cases and the scenarios. tests/fixtures/README.md describes both."""

import csv
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from foliavalidator import Diagnostic, Options

from support import FIXTURES, SHARED

OUTSIDE = SHARED / "conformance"  # documents and sets that may not be part of this repository
SET_DIRS = tuple(folder for folder in (FIXTURES / "sets", OUTSIDE / "sets") if folder.is_dir())


class Case(NamedTuple):
    path: Path
    file: str
    mode: str
    expect: str
    lines: str
    why: str
    fv: str
    fl: str

    @property
    def options(self) -> Options:
        return Options(deep=self.mode == "deep", offline=True, set_dirs=SET_DIRS)

    @property
    def is_valid(self) -> bool:
        return self.expect in ("clean", "valid", "warning")


def _cases_in(folder: Path) -> list[Case]:
    with (folder / "expected.tsv").open(encoding="utf-8", newline="") as table:
        rows = csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE)
        return [Case(folder / row["file"], **row) for row in rows]


CASES = _cases_in(FIXTURES / "conformance")
CASE_PATHS = sorted({case.path for case in CASES})
VALID_PATHS = sorted({case.path for case in CASES if case.is_valid})
# The official examples of FoLiA and the output of real tools, if they are there.
OUTSIDE_CASES = []
if OUTSIDE.is_dir():
    OUTSIDE_CASES = [case for case in _cases_in(OUTSIDE) if not case.file.startswith("cases/")]
SCENARIOS: dict[str, dict[str, Any]] = {
    name: scenario
    for table in sorted((FIXTURES / "scenarios").glob("*.toml"))
    for name, scenario in tomllib.loads(table.read_text("utf-8")).items()
}
SCENARIO_PATHS = {name: FIXTURES / f"scenarios/cases/{name}.xml" for name in SCENARIOS}


def needs_outside_sets(path: Path) -> bool:
    """Under --deep. The sets of this project have addresses at example.org."""
    return b'set="https://raw.githubusercontent.com/' in path.read_bytes()


def unreported(lines: str, diagnostics: Iterable[Diagnostic]) -> list[str]:
    """The faults in "3,4;7" that have no diagnostic or related place at any of their lines."""
    shown = {place.line for each in diagnostics for place in (each, *each.related)}
    faults = filter(None, lines.split(";"))
    return [fault for fault in faults if shown.isdisjoint(map(int, fault.split(",")))]
