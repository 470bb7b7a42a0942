import pytest

import shapes
from support import document, faults, rules, sentence


@pytest.mark.parametrize(
    "body",
    [
        sentence("It ran.", "It", "ran+", "."),
        sentence("\n  It\tran ", "It", "ran"),
        sentence("It\u00a0ran", "It", "ran"),
        sentence("caf\u00e9", "cafe\u0301"),
        sentence("ab\u200bc", "abc"),
        sentence("rain<t-hbr>-</t-hbr>coat<br/>on", "raincoat", "on"),
        "<s><t>a</t><hiddenw><t>it</t></hiddenw><w><t>a</t></w></s>",
        '<s><t>a</t><t class="ocr">o</t><w><t>a</t><t class="ocr">o</t></w></s>',
        "<s><t>b</t><correction><new><w><t>b</t></w></new><original><w><t>a</t></w></original></correction></s>",
        '<s xml:space="preserve"><t>a  b</t><w><t offset="0">a</t></w><w><t offset="3">b</t></w></s>',
        '<s><t>😀 b</t><w><t offset="0">😀</t></w><w><t offset="2">b</t></w></s>',
        '<p xml:id="p"><t>a b</t><s><w><t>a</t></w><w><t offset="2" ref="p">b</t></w></s></p>',
    ],
)
def test_consistent_text(body):
    assert rules(document(body)) == []


def test_one_wrong_token_is_one_fault_at_that_token():
    inner = sentence("The cat sat", "The", "cot", "sat").replace("<t>cot", '<t offset="4">cot')
    (found,) = faults(document(f"<div><t>The cat sat</t><p><t>The cat sat</t>{inner}</p></div>"))
    assert (found.rule, found.line) == ("text-mismatch", 7)
    _, own, _, parts, column = found.comparison
    assert (own[column:], parts[column:]) == ("at sat", "ot sat")


@pytest.mark.parametrize(
    ("words", "lines"),
    [
        ("X b X d e", [6, 8]),
        ("X b c d X", [6, 10]),
        ("X X X X X", [6]),
        ("a c d e", [7]),
        ("a b c d", [9]),
    ],
)
def test_separate_wrong_tokens_are_separate_faults(words, lines):
    assert [each.line for each in faults(document(sentence("a b c d e", *words.split())))] == lines


def test_a_missing_space_points_at_the_word_before_it():
    (found,) = faults(document(sentence("It ran.", "It", "ran", ".")))
    assert found.line == 7
    assert 'space="no"' in found.help


def test_what_cannot_be_seen_is_spelt_out():
    (invisible,) = faults(document(sentence("a\u200bb c", "ab", "d")))
    assert "<U+200B>" in invisible.comparison.first
    (lookalike,) = faults(document(sentence("cat", "c\u0430t")))
    assert "CYRILLIC SMALL LETTER A" in lookalike.help


def test_a_long_decomposed_text_equals_its_composed_words():
    text = " ".join(["cafe\u0301e\u0301"] * 1_500)
    assert rules(document(sentence(text, *["caf\u00e9\u00e9"] * 1_500))) == []


@pytest.mark.parametrize("size", [1, 7, 64, 65_536])
def test_a_space_between_markup_counts_however_late_it_comes(size):
    late = sentence("<t-style>a</t-style> <t-style>b</t-style>", "a", "b") + "<s><t> </t></s>"
    (found,) = faults(document(sentence("a", "a") * 20 + late), chunk_size=size)
    assert (found.rule, found.severity) == ("empty-text", "warning")


def test_parts_that_are_wholly_invisible():
    assert rules(document(sentence("a", "\xad"))) == ["text-mismatch"]


def test_each_text_class_is_checked():
    (found,) = faults(
        document('<s><t>a</t><t class="ocr">o</t><w><t>a</t><t class="ocr">0</t></w></s>')
    )
    assert 'class "ocr"' in found.message


@pytest.mark.parametrize(
    ("body", "severity"),
    [
        ('<s><t>walks</t><str><t offset="1">lk</t></str></s>', "error"),
        (
            '<w><t>walks</t><morphology><morpheme><t offset="1">lk</t></morpheme></morphology></w>',
            "error",
        ),
        ('<s><ph>walks</ph><w><ph offset="1">lk</ph></w></s>', "warning"),
    ],
)
def test_a_wrong_offset_says_which_is_right(body, severity):
    (found,) = faults(document(body))
    assert (found.rule, found.severity) == ("wrong-offset", severity)
    assert 'offset="2"' in found.help


@pytest.mark.parametrize(
    ("version", "severity"), [("0.12", "warning"), ("1.4.3", "warning"), ("1.5", "error")]
)
def test_text_faults_are_warnings_before_folia_1_5(version, severity):
    assert [each.severity for each in faults(document(sentence("a", "b"), version=version))] == [
        severity
    ]


def test_offsets_that_are_only_counted_are_counted_as_the_others_are():
    content = shapes.one_line(200).replace(' offset="', ' offset="1')
    in_full = faults(content)
    counted = faults(content, most_located=5)
    assert counted[:5] == in_full[:5]
    assert {each.line for each in counted[5:]} == {0}
    assert [(each.severity, each.cause, each.fix) for each in counted] == [
        (each.severity, each.cause, each.fix) for each in in_full
    ]


def test_a_reference_to_a_mismatched_word_is_reported_only_if_the_mismatch_is_not():
    layer = '<entities><entity><wref id="w" t="cat"/></entity></entities>'
    content = document(f'<s><t>cat</t><w xml:id="w"><t>cot</t></w>{layer}</s>')
    assert rules(content) == ["text-mismatch"]
    assert "wref-text-mismatch" in rules(content, disable=["text-mismatch"])
    assert rules(content, select=["wref-text-mismatch"]) == ["wref-text-mismatch"]
