import bz2
import gzip
import lzma
import os
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import peers
from repairing import fixed
from strategies import FAULTS, SAVINGS, broken_documents, documents
from support import GOOD, caps, check, document, faults, run, run_json, sentence, write

STALE = GOOD.replace('t="closed"', 't="shut"')
W = '<w xml:id="w1"><t>a</t></w>'


@given(broken_documents([f for f in FAULTS if f[0] == "wref-text-mismatch"]), SAVINGS)
def test_a_stale_hint_is_restored_byte_for_byte(broken, saving):
    lines, changed, _, _ = broken
    assert fixed(saving.content(changed)) == saving.content(lines)


@given(
    documents(),
    SAVINGS,
    st.sampled_from(["<entity-annotation/>", '<annotator processor="tagger"/>']),
)
def test_a_missing_declaration_comes_back_like_its_neighbours(lines, saving, line):
    if "annotator" in line and not any("<pos " in each for each in lines):
        return
    lines = [
        each.replace('<pos class="V"/>', '<pos class="V" processor="tagger"/>') for each in lines
    ]
    moved = [each for each in lines if each != line]
    at = moved.index("</pos-annotation>" if "annotator" in line else "</annotations>")
    assert fixed(saving.content(moved)) == saving.content([*moved[:at], line, *moved[at:]])


@given(broken_documents([f for f in FAULTS if re.search("-id|wref|offset", f[0])]), SAVINGS)
def test_a_repair_changes_one_line_at_most(broken, saving):
    _, changed, rule, _ = broken
    before = saving.content(changed)
    after = fixed(before, unsafe=True)
    old, new = (each.decode(saving.codec).split(saving.line_end) for each in (before, after))
    assert (len(old), sum(map(str.__ne__, old, new))) == (len(new), before != after)
    assert check(after).valid or (before == after and rule in ("unresolved-wref", "wrong-offset"))


SAFE = [
    ("<s><t>a b</t><w><t offset=\"0\">a</t></w><w><t offset = '1'>b</t></w></s>", "'1'", "'2'"),
    (
        "<s><correction><suggestion><w/></suggestion></correction></s>",
        "</suggestion>",
        "</suggestion><current/>",
    ),
    ("<s><correction><new><w/></new></correction></s>", "</new>", "</new><original/>"),
    (
        "<s><correction><original><w/></original></correction></s>",
        "</original>",
        "</original><new/>",
    ),
    (
        '<s><w xml:id="w1"><t>"&amp;&lt;</t></w><entities><entity><wref id="w1" t="x"/></entity></entities></s>',
        '"x"',
        '"&quot;&amp;&lt;"',
    ),
]
UNSAFE = [
    ('<s><t>a a</t><w><t offset="0">a</t></w><w><t offset="3">a</t></w></s>', '"3"', '"2"'),
    (
        '<s><w xml:id="1 x"><t>a</t></w><entities><entity><wref id="1 x"/></entity></entities></s>',
        "1 x",
        "_1_x",
    ),
    ('<s xml:id="_1"/><s xml:id="1"/><p><ref id="1"/></p>', '"1"', '"_1_2"'),
    (sentence("\n  The  old dgo\n  sat\n", "The", "old", "dog", "sat"), "dgo", "dog"),
    ("<p><t>a dog</t>" + sentence("a dog", "a", "dgo") + "</p>", "dgo", "dog"),
    ("<p><t>a dog</t>" + sentence("a dgo", "a", "dog") + "</p>", "dgo", "dog"),
    ("<p><t>a \u2026 b</t>" + sentence("a \u2026 b", "a", "...", "b") + "</p>", "...", "\u2026"),
    ('<p><ref id="n2" type="note"/></p><note xml:id="n1"/>', ' id="n2"', ""),
    (
        f'<s>{W}<entities><entity><wref id="w1"/>\n  <wref id="w2"/>\n</entity></entities></s>',
        '\n  <wref id="w2"/>',
        "",
    ),
    (
        '<w><t>a</t><pos class="N"/><lemma class="a"/><alt exclusive="yes"><t>a</t><pos class="V"/></alt></w>',
        "</alt>",
        '<lemma class="a"/></alt>',
    ),
]


@pytest.mark.parametrize(("body", "old", "new"), SAFE)
def test_safe_fixes(body, old, new):
    assert fixed(document(body)) == document(body.replace(old, new))


@pytest.mark.parametrize(("body", "old", "new"), UNSAFE)
def test_unsafe_fixes_are_made_only_on_request(body, old, new):
    assert fixed(document(body)) == document(body)
    assert fixed(document(body), unsafe=True) == document(body.replace(old, new))


def test_references_follow_the_duplicate_that_they_are_about():
    one = f'<s>{W}<entities><entity><wref id="w1"/></entity></entities></s>'
    assert fixed(document(one + one), unsafe=True) == document(one + one.replace("w1", "w1_2"))


def test_a_copy_has_no_ids_and_is_indented_like_its_new_neighbours():
    word = '<w>\n  <pos xml:id="p" class="N">\n    <desc>x</desc>\n  </pos>\n  <alt exclusive="yes">\n    <lemma class="a"/>{}\n  </alt>\n</w>'
    copy = '\n    <pos class="N">\n      <desc>x</desc>\n    </pos>'
    assert fixed(document(word.format("")), unsafe=True) == document(word.format(copy))


def test_a_missing_version_is_added():
    assert fixed(GOOD.replace(' version="2.5.3"', ""), unsafe=True) == GOOD


def test_a_prefix_and_an_empty_tag_are_followed():
    content = '<f:FoLiA xmlns:f="http://ilk.uvt.nl/folia" xml:id="d" version="2.5">\n\t<f:metadata>\n\t\t{}\n\t</f:metadata><f:text><f:p/></f:text></f:FoLiA>'
    filled = "<f:annotations>\n\t\t\t<f:paragraph-annotation/>\n\t\t</f:annotations>"
    assert fixed(content.format("<f:annotations/>")) == content.format(filled)


def test_only_the_selected_rules_are_fixed():
    assert fixed(STALE, select=["offsets"]) == STALE


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_compression_stays(module):
    assert module.decompress(fixed(module.compress(STALE.encode()))) == GOOD.encode()


@pytest.mark.posix
def test_the_mode_and_a_link_stay():
    path = write("a.xml", STALE)
    path.chmod(0o640)
    os.symlink(path, "link.xml")
    assert "1 fixed" in run("--fix", "link.xml").stdout
    assert (path.read_text("utf-8"), path.stat().st_mode & 0o777, os.path.islink("link.xml")) == (
        GOOD,
        0o640,
        True,
    )


def test_diff_prints_only_the_patch_and_writes_nothing():
    path = write("a.xml", STALE)
    lines = run("--diff", path).stdout.splitlines()
    assert lines[:3] == ["--- a/a.xml", "+++ b/a.xml", "@@ -58,7 +58,7 @@"]
    assert (len(lines), path.read_text("utf-8")) == (11, STALE)


MEDDLER = """
import os
real = os.fsync
def fsync(descriptor):
    real(descriptor)
    {}
os.fsync = fsync
"""


@pytest.mark.parametrize("mishap", ["read-only", "File too large", "changed", "kill"])
def test_nothing_is_lost(mishap):
    path = write("corpus/a.xml", STALE)
    path.chmod(0o444 if mishap == "read-only" else 0o644)
    action = {"changed": 'open("corpus/a.xml", "a").write(" ")', "kill": "os.kill(os.getpid(), 9)"}
    plugin = write("meddler.py", MEDDLER.format(action.get(mishap, "pass")))
    limit = caps(file_bytes=1_000 if mishap == "File too large" else None)
    done = run(
        "--fix", "--plugin", plugin, path, preexec_fn=limit, env={"PYTHONDONTWRITEBYTECODE": "1"}
    )
    assert path.read_text("utf-8") == (STALE + " " if mishap == "changed" else STALE)
    if mishap != "kill":
        assert (done.returncode, mishap in done.stdout, os.listdir("corpus")) == (
            3,
            True,
            ["a.xml"],
        )


@pytest.mark.skipif("FOLIA_TOOLS" not in os.environ, reason="FOLIA_TOOLS names no command")
def test_folia_tools_accepts_what_was_repaired():
    bodies = [body.replace('"yes"><t>a</t>', '"yes">') for body, _, _ in SAFE + UNSAFE]
    files = [
        write(f"{n:02}.xml", fixed(document(body), unsafe=True)).resolve()
        for n, body in enumerate(bodies)
    ]
    assert all(each.severity != "error" for file in files for each in faults(file))
    assert set(peers.folia_tools_complaints(os.environ["FOLIA_TOOLS"], files).values()) == {None}


def test_work_without_a_name_is_not_given_to_one_of_two_new_annotators():
    hidden = '<w><t>a</t><sense class="x" processor="p"/><sense class="y" processor="q"/><sense class="z"/></w>'
    provenance = (
        '<provenance><processor xml:id="p" name="P"/><processor xml:id="q" name="Q"/></provenance>'
    )
    content = document(hidden + SAFE[0][0], metadata=provenance)
    assert fixed(content, unsafe=True) == content.replace("'1'", "'2'")


def test_a_repair_is_not_refused_for_the_harm_of_one_that_waited_for_it():
    # With a version, the difference between the texts would turn from a warning into an error.
    text = document(sentence("R&D is slow", "R&amp;D")).replace(' version="2.5.3"', "")
    assert fixed(text, unsafe=True) == text.replace("R&D", "R&amp;D")


@pytest.mark.posix
def test_the_baseline_counts_when_a_file_is_read_only():
    path = write("a.xml", document('<w confidence="0,5"><t>a</t><pos/></w>'))
    run("--write-baseline", "known.json", "a.xml")
    path.chmod(0o444)
    assert run_json("--fix", "--baseline", "known.json", "a.xml") == (
        3,
        {"a.xml": ["unwritable-file"]},
    )
