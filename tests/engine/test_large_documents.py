"""The paths that only large documents take, with the thresholds lowered."""

import pytest

from foliavalidator import Limits
from foliavalidator.document import ids
from foliavalidator.document.text import model

import shapes
from support import check, document, faults, rules


@pytest.fixture(autouse=True)
def low_thresholds(monkeypatch):
    monkeypatch.setattr(ids, "MAX_IN_MEMORY", 50)
    monkeypatch.setattr(ids, "MIN_IN_MEMORY", 5)
    monkeypatch.setattr(model, "MAX_BUFFERED_ELEMENTS", 50)


@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_awkward_shapes_are_valid(shape):
    assert faults(shape(1_000), chunk_size=2_000) == []


@pytest.mark.parametrize("make", [shapes.one_line, shapes.layers_at_the_end])
def test_an_id_that_left_memory_is_still_a_duplicate(make):
    content = make(600).replace("</text>", '<s xml:id="w3"/></text>')
    (found,) = faults(content, chunk_size=500)
    assert found.rule == "duplicate-id"
    assert found.related[0].column == content.index('<w xml:id="w3"') + 1


def test_references_to_ids_that_left_memory_are_judged():
    content = (
        shapes.layers_at_the_end(600)
        .replace('id="w1" t', 'id="gone" t')
        .replace('t="0000002"', 't="two"')
    )
    assert rules(content, chunk_size=500) == ["unresolved-wref", "wref-text-mismatch"]


def test_a_text_that_comes_after_all_of_its_words_is_compared():
    words = "".join(map(shapes.word, range(300)))
    text = " ".join(f"{n:07}" for n in range(300))
    assert rules(document(f"<s>{words}<t>{text}</t></s>"), chunk_size=500) == []
    assert rules(document(f"<s>{words}<t>x{text}</t></s>"), chunk_size=500) == ["text-mismatch"]


def test_a_wrong_offset_in_a_sentence_of_many_blocks():
    (found,) = faults(
        shapes.one_sentence(300).replace('offset="800"', 'offset="801"'), chunk_size=500
    )
    assert 'offset="800"' in found.help


def test_findings_past_the_limit_are_counted_and_errors_are_kept():
    body = '<w><t>a</t><lemma class=""/></w>' * 30 + '<s colour="red"/>'
    report = check(document(body), limits=Limits(diagnostics=5))
    assert (report.count("warning"), report.count("error"), len(report.diagnostics)) == (30, 1, 6)
    assert report.diagnostics[-1].rule == "unknown-attribute"
