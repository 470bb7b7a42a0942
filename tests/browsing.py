"""Fixtures for the tests that need a browser. Import them into a test module to use them."""

import pytest

from serving import CHROMIUM, chromium


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("no chromium on PATH")
    with chromium() as started:
        yield started


@pytest.fixture
def page(browser):
    """A page that fails the test on a script error, a breach of its policy, or an outside request."""
    from playwright.sync_api import expect

    expect.set_options(timeout=60_000)  # A busy machine makes a test slow, but must not fail it.
    problems = []

    def on_console(message):
        if not message.text.startswith("Failed to load resource"):  # The server refused something.
            problems.append(message.text)

    def on_request(request):
        if not request.url.startswith(("file:", "blob:", "http://127.0.0.1:", "http://localhost:")):
            problems.append(request.url)

    with browser.new_context(viewport={"width": 1280, "height": 800}) as context:
        opened = context.new_page()
        opened.on("pageerror", problems.append)
        opened.on("console", on_console)
        opened.on("request", on_request)
        yield opened
    assert problems == []
