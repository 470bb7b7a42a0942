"""For any document, the drawing has the words, tags, spans and arcs that the validator reads."""

from itertools import count

import pytest
from hypothesis import given
from hypothesis import strategies as st

from foliavalidator import Options, pipeline
from foliavalidator.engine.registry import observer
from foliavalidator.inputs.source import Source
from foliavalidator.page.fault import fault_view
from foliavalidator.page.sentence import Attribute, sentence_at
from foliavalidator.page.sentence_source import DocumentText

from support import document, faults, sentence

FOLIA = "{http://ilk.uvt.nl/folia}"
XML_ID = "{http://www.w3.org/XML/1998/namespace}id"
CURRENT = (None, "new")
SPELLINGS = st.sampled_from(["a", "the", "cafe\u0301", "\u0645\u06cc\u200c\u0631\u0648\u0645", "2"])
DECLARED = '<pos-annotation set="one" alias="1"/><pos-annotation set="two"/><text-annotation/>'


@st.composite
def revised(draw, content, alternative, depth=2):
    """Some content, perhaps with corrections and alternatives, and those within each other."""
    inner = revised(content, alternative, depth - 1)
    ways = ["plain"] * 3 + (["corrected", "suggested", "alternative"] if depth else [])
    match draw(st.sampled_from(ways)):
        case "corrected":
            return f"<correction><new>{draw(inner)}</new><original>{draw(inner)}</original></correction>"
        case "suggested":
            return f"<correction><current>{draw(inner)}</current><suggestion>{draw(inner)}</suggestion></correction>"
        case "alternative" if alternative:
            return f"{draw(content)}<{alternative}>{draw(inner)}</{alternative}>"
    return draw(content)


def joined(strategy, most):
    return st.lists(strategy, min_size=1, max_size=most).map("".join)


def within(name, strategy):
    return strategy.map(lambda content: f"<{name}>{content}</{name.split()[0]}>")


TAGS = st.builds(
    '<pos set="{}" class="{}"{}/>'.format,
    st.sampled_from(["one", "1", "two"]),
    st.sampled_from("NVA"),
    st.sampled_from(["", "", ' auth="no"']),
)
WORDS = st.builds(
    '<w xml:id="ID">{}{}</w>'.format,
    revised(within("t", SPELLINGS), None),
    joined(revised(TAGS, "alt"), 2),
)
WREFS = joined(st.integers(0, 7).map('<wref id="w{}"/>'.format), 3)
ARCS = st.builds('<dependency class="d"><hd>{}</hd><dep>{}</dep></dependency>'.format, WREFS, WREFS)
LAYERS = revised(
    within("entities", joined(revised(within('entity class="e"', WREFS), None, 1), 2))
    | within("dependencies", joined(revised(ARCS, None, 1), 2)),
    "altlayers",
    1,
)
SENTENCES = within("s", st.builds(str.__add__, joined(revised(WORDS, None), 4), LAYERS))


@st.composite
def documents(draw):
    pieces = f"<p>{draw(revised(SENTENCES, None, 1))}{draw(LAYERS)}</p>".split("ID")
    numbers = count()
    return document(pieces[0] + "".join(f"w{next(numbers)}{each}" for each in pieces[1:]), DECLARED)


def as_read(content):
    """For the position of each sentence: its words with their tags, and its spans and arcs."""
    read = {}

    def look(doc):
        spans = list(doc.block.root.iter(f"{FOLIA}entity", f"{FOLIA}dependency"))
        for unit in doc.block.root.iter(f"{FOLIA}s"):
            words = [
                (
                    word.get(XML_ID),
                    doc.text(word),
                    sorted((doc.set_of(tag), tag.get("class")) for tag in doc.annotations(word)),
                )
                for word in doc.words(unit)
                if doc.is_authoritative(unit)
            ]
            here = {word.get(XML_ID) for word in unit.iter(f"{FOLIA}w")}
            links = []
            for span in filter(doc.is_authoritative, spans):
                wrefs = doc.wrefs(span)
                ids = {word.get(XML_ID) for word in doc.words(span)}
                is_whole = len(doc.words(span)) == len(wrefs) and ids <= here
                roles = doc.children(span, "hd", "dep") if is_whole else []
                ends = [{word.get(XML_ID) for word in doc.words(role)} for role in roles]
                if ids & here:
                    links.append([sorted(end) for end in ends or [ids & here]])
            read[doc.position(unit)] = (words, sorted(links))

    source = Source("a", data=content.encode())
    pipeline.check(source, Options(chunk_size=1 << 22), observers=[observer(look)]).close()
    assert read
    return read


def as_drawn(described):
    def current(word, tier):
        return [value.text for value in word.tiers.get(tier, ()) if value.state in CURRENT]

    def ids(numbers):
        return sorted(described.words[number].tiers["w xml:id"][0].text for number in numbers)

    rows = [tier for tier in described.tiers if tier.startswith("pos")]
    words = [
        (
            *ids([number]),
            *current(word, "text"),
            sorted((row[5:-1], tag) for row in rows for tag in current(word, row)),
        )
        for number, word in enumerate(described.words)
        if word.state in CURRENT
    ]
    spans = [[ids(span.words)] for span in described.spans if span.state in CURRENT]
    arcs = [[ids(a.head), ids(a.dependent)] for a in described.arcs if a.state in CURRENT]
    return words, sorted(spans + arcs)


@given(documents())
def test_the_drawing_has_what_the_validator_reads(content):
    text = DocumentText(content)
    for position, (words, links) in as_read(content).items():
        described = sentence_at(text, text.start_tags[position], {}, Attribute("w", "xml:id"))
        if "pos" in described.tiers:  # With one set, the row does not name it.
            assert len({set_ for *_, tags in words for set_, _ in tags}) <= 1
            words = [(*word, [("", tag) for _, tag in tags]) for *word, tags in words]
        assert as_drawn(described) == (words, links)


def view_of(content, number=0, **options):
    return fault_view(faults(content, **options)[number], DocumentText(content), lines_around=1)


def row(alignment, side):
    cells = ("".join(run.text for run in getattr(column, side)) for column in alignment.columns)
    return " ".join(filter(None, cells))


def marks(alignment):
    return [run.text for each in alignment.columns for run in each.first + each.second if run.mark]


@given(st.lists(st.tuples(SPELLINGS, st.booleans(), st.booleans()), min_size=2, max_size=9))
def test_each_row_of_a_mismatch_has_only_its_own_words(words):
    text = [word for word, is_in_text, _ in words if is_in_text] or ["x"]
    tokens = [word for word, _, is_token in words if is_token] or ["y"]
    content = document(sentence(" ".join(text), *tokens))
    for number, fault in enumerate(faults(content)):
        if fault.rule == "text-mismatch":
            alignment = view_of(content, number).alignment
            for side, own in (("first", text), ("second", tokens)):
                shown = row(alignment, side).strip("\u2026 ")
                assert shown in " ".join(own).replace("e\u0301", "\u00e9")


def test_where_tokens_are_missing_no_token_is_marked():
    content = document(sentence("the old cat saw the big dog", "the", "cat", "saw", "the", "dog"))
    view = view_of(content, 1)
    assert row(view.alignment, "first") == "\u2026 cat saw the big dog"
    assert row(view.alignment, "second") == "\u2026 cat saw the dog"
    assert marks(view.alignment) == ["big"]
    assert not any(word.mark for word in view.place.sentence.words)


def test_a_word_is_marked_in_the_text_at_its_own_place():
    words = '<w><t>saw</t></w><w colour="red"><t>a</t></w><w><t>dog</t></w>'
    content = document(f"<s><t>a cat saw a dog</t>{words}</s>")
    number = [fault.rule for fault in faults(content)].index("unknown-attribute")
    runs = view_of(content, number).place.sentence.texts[0].runs
    assert [run.text for run in runs] == ["a cat saw ", "a", " dog"]


@pytest.mark.parametrize(
    ("in_text", "token", "marked"),
    [
        ("\u06a9\u062a\u0627\u0628", "\u06a9\u062a\u0627\u067e", ["\u0628", "\u067e"]),
        ("\u06a9\u064e\u062a\u0628", "\u06a9\u062a\u0628", ["\u06a9\u064e", "\u06a9"]),
    ],
    ids=["a letter", "a combining mark"],
)
def test_in_persian_only_the_difference_is_marked(in_text, token, marked):
    joined_word = "\u0645\u06cc\u200c\u0631\u0648\u0645"
    text = f"{joined_word} {in_text} {joined_word}"
    alignment = view_of(document(sentence(text, joined_word, token, joined_word))).alignment
    assert (row(alignment, "first"), alignment.direction) == (text, "rtl")
    assert row(alignment, "second") == text.replace(in_text, token)
    assert marks(alignment) == marked


def test_several_roots_are_marked_and_not_their_dependents():
    words = "".join(f'<w xml:id="{word}"><t>{word}</t></w>' for word in "abcd")
    arc = '<dependency><hd><wref id="{}"/></hd><dep><wref id="{}"/></dep></dependency>'.format
    content = document(f"<s>{words}<dependencies>{arc(*'ba')}{arc(*'dc')}</dependencies></s>")
    described = view_of(content, enable=["several-roots"]).place.sentence
    assert [bool(word.mark) for word in described.words] == [False, True, False, True]
