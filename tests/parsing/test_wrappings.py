"""A document that was saved inside another notation."""

import html
import json
import pprint
import sys

import pytest

from foliavalidator.parsing.recovery import wrappings

from repairing import fixed
from support import BAD, GOOD, faults

TEXT = GOOD.replace("</metadata>", '<meta id="odd">it\'s \\n "😀"\u00a0&amp;</meta></metadata>')
NOTATIONS = {
    "bytes": (lambda text: f"{text.encode()}\n", "Python bytes"),
    "bytes with a mark": (lambda text: str(text.encode("utf-8-sig")), "Python bytes"),
    "bytearray": (lambda text: str(bytearray(text.encode())), "Python bytes"),
    "lines": (lambda text: "\n".join(map(str, text.encode().splitlines())), "Python bytes"),
    "list": (lambda text: str(text.splitlines(keepends=True)), "Python string"),
    "repr": (repr, "Python string"),
    "ascii": (ascii, "Python string"),
    "pprint": (pprint.pformat, "Python string"),
    "JSON": (json.dumps, "JSON"),
    "JSON of Go": (lambda text: json.dumps(text).replace("<", "\\u003c"), "JSON"),
    "JSON of PHP": (lambda text: json.dumps(text).replace("/", "\\/"), "JSON"),
    "R": (lambda text: f"[1] {json.dumps(text, ensure_ascii=False)}\r\n", "string"),
    "bytes without quotes": (lambda text: str(text.encode())[2:-1], "backslash"),
    "JSON without quotes": (lambda text: json.dumps(text)[1:-1], "backslash"),
    "CSV": (lambda text: '"' + text.replace('"', '""') + '"', "CSV"),
    "HTML": (html.escape, "escaped"),
    "Markdown": (lambda text: f"```xml\n{text}```\n", "Markdown"),
}


@pytest.mark.parametrize("notation", NOTATIONS)
def test_one_error_names_the_notation_and_an_unsafe_repair_gives_the_document(notation):
    wrap, name = NOTATIONS[notation]
    (error,) = faults(wrap(TEXT))
    assert (error.rule, error.line, name in error.message) == ("malformed-xml", 1, True)
    assert fixed(wrap(TEXT)) == wrap(TEXT)
    assert fixed(wrap(TEXT), unsafe=True) == TEXT


@pytest.mark.parametrize("max_splices", [sys.maxsize, 5])
def test_the_faults_inside_are_reported_and_repaired_too(monkeypatch, max_splices):
    monkeypatch.setattr(wrappings, "MAX_SPLICES", max_splices)
    broken = BAD.replace("</metadata>", '<meta id="a">b & c</meta></metadata>')
    content = json.dumps(broken)
    inside = [each for each in faults(content) if "JSON" not in each.message]
    assert sorted(each.message for each in inside) == sorted(d.message for d in faults(broken))
    if max_splices == sys.maxsize:
        assert [content[each.column - 1] for each in inside] == ["&", "<", "<", "<"]
    assert fixed(content, unsafe=True) == fixed(broken, unsafe=True)


@pytest.mark.parametrize("declaration", ['encoding="ISO-8859-1"', "encoding='ISO-8859-1'"])
def test_bytes_are_read_in_the_encoding_that_they_declare(declaration):
    content = str(GOOD.replace('encoding="UTF-8"', declaration).encode("latin-1")).encode()
    repaired = fixed(content, unsafe=True)
    assert faults(repaired) == []
    assert "Zoë".encode("latin-1" if b"8859" in repaired else "utf-8") in repaired


def test_what_powershell_redirected_declares_its_encoding_afterwards():
    repaired = fixed(str(GOOD.encode()).encode("utf-16"), unsafe=True)
    assert repaired.decode("utf-16") == GOOD.replace("UTF-8", "UTF-16")


def test_a_json_object_is_named_but_not_repaired():
    content = json.dumps({"id": 7, "folia": GOOD})
    (error,) = faults(content)
    assert "JSON object" in error.message
    assert fixed(content, unsafe=True) == content


@pytest.mark.parametrize(
    "content",
    [
        str(GOOD.encode("latin-1")),
        str(GOOD.encode()) + " took 3 s",
        str(GOOD.encode())[:-200],
    ],
    ids=["wrong bytes", "more text", "cut off"],
)
def test_what_has_no_single_reading_loses_nothing(content):
    first, *others = faults(content)
    assert "printed" in first.message
    assert all("truncated" in each.message for each in others)
    assert fixed(content, unsafe=True) == content
