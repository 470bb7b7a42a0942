"""The right content in the wrong form is one error, with advice that fits and an unsafe repair."""

import json
import shutil

import pytest

from foliavalidator import Severity

from cases import SCENARIO_PATHS
from repairing import fixed
from support import FIXTURES, check, document, run, write

WORDS = '<w xml:id="w1"><t>Ada</t></w><w xml:id="w2"><t>left</t></w>'
W1 = '<wref id="w1"/>'
W2 = '<wref id="w2"/>'
DEPENDENCY = f"<dependencies><dependency><dep>{W1}</dep><hd>{W2}</hd></dependency></dependencies>"


def word(content, attributes=""):
    return f"<w{attributes}><t>a</t>{content}</w>"


def after_words(content):
    return f"<s>{WORDS}{content}</s>"


def dependency(content, attributes=""):
    return after_words(
        f"<dependencies><dependency{attributes}>{content}</dependency></dependencies>"
    )


def entity(content, attributes=""):
    return after_words(f"<entities><entity{attributes}>{content}</entity></entities>")


def errors(text, **options):
    return [each for each in check(text, **options).diagnostics if each.severity is Severity.ERROR]


def body_of(text):
    return text.partition("<text>\n")[2].rpartition("\n</text>")[0]


# Each row has the wrong form, a part of the advice, and the right form.
REPAIRED = [
    ("<s>a b<w>a</w><w>b</w></s>", "in a <t>", "<s><t>a b</t><w><t>a</t></w><w><t>b</t></w></s>"),
    ("<p> a<br/>b &amp; <!-- c -->d </p>", "in a <t>", "<p> <t>a<br/>b &amp; <!-- c -->d</t> </p>"),
    ('<w><pos class="N"/>a</w>', "in a <t>", '<w><pos class="N"/><t>a</t></w>'),
    ("<w><text>a</text></w>", "<t>", word("")),
    ("<s><word>a</word><word>a</word></s>", "<w>", f"<s>{word('') * 2}</s>"),
    (
        word("<pos>N</pos><lemma>\n a\n</lemma>"),
        'class="N"',
        word('<pos class="N"/><lemma class="a"/>'),
    ),
    (word('<pos tag="N"/>'), "class", word('<pos class="N"/>')),
    (word('<pos value="N"/>'), "class", word('<pos class="N"/>')),
    (word("<pos><class>N</class></pos>"), 'class="N"', word('<pos class="N"></pos>')),
    (
        word("", ' POS="N" lemma="a"'),
        '<pos class="N"/> and',
        word('<pos class="N"/><lemma class="a"/>'),
    ),
    (word("", ' pos="" lemma="a"'), "<lemma class", word('<lemma class="a"/>')),
    (word("<lemma><t>a</t></lemma>"), 'class="a"', word('<lemma class="a"></lemma>')),
    (word("<pos><value>N</value></pos>"), 'class="N"', word('<pos class="N"></pos>')),
    (
        word('<pos class="N"><feat case="nom"/></pos>'),
        'subset="case"',
        word('<pos class="N"><feat class="nom" subset="case"/></pos>'),
    ),
    ('<w text="a"/>', "<t>a</t>", "<w>\n<t>a</t>\n</w>"),
    (word('<pos class="N" lemma="a"/>'), "after it", word('<pos class="N"/><lemma class="a"/>')),
    (
        word('<pos class="N" case="nom"/>'),
        "<feat",
        word('<pos class="N"><feat subset="case" class="nom"/></pos>'),
    ),
    ('<w><t space="no">a</t></w>', "to the <w>", word("", ' space="no"')),
    (
        '<s><t>a</t><w offset="0"><t>a</t></w></s>',
        "to the <t>",
        '<s><t>a</t><w><t offset="0">a</t></w></s>',
    ),
    (entity(f"per{W1}"), 'class="per"', entity(W1, ' class="per"')),
    (entity("w1 w2"), "<wref", entity(W1 + W2)),
    (entity("", ' words="#w1 #w2"'), "<wref", entity(W1 + W2)),
    (entity('<w id="w1"/>'), "<wref>", entity(W1)),
    (entity("<wref>w1</wref>"), 'id="w1"', entity(W1)),
    (after_words(f"<entity>{W1}</entity>"), "<entities>", entity(W1)),
    (after_words(f"<chunking><entity>{W1}</entity></chunking>"), "<entities>", entity(W1)),
    (f"<s><entity>{WORDS}</entity></s>", "<entities>", entity(W1 + W2)),
    (dependency("", ' dep="w1" head="w2"'), "<hd><wref", after_words(DEPENDENCY)),
    (dependency("<dep>w1</dep><hd>w2</hd>"), "<wref", after_words(DEPENDENCY)),
    (dependency(f"<dep>{W1}</dep><head>{W2}</head>"), "<hd>", after_words(DEPENDENCY)),
    (dependency(f"<dep>{W1}</dep><governor>{W2}</governor>"), "<hd>", after_words(DEPENDENCY)),
    (
        "<figure><head><t>a</t></head></figure>",
        "<caption>",
        "<figure><caption><t>a</t></caption></figure>",
    ),
    ("<ul><li>a</li></ul>", "<list>", "<list><item><t>a</t></item></list>"),
    ("<lg><l>a</l></lg>", "stanza", '<div class="stanza"><part class="line"><t>a</t></part></div>'),
    (
        '<sp who="x"><speaker>X</speaker><p>a</p></sp>',
        "<event",
        '<event speaker="x" class="turn"><head class="speaker"><t>X</t></head><p><t>a</t></p></event>',
    ),
    ("<body><p><t>a</t></p></body>", "remove its tags", "<p><t>a</t></p>"),
    (f"<s>\n\xa0\u2003{word('')}\u200b\n&#160;</s>", "plain spaces", f"<s>\n  {word('')}\n </s>"),
]
ONLY_ADVISED = [
    (word('<pos class="N">N</pos>'), "remove it"),
    (word('<pos class="V"/>', ' pos="N"'), "<pos> inside"),
    (word("", ' ner="PER"') * 2, "<entity>, inside <entities>"),
    (entity("Ada"), "<wref"),
    (entity("", ' from="w1" to="w2"'), "<wref"),
    (dependency(W1 + W2), "<dep> or <hd>"),
    (f"<s><entity>{word('')}</entity></s>", "<wref"),
    ('<w><t>a<pos class="N"/></t></w>' * 2, "move it out of the <t>"),
    ("<p><t>a <choice><sic>teh</sic><corr>the</corr></choice></t></p>", "<correction>"),
    (rf"<s>\n{word('')}\n</s>", "real line ends"),
    (f"<s>{word('')}.</s>", "slip"),
]


@pytest.mark.parametrize(("wrong", "advice", "right"), REPAIRED)
def test_one_error_and_an_unsafe_repair(wrong, advice, right):
    text = document(wrong)
    [error] = errors(text)
    assert advice in error.help
    assert body_of(fixed(text)) == wrong
    repaired = fixed(text, unsafe=True)
    assert body_of(repaired) == right
    assert errors(repaired) == []


@pytest.mark.parametrize(("wrong", "advice"), ONLY_ADVISED)
def test_one_error_and_no_guess(wrong, advice):
    text = document(wrong)
    [error] = errors(text)
    assert advice in error.help
    assert fixed(text, unsafe=True) == text


def test_a_lemma_that_moves_is_not_mistaken_for_its_word():
    words = "".join(f"<w><lemma>{each}</lemma><t>{each}</t></w>" for each in "aab")
    assert errors(fixed(document(words), unsafe=True)) == []


def test_a_wrapper_around_the_whole_text_hides_no_other_fault():
    text = document("<body><p>a</p><p><t><unclear>b</unclear></t></p></body>")
    assert [each.rule for each in errors(text)] == [
        "unknown-element",
        "stray-text",
        "unknown-element",
    ]


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_several_mistakes_in_many_blocks(line_end):
    sentences = (
        f'<s>\n\xa0<w xml:id="w{n}" pos="N" confidence="0,5">a<lemma>a</lemma></w>\n'
        f'<entity><wref id="w{n}"/></entity>\n</s>\n'
        for n in range(100)
    )
    text = document("".join(sentences)).replace("\n", line_end)
    assert [each.places for each in errors(text, chunk_size=700)] == [100] * 6
    repaired = fixed(text, unsafe=True, chunk_size=700)
    assert errors(repaired) == []
    assert repaired.count('<t>a</t><lemma class="a"/><pos class="N"/></w>') == 100


@pytest.mark.parametrize("version", [1, 2])
def test_a_baseline_of_an_earlier_release_still_knows_these_faults(version):
    baseline = shutil.copy(FIXTURES / f"stored/converters-baseline-{version}.json", "known.json")
    with open(baseline, encoding="utf-8") as file:
        names = list(json.load(file)["files"])
    for name in names:
        shutil.copy(SCENARIO_PATHS[name.removesuffix(".xml")], name)
    assert len(names) == 13
    assert run("--strict", "--baseline", baseline, *names).returncode == 0

    name = "script-text-without-t.xml"
    write(name, SCENARIO_PATHS[name[:-4]].read_bytes().replace(b"</text>", b"<p>New.</p></text>"))
    assert run("--baseline", baseline, name).returncode == 1
