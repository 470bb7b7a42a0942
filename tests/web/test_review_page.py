"""The whole path, in a real browser."""

import shlex
import shutil
import threading
import zipfile
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from browsing import browser, page  # noqa: F401
from playwright.sync_api import expect

from serving import served
from support import FIXTURES, document, pack, run, run_json, sentence, write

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
    expect(page.locator(".chart .what:text-is('dependency') + .cells + .total")).to_have_text(
        "3 without"
    )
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
        page.click("text=This is right")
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

        write(path, edited.replace(b"<w ", b'<w colour="red" ', 1).replace(b"rains.", b"rains ."))
        page.click("text=check again")
        expect(page.locator(".news")).to_contain_text("1 fault is new, and 1 fault is gone")
        page.click(".news .link")
        expect(page.locator(".message")).to_contain_text("colour")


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


# Choices.


def test_a_corpus_is_finished_by_choices_and_the_commands_repeat_that(page):
    def make(folder):
        tags = '<pos-annotation set="tags.xml"/>'
        word = '<s><w><t>dog</t><pos class="substantive"/></w></s>'
        classes = '<class xml:id="NOUN"/><class xml:id="VERB"/>'
        write(
            f"{folder}/c/tags.xml",
            f'<set xmlns="http://ilk.uvt.nl/folia" xml:id="t" type="closed">{classes}</set>',
        )
        write(f"{folder}/c/a.xml", document(word * 2, tags))
        write(f"{folder}/c/b.xml", document(sentence("so very good", "so", "good")))
        write(f"{folder}/c/old.xml", document(sentence("a", "a"), version="2.0", id="old"))

    make("page")
    with served("--deep", "--offline", "--corpus", "c", cwd="page") as address:
        open_cause(page, address, "substantive")
        expect(page.locator("datalist option")).to_have_text(["NOUN", "VERB"])
        expect(page.locator("#actions .primary")).to_be_disabled()  # No choice is made unasked.
        page.fill(".value input", "noun!")
        expect(page.locator(".picked .refused")).to_contain_text("noun!")
        page.click(".value button:has-text('NOUN')")
        expect(page.locator(".picked .terminal")).to_contain_text("--choose set=NOUN")
        accept(page, "Shift+A")
        for words, key in [("parts lack", "1"), ("share IDs", "1")]:
            expect(page.locator("h1")).to_contain_text("Nothing is left")
            open_cause(page, address, words)
            page.keyboard.press(key)
            accept(page, "Shift+A")
        expect(page.locator("h1")).to_contain_text("Nothing is left")
        page.keyboard.press("Escape")
        page.click("text=Review the upgrade")
        page.click(".cause:has-text('older')")
        accept(page, "Shift+A")
        expect(page.locator("h1")).to_contain_text("Nothing is left")
        page.keyboard.press("Escape")
        expect(page.locator(".verdict")).to_contain_text("Checked 3 files: 3 valid")
        commands = page.inner_text(".command.lines").splitlines()

    make("terminal")
    for command in commands:
        run(*shlex.split(command)[1:], cwd="terminal")
    assert len(commands) == 4
    for name in ("a.xml", "b.xml", "old.xml"):
        assert Path("page/c", name).read_text() == Path("terminal/c", name).read_text()
    assert run("--strict", "--deep", "--corpus", "c", cwd="page").returncode == 0


def test_a_doubtful_lemma_stands_beside_the_usual_one_and_takes_one_key(page):
    def saying(subject, lemma):
        return f'<s><w><t>{subject}</t></w><w><t>saw</t><pos class="V"/><lemma class="{lemma}"/></w></s>'

    write("c/a.xml", document("".join(saying(each, "see") for each in "abcd"), id="a"))
    odd = write("c/b.xml", document(saying("She", "saw"), id="b"))
    with served("--strict", "--corpus", "--enable", "consistency", "c") as address:
        page.goto(address)
        expect(page.locator("h1")).to_contain_text("fail --strict")
        open_cause(page, address, "another lemma")
        expect(page.locator(".gate")).to_contain_text("fails your --strict gate")
        own, example = (page.locator(".beside .card").nth(n).bounding_box() for n in (0, 1))
        assert own["y"] == example["y"]
        accept(page)
        expect(page.locator("h1")).to_contain_text("Nothing is left")
    assert odd.read_text() == document(saying("She", "see"), id="b")


# A decision is kept.


def offsets(*starts):
    words = ("\u00e9\u00e9n", "of", "twee", "drie")
    tokens = "".join(f'<w><t offset="{n}">{w}</t></w>' for w, n in zip(words, starts, strict=True))
    return document(f"<s><t>{' '.join(words)}</t>{tokens}</s>")


@pytest.mark.parametrize("button", ["Skip", "This is right"])
def test_the_first_of_a_series_of_offsets_stays_if_it_is_refused(page, button):
    path = write("c/a.xml", offsets(0, 6, 9, 14))
    with served("c") as address:
        open_cause(page, address, "bytes")
        page.click(f"#actions >> text={button}")
        expect(page.locator("#position")).not_to_have_text("1 of 3")
        if button == "Skip":  # It is spared even while it is on the screen.
            page.keyboard.press("ArrowLeft")
            expect(page.locator(".stepping")).to_contain_text("skipped")
        accept(page, "Shift+A")
        expect(page.locator("#status")).to_contain_text("Repaired")
    assert path.read_text("utf-8") == offsets(0, 6, 7, 12)


def test_of_places_that_look_alike_only_those_are_hidden_that_the_page_names(page):
    alike = sentence("a.", "a", ".")
    path = write("c/a.xml", document(alike * 5))
    with served("c") as address:
        open_cause(page, address, "lacks space")
        page.wait_for_selector(".repair.ready")
        # The second press comes at the moment at which the next fault appears.
        page.evaluate("""async () => {
            const press = () => document.body.dispatchEvent(new KeyboardEvent("keydown", {key: "r", bubbles: true}));
            press();
            await new Promise((resolve) => new MutationObserver(resolve).observe(byId("screen"), {childList: true}));
            await pause(0);
            press();
        }""")
        page.wait_for_selector(".repair.ready")
        expect(page.locator("#position")).to_have_text("1 of 4")

        page.keyboard.press("ArrowRight")
        expect(page.locator("#position")).to_have_text("2 of 4")
        page.click("text=This is right")
        expect(page.locator("#status")).to_contain_text("from 1 other like it")
        page.click("text=Mark all 2 as right")
        expect(page.locator("#position")).to_have_text("1 of 2")
        page.click("#actions >> text=Skip")
        expect(page.locator("#position")).to_have_text("2 of 2")
        accept(page, "Shift+A")
        expect(page.locator("h1")).to_contain_text("You have seen all")
    assert path.read_text() == document(alike * 4 + sentence("a.", "a+", "."))


def test_a_refused_undo_stays_on_top(page):
    faulty = document(sentence("a.", "a", "."))
    first, second = (write(f"c/{name}.xml", faulty) for name in "ab")
    with served("c") as address:
        open_cause(page, address, "lacks space")
        accept(page)
        expect(page.locator("#position")).to_have_text("1 of 1")
        accept(page)
        expect(page.locator("h1")).to_contain_text("Nothing is left")
        write(second, "mine")
        for _ in range(2):
            with page.expect_response("**/undo?*"):
                page.keyboard.press("u")
            expect(page.locator("#status")).to_contain_text("b.xml has changed")
        assert GLUE in first.read_bytes()
        page.click("text=Leave that file")
        expect(page.locator("#status")).to_contain_text("Left 1")
        page.keyboard.press("u")
        expect(page.locator("#status")).to_contain_text("Restored 1")
    assert (first.read_text(), second.read_text()) == (faulty, "mine")


def test_the_buttons_stay_in_place_and_a_repair_that_waits_links_to_the_other_fault(page):
    body = f'<s colour="red"/>{sentence("a.", "a", ".")}\n<s><t>Fish & chips</t></s>'
    with served(write("a.xml", document(body))) as address:
        page.goto(address)
        page.click("#documents .row")
        places = set()
        for position in ("1 of 3", "2 of 3", "3 of 3", ""):
            expect(page.locator("#position")).to_have_text(position)
            buttons = page.locator("#actions .button, .stepping .button").all()
            places.add(tuple((box["x"], box["y"]) for box in (b.bounding_box() for b in buttons)))
            if position:
                page.click("#actions >> text=Skip")
        assert len(places) == 1
        open_cause(page, address, "lacks space")
        page.click("text=Go to that fault")
        expect(page.locator(".message")).to_contain_text("ampersand")


# The drawing.


def test_heads_of_several_words_sets_and_latin_words_in_arabic_are_drawn_as_they_are(page):
    spellings = [
        "\u0632\u0631\u062a",
        "New",
        "York",
        "\u0627\u0644\u0635\u064a\u0641\u0645\u0627\u0636\u064a",
    ]
    tags = '<pos set="one" class="A"/><pos set="two" class="B"/>'
    words = "".join(f'<w xml:id="w{n}"><t>{w}</t>{tags}</w>' for n, w in enumerate(spellings))
    roles = '<hd><wref id="w0"/></hd><dep><wref id="w1"/><wref id="w2"/></dep>'
    layer = f'<dependencies><dependency class="obj">{roles}</dependency></dependencies>'
    sets = '<pos-annotation set="one"/><pos-annotation set="two"/>'
    write("c/tagged.xml", document(f"<s>{words}{layer}</s>", sets))
    write("c/untagged.xml", document(sentence("Left out", "Left", "out")))
    with served("c") as address:
        page.goto(address)
        page.click("#documents >> text=c/tagged.xml")
        expect(page.locator(".label:has-text('pos')")).to_have_text(["pos (one)", "pos (two)"])
        first, new, york, last = (middle(page.locator(".cell", has_text=w)) for w in spellings)
        assert last < new < york < first
        assert new < middle(page.locator(".span.end")) < york
        assert new < page.locator(".arc").bounding_box()["x"] < york

        page.keyboard.press("Escape")
        page.click(".chart .what:text-is('pos') + .cells + .total")
        expect(page.locator("#documents .name")).to_have_text(["c/untagged.xml"])
        page.click("#documents .row")
        expect(page.locator(".running")).to_have_text("Left out")


def test_only_what_is_at_fault_is_marked_and_an_old_correction_is_struck_out(page):
    joined, plain, voweled = "\u0645\u06cc\u200c\u0631", "\u06a9\u062a", "\u06a9\u064e\u062a"
    words = "".join(f'<w xml:id="{word}"><t>{word}</t></w>' for word in "abcd")
    arc = '<dependency><hd><wref id="{}"/></hd><dep><wref id="{}"/></dep></dependency>'.format
    corrected = "<correction><new>{}</new><original>{}</original></correction>".format
    twice = corrected("<t>third</t>", corrected("<t>second</t>", "<t>first</t>"))
    bodies = {
        "missing": sentence("the old cat", "the", "cat"),
        "persian": sentence(f"{joined} {voweled}", joined, plain),
        "roots": f"<s>{words}<dependencies>{arc(*'ba')}{arc(*'dc')}</dependencies></s>",
        "twice": f'<s colour="red"><w>{twice}</w></s>',
    }
    for name, body in bodies.items():
        write(f"c/{name}.xml", document(body))
    with served("--enable", "several-roots", "c") as address:
        fault = page.locator(".fault-view .card").first
        open_cause(page, address, "parts lack")
        expect(fault.locator(".cell mark")).to_have_text(["old"])
        open_cause(page, address, "different words")
        expect(fault.locator(".cell mark")).to_have_text([voweled[:2], plain[:1]])
        expect(fault.locator(".cell", has_text=joined)).to_have_count(2)
        open_cause(page, address, "one tree")
        marked = [middle(each) for each in fault.locator(".highlight").all()]
        roots = [middle(fault.locator(".cell.text", has_text=word)) for word in "bd"]
        assert marked == pytest.approx(roots, abs=3)
        open_cause(page, address, "colour")
        expect(fault.locator(".cell .old")).to_have_text(["first", "second"])
        expect(fault.locator(".cell .new")).to_have_text(["third"])


def test_the_page_and_the_report_have_the_same_first_screen(page):
    path = FIXTURES / "scenarios/cases/script-tei-left-over.xml"
    printed = run("--report", "html=report.html", path).stdout
    page.goto(Path("report.html").resolve().as_uri())
    reported = page.locator(".cause, .verdict h1, .verdict h1 + p").all_inner_texts()
    with served(path) as address:
        page.goto(address)
        page.wait_for_selector(".cause")
        assert page.locator(".cause, .verdict h1, .verdict h1 + p").all_inner_texts() == reported
    assert reported[1] in printed


# Dropped files.


def test_a_folder_is_checked_whole_and_a_reload_during_its_upload_leaves_nothing(page):
    write("folder/tei.xml", '<TEI xmlns="http://www.tei-c.org/ns/1.0"/>')
    shutil.copy(FIXTURES / "sets/tags.ttl", "folder")
    shutil.move(pack("letter.zip", {"word/document.xml": "<document/>"}), "folder/letter.docx")
    pack("folder/more.zip", {"ferry.xml": FERRY.decode()})
    with served() as address:
        page.goto(address)
        page.route("**/files?*tei.xml*", lambda route: None)  # This upload never ends.
        with page.expect_request("**/files?*tei.xml*"):
            page.set_input_files("#folder-input", "folder")
        page.reload()
        page.unroute_all(behavior="ignoreErrors")
        expect(page.locator("#status")).to_contain_text("broken off")
        expect(page.locator("#tabs .tab")).to_have_count(0)

        page.set_input_files("#folder-input", "folder")
        expect(page.locator("#documents .name")).to_have_text(["folder/more.zip!/ferry.xml"])
        expect(page.locator(".notice")).to_contain_text(["a Word file", "a set definition", "TEI"])


def test_two_zips_stay_apart_and_come_back_as_they_came_but_for_a_repair(page):
    name = "no\u00a0break \u0645\u06cc\u200c\u0631.xml"
    members = {name: document(sentence("a.", "a", ".")), "inner.zip": "x"}
    pack("one.zip", members)
    pack("two.zip", members)
    with served() as address:
        page.goto(address)
        page.set_input_files("#file-input", ["one.zip", "two.zip"])
        expect(page.locator("#documents .row")).to_have_count(4)
        page.click(".cause:has-text('lacks space')")
        accept(page)
        expect(page.locator("#position")).to_have_text("1 of 1")
        page.keyboard.press("Escape")
        with page.expect_download() as download:
            page.click("a:text('Download')")
    with (
        zipfile.ZipFile(download.value.path()) as back,
        zipfile.ZipFile(back.open("one.zip")) as one,
    ):
        assert back.read("two.zip") == Path("two.zip").read_bytes()
        repaired = {each: one.read(each).decode() for each in one.namelist()}
    assert repaired == members | {name: document(sentence("a.", "a+", "."))}


def test_a_tag_set_that_is_dropped_beside_its_document_is_used(page):
    word = '<s><w><t>a</t><pos class="unheard"/></w></s>'
    path = write("mine/a.xml", document(word, '<pos-annotation set="tags.ttl"/>'))
    with served("--deep", "--offline") as address:
        page.goto(address)
        page.set_input_files("#file-input", [path, FIXTURES / "sets/tags.ttl"])
        expect(page.locator(".cause")).to_contain_text(["unheard"])


# Where people run it.


def test_the_page_works_through_another_port_and_under_a_prefix(page, sample_address):
    server = urlsplit(sample_address)

    class Forward(BaseHTTPRequestHandler):
        def forward(self):
            connection = HTTPConnection("127.0.0.1", server.port)
            path = "/" + self.path.removeprefix("/me/review").removeprefix("/")
            is_ours = self.path.startswith("/me/review")
            connection.request(self.command, path if is_ours else "/none", headers=self.headers)
            answer = connection.getresponse()
            self.send_response(answer.status)
            self.send_header("Content-Type", answer.headers["Content-Type"])
            self.end_headers()
            self.wfile.write(answer.read())
            connection.close()

        do_GET = do_POST = forward

    with ThreadingHTTPServer(("127.0.0.1", 0), Forward) as proxy:
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        try:
            open_cause(
                page,
                f"http://localhost:{proxy.server_port}/me/review?{server.query}",
                "lacks space",
            )
            page.click("text=check again")
            expect(page.locator(".news")).to_contain_text("no fault is new")
            page.close()
        finally:
            proxy.shutdown()


def test_an_old_tab_says_that_the_command_was_stopped_or_started_again(page):
    path = write("ferry.xml", FERRY)
    with served(path) as address:
        open_cause(page, address, "lacks space")
        page.wait_for_selector(".repair.ready")
    page.keyboard.press("a")
    expect(page.locator("#connection")).to_contain_text("start it again")
    with served("--port", urlsplit(address).port, path):
        page.keyboard.press("a")
        expect(page.locator("#connection")).to_contain_text("has been started again")
        page.reload()
        expect(page.locator("p")).to_contain_text("open the address that the command has printed")
    assert path.read_bytes() == FERRY
