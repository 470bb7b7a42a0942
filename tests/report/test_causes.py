"""The report on a corpus, by cause."""

import io
import json
import os
import re
import shlex
from dataclasses import replace

import pytest

from foliavalidator import __version__
from foliavalidator.report import Format, reporter_for
from foliavalidator.report.base import Style
from foliavalidator.report.folding import MAX_LOCATED
from foliavalidator.report.summary import Summary

from support import BAD, FIXTURES, check, document, faults, run, write

BYTES = '<s><t>é a b</t><str><t offset="3">a</t></str><str><t offset="5">b</t></str></s>'


@pytest.fixture
def corpus():
    for n in range(30):
        body = BYTES + (f'<s xml:id="s{n}" colour="red"/>' if n < 10 else "")
        write(
            f"corpus/{n:02}.xml",
            document(body, "<phon-annotation/><gap-annotation/>", version="1.4"),
        )


def test_a_cause_is_shown_for_its_first_files_and_counted_at_the_end(corpus):
    done = run("corpus")
    assert (
        done.stdout.count("warning[wrong-offset]")
        == done.stdout.count("note[unused-declaration]")
        == 4
    )
    assert re.search(
        r"(?s)By cause:.*error\[.*10 places in 10 files.*warning\[.*60 places in 30 files.*note\[",
        done.stdout,
    )
    assert (len(done.stdout.splitlines()) < 100, len(done.stderr.splitlines())) == (True, 30)
    assert run("--show-all", "corpus").stdout.count("warning[wrong-offset]") == 31
    assert run("--format", "concise", "corpus").stdout.count("warning[wrong-offset]") == 30


def test_the_command_of_a_cause_repairs_it_and_spares_what_was_left_out(corpus):
    def causes(*flags):
        return json.loads(run("--format", "json", *flags, "corpus").stdout)["summary"]["causes"]

    error, warning, _ = causes("--exclude", "29.xml")
    assert (error["cause"], error["command"]) == ("<s> takes no attribute colour", None)
    assert (warning["places"], warning["files"], warning["example"]["line"]) == (58, 29, 5)
    run(*shlex.split(warning["command"])[1:])
    assert [each["files"] for each in causes() if each["rule"] == "wrong-offset"] == [1]


def test_a_folded_note_names_the_unused_declarations():
    path = write("a.xml", document("<s/>", "<phon-annotation/><gap-annotation/>"))
    assert "(2 times, at line 3): phon-annotation and gap-annotation\n" in run(path).stdout


def test_findings_that_are_only_counted_change_nothing_in_the_text_report():
    """A report file needs every place, so with it the text report gets them too."""
    offsets = '<s><t>ab cd</t><str><t offset="1">cd</t></str></s>\n'
    body = (offsets + '<s colour="red"/>\n') * (MAX_LOCATED + 50)
    paths = [write(name, document(body)) for name in ("a.xml", "b.xml")]
    printed = run("--statistics", *paths).stdout
    assert printed == run("--statistics", "--report", "json=all.json", *paths).stdout
    assert f"{MAX_LOCATED + 50} in all" in printed


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_new_cause_is_located_beside_those_that_are_no_longer_shown(corpus, jobs):
    write("corpus/last.xml", document(BYTES + '<s size="9"/>', version="1.4"))
    printed = run("--jobs", jobs, "corpus").stdout
    assert printed == run("--report", "json=all.json", "corpus").stdout
    assert re.search(r"last.xml:5:\d+: error.*size", printed)


def test_on_a_terminal_no_line_is_too_long_and_no_word_is_broken():
    def printed(style):
        reporter = reporter_for(Format.TEXT, stream := io.StringIO(), style)
        summary = Summary()
        for name in ("a/rather/long/path/to/a/document.folia.xml", "b" * 60):
            summary.add(report := replace(check(BAD), path=name))
            reporter.add(report)
        reporter.finish(summary)
        return stream.getvalue()

    wrapped = printed(Style(width=80, wraps=True))
    assert [
        line for line in wrapped.splitlines() if len(line) > 80 and "to repair" not in line
    ] == []
    assert wrapped.split() == printed(Style(width=80)).split()


@pytest.mark.parametrize("name", ["text", "concise", "json", "github", "gitlab", "junit"])
def test_the_whole_output_is_as_reviewed(name):
    """To renew them, run with SNAPSHOTS=renew, and read the diff."""
    write("a.xml", BAD), write("b.xml", document(BYTES + '<s n="&" spcae="no"/>'))
    printed, path = (
        run("--format", name, "a.xml", "b.xml").stdout.replace(__version__, "VERSION"),
        FIXTURES / f"snapshots/{name}.txt",
    )
    if os.environ.get("SNAPSHOTS") == "renew":
        write(path, printed)
    assert printed == path.read_text("utf-8")


@pytest.mark.parametrize(
    ("body", "meant"),
    [
        ('<w><t>a</t><lemm class="a"/></w>', "<lemma>"),
        ("<S/>", "<s>"),
        ('<w sapce="no"/>', "space"),
        ("<s><t>a<sub>2</sub></t></s>", None),
        ("<s><t><b>a</b></t></s>", None),
        ("<w><post>office</post></w>", None),
        ('<w lemma="a"/>', None),
    ],
)
def test_a_guess_is_close_or_absent(body, meant):
    first = faults(document(body))[0]
    assert re.findall(r"did you mean (.*)\?", first.help or "") == ([meant] if meant else [])
