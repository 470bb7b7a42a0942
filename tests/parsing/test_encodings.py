"""The names of encodings, and byte order marks that contradict them."""

import codecs
import io

import pytest

from foliavalidator import validate

from repairing import fixed
from support import document, faults, sentence


def declaring(name, word="é"):
    """The document is valid only if the word is decoded as the right characters."""
    references = "".join(f"&#{ord(char)};" for char in word)
    return f'<?xml version="1.0" encoding="{name}"?>\n' + document(sentence(word, references))


@pytest.mark.parametrize(
    ("name", "codec", "word"),
    [
        ("Latin-9", "iso8859-15", "œ€"),
        ("windows-874", "cp874", "ไทย"),
        ("Windows-31J", "cp932", "①髙"),
        ("csWindows31J", "cp932", "①髙"),
        ("ISO-LATIN-1", "latin-1", "é"),
        ("cswindows1251", "cp1251", "мир"),
        ("csMacintosh", "mac-roman", "é"),
        ("csEUCKR", "euc_kr", "말"),
        ("KS_C_5601-1989", "euc_kr", "말"),
        ("csEUCPkdFmtJapanese", "euc_jp", "語"),
        ("csGB2312", "gb2312", "语"),
        ("ISO-8859-8-I", "iso8859-8", "שלום"),
        ("IBM00858", "cp858", "€"),
        ("csISO885915", "iso8859-15", "œ€"),
        ("Big-5", "big5", "語"),
        ("csUTF8", "utf-8", "é"),
        ("ISO-10646-UCS-2", "utf-16", "é"),
        ("UTF-16LE", "utf-16-le", "é"),
        ("UCS-4", "utf-32", "é"),
    ],
)
def test_a_registered_name_is_read(name, codec, word):
    assert faults(declaring(name, word).encode(codec)) == []


def test_an_encoding_that_only_libxml2_has_is_read_and_written():
    def saved(ampersand):
        text = declaring("VISCII", "ế").replace("</text>", f"<p><t>a {ampersand} b</t></p></text>")
        text = text.replace("<annotations>", "<annotations><paragraph-annotation/>")
        return text.encode().replace("ế".encode(), b"\xaa")

    if "unknown" in repr(faults(saved("&amp;"))):
        pytest.skip("this build of libxml2 lacks VISCII")
    assert faults(saved("&amp;")) == []
    assert fixed(saved("&")) == saved("&amp;")


@pytest.mark.parametrize("name", ["cp65001", "utf_8", "U8", "utf-8-sig", "utf8_ucs2"])
def test_a_name_that_only_python_has_for_utf_8_is_repaired(name):
    (error,) = faults(declaring(name))
    assert (error.rule, error.line, name in error.message) == ("malformed-xml", 1, True)
    assert fixed(declaring(name)) == declaring("UTF-8")


@pytest.mark.parametrize("name", ["klingon", "hex", "punycode", "libxml2_viscii", "cs", ""])
def test_a_name_of_no_encoding_is_one_error_and_nothing_is_repaired(name):
    assert [error.rule for error in faults(declaring(name))] == ["malformed-xml"]
    assert fixed(declaring(name), unsafe=True) == declaring(name)


@pytest.mark.parametrize(
    ("declared", "mark", "codec", "right"),
    [
        ("ISO-8859-1", codecs.BOM_UTF8, "utf-8", "UTF-8"),
        ("utf-16", codecs.BOM_UTF8, "utf-8", "UTF-8"),
        ("klingon", codecs.BOM_UTF8, "utf-8", "UTF-8"),
        ("UTF-8", codecs.BOM_UTF16_LE, "utf-16-le", "UTF-16"),
        ("UTF-16BE", codecs.BOM_UTF16_LE, "utf-16-le", "UTF-16"),
        ("UTF-16", codecs.BOM_UTF32_LE, "utf-32-le", "UTF-32"),
    ],
    ids=repr,
)
def test_a_contradicted_encoding_is_one_error_with_a_safe_repair(declared, mark, codec, right):
    content = mark + declaring(declared).encode(codec)
    (error,) = faults(content)
    assert (error.severity, error.line, declared in error.message) == ("error", 1, True)
    assert fixed(content) == mark + declaring(right).encode(codec)


def test_utf_16_without_a_mark_contradicts_its_declaration_too():
    (error,) = faults(declaring("UTF-8").encode("utf-16-be"))
    assert error.message == 'the file declares "UTF-8", but it is saved in UTF-16-BE'


def test_a_mark_before_latin_1_is_one_error_and_nothing_is_repaired():
    content = codecs.BOM_UTF8 + declaring("ISO-8859-1").encode("latin-1")
    (error,) = faults(content)
    assert "remove the byte order mark" in error.help
    assert fixed(content, unsafe=True) == content


@pytest.mark.parametrize("name", ["ISO-8859-1", "UTF-16"])
def test_text_that_is_decoded_already_contradicts_no_encoding(name):
    assert validate(io.StringIO(declaring(name))).diagnostics == ()
