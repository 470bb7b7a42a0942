"""No repair loses or falsifies what a document says."""

import random
import re
from collections import Counter

import pytest
from lxml import etree

from foliavalidator import Fix, Options, Remove, SetText, rule
from foliavalidator.engine.registry import RULES
from foliavalidator.fixes.action import fix
from foliavalidator.inputs.source import Source

from cases import VALID_PATHS
from faults import KINDS, choose, with_faults
from recall import valid_texts
from repairing import fixed
from support import FIXTURES, check, document, faults, sentence

TEXTS = valid_texts([FIXTURES / "valid"])
TEXTS["glued"] = document(sentence("Well, it rains.", "Well+", ",", "it", "rains+", "."))
W = "".join(f'<w xml:id="w{n}"><t>{word}</t></w>' for n, word in enumerate(["Ada", "left", "Rome"]))
PROVENANCE = (
    '<provenance><processor xml:id="ann" name="A"/><processor xml:id="bob" name="B"/></provenance>'
)


def span(*wrefs):
    return f"<s>{W}<entities><entity>{''.join(f'<wref {each}/>' for each in wrefs)}</entity></entities></s>"


def strings(text, *pairs):
    inner = "".join(f'<str><t offset="{offset}">{value}</t></str>' for value, offset in pairs)
    return f"<s><t>{text}</t>{inner}</s>"


@pytest.mark.parametrize(
    "kind", [kind for kind in KINDS if kind.undone_by], ids=lambda kind: kind.name
)
def test_a_fault_with_one_repair_is_undone_byte_for_byte(kind):
    tried = 0
    for name, text in TEXTS.items():
        for seed in range(4):
            if chosen := choose(text, 1, random.Random(f"{name} {seed}"), [kind]):
                line_end = "\r\n" if seed % 2 else "\n"
                broken = with_faults(text, chosen).replace("\n", line_end)
                assert fixed(broken, unsafe=kind.undone_by == "unsafe") == text.replace(
                    "\n", line_end
                )
                tried += 1
    assert tried


def words_in(text):
    """Those of the character data. Broken markup may add some, so only the valid side is parsed."""
    root = etree.fromstring(text.encode(), etree.XMLParser(collect_ids=False))
    return {word for piece in root.itertext(etree.Element) for word in re.findall(r"\w+", piece)}


@pytest.mark.parametrize("seed", range(4))
def test_all_repairs_together_lose_no_word_and_bring_no_error(seed):
    """`fixed` sees to it that nothing is left for a second run."""
    chance = random.Random(seed)
    texts = [*TEXTS.values()] * 4 + [*valid_texts(chance.sample(VALID_PATHS, 25)).values()]
    repaired = 0
    for text in texts:
        chosen = choose(text, chance.randint(2, 6), chance)
        broken = with_faults(text, chosen)
        result = fixed(broken, unsafe=True)
        before, after = (
            Counter(d.rule for d in faults(each) if d.severity == "error")
            for each in (broken, result)
        )
        assert not after - before
        # A misspelt word and its counterpart count as one.
        had, has = (
            set(re.findall(r"\w+", re.sub("[q\x01]", "", each))) for each in (broken, result)
        )
        assert {word.replace("q", "") for word in words_in(text)} & had <= has
        repaired += result != broken
    assert repaired > len(texts) / 2


@pytest.mark.parametrize(
    ("body", "old", "new"),
    [
        (sentence("a b.", "a", "b", "."), "<w><t>b", '<w space="no"><t>b'),
        (sentence("a b", "a+", "b"), ' space="no"', ""),
        (sentence("x&#160;teh\u200b <!-- c -->cat", "x", "the", "cat"), "teh", "the"),
        (sentence("teh a teh b", "teh", "a", "the", "b"), "a teh", "a the"),
        (span('id="W1"'), '"W1"', '"w1"'),
        (span('id="gone" t="Rome"'), '"gone"', '"w2"'),
        (
            span('id="w0"', 'id="w9" t="Bo"'),
            '<wref id="w9" t="Bo"/>',
            '<!-- wref id="w9" t="Bo" -->',
        ),
        (
            '<w><t>a</t><lema class="a"><desc>b</desc></lema><alt><lemma class="b"/></alt></w>',
            "lema",
            "lemma",
        ),
        ('<s id="s1"/>', "<s id", "<s xml:id"),
        (strings("a b a b", ("a", 0), ("b", 2), ("a", 9), ("b", 6)), '"9"', '"4"'),
    ],
)
def test_the_likeliest_reading_is_an_unsafe_repair(body, old, new):
    content = document(body)
    assert fixed(content) == content
    assert fixed(content, unsafe=True) == content.replace(old, new)


@pytest.mark.parametrize(
    "body",
    [
        sentence("a b c", "a", "c"),
        sentence("a c", "a", "b", "c"),
        sentence("the lighthouse there", "the", "light", "there"),
        sentence("one two three", "uno", "dos", "tres"),
        sentence("Weather", "Fog"),
        sentence("it rains.", "it", "rainx"),
        f"<p><correction><new>{sentence('a teh b', 'a', 'the', 'b')}</new><original/></correction></p>",
        "<s><correction><new><t>a teh</t></new><original><t>x</t></original></correction><w><t>a</t></w><w><t>the</t></w></s>",
        sentence("我们爱猫", "我们+", "爱+", "狗"),
        sentence("and he left", "and", "we", "left"),
        sentence("born in 1990", "born", "in", "1999"),
        sentence("the bank", "the", 'bank"'),
        span('id="w0"', 'id="Rome"'),
        span('id="w0"', 'id="old/a.xml#w2"'),
        '<p><ref id="see below"/></p><note xml:id="n1"/>',
        '<p metadata="letter"/>',
        '<w begintime="1.500ms"/><w begintime="1,500"/><w begintime="2,250 s"/>',
        '<w datetime="2021-03-04 09-10"/><w datetime="2021-03-04T0900-1030"/>',
        '<note xml:id="n1"/><p type="n1"/>',
        '<div name="Chapter 1"/>',
        span('id="gone"'),
        span('id="gone"', 'id="lost"'),
        span('id="w1" t="Ada"'),
        span('id="w1" t="Ada left"'),
        strings("a b a", ("a", 1)),
        strings("tha cat and the dog", ("the", 0)),
        strings("Re re", ("re", 0)),
        '<w><t>schote</t><morphology><morpheme><t offset="0">schiet</t></morpheme><morpheme><t offset="6">t</t></morpheme></morphology></w>',
        strings("b a c", ("a", 2), ("b", 3), ("c", 4)),
        '<s><t>a b</t><w><t offset="1" colour="red">a</t></w><w><t>b</t></w></s>',
    ],
)
def test_where_the_cause_is_unclear_nothing_changes(body):
    content = document(body)
    assert [each.fix for each in faults(content)] == [None] * len(faults(content)) != []
    assert fixed(content, unsafe=True) == content


@pytest.mark.parametrize(
    ("system", "offsets"),
    [("UTF-8 bytes", (0, 7, 9, 11)), ("UTF-16 units", (0, 4, 6, 8)), ("from 1", (1, 4, 6, 8))],
)
def test_offsets_of_another_system_are_one_fault_and_one_safe_repair(system, offsets):
    """In bytes, the first "a" meets the third."""
    content, right = (
        document(strings("😀é a a a", *zip(["😀é", "a", "a", "a"], each, strict=True)) * 3)
        for each in (offsets, (0, 3, 5, 7))
    )
    (found,) = faults(content)
    assert system in found.message
    assert fixed(content) == right


def test_offsets_that_start_at_zero_do_not_count_from_one():
    """Morphemes in their dictionary form push the later ones along."""
    morphemes = "".join(
        f'<morpheme><t offset="{offset}">{text}</t></morpheme>'
        for text, offset in (("lees", 0), ("er", 4), ("s", 6))
    )
    found = faults(document(f"<w><t>lezers</t><morphology>{morphemes}</morphology></w>"))
    assert [each.rule for each in found] == ["wrong-offset"] * 3
    assert not any("from 1" in each.message for each in found)


def test_a_wref_that_is_one_off_is_noticed_in_any_text_class():
    words = "".join(
        f'<w xml:id="w{n}"><t class="OCR">{text}</t></w>' for n, text in enumerate(["to", "Rome"])
    )
    entity = '<entity textclass="OCR"><wref id="w0" t="Rome"/></entity>'
    content = document(f"<s>{words}<entities>{entity}</entities></s>")
    (found,) = faults(content)
    assert '"w1"' in found.help
    assert fixed(content) == content


def test_a_wrong_encoding_is_settled_before_anything_else():
    body = strings("Zoë à Rome", ("Zoë", 0), ("à", 4), ("Rome", 6)) + span('id="w2" t="x"').replace(
        "Rome", "Ròme"
    )
    content = '<?xml version="1.0" encoding="ISO-8859-1"?>' + document(body)
    assert fixed(content) == content
    assert fixed(content, unsafe=True) == content.replace("ISO-8859-1", "UTF-8").replace(
        '"x"', '"Ròme"'
    )


@pytest.mark.parametrize(
    ("declarations", "words", "old", "new"),
    [
        (
            '<pos-annotation set="t"><annotator processor="annn"/></pos-annotation>',
            ['processor="ann"'],
            "annn",
            "ann",
        ),
        (
            '<pos-annotation set="t"><annotator processor="ann"/><annotator processor="bob"/></pos-annotation>',
            ['processor="ann"', 'n="1"'],
            'n="1"',
            'n="1" processor="bob"',
        ),
        (
            '<pos-annotation set="t"></pos-annotation>',
            ['processor="ann"', ""],
            '"t">',
            '"t"><annotator processor="ann"/>',
        ),
    ],
)
def test_declarations_are_corrected_and_not_doubled(declarations, words, old, new):
    content = document(
        "".join(f'<w><pos class="N" {each}/></w>' for each in words), declarations, PROVENANCE
    )
    assert fixed(content) == content
    assert fixed(content, unsafe=True) == content.replace(old, new)


@pytest.mark.parametrize("used", [("tags", "tgas"), ("tgas", "tgas")])
def test_no_repair_exchanges_a_set_for_one_with_a_like_name(used):
    words = "".join(f'<w><pos class="N" set="{name}"/></w>' for name in used)
    content = document(words, '<pos-annotation set="tags"/>')
    (found,) = faults(content)
    assert '"tags"' in found.help and '"tgas"' in found.help
    assert fixed(content, unsafe=True) == content


def annotated_by(body, *names):
    annotators = "".join(f'<annotator processor="{name}"/>' for name in names)
    processors = "".join(f'<processor xml:id="{name}" name="{name}"/>' for name in names)
    declaration = f"<token-annotation>{annotators}</token-annotation>"
    return document(body, declaration, f"<provenance>{processors}</provenance>")


def test_work_without_a_name_goes_to_the_annotator_who_was_there_first():
    content = annotated_by("<w/>", "ann", "bob")
    assert fixed(content) == content
    assert fixed(content, unsafe=True) == content.replace("<w/>", '<w processor="ann"/>')


def test_an_annotator_is_not_chosen_among_equals():
    content = annotated_by('<w/><w processor="ann"/>', "ann", "bob", "eve")
    assert (check(content).valid, fixed(content, unsafe=True)) == (False, content)


@pytest.mark.parametrize(
    "declared", ["", "<text-annotation/>", "<text-annotation/><paragraph-annotation/>"]
)
def test_the_help_for_a_missing_version_makes_the_document_valid(declared):
    content = re.sub(
        "<annotations>.*</annotations>",
        f"<annotations>{declared}</annotations>",
        document("<p><t>a</t></p>"),
    )
    content = content.replace(' version="2.5.3"', "")
    (found,) = faults(content)
    result = fixed(content, unsafe=True)
    assert re.search('version="[0-9.]+"', found.help)[0] in result
    assert faults(result) == []


def test_a_selected_repair_brings_what_it_needs():
    content = re.sub("(?s)<metadata>.*</metadata>", "", document("<p><t>a</t></p>"))
    assert check(fixed(content, unsafe=True, select=["missing-metadata"])).valid


@pytest.mark.parametrize(
    ("body", "edit", "harm"),
    [
        ("<p><t>Fog all day</t></p>", lambda t: SetText(t, "Fog day"), '"all"'),
        ("<p><t>Fog all day</t></p>", lambda t: SetText(t, "Sun all day"), '"Fog"'),
        ("<p><t>Fog</t></p>", Remove, '"Fog"'),
        ("<p><t>Fog</t><desc>by hand</desc></p>", lambda t: Remove(t + 1), '"by"'),
        (
            "<w><correction><new><t>teh</t></new><original/></correction></w>",
            lambda t: SetText(t, "the"),
            "inside a correction",
        ),
        (
            "<w><correction><new><t>a</t></new><original><t>a</t></original></correction></w>",
            lambda t: Remove(t + 1),
            "inside a correction",
        ),
        ("<p><t>a colour</t></p>", lambda t: SetText(t, "a color"), None),
        ("<p><t>Fog</t><s><t>Fog</t></s></p>", Remove, None),
    ],
)
def test_the_guard_holds_a_plugin_to_the_principle(body, edit, harm):
    content = document(body)

    @rule("meddling", on="t", severity="warning")
    def meddling(texts, checked):
        if checked.source.data == content.encode():
            offer = Fix("meddle", (edit(checked.position(texts[0])),), safe=True)
            yield checked.finding(texts[0], "meddle", fix=offer)

    try:
        assert (fixed(content) == content) == bool(harm)
        notes = fix(
            Source("a.xml", "a.xml"), Options(), unsafe=False, write=False
        ).report.diagnostics
        refusals = [note.message for note in notes if note.rule == "fix-refused"]
        assert len(refusals) == (1 if harm else 0)
        assert all(harm in message for message in refusals)
    finally:
        del RULES["meddling"]


def test_repairs_that_undo_each_other_are_refused():
    content = document("<p><t>a colour</t></p>")

    @rule("wavering", on="t", severity="warning")
    def wavering(texts, checked):
        other = "a color" if texts[0].text == "a colour" else "a colour"
        offer = Fix("respell it", (SetText(checked.position(texts[0]), other),), safe=True)
        yield checked.finding(texts[0], "the other spelling is better", fix=offer)

    try:
        assert fixed(content) == content
        report = fix(Source("a.xml", "a.xml"), Options(), unsafe=False, write=False).report
        (refusal,) = [each for each in report.diagnostics if each.rule == "fix-refused"]
        assert "undo each other" in refusal.message
    finally:
        del RULES["wavering"]


def test_a_file_of_many_blocks_is_repaired_in_each():
    body = "".join(sentence(f"word {n}.", "word", str(n), ".") for n in range(300))
    content = document(f"<p><t>{' '.join(f'word {n}.' for n in range(300))}</t>{body}</p>")
    assert len(faults(content, chunk_size=512)) == 300
    assert fixed(content, unsafe=True, chunk_size=512) == re.sub(
        r"<w>(<t>\d)", r'<w space="no">\1', content
    )
