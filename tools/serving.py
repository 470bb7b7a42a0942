"""Starts the review page and a browser, for the picture, the benchmark and the tests."""

import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from playwright.sync_api import Browser
    from selenium.webdriver import Firefox

CHROMIUM = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
GECKODRIVER = shutil.which("geckodriver")
# geckodriver switches off the rest of Firefox's background networking.
QUIET_FIREFOX = {
    "app.update.disabledForTesting": True,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.dns.disablePrefetch": True,
    "network.trr.mode": 5,
    "dom.push.connection.enabled": False,
    "extensions.update.enabled": False,
    "extensions.systemAddon.update.enabled": False,
    "media.gmp-manager.updateEnabled": False,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
}
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
    "--disable-gpu",
]


@contextmanager
def served(*arguments: object, cwd: object = None, opens_browser: bool = False) -> Iterator[str]:
    """Run `foliavalidator --serve` with these arguments, and yield the address that it prints."""
    command = [sys.executable, "-m", "foliavalidator", "--serve", "--port", "0"]
    if not opens_browser:
        command.append("--no-browser")
    command += map(str, arguments)
    folder = str(cwd or ".")
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            address = server.stdout.readline().strip()
            if not address:
                raise RuntimeError("the server did not start")
            yield address
        finally:
            server.send_signal(signal.SIGTERM if sys.platform == "win32" else signal.SIGINT)
            try:
                server.wait(20)
            except subprocess.TimeoutExpired:
                server.kill()
                raise


@contextmanager
def chromium() -> Iterator["Browser"]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def firefox(downloads: str) -> Iterator["Firefox"]:
    """Playwright drives only a Firefox of its own, so Selenium drives the system's."""
    from selenium import webdriver

    options = webdriver.FirefoxOptions()
    options.binary_location = FIREFOX or ""
    options.add_argument("--headless")
    saving = {"browser.download.folderList": 2, "browser.download.dir": downloads}
    for name, value in (QUIET_FIREFOX | saving).items():
        options.set_preference(name, value)
    # With the path of the driver, Selenium does not look for one on the network.
    with webdriver.Firefox(options, webdriver.FirefoxService(GECKODRIVER)) as browser:
        yield browser
