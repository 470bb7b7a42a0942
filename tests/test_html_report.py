"""The page, in a real browser."""

import os
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from foliavalidator.reporters import Format, reporter_for
from foliavalidator.reporters.base import Style
from foliavalidator.reporters.summary import Summary

from support import BAD, GOOD, check, document, run, write

BROWSER = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(not BROWSER, reason="no chromium on PATH")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture
def page():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER, args=QUIET)
        opened, problems = browser.new_page(offline=True), []
        opened.on("pageerror", lambda error: problems.append(error))
        opened.on("console", lambda message: problems.append(message.text))
        opened.on(
            "request",
            lambda request: request.url.endswith("report.html") or problems.append(request),
        )
        yield opened
        browser.close()
    assert problems == []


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
    expect(page.locator("#matches")).to_have_text("Showing 100 of 5,000 files.")
    expect(page.locator("#chart .row")).to_have_count(4)
    expect(page.locator("summary").first).to_contain_text("doc777.xml")
    page.click("#more")
    expect(page.locator("details")).to_have_count(200)
    expect(page.locator("#chart .row").last).to_contain_text("warning[")
    page.click("#chart >> text=takes no attribute colour")
    expect(page.locator("mark").first).to_have_text('colour="red"')
    expect(page.locator("details")).to_contain_text("20 more findings")
    page.select_option("#rule", "")
    page.select_option("#severity", "warning")
    page.fill("#search", "doc9999")
    expect(page.locator(".finding")).to_have_count(1)
    expect(page.locator(".finding")).to_contain_text("Olso")


def test_markup_from_a_document_or_a_name_stays_text(page):
    attack = "</script><img src=x onerror=alert(1)><!--"
    content = document(f'<s xml:id="{attack.replace("<", "&lt;")}"/>')
    run("--report", "html=report.html", write("<img src=x>$DATA.xml", content))
    page.goto(Path("report.html").resolve().as_uri())
    expect(page.locator(".finding")).to_contain_text(attack)
    expect(page.locator("summary")).to_contain_text("<img src=x>$DATA.xml")
    expect(page.locator("img")).to_have_count(0)
