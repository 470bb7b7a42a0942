"""One fault gives one diagnostic, which says what to do."""

import pytest

from support import FIXTURES, check, document, faults, rules

WORD = '<w xml:id="w1"><t>Rome</t></w>'


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("valid/*")), ids=lambda path: path.name)
def test_the_valid_fixtures_have_no_diagnostic(path):
    assert check(path).diagnostics == ()


def test_all_faults_are_reported_though_the_structure_is_broken():
    found = faults(FIXTURES / "invalid/misshapen.folia.xml")
    assert [(each.rule, each.line, each.column) for each in found] == [
        ("unknown-element", 11, 5),
        ("unknown-attribute", 12, 5),
        ("misplaced-element", 12, 22),
        ("invalid-attribute-value", 13, 5),
        ("stray-text", 13, 25),
    ]


@pytest.mark.parametrize(
    ("body", "rule", "words"),
    [
        ("<sentence><t>a</t></sentence>", "unknown-element", "did you mean <s>?"),
        ('<w><t>a</t><pos clas="N"/></w>', "unknown-attribute", "did you mean class?"),
        (
            '<s><w id="w1"><t>a</t></w><entities><entity><wref id="w1"/></entity></entities></s>',
            "unknown-attribute",
            "xml:id",
        ),
        ('<w xlink:href="a" xlink:type="simple"><t>a</t></w>', "unknown-attribute", "xlink:href"),
        ("<s><t>a <b>bold</b></t><w><t>a</t></w><w><t>bold</t></w></s>", "unknown-element", "<b>"),
        ('<s xml:id="a:b"/>', "invalid-id", '":" (U+003A COLON)'),
        ('<s xml:id="x²"/>', "invalid-id", "U+00B2"),
        (
            f'<s>{WORD}<entities><entity><wref id="#w1"/></entity></entities></s>',
            "unresolved-wref",
            'did you mean "w1"',
        ),
        (
            f'<s>{WORD}<dependencies><dependency><hd><wref id="w1"/></hd></dependency></dependencies></s>',
            "missing-role",
            "<dep>",
        ),
        (
            "<w><t>a</t><correction><new><correction><current><t>a</t></current></correction></new><original/></correction></w>",
            "current-without-suggestion",
            "<suggestion>",
        ),
        (
            '<s><correction><current><w><t>a</t></w></current><suggestion merge="x"/></correction></s>',
            "dangling-reference",
            '"x"',
        ),
        ('<p><t>a<t-ref id="gone">b</t-ref></t></p>', "dangling-reference", '"gone"'),
        (
            f'<s>{WORD}<chunking><chunk><wref id="w1"/></chunk></chunking><altlayers exclusive="yes"/></s>',
            "incomplete-alternative",
            "<chunking>",
        ),
    ],
)
def test_one_fault_one_diagnostic(body, rule, words):
    (found,) = faults(document(body))
    assert found.rule == rule
    assert words in f"{found.message} {found.help}"


@pytest.mark.parametrize("id_", ["één", "句子1", "वाक्य", "a·b", "_1"])
def test_ids_of_any_script_are_names(id_):
    assert rules(document(f'<s xml:id="{id_}"/>')) == []


def test_a_duplicate_id_shows_both_places():
    (found,) = faults(document('<s xml:id="a"/>\n<p xml:id="a"/>'))
    assert (found.line, found.related[0].line) == (6, 5)


def test_a_missing_declaration_is_one_fault_however_often_it_is_used():
    (found,) = faults(document("<s/>" * 50).replace("<sentence-annotation/>", ""))
    assert "first of 50 places" in found.message
    assert "<sentence-annotation/>" in found.help


def test_a_misspelt_declaration_is_one_fault():
    content = document("<s/><s/>").replace("sentence-annotation", "sentense-annotation")
    assert rules(content) == ["unknown-element"]


def test_a_second_metadata_block_is_one_fault():
    content = document("<s/>")
    metadata = content[content.index("<metadata>") : content.index("<text>")]
    assert rules(content.replace(metadata, metadata * 2)) == ["metadata-order"]


def test_a_plain_id_that_repeats_an_xml_id_is_one_fault():
    assert rules(document('<s xml:id="a"/><s id="a"/>')) == ["unknown-attribute"]


@pytest.mark.parametrize("size", [1, 65_536])
@pytest.mark.parametrize("quotes", ['""', "''"])
def test_an_empty_class_is_seen_in_any_quotes_and_chunks(quotes, size):
    content = document(f"<w><lemma class={quotes}/></w>")
    assert rules(content, chunk_size=size) == ["empty-attribute"]


def test_an_alias_stands_for_its_set():
    declarations = '<pos-annotation set="long" alias="l"/><pos-annotation set="other"/>'
    assert rules(document('<w><t>a</t><pos set="l" class="N"/></w>', declarations)) == []


def test_before_folia_2_structure_needs_no_declaration():
    content = document(f"<s>{WORD}</s>", version="1.5").replace("<sentence-annotation/>", "")
    assert rules(content) == []
    assert rules(content.replace('"1.5"', '"2.0"')) == ["undeclared-type"]


def test_without_a_version_the_other_checks_go_on():
    content = document('<s xml:id="1"/>').replace(' version="2.5.3"', "")
    assert rules(content) == ["missing-version", "invalid-id"]
