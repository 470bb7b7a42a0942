"""The manual's commands and examples are run, and its links are followed."""

import os
import re
import shlex
import shutil
import signal
import subprocess
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest

from support import COMMAND, GOOD, ROOT, run, write

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text("utf-8")
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```$", text)


def as_pattern(shown):
    """A line of three dots stands for any number of lines."""
    return "".join(
        r"(?:.*\n)*" if line == "..." else re.escape(line) + r"\n" for line in shown.splitlines()
    )


def serve_and_stop(arguments):
    command = [*COMMAND, *arguments, "--no-browser", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://\S+", server.stdout.readline())[0]
            with build_opener(ProxyHandler({})).open(address, timeout=60) as page:
                assert page.headers.get_content_type() == "text/html"
        finally:
            server.send_signal(signal.SIGINT)


@pytest.mark.posix
def test_the_tutorial_answers_as_it_says():
    shutil.copytree(ROOT / "docs/tutorial", "docs/tutorial")
    session = "".join(blocks("tutorial.md", "console"))
    statuses = []
    for line, shown in re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", session):
        program, *arguments = shlex.split(line)
        if program == "cd":
            os.chdir(*arguments)
        elif "--serve" in arguments:
            serve_and_stop(arguments)
        else:
            command = COMMAND if program == "foliavalidator" else [program]
            done = subprocess.run([*command, *arguments], capture_output=True, text=True)
            assert re.fullmatch(as_pattern(shown), done.stdout), (line, done.stdout, done.stderr)
            if program == "foliavalidator":
                statuses.append(done.returncode)
    assert statuses == [1, 0, 1, 1, 0, 1, 0, 1, 0, 0, 0]


def test_the_examples_of_requirements():
    write("foliavalidator.toml", "".join(blocks("requirements.md", "toml")))
    unlemmatised = re.sub(r"<lemma [^>]*/>", "", GOOD)
    write("tagged/a.xml", unlemmatised), write("untagged/a.xml", unlemmatised)
    assert "required-on-every-word" in run("tagged").stdout
    overridden = run("untagged").stdout
    assert "required-on-every-word" not in overridden and "required-set" in overridden


def test_the_example_of_schematron():
    write("house.sch", *blocks("requirements.md", "xml"))
    done = run("--schema", "house.sch", write("a.xml", GOOD))
    assert done.returncode == 0
    assert re.search(r"warning.*This sentence has \d+ words\. Should it be split\?", done.stdout)


def test_the_example_of_python(capsys):
    write("foliavalidator.toml", ""), write("corpus/a.xml", GOOD), write("file.xml", GOOD)
    exec(*blocks("configuration.md", "python"), {})
    assert capsys.readouterr().out.startswith('True 1 {"version": 1')


def headings(page):
    titles = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8"))
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_link_leads_to_a_file_and_a_heading(page):
    prose = re.sub(r"(?ms)^```.*?^```$", "", page.read_text("utf-8"))
    for path, heading in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose):
        target = Path(page.parent, path) if path else page
        assert target.exists(), path
        assert not heading or heading in headings(target), f"{path}#{heading}"
