"""When a set definition is checked, and that it then gets all that a document gets."""

import json
import subprocess

import pytest

from support import GOOD, pack, run, run_json, write

TWICE = """<set xmlns="http://ilk.uvt.nl/folia" xml:id="tags" type="shut">
  <class xml:id="N"/>
  <class xml:id="N"/>
</set>
"""
FAULTS = ["unknown-set-type", "duplicate-class"]
TURTLE = """@prefix skos: <http://www.w3.org/2004/02/skos/core#> .
<#tags> a skos:Collection ; skos:member <#N>, <#V>
<#N> a skos:Concept .
<#V> a skos:Concept ; skos:notation "V" .
"""
TURTLE_FAULTS = ["malformed-rdf", "missing-notation"]
FILES = {
    "a.xml": GOOD,
    "other.ttl": "<a:b> <a:c> oops .",
    "other.xml": "<set><item/></set>",
    "tags.ttl": TURTLE,
    "tags.xml": TWICE,
}


def checked(*arguments):
    """The exit status, and the faults of each file that has any, by the end of its name."""
    status, files = run_json(*arguments)
    return status, {path.rpartition("/")[2]: rules for path, rules in files.items() if rules}


@pytest.fixture(params=["folder", "archive", "hook", pytest.param("git", marks=pytest.mark.posix)])
def corpus(request):
    paths = [write(f"corpus/{name}", content) for name, content in FILES.items()]
    if request.param == "git":
        subprocess.run("git init -q && git add corpus", shell=True, check=True)
        return ["--tracked", "--skip-unrelated"]
    ways = {"folder": ["corpus"], "hook": ["--skip-unrelated", *paths]}
    return ways.get(request.param) or [pack("corpus.zip", FILES)]


def test_a_definition_that_is_only_found_is_skipped(corpus):
    assert checked(*corpus) == (0, {})


@pytest.mark.rdf
def test_the_family_checks_definitions_that_are_found_and_no_other_files(corpus):
    expected = (1, {"tags.ttl": TURTLE_FAULTS, "tags.xml": FAULTS})
    assert checked("--enable", "definitions", *corpus) == expected


def test_a_selection_narrows_the_family_but_does_not_switch_it_off():
    path = write("tags.xml", TWICE)
    assert checked(path) == checked("--select", "text", path) == (1, {"tags.xml": FAULTS})
    assert checked("--select", "duplicate-class", path) == (0, {"tags.xml": FAULTS[1:]})
    assert checked("--disable", "duplicate-class", path) == (1, {"tags.xml": FAULTS[:1]})


def test_a_definition_under_the_name_of_a_document_is_still_an_error():
    assert checked(write("a.folia.xml", TWICE)) == (1, {"a.folia.xml": ["not-folia"]})


@pytest.mark.rdf
@pytest.mark.parametrize("format", ["text", "sarif", "junit", "github", "gitlab", "html"])
def test_every_report_format_has_the_findings_of_workers(format):
    paths = write("tags.xml", TWICE), write("tags.ttl", TURTLE)
    done = run("--format", format, "--jobs", "2", *paths)
    assert done.returncode == 1
    assert all(rule in done.stdout for rule in FAULTS + TURTLE_FAULTS)


@pytest.mark.rdf
def test_a_baseline_knows_moved_faults_and_not_new_ones():
    paths = write("tags.xml", TWICE), write("tags.ttl", TURTLE)
    for _ in range(2):
        assert "holds 4 findings" in run("--write-baseline", "known.json", *paths).stderr
    write("tags.xml", "<!-- new -->\n" + TWICE)
    write("tags.ttl", "# new\n" + TURTLE)
    assert checked("--baseline", "known.json", *paths) == (0, {})
    write("tags.xml", TWICE.replace('"N"', '"V"'))
    write(
        "tags.ttl",
        TURTLE.replace("Concept .", 'Concept ; skos:notation "N" .').replace(
            ' ; skos:notation "V"', ""
        ),
    )
    new = {"tags.xml": ["duplicate-class"], "tags.ttl": ["missing-notation"]}
    assert checked("--baseline", "known.json", *paths) == (0, new)


def test_a_baseline_does_not_switch_the_family_on():
    write("corpus/a.xml", GOOD)
    run("--write-baseline", "known.json", write("corpus/tags.xml", TWICE))
    write("corpus/tags.xml", TWICE.replace("shut", "other"))
    assert checked("--baseline", "known.json", "corpus") == (0, {})


def test_the_cache_tells_a_named_definition_from_one_that_is_found():
    write("corpus/a.xml", GOOD)
    path = write("corpus/tags.xml", TWICE)
    for _ in range(2):
        assert checked("--cache", path) == checked("--cache", path) == (1, {"tags.xml": FAULTS})
        assert checked("--cache", "corpus") == (0, {})


def test_deep_names_the_fault_and_the_command_that_shows_the_rest():
    write("tags.xml", TWICE)
    write("a.xml", GOOD.replace("<annotations>", '<annotations><sense-annotation set="tags.xml"/>'))
    report = json.loads(run("--deep", "--offline", "--format", "json", "a.xml").stdout)
    (unusable,) = [
        d
        for d in report["files"][0]["diagnostics"]
        if '"tags.xml"' in d["message"] and d["rule"] == "unusable-set"
    ]
    assert "line 1" in unusable["message"] and "shut" not in str(unusable)
    assert unusable["help"].endswith("foliavalidator tags.xml")
