import csv
import shlex
import subprocess
import sys

from foliavalidator import Options, validate

from support import COMMAND, SHARED, needs_shared

pytestmark = needs_shared
CASES = SHARED / "conformance"


def rows():
    with (CASES / "expected.tsv").open(encoding="utf-8", newline="") as table:
        return [
            r
            for r in csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE)
            if r["mode"] == "plain"
        ]


def test_every_case_is_right():
    score = [sys.executable, CASES / "score.py", "--command", shlex.join(COMMAND)]
    done = subprocess.run(score, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_small_chunks_give_the_same_report_for_every_case():
    for path in (CASES / row["file"] for row in rows()):
        assert validate(
            path, Options(chunk_size=61 if path.stat().st_size < 50_000 else 3001)
        ) == validate(path)


def test_a_note_names_each_library_that_refuses_a_valid_case_and_no_other():
    for row in rows():
        report = validate(CASES / row["file"])
        for column, library in (("fv", "FoLiApy"), ("fl", "libfolia")):
            if row["expect"] not in ("open", "invalid") and row[column] != "-":
                is_noted = any(library in each.message for each in report.diagnostics)
                assert is_noted == (row[column] != "0"), (row["file"], library)
