"""The way of a rule's author: the tutorial, --test-rules, --enable, and older plugins."""

import ast
import re
import shlex
import sys

import pytest

import foliavalidator
from foliavalidator import Document

from support import ROOT, document, run, run_json, write

TUTORIAL = (ROOT / "docs/add-a-rule.md").read_text("utf-8")
ARCHITECTURE = (ROOT / "docs/architecture.md").read_text("utf-8")
EXAMPLE_FAMILIES = [
    *sorted((ROOT / "rules/quality").glob("*.py")),
    ROOT / "rules/treebank.py",
    ROOT / "rules/coverage.py",
]
SUSPECT = document('<s><w><t>a</t><pos class="N "/></w><w><t>b</t></w></s>')
PADDED = "padded-class"
UNTAGGED = "word-without-annotation"


def test_the_tutorial_does_what_it_shows():
    plugin = ""
    commands = 0
    for language, block in re.findall(r"(?s)```(\w+)\n(.*?)```", TUTORIAL):
        if language == "python":
            write("house.py", plugin := plugin + block)
        elif language == "xml":
            letter = write("letter.xml", block)
        else:
            for command, shown in re.findall(r"\$ foliavalidator (.*)\n([^$]*)", block):
                done = run(*shlex.split(command))
                assert (done.returncode, done.stdout) == (0, shown), done.stderr
                commands += 1
    assert commands == TUTORIAL.count("$ foliavalidator") > 0
    assert '<t>Ada</t><pos class="PROPN"/>' in letter.read_text("utf-8")


def test_the_reference_names_what_exists():
    helpers, _, _, edits = TUTORIAL.split("### `Document`")[1].split("\n### ")
    for owner, table in ((Document, helpers), (foliavalidator, edits)):
        names = re.findall(r"(?m)^\| `(\w+)\(", table)
        assert names
        assert [name for name in names if not hasattr(owner, name)] == []


def test_the_rule_that_the_architecture_shows_is_the_real_one():
    (shown,) = re.findall(r"(?s)```python\n(.*?)```", ARCHITECTURE)
    assert shown in (ROOT / "rules/alternatives.py").read_text("utf-8")


def test_the_architecture_names_files_that_exist():
    paths = re.findall(r"`((?:validator|rules|schemas|tools|tests)/[\w./]*)`", ARCHITECTURE)
    assert paths
    assert [path for path in paths if not (ROOT / path).exists()] == []


def examples_run(bad, good, check='w.get("class") == "x"'):
    examples = "".join(
        f"\n    {label}:\n        {xml}" for label, xml in (("Bad", bad), ("Good", good)) if xml
    )
    plugin = f'''from foliavalidator import rule
@rule("no-x", on="w", by_default=False)
def no_x(words, document):
    """No x.\n{examples}
    """
    yield from (document.finding(w, "an x") for w in words if {check})
@rule("no-words", on="w")
def no_words(words, document):
    yield document.finding(words[0], "a word")
'''
    done = run("--plugin", write("house.py", plugin), "--test-rules")
    return done.returncode, done.stdout


X = '<w class="x"/>'
Y = '<w class="y"/>'


@pytest.mark.parametrize(
    ("bad", "good", "status", "account"),
    [
        (X, Y, 0, "no-x: ok\nno-words: its docstring has no Bad and no Good example\n2 rules: 1 passed, 0 failed, 1 incomplete"),
        (X, '<w set="a" class="y"><pos set="b" class="N"/><pos set="c" class="N"/></w>', 0, "no-x: ok"),
        (X, "", 0, "no-x: its docstring has no Good example"),
        (Y, Y, 1, "no-x: FAILED: the Bad example gives no finding"),
        (X, f"{Y}\n        {X}", 1, "Good example gives a finding of this rule\n    line 2: error[no-x]: an x"),
        (X, "<w>", 1, "Good example is not valid FoLiA\n    line 1: error["),
        (X + "<word/>", Y, 1, "Bad example is not valid FoLiA\n    line 1: error[unknown-element]"),
    ],
)  # fmt: skip
def test_the_account_of_a_plugins_examples(bad, good, status, account):
    returned, output = examples_run(bad, good)
    assert returned == status
    assert account in output


def test_a_rule_that_raises_is_a_failure_with_its_line():
    status, output = examples_run(X, Y, check="w.attrib['n']")
    assert status == 1
    assert re.search(r"makes the rule fail at line 11 of .*house.py: KeyError\('n'\)", output)


@pytest.mark.parametrize("more", [(), ("house.py",)])
def test_testing_without_a_plugin_is_a_wrong_call(more):
    done = run("--test-rules", *more)
    assert (done.returncode, "--plugin" in done.stderr) == (2, True)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("", []),
        ("--enable quality", [PADDED]),
        (f"--enable quality,{UNTAGGED}", [PADDED, UNTAGGED]),
        ("--enable quality --enable coverage --disable padded-class", [UNTAGGED]),
        ("--select coverage", [UNTAGGED]),
    ],
)
def test_enabling_by_flag(flags, expected):
    outcome = run_json("--strict", *flags.split(), write("a.xml", SUSPECT))
    assert outcome == (int(bool(expected)), {"a.xml": expected})


def test_enabling_by_key_and_in_overrides():
    write(
        "foliavalidator.toml",
        """enable = ["quality"]
        [[overrides]]
        paths = ["gold/**"]
        enable = ["coverage"]
        [[overrides]]
        paths = ["raw/**"]
        disable = ["quality"]
        [[overrides]]
        paths = ["raw/new.xml"]
        enable = ["padded-class"]""",
    )
    expected = {
        "a.xml": [PADDED],
        "gold/a.xml": [PADDED, UNTAGGED],
        "raw/a.xml": [],
        "raw/new.xml": [PADDED],
    }
    for path in expected:
        write(path, SUSPECT)
    assert run_json(*expected) == (0, expected)
    assert run_json("--enable", "quality", "raw/a.xml")[1] == {"raw/a.xml": [PADDED]}


def test_a_misspelt_family_is_a_wrong_call():
    done = run("--enable", "qualty", write("a.xml", SUSPECT))
    assert (done.returncode, 'did you mean "quality"' in done.stderr) == (2, True)


def test_the_rule_list_and_the_explanation_say_what_is_off():
    lines = run("--list-rules").stdout.splitlines()
    off = {line.split()[0] for line in lines if line.endswith("[off by default]")}
    assert {PADDED, UNTAGGED, "several-roots"} <= off
    assert "duplicate-id" not in off
    assert f"Off by default: --enable {PADDED}" in run("--explain", PADDED).stdout
    assert "Off by default" not in run("--explain", "duplicate-id").stdout


@pytest.mark.parametrize("path", EXAMPLE_FAMILIES, ids=lambda path: path.name)
def test_the_example_families_use_only_the_public_package(path):
    allowed = {*sys.stdlib_module_names, "lxml", "ftfy"}
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module == "foliavalidator":
            assert {alias.name for alias in node.names} <= set(foliavalidator.__all__)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0
            assert node.module.partition(".")[0] in allowed
        elif isinstance(node, ast.Import):
            assert {alias.name.partition(".")[0] for alias in node.names} <= allowed
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) == "document":
            assert re.search(rf"(\| `|`document\.){node.attr}\b", TUTORIAL), "not in the reference"
