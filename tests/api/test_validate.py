"""What `validate` does with the mistakes that its callers make."""

import io

import pytest

from foliavalidator import Options, validate

from support import BAD, FAULTY, GOOD, run, write


@pytest.mark.parametrize("text", [GOOD, "\ufeff\n<FoLiA/>"], ids=["long", "short"])
def test_a_string_of_xml_gets_a_hint(text):
    report = validate(text)
    [fault] = report.diagnostics
    assert (report.path, report.valid, fault.rule) == ("<input>", False, "unreadable-file")
    assert "io.StringIO(text)" in fault.help


def test_the_hint_works():
    assert validate(io.StringIO(GOOD)).valid


@pytest.mark.posix
def test_a_file_may_have_a_name_like_xml():
    assert validate(str(write("<a>.xml", GOOD))).valid


def test_a_diagnostic_prints_as_its_concise_line():
    lines = [f"a.xml:{each}" for each in validate(write("a.xml", BAD)).diagnostics]
    assert lines == run("--format", "concise", "a.xml").stdout.splitlines()


@pytest.mark.parametrize(("family", "need"), [("consistency", "Project"), ("sets", "deep=True")])
def test_rules_that_cannot_run_do_not_pass_in_silence(family, need):
    with pytest.warns(UserWarning, match=f"{family} need.*{need}.*check nothing"):
        validate(FAULTY, Options(select=[family]))
