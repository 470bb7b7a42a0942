"""What is said of a processor that the provenance does not define."""

import pytest

from support import check, document

PROVENANCE = (
    '<provenance><processor xml:id="tagger" name="A"/>'
    '<processor xml:id="parser" name="B"/></provenance>'
)
DECLARATION = (
    '<pos-annotation set="tags"><annotator processor="tagger"/>'
    '<annotator processor="parser"/></pos-annotation>'
)


def errors(*processors):
    words = "\n".join(f'<w><pos class="N" processor="{each}"/></w>' for each in processors)
    report = check(document(words, DECLARATION, PROVENANCE))
    return [each for each in report.diagnostics if each.severity == "error"]


@pytest.mark.parametrize("written", ["taggr", "#tagger"])
def test_the_processor_that_is_meant_is_suggested(written):
    (error,) = errors(written)
    assert error.rule == "unknown-processor"
    assert 'did you mean "tagger"?' in error.help


def test_one_mistake_in_the_names_of_several_processors_is_one_error():
    (error,) = errors("#tagger", "#parser", "#tagger")
    assert error.places == 3


def test_processors_that_are_just_missing_are_an_error_each():
    assert [error.message for error in errors("john", "mary")] == [
        'there is no processor "john"',
        'there is no processor "mary"',
    ]
