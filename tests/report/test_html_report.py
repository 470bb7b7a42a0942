"""The HTML report, in a real browser."""

from dataclasses import replace
from hashlib import sha256
from pathlib import Path

from browsing import browser, page  # noqa: F401
from playwright.sync_api import expect

from foliavalidator import __version__
from foliavalidator.report import Format, reporter_for
from foliavalidator.report.base import Style
from foliavalidator.report.summary import Summary

from support import BAD, FIXTURES, GOOD, check, document, pack, run, write

# ruff: noqa: F811 (the fixtures are imported)


def test_chart_ranking_and_filters_with_ten_thousand_files(page):
    good, bad, worst = map(check, (GOOD, BAD, document('<s colour="red"/>' * 70)))
    summary = Summary()
    with open("report.html", "w", encoding="utf-8") as stream:
        reporter = reporter_for(Format.HTML, stream, Style())
        for n in range(10_000):
            report = replace(worst if n == 777 else bad if n % 2 else good, path=f"doc{n}.xml")
            summary.add(report)
            reporter.add(report)
        reporter.finish(summary)
    page.goto(Path("report.html").resolve().as_uri())
    expect(page.locator("h1")).to_have_text("5,000 of 10,000 documents have errors.")
    expect(page.locator("details")).to_have_count(100)
    expect(page.locator("summary").first).to_contain_text("doc777.xml")
    page.click("#files .more")
    expect(page.locator("details")).to_have_count(200)
    page.click("#causes >> text=takes no attribute colour")
    expect(page.locator("mark").first).to_have_text('colour="red"')
    expect(page.locator("details")).to_contain_text("20 more findings")
    page.fill("#search", "an ID of a finding that is left out")
    expect(page.locator("#matches")).to_contain_text("leaves out 20 findings")
    page.select_option("#severity", "warning")
    page.fill("#search", "doc9999")
    expect(page.locator(".fault-view")).to_have_count(1)
    expect(page.locator(".fault-view")).to_contain_text("Olso")


def test_a_cause_opens_on_its_command_and_on_a_fault_in_its_sentence(page):
    harbour = (FIXTURES / "review/harbour.folia.xml").read_text("utf-8")
    run("--report", "html=report.html", pack("corpus.zip", {"harbour.xml": harbour}))
    page.goto(Path("report.html").resolve().as_uri())
    expect(page.locator(".command")).to_have_count(0)
    page.click(".cause")
    expect(page.locator(".command")).to_contain_text(["--unsafe-fixes", "keep-text", "keep-parts"])
    expect(page.locator(".differs")).to_have_text(["harbour", "harbor"])
    expect(page.locator(".arc")).to_have_count(10)


def test_a_command_that_repairs_some_places_says_so(page):
    run("--report", "html=report.html", FIXTURES / "scenarios/cases/script-tei-left-over.xml")
    page.goto(Path("report.html").resolve().as_uri())
    page.click(".cause")
    expect(page.locator("#chosen")).to_contain_text("To repair 1 of its 3 places")


def test_markup_from_a_document_or_a_name_stays_text(page):
    attack = "</script><img src=x onerror=alert(1)><!--"
    content = document(f'<s xml:id="{attack.replace("<", "&lt;")}"/>')
    run("--report", "html=report.html", write("<img src=x>$DATA.xml", content))
    page.goto(Path("report.html").resolve().as_uri())
    expect(page.locator(".fault-view")).to_contain_text(attack)
    expect(page.locator("summary")).to_contain_text("<img src=x>$DATA.xml")
    expect(page.locator("img")).to_have_count(0)


def test_evidence_in_another_document_is_shown_in_its_sentence(page):
    for name in ("first", "second"):
        write(f"corpus/{name}.xml", document(f'<s xml:id="same"><t>The {name}.</t></s>', id=name))
    run("--corpus", "--report", "html=report.html", "corpus")
    page.goto(Path("report.html").resolve().as_uri())
    expect(page.locator(".running")).to_have_text(["The second.", "The first."])


def test_a_foreign_element_with_the_name_of_a_paragraph_is_shown(page):
    body = '<tei:p xmlns:tei="http://www.tei-c.org/ns/1.0"><t>Hello</t></tei:p>'
    done = run("--report", "html=report.html", write("tei.xml", document(body)))
    assert done.returncode == 1
    page.goto(Path("report.html").resolve().as_uri())
    page.locator("#files summary").first.click()
    expect(page.locator(".fault-view.error")).to_contain_text("Hello")


def test_the_report_says_what_it_covers_and_has_the_inventory(page):
    content = document("<s><w><t>a</t></w></s>", '<token-annotation set="&lt;img src=x>"/>')
    write("corpus/a.xml", content), write("corpus/b.xml", GOOD), write("corpus/pom.xml", "<a/>")
    run("--select", "invalid-id", "--inventory", "--report", "html=report.html", "corpus")
    page.goto(Path("report.html").resolve().as_uri())
    expect(page.locator(".coverage")).to_contain_text(f"{__version__}: only invalid-id; skipping")
    expect(page.locator("#skipped")).to_contain_text("pom.xml")
    expect(page.locator(".totals")).to_contain_text("In all 2 files")
    file = page.locator("#inventory details").first
    expect(file).to_contain_text(f"{sha256(content.encode()).hexdigest()}FoLiA 2.5.3, 1 word, 1 s")
    expect(file.locator("tr").last.locator("td")).to_have_text(["token", "<img src=x>", "1"])


def test_a_comparison_shows_its_losses_and_what_has_changed(page):
    write("old/a.xml", GOOD), write("old/b.xml", document(id="b")), write("new/a.xml", GOOD)
    flags = ("--against", "old", "--select", "changes", "--report", "html=report.html")
    run(*flags, "new")
    page.goto(Path("report.html").resolve().as_uri())
    expect(page.locator(".coverage").last).to_have_text(
        "Since old: 1 document removed, 1 unchanged."
    )
    expect(page.locator(".fault-view")).to_contain_text('The document "b" is gone')
    run(*flags, "new/a.xml")
    page.reload()
    expect(page.locator("h1")).to_have_text("No document had to be checked again.")
    run(*flags, write("new/a.xml", GOOD.replace("closed", "shut")))
    page.reload()
    expect(page.locator(".differs")).to_have_text(["closed", "shut"])
