"""A choice does what it says at the places that offer it, and nothing else."""

import json
import random
import re
import shlex
from pathlib import Path

import pytest

from foliavalidator import Options
from foliavalidator.fixes.action import fix
from foliavalidator.fixes.requests import Decision
from foliavalidator.inputs.source import Source

from support import check, document, faults, run, sentence, write

W = '<w xml:id="w1"><t>a</t></w>'
BAD_DATE = '<w datetime="stripped"><t>a</t></w>'


def chosen(content, rule, choice, **options):
    """The file after the choice, and the reasons for what was refused."""
    path = write("a.xml", content)
    options = Options(select=[rule], **options)
    done = fix(
        Source("a.xml", "a.xml"), options, unsafe=False, write=True, decision=Decision.parse(choice)
    )
    notes = [each.message for each in done.report.diagnostics if each.rule == "fix-refused"]
    return path.read_text("utf-8"), " ".join(notes)


@pytest.mark.parametrize(
    ("rule", "body", "gone"),
    [
        ("unresolved-wref", "<s>{W}[<entities><entity><wref id='x'/></entity></entities>]</s>", 1),
        (
            "unresolved-wref",
            "<s>{W}<entities><entity><wref id='w1'/>[<wref id='x'/>]</entity>"
            "[<entity><desc>why</desc><wref id='y'/><wref id='z'/></entity>]</entities></s>",
            2,
        ),
        (
            "unresolved-wref",
            "<s>{W}[<dependencies><dependency><hd><wref id='w1'/></hd><dep><wref id='x'/></dep>"
            "</dependency></dependencies>]</s>",
            1,
        ),
        ("duplicate-annotation", "<w><pos class='N'/>[<pos class='V'/>]</w>", 1),
        ("duplicate-text", "<w><t>colour</t>[<t>hue</t>]</w>", 1),
        ("empty-attribute", "<w>[<lemma class=''/>]</w><w[ space='']/>", 2),
        ("offset-without-reference", "<s><w><t[ offset='0'][ ref='gone']>a</t></w></s>", 2),
        ("unknown-attribute", "<w[ colour='red']><t>a</t></w>", 1),
    ],
)
def test_remove_takes_along_what_is_left_without_meaning(rule, body, gone):
    marked = document(body.format(W=W))
    expected, count = re.subn(r"\[.*?\]", "", marked)
    assert count == gone
    assert chosen(re.sub(r"[\[\]]", "", marked), rule, "remove") == (expected, "")


@pytest.mark.parametrize(
    ("rule", "body"),
    [
        ("unknown-element", "<p><foo>running text</foo></p>"),
        ("misplaced-element", "<s><p><t>running text</t></p></s>"),
        ("invalid-attribute-value", BAD_DATE + "<s><t>R&D</t></s>"),
        (
            "duplicate-text",
            "<w><correction><new><t>a</t><t>b</t></new><original><t>c</t></original></correction></w>",
        ),
    ],
)
def test_remove_spares_running_text_corrections_and_broken_xml(rule, body):
    assert chosen(document(body), rule, "remove")[0] == document(body)


def test_a_value_is_written_as_text():
    result, _ = chosen(document("<w><lemma/></w>"), "missing-attribute", 'set=<a & "b">')
    assert result == document('<w><lemma class="&lt;a &amp; &quot;b&quot;>"/></w>')


@pytest.mark.parametrize(
    ("body", "rule", "value", "reason"),
    [
        (BAD_DATE, "invalid-attribute-value", "tomorrow", '"tomorrow" is not a valid datetime'),
        (BAD_DATE, "invalid-attribute-value", "stripped", "no better"),
        ('<w><pos class="N"/></w>', "ambiguous-set", "third", "undeclared-set"),
    ],
)
def test_a_value_that_is_no_better_is_refused_with_the_reason(body, rule, value, reason):
    content = document(body, '<pos-annotation set="one"/><pos-annotation set="two"/>')
    result, refusal = chosen(content, rule, f"set={value}")
    assert result == content and reason in refusal


def paragraph(texts, tokens):
    """Sentences with offsets and IDs, in a paragraph that has their texts."""
    sentences = ""
    for number, (text, words) in enumerate(zip(texts, tokens, strict=True)):
        inner = "".join(
            f'\n<w xml:id="s{number}.w{n}"><t>{word}</t></w>' for n, word in enumerate(words)
        )
        sentences += f"\n<s><t>{text}</t>{inner}</s>"
    return document(f"<p><t>{' '.join(texts)}</t>{sentences}</p>")


def tokens_in(xml):
    return re.findall(r"<w [^>]*><t>([^<]*)", xml)


@pytest.mark.parametrize("seed", range(40))
def test_either_side_of_any_small_difference_can_be_kept(seed):
    chance = random.Random(seed)
    vocabulary = [
        "the",
        "old",
        "dog",
        "barks",
        "at",
        "a",
        "grey",
        "cat",
        "that",
        "sleeps",
        "near",
        "our",
        "door",
        "today",
    ]
    texts = [chance.sample(vocabulary, 9) for _ in range(2)]
    tokens = [list(each) for each in texts]
    for words in tokens:
        at = chance.randrange(len(words) + 1)
        words[at : at + chance.randint(0, 2)] = chance.sample(
            ["(", "Zoë", "x"], chance.randint(0, 2)
        )
    content = paragraph([" ".join(each) for each in texts], tokens)

    result, refusal = chosen(content, "text-mismatch", "keep-text")
    assert (refusal, faults(result)) == ("", [])
    assert tokens_in(result) == [word for each in texts for word in each]
    assert chosen(content, "text-mismatch", "keep-parts") == (
        paragraph([" ".join(each) for each in tokens], tokens),
        "",
    )


def test_keep_text_goes_down_through_the_levels():
    content = document(
        f"<p><t>the colour red too</t>{sentence('the hue red too', 'the', 'hue', 'red', 'too')}</p>"
    )
    assert chosen(content, "text-mismatch", "keep-text") == (content.replace("hue", "colour"), "")


@pytest.mark.parametrize(
    ("in_text", "token"),
    [
        ("\u0645\u06cc\u200c\u062e\u064e\u0648\u0631", "\u0645\u06cc\u200c\u062e\u0648\u0631"),
        ("\u0939\u093f\u0902\u0926\u0940", "\u0939\u093f\u0926\u0940"),
        ("hy\u00adphen", "hy\u00adphan"),
    ],
    ids=["Persian", "Hindi", "soft hyphen"],
)
def test_a_word_keeps_its_combining_marks_and_invisible_characters(in_text, token):
    def saying(in_text, token):
        below = sentence(f"a {token} b", "a", token, "b")
        return document(f"<p><t>a {in_text} b</t>{below}</p>")

    content = saying(in_text, token)
    assert chosen(content, "text-mismatch", "keep-text") == (saying(in_text, in_text), "")
    assert chosen(content, "text-mismatch", "keep-parts") == (saying(token, token), "")


def test_offsets_and_references_follow_a_changed_text():
    def body(word, offset):
        return (
            f'<s><t>the {word} red too</t><w><t>the</t></w><w xml:id="w"><t>hue</t></w>'
            f'<w><t offset="{offset}">red</t></w><w><t>too</t></w></s>'
        )

    result, _ = chosen(document(body("colour", 11)), "text-mismatch", "keep-parts")
    assert result == document(body("hue", 8))
    span = '<entities><entity><wref id="w" t="hue"/></entity></entities></s>'
    content = document(body("colour", 11).replace("</s>", span))
    assert chosen(content, "text-mismatch", "keep-text")[0] == content.replace("hue", "colour")


def test_markup_in_a_text_stays():
    content = document(
        sentence("the <t-style>colour</t-style> red too", "the", "hue", "red", "too")
    )
    assert chosen(content, "text-mismatch", "keep-parts")[0] == content.replace("colour", "hue")


def summary(*flags):
    return json.loads(run("--format", "json", *flags).stdout)["summary"]


def test_the_offered_command_settles_its_cause_and_no_other():
    morphemes = (
        '<w><t>Said</t><morphology><morpheme><t offset="0">{}</t></morpheme></morphology></w>'
    )
    write("a.xml", document(morphemes.format("say") + morphemes.format("said")))
    causes = {each["cause"]: each["choices"] for each in summary("a.xml")["causes"]}
    (choice,) = causes["a text stands at its offset in other case"]
    assert (choice["name"], choice["description"]) == ("remove", "removes 1 offset in 1 file")
    assert choice["command"] in run("a.xml").stdout
    patch = run(*shlex.split(choice["command"].replace("--fix", "--diff"))[1:]).stdout
    assert "+<w>" in patch and Path("a.xml").read_text().count("offset") == 2
    run(*shlex.split(choice["command"])[1:])
    assert re.findall("<t([^>]*)>sa", Path("a.xml").read_text()) == [' offset="0"', ""]


def test_the_places_without_the_choice_are_counted():
    write("a.xml", document("<foo/><bar>text</bar>"))
    done = summary("--fix", "--select", "unknown-element", "--choose", "remove", "a.xml")
    assert (done["fixed"], done["without_choice"]) == (1, 1)


def test_a_choice_spares_what_the_baseline_knows():
    known = '<w xml:id="a" datetime="stripped"/>'
    write("a.xml", document(known))
    run("--write-baseline", "known.json", "a.xml")
    path = write("a.xml", document(known + '<w xml:id="b" datetime="stripped"/>'))
    (cause,) = summary("--baseline", "known.json", "a.xml")["causes"]
    assert run(*shlex.split(cause["choices"][0]["command"])[1:]).returncode == 0
    assert path.read_text() == document(known + '<w xml:id="b"/>')


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--fix --choose remove", "--select RULE or --cause ID"),
        ("--select ids --choose remove", "--fix or --diff"),
        ("--fix --select ids --choose remvoe", 'did you mean "remove"'),
        ("--fix --select ids --choose set", "needs the value"),
        ("--fix --select ids --choose set=VALUE", "needs the value"),
        ("--fix --select ids --choose set=a\x01", "U+0001"),
        ("--upgrade", "--fix or --diff"),
    ],
)
def test_a_wrong_call_says_what_is_wrong(flags, words):
    done = run(*flags.split(), write("a.xml", document()))
    assert done.returncode == 2 and words in done.stderr


PLUGIN = """
from foliavalidator import REMOVE_ELEMENT, Choice, SetText, rule

@rule("noted", on="note", choices=[REMOVE_ELEMENT])
def noted(notes, document):
    "A note."
    return [document.finding(note, "a note") for note in notes]

@rule("rude", on="t")
def rude(texts, document):
    "A rude word."
    for text in texts:
        if "darn" in text.text:
            edits = (SetText(document.position(text), "oh"),)
            choices = [Choice("soften", "drop the word", edits, drops="darn")]
            yield document.finding(text, "rude", choices=choices)
"""


def test_a_plugin_offers_choices_and_may_drop_only_what_it_says():
    body = '<note n="1"/><p><t>oh darn</t></p><p><t>oh darn it</t></p>'
    path = write("a.xml", document(body))
    call = ("--fix", "--plugin", write("house.py", PLUGIN), path)
    run(*call, "--select", "noted", "--choose", "remove")
    assert 'drop "it"' in run(*call, "--select", "rude", "--choose", "soften").stdout
    assert "<text>\n<p><t>oh</t></p><p><t>oh darn it</t></p>" in path.read_text()


def old_document(body, declarations):
    return re.sub(
        "<annotations>.*</annotations>",
        f"<annotations>{declarations}</annotations>",
        document(body, version="1.4"),
    )


def test_an_upgrade_changes_only_what_it_has_to():
    body = '<list class="a"><listitem><!-- c --><w><pos class="N"/></w></listitem></list>'
    path = write("a.xml", old_document(body, "<pos-annotation/><list-annotation/>"))
    assert summary(path)["upgrade_command"] == "foliavalidator --fix --upgrade a.xml"
    assert run("--fix", "--upgrade", "--strict", path).returncode == 0
    declarations = (
        '<pos-annotation set="undefined"/><list-annotation set="undefined"/><token-annotation/>'
    )
    expected = old_document(body.replace("listitem", "item"), declarations)
    assert path.read_text() == expected.replace('"1.4"', '"2.5.3"')
    assert check(path).version == (2, 5, 3) and summary(path)["upgrade_command"] is None


@pytest.mark.parametrize("flags", [("--fix", "--upgrade"), ("-o",)])
def test_the_faults_that_stand_in_the_way_of_an_upgrade_are_named(flags):
    wrong = '<s><t>a</t><str><t offset="0">b</t></str></s>'
    content = old_document(wrong * 2 + sentence("Weather", "Fog"), "")
    done = run(*flags, "--format", "concise", write("a.xml", content))
    assert "2 of wrong-offset and 1 of text-mismatch" in done.stdout + done.stderr
    assert Path("a.xml").read_text() == content
