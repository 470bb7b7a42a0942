"""The main path, in Firefox."""

import shutil
from pathlib import Path

import pytest
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from serving import FIREFOX, GECKODRIVER, firefox, served
from support import FIXTURES

FERRY = FIXTURES / "review/ferry.folia.xml"
GLUE = b' space="no"'


@pytest.mark.skipif(not (FIREFOX and GECKODRIVER), reason="no Firefox or geckodriver on PATH")
def test_a_review_with_repairs_a_choice_an_undo_and_a_download():
    corpus = Path(shutil.copytree(FIXTURES / "review", "corpus"))
    with served(corpus) as address, firefox(str(Path.cwd())) as browser:
        wait = WebDriverWait(browser, 60, 0.05, [StaleElementReferenceException]).until

        def find(selector, words=""):
            def first(_):
                elements = browser.find_elements(By.CSS_SELECTOR, selector)
                return next((each for each in elements if words in each.text), None)

            return wait(first, f"{selector} with {words!r}")

        def press(key):
            ActionChains(browser).send_keys(key).perform()

        def accept_all():
            find(".repair.ready")
            ActionChains(browser).key_down(Keys.SHIFT).send_keys("a").key_up(Keys.SHIFT).perform()

        browser.get(address)
        find("button", "Start the review").click()
        find(".repair.ready")
        press("s")
        find("#position", "2 of 3")
        accept_all()
        find("h1", "You have seen all")
        assert (corpus / FERRY.name).read_bytes().count(GLUE) == 2
        press("u")
        find("#position", "2 of 3")
        assert (corpus / FERRY.name).read_bytes() == FERRY.read_bytes()

        press(Keys.ESCAPE)
        find(".cause", "different words").click()
        arc, verb = find(".arc", "obj").rect, find(".cell", "VERB").rect
        assert arc["x"] == pytest.approx(verb["x"] + verb["width"] / 2, abs=10)
        press("2")
        find(".repair.ready", "keep-text")
        press("a")
        find("h1", "Nothing is left")
        assert "harbor" not in (corpus / "harbour.folia.xml").read_text("utf-8")

        browser.find_element(By.ID, "file-input").send_keys(str(FERRY))
        find("button", "Start the review").click()
        accept_all()
        find("a", "Download").click()
        saved = Path(FERRY.name)
        assert wait(lambda _: saved.exists() and saved.read_bytes().count(GLUE) == 3)
