"""Single findings are added to a baseline."""

from pathlib import Path

from foliavalidator.corpus.baseline import Baseline, add_to_baseline

from support import BAD, check, document, pack, run, write

TWO_FAULTS = document('<s xml:id="a" colour="red"/>\n<s xml:id="b" size="2"/>')


def new_lines(report):
    return [each.line for each in Baseline("known.json").without_known(report).diagnostics]


def test_adding_a_finding_makes_only_that_one_known():
    report = check(write("a.xml", TWO_FAULTS))
    add_to_baseline("known.json", report, report.diagnostics[1])
    assert new_lines(report) == [5]
    add_to_baseline("known.json", report, report.diagnostics[0])
    assert new_lines(report) == []


def test_adding_a_finding_keeps_the_entries_of_other_files():
    write("known.json", '{"version": 1, "files": {"gone.xml": {"unknown-element": {"x": 1}}}}')
    report = check(write("a.xml", TWO_FAULTS))
    add_to_baseline("known.json", report, report.diagnostics[0])
    assert "gone.xml" in Path("known.json").read_text("utf-8")
    assert new_lines(report) == [6]


def test_a_member_is_known_under_the_garbled_name_that_earlier_releases_gave_it():
    name = "e\u0301\u00e9n.xml"
    pack("c.zip", {name.encode().decode("cp437"): BAD})
    run("--write-baseline", "known.json", "c.zip")
    pack("c.zip", {name: BAD})
    done = run("--baseline", "known.json", "c.zip")
    assert (done.returncode, "stale" in done.stdout + done.stderr) == (0, False)
