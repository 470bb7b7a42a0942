"""Entities and namespace prefixes, where lxml alone would give the wrong verdict."""

import pytest

from support import GOOD, check, document, faults, rules, run, run_json, sentence, write


@pytest.mark.parametrize("chunk_size", [20, 1 << 16])
@pytest.mark.parametrize("undeclared", ["<x:a/>", '<a xmlns="urn:a" x:b="1"/>'])
@pytest.mark.parametrize(
    "warned_about", ['<b xmlns="mine"/>', '<b xmlns="urn:b" xml:space="odd"/>']
)
def test_a_warning_does_not_hide_an_undeclared_prefix(undeclared, warned_about, chunk_size):
    content = document(metadata=f"<foreign-data>{undeclared}{warned_about}</foreign-data>")
    errors = [each for each in faults(content, chunk_size=chunk_size) if each.severity == "error"]
    assert [(each.rule, each.line, "prefix x:" in each.message) for each in errors] == [
        ("malformed-xml", 3, True)
    ]


@pytest.mark.parametrize(
    "declarations",
    [
        """<!ENTITY % p "<!ENTITY word '<w><t>a</t></w>'>">%p;""",
        """<!ENTITY % word "&#60;!ENTITY word &#34;<w><t>a</t></w>&#34;>">%word;""",
    ],
)
def test_an_internal_parameter_entity_is_expanded(declarations):
    def with_body(rest):
        content = document(sentence("a", "a") + rest).replace("<w><t>a</t></w>", "&word;")
        return f"<!DOCTYPE FoLiA [{declarations}]>{content}"

    assert faults(with_body("")) == []
    later = faults(with_body('\n<s n="&"/>\n<s colour="red"/>'))
    assert [(each.rule, each.line) for each in later] == [
        ("malformed-xml", 7),
        ("unknown-attribute", 8),
    ]
    assert rules(with_body("<s><t>&other;</t></s>")) == ["malformed-xml"]


def test_a_parameter_entity_cannot_bring_in_a_file():
    secret = write("secret.txt", "SECRET").resolve().as_uri()
    doctype = f"""<!DOCTYPE FoLiA [<!ENTITY % p "<!ENTITY x SYSTEM '{secret}'>">%p;]>"""
    report = check(doctype + document("<s>&x;</s>"))
    assert {each.rule for each in report.diagnostics} == {"malformed-xml"}
    assert "SECRET" not in repr(report)


@pytest.mark.parametrize(
    "subset", ['<!ENTITY x SYSTEM "part.ent">', '<!ENTITY % all SYSTEM "part.ent">%all;']
)
def test_other_xml_with_an_external_entity_is_skipped_and_nothing_is_loaded(subset):
    write("part.ent", "<broken")  # Loading it would make the file malformed.
    book = write("book.xml", f"<!DOCTYPE book [{subset}]><book>&x;</book>")
    write("a.xml", GOOD)
    assert run_json(".") == (0, {"./a.xml": []})
    assert run("--skip-unrelated", book).returncode == 0
    assert run_json(book) == (1, {"book.xml": ["not-folia"]})
    write(book, book.read_text().replace("<book>", "<book><a></b>"))
    assert run_json(".")[0] == 1
