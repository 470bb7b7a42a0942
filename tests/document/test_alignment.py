"""A text against its parts: which part differs, and how."""

import random

import pytest

from foliavalidator.document.text import common_runs

from support import document, faults, sentence


@pytest.mark.parametrize(
    ("text", "words", "said"),
    [
        ("a cannot b", "a can not b", ['no space between "can" and "not"']),
        ("a cannot b", "a can+ nox b", ['has "not" where the <w> has "nox"']),
        ("a cat sat b", "a cxt sxt b", ['"cat" where', '"sat" where']),
        ("a b c d e", "a c d+ e", ['has "b" before "c"', 'a space between "d" and "e"']),
        ("a b", "a x b", ['lacks "x"']),
        ("x a the b the cat y", "x the cat y", ['has "a the b" before "the"']),
        ("it rains.", "it rains", ['has "." after "rains"']),
        ("l'eau (x)", "l' eau ( x )", ["no space"] * 3),
    ],
)
def test_each_difference_is_named(text, words, said):
    found = faults(document(sentence(text, *words.split())))
    assert [part in each.message for part, each in zip(said, found, strict=True)] == [True] * len(
        said
    )


def test_a_wrong_sentence_hides_no_other_difference_of_its_paragraph():
    body = f"<p><t>one two thrxe</t>{sentence('one two three', 'onx', 'two', 'three')}</p>"
    assert [each.message for each in faults(document(body))] == [
        'the text of <s> has "one" where the <w> has "onx"',
        'the text of <p> has "thrxe" where the <w> has "three"',
    ]


def test_a_wrong_word_hides_neither_its_wrong_offset_nor_a_wrong_hint():
    word = '<w xml:id="w"><t offset="{}">dxg</t></w><entities><entity><wref id="w" t="{}"/></entity></entities>'
    found = [
        [
            each.rule
            for each in faults(
                document(f"<s><t>a dog</t><w><t>a</t></w>{word.format(*values)}</s>")
            )
        ]
        for values in ((2, "dog"), (9, "cat"))
    ]
    assert found == [["text-mismatch"], ["text-mismatch", "wrong-offset", "wref-text-mismatch"]]


def test_an_unknown_element_hides_no_difference_beside_it():
    body = sentence("a b c dog", "a", "b", "c", "dxg").replace(
        "<w><t>a</t></w>", "<verse>a</verse>"
    )
    assert [each.rule for each in faults(document(body))] == ["unknown-element", "text-mismatch"]


@pytest.mark.parametrize("most_work", [common_runs.MAX_WORK, 1])
def test_every_wrong_word_of_a_long_text_is_found(most_work, monkeypatch):
    monkeypatch.setattr(common_runs, "MAX_WORK", most_work)
    chance = random.Random(1)
    words = [f"w{chance.randrange(50)}" for _ in range(25_000)]
    wrong = sorted(chance.sample(range(0, len(words), 3), 40))
    tokens = [f"{word}x" if n in wrong else word for n, word in enumerate(words)]
    found = faults(document(sentence(" ".join(words), *tokens)))
    assert [each.line - 6 for each in found] == wrong


SPEECH = "Whoever is afraid may leave now, for I stay to the end and turn to the storm."


def speech(text, *asides):
    parts = "".join(f"<event><t>{aside}</t></event>" for aside in asides)
    return f"\n<event><t>{text}</t>{parts}</event>"


@pytest.mark.parametrize(
    "body",
    [
        speech(SPEECH, "Kneels.", "Rises and turns to the door."),
        speech(SPEECH, "Kneels.") + speech("And so do I, my lord.", "Bows to the king.", "Exit."),
        speech(SPEECH, "Exit.") * 2 + speech("Yes.", "Aside.") + speech(SPEECH, "to the storm."),
        sentence("The ships left in May", *"_____"),
        sentence("The ships left in May", *["They", "came", "back", "in", "the", "autumn"]),
        sentence("Москва стоит на реке", *["Moskva", "stoit", "na", "reke"]),
        sentence("我们明天去北京看长城", "他", "昨天", "买", "了", "书"),
    ],
)
def test_texts_with_next_to_nothing_in_common_are_one_fault(body):
    (fault,) = faults(document(body))
    assert "next to nothing in common" in fault.message
    assert fault.fix is None


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("THE SHIPS LEFT IN MAY", "the ships left in may"),
        ("Tbe sbips lcft iu Mav", "The ships left in May"),
        (SPEECH, "Whoever is afrait"),
        ("We stay", SPEECH.replace("I stay", "We stay")),
        ("cat", "dog"),
    ],
)
def test_related_or_short_texts_are_compared_word_by_word(text, words):
    messages = [each.message for each in faults(document(sentence(text, *words.split())))]
    assert messages
    assert not any("in common" in message for message in messages)


def test_a_misspelling_among_unrelated_texts_stays_a_fault_of_its_own():
    body = speech(SPEECH, "Exit.") * 2 + speech("He kneels.", "He knels.")
    assert [fault.places for fault in faults(document(body))] == [2, 1]


@pytest.mark.parametrize("between", [" ", "\t", "|", "; ", ",", " - ", ""])
def test_another_separator_between_cells_is_one_fault(between):
    rows = [("pears", "12", "kilos"), ("figs", "3", "boxes")]
    cells = ("".join(f"<cell><t>{cell}</t></cell>" for cell in row) for row in rows)
    table = "".join(f"<row>{each}</row>" for each in cells)
    text = " ".join(between.join(row) for row in rows)
    (fault,) = faults(document(f"<div><t>{text}</t><table>{table}</table></div>"))
    assert '" | " between the cells' in fault.message
    assert fault.fix is None


def test_an_invalid_space_attribute_is_no_mismatch_and_hides_none():
    body = sentence("ab c dog", "a+", "b", "c", "dxg").replace('"no"', '"false"')
    assert [each.line for each in faults(document(body))] == [6, 9]
