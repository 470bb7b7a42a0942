"""The notes on what a library cannot load. With FOLIA_TOOLS set, the peers confirm them."""

import os
import shutil

import pytest

import peers
from support import check, document, sentence, write

W = '<w xml:id="w1"><t>a</t></w>'
PROCESSOR = '<provenance><processor xml:id="p" name="P"/></provenance>'
LISTED = '<annotator processor="p"/>'
SPANNED_HYPHEN = (
    '<s><{0} xml:id="w0"><t>\xad</t></{0}><w><t>a</t></w>'
    '<syntax><su><wref id="w0"/></su></syntax></s>'
)
QUOTING = "<s><quote><s><w><t>a</t></w></s></quote></s>"
PY = {"FoLiApy"}
LIB = {"libfolia"}
BOTH = {"FoLiApy", "libfolia"}
NEITHER = set()
CASES = [
    (LIB, document('<w><t>a</t><alt exclusive="yes"><pos class="N"/></alt></w>')),
    (PY, document(metadata=PROCESSOR.replace("/>", ' resourcelink="x"/>'))),
    (PY, document(metadata=PROCESSOR.replace("/>", "/><!-- c -->"))),
    (NEITHER, document(metadata=PROCESSOR.replace("/>", "><!-- c --></processor>"))),
    (PY, document().replace("<metadata>", "<?pi x?><metadata>")),
    (PY, document(version="2.5.3-dev")),
    (PY, document('<p><t>a!b</t><s space="no"><t>a!</t></s><s><t>b</t></s></p>')),
    (PY, document(f'<div><t>ab</t><p><s space="no">{W}</s><s><t>b</t></s></p></div>')),
    (PY, document(SPANNED_HYPHEN.format("w"))),
    (NEITHER, document(SPANNED_HYPHEN.format("hiddenw"))),
    (PY, document('<s xml:id="वाक्य"/>')),
    (BOTH, document('<s xml:id="\u1200"/>')),
    (NEITHER, document('<s xml:id="één"/>')),
    (PY, document("<s/>", f"<sentence-annotation>{LISTED * 2}</sentence-annotation>", PROCESSOR)),
    (
        PY,
        document(
            '<s processor="p" annotator="P"/>',
            f"<sentence-annotation>{LISTED}</sentence-annotation>",
            PROCESSOR,
        ),
    ),
    (
        PY,
        document(
            '<s processor="p"/>',
            f"<sentence-annotation>{LISTED}</sentence-annotation>",
            PROCESSOR,
            "1.5",
        ),
    ),
    (PY, document("<s/>", '<sentence-annotation set=""/>')),
    (LIB, document(declarations="<text-annotation/>" * 2)),
    (LIB, document(declarations='<entity-annotation set="e" groupannotations="yes"/>')),
    (LIB, document(metadata='<meta id="a">1</meta><meta id="a">2</meta>')),
    (LIB, document(metadata=PROCESSOR.replace('"P"', '""'))),
    (PY, document('<s><t>a b</t><w><t offset="0">a\u200b</t></w><w><t>b</t></w></s>')),
    (NEITHER, document('<s><t xlink:href="a" xlink:type="">a</t></s>')),
    (LIB, document('<s auth="perhaps"/>')),
    (LIB, document('<s><t xlink:href="a" xlink:type="arc">a</t></s>')),
    (LIB, document('<w><t>a</t><pos class="N"><feat subset="n" class=""/></pos></w>')),
    (BOTH, document(f'<s>{W}<entities><entity><wref id="w1" tag="x"/></entity></entities></s>')),
    (LIB, document(f'<s>{W}<entities><entity><wref id="w1" t="b"/></entity></entities></s>')),
    (PY, document('<s><relation><xref id="doc"/></relation></s>', version="1.5")),
    (PY, document('<w><t>a</t><pos class="N"><desc>x</desc></pos><desc>y</desc></w>')),
    (NEITHER, document("<s><w><t>a</t><desc>x</desc></w><desc>y</desc></s>")),
    (
        LIB,
        document(
            "<w><t>a</t>" + "<morphology><morpheme><t>a</t></morpheme></morphology>" * 2 + "</w>"
        ),
    ),
    (LIB, document(sentence("a\xadb", "ab"))),
    (LIB, document(sentence("a<t-whitespace/>b", "a", "b"))),
    (PY, document('<s><t>a b</t><w><t offset="0"> a </t></w><w><t>b</t></w></s>')),
    (BOTH, document("<s><t>a b</t><quote><t>a</t></quote><w><t>b</t></w></s>")),
    (LIB, '<?xml version="1.1" encoding="UTF-8"?>' + document()),
    (NEITHER, '<?xml version="1.0"?>' + document()),
    (PY, document(f"<p><t>a b</t>{QUOTING}<s><t>b</t></s></p>")),
    (PY, document(f"<div><t>a b</t><event>{QUOTING}<s><t>b</t></s></event></div>")),
    (NEITHER, document(f"<p><t>b a</t><s><t>b</t></s>{QUOTING}</p>")),
]


@pytest.mark.parametrize(("libraries", "content"), CASES, ids=range(len(CASES)))
def test_a_note_names_the_library(libraries, content):
    report = check(content)
    assert report.valid
    assert {name for name in BOTH for d in report.diagnostics if name in d.message} == libraries


def test_an_invalid_document_gets_no_such_note():
    found = check(document('<s auth="perhaps" colour="red"/>')).diagnostics
    assert [each.rule for each in found] == ["unknown-attribute"]


@pytest.mark.skipif(
    "FOLIA_TOOLS" not in os.environ or not shutil.which("folialint"), reason="no peers"
)
def test_the_peers_do_refuse_these():
    files = [write(f"{n:02}.xml", content).resolve() for n, (_, content) in enumerate(CASES)]
    first = peers.folia_tools_complaints(os.environ["FOLIA_TOOLS"], files)
    refusing = [
        (PY if first[f] else NEITHER) | (LIB if peers.folialint_complaint(f) else NEITHER)
        for f in files
    ]
    assert dict(enumerate(refusing)) == {n: libraries for n, (libraries, _) in enumerate(CASES)}
