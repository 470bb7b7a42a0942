"""The schema sees every document, and a refusal never passes in silence."""

import pytest
from lxml import etree

from foliavalidator import Limits, UsageError
from foliavalidator.engine import schema_stage
from foliavalidator.schemas import compiled
from foliavalidator.schemas.rng import generate_rng
from foliavalidator.schemas.xsd import generate_xsd

import shapes
from support import BAD, GOOD, check, document, faults, places, rules, run_json, write

every_language = pytest.mark.parametrize("language", ["xsd", "rng"])
every_size = pytest.mark.parametrize("size", [1, 53, 400, 1 << 20])
FILLER = "<s><w><t>filler</t></w></s>\n" * 40
XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
WITH_REQUIRED_CHILDREN = document(
    '<s><w xml:id="a"/><w xml:id="b"/><dependencies>'
    + '<dependency> <hd><wref id="a"/></hd> <dep><wref id="b"/></dep> </dependency>\n' * 9
    + "</dependencies></s>"
)


@pytest.fixture
def schemas_without_speaker(monkeypatch):
    """Make both schemas refuse an attribute that the table, and so every rule, accepts."""

    def changed(schema):
        return schema.replace('name="speaker"', 'name="orator"')

    relax_ng = etree.RelaxNG(etree.fromstring(changed(generate_rng())))
    monkeypatch.setattr(compiled, "generate_xsd", lambda names: changed(generate_xsd(names)))
    monkeypatch.setattr(
        schema_stage, "compiled_schema", {"xsd": compiled.Xsd(), "rng": relax_ng}.get
    )


@every_language
@every_size
@pytest.mark.usefixtures("schemas_without_speaker")
def test_a_refusal_that_no_rule_explains_is_an_error_in_the_schemas_words(language, size):
    content = document(f'{FILLER}<s xml:id="s1" speaker="Ada"/>\n{FILLER}')
    (error,) = faults(content, schema_language=language, chunk_size=size)
    assert (error.rule, error.severity) == ("schema-violation", "error")
    assert (error.line, error.element_id) == (45, "s1")
    assert ("'speaker' is not allowed" if language == "xsd" else "<s> is not") in error.message


@pytest.mark.usefixtures("schemas_without_speaker")
@pytest.mark.parametrize("size", [150, 700, 3_000])
def test_a_refusal_is_found_at_any_depth_however_far_the_parser_runs_ahead(size):
    for depth in range(40):
        levels = ["<div><s/><s/>\n"] * 40
        levels[depth] = '<div><s/><s speaker="Ada"/>\n'
        (error,) = faults(document("".join(levels) + "</div>" * 40), chunk_size=size)
        assert (error.rule, error.line) == ("schema-violation", 5 + depth)


@pytest.mark.usefixtures("schemas_without_speaker")
def test_neither_a_fault_of_another_kind_nor_xsi_hides_a_refusal():
    body = f'<s {XSI} xsi:nil="true"/><s xml:id="a"/><s xml:id="a"/><s speaker="Ada"/>'
    errors = [each.rule for each in faults(document(body)) if each.severity == "error"]
    assert errors == ["duplicate-id", "schema-violation"]


@pytest.mark.parametrize("attribute", ['xsi:nil="true"', 'xsi:type="p"', 'xsi:type="nothing"'])
def test_xsi_attributes_leave_a_document_valid(attribute):
    assert check(document(f"<s {XSI} {attribute}><w/></s>")).valid


@every_language
def test_an_explained_refusal_is_reported_once_and_can_be_disabled(language):
    content = document('<s colour="red"/>')
    assert rules(content, schema_language=language) == ["unknown-attribute"]
    assert rules(content, schema_language=language, disable=["unknown-attribute"]) == []
    assert rules(content, schema_language=language, select=["schema"]) == ["schema-violation"]


@every_language
@every_size
@pytest.mark.parametrize("content", [GOOD, WITH_REQUIRED_CHILDREN], ids=["annotated", "roles"])
def test_every_block_of_a_valid_document_passes(content, language, size, monkeypatch):
    verdicts = []

    def validate(document):
        schema_stage.validate_block(document)
        verdicts.append(document.passes_schema)

    monkeypatch.setattr("foliavalidator.pipeline.validate_block", validate)
    assert faults(content, schema_language=language, chunk_size=size) == []
    assert set(verdicts) == {True}


@every_language
@every_size
def test_stray_text_is_found_between_any_two_blocks(language, size):
    content = document(f"<div>{FILLER}stray{FILLER}</div>")
    assert rules(content, schema_language=language, chunk_size=size) == ["stray-text"]


def test_both_languages_give_the_same_report():
    assert places(check(BAD, schema_language="rng")) == places(check(BAD))


@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_relax_ng_passes_the_awkward_shapes(shape):
    assert faults(shape(300), schema_language="rng", chunk_size=2_000) == []


@every_language
def test_the_deepest_document_does_not_exhaust_the_stack(language):
    depth = Limits().depth - 5
    write("a.xml", document("<div>" * depth + "</div>" * depth))
    assert run_json("--schema-language", language, "a.xml") == (0, {"a.xml": []})


def test_an_unknown_language_is_a_wrong_call():
    with pytest.raises(UsageError, match="choose xsd or rng"):
        check(GOOD, schema_language="dtd")
