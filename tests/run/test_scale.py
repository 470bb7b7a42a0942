"""Workers, shards, the cache, and runs that are cut short."""

import os
import signal
import subprocess
from contextlib import suppress

import pytest

from support import BAD, COMMAND, FIXTURES, GOOD, document, run, run_json, write

PLUGIN = """
import os, time
from foliavalidator import rule

@rule("meddle", on="FoLiA")
def meddle(roots, document):
    {}
    return []
"""
LOGGING = PLUGIN.format('print(document.source.name, file=open("log", "a"))')


@pytest.fixture
def corpus():
    for n in range(30):
        write(f"corpus/{n:02}.xml", (GOOD, BAD, "<broken")[n % 3])


def checked_anew(*arguments):
    write("log", "")
    found = run_json("--cache", "--plugin", "plugin.py", *arguments)
    with open("log") as log:
        return log.read().replace(os.sep, "/").split(), found


def test_any_number_of_jobs_gives_the_same_output(corpus):
    outputs = {run("--jobs", jobs, "corpus", "missing.xml").stdout for jobs in (1, 2, 7)}
    assert len(outputs) == 1
    assert "Checked 31 files" in outputs.pop()


@pytest.mark.parametrize("action", ["os._exit(9)", "os.kill(os.getpid(), 9)", "1 / 0"])
def test_a_dying_worker_or_failing_rule_costs_one_file(corpus, action):
    plugin = write(
        "plugin.py", PLUGIN.format(f'if document.source.name.endswith("03.xml"): {action}')
    )
    expected = run_json("corpus")[1] | {"corpus/03.xml": ["internal-error"]}
    assert run_json("--jobs", 2, "--plugin", plugin, "corpus") == (2, expected)


def test_shards_hold_each_file_once(corpus):
    parts = [list(run_json("--shard", f"{k}/4", "corpus")[1]) for k in range(1, 5)]
    assert sorted(path for part in parts for path in part) == list(run_json("corpus")[1])
    assert [len(part) for part in parts] == [8, 8, 7, 7]
    assert run("--shard", "2/2", "corpus/00.xml").returncode == 0


def test_the_cache_gives_the_same_report(corpus):
    for flags in ([], ["--corpus"]):
        plain = run(*flags, "corpus").stdout
        assert (
            run("--cache", *flags, "corpus").stdout
            == run("--cache", *flags, "corpus").stdout
            == plain
        )


def test_the_cache_is_never_stale():
    write("plugin.py", LOGGING)
    path = write("a.xml", GOOD)
    write("b.xml", GOOD)
    assert checked_anew(".")[0] == ["./a.xml", "./b.xml"]
    assert checked_anew(".")[0] == []
    before = path.stat()
    write(path, GOOD.replace("<t>It rained.</t>", "<t>It snowed.</t>"))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert checked_anew(".") == (["./a.xml"], (1, {"./a.xml": ["text-mismatch"], "./b.xml": []}))
    write("plugin.py", LOGGING + "# changed")
    assert len(checked_anew(".")[0]) == 2
    assert checked_anew("--disable", "text", ".")[1][0] == 0


@pytest.mark.rdf
def test_the_cache_notices_a_change_of_set_definition():
    turtle = (FIXTURES / "sets/tags.ttl").read_text()
    path = write(
        "a.xml", document('<w><t>a</t><pos class="N"/></w>', '<pos-annotation set="tags.ttl"/>')
    )
    found = [run_json("--deep", "--cache", path)[1]["a.xml"]]
    for text in (turtle, turtle.replace('"N"', '"M"')):
        write("tags.ttl", text)
        found.append(run_json("--deep", "--cache", path)[1]["a.xml"])
    assert found == [["unusable-set"], [], ["unknown-class"]]


def test_a_broken_cache_only_costs_time(corpus):
    write("cache/outcomes.sqlite", "not a database" * 100)
    assert run("--cache", "--cache-dir", "cache", "corpus").stdout == run("corpus").stdout
    done = run("--cache", "--cache-dir", write("file", ""), "corpus/00.xml")
    assert (done.returncode, "is not used" in done.stderr) == (0, True)


def heed_ctrl_c():
    """A shell's background job inherits that it is ignored."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def start(*arguments, **streams):
    plugin = write("plugin.py", PLUGIN.format("time.sleep(0.1)"))
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.Popen(
        [*COMMAND, "--plugin", plugin, *arguments],
        start_new_session=True,
        preexec_fn=heed_ctrl_c,
        **streams,
    )


@pytest.mark.posix
@pytest.mark.parametrize("jobs", ["1", "2"])
@pytest.mark.parametrize("status", [130, 141])
def test_ctrl_c_and_a_closed_pipe_end_cleanly(corpus, jobs, status):
    with start("--jobs", jobs, "corpus") as process:
        process.stdout.readline()
        os.killpg(process.pid, signal.SIGINT) if status == 130 else process.stdout.close()
        assert b"Traceback" not in process.stderr.read()  # it ends once the workers have gone too
    assert process.returncode == status


@pytest.mark.posix
def test_a_terminal_gets_colour_and_a_progress_bar(corpus, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    ours, theirs = os.openpty()
    shown = b""
    with start("corpus", stdout=theirs, stderr=theirs), suppress(OSError):
        os.close(theirs)
        while chunk := os.read(ours, 65536):
            shown += chunk
    os.close(ours)
    assert b"Validating" in shown and b"/30" in shown and b"\x1b[1;31merror" in shown
    assert b"Validated successfully" not in shown


def test_a_plain_run_imports_only_what_it_needs():
    done = run(write("a.xml", GOOD), env={"PYTHONVERBOSE": "1"})
    assert "import 'foliavalidator.cli.run'" in done.stderr
    libraries = ["pygls", "lsprotocol", "rich", "xmlschema", "rapidfuzz", "pyoxigraph", "ftfy"]
    libraries += ["msgspec", "sqlite3", "multiprocessing"]
    for module in [*libraries, "foliavalidator.lsp", "foliavalidator.parsing.recovery.tokeniser"]:
        assert f"import '{module}'" not in done.stderr
    assert "import 'foliavalidator.advice." not in done.stderr
