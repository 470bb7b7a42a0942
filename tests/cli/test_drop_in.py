"""The flags of FoLiA-tools' foliavalidator."""

import os
from pathlib import Path

import pytest
from lxml import etree

import peers
from support import BAD, FIXTURES, GOOD, VALID, check, document, run, sentence, write

OLD = FIXTURES / "valid/old.folia.xml"
PROVENANCE = (
    '<provenance><processor xml:id="a" name="A"/><processor xml:id="b" name="B"/></provenance>'
)
TWO_ANNOTATORS = '<sentence-annotation><annotator processor="a"/><annotator processor="b"/></sentence-annotation>'
EXCUSED = [
    ("-a", GOOD.replace("<sentence-annotation/>", ""), b"<sentence-annotation/>"),
    ("--autod", GOOD.replace("<lemma ", '<lemma set="other" '), b'<lemma-annotation set="other"/>'),
    (
        "--fixunassignedprocessor",
        document("<s/>", TWO_ANNOTATORS, PROVENANCE),
        b'<s processor="a"/>',
    ),
    ("--fixinv", GOOD.replace('id="cafe.w.1" t', 'id="a--b" t', 1), b"<!-- removed"),
]


def output(*arguments):
    done = run(*arguments, binary=True)
    assert done.returncode == 0, done.stderr
    assert check(done.stdout).valid
    return done.stdout


def test_scripts_find_the_verdict_on_standard_error():
    done = run("-r", "-W", "-b", write("c/good.xml", GOOD).parent, write("bad.xml", BAD))
    assert done.stderr.splitlines() == [
        f"Validated successfully: {Path('c/good.xml')}",
        "VALIDATION ERROR in bad.xml",
    ]
    assert "warning[" not in done.stdout


@pytest.mark.parametrize(
    ("flags", "content", "without", "status"),
    [
        (["-i"], BAD, 1, 0),
        (["--ign"], BAD, 1, 0),
        (["-i", "missing.xml"], GOOD, 0, 3),
        (["-q"], GOOD.replace(' version="2.5.3"', ""), 1, 0),
        (["-t"], document(sentence("a", "b"), version="1.4"), 0, 1),
        (["--stricttext"], document(sentence("a<t-style> b</t-style>", "a", "b")), 0, 1),
        (["-D", "1"], GOOD, 0, 0),
        (["-qd"], document('<w><pos class="N"/></w>', '<pos-annotation set="none.ttl"/>'), 0, 1),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_flags_that_change_the_exit_status(flags, content, without, status):
    path = write("a.xml", content)
    assert (run(path).returncode, run(*flags, path).returncode) == (without, status)


def test_extension():
    write("c/a.fol", GOOD), write("c/b.xml", BAD)
    assert run("-E", ".fol", "c").returncode == run("--ext=fol", "c").returncode == 0


@pytest.mark.parametrize(("flag", "content", "mended"), EXCUSED, ids=[each[0] for each in EXCUSED])
def test_an_excused_fault_is_mended_in_the_output_only(flag, content, mended):
    path = write("a.xml", content)
    assert (run("-o", path).stdout, run(path).returncode) == ("", 1)
    assert mended in output(flag, "-o", path)
    assert path.read_text("utf-8") == content


def test_output_is_the_document_in_utf_8_with_a_processor():
    path = write("a.xml", GOOD.replace("UTF-8", "latin1").encode("latin-1"))
    root = etree.fromstring(output("-o", write("again.xml", output("-o", path))))
    assert [each.get("name") for each in root.iter("{*}processor")] == [
        "Tagger",
        *["foliavalidator"] * 2,
    ]
    assert etree.tostring(root[1]) == etree.tostring(etree.parse(VALID).getroot()[1])


def test_an_old_document_is_upgraded_unless_it_keeps_its_version():
    upgraded = output("-o", OLD)
    kept = output("-ok", OLD)
    assert (
        b'version="2.5.3"' in upgraded
        and b"<item " in upgraded
        and b"<token-annotation/>" in upgraded
    )
    assert b'version="0.12.2"' in kept and b"<listitem " in kept


def test_a_document_that_relies_on_its_old_version_keeps_it():
    assert b'version="1.4"' in output(
        "-o", write("a.xml", document(sentence("a", "b"), version="1.4"))
    )


def test_explicit_form():
    root = etree.fromstring(
        output("-x", write("a.xml", GOOD.replace('class="ADJ"', 'class="ADJ" head="A"')))
    )
    last = root.findall(".//{*}pos")[-1]
    assert root.get("form") == "explicit"
    assert (
        dict(last.attrib).items()
        >= {
            "set": "tags",
            "processor": "tagger",
            "typegroup": "inline",
            "textclass": "current",
        }.items()
    )
    assert (last.get("head"), dict(last[0].attrib)) == (None, {"subset": "head", "class": "A"})


@pytest.mark.skipif("FOLIA_TOOLS" not in os.environ, reason="FOLIA_TOOLS names no command")
def test_folia_tools_accepts_the_output():
    calls = [
        (flag, path) for flag in ("-o", "-x", "-xk") for path in sorted(FIXTURES.glob("valid/*"))
    ]
    calls += [
        (flag, "-x", write(f"in{n}.xml", content)) for n, (flag, content, _) in enumerate(EXCUSED)
    ]
    files = [write(f"{n:02}.xml", output(*call)).resolve() for n, call in enumerate(calls)]
    assert set(peers.folia_tools_complaints(os.environ["FOLIA_TOOLS"], files).values()) == {None}
