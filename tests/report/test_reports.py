"""The formats for CI systems. Text from a document stays text in all."""

import gzip
import io
import json
import re
import sys

import pytest
from lxml import etree

from foliavalidator.diagnostics import Diagnostic, Report, Severity
from foliavalidator.report import Format, junit
from foliavalidator.report.base import Style
from foliavalidator.report.summary import Summary

from support import BAD, GOOD, SHARED, document, needs_shared, pack, run, write

NASTY = "&#x9b;2J&#x202e;&#10;::error::x ##[error]y [bold red]z {0} 100% &lt;/script>]]&gt;"
HOSTILE = document(f'<s xml:id="{NASTY}">\n::warning::\x9b ##[group] ##vso[a]</s>')
NAME = " ::error::\x1b[2J\n##[error]<a,b>.xml"
if sys.platform == "win32":  # it allows no control character in a name, nor : or <
    NAME = " ##[error]\x9b2J&a,b.xml"


def report(format, *flags):
    return run("--format", format, *flags, write("a b.xml", BAD), write("good.xml", GOOD)).stdout


@pytest.mark.parametrize("format", list(Format))
def test_nothing_acts_on_a_terminal_or_a_log(format):
    done = run("--format", format, write(NAME, HOSTILE), write(f"{NAME}.xml", GOOD))
    shown = done.stdout + done.stderr
    assert done.returncode == 1
    assert not re.search(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202e]|##\w*\[", shown)
    assert len(re.findall(r"(?m)^\s*::", shown)) == (2 if format == "github" else 0)
    assert re.search(r"bold red\\*\]z", shown)


def test_json_keeps_an_odd_path_exactly():
    assert (
        json.loads(run("--format", "json", write(NAME, HOSTILE)).stdout)["files"][0]["path"] == NAME
    )


def test_sarif():
    (only,) = json.loads(report("sarif"))["runs"]
    first = only["results"][0]
    assert first["locations"][0]["physicalLocation"] == {
        "artifactLocation": {"uri": "a%20b.xml"},
        "region": {"startLine": 15, "startColumn": 39, "endLine": 15, "endColumn": 74},
    }
    assert {each["ruleId"] for each in only["results"]} <= {
        rule["id"] for rule in only["tool"]["driver"]["rules"]
    }


@needs_shared
def test_sarif_fits_its_schema():
    jsonschema = pytest.importorskip("jsonschema")
    schema = json.loads((SHARED / "spec/sarif-schema-2.1.0.json").read_text())
    sarif = json.loads(report("sarif", "missing.xml", write(NAME, HOSTILE)))
    jsonschema.validate(sarif, schema)
    assert len(sarif["runs"][0]["results"]) == 6


@pytest.mark.parametrize(
    "save",
    [
        lambda text: write("a.xml", text),
        lambda text: write("a.xml.gz", gzip.compress(text.encode())),
        lambda text: pack("a.zip", {"a.xml": text}),
    ],
    ids=["plain", "compressed", "member"],
)
def test_alerts_on_github_are_distinct_and_outlast_a_move(save):
    def hashes(body):
        (only,) = json.loads(run("--format", "sarif", save(document(body))).stdout)["runs"]
        return [each["partialFingerprints"]["primaryLocationLineHash"] for each in only["results"]]

    one = '<s xml:id="a" colour="red"/>'
    other = '<s xml:id="b" colour="red"/>'
    first, second = hashes(one + other)
    assert first != second
    assert hashes(f"\n<p/>\n  {other}\n<p/>\n{one}") == [second, first]
    assert hashes(other) == [second]
    assert len(set(hashes('<s colour="red"/>' * 2))) == 2


def test_sarif_keeps_to_githubs_limit_with_errors_first():
    path = write("a.xml", document('<s space=""/>' * 25_000 + '<s colour="red"/>'))
    (only,) = json.loads(run("--format", "sarif", path).stdout)["runs"]
    assert (len(only["results"]), only["results"][0]["level"]) == (25_000, "error")
    assert "25,001" in str(only["invocations"])


@pytest.mark.posix
def test_github():
    first = run("--format", "github", write("a,b:100%.xml", BAD)).stdout.splitlines()[0]
    assert first.startswith(
        "::error file=a%2Cb%3A100%25.xml,line=15,endLine=15,col=39,endColumn=74,title=undeclared-set::"
    )
    assert "%0Ahelp: " in first


def test_gitlab_fingerprints_are_distinct_and_outlast_a_move():
    def entries(body):
        return json.loads(run("--format", "gitlab", f"./{write('a.xml', document(body))}").stdout)

    before = entries('<s colour="red"/>' * 2)
    after = entries('\n\n<s colour="red"/>' * 2)
    assert before[0]["location"] == {"path": "a.xml", "lines": {"begin": 5}}
    assert before[0]["fingerprint"] != before[1]["fingerprint"]
    assert [each["fingerprint"] for each in before] == [each["fingerprint"] for each in after]
    assert entries("") == []


def test_junit():
    root = etree.fromstring(report("junit", "missing.xml", write(NAME, HOSTILE)).encode())
    assert dict(root.attrib) == {"tests": "4", "failures": "2", "errors": "1"}
    assert [[child.tag for child in case] for case in root.iter("testcase")] == [
        ["error"],
        ["failure"],
        ["failure"],
        [],
    ]


def junit_of(reports):
    stream = io.StringIO()
    summary = Summary(strict=False)
    reporter = junit.JunitReporter(stream, Style())
    for each in reports:
        summary.add(each), reporter.add(each)
    reporter.finish(summary)
    content = stream.getvalue().encode()
    return len(content), etree.fromstring(content)


def test_junit_stays_below_gitlabs_limit_and_names_every_failing_file():
    error = Diagnostic("text-mismatch", Severity.ERROR, "語" * 100)
    note = Diagnostic("unused-declaration", Severity.NOTE, "unused")
    size, root = junit_of(Report(f"{n}.xml", (note,) * 5 + (error,) * 1_000) for n in range(40))
    texts = [each.text for each in root.iter("failure")]
    assert (size < 30_000_000, len(texts), root.get("failures")) == (True, 40, "40")
    assert (texts[0].count("error["), texts[0].endswith("\nand 5 more")) == (1_000, True)
    assert "left out" in texts[-1]


@pytest.mark.parametrize("failing", [3, 500])
def test_junit_counts_the_files_that_find_no_room(monkeypatch, failing):
    monkeypatch.setattr(junit, "MAX_BYTES", 10_000)
    error = Diagnostic("text-mismatch", Severity.ERROR, "wrong")
    reports = [Report(f"good{n}.xml") for n in range(500)]
    size, root = junit_of(reports + [Report(f"bad{n}.xml", (error,)) for n in range(failing)])
    by_verdict = {True: 0, False: 0}
    for case in root.iter("testcase"):
        name = case.get("name")
        by_verdict[case.find("failure") is None] += 1 if case.get("file") else int(name.split()[0])
    assert (size < 10_500, by_verdict) == (True, {True: 500, False: failing})
    assert root.find(".//testcase[@name='bad2.xml']") is not None


def test_report_files_come_beside_the_terminal_output():
    assert "Checked 2 files" in report(
        "text", "--report", "json=out/r.json", "--report", "junit=r.junit"
    )
    for format, path in (("json", "out/r.json"), ("junit", "r.junit")):
        with open(path, encoding="utf-8") as file:
            assert file.read() == report(format)
