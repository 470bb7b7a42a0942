"""A report says which checks and files it covers, and with --inventory what the files hold."""

import gzip
import json
from datetime import UTC, datetime
from hashlib import sha256
from pathlib import Path

import pytest

from foliavalidator import Project, __version__

from support import BAD, GOOD, document, pack, run, write

TAGGED = document(
    '<s><w><t>a</t><pos set="x" class="A"/><pos set="y" class="B"/></w>'
    '<w><t>b</t><pos set="x" class="A"/><alt><pos set="x" class="C"/></alt></w></s>',
    '<pos-annotation set="x"/><pos-annotation set="y"/>',
)


def coverage_lines(*arguments):
    return [line for line in run(*arguments).stdout.splitlines() if __version__ in line]


def report_on(paths, **flags):
    return json.loads(Project(**flags).check(paths).to_json())


def test_a_plain_run_has_no_such_line():
    write("corpus/a.xml", GOOD), write("corpus/pom.xml", "<project/>")
    assert coverage_lines("corpus") == coverage_lines("--skip-unrelated", "-j2", "corpus") == []


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--select invalid-id", "only invalid-id"),
        ("--enable quality --disable text,invalid-id", "also quality; without text and invalid-id"),
        ("--deep --offline --corpus --strict", "--strict; --deep; --corpus"),
        ("--exclude old/ --shard 1/1", "leaving out old/; --shard 1/1"),
    ],
)
def test_one_line_names_what_narrows_or_widens_the_verdict(flags, said):
    lines = coverage_lines(*flags.split(), write("a.xml", GOOD))
    assert lines == [f"foliavalidator {__version__}: {said}."]


def test_the_configuration_the_baseline_and_skipped_files_are_named_too():
    write("corpus/a.xml", document('<s colour="red"/>')), write("pom.xml", "<project/>")
    run("--write-baseline", "known.json", "corpus")
    write(
        "foliavalidator.toml",
        'baseline = "known.json"\n[severity]\ntext = "off"\ninvalid-id = "note"\n'
        '[[overrides]]\npaths = ["old/"]\ndisable = ["references"]',
    )
    assert coverage_lines("--skip-unrelated", "corpus", "pom.xml") == [
        f"foliavalidator {__version__}: without text; with invalid-id as note; other settings "
        "for old/; the baseline known.json hides 1 fault; skipping pom.xml."
    ]


def test_json_always_has_the_version_and_stays_the_same():
    paths = [write("a.xml", BAD), write("pom.xml", "<project/>")]
    assert report_on(paths[0])["coverage"] == {"validator": __version__, "skipped": []}
    report = report_on(paths, select="invalid-id", skip_unrelated=True)
    assert report["coverage"] == {
        "validator": __version__,
        "select": ["invalid-id"],
        "skipped": ["pom.xml"],
    }
    assert "inventory" not in report and "inventory" not in report["files"][0]


def test_the_inventory_of_files_and_its_totals():
    paths = [write("a.xml", TAGGED), write("b.xml.gz", gzip.compress(TAGGED.encode()))]
    report = report_on(paths, inventory=True)
    for path, file in zip(paths, report["files"], strict=True):
        assert file["inventory"] == {
            "sha256": sha256(path.read_bytes()).hexdigest(),
            "folia_version": "2.5.3",
            "words": 2,
            "sentences": 1,
            "annotations": [
                {"type": "alternative", "set": None, "count": 1},
                {"type": "pos", "set": "x", "count": 2},
                {"type": "pos", "set": "y", "count": 1},
                {"type": "sentence", "set": None, "count": 1},
                {"type": "token", "set": None, "count": 2},
            ],
        }
    totals = report["inventory"]
    assert (totals["files"], totals["words"], totals["sentences"]) == (2, 4, 2)
    assert totals["annotations"][1] == {"type": "pos", "set": "x", "count": 4}
    assert datetime.fromisoformat(totals["date"]).tzinfo is UTC


def test_the_inventory_is_the_same_from_the_cache_an_archive_or_broken_xml():
    def of(path, **flags):
        return report_on(path, inventory=True, **flags)["files"][0]["inventory"]

    expected = of(write("a.xml", TAGGED))
    report_on("a.xml", cache=True)
    assert of("a.xml", cache=True) == of("a.xml", cache=True) == expected
    assert of(pack("a.zip", {"a.xml": TAGGED})) == of("a.xml", against="a.zip") == expected
    broken = of(write("b.xml", TAGGED.replace(">a<", ">&<")))
    assert broken["annotations"] == expected["annotations"]


def test_after_a_repair_the_inventory_has_the_new_checksum():
    write("a.xml", GOOD.replace('t="closed"', 't="shut"'))
    (file,) = json.loads(run("--fix", "--inventory", "--format", "json", "a.xml").stdout)["files"]
    assert file["fixed"] == 1
    assert file["inventory"]["sha256"] == sha256(Path("a.xml").read_bytes()).hexdigest()


def test_an_inventory_needs_a_report_that_shows_it():
    done = run("--inventory", write("a.xml", GOOD))
    assert (done.returncode, "add --report html=FILE" in done.stderr) == (2, True)
