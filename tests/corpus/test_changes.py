"""What --against finds in one document: each loss once, and nothing in honest work."""

import re
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from foliavalidator import Project
from foliavalidator.api.examples import as_document
from foliavalidator.api.policy import rules_named
from foliavalidator.corpus.changes import losses, regions
from foliavalidator.project import Needs

from support import check, document, run, write


def w(text, id=None, more="", **attributes):
    """A text that starts with < is the word's content as it is."""
    written = "".join(f' {name}="{value}"' for name, value in attributes.items())
    content = text if text.startswith("<") else f"<t>{text}</t>"
    return f"\n<w{xml_id(id)}{written}>{content}{more}</w>"


def xml_id(id):
    return f' xml:id="{id}"' if id else ""


def s(id, text, more="", each=""):
    """The words are numbered if the sentence has an ID."""
    words = [w(word, id and f"{id}.{n}", each) for n, word in enumerate(text.split(), 1)]
    return f"\n<s{xml_id(id)}>{''.join(words)}{more}</s>"


def t(text, text_class=None):
    return f'<t class="{text_class}">{text}</t>' if text_class else f"<t>{text}</t>"


def corrected(new, original, id=None):
    new, original = (each if each[:1] in "<\n" else t(each) for each in (new, original))
    return f"<correction{xml_id(id)}><new>{new}</new><original>{original}</original></correction>"


def suggested(current, *suggestions):
    offers = "".join(f"<suggestion>{each}</suggestion>" for each in suggestions)
    return (
        f"<correction xml:id='c'>{current and f'<current>{current}</current>'}{offers}</correction>"
    )


def run_on(before, after, chunk_size=128 * 1024, select="changes", **flags):
    for folder, text in (("old", before), ("new", after)):
        is_whole = not isinstance(text, str) or "<FoLiA" in text
        write(f"{folder}/a.xml", text if is_whole else document(text))
    needs = Needs(adjust=lambda options: replace(options, chunk_size=chunk_size))
    return Project(against="old", select=select, needs=needs, **flags).check("new")


def found(before, after, **flags):
    return [
        each for report in run_on(before, after, **flags).reports for each in report.diagnostics
    ]


POS, NOUN, LEMMA = '<pos class="V"/>', '<pos class="N"/>', '<lemma class="x"/>'
ONE, TWO = s("a", "The cat sat ."), s("b", "It was very tired then .")
THREE = s("c", "Nobody came home .")
ENTITY = '<entities><entity xml:id="e" class="x"><wref id="a.2"/></entity></entities>'
FIXED = w(corrected("the", "teh", "c1"), "w1")
TEH = w("teh", "w1")
CAT = w("cat", "w2")
ON_LINE = w("on", "w1", POS) + w("line", "w2", POS)
ONLINE = w("online", "w3", POS)
PROSE = "<p xml:id='p'><t>I can't go. It's late.</t>{}</p>"
TOKENS = s("a", "I ca n't go .") + s("b", "It 's late .")
MARKED = '<t-correction original="{}">{}</t-correction>'.format

HONEST = {
    "indented anew": (ONE, ONE.replace("<t>", "\n  <t>\n ").replace("\n<w", "<w")),
    "another tag and lemma": (w("a", "w", POS + LEMMA), w("a", "w", NOUN + LEMMA.replace("x", "y"))),
    "new annotations": (ONE, s("a", "The cat sat .", ENTITY, POS)),
    "new sentences": (ONE + TWO, s("x", "First .") + ONE + s("y", "The cat sat .") + TWO + THREE),
    "a new word": (TEH + CAT, TEH + w("old", "w9") + CAT),
    "new IDs": (s(None, "The cat sat ."), ONE),
    "moved sentences": (ONE + TWO + THREE, THREE + TWO + ONE),
    "moved sentences without IDs": (s(None, "a b") + s(None, "c d"), s(None, "c d") + s(None, "a b")),
    "moved and corrected": (
        ONE + TWO + THREE,
        THREE.replace(t("home"), corrected("back", "home"))
        + TWO.replace(t("was"), corrected("is", "was"))
        + ONE,
    ),
    "a sentence in another paragraph": (
        f"<p xml:id='p'><t>a b</t>{s('a', 'a')}{s('b', 'b')}</p><p xml:id='q'><t>c</t>{s('c', 'c')}</p>",
        f"<p xml:id='p'><t>a</t>{s('a', 'a')}</p><p xml:id='q'><t>b c</t>{s('b', 'b')}{s('c', 'c')}</p>",
    ),
    "a paragraph that is left empty": (f"<p>{ONE}</p><p>{TWO}</p>", f"<p>{ONE}{TWO}</p><p/>"),
    "a split sentence": (f"<s xml:id='a'>{TEH}{CAT}</s>", f"<s xml:id='a'>{TEH}</s><s xml:id='b'>{CAT}</s>"),
    "new divisions": (f"<div xml:id='d'>{ONE}</div>", f"<div xml:id='d'><div xml:id='e'>{TWO}</div><div xml:id='f'>{ONE}</div></div>"),
    "another normal form": (w("caf\xe9", "w"), w("cafe\u0301", "w")),
    "markup": ("<p><t>a big cat</t></p>", "<p><t>a <t-style>big</t-style> <t-str>c</t-str>at</t></p>"),
    "tokenised": (PROSE.format(""), PROSE.format(TOKENS)),
    "tokenised, without the text above": (PROSE.format(""), f"<p xml:id='p'>{TOKENS}</p>"),
    "tokenised with other quotes": (PROSE.format(""), PROSE.format(TOKENS.replace("'", "\u2019"))),
    "tokenised Chinese": ("<s><t>\u4e2d\u56fd\u4eba\u4e2d</t></s>", s(None, "\u4e2d\u56fd \u4eba \u4e2d")),
    "split without IDs": (s(None, "no nowhere no"), s(None, "no no where no")),
    "the text above is dropped": (f"<s><t>teh cat</t>{TEH}{CAT}</s>", f"<s>{TEH}{CAT}</s>"),
    "another class of text": (TEH, w(t("teh") + t("the", "normal"), "w1")),
    "kept in another class": (TEH, w(t("the") + t("teh", "original"), "w1")),
    "a correction": (f"<s><t>teh cat</t>{TEH}{CAT}</s>", f"<s><t>the cat</t>{FIXED}{CAT}</s>"),
    "a correction without IDs": (s(None, "teh teh"), f"<s>{w('teh')}{w(corrected('the', 'teh'))}</s>"),
    "the same correction again": (
        w("teh") + w("x") + w(corrected("the", "teh")),
        w(corrected("the", "teh")) + w("x") + w(corrected("the", "teh")),
    ),
    "an original of its own class": (TEH, w(corrected("the", t("teh", "original")), "w1")),
    "a corrected sentence": (
        f"<s xml:id='s'><t>teh cat</t>{TEH}{CAT}</s>",
        f"<s xml:id='s'>{corrected('the cat', 'teh cat')}{w('the', 'w1')}{CAT}</s>",
    ),
    "a corrected paragraph": (
        f"<p><t>a b</t>{s(None, 'a')}{s(None, 'x y z')}{s(None, 'b')}</p>".replace("a b", "a x y z b"),
        f"<p>{corrected('a x y z c', 'a x y z b')}{s(None, 'a')}{s(None, 'x y z')}{s(None, 'c')}</p>",
    ),
    "corrections in markup": (
        f"<p><t>teh {MARKED('kat', 'cat')} zat</t></p>",
        f"<p><t>{MARKED('teh', 'the')} {MARKED('kat', 'cat')} {MARKED('zat', 'sat')}</t></p>",
    ),
    "a merge": (ON_LINE, corrected(ONLINE, ON_LINE)),
    "a merge that keeps only texts": (ON_LINE, corrected(ONLINE, ON_LINE.replace(POS, ""))),
    "a split": (ONLINE, corrected(ON_LINE, ONLINE)),
    "a deletion": (ON_LINE + ONLINE, ON_LINE + corrected("", ONLINE)),
    "merged sentences": (ONE + TWO + THREE, corrected(s("n", "One new sentence"), ONE + TWO) + THREE),
    "a deleted sentence": (ONE + TWO + THREE, ONE + corrected("", TWO) + THREE),
    "nested in the original": (FIXED, w(corrected("a", corrected("the", "teh", "c1")), "w1")),
    "nested in the new": (FIXED, w(corrected(corrected("a", "the"), "teh", "c1"), "w1")),
    "a tag that is corrected away": (w("a", "w", POS), w("a", "w", corrected("", POS))),
    "a corrected span behind new text": (
        f"<p>{ONE}<entities>{corrected('', ENTITY[10:-11])}</entities></p>",
        f"<p>{ONE}{TWO}<entities>{corrected('', ENTITY[10:-11])}</entities></p>",
    ),
    "accepted": (w(suggested(t("teh"), t("ten"), t("the")), "w1"), w("the", "w1")),
    "accepted with its original": (w(suggested(t("teh"), t("the")), "w1"), FIXED.replace("c1", "c")),
    "accepted beside the text": (w("teh", "w1", suggested("", t("the"))), w("the", "w1")),
    "an accepted merge": (f"<s>{suggested(ON_LINE, ONLINE)}</s>", f"<s>{ONLINE}</s>"),
    "an accepted deletion": (TEH + suggested(CAT, ""), TEH),
    "an accepted insertion": (TEH + suggested("", CAT), TEH + CAT),
    "accepted sentences": (ONE + suggested(TWO, s("x", "It was .") + s("y", "Tired then .")), ONE + s("x", "It was .") + s("y", "Tired then .")),
    "an accepted tag": (w("a", "w", suggested(POS, NOUN)), w("a", "w", NOUN)),
    "a set gets its name": (
        document(w("a", "w", POS), "<pos-annotation/>", version="1.5"),
        document(w("a", "w", POS), '<pos-annotation set="undefined"/>'),
    ),
    "an invalid and a repeated ID": (w("a", "1") + w("b", "x") + w("c", "x"), w("a", "_1") + w("b", "x") + w("c", "y")),
    "other processors": tuple(
        document(ONE, metadata=f'<provenance><processor xml:id="{id}" name="a"/></provenance>')
        for id in ("p1", "p2")
    ),
    "another encoding": (document(w("caf\xe9")), document(w("caf\xe9")).encode("utf-16")),
}  # fmt: skip

# For each loss: the two versions, and the rule, line and part of the message of each finding.
LOSSES = {
    "a dropped ID": (TEH + CAT, TEH + w("cat"), ("lost-id", 7, 'the ID "w2" of a <w> is gone')),
    "renumbered": (ONE + TWO, re.sub('id="', 'id="x', ONE + TWO), ("lost-id", 6, '12 IDs are renumbered: "a" is now "xa"')),
    "renumbered and split": (s("a", "I cannot go"), s("b", "I can not go"), ("lost-id", 6, "4 IDs are renumbered")),
    "the root's ID": (document(ONE), document(ONE, id="new"), ("lost-id", 1, '"doc" is now "new"')),
    "tokenised again": (s("a", "I cannot go ."), s("a", "I can not go ."), ("moved-id", 8, '"a.2" named "cannot", and now names "can"; 2 more')),
    "an insertion": (ONE + TWO, s("a", "Hello there") + s("b", "The cat sat .") + s("c", "It was very tired then ."), ("moved-id", 6, "named")),
    "sentences without words": (
        "<s xml:id='a'><t>One.</t></s>",
        "<s xml:id='a'><t>Zero.</t></s>\n<s xml:id='b'><t>One.</t></s>",
        ("moved-id", 5, 'named "One.", and now names "Zero."'),
    ),
    "swapped IDs": (TEH + CAT, w("teh", "w2") + w("cat", "w1"), ("moved-id", 7, '"w1" named "teh"')),
    "a changed word": (TEH + CAT, w("the", "w1") + CAT, ("changed-text", 6, '"teh" has become "the"')),
    "a longer word": (s(None, "a etc"), s(None, "a etc."), ("changed-text", 8, '"etc" has become "etc."')),
    "swapped words": (TEH + CAT, CAT + TEH, ("changed-text", 6, "teh")),
    "untokenised": (PROSE.format(""), PROSE.format("").replace("late", "later"), ("changed-text", 5, '"late" has become "later"')),
    "a lost space": ("<p><t>the rapist</t></p>", "<p><t>therapist</t></p>", ("changed-text", 5, "therapist")),
    "a vowel sign": ("<p><t>\u0915\u092e</t></p>", "<p><t>\u0915\u093e\u092e</t></p>", ("changed-text", 5, "has become")),
    "lost in tokenising": (PROSE.format(""), "<p xml:id='p'>" + s("a", "I can't go .") + "</p>", ("changed-text", 10, "It's late.")),
    "on both levels": (f"<s xml:id='s'><t>teh cat</t>{TEH}{CAT}</s>", f"<s xml:id='s'><t>a cat</t>{w('a', 'w1')}{CAT}</s>", ("changed-text", 6, '"teh" has become "a"')),
    "only above": (f"<s xml:id='s'><t>teh cat</t>{TEH}{CAT}</s>", f"<s xml:id='s'><t>a cat</t>{TEH}{CAT}</s>", ("changed-text", 5, '"teh" has become "a"')),
    "what only the text above had": (f"<s xml:id='s'><t>teh cat sat</t>{TEH}{CAT}</s>", f"<s xml:id='s'>{TEH}{CAT}</s>", ("changed-text", 5, '"sat" is gone')),
    "in another class": (w(t("a") + t("b", "ocr")), w(t("a") + t("c", "ocr")), ("changed-text", 6, 'of class "ocr"')),
    "a whole class": (s("a", "x y", each=t("z", "ocr")) + s("b", "u", each=t("v", "ocr")), s("a", "x y") + s("b", "u"), ("changed-text", 6, 'all text of class "ocr" is gone')),
    "one of two equal words": (w("a", "w1") + w("a", "w2") + w("b"), w("a", "w2") + w("b"), ("changed-text", 6, '"a" is gone; 1 ID went')),
    "a sentence with all that it has": (
        TWO + s("a", "The cat sat .", ENTITY, POS + t("x", "ocr")).replace(t("sat"), corrected("sat", "zat", "c")) + s("z", "End", each=t("x", "ocr")),
        TWO + s("z", "End", each=t("x", "ocr")),
        ("changed-text", 13, '4 words are gone: "The cat sat ."; 7 IDs and 1 correction went'),
    ),
    "the first sentence of a paragraph": (f"<p xml:id='p'>{ONE}{TWO}</p>", f"<p xml:id='p'>{TWO}</p>", ("changed-text", 6, "5 IDs went")),
    "gone and numbered anew": (ONE + TWO, s("a", "It was very tired then ."), ("changed-text", 6, "4 words"), ("moved-id", 6, "named")),
    "a sentence without IDs": (s(None, "a b") * 3, s(None, "a b") * 2, ("changed-text", 9, "2 words are gone")),
    "a wrong original": (TEH, w(corrected("the", "thee"), "w1"), ("changed-text", 6, '"teh" has become "the"')),
    "no original": (TEH, w("<correction><new><t>the</t></new></correction>", "w1"), ("changed-text", 6, "teh")),
    "corrected again in place": (FIXED, FIXED.replace(">the<", ">a<"), ("changed-text", 6, '"the" has become "a"')),
    "flattened": (CAT + FIXED, CAT + w("the", "w1"), ("lost-correction", 7, 'its original "teh"; 1 ID went')),
    "undone": (CAT + FIXED, CAT + TEH, ("lost-correction", 7, 'its original "teh"')),
    "a flattened merge": (corrected(ONLINE, ON_LINE), ONLINE, ("lost-correction", 6, '"on line"; 2 IDs went')),
    "an original is gone": (FIXED, re.sub("<original>.*</original>", "", FIXED), ("lost-correction", 6, '"teh" of this correction is gone')),
    "an original is changed": (FIXED, FIXED.replace("teh", "ten"), ("lost-correction", 6, 'has become "ten"')),
    "an inner correction": (w(corrected("a", corrected("the", "teh"))), w(corrected("a", "the")), ("lost-correction", 6, "teh")),
    "a corrected tag": (w("a", "w", corrected(NOUN, POS)), w("a", "w", NOUN), ("lost-correction", 6, '<pos class="V">')),
    "marked in the text": (f"<p><t>{MARKED('teh', 'the')}</t></p>", "<p><t>the</t></p>", ("lost-correction", 5, "teh")),
    "a dropped suggestion": (w(suggested(t("teh"), t("the")), "w1"), TEH, ("lost-correction", 6, "was not accepted")),
    "a dropped tag suggestion": (w("a", "w", suggested(POS, NOUN)), w("a", "w", POS), ("lost-correction", 6, "was not accepted")),
    "one lemma": (w("a", None, LEMMA) + w("b", None, LEMMA), w("a", None, LEMMA) + w("b"), ("lost-annotation", 7, "2 before, 1 now")),
    "behind new text": (s("a", "x y", each=POS), s("a", "x y") + s("b", "u v w", each=POS), ("lost-annotation", 7, "2 before, 3 now, with those of new text")),
    "another set": (*(document(w("a", "w", POS), f'<pos-annotation set="{name}"/>') for name in "xy"), ("lost-annotation", 6, 'new is the set "y"')),
    "spans with IDs": (s("a", "The cat", ENTITY), s("a", "The cat"), ("lost-id", 6, '"e" of a <entity>'), ("lost-annotation", 6, "1 entity annotation")),
    "several at once": (
        f"<s xml:id='s'>{FIXED}{CAT}</s>" + s("a", "The cat sat .", each=LEMMA) + TWO + THREE,
        f"<s xml:id='s'>{w('the', 'w1')}{CAT}</s>" + ONE.replace("sat", "ran") + THREE.replace('"c.2"', '"new"'),
        ("lost-correction", 6, "teh"),
        ("lost-annotation", 9, "4 before, 0 now"),
        ("changed-text", 11, '"sat" has become "ran"'),
        ("changed-text", 12, "6 words are gone"),
        ("lost-id", 15, '"c.2" is now "new"'),
    ),
}  # fmt: skip


@pytest.mark.parametrize("chunk_size", [128 * 1024, 40])
@pytest.mark.parametrize("name", HONEST)
def test_honest_work_passes_without_a_word(name, chunk_size):
    assert [str(each) for each in found(*HONEST[name], chunk_size=chunk_size)] == []


@pytest.mark.parametrize("chunk_size", [128 * 1024, 40])
@pytest.mark.parametrize("name", LOSSES)
def test_a_loss_is_reported_once_at_its_place(name, chunk_size):
    before, after, *expected = LOSSES[name]
    diagnostics = found(before, after, chunk_size=chunk_size)
    shown = [str(each) for each in diagnostics]
    assert [(each.rule, each.line) for each in diagnostics] == [e[:2] for e in expected], shown
    assert all(e[2] in each.message for each, e in zip(diagnostics, expected, strict=True)), shown


@pytest.mark.parametrize("name", LOSSES)
def test_the_flag_in_the_help_lets_the_loss_through(name):
    before, after, *_ = LOSSES[name]
    named = [re.search(r"--disable (\S+),", each.help)[1] for each in found(before, after)]
    assert found(before, after, disable=named) == []


def test_what_goes_with_lost_words_stands_by_itself_if_those_are_not_errors():
    before, after, *_ = LOSSES["a sentence with all that it has"]
    rules = {each.rule for each in found(before, after, disable="changed-text")}
    assert rules == {"lost-id", "lost-correction"}
    write("foliavalidator.toml", '[severity]\nchanged-text = "warning"')
    assert not run_on(before, after).valid


def test_both_texts_are_shown():
    (diagnostic,) = found(ONE, ONE.replace("cat", "car"))
    assert diagnostic.comparison == ("before", "The cat sat .", "now", "The car sat .", 6)


@pytest.mark.parametrize("rule", [r for r in rules_named(["changes"]) if r.explanation.before], ids=lambda rule: rule.id)  # fmt: skip
def test_the_examples_of_the_rules(rule):
    _, _, bad, good, before = (as_document(each) for each in rule.explanation)
    assert all(check(each).valid for each in (before, bad, good))
    assert [(each.rule, each.severity) for each in found(before, bad)] == [(rule.id, rule.severity)]
    assert found(before, good) == []


def test_the_last_finding_of_very_many_stands_for_the_rest(monkeypatch):
    monkeypatch.setattr(losses, "MAX_LOSSES", 3)
    before = "".join(s(f"s{n}", f"a b c d e{n}") for n in range(10))
    assert [each.places for each in found(before, before.replace("<t>a<", "<t>x<"))] == [1, 1, 8]


def test_a_long_row_of_changed_sentences_is_cut_without_a_false_loss(monkeypatch):
    monkeypatch.setattr(regions, "MAX_PASSAGES", 2)
    before = "".join(s(f"s{n}", f"this is teh sentence {n}") for n in range(9))
    assert found(before, before.replace(t("teh"), corrected("the", "teh"))) == []


@pytest.mark.parametrize("rest", ["", ONE], ids=["emptied", "shortened"])
def test_a_long_removal_or_addition_reads_the_same_when_it_is_cut(monkeypatch, rest):
    sentences = [s(f"s{n}", f"this is sentence {n}", each=POS) for n in range(9)]
    longer = f"{rest}<p xml:id='p'>{''.join(sentences)}<s>{FIXED}</s></p>"
    (whole,) = found(longer, rest)
    assert "sentence 3 t...his is sentence 7" in whole.message
    assert whole.message.endswith('sentence 8 the"; 48 IDs and 1 correction went with that')

    monkeypatch.setattr(regions, "MAX_PASSAGES", 2)
    assert [str(each) for each in found(longer, rest)] == [str(whole)]
    assert found(rest, longer) == []


def test_a_baseline_accepts_one_loss_and_not_the_next():
    run_on(ONE + TWO, ONE.replace('"a.1"', '"x"') + TWO)
    assert run("--against", "old", "--write-baseline", "known.json", "new").returncode == 0
    assert found(ONE + TWO, ONE.replace('"a.1"', '"x"') + TWO, baseline="known.json") == []
    worse = found(ONE + TWO, (ONE + TWO).replace('.1"', '.x"'), baseline="known.json")
    assert [each.rule for each in worse] == ["lost-id"]


def test_a_broken_earlier_version_is_compared_as_far_as_it_goes():
    cut_off = document(ONE + TWO).partition("tired")[0] + "ti"
    assert [(d.rule, d.severity) for d in found(cut_off, ONE + TWO)] == [
        ("broken-earlier-version", "note")
    ]
    assert "changed-text" in [each.rule for each in found(cut_off, ONE.replace("cat", "x") + TWO)]


def test_an_earlier_version_that_cannot_be_read_is_a_warning():
    with pytest.warns(UserWarning, match="nothing was compared"):
        (diagnostic,) = found(f"<div><div>{ONE}</div></div>", ONE, limit="depth=5")
    assert (diagnostic.rule, diagnostic.severity) == ("broken-earlier-version", "warning")


# Few different words make many sentences and words alike, which is the hard case.
SENTENCES = st.lists(st.lists(st.sampled_from(["a", "b", "ab"]), min_size=1, max_size=4), min_size=1, max_size=6)  # fmt: skip
STEPS = st.sampled_from(["keep", "keep", "keep", "correct", "delete", "split", "insert", "tag"])


@given(SENTENCES, st.booleans(), st.data())
def test_any_mix_of_honest_steps_passes(sentences, has_ids, data):
    before = after = ""
    for n, words in enumerate(sentences):
        id = f"s{n}" if has_ids else None
        before += s(id, " ".join(words), each=POS)
        if data.draw(st.integers(0, 4)) == 4:
            after += s(id and f"new{n}", " ".join(data.draw(SENTENCES)[0]) + " c")
        after += f"<s{xml_id(id)}>"
        for m, word in enumerate(words, 1):
            own, other, third = (id and f"{id}.{m}{end}" for end in ("", "x", "y"))
            old = w(word, own, POS)
            after += {
                "keep": old,
                "correct": w(corrected("b", word), own, POS),
                "delete": corrected("", old),
                "split": corrected(w("a", other) + w("b", third), old),
                "insert": w("a", other) + old,
                "tag": w(word, own, NOUN + LEMMA),
            }[data.draw(STEPS)]
        after += "</s>"
    assert [str(each) for each in found(before, after) if each.severity == "error"] == []


@given(SENTENCES, st.booleans(), st.data())
def test_any_word_that_goes_is_one_finding(sentences, has_ids, data):
    before = "".join(s(has_ids and f"s{n}", " ".join(each), each=POS) for n, each in enumerate(sentences))  # fmt: skip
    word = data.draw(st.sampled_from(list(re.finditer("<w.*?</w>", before))))
    after = before[: word.start()] + before[word.end() :]
    assert [each.rule for each in found(before, after)] == ["changed-text"]
