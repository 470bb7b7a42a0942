"""A full temporary folder is named as the cause, whatever needed the room."""

import json
import os
import random

import pytest

from support import GOOD, caps, document, pack, run, write

LOW_THRESHOLD = """
from foliavalidator.document import ids
ids.MAX_IN_MEMORY, ids.MIN_IN_MEMORY = 50, 5
"""


def without_room(*arguments):
    os.mkdir("spill")
    environment = {"TMPDIR": os.path.abspath("spill"), "PYTHONDONTWRITEBYTECODE": "1"}
    return run(*arguments, env=environment, preexec_fn=caps(file_bytes=1_000))


def the_cause():
    return f"the temporary folder {os.path.abspath('spill')} is full"


def many_ids():
    words = (f'<w xml:id="{"w" * 300}{number}"/>' for number in range(9_000))
    return write("ids.xml", document("".join(words)))


def test_the_other_files_are_checked_if_the_ids_of_one_find_no_room():
    plugin = write("plugin.py", LOW_THRESHOLD)
    done = without_room("--format", "json", "--plugin", plugin, many_ids(), write("a.xml", GOOD))
    large, small = json.loads(done.stdout)["files"]
    [fault] = large["diagnostics"]
    assert (fault["rule"], fault["message"]) == ("unreadable-file", the_cause())
    assert (done.returncode, small["valid"]) == (3, True)


def across_documents():
    return ["--corpus", many_ids()]


def archive():
    return [pack("a.tar", {f"{'n' * 900}{number}.txt": "" for number in range(2_000)})]


def report():
    return ["--format", "sarif", write("a.xml", document('<w xml:id="1"/>' * 6_000))]


@pytest.mark.parametrize("call", [across_documents, archive, report])
def test_a_run_that_finds_no_room_ends_with_the_cause(call):
    done = without_room(*call())
    assert done.returncode == 3
    assert done.stderr.startswith(f"foliavalidator: error: {the_cause()}; make room")


def test_the_texts_of_a_large_comparison_move_to_a_temporary_file():
    noise = random.Random(1)  # It cannot be compressed enough to stay in memory.
    texts = (f"<p><t>{noise.randbytes(500).hex()} word{n}</t></p>" for n in range(8_000))
    earlier = document("".join(texts))
    call = ["--format", "json", "--against", write("old.xml", earlier)]
    call.append(write("new.xml", earlier.replace(" word7<", "<")))

    [loss] = json.loads(run(*call).stdout)["files"][0]["diagnostics"]
    assert loss["rule"] == "changed-text" and "word7" in loss["message"]

    done = without_room(*call)
    [fault] = json.loads(done.stdout)["files"][0]["diagnostics"]
    assert (done.returncode, fault["message"]) == (3, the_cause())
