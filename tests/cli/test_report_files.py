"""A file that --report names gets a whole report, or else stays as it was."""

import json
import os
import subprocess
from pathlib import Path

import pytest

from support import COMMAND, FAULTY, GOOD, VALID, caps, run, write

INTERRUPTING = """
from foliavalidator import rule

@rule("interrupt", on="FoLiA")
def interrupt(roots, document):
    raise KeyboardInterrupt
"""


@pytest.fixture
def old():
    return write("out/report", "the old report")


def files_in_folder():
    return {path.name: path.read_text("utf-8") for path in Path("out").iterdir()}


def test_a_report_replaces_the_old_one(old):
    printed = run("--format", "json", "--report", f"json={old}", FAULTY).stdout
    assert files_in_folder() == {"report": printed}


@pytest.mark.parametrize("format", ["json", "html", "sarif"])
def test_a_full_disk_leaves_the_old_report(old, format):
    done = run("--report", f"{format}={old}", FAULTY, preexec_fn=caps(file_bytes=100))
    assert done.returncode == 2
    assert done.stderr.endswith(f"error: cannot write {old}: File too large\n")
    assert files_in_folder() == {"report": "the old report"}


def test_an_interrupted_run_leaves_the_old_report(old):
    done = run("--report", f"json={old}", "--plugin", write("stop.py", INTERRUPTING), FAULTY)
    assert done.returncode == 130
    assert files_in_folder() == {"report": "the old report"}


def test_a_mistake_in_one_report_leaves_the_others(old):
    done = run("--report", f"json={old}", "--report", "html=out/new", "--report", "json=out", VALID)
    assert (done.returncode, "cannot write out:" in done.stderr) == (2, True)
    assert files_in_folder() == {"report": "the old report"}


def test_a_report_never_overwrites_a_document():
    assert run("--report", f"json={write('a.xml', GOOD)}", VALID).returncode == 2
    assert run("a.xml").returncode == 0


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_device_is_a_clear_error():
    done = run("--report", "json=/dev/full", VALID)
    assert done.returncode == 2
    assert "cannot write /dev/full: No space left" in done.stderr


@pytest.mark.posix
def test_standard_output_takes_a_report_as_a_pipe_and_as_a_file():
    call = ["--format", "concise", "--report", "gitlab=/dev/stdout", write("a.xml", GOOD)]
    assert json.loads(run(*call).stdout) == []
    with open("redirected", "w+") as redirected:
        subprocess.run([*COMMAND, *call], stdout=redirected, check=True)
        assert json.load(redirected) == []
