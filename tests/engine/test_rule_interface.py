"""What a rule sees does not depend on how the document is cut into blocks."""

from ast import literal_eval
from dataclasses import dataclass, field
from functools import partial

import pytest
from lxml import etree

from foliavalidator import (
    Append,
    AppendCopy,
    CommentOut,
    Fix,
    New,
    Options,
    Remove,
    RemoveAttribute,
    Rename,
    SetAttribute,
    SetText,
    name_of,
    rule,
)
from foliavalidator.api.plugins import load_rules
from foliavalidator.engine.registry import RULES
from foliavalidator.fixes.action import fix
from foliavalidator.inputs.source import Source

from support import check, document, write

FOLIA = "{http://ilk.uvt.nl/folia}"
XML_ID = "{http://www.w3.org/XML/1998/namespace}id"
SIZES = [1, 37, 200, 1500, 1 << 20]
every_size = pytest.mark.parametrize("size", SIZES)
FILLER = "".join(f"<s><w><t>filler{n}</t></w></s>" for n in range(60))
SETS = (
    '<pos-annotation set="universal" alias="ud"/><pos-annotation set="cgn"/>'
    '<entity-annotation set="names"/><lemma-annotation set="lemmas"/>'
)
WORDS = """
<w xml:id="w1"><t>Dear</t><t class="old">Deare</t><pos set="ud" class="ADJ"/><pos set="cgn" class="A"/>
  <alt><lemma class="deer"/></alt></w>
<w xml:id="w2" space="no">
  <correction><new><t><t-style>Ada</t-style> <t-style>K</t-style></t></new><original><t class="old">Adah</t></original></correction>
  <correction><new><correction><current><pos set="ud" class="PROPN"/></current>
    <suggestion><pos set="ud" class="X"/></suggestion></correction></new>
    <original><pos set="ud" class="NOUN"/></original></correction><lemma class="Ada"/></w>
<correction><new><w xml:id="w3"><t>!</t><morphology><morpheme xml:id="m1"><t>!</t></morpheme></morphology></w></new>
  <original><w xml:id="w4"><t>1</t></w></original></correction>"""
LAYER = """<entities><entity xml:id="e1"><wref id="w1"/><wref id="w2"/><wref id="w3"/></entity>
<correction><new><entity xml:id="e2"><wref id="m1"/><wref id="nowhere"/></entity></new>
<original><entity xml:id="e3"><wref id="w4"/></entity></original></correction></entities>"""
LAYOUTS = {
    "near": f'<p><s xml:id="s1">{WORDS}{LAYER}</s>{FILLER}</p>',
    "in the paragraph": f'<p><s xml:id="s1">{WORDS}</s>{FILLER}{LAYER}</p>',
    "at the end": f'<p><s xml:id="s1">{WORDS}</s></p><p>{FILLER}</p>{LAYER}{FILLER}',
}
every_layout = pytest.mark.parametrize("layout", LAYOUTS)


@pytest.fixture(autouse=True)
def forgets_its_rule():
    load_rules()
    yield
    RULES.pop("probe", None)


def findings(content, size):
    report = check(content, select=["probe"], chunk_size=size)
    return [each for each in report.diagnostics if each.rule == "probe"]


def answers(on, ask, content, size, **more):
    """What `ask` returns for each element. It travels as a finding, as a reading may start again."""

    @rule("probe", on=on, **more)
    def probe(elements, document):
        return (document.finding(each, ascii(ask(each, document))) for each in elements)

    return [literal_eval(each.message) for each in findings(content, size)]


def ids(elements):
    return [element.get(XML_ID) for element in elements]


def parsed(number, length):
    """Every other sentence has a cycle through all its words."""
    words = "".join(f'<w xml:id="s{number}.{n}"><t>a</t></w>' for n in range(length))
    arcs = "".join(
        f'<dependency><hd><wref id="s{number}.{(n + 1) % length}"/></hd><dep><wref id="s{number}.{n}"/></dep></dependency>'
        for n in range(length - number % 2)
    )
    return f"<s>{words}<dependencies>{arcs}</dependencies></s>\n"


@pytest.mark.parametrize(
    ("lengths", "size"),
    [*(([3, 9, 40, 2] * 6, size) for size in SIZES), ([10_000, 3], 997), ([10_000, 3], 1 << 16)],
)
def test_a_plain_lxml_rule_gets_whole_sentences(lengths, size):
    def words_and_roots(sentence, _):
        words = set(ids(sentence.iterfind(f"{FOLIA}w")))
        dependents = {wref.get("id") for wref in sentence.iterfind(f".//{FOLIA}dep/{FOLIA}wref")}
        return len(words), len(words - dependents)

    content = document(f"<div><p>{''.join(map(parsed, range(99), lengths))}</p></div>")
    expected = [(length, number % 2) for number, length in enumerate(lengths)]
    assert answers("s", words_and_roots, content, size) == expected


@every_size
def test_a_rule_on_an_attribute_gets_whole_elements(size):
    content = document(f'<p n="1">{FILLER}</p><p>{FILLER}</p>')
    assert answers("@n", lambda p, _: len(p), content, size) == [60]


@every_size
@every_layout
def test_the_words_and_text_of_a_span(layout, size):
    def ask(entity, document):
        words = document.words(entity)
        wrefs = document.wrefs(entity)
        positions = [at for at in map(document.word_position, wrefs) if at is not None]
        assert positions == list(map(document.position, words)) == sorted(positions)
        standing = [document.is_authoritative(each) for each in (entity, *words)]
        return ids(words), len(wrefs), document.text(entity), document.text(entity, "old"), standing

    assert answers("entity", ask, document(LAYOUTS[layout], SETS), size) == [
        (["w1", "w2", "w3"], 3, "Dear Ada K!", "Deare Adah", [True] * 4),
        (["m1"], 2, "!", "", [True, True]),
        (["w4"], 1, "1", "", [False, False]),
    ]


@every_size
@every_layout
def test_the_annotations_of_a_layers_words(layout, size):
    def ask(layer, document):
        def about(word):
            tags = [(document.set_of(a), a.get("class")) for a in document.annotations(word)]
            by_set = (document.annotation(word, "pos", name) for name in ("ud", "universal", "cgn"))
            return tags, [None if pos is None else pos.get("class") for pos in by_set]

        return ids(document.children(layer, "entity")), list(map(about, document.words(layer)[:3]))

    assert answers("entities", ask, document(LAYOUTS[layout], SETS), size) == [
        (
            ["e1", "e2"],
            [
                ([("universal", "ADJ"), ("cgn", "A")], ["ADJ", "ADJ", "A"]),
                ([("universal", "PROPN"), ("lemmas", "Ada")], ["PROPN", "PROPN", None]),
                ([], [None] * 3),
            ],
        )
    ]


@every_size
@every_layout
def test_a_rule_may_ask_about_the_sentence_of_a_word(layout, size):
    def ask(entity, document):
        sentence = next(document.words(entity)[0].iterancestors(f"{FOLIA}s"))
        return ids([sentence, *document.words(sentence)]), document.text(sentence)

    expected = [(["s1", "w1", "w2", "w3"], "Dear Ada K!")] * 3
    assert answers("entity", ask, document(LAYOUTS[layout], SETS), size) == expected


@every_size
@pytest.mark.parametrize("on", ["p", "s", "entity"])
def test_the_annotations_of_a_large_element_from_anywhere(on, size):
    def ask(element, document):
        start = (document.words(element) if on == "entity" else [element])[0]
        paragraph = next(each for each in (start, *start.iterancestors()) if name_of(each) == "p")
        return [each.get("class") for each in document.annotations(paragraph)]

    body = f'<p><lang class="nl"/><s><w xml:id="w1"/></s>{FILLER}<domain class="law"/></p>'
    content = document(f'{body}<entities><entity><wref id="w1"/></entity></entities>')
    found = answers(on, ask, content, size, whole=False)
    assert found == [["nl", "law"]] * (61 if on == "s" else 1)


@every_size
def test_positions_count_the_elements_before(size):
    content = document(LAYOUTS["at the end"], SETS)
    expected = [
        n for n, e in enumerate(etree.fromstring(content).iter()) if name_of(e) in ("p", "w")
    ]
    assert answers("p w", lambda e, d: d.position(e), content, size, whole=False) == expected


@dataclass
class Seen:
    places: list = field(default_factory=list)


@every_size
def test_findings_at_remembered_places(size):
    @rule("probe", on="lang")
    def probe(tags, document):
        places = document.state(Seen).places
        if not places:
            yield lambda: document.finding(
                places[0], "first", attribute="class", related=[(places[-1], "last")]
            )
        places += map(document.place, tags)

    body = f'<p xml:id="p1">\n<lang class="nl"/></p>{FILLER}\n<p><lang class="en"/></p>'
    (found,) = findings(document(body), size)
    assert (found.line, found.element_id) == (6, "p1")
    assert found.excerpt.text[found.excerpt.start : found.excerpt.end] == 'class="nl"'
    assert [(place.line, place.message) for place in found.related] == [(7, "last")]


@pytest.mark.parametrize("size", [37, 1 << 20])
@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        (lambda w: SetAttribute(w, "n", "2"), '<w xml:id="w1" n="2">'),
        (lambda w: RemoveAttribute(w, "n"), '<w xml:id="w1">'),
        (lambda w: SetText(w + 1, "a&"), "<t>a&amp;</t>"),
        (lambda w: Remove(w + 2), "<t>a</t></w>"),
        (lambda w: CommentOut(w + 2, "gone"), "gone"),
        (lambda w: Append(w, New("domain", (("class", "y"),))), '<domain class="y"/></w>'),
        (lambda w: AppendCopy(w, w + 2), '<domain class="x"/><domain class="x"/>'),
        (lambda w: Rename(w, "w1"), '<wref id="w1'),
    ],
)
def test_a_repair_of_a_far_word_through_the_public_names(edit, expected, size):
    word = '<w xml:id="w1" n="1"><t>a</t><domain class="x"/></w>'

    @rule("probe", on="entity", severity="warning")
    def probe(entities, document):
        (found,) = document.words(entities[0])
        is_untouched = (*ids([found]), found.get("n"), document.text(found), len(found))
        if is_untouched == ("w1", "1", "a", 2):
            offer = Fix("mend it", (edit(document.position(found)),), safe=True)
            yield document.finding(found, "wrong", fix=offer)

    content = document(
        f'<s>{word}</s>{FILLER}<entities><entity><wref id="w1"/></entity></entities>'
    )
    path = write("a.xml", content)
    options = Options(chunk_size=size)
    source = Source.from_path(str(path), options.limits, path.name)
    report = fix(source, options, unsafe=False, write=True).report
    assert (report.fixed, report.valid) == (1, True)
    assert expected in path.read_text("utf-8")
    assert word not in path.read_text("utf-8")


@every_size
def test_names_and_attributes_mix_and_each_element_comes_once(size):
    body = f'<p n="1" tag="a"><t>a</t><lang class="nl" n="2"/></p><div>{FILLER}</div><br tag="b"/>'
    names = answers("p lang @n @tag", lambda element, _: name_of(element), document(body), size)
    assert names == ["p", "lang", "br"]


@every_size
def test_the_indexes_are_complete_at_the_root(size):
    def ask(_, document):
        entry = document.ids.get("w2")
        return (
            document.declarations.resolve("pos", "ud").set,
            sorted(document.usage.sets["pos"]),
            (entry.name, "w2" in document.ids, "nowhere" in document.ids),
            [(place.anchor, place.attribute) for place in document.references.to("w1")],
            document.references.to("e1"),
        )

    content = document('<ref xml:id="r" id="w1"/>' + LAYOUTS["at the end"], SETS)
    assert answers("/FoLiA", ask, content, size) == [
        ("universal", ["cgn", "ud"], ("w", True, False), [("r", "id"), ("e1", "id")], [])
    ]


@every_size
def test_a_deferred_finding_may_be_the_first_to_ask_for_references(size):
    @rule("probe", on="w")
    def probe(words, document):
        def judge(place):
            if place.anchor != "doc" and not document.references.to(place.anchor):
                return document.finding(place, "no span has this word")
            return None

        return [partial(judge, document.place(word)) for word in words]

    content = document(f'<w xml:id="alone"/>{LAYOUTS["at the end"]}', SETS)
    assert [each.element_id for each in findings(content, size)] == ["alone"]


def test_the_references_of_an_element():
    def ask(suggestion, document):
        return [(each.attribute, each.ids) for each in document.references.of(suggestion)]

    content = document('<s><correction><current/><suggestion merge="a b"/></correction></s>')
    assert answers("suggestion", ask, content, 1 << 20) == [[("merge", ["a", "b"])]]


def test_a_rule_is_not_called_for_a_document_without_its_elements():
    @rule("probe", on="entity @confidence")
    def probe(elements, document):
        raise AssertionError

    assert findings(document(FILLER), 200) == []
