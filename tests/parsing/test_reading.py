"""Files as people save them, broken ones, and exact places."""

import bz2
import codecs
import gzip
import io
import lzma
import re

import pytest

from foliavalidator import Options, UsageError, validate

from support import BAD, FAULTY, GOOD, VALID, check, document, faults, places, rules, write

ACCENTED = BAD.replace("Oslo", "Øslo")


def declared(encoding):
    return ACCENTED.replace("UTF-8", encoding)


SAME_PLACES = {
    "BOM": codecs.BOM_UTF8 + ACCENTED.encode(),
    "UTF-16": declared("UTF-16").encode("utf-16"),
    "UTF-16 big-endian, no BOM": declared("UTF-16").encode("utf-16-be"),
    "UTF-32": declared("UTF-32").encode("utf-32"),
    "Latin-1": declared("ISO-8859-1").encode("latin-1"),
    "Windows-1252": declared("windows-1252").encode("cp1252"),
    "CRLF": ACCENTED.replace("\n", "\r\n").encode(),
    "CR": ACCENTED.replace("\n", "\r").encode(),
    "gzip": gzip.compress(ACCENTED.encode()),
    "bzip2": bz2.compress(ACCENTED.encode()),
    "xz": lzma.compress(ACCENTED.encode()),
    "DOCTYPE": ACCENTED.replace("?>", '?><!DOCTYPE FoLiA SYSTEM "no.dtd" [<!-- <a> -->]>').encode(),
}
SAME_LINES = {
    "prefix": re.sub(r"<(/?)(?=\w)", r"<\1f:", ACCENTED).replace("xmlns=", "xmlns:f="),
    "comments": re.sub(r"(?<!\?)>", "><!-- <w> --><?pi <s> ?>", ACCENTED),
    "comment in a word": ACCENTED.replace("opened<", "ope<!-- x -->ned<"),
    "CDATA": ACCENTED.replace(">its<", "><![CDATA[its]]><"),
    "references": ACCENTED.replace("Ø", "&#216;"),
    "entity": ACCENTED.replace("?>", '?><!DOCTYPE FoLiA [<!ENTITY w "<t>its</t>">]>').replace(
        "<t>its</t></w>", "&w;</w>"
    ),
}


@pytest.mark.parametrize("form", SAME_PLACES)
def test_the_way_of_saving_changes_nothing(form):
    assert places(check(SAME_PLACES[form])) == places(check(ACCENTED))


@pytest.mark.parametrize("form", SAME_LINES)
def test_other_spellings_of_the_same_xml_change_nothing(form):
    found, expected = (
        [(d.rule, d.line, d.message) for d in faults(x)] for x in (SAME_LINES[form], ACCENTED)
    )
    assert found == expected


@pytest.mark.parametrize("marks", [0, 3, 50])
def test_cdata_is_noticed_after_any_number_of_exclamation_marks(marks):
    body = f"<s><t>Oh{'!' * marks}</t></s><s><t><![CDATA[salt & pepper]]></t></s>"
    assert [d.rule for d in check(document(body)).diagnostics] == ["libfolia-cannot-load"]


def test_columns_count_characters_on_one_long_line():
    text = re.sub(r">\s+<", "><", BAD).replace("<text>", f"<text><!--{'語' * 2_000_000}-->")
    starts = ('<pos set="univeral"', "<t>harbor", "<wref")
    assert [(d.line, d.column) for d in faults(text)] == [(1, text.index(s) + 1) for s in starts]
    assert all(len(d.excerpt.text) < 250 for d in faults(text))


def test_places_past_line_65535_and_of_a_tag_that_spans_lines():
    (found,) = faults(document("\n" * 70_000 + '  <s\n n="1"\n colour="red"\n/>'))
    assert (found.line, found.column, found.end_line, found.end_column) == (70_005, 3, 70_008, 3)
    assert found.excerpt.text[found.excerpt.start : found.excerpt.end] == 'colour="red"'


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        (b"", 1, "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0", 1, "binary"),
        (b"word\tN\n", 1, "not XML"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:1\n", 1, "Git LFS pointer"),
        (GOOD[: GOOD.index("closed</t>")], 33, "truncated"),
        (GOOD.encode("latin-1"), 25, "Latin-1"),
        ("\n" + GOOD, 2, "blank line"),
        (GOOD.replace("UTF-8", "klingon"), 1, "unknown"),
        (document("<s><t>a & b</t></s>"), 5, "ampersand"),
        (document("<s><t>a&nbsp;b</t></s>"), 5, "HTML entity"),
        (document("<s><t>a < b</t></s>"), 5, "bare <"),
        (document("<s><t>a\x0cb</t></s>"), 5, "U+000C"),
        (document("<s><t>a</s>"), 5, "<t> is never closed"),
        (document("<<<<<<< HEAD\n<s/>\n=======\n<p/>\n>>>>>>> other"), 5, "merge conflict"),
        (document('<s x:y="1"/>'), 5, "prefix x:"),
        (document() + document(), 7, "after the end"),
        ("<html><body/></html>", 1, "its root is <html>"),
        (GOOD.replace(' xmlns="http://ilk.uvt.nl/folia"', ""), 2, "no namespace"),
        (GOOD.replace("http://ilk", "https://ilk"), 2, "instead of FoLiA's"),
        (gzip.compress(GOOD.encode(), mtime=0)[:200], 1, "cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 25 else "",
)
def test_bad_input_gets_one_diagnostic_that_names_the_cause(content, line, cause):
    (found,) = check(content).diagnostics
    assert (found.severity, found.line) == ("error", line)
    assert cause in found.message


def test_no_file_is_loaded_for_an_entity_or_a_dtd(tmp_path):
    secret = write("secret.txt", "SECRET").resolve().as_uri()
    dtd = write("evil.dtd", '<!ENTITY x "SECRET">').resolve().as_uri()
    for doctype in (
        f'[<!ENTITY x SYSTEM "{secret}">]',
        f'SYSTEM "{dtd}"',
        f'[<!ENTITY % p SYSTEM "{dtd}">%p;]',
    ):
        report = check(f"<!DOCTYPE FoLiA {doctype}>" + document("<s>&x;</s>"))
        assert {d.rule for d in report.diagnostics} == {"malformed-xml"}
        assert "SECRET" not in repr(report)


def test_the_api_takes_paths_bytes_and_open_files_and_prints_nothing(capfd):
    with FAULTY.open("rb") as binary, FAULTY.open(encoding="latin-1") as text:
        inputs = (FAULTY, str(FAULTY), FAULTY.read_bytes(), binary, text, io.StringIO(BAD))
        found = [places(validate(each)) for each in inputs]
    assert found == [found[0]] * 6
    assert [place[:3] for place in found[0]] == [
        ("undeclared-set", 15, 39),
        ("text-mismatch", 18, 28),
        ("wref-text-mismatch", 20, 30),
    ]
    assert capfd.readouterr() == ("", "")


def test_the_api_reports_on_a_document_and_raises_for_options():
    assert validate(VALID).valid
    missing = validate("missing.xml")
    assert (missing.valid, missing.status) == (False, "unreadable")
    with pytest.raises(UsageError, match='did you mean "duplicate-id"'):
        validate(VALID, Options(disable=["duplicate-ids"]))


def test_the_body_may_come_before_the_metadata_without_a_cascade():
    head, rest = GOOD.split("  <metadata")
    metadata, body = rest.split("</metadata>")
    moved = head + body.replace("</FoLiA>", f"<metadata{metadata}</metadata></FoLiA>")
    assert rules(moved, chunk_size=50) == rules(moved) == ["metadata-order"]
