"""The whole path, in a real browser."""

import shutil
from pathlib import Path

import pytest
from browsing import browser, page  # noqa: F401
from playwright.sync_api import expect

from serving import served
from support import FIXTURES, document, run_json, sentence, write

# ruff: noqa: F811 (the fixtures are imported)
FERRY = (FIXTURES / "review/ferry.folia.xml").read_bytes()
GLUE = b' space="no"'


@pytest.fixture(scope="module")
def sample_address():
    """For the tests that change nothing."""
    with served(FIXTURES / "review") as address:
        yield address


def open_cause(page, address, words):
    page.goto(address)
    page.locator(".cause", has_text=words).first.click()
    page.wait_for_selector(".fault-view")


def accept(page, key="a"):
    page.wait_for_selector(".repair.ready")
    page.keyboard.press(key)


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2


def test_the_overview_has_the_causes_a_chart_and_the_documents(page, sample_address):
    page.goto(sample_address)
    expect(page.locator("h1")).to_have_text("3 of 5 documents have errors.")
    expect(page.locator(".cause").first).to_contain_text("3 places in 1 document")
    expect(page.locator(".chart .what:text-is('dependency') + .cells + .total")).to_have_text("2")
    page.fill("input[type=search]", "essay")
    expect(page.locator("#documents .row")).to_have_count(1)
    page.fill("input[type=search]", "")
    page.locator(".cells > *").nth(3).click()
    expect(page.locator("#documents")).to_contain_text("harbour.folia.xml")
    expect(page.locator("#documents .row")).to_have_count(1)
    page.click("#documents .row")
    expect(page.locator(".message")).to_contain_text("harbor")
    page.go_back()
    expect(page.locator("h1")).to_contain_text("3 of 5")


def test_a_fault_stands_in_its_sentence_and_the_xml_is_one_click_away(page, sample_address):
    open_cause(page, sample_address, "different words")
    card = page.locator(".card").first
    words = card.locator(".strip:not(.alignment) .cell.text")
    expect(card.locator(".differs")).to_have_text(["harbour", "harbor"])
    assert middle(card.get_by_text("VERB", exact=True)) == pytest.approx(
        middle(words.nth(2)), abs=2
    )
    arc = card.locator(".arc", has_text="obj").bounding_box()
    assert arc["x"] == pytest.approx(middle(words.nth(2)), abs=10)
    assert arc["x"] + arc["width"] == pytest.approx(middle(words.nth(5)), abs=2)
    assert (
        middle(words.nth(0)) < middle(card.get_by_text("person", exact=True)) < middle(words.nth(1))
    )
    card.get_by_role("button", name="XML").click()
    expect(card.locator(".xml mark").first).to_be_visible()
    expect(words.first).to_be_hidden()


def test_arabic_starts_at_the_right(page, sample_address):
    open_cause(page, sample_address, "word reference")
    words = page.locator(".card").first.locator(".cell.text")
    assert middle(words.first) > middle(words.last)


def test_on_a_phone_nothing_sticks_out_and_the_fault_is_in_view(page, sample_address):
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(sample_address)
    page.wait_for_selector("#documents .row")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    open_cause(page, sample_address, "different words")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    expect(page.locator(".differs").first).to_be_in_viewport(ratio=1)


def test_a_review_by_keyboard(page):
    ferry = Path(shutil.copytree(FIXTURES / "review", "corpus"), "ferry.folia.xml")
    with served("--baseline", "known.json", "corpus") as address:
        page.goto(address)
        page.click("text=Start the review")
        expect(page.locator("#position")).to_have_text("1 of 3")
        accept(page)
        expect(page.locator("#position")).to_have_text("1 of 2")
        assert ferry.read_bytes().count(GLUE) == 1
        page.keyboard.press("u")
        expect(page.locator("#position")).to_have_text("1 of 3")
        assert ferry.read_bytes() == FERRY

        page.keyboard.press("s")
        expect(page.locator("#position")).to_have_text("2 of 3")
        accept(page, "Shift+A")
        expect(page.locator("h1")).to_contain_text("You have seen all")
        assert ferry.read_bytes().count(GLUE) == 2
        page.keyboard.press("ArrowLeft")
        expect(page.locator(".stepping")).to_contain_text("skipped")
        page.keyboard.press("r")
        expect(page.locator("h1")).to_contain_text("Nothing is left")
        assert run_json("--baseline", "known.json", ferry)[0] == 0
        page.keyboard.press("Escape")
        expect(page.locator("h1")).to_have_text("2 of 5 documents have errors.")


def test_a_file_that_was_edited_is_refused_and_can_be_checked_again(page):
    path = write("ferry.xml", FERRY)
    with served(path) as address:
        open_cause(page, address, "lacks space")
        page.wait_for_selector(".repair.ready")
        edited = write(path, FERRY.replace(b"late.", b"late .")).read_bytes()
        accept(page)
        expect(page.locator("#status")).to_contain_text("has changed")
        assert path.read_bytes() == edited
        page.click("text=check again")
        expect(page.locator("#position")).to_have_text("1 of 2")


def test_a_dropped_file_is_repaired_and_downloaded_and_its_markup_stays_text(page):
    markup = "<img src=x onerror=alert(1)>"
    escaped = markup.replace("<", "&lt;")
    content = document(sentence(f"{escaped}.", escaped, "."))
    drop = """([name, content]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([content], name));
        document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
    }"""
    with served() as address:
        page.goto(address)
        expect(page.locator("h1")).to_have_text("Drop FoLiA files here")
        page.evaluate(drop, [f"{markup}.xml", content])
        page.click("text=Start the review")
        expect(page.locator(".repair .cell.text >> nth=0")).to_contain_text(markup)
        expect(page.locator("#tabs")).to_contain_text(markup)
        expect(page.locator("img")).to_have_count(0)
        accept(page)
        with page.expect_download() as download:
            page.click("a:text('Download')")
        repaired = Path(download.value.path()).read_text("utf-8")
        assert repaired == content.replace("<w>", '<w space="no">', 1)

        page.set_input_files("#file-input", FIXTURES / "review/weather.folia.xml")
        expect(page.locator("h1")).to_have_text("The document is valid.")
