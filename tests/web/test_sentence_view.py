"""What the page and the HTML report are given to draw."""

import pytest

from foliavalidator.edits import Splice
from foliavalidator.page.fault import fault_view
from foliavalidator.page.sentence import MAX_WORDS
from foliavalidator.page.sentence_runs import aligned
from foliavalidator.page.sentence_source import DocumentText
from foliavalidator.web.preview import TextChange

from support import FIXTURES, check, document, faults, sentence


def view_of(content, number=0):
    return fault_view(faults(content)[number], DocumentText(content), lines_around=1)


def sample(name):
    return (FIXTURES / f"review/{name}.folia.xml").read_text("utf-8")


def tier(described, name):
    return [" ".join(value.text for value in word.tiers.get(name, ())) for word in described.words]


def marked(runs):
    return [run.text for run in runs if run.mark]


def marked_words(described):
    return [word.tiers["text"][0].text for word in described.words if word.mark == "fault"]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", " "])
def test_words_have_their_tags_lemmas_spans_and_arcs(line_end):
    described = view_of(sample("harbour").replace("\n", line_end)).place.sentence
    assert tier(described, "pos")[:3] == ["PROPN", "PROPN", "VERB"]
    assert tier(described, "lemma")[:3] == ["Ingrid", "Berg", "open"]
    assert marked_words(described) == ["harbor"]
    assert ("person", [0, 1]) in [(span.label, span.words) for span in described.spans]
    assert ("obj", [2], [5]) in [(arc.label, arc.head, arc.dependent) for arc in described.arcs]


def test_a_correction_has_its_old_text_first_and_a_faulty_attribute_gets_a_tier():
    described = view_of(sample("essay")).place.sentence
    values = [(value.text, value.state) for value in described.words[1].tiers["text"]]
    assert values == [("recieved", "old"), ("received", "new")]
    assert tier(described, "pos confidence") == ["", "", "high", ""]


def test_split_words_follow_the_word_that_they_replace():
    split = "<correction><new><w><t>on</t></w><w><t>line</t></w></new><original><w><t>online</t></w></original></correction>"
    described = view_of(document(f'<s><w colour="red"><t>go</t></w>{split}</s>')).place.sentence
    assert tier(described, "text") == ["go", "online", "on", "line"]
    assert [word.state for word in described.words] == [None, "old", "new", "new"]
    assert "".join(run.text for run in described.texts[0].runs) == "go on line"


def test_arabic_runs_from_right_to_left():
    assert view_of(sample("arabic")).place.sentence.direction == "rtl"
    assert view_of(sample("essay")).place.sentence.direction == "ltr"


def test_a_span_far_from_its_words_is_shown_with_them():
    body = '<s><w xml:id="a"><t>Oslo</t></w></s><s><w><t>Else</t></w></s><entities><entity class="x"><wref id="a" t="Olso"/></entity></entities>'
    described = view_of(document(f"<p>{body}</p>")).place.sentence
    assert tier(described, "text") == ["Oslo"]
    assert [(span.label, span.mark) for span in described.spans] == [("x", "fault")]


def test_of_a_long_sentence_the_words_around_the_fault_are_shown():
    words = [f"w{number}" for number in range(500)]
    content = document(sentence(" ".join(words).replace("w300", "other"), *words))
    described = view_of(content).place.sentence
    assert marked_words(described) == ["w300"]
    assert len(described.words) == MAX_WORDS
    assert described.words_before + MAX_WORDS + described.words_after == 500


@pytest.mark.parametrize(
    ("content", "mark"),
    [
        (document("<s/>").replace("<metadata>", '<metadata colour="red">'), 'colour="red"'),
        (document("<s><t>Fish & chips</t></s>"), "&"),
    ],
)
def test_without_a_readable_sentence_there_is_the_xml(content, mark):
    place = view_of(content).place
    assert place.sentence is None
    assert "".join(text for line in place.xml for text in marked(line.runs)).startswith(mark)


def test_a_related_place_is_shown_in_its_own_sentence():
    content = document('<s><w xml:id="a"><t>One</t></w></s>\n<s><w xml:id="a"><t>Two</t></w></s>')
    view = view_of(content)
    assert tier(view.place.sentence, "text") == ["Two"]
    assert tier(view.related[0].sentence, "text") == ["One"]
    assert view_of(sample("harbour")).related[0].is_in_sentence


def test_equal_words_of_two_texts_share_a_column():
    alignment = aligned(("text", "parts"), ("a big harbour here", "a harbor here"))
    [differing] = [column for column in alignment.columns if column.differs]
    assert "".join(run.text for run in differing.first) == "big harbour"
    assert "".join(run.text for run in differing.second) == "harbor"
    assert len(alignment.columns) == 3


def test_every_fault_of_our_own_cases_can_be_described():
    with_sentence = 0
    for path in sorted(FIXTURES.rglob("*.xml")):
        data = path.read_bytes()
        text = DocumentText(data.decode("utf-8-sig", "replace"))
        for diagnostic in check(data).diagnostics:
            with_sentence += fault_view(diagnostic, text, 2).place.sentence is not None
    assert with_sentence > 100


def test_a_faulty_dependency_marks_its_arc_and_its_dependent():
    content = (
        sample("harbour")
        .replace("harbor", "harbour")
        .replace('class="obj"', 'class="obj" colour="red"')
    )
    described = view_of(content).place.sentence
    assert [arc.label for arc in described.arcs if arc.mark] == ["obj"]
    assert marked_words(described) == ["harbour"]


def test_a_repair_that_removes_an_element_does_not_mark_its_neighbour():
    gone = '<wref id="gone"/>'
    content = document(
        f'<s><w xml:id="a"><t>Oslo</t></w><entities><entity class="x"><wref id="a"/>{gone}</entity></entities></s>'
    )
    start = content.index(gone)
    change = TextChange(content, content.replace(gone, ""), [Splice(start, start + len(gone), "")])
    preview = change.preview(faults(content)[0])
    assert marked(preview.hunks[0].before[0].runs) == [gone]
    assert [word.mark for word in preview.sentence.words] == [None]
