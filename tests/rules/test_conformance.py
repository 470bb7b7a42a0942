"""Each conformance case gets its model-labelled verdict, at the right lines."""

from dataclasses import replace
from functools import cache

import pytest

from foliavalidator import Status, validate

from cases import CASE_PATHS, CASES, OUTSIDE, OUTSIDE_CASES, needs_outside_sets, unreported
from support import FIXTURES

ALL = CASES + OUTSIDE_CASES
PLAIN = [case for case in ALL if case.mode == "plain"]


def for_each(cases):
    return pytest.mark.parametrize("case", cases, ids=lambda case: f"{case.file}-{case.mode}")


@cache
def report_of(case):
    return validate(case.path, case.options)


def test_every_document_has_a_verdict():
    assert sorted((FIXTURES / "conformance").glob("*/*")) == CASE_PATHS


@for_each(ALL)
def test_the_verdict_and_its_lines(case):
    if case.mode == "deep" and not OUTSIDE.is_dir() and needs_outside_sets(case.path):
        pytest.skip("its set definition is not part of this repository")
    report = report_of(case)
    errors, warnings = (
        [each for each in report.diagnostics if each.severity == severity]
        for severity in ("error", "warning")
    )
    assert report.status is Status.CHECKED
    if case.is_valid:
        assert errors + (warnings if case.expect == "clean" else []) == [], case.why
    if case.expect in ("invalid", "warning"):
        wanted = errors if case.expect == "invalid" else warnings
        assert wanted, case.why
        assert unreported(case.lines, wanted) == [], case.why


@for_each(PLAIN)
def test_small_chunks_give_the_same_report(case):
    size = 61 if case.path.stat().st_size < 50_000 else 3001
    assert validate(case.path, replace(case.options, chunk_size=size)) == report_of(case)


@for_each([case for case in PLAIN if case.is_valid])
def test_a_note_names_each_library_that_refuses_a_valid_case_and_no_other(case):
    for status, library in ((case.fv, "FoLiApy"), (case.fl, "libfolia")):
        if status != "-":
            is_noted = any(library in each.message for each in report_of(case).diagnostics)
            assert is_noted == (status != "0"), library
