"""The extension in a real editor: code-server, driven through Chromium. `.ci/vscode` runs this."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path
from urllib.parse import quote

import pytest
from playwright.sync_api import expect, sync_playwright

HERE = Path(__file__).resolve().parent
FAULTY = HERE.parent.parent / "tests/fixtures/invalid/faulty.folia.xml"
ONLY_LOOPBACK = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
QUIET_EDITOR = {
    "workbench.startupEditor": "none",
    "security.workspace.trust.startupPrompt": "never",
    "chat.disableAIFeatures": True,
    "files.autoSave": "off",
    "remote.autoForwardPorts": False,
}
WAIT_MILLISECONDS = 120_000
expect.set_options(timeout=WAIT_MILLISECONDS)


def program(name):
    return shutil.which(name) or pytest.fail(f"{name} is not on the PATH")


def write_script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)


def write_settings(folder, settings):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "settings.json").write_text(json.dumps(settings))


class Editor:
    """A code-server with the extension installed, and a folder with one faulty document."""

    def __init__(self, home, page):
        self.home = home
        self.page = page
        self.folder = home / "my corpus"
        self.folder.mkdir()
        self.document = Path(shutil.copy(FAULTY, self.folder))
        self.server = None

    def install_command(self, path=".venv/bin/folia-validate"):
        """Put the command in the folder. It leaves a trace when it is started."""
        text = f': > "{self.home}/started"\nexec "{program("foliavalidator")}" "$@"'
        write_script(self.folder / path, text)

    def configure(self, settings):
        write_settings(self.folder / ".vscode", settings)

    def open(self, trusted=True, settings=None, other_folders=()):
        write_settings(self.home / "data/User", QUIET_EDITOR)
        self.configure(settings or {})
        code_server = Path(program("code-server"))
        command = [code_server, "--user-data-dir", self.home / "data"]
        environment = os.environ | {
            "HOME": str(self.home),
            "PATH": f"{code_server.parent}:/usr/bin:/bin",  # without foliavalidator
            "EXTENSIONS_GALLERY": "{}",  # so that it asks no marketplace
        }
        install = [*command, "--install-extension", HERE / "foliavalidator.vsix"]
        subprocess.run(install, env=environment, check=True)
        command += ["--auth", "none", "--bind-addr", "127.0.0.1:0"]
        command += ["--disable-telemetry", "--disable-update-check"]
        if trusted:
            command.append("--disable-workspace-trust")
        self.server = subprocess.Popen(
            command, env=environment, stdout=subprocess.PIPE, text=True, start_new_session=True
        )
        announcement = next(line for line in self.server.stdout if "listening on http" in line)
        address = re.search(r"http://\S+", announcement)[0]
        if other_folders:
            workspace = self.home / "all.code-workspace"
            folders = [{"path": str(each)} for each in (self.folder, *other_folders)]
            workspace.write_text(json.dumps({"folders": folders}))
            self.page.goto(f"{address}?workspace={quote(str(workspace))}")
        else:
            self.page.goto(f"{address}?folder={quote(str(self.folder))}")
        self.open_file(self.document.name)

    def open_file(self, name):
        self.page.get_by_role("treeitem", name=name).first.dblclick()
        expect(self.page.get_by_role("tab", name=name)).to_be_visible()

    def problem(self, text):
        """Return the row of the Problems panel that has this text."""
        if not self.page.locator(".markers-panel").is_visible():
            self.page.locator('[id="status.problems"]').click()
        return self.page.locator(".markers-panel .monaco-list-row", has_text=text)

    def notification(self):
        return self.page.locator(".notification-list-item-message", has_text="foliavalidator")

    def close(self):
        if self.server:
            os.killpg(self.server.pid, 9)
            self.server.communicate()


@pytest.fixture
def editor(tmp_path):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=program("chromium"), args=[ONLY_LOOPBACK]
        )
        page = browser.new_page(viewport={"width": 1400, "height": 900})
        page.set_default_timeout(WAIT_MILLISECONDS)
        opened = Editor(tmp_path, page)
        yield opened
        page.screenshot(path=tmp_path / "last.png")  # to look at after a failure
        opened.close()


def test_a_fault_is_shown_and_a_quick_fix_repairs_it(editor):
    editor.install_command()
    editor.open()
    fault = editor.problem('says "Olso"')
    expect(fault).to_contain_text("wref-text-mismatch")

    fault.dblclick()
    editor.page.get_by_role("listbox", name="Preferred Quick Fix Available").click()
    expect(editor.page.locator(".action-widget .monaco-list-row.focused")).to_be_visible()
    editor.page.keyboard.press("Enter")
    expect(fault).to_have_count(0)

    unsaved = editor.page.locator(".tab.dirty")
    unsaved.click()
    editor.page.keyboard.press("Control+s")
    expect(unsaved).to_have_count(0)
    assert editor.document.read_bytes() == FAULTY.read_bytes().replace(b'"Olso"', b'"Oslo"')


def test_a_set_definition_is_checked_and_other_rdf_is_not(editor):
    prefix = "@prefix skos: <http://www.w3.org/2004/02/skos/core#> .\n"
    # The panel draws only the rows that fit, so the document must not fill it.
    shutil.copy(FAULTY.parent.parent / "valid/annotated.folia.xml", editor.document)
    (editor.folder / "people.ttl").write_text("<#ann> <#knows> <#bob> .\n")
    (editor.folder / "tags.n3").write_text(f"{prefix}<#tags> a skos:Collection; skos:membr <#N> .")
    editor.install_command()
    editor.open()
    editor.open_file("people.ttl")
    editor.open_file("tags.n3")
    expect(editor.problem("skos:membr")).to_be_visible()
    expect(editor.problem("people.ttl")).to_have_count(0)


def test_the_settings_name_the_command_and_its_flags(editor):
    editor.open()
    expect(editor.notification()).to_contain_text("pipx install")

    settings = {"foliavalidator.path": program("foliavalidator")}
    editor.configure(settings | {"foliavalidator.flags": ["--no-such-flag"]})
    expect(editor.notification().filter(has_text="--no-such-flag")).to_be_visible()

    editor.configure(settings | {"foliavalidator.flags": ["--select", "text-mismatch"]})
    expect(editor.problem("harbour")).to_be_visible()
    expect(editor.problem("Olso")).to_have_count(0)


def test_the_command_of_folia_tools_is_not_taken_for_ours(editor):
    answers = """[ "$1" = --version ] && echo "FoLiA-tools v2.5.9, using FoLiA v2.5.3" && exit
        echo "usage: foliavalidator [-h] [-v] [-d]" >&2; exit 2"""
    write_script(editor.home / "bin/foliavalidator", answers)
    # The editor takes its PATH from a login shell.
    (editor.home / ".profile").write_text('export PATH="$HOME/bin:$PATH"\n')
    editor.open()
    expect(editor.notification()).to_contain_text(re.compile("FoLiA-tools.*pipx install"))
    expect(editor.notification()).not_to_contain_text("usage")

    editor.install_command(editor.home / ".local/bin/foliavalidator")  # later in the search
    editor.page.get_by_role("button", name="Try again").click()
    expect(editor.problem("Olso")).to_be_visible()


def test_the_settings_can_name_the_workspace_folder(editor):
    editor.install_command("tools/check")
    (editor.folder / "own.toml").write_text('select = ["text-mismatch"]\n')
    settings = {
        "foliavalidator.path": "${workspaceFolder}/tools/check",
        "foliavalidator.flags": ["--config", "${workspaceFolder:my corpus}/own.toml"],
    }
    editor.open(settings=settings)
    expect(editor.problem("harbour")).to_be_visible()
    expect(editor.problem("Olso")).to_have_count(0)

    editor.configure(settings | {"foliavalidator.path": "${workspaceFolder:gone}/check"})
    expect(editor.notification()).to_contain_text("no such folder is open")


def test_each_folder_of_a_workspace_has_its_own_command_and_settings(editor):
    inner = editor.folder / "inner"  # A server must not check the documents of a folder in its own.
    editor.install_command()
    editor.install_command(inner / "check")
    shutil.copy(FAULTY, inner / "second.folia.xml")
    settings = {
        "foliavalidator.path": "${workspaceFolder}/check",
        "foliavalidator.flags": ["--select", "wref-text-mismatch"],
    }
    write_settings(inner / ".vscode", settings)
    first_settings = {"foliavalidator.flags": ["--select", "text-mismatch"]}
    editor.open(settings=first_settings, other_folders=[inner])
    expect(editor.problem("harbour")).to_be_visible()
    expect(editor.problem("Olso")).to_have_count(0)

    editor.open_file("second.folia.xml")
    expect(editor.problem("Olso")).to_have_count(1)
    expect(editor.problem("harbour")).to_have_count(1)


def test_nothing_starts_until_the_folder_is_trusted(editor):
    editor.install_command()
    editor.open(trusted=False)
    restricted = editor.page.locator('[id="status.workspaceTrust"]')
    expect(restricted).to_contain_text("Restricted Mode")
    editor.page.wait_for_timeout(5000)  # Nothing signals that an extension has not started.
    assert not (editor.home / "started").exists()

    restricted.click()
    editor.page.get_by_role("button", name=re.compile(r"^Trust\b")).first.click()
    expect(editor.page.locator('[id="status.problems"]')).to_have_attribute(
        "aria-label", re.compile("Errors: 2")
    )
    assert (editor.home / "started").exists()
