"""The guard holds every write to the file as it was, and leaves out only what does harm."""

import random
import re
from collections import Counter
from html import unescape

import pytest

from foliavalidator import Fix, Options, ReplaceWord, SetAttribute, rule
from foliavalidator.edits import Splice
from foliavalidator.engine.registry import RULES
from foliavalidator.fixes.action import fix
from foliavalidator.fixes.draft import Step
from foliavalidator.fixes.repair import repair
from foliavalidator.fixes.requests import Request
from foliavalidator.inputs.source import Source

from repairing import fixed
from support import GOOD, SHARED, document, sentence, write

PROSE = document(
    '<p xml:id="p1"><t>The table is <t-style>set</t-style> &amp; ready</t><desc>by hand</desc></p>\n'
    + sentence("that text / able &amp; w", "that", "text", "/", "able", "&amp;", "w")
    + "\n<s><w><correction><new><t>ext</t></new><original><t>able</t></original></correction></w>"
    + '<w><t class="ocr">head</t><ph>oneme</ph></w></s>'
)
OFFICIAL = sorted((SHARED / "conformance/official").glob("**/*.xml"))
SAMPLES = [PROSE, GOOD, *(p.read_text("utf-8") for p in OFFICIAL[::6] if p.stat().st_size < 9_000)]
TEXT = re.compile(r"<(t|ph|desc)(?: [^<>]*)?>([^<]+)")


def is_still_text(word, count, xml):
    """The judge. It knows no more of XML than that a whole tag is no text."""
    return unescape(re.sub(r"<(?:[^<>]*=[^<>]*|/?[\w:-]+/?)>", " ", xml)).count(word) >= count


def slips(xml, chance):
    """Yield the document with one character dropped, added or changed, next to one of its texts."""
    for text in TEXT.finditer(xml):
        before, after = text.span(2)
        for at in (text.start(), before - 1, after, after + 1, xml.index(">", after)):
            yield xml[:at] + xml[at + 1 :]
            yield xml[:at] + chance.choice('<>/"&') + xml[at:]
        yield xml[:before] + chance.choice('<>/"&') + xml[before:]


@pytest.mark.parametrize("number", range(len(SAMPLES)))
def test_after_any_slip_of_one_character_and_all_repairs_every_word_is_there(number):
    xml = SAMPLES[number]
    chance = random.Random(number)
    words = Counter(unescape(" ".join(text[2] for text in TEXT.finditer(xml))).split())
    broken = list(slips(xml, chance))
    for each in broken if xml is PROSE else chance.sample(broken, min(len(broken), 30)):
        path = write("a.xml", each)
        fix(Source("a.xml", "a.xml"), Options(), unsafe=True, write=True)
        result = path.read_bytes().decode()
        for word, count in words.items():
            assert is_still_text(word, count, result) or not is_still_text(word, count, each), each


@pytest.mark.parametrize("text", ["The dog barks", "that", "able", "ext"])
def test_a_tag_that_has_run_into_its_text_gets_its_bracket(text):
    content = document(f"<s><t>{text}</t></s>")
    assert fixed(content.replace("<s><t>", "<s><t"), unsafe=True) == content


@pytest.mark.parametrize(
    ("body", "old", "new"),
    [
        ("<s><tThe dog</t></s>", "<tThe", "<t>"),
        ("<s><table</t></s>", "<table</t>", "<table></table>"),
        ("<s><t/</t></s>", "<t/</t>", "<t/>"),
        ("<w>&</w>", "&", ""),
        ("<s><t>R&D</t></s>", "&", " "),
    ],
)
def test_a_mend_that_takes_text_for_markup_is_refused(body, old, new):
    content = document(body)
    start = content.index(old)
    mend = Fix("", (Splice(start, start + len(old), new),))
    request = Request(lambda fault: Step(fault, mend) if fault.rule == "malformed-xml" else None)
    done = repair(Source("a.xml", data=content.encode()), Options(), request)
    assert done.text is None and "would drop" in done.refusals[0]


@pytest.fixture
def respelling():
    """Each word that ends in q loses that letter. A word that is only q is lost by that."""

    @rule("ends-in-q", on="t", severity="warning")
    def ends_in_q(texts, checked):
        for text in texts:
            for word in re.finditer(r"\w*q\b", text.text):
                start = len(text.text[: word.start()].replace(" ", ""))
                edit = ReplaceWord(checked.position(text), start, word[0], word[0][:-1])
                yield checked.finding(text, word[0], fix=Fix("", (edit,), safe=True))

    yield
    del RULES["ends-in-q"]


@pytest.mark.parametrize("write_it", [True, False])
def test_only_the_refused_fixes_are_left_out_and_they_are_not_called_fixable(respelling, write_it):
    body = "<p><t>oneq twoq</t></p><p><t>threeq q fourq</t></p>" * 40
    path = write("a.xml", document(body))
    report = fix(Source("a.xml", "a.xml"), Options(), unsafe=False, write=write_it).report
    note, *left = report.diagnostics
    assert "at 40 places" in note.message
    assert [each.message for each in left if not each.fix] == ["q"] * 40
    if write_it:
        assert (len(left), path.read_text()) == (40, document(re.sub(r"\Bq", "", body)))


def test_a_fix_is_blamed_for_an_error_at_another_place():
    @rule("moving", on="note", severity="warning")
    def moving(notes, checked):
        for note in notes:
            if note.get("n"):
                continue
            edits = [SetAttribute(checked.position(note), "n", "1")]
            if note.get("class") == "harmful":
                edits.append(SetAttribute(0, "xml:id", "taken"))
            yield checked.finding(note, "no n", fix=Fix("", tuple(edits), safe=True))

    notes = "<note/>" * 9 + '<note class="harmful"/>' + "<note/>" * 5
    content = document(notes + '<p xml:id="taken"/>', '<note-annotation set="a"/>')
    try:
        assert fixed(content) == content.replace("<note/>", '<note n="1"/>')
    finally:
        del RULES["moving"]


def test_text_around_markup_can_get_its_t_beside_a_respelling():
    typo = sentence("a dgo", "a", "dog")
    result = fixed(document(f"<p>One <b>two</b> three<i>s</i>, four</p>{typo}"), unsafe=True)
    assert '<t>One <t-style class="bold">two</t-style> three<t-style' in result
    assert "dgo" not in result
