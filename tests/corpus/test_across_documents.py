import json
import os

import pytest

from support import GOOD, document, pack, run, run_json, write

TARGET = document('<s xml:id="b.s"/>', id="b")


def relation(href, id_="b.s", more=""):
    return document(
        f'<s><relation xlink:href="{href}" xlink:type="simple"{more}>\n<xref id="{id_}"/></relation></s>'
    )


def test_two_copies_give_one_diagnostic_with_both_places():
    write("a.xml", GOOD), write("b.xml", GOOD)
    assert run(".").returncode == 0
    first, second = json.loads(run("--corpus", "--format", "json", ".").stdout)["files"]
    (found,) = second["diagnostics"]
    assert (first["valid"], found["rule"], found["line"]) == (True, "duplicate-corpus-id", 2)
    assert found["related"][0]["path"] == os.path.join(".", "a.xml")


def test_shared_processors_and_a_file_named_twice_are_no_fault():
    write("a.xml", GOOD), write("b.xml", GOOD.replace('id="cafe', 'id="bar'))
    assert run("--corpus", ".", "a.xml").returncode == 0


@pytest.mark.parametrize(
    ("content", "faults"),
    [
        (relation("sub/b%20c.xml"), 0),
        (relation("sub/b c.xml", "gone"), 1),
        (relation("gone.xml"), 1),
        (relation("gone.png"), 0),
        (relation("gone.xml", more=' format="text/xml"'), 0),
        (relation("https://corpus.example/gone.xml"), 0),
        (document('<external src="sub/b c.xml"/>'), 0),
        (document('<external src="gone.xml"/>'), 1),
        (document('<external src="other.xml"/>'), 1),
    ],
)
def test_links_resolve_in_folders_in_archives_and_to_files_outside_the_run(content, faults):
    members = {"a.xml": content, "sub/b c.xml": TARGET, "other.xml": "<CMD/>"}
    for name, text in members.items():
        write(f"corpus/{name}", text)
    for path in ("corpus", "corpus/a.xml", pack("c.zip", members)):
        found = run_json("--corpus", path)[1]
        assert [rule for each in found.values() for rule in each] == ["unresolved-link"] * faults


def test_a_link_finds_a_member_whose_name_is_in_another_normal_form():
    archive = pack("c.zip", {"a.xml": relation("caf\u00e9.xml"), "cafe\u0301.xml": TARGET})
    assert run("--corpus", archive).returncode == 0


def test_a_shared_id_is_located_in_broken_xml_too():
    write("a.xml", TARGET.replace("<text>", "<text><p>&</p>\n")), write("b.xml", TARGET)
    write("c.xml", TARGET.replace('xml:id="b"', 'xml:id="c"'))
    files = json.loads(run("--corpus", "--format", "json", ".").stdout)["files"]
    (shared,) = files[2]["diagnostics"]
    assert (shared["line"], shared["related"][0]["line"]) == (5, 6)
