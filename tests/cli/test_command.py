"""Exit statuses, the flags that choose rules, and the terminal report."""

import json
import re
import shutil
import subprocess
import sys

import pytest

from foliavalidator import __version__
from foliavalidator.cli import command
from foliavalidator.settings.flags import FLAGS

from support import BAD, FAULTY, GOOD, VALID, document, run, run_json, write

WARNED = document('<w><t>a</t><lemma class=""/></w>')


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ([VALID], 0, "1 valid"),
        ([VALID, FAULTY], 1, "1 valid, 1 invalid"),
        (["missing.xml", FAULTY], 3, "1 invalid"),
        ([], 2, "name a file"),
        (["--frmat", "json", VALID], 2, "--format"),
        (["--select", "wrong-ofset", VALID], 2, 'did you mean "wrong-offset"'),
        (["--disable", "malformed-xml", VALID], 2, "cannot be changed"),
        (["--limit", "deph=5", VALID], 2, 'did you mean "depth"'),
        (["--report", "htlm=x", VALID], 2, 'did you mean "html"'),
        (["--shard", "3/2", VALID], 2, "K/N"),
        (["--schema", "none.rng", VALID], 2, "cannot use the schema none.rng"),
        (["--files-from", "none.txt"], 3, "No such file"),
        (["--fix", "--cause", "x", VALID], 2, "an ID from a command"),
        (["--port", "0", VALID], 2, "need --serve"),
        (["--serve", "--fix", VALID], 2, "does not go with --fix"),
        (["--serve", "--tracked"], 2, "name a folder"),
        (["--write-sets", "sets", "--shard", "1/2", VALID], 2, "has to see all documents"),
        (["--version"], 0, "FoLiA 2.5.3"),
        (["--list-rules"], 0, "unresolved-wref"),
        (["--explain", "duplicate-id"], 0, "Bad:"),
        (["--help"], 0, "Flags of FoLiA-tools"),
    ],
)
def test_exit_status(arguments, status, words):
    done = run(*arguments)
    assert done.returncode == status
    assert words in done.stdout + done.stderr
    assert "Traceback" not in done.stderr


def test_the_help_starts_with_six_flags_and_fits_a_narrow_terminal():
    lines = run("--help", env={"COLUMNS": "80"}).stdout.splitlines()
    first_screen = "\n".join(lines[:24]).partition("What most people need")[2]
    first_group = first_screen.partition("Choosing the checks")[0]
    assert re.findall(r"(?m)^\W (--[a-z]+)", first_group) == [
        *("--serve", "--fix", "--diff", "--explain", "--deep", "--strict")
    ]
    assert max(map(len, lines)) <= 80 and not any("…" in line for line in lines)


@pytest.mark.parametrize(
    ("flag", "module", "extra"),
    [("--lsp", "pygls", "lsp"), ("--serve", "starlette", "web"), ("--serve", "uvicorn", "web")],
)
def test_a_missing_extra_says_how_to_install_it(flag, module, extra):
    code = (
        f"import sys; sys.modules['{module}'] = None; from foliavalidator.cli import main; main()"
    )
    command = [sys.executable, "-c", code, flag]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
    assert "install" in done.stderr and f"[{extra}]" in done.stderr


def test_strict_makes_warnings_fail():
    path = write("a.xml", WARNED)
    assert (run(path).returncode, run("--strict", path).returncode) == (0, 1)


def test_select_and_disable_take_rules_and_families():
    assert run_json("--select", "text,references", FAULTY)[1][FAULTY.as_posix()] == [
        "text-mismatch",
        "wref-text-mismatch",
    ]
    assert run_json("--disable", "text-mismatch", "--disable", "declarations", FAULTY)[0] == 0


def test_a_diagnostic_shows_its_place_what_is_related_and_what_to_do():
    shutil.copy(FAULTY, "news.xml")
    assert run("--select", "text-mismatch", "news.xml").stdout == (
        'news.xml:18:28: error[text-mismatch]: the text of <s> has "harbour" where the <w> has "harbor"\n'
        ' 18 | <w xml:id="news.w.4"><t>harbor</t></w>\n'
        "    |                      ^^^^^^^^^\n"
        "    = see: the text of <s> (14:7)\n"
        " 14 | <t>Oslo opened its harbour</t>\n"
        "    | --------------------------\n"
        "    = <t> of <s>: Oslo opened its harbour\n"
        "    =  its parts: Oslo opened its harbor\n"
        "                                       ^\n"
        "    = xml:id: news.w.4\n"
        "    = help: correct whichever is wrong\n"
        '    = fixable: write "harbor" for "harbour" in the text of <s> (--fix --unsafe-fixes)\n'
        "    = choices: keep-text or keep-parts\n\n"
        "To decide where a text and its parts have different words:\n"
        "    keep-text: let the parts follow the text, and drop what only they have, at 1 place in 1 file\n"
        "        foliavalidator --fix --select text-mismatch --choose keep-text news.xml\n"
        "    keep-parts: let the text follow its parts, and drop what only it has, at 1 place in 1 file\n"
        "        foliavalidator --fix --select text-mismatch --choose keep-parts news.xml\n\n"
        f"foliavalidator {__version__}: only text-mismatch.\n"
        "Checked 1 file: 1 invalid; 1 error.\n"
        "1 fixable with --fix --unsafe-fixes.\n"
    )


def test_repeats_are_folded_and_counted_exactly():
    path = write("a.xml", document('<s colour="red"/>' * 10_000))
    lines = run(path).stdout.splitlines()
    assert len(lines) < 40
    assert max(len(line) for line in lines if " | " in line) <= 120
    assert "a.xml: error[unknown-attribute]: 9,997 more, 10,000 in all" in lines
    assert len(run("--format", "concise", path).stdout.splitlines()) == 10_000
    assert run("--show-all", path).stdout.count("error[") == 10_000


@pytest.mark.parametrize(
    ("env", "flags", "has_colour"),
    [
        ({}, [], False),
        ({"FORCE_COLOR": "1"}, [], True),
        ({"FORCE_COLOR": "1", "NO_COLOR": "1"}, [], False),
        ({"NO_COLOR": "1"}, ["--color", "always"], True),
    ],
)
def test_colour(env, flags, has_colour):
    assert ("\x1b[" in run(*flags, FAULTY, env=env).stdout) == has_colour


@pytest.mark.parametrize("encoding", ["ascii", "cp437"])
@pytest.mark.parametrize("format", ["text", "concise", "json"])
def test_a_console_that_lacks_the_characters(encoding, format):
    path = write("mijn corpus/語 é.xml", BAD.replace("harbor", "港"))
    done = run("--format", format, path, env={"PYTHONIOENCODING": encoding}, binary=True)
    assert done.returncode == 1
    assert b"\\u6e2f" in done.stdout


def test_json():
    write("a.xml", GOOD)
    printed = json.loads(run("--format", "json", "./a.xml", FAULTY).stdout)
    assert printed["version"] == 1
    assert [(each["path"], each["valid"]) for each in printed["files"]] == [
        ("./a.xml", True),
        (str(FAULTY), False),
    ]
    first = printed["files"][1]["diagnostics"][0]
    assert (first["rule"], first["severity"], first["line"], first["column"]) == (
        "undeclared-set",
        "error",
        15,
        39,
    )
    assert first["related"] == [{"line": 8, "column": 7, "message": "the type is declared here"}]
    assert (printed["summary"]["errors"], printed["summary"]["warnings"]) == (2, 1)


def test_statistics():
    assert "2          2  error     text-mismatch" in run("--statistics", FAULTY, FAULTY).stdout


def example_of(flag):
    values = {"format": "json", "color": "never", "schema_language": "rng", "print_schema": "xsd"}
    return [flag.names[0], values.get(flag.field, "2")] if flag.placeholder else flag.names[:1]


@pytest.mark.parametrize(
    "arguments",
    [
        [each for flag in FLAGS.values() if flag.field != "help" for each in example_of(flag)],
        *([flag.names[0], "a.xml"] for flag in (FLAGS["fix"], FLAGS["strict"], FLAGS["exclude"])),
        ["--select", "a,b", "--select=c"],
        ["a.xml", "--jobs", "2", "--format=json", "b=c.xml", "--baseline", "b.json", "--config=c"],
        ["--format", "json", "--format", "text"],
    ],
)
def test_a_plain_call_is_read_as_typer_reads_it(arguments):
    assert vars(command.without_typer(arguments)) == vars(command.with_typer(arguments))


@pytest.mark.parametrize(
    "arguments", [["--jobs", "x"], ["--jobs"], ["--fix=1"], ["-"], ["--form", "json"]]
)
def test_any_other_call_is_left_to_typer(arguments):
    assert command.without_typer(arguments) is None
