"""What Windows does differently. What can be shown elsewhere too runs everywhere."""

import os
import subprocess
from pathlib import Path

import pytest

from foliavalidator.cli.destinations import wants_colour
from foliavalidator.settings.flags import Colour
from foliavalidator.storage import write_atomically

from support import BAD, COMMAND, GOOD, check, document, run, run_json, write

STALE = GOOD.replace('t="closed"', 't="shut"')


@pytest.mark.windows
@pytest.mark.parametrize(
    ("pattern", "matched"),
    [
        (r"corpus[1]\*.xml", ["a.xml", "b.xml"]),
        (r"corpus[1]\?.XML", ["a.xml", "b.xml"]),
        (r"corpus*\**\c.xml", ["sub/c.xml"]),
        (r"corpus[1]\a.xml", ["a.xml"]),
    ],
)
def test_wildcards_are_expanded(pattern, matched):
    for name in ("b.xml", "a.xml", "sub/c.xml"):
        write(f"corpus[1]/{name}", GOOD)
    assert run_json(pattern) == (0, {f"corpus[1]/{name}": [] for name in matched})
    assert f"{len(matched)} valid" in run(pattern).stdout


@pytest.mark.windows
def test_wildcards_that_match_nothing_fail_and_those_of_a_flag_stay():
    write("a.xml", GOOD), write("draft-1.xml", BAD), write("sub/draft-2.xml", BAD)
    done = run("*.folia", "a.xml")
    assert (done.returncode, "no file matches" in done.stdout) == (3, True)
    assert run_json("--exclude", "draft-*", ".") == (0, {"./a.xml": []})


@pytest.mark.parametrize("format", ["text", "concise"])
def test_piped_output_is_utf_8_whatever_the_locale(format):
    path = write("a.xml", BAD.replace("harbor", "Ρώμη"))
    ascii_locale = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    assert "Ρώμη" in run("--format", format, path, env=ascii_locale).stdout
    assert "Ρώμη" in run("--format", format, "--diff", path, env=ascii_locale).stderr


def test_the_null_device_gets_no_colour():
    with open(os.devnull, "w") as stream:
        assert not wants_colour(Colour.AUTO, stream)


def test_a_reader_that_leaves_ends_the_run_quietly():
    path = write("a.xml", document('<s colour="red"/>' * 5_000))
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*COMMAND, "--format", "concise", path], **streams) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 141


@pytest.mark.parametrize("encoding", ["latin1", "windows-1252", "UTF-16"])
@pytest.mark.parametrize("chunk_size", [7, 65_536])
def test_a_declared_encoding_is_not_applied_twice(encoding, chunk_size):
    body = f"<s><t>é</t>{' ' * 70_000}<w><t>è</t></w></s>"
    content = f'<?xml version="1.0" encoding="{encoding}"?>{document(body)}'.encode(encoding)
    (diagnostic,) = check(content, chunk_size=chunk_size).diagnostics
    assert '"é"' in diagnostic.message and '"è"' in diagnostic.message


@pytest.mark.windows
def test_fix_says_so_if_another_program_has_the_file_open():
    held = write("corpus/held.xml", STALE)
    free = write("corpus/free.xml", STALE)
    with held.open("rb"):
        done = run("--fix", "corpus")
    assert (done.returncode, "another program has it open" in done.stdout) == (3, True)
    assert (held.read_bytes(), free.read_bytes()) == (STALE.encode(), GOOD.encode())
    assert sorted(os.listdir("corpus")) == ["free.xml", "held.xml"]
    assert (run("--fix", "corpus").returncode, held.read_bytes()) == (0, GOOD.encode())


@pytest.mark.windows
def test_a_baseline_that_is_open_stays_whole():
    path = write("a.xml", BAD)
    run("--write-baseline", "known.json", path)
    before = Path("known.json").read_bytes()
    with open("known.json", "rb"):
        done = run("--write-baseline", "known.json", write(path, STALE))
    assert (done.returncode, "another program has it open" in done.stderr) == (2, True)
    assert Path("known.json").read_bytes() == before
    assert sorted(os.listdir()) == ["a.xml", "known.json"]


@pytest.mark.windows
def test_a_file_that_is_held_for_a_moment_is_replaced():
    path = write("a.xml", "old")
    with path.open("rb") as reader:
        steps = iter([lambda: None, reader.close])
        write_atomically(path, b"new", lambda: next(steps)())
    assert path.read_bytes() == b"new"
