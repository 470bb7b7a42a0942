"""Configuration, baselines and plugins."""

import json
import os
import shutil

import pytest

from support import BAD, FIXTURES, GOOD, document, run, run_json, write

# The rule from the guide, so that the guide is known to work.
PLUGIN = (FIXTURES / "plugins/low_confidence.py").read_text("utf-8")
UNSURE = document('<w><t>a</t><pos class="N" confidence="0.1"/></w>')
STORED = FIXTURES / "stored/1"


@pytest.mark.parametrize(
    ("name", "prefix"), [("foliavalidator.toml", ""), ("pyproject.toml", "tool.foliavalidator.")]
)
def test_configuration_is_found_upwards_and_its_paths_are_its_own(name, prefix):
    head = f"[{prefix[:-1]}]\n" if prefix else ""
    write(
        name,
        f"""\ufeff{head}exclude = ["corpus/drafts"]
        severity = {{ text = "warning", wref-text-mismatch = "off" }}
        [[{prefix}overrides]]
        paths = ["corpus/old/**"]
        severity = {{ undeclared-set = "off", wref-text-mismatch = "error" }}""",
    )
    for folder in ("drafts", "new", "old"):
        write(f"corpus/{folder}/a.xml", BAD)
    os.chdir("corpus")
    assert (
        run("--format", "concise", ".", "drafts/a.xml").stdout.count("warning[text-mismatch]") == 2
    )
    assert run_json(".", "drafts/a.xml")[1] == {
        "./new/a.xml": ["undeclared-set", "text-mismatch"],
        "./old/a.xml": ["text-mismatch", "wref-text-mismatch"],
    }
    assert len(run_json("--no-config", ".")[1]) == 3


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("exlude = []", 'did you mean "exclude"'),
        ("set_dirs = []", 'did you mean "set-dirs"'),
        ('disable = ["duplicate-ids"]', 'did you mean "duplicate-id"'),
        ('severity = {text = "warn"}', 'did you mean "warning"'),
        ('[[overrides]]\npaths = ["x"]\nseverity = {txet = "off"}', 'did you mean "text"'),
        ('[requires]\nids = ["s"]', 'did you mean "require"'),
        ('[require]\non_every_word = ["pos"]', 'did you mean "on-every-word"'),
        ('[[overrides]]\npaths = ["x"]\nrequire = {anotations = []}', 'mean "annotations"'),
        ('[[overrides]]\npaths = ["x"]\n[overrides.require]\nids = ["word"]', 'mean "w"'),
        ('schema-language = "rnc"', "xsd and rng"),
        ("[[overrides]]\ndeep = true", "needs paths"),
        ('strict = "yes"', "true or false"),
        ("exclude = [1]", "list of strings"),
        ("[oops", "not valid TOML"),
    ],
)
def test_a_mistake_in_the_configuration_is_named(text, words):
    write("foliavalidator.toml", text)
    done = run(write("a.xml", GOOD))
    assert done.returncode == 2
    assert words in done.stderr and "foliavalidator.toml" in done.stderr


def test_an_override_can_be_the_only_place_with_requirements():
    write("foliavalidator.toml", '[[overrides]]\npaths = ["new"]\nrequire = {ids = ["s"]}')
    paths = [write(f"{folder}/a.xml", document("<s/>")) for folder in ("new", "old")]
    assert run_json("--jobs", "2", *paths) == (1, {"new/a.xml": ["required-id"], "old/a.xml": []})


@pytest.mark.rdf
def test_write_sets_makes_the_folder_that_the_configuration_names():
    write("foliavalidator.toml", 'deep = true\noffline = true\nset-dirs = ["sets"]')
    path = write("a.xml", GOOD)
    assert "does not exist" in run(path).stderr
    assert "wrote" in run("--write-sets", "sets", path).stderr
    assert run_json(path) == (0, {"a.xml": []})
    write(path, GOOD.replace('<pos class="', '<pos class="new', 1))
    assert run_json(path) == (1, {"a.xml": ["unknown-class"]})


def test_a_plugin_from_a_file():
    plugin = write("house.py", PLUGIN)
    assert run_json("--plugin", plugin, write("a.xml", UNSURE)) == (
        0,
        {"a.xml": ["low-confidence"]},
    )
    assert "Bad:" in run("--plugin", plugin, "--explain", "low-confidence").stdout
    assert "SyntaxError" in run("--plugin", write("broken.py", "def"), "a.xml").stderr


def test_a_plugin_from_an_entry_point():
    write("site/house.py", PLUGIN)
    write("site/house-1.dist-info/METADATA", "Name: house\nVersion: 1\n")
    write("site/house-1.dist-info/entry_points.txt", "[foliavalidator.rules]\nhouse = house\n")
    env = {"PYTHONPATH": os.pathsep.join(["site", os.environ.get("PYTHONPATH", "")])}
    assert run_json(write("a.xml", UNSURE), env=env)[1] == {"a.xml": ["low-confidence"]}


def test_a_configuration_that_was_only_found_runs_no_code():
    write("house.py", PLUGIN + '\nopen("ran", "w").close()')
    write("foliavalidator.toml", 'plugins = ["house.py"]\nseverity = {low-confidence = "error"}')
    done = run(write("a.xml", UNSURE))
    assert (done.returncode, os.path.exists("ran"), "--config" in done.stderr) == (0, False, True)
    assert run("--config", "foliavalidator.toml", "a.xml").returncode == 1


def test_a_baseline_survives_moved_lines_and_fails_on_a_new_fault():
    path = write("corpus/a.xml", BAD)
    assert run("--write-baseline", "known.json", "corpus").returncode == 0
    write(path, BAD.replace("<text>", "<text>\n\n<s><t>New</t></s>\n"))
    os.chdir("corpus")
    assert run_json("--baseline", "../known.json", "--strict", "a.xml") == (0, {"a.xml": []})
    write("a.xml", BAD.replace('<pos class="VERB"', '<pos set="other" class="VERB"'))
    assert run_json("--baseline", "../known.json", "a.xml") == (1, {"a.xml": ["undeclared-set"]})


def test_a_baseline_counts_faults_that_look_alike():
    run("--write-baseline", "known.json", write("a.xml", document('<s colour="red"/>' * 2)))
    write("a.xml", document('<s colour="red"/>' * 3))
    assert run_json("--baseline", "known.json", "a.xml")[1] == {"a.xml": ["unknown-attribute"]}


def test_writing_for_some_files_keeps_the_others_that_exist():
    run("--write-baseline", "known.json", *(write(f"{name}.xml", BAD) for name in "abc"))
    os.remove("c.xml")
    run("--write-baseline", "known.json", write("b.xml", GOOD))
    with open("known.json") as file:
        assert list(json.load(file)["files"]) == ["a.xml"]


@pytest.mark.parametrize(
    "content", [GOOD, "[]", '{"version": 1, "files": {"a": 1}}', '{"version": 99}']
)
@pytest.mark.parametrize("flag", ["--baseline", "--write-baseline"])
def test_what_is_no_baseline_is_refused_and_kept(content, flag):
    path = write("known.json", content)
    done = run(flag, path, write("a.xml", BAD))
    assert (done.returncode, path.read_text("utf-8")) == (2, content)
    assert "cannot use the baseline" in done.stderr


@pytest.mark.rdf
def test_files_of_format_version_1_open_whole():
    """Users have stored such files. Never regenerate these."""
    shutil.copytree(STORED, ".", dirs_exist_ok=True)
    printed = json.loads(
        run("--format", "json", "--config", "foliavalidator.toml", "corpus").stdout
    )
    assert [each["diagnostics"] for each in printed["files"]] == [[], [], []]
    with open("baseline.json") as file:
        files = json.load(file)["files"].values()
    assert (
        printed["summary"]["baselined"]
        == sum(sum(ids.values()) for each in files for ids in each.values())
        > 10
    )


@pytest.mark.rdf
def test_a_baseline_of_format_version_2_opens_whole():
    """Users have stored such files. Never regenerate it."""
    shutil.copytree(STORED, ".", dirs_exist_ok=True)
    shutil.copy(FIXTURES / "stored/baseline-2.json", "baseline.json")
    done = run("--format", "json", "--config", "foliavalidator.toml", "corpus")
    summary = json.loads(done.stdout)["summary"]
    assert (done.returncode, summary["baselined"], summary["stale"]) == (0, 15, 0)
