"""Programs and plugins that were written for an earlier release keep working."""

import json
import tomllib
from importlib import import_module
from pathlib import Path

import pytest
from lxml import etree

import foliavalidator
from foliavalidator.compat.moved_modules import MOVED

from support import FIXTURES, document, run, run_json, write

PLUGINS = FIXTURES / "plugins"
OFFERED = tomllib.loads((PLUGINS / "offered_names.toml").read_text("utf-8"))


@pytest.mark.parametrize("name", OFFERED)
def test_a_module_has_all_the_names_that_it_had(name):
    module = import_module(name)
    assert [each for each in OFFERED[name].split() if not hasattr(module, each)] == []


@pytest.mark.parametrize("former", MOVED)
def test_a_moved_module_is_not_loaded_twice(former):
    module = import_module(f"foliavalidator.{former}")
    assert module is import_module(f"foliavalidator.{MOVED[former]}")
    assert module.__spec__.name == module.__name__


def test_the_edits_are_the_same_under_their_former_module():
    edits = import_module("foliavalidator.fixing.edits")
    assert {"Fix", "SetAttribute"} <= set(edits.__all__)
    assert all(getattr(edits, name) is getattr(foliavalidator, name) for name in edits.__all__)


def test_the_plugin_of_the_first_tutorial():
    plugin = PLUGINS / "low_confidence.py"
    unsure = write("a.xml", document('<w><t>a</t><pos class="N" confidence="0.1"/></w>'))
    assert run_json("--plugin", plugin, unsure) == (0, {"a.xml": ["low-confidence"]})
    assert run("--plugin", plugin, "--test-rules").stdout.startswith("low-confidence: ok")


def test_a_plugin_with_a_selector_the_index_of_ids_and_a_fix():
    body = '<note n="w1"/><note n="w2"/><w xml:id="w1"><pos class="N" confidence="0"/></w>'
    path = write("a.xml", document(body))
    call = ("--plugin", PLUGINS / "first_release.py", path)
    assert run_json(*call) == (0, {"a.xml": ["note-of-nothing", "no-confidence"]})
    assert run_json("--fix", *call) == (0, {"a.xml": ["note-of-nothing"]})
    assert 'confidence="1"' in path.read_text("utf-8")


def picked_by_shapes(body):
    path = write("a.xml", document(body))
    done = run("--plugin", PLUGINS / "on_shapes.py", "--select", "plugin", "--format", "json", path)
    picked = {}
    for diagnostic in json.loads(done.stdout)["files"][0]["diagnostics"]:
        picked.setdefault(diagnostic["rule"], []).append(diagnostic["message"])
    return picked


def test_the_selectors_of_shapes():
    body = (
        '<s xml:id="é"><lang class="a"/><lang class="b"/>'
        "<correction><new><p/></new></correction></s>"
    )
    assert picked_by_shapes(body) == {
        "the-root": ["1 2 ['correction', 'lang', 'paragraph', 'sentence']"],
        "a-declaration": ["correction", "lang", "paragraph", "sentence"],
        "an-id": ["é"],
        "a-usage": ["sentence", "lang", "correction", "paragraph"],
        "a-duplicate": ["_any"],
        "a-correction": ["new"],
        "a-misfit": ["s"],
    }
    assert "s" in picked_by_shapes("<s>stray</s>")["a-suspect"]


def test_a_loaded_schema_is_a_function_that_yields_pairs():
    from foliavalidator.engine.relax_ng import violations
    from foliavalidator.engine.user_schemas import load_schema

    grammar = '<element name="a" xmlns="http://relaxng.org/ns/structure/1.0"><empty/></element>'
    validate = load_schema(write("a.rng", grammar))
    assert list(validate(etree.XML("<a/>"))) == []
    ((element, message),) = validate(etree.XML("<a><b/></a>"))
    assert (element.tag, "b" in message) == ("b", True)
    ((element, _),) = violations(etree.RelaxNG(etree.XML(grammar)), etree.XML("<a><b/></a>"))
    assert element.tag == "b"


FORMER_KEYWORDS = """
from foliavalidator import Finding, Spot, rule

@rule("former", on="note", severity="warning")
def former(notes, document):
    "A note."
    for note in notes:
        yield document.finding(note, "once", cause="a", uses=2, former_identities=["old"])
        yield document.finding(note, "each", subject="b", what="c", spot=Spot.TAIL)
        yield Finding(document.place(note), "made", cause="d", unsettles=True)._replace(help="e")
"""


def test_the_former_keywords_of_a_finding():
    path = write("a.xml", document('<note/>\n<note xml:id="n"/>'))
    call = ("--plugin", write("former.py", FORMER_KEYWORDS), "--select", "former", path)
    found = json.loads(run("--format", "json", *call).stdout)["files"][0]["diagnostics"]
    assert sorted(each["message"] for each in found) == [
        "each",
        "each",
        "made (first of 2 places)",
        "once (first of 4 places)",
    ]
    run("--write-baseline", "known.json", *call)
    faults = json.loads(Path("known.json").read_text())["files"]["a.xml"]["faults"]
    assert [row[1:3] for row in faults] == [["", "a"], ["", "d"], ["doc", "c"], ["n", "c"]]
    old = {"former": {"old": 1, "d": 1, "doc b": 1, "n b": 1}}
    write("old.json", json.dumps({"version": 1, "files": {"a.xml": old}}))
    assert run_json("--baseline", "old.json", *call) == (0, {"a.xml": []})


def test_replacing_the_fields_of_a_finding():
    finding = foliavalidator.Finding(foliavalidator.Place(0), "a", unsettles=True)
    changed = finding._replace(help="b", cause="c")
    assert (changed.message, changed.help, changed.cause) == ("a", "b", "c")
    assert changed.unsettles and finding.help is None
    with pytest.raises(ValueError, match="colour"):
        finding._replace(colour="red")
