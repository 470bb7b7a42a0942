"""The entries here are what earlier releases wrote for these documents. Never regenerate them."""

import json

import pytest

from support import document, run, sentence, write


def passes(body, version, entry):
    write("known.json", json.dumps({"version": version, "files": {"a.xml": entry}}))
    return run("--baseline", "known.json", write("a.xml", document(body))).returncode == 0


def with_faults(*faults):
    return {"id": "doc", "faults": [["malformed-xml", *fault, "", 1] for fault in faults]}


@pytest.mark.parametrize(
    ("body", "faults"),
    [
        ('<s xml:id="s""><t>a</t></s>', [('s"', "the value of xml:id contains its own quote")]),
        (
            '<s xml:id="s"><tThe dog</t></s><s><t>a</t></s>',
            [
                ("s", "the start tag <tThe> does not match its end tag </t>"),
                ("s", "the tag <tThe> is not ended"),
            ],
        ),
        (
            '<s xml:id="a"><part></s><s xml:id="b<"><t>b</t></s>',
            [("a", "<part> is never closed"), ("b<", "the value of xml:id contains a bare <")],
        ),
    ],
)
def test_broken_xml_is_known_by_its_former_wording(body, faults):
    assert passes(body, 2, with_faults(*faults))
    assert not passes(body + "<s n=1/>", 2, with_faults(*faults))


def test_a_former_wording_does_not_cover_a_fault_at_another_place():
    body = '<s xml:id="a"><t>a</t></s><s xml:id="b" n="1""><t>a</t></s>'
    wording = "the value of n contains its own quote"
    assert passes(body, 2, with_faults(("b", wording)))
    assert not passes(body, 2, with_faults(("a", wording)))


def test_format_1_knows_mismatches_that_look_alike():
    body = sentence("x a b c d e f y b x g", *"zabcdefqbzg").replace("<s>", '<s xml:id="s">')
    assert passes(body, 1, {"text-mismatch": {"s t q": 1, "s t z": 2}})
