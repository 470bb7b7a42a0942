"""What the decisions on the review page do to files."""

import gzip
import json
import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest
from client import Client, Tab

from serving import served
from support import FIXTURES, document, pack, run, run_json, sentence, write

FERRY = (FIXTURES / "review/ferry.folia.xml").read_bytes()
GLUE = b' space="no"'
LACKS_GLUE = "lacks space"


@contextmanager
def reviewing(*arguments):
    with served(*arguments) as address:
        yield Tab(Client(address))


def files_in(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_accept_changes_one_place_and_keeps_how_the_file_was_saved():
    text = FERRY.decode().replace("UTF-8", "UTF-16").replace("\n", "\r\n")
    path = write("corpus/ferry.xml.gz", gzip.compress(text.encode("utf-16")))
    original = path.read_bytes()
    with reviewing("corpus") as tab:
        _, shown = tab.fault(LACKS_GLUE, position=1)
        assert tab.get("preview", **shown).data["hunks"]
        assert path.read_bytes() == original

        assert tab.post("accept", **shown).data["cursor"]["position"] == 1
        expected = text.replace('"ferry.s.2.w.2"', '"ferry.s.2.w.2" space="no"')
        assert gzip.decompress(path.read_bytes()) == expected.encode("utf-16")
        assert tab.post("accept", **shown).status == 409  # A double click repairs nothing more.

        assert tab.post("undo").status == 200
        assert path.read_bytes() == original
        assert tab.post("undo").status == 409


def test_accept_all_repairs_one_cause_and_spares_what_was_skipped():
    shutil.copytree(FIXTURES / "review", "corpus")
    write("corpus/second.xml", FERRY)
    before = files_in("corpus")
    with reviewing("corpus") as tab:
        tab.decide("skip", LACKS_GLUE)
        assert "Repaired 2 documents" in tab.decide("accept-all", LACKS_GLUE, 1).data["message"]
        after = files_in("corpus")
        changed = {
            path.name: data.count(GLUE) for path, data in after.items() if data != before[path]
        }
        assert changed == {"ferry.folia.xml": 2, "second.xml": 3}
        tab.post("undo")
        assert files_in("corpus") == before


def test_a_file_that_changed_meanwhile_is_neither_repaired_nor_restored():
    path = write("corpus/ferry.xml", FERRY)
    with reviewing("corpus") as tab:
        _, shown = tab.fault(LACKS_GLUE)
        tab.get("preview", **shown)
        write(path, FERRY + b"<!-- mine -->")
        refusal = tab.post("accept", **shown)
        assert (refusal.status, "has changed" in refusal.data["error"]) == (409, True)
        assert path.read_bytes() == FERRY + b"<!-- mine -->"

        tab.post("check", **shown)
        assert tab.decide("accept", LACKS_GLUE).status == 200
        edited = path.read_bytes() + b"<!-- more -->"
        write(path, edited)
        assert tab.post("undo").status == 409
        assert path.read_bytes() == edited


def test_a_read_only_file_and_a_member_of_an_archive_stay_as_they_are():
    write("corpus/ferry.xml", FERRY).chmod(0o444)
    pack("corpus/more.zip", {"ferry.xml": FERRY.decode()})
    before = files_in("corpus")
    with reviewing("corpus") as tab:
        assert "read-only" in tab.decide("accept", LACKS_GLUE).data["error"]
        assert "archive" in tab.decide("accept", LACKS_GLUE, position=3).data["error"]
        assert tab.decide("accept-all", LACKS_GLUE).status == 409
    assert files_in("corpus") == before


def test_this_is_right_adds_one_place_to_the_baseline():
    write("corpus/ferry.xml", FERRY)
    with reviewing("--baseline", "known.json", "corpus") as tab:
        assert tab.decide("is-right", LACKS_GLUE, position=1).status == 200
        printed = run("--baseline", "known.json", "--format", "concise", "corpus").stdout
        assert ["late" in printed, "minds" in printed, "rains" in printed] == [True, False, True]

        # It stays known when the others are repaired, and is not repaired with them.
        tab.decide("accept-all", LACKS_GLUE)
        assert Path("corpus/ferry.xml").read_bytes().count(GLUE) == 2
        assert tab.overview()["causes"] == []
        assert run_json("--baseline", "known.json", "corpus")[0] == 0

        tab.post("undo")
        tab.post("undo")
        assert sum(cause["places"] for cause in tab.overview()["causes"]) == 3
        assert not Path("known.json").exists()


def test_without_a_named_baseline_it_goes_into_the_folder():
    write("corpus/ferry.xml", FERRY)
    with reviewing("corpus") as tab:
        assert "--baseline" in tab.decide("is-right", LACKS_GLUE).data["message"]
        tab.post("check")
        assert tab.overview()["baselined"] == 1
    assert Path("corpus/foliavalidator-baseline.json").exists()


@pytest.mark.posix
def test_a_link_does_not_lead_out_of_the_given_paths():
    outside = write("outside/ferry.xml", FERRY).resolve()
    inside = write("corpus/inside.xml", FERRY)
    os.symlink(outside, "corpus/link.xml")
    os.symlink(outside.parent, "corpus/folder")
    with reviewing("corpus") as tab:
        overview = tab.overview()
        assert (overview["documents"], len(overview["not_followed"])) == (1, 2)
        _, shown = tab.fault(LACKS_GLUE)
        tab.get("preview", **shown)
        inside.unlink()
        inside.symlink_to(outside)
        assert tab.post("accept", **shown).status == 409
    assert outside.read_bytes() == FERRY


def test_a_job_of_the_page_can_start_workers_of_its_own():
    for name in "abc":
        write(f"corpus/{name}.xml", FERRY)
    with reviewing("--jobs", "2", "corpus") as tab:
        overview = tab.overview()
    assert (overview["documents"], overview["with_errors"]) == (3, 3)
    assert "internal-error" not in {cause["rule"] for cause in overview["causes"]}


def test_a_fault_across_documents_shows_the_other_one_and_outlasts_a_repair():
    for name in "ab":
        body = sentence(f"Text {name}.", "Text", name, ".").replace("<s>", '<s xml:id="same">')
        write(f"corpus/{name}.xml", document(body, id=name))
    with reviewing("--corpus", "corpus") as tab:
        tab.decide("accept-all", LACKS_GLUE)
        answer, _ = tab.fault("share IDs")
    [other] = answer["fault"]["related"]
    assert other["path"].endswith("a.xml")
    assert other["sentence"]["texts"][0]["runs"][0]["text"] == "Text a."


def test_accept_all_counts_repairs_and_not_the_places_that_one_repair_mends():
    words = '<w><t>a</t><pos class="X"/></w>' * 3
    declaration = '<pos-annotation set="tags"/>'
    write("corpus/a.xml", document(f"<s>{words}</s>", declaration).replace(declaration, ""))
    with reviewing("corpus") as tab:
        answer, _ = tab.fault("pos-annotation is not declared")
    assert (answer["total"], answer["ways"][0]["count"]) == (1, 1)


@pytest.mark.parametrize("line_end", ["\n", " "])
def test_the_evidence_for_an_inconsistent_lemma_outlasts_a_repair_of_its_document(line_end):
    def saying(subject, lemma):
        saw = f'<w><t>saw</t><pos class="V"/><lemma class="{lemma}"/></w>'
        return f"<s><w><t>{subject}</t></w>{saw}</s>{line_end}"

    usual = "".join(saying(subject, "see") for subject in ("I", "We", "You", "They"))
    undeclared = document(usual, id="a").replace("<sentence-annotation/>", "")
    write("corpus/a.xml", undeclared.replace("><", f">{line_end}<"))
    write("corpus/b.xml", document(saying("She", "saw"), id="b"))
    flags = ["--corpus", "--enable", "consistency", "--baseline", "known.json", "corpus"]
    with reviewing(*flags) as tab:
        assert tab.decide("accept", "sentence-annotation is not declared").status == 200
        answer, shown = tab.fault("another lemma")
        sentences = [place["sentence"] for place in answer["fault"]["related"]]
        assert [each["words"][0]["tiers"]["text"][0]["text"] for each in sentences] == ["I", "We"]
        assert all(each["words"][1]["tiers"]["lemma"][0].get("mark") for each in sentences)
        assert run("--strict", *flags[:3], "corpus").returncode == 1
        tab.post("is-right", **shown)
    assert run("--strict", *flags).returncode == 0


def test_requirements_are_shown_and_a_set_definition_is_repaired():
    write("foliavalidator.toml", '[require]\non-every-word = ["lemma"]\n')
    write("corpus/a.xml", document('<s><w><t>a</t><lemma class="a"/></w><w><t>b</t></w></s>'))
    definition = (
        '<set xmlns="http://ilk.uvt.nl/folia" xml:id="t" type="clossed"><class xml:id="N"/></set>'
    )
    path = write("corpus/tags.foliaset.xml", definition)
    with reviewing("--enable", "definitions", "corpus") as tab:
        answer, _ = tab.fault("lemma")
        words = answer["fault"]["place"]["sentence"]["words"]
        assert [word.get("mark") for word in words] == [None, "fault"]
        assert tab.decide("accept", "type").status == 200
    assert path.read_text() == definition.replace("clossed", "closed")


def test_a_choice_after_a_repair_changes_the_element_that_was_shown():
    def saying(subject, lemma, more=""):
        saw = f'<w><t>saw</t><pos class="V"/><lemma class="{lemma}"/></w>'
        return f"<s>{more}<w><t>{subject}</t></w>{saw}</s>\n"

    usual = "".join(saying(subject, "see") for subject in ("I", "We", "You", "They") * 3)
    write("corpus/a.xml", document(saying("It", "see", "<t/>") + usual, id="a"))
    odd = write(
        "corpus/b.xml", document(saying("He", "see", "<t/>") + saying("She", "saw"), id="b")
    )
    with reviewing("--corpus", "--enable", "consistency", "corpus") as tab:
        assert tab.decide("accept-all", "is empty", way="remove").status == 200
        assert tab.decide("accept", "another lemma", way="usual").status == 200
    assert odd.read_text() == document(saying("He", "see") + saying("She", "see"), id="b")


def test_a_document_and_the_links_to_it_are_renamed_and_restored_together():
    link = '<s><relation xlink:href="b.xml" xlink:type="simple" format="text/folia+xml"><xref id="doc.s" type="s"/></relation></s>'
    for name in "ab":
        write(f"corpus/{name}.xml", document('<s xml:id="doc.s"/>'))
    linking = write("corpus/c.xml", document(link, id="c"))
    before = files_in("corpus")
    with reviewing("--corpus", "corpus") as tab:
        linking.chmod(0o444)
        assert "read-only" in tab.decide("accept", "share IDs", way="rename").data["error"]
        assert files_in("corpus") == before
        linking.chmod(0o644)
        assert "links in 1 other" in tab.decide("accept", "share IDs", way="rename").data["message"]
        assert run("--strict", "--corpus", "corpus").returncode == 0
        tab.post("check")
        assert tab.overview()["with_errors"] == 0
        tab.post("undo")
        assert (files_in("corpus"), tab.overview()["with_errors"]) == (before, 1)


def test_a_repair_that_would_settle_a_skipped_place_too_is_left_out():
    plugin = """
from foliavalidator import Fix, SetAttribute, rule

@rule("unnumbered", on="p", fix="safe: numbers them")
def unnumbered(paragraphs, document):
    "A sentence has no number."
    for paragraph in paragraphs:
        edits = tuple(SetAttribute(document.position(s), "n", "1") for s in paragraph)
        for s in paragraph:
            if s.get("n") is None:
                yield document.finding(s, "no number", fix=Fix("number them", edits, safe=True))
"""
    path = write("a.xml", document("<p><s/><s/></p>\n<p><s/></p>"))
    with reviewing("--plugin", write("plugin.py", plugin), path) as tab:
        tab.decide("skip", "no number")
        assert "skipped" in tab.decide("accept-all", "no number", 2).data["message"]
        assert path.read_text() == document('<p><s/><s/></p>\n<p><s n="1"/></p>')
        tab.decide("skip", "no number", back=1)
        assert tab.decide("accept", "no number", 1).status == 200


def test_a_skipped_place_stays_so_after_an_edit_by_hand():
    alike = sentence("a.", "a", ".")
    path = write("corpus/a.xml", document(alike * 3))
    with reviewing("corpus") as tab:
        tab.decide("skip", LACKS_GLUE, position=1)
        write(path, document(sentence("b.", "b", ".") + alike * 3))
        tab.post("check")
        tab.decide("accept-all", LACKS_GLUE)
    mended = sentence("a.", "a+", ".")
    assert path.read_text() == document(sentence("b.", "b+", ".") + mended + alike + mended)


def test_the_causes_counts_and_order_are_those_of_the_terminal():
    arguments = ["--corpus", "--limit", "diagnostics=5", FIXTURES / "scenarios/cases"]
    summary = json.loads(run("--format", "json", *arguments).stdout)["summary"]
    with reviewing("--no-baseline", *arguments) as tab:
        overview = tab.overview()
    keys = ("rule", "severity", "places", "files", "fixable")
    assert [[cause[key] for key in keys] for cause in overview["causes"]] == [
        [cause[key] for key in keys] for cause in summary["causes"]
    ]
    assert f"{summary['errors']:,} errors, {summary['warnings']:,} warnings" in overview["sentence"]
