"""References that a script has got wrong in one way, and layers that come before their words."""

import re

import pytest

from repairing import fixed
from support import check, document, faults, rules

WORDS = ("Ada", "met", "old", "Lee", "in", "Rome")
TARGETS = '<note xml:id="doc.note.1"/><note xml:id="doc.note.2"/>'


def words(id_pattern="doc.s.1.w.{}", texts=WORDS):
    return "".join(
        f'<w xml:id="{id_pattern.format(number)}"><t>{text}</t></w>'
        for number, text in enumerate(texts, 1)
    )


def layer(*spans):
    """Each span is a list of IDs, or of pairs of an ID and a t attribute."""

    def wref(id_, hint=None):
        return f'\n<wref id="{id_}" t="{hint}"/>' if hint else f'\n<wref id="{id_}"/>'

    contents = ("".join(wref(*r) if isinstance(r, tuple) else wref(r) for r in s) for s in spans)
    return f"<entities>{''.join(f'<entity>{each}</entity>' for each in contents)}</entities>"


def annotated(*spans):
    return document(f'<s xml:id="doc.s.1">{words()}{layer(*spans)}</s>')


def referred(content):
    """The texts of the words that the references name, in order."""
    texts = dict(re.findall(r'<w xml:id="([^"]*)"><t>([^<]*)', content))
    return [texts.get(id_, id_) for id_ in re.findall(r'<wref id="([^"]*)"', content)]


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        ("#doc.s.1.w.{}", '"#"'),
        ("doc.folia.xml#doc.s.1.w.{}", '"#"'),
        (" doc.s.1.w.{} ", "without spaces"),
        ("['doc.s.1.w.{}']", "brackets"),
        ("b'doc.s.1.w.{}'", "quotes"),
        ("#xpointer(id(doc.s.1.w.{}))", "brackets"),
        ("%23doc.s.1.w.{}", '"#"'),
        ("DOC.S.1.W.{}", "in case"),
        ("doc_s1_w{}", "separators"),
        ("doc.s.01.w.00{}", "leading zeros"),
        ("s.1.w.{}", "lack the start"),
        ("w{}", "lack the start"),
        ("{}", "lack the start"),
        ("untitled.s.1.w.{}", "another prefix"),
        ("corpus.doc.s.1.w.{}", "another prefix"),
        ("doc.s.1.token.{}", "other letters"),
    ],
)
def test_references_that_are_wrong_in_one_way_are_one_fault_with_a_repair(pattern, cause):
    content = annotated([pattern.format(1)], [pattern.format(3), pattern.format(4)])
    (fault,) = faults(content)
    assert (fault.rule, fault.places) == ("unresolved-wref", 3)
    assert cause in fault.cause
    assert fixed(content) == content
    assert referred(fixed(content, unsafe=True)) == ["Ada", "old", "Lee"]


@pytest.mark.parametrize(
    "between", [" ", ",", ", ", ";", "|", "+", "..", "-", " #", "/", ":", "&amp;"]
)
def test_a_list_becomes_one_reference_for_each_word(between):
    content = annotated([f"doc.s.1.w.3{between}doc.s.1.w.4"], ["doc.s.1.w.6"])
    (fault,) = faults(content)
    assert "one <wref> for each word" in fault.help
    assert referred(fixed(content, unsafe=True)) == ["old", "Lee", "Rome"]


def test_a_range_takes_in_the_words_between_its_ends():
    repaired = fixed(annotated([("doc.s.1.w.2..doc.s.1.w.4", "met old Lee")]), unsafe=True)
    assert referred(repaired) == ["met", "old", "Lee"]
    assert re.findall(r' t="(\w+)"', repaired) == ["met", "old", "Lee"]


def test_the_words_themselves_as_references():
    content = annotated(["Ada"], ["old", "Lee"])
    (fault,) = faults(content)
    assert "not its text" in fault.cause
    assert re.findall(r'wref id="doc.s.1.w.(\d)"', fixed(content, unsafe=True)) == ["1", "3", "4"]


def test_numbers_count_within_their_own_sentence():
    body = "".join(
        f"<s>{words(f's{number}.w{{}}', texts)}{layer(['1'], ['2'])}</s>"
        for number, texts in enumerate([("a", "b"), ("c", "d")], 1)
    )
    assert referred(fixed(document(body), unsafe=True)) == ["a", "b", "c", "d"]


@pytest.mark.parametrize(
    "spans",
    [
        pytest.param([["0"], ["1"], ["2"]], id="numbers from 0"),
        pytest.param([["doc.s.2.w.1"], ["doc.s.2.w.4"], ["doc.s.1.w.6"]], id="a lost sentence"),
        pytest.param([["doc.s.1.w.1 doc.s.1.w.9", "doc.s.1.w.2"]], id="a list with a lost word"),
        pytest.param([[("doc.s.1.w.1 doc.s.1.w.2", "old Lee")]], id="a list of other words"),
        pytest.param([[("old.s.1.w.1", "Kim")]], id="another word under the old prefix"),
        pytest.param([["doc.s.1.w.1:doc.s.1.w.3"]], id="a list or a range"),
        pytest.param([["#range(doc.s.1.w.1,doc.s.1.w.3)"]], id="a range in a function"),
        pytest.param([["h1"], ["h2"], ["doc.s.1.w.6"]], id="lost hidden words"),
    ],
)
def test_no_span_is_put_on_a_word_that_it_may_not_mean(spans):
    content = annotated(*spans)
    assert set(rules(content)) == {"unresolved-wref"}
    assert fixed(content, unsafe=True) == content


def test_a_lost_word_is_a_fault_of_its_own_beside_the_general_one():
    content = annotated(["old.s.1.w.1"], ["old.s.1.w.2"], ["old.s.1.w.9"])
    assert [fault.places for fault in faults(content)] == [2, 1]
    assert referred(fixed(content, unsafe=True)) == ["Ada", "met", "old.s.1.w.9"]


def test_many_references_of_which_none_is_right_are_one_fault():
    (fault,) = faults(annotated(*([f"x{letter}"] for letter in "abcdef")))
    assert (fault.places, fault.fix) == (6, None)


OTHER_REFERENCES = {
    "ref": '<p><ref id="{}"/><ref id="{}"/></p>',
    "t-ref": '<p><t><t-ref id="{}">a</t-ref> <t-ref id="{}">b</t-ref></t></p>',
    "xref": '<p><relation><xref id="{}" type="note"/><xref id="{}" type="note"/></relation></p>',
    "merge": '<p><correction><current><s/></current><suggestion merge="{}"><s/></suggestion>'
    '<suggestion merge="{}"><s/></suggestion></correction></p>',
}


@pytest.mark.parametrize("pattern", ["#doc.note.{}", "old.note.{}", "DOC.NOTE.{}", "note{}"])
@pytest.mark.parametrize("body", OTHER_REFERENCES.values(), ids=OTHER_REFERENCES)
def test_other_references_are_repaired_alike(body, pattern):
    content = document(body.format(pattern.format(1), pattern.format(2)) + TARGETS)
    (fault,) = faults(content)
    assert (fault.rule, fault.places) == ("dangling-reference", 2)
    assert fixed(content, unsafe=True) == document(
        body.format("doc.note.1", "doc.note.2") + TARGETS
    )


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        (
            '<relation><xref id="doc.note.1 doc.note.2" type="note"/></relation>',
            '<relation><xref id="doc.note.1" type="note"/><xref id="doc.note.2" type="note"/>',
        ),
        (
            "<correction><current><s/></current>"
            '<suggestion merge="doc.note.1,doc.note.2"><s/></suggestion></correction>',
            'merge="doc.note.1 doc.note.2"',
        ),
    ],
)
def test_lists_in_other_references(wrong, right):
    repaired = fixed(document(f"<p>{wrong}</p>{TARGETS}"), unsafe=True)
    assert right in repaired
    assert rules(repaired) == []


@pytest.mark.parametrize("pattern", ["dutch.s.{}", "dutch.xml#doc.s.{}"])
def test_relations_to_a_translation_are_not_turned_into_relations_to_themselves(pattern):
    content = document(
        "".join(
            f'<s xml:id="doc.s.{n}"><relation><xref id="{pattern.format(n)}"/></relation></s>'
            for n in (1, 2)
        )
    )
    (fault,) = faults(content)
    assert "xlink:href" in fault.help
    assert fixed(content, unsafe=True) == content


def test_references_to_lost_notes_are_not_pointed_at_sentences():
    body = '<s xml:id="s.1"><ref id="note.1"/></s><s xml:id="s.2"><ref id="note.2"/></s>'
    assert [fault.help for fault in faults(document(body))] == [
        "correct the ID, or remove the reference"
    ] * 2


def test_references_to_submetadata():
    metadata = '<submetadata xml:id="letter"/><submetadata xml:id="diary"/>'
    content = document('<p metadata="#letter"/><p metadata="#diary"/>', metadata=metadata)
    (fault,) = faults(content)
    assert (fault.rule, fault.places) == ("unknown-submetadata", 2)
    assert fixed(content, unsafe=True) == content.replace("#", "")


def test_references_from_offsets():
    body = "".join(
        f'<s xml:id="s{n}"><t>a</t><w><t offset="0" ref="#s{n}">a</t></w></s>' for n in (1, 2)
    )
    (fault,) = faults(document(body))
    assert (fault.rule, fault.places) == ("offset-without-reference", 2)
    assert fixed(document(body), unsafe=True) == document(body.replace("#", ""))


@pytest.mark.parametrize("chunk_size", [50, 65_536])
@pytest.mark.parametrize("around", ["{}", "<altlayers>{}</altlayers>"])
def test_layers_before_their_words_are_one_fault_and_move_behind_them(around, chunk_size):
    layers = [around.format(layer([f"s{n}.w1", f"s{n}.w2"], [f"s{n}.w6"])) for n in (1, 2)]
    tokens = [words(f"s{n}.w{{}}") for n in (1, 2)]
    content = document(f"<s>{layers[0]}{tokens[0]}</s><s>{layers[1]}{tokens[1]}</s>")
    (fault,) = faults(content, chunk_size=chunk_size)
    assert (fault.rule, fault.places) == ("forward-wref", 6)
    assert fixed(content, unsafe=True, chunk_size=chunk_size) == document(
        f"<s>{tokens[0]}{layers[0]}</s><s>{tokens[1]}{layers[1]}</s>"
    )


def test_a_layer_at_the_start_of_a_large_document_moves_to_its_end():
    sentences = "".join(f"<s>{words(f's{n}.w{{}}')}</s>" for n in range(1_000))
    entities = layer(["s0.w1"], ["s999.w6"])
    assert fixed(document(entities + sentences), unsafe=True).count(sentences + "\n<entities>") == 1


@pytest.mark.parametrize("chunk_size", [50, 65_536])
def test_a_layer_moves_up_only_if_its_span_starts_in_its_own_sentence(chunk_size):
    first = f"<s>{layer(['a.1', 'b.1'])}{words('a.{}')}</s>"
    content = document(f"{first}<s>{words('b.{}')}</s>")
    (fault,) = faults(content, chunk_size=chunk_size)
    assert "outside its <s>" in fault.help
    moved = document(f"<s>{words('a.{}')}</s><s>{words('b.{}')}</s>{layer(['a.1', 'b.1'])}")
    result = fixed(content, unsafe=True, chunk_size=chunk_size)
    assert re.sub(r"\s", "", result) == re.sub(r"\s", "", moved)
    (fault,) = faults(content.replace('id="a.1"/', 'id="b.2"/'), chunk_size=chunk_size)
    assert fault.fix is None


def test_several_mistakes_of_one_script_are_repaired_in_one_run():
    content = document(f"<s>{layer(['#w1'], ['#w3 #w4'])}{words('w{}')}</s>")
    repaired = fixed(content, unsafe=True)
    assert referred(repaired) == ["Ada", "old", "Lee"]
    assert check(repaired).valid
