"""The choices for faults that only a check of the whole corpus finds."""

import re
from pathlib import Path

import pytest

from support import document, run, run_json, write

RENAME = ("--select", "duplicate-corpus-id", "--corpus", "--choose", "rename", "corpus")
WORDS = (
    '<s xml:id="s1"><w xml:id="untitled.w1"><t>a</t></w>'
    '<entities><entity><wref id="untitled.w1"/></entity></entities></s>'
)


def link(path):
    relation = (
        f'<relation xlink:type="simple" xlink:href="{path}#s1"><xref id="untitled.w1"/></relation>'
    )
    return f"<p>{relation}</p>"


@pytest.fixture
def corpus():
    write("corpus/a.xml", document(WORDS + link("b.xml"), id="untitled"))
    write("corpus/b.xml", document(WORDS + link("old/b.xml") + link("a.xml"), id="untitled"))
    write("corpus/old/b.xml", document(WORDS + link("../b.xml"), id="untitled"))


def texts():
    return {path.as_posix(): path.read_text() for path in Path("corpus").rglob("*.xml")}


def assert_renamed():
    status, found = run_json("--corpus", "--strict", "corpus")
    assert status == 0, found
    ids = {path: re.findall('xml:id="(.*?)"', text) for path, text in texts().items()}
    assert ids == {
        "corpus/a.xml": ["untitled", "s1", "untitled.w1"],
        "corpus/b.xml": ["b", "b.s1", "b.w1"],
        "corpus/old/b.xml": ["old-b", "old-b.s1", "old-b.w1"],
    }


def test_the_references_and_the_links_follow_the_new_ids(corpus):
    before = texts()
    patch = run("--diff", *RENAME).stdout
    assert texts() == before and patch.count("+++ ") == 3 and 'b.xml#old-b.s1"' in patch
    assert run("--fix", *RENAME).returncode == 0
    assert_renamed()


STOPPER = """
import os
real, left = os.replace, [{}]
def replace(*paths):
    if not left[0]:
        os._exit(9)
    left[0] -= 1
    real(*paths)
os.replace = replace
"""


@pytest.mark.parametrize("writes", range(5))
def test_running_it_again_finishes_an_interrupted_renaming(corpus, writes):
    stopper = write("stopper.py", STOPPER.format(writes))
    assert run("--fix", "--plugin", stopper, *RENAME).returncode == 9
    run("--fix", *RENAME)
    assert_renamed()


@pytest.mark.posix
def test_a_document_keeps_its_ids_if_a_link_to_it_cannot_follow(corpus):
    Path("corpus/a.xml").chmod(0o444)
    assert "read-only" in run("--fix", *RENAME).stdout
    assert 'xml:id="s1"' in texts()["corpus/b.xml"]
    assert "unresolved-link" not in str(run_json("--corpus", "corpus"))


def tagged(*tags):
    words = (
        '<w><t>the</t><pos class="DET"/></w><w><t>dog</t>{}</w><w><t>barks</t><pos class="V"/></w>'
    )
    return document("\n".join(f"<s>{words.format(tag)}</s>" for tag in tags))


NOUN = '<pos class="N(sg)" head="N"><feat subset="number" class="sg"/></pos>'


@pytest.mark.parametrize(
    ("rule", "odd", "count"),
    [
        (
            "inconsistent-tag",
            '<pos class="V" head="V"><feat subset="tense" class="past"/></pos>',
            1,
        ),
        ("class-variant", NOUN.replace("N(sg)", "n(SG)"), 2),
    ],
)
def test_a_doubtful_annotation_becomes_the_usual_one(rule, odd, count):
    write("corpus/a.xml", tagged(*[NOUN] * 60))
    path = write("corpus/b.xml", tagged(NOUN, *[odd] * count).replace('"doc"', '"b"'))
    run("--fix", "--corpus", "--select", rule, "--choose", "usual", "corpus")
    assert path.read_text() == tagged(*[NOUN] * (1 + count)).replace('"doc"', '"b"')
