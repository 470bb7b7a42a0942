"""A command that the summary offers repairs its cause and what that waits for, and no more."""

import json
import shlex
import shutil
from pathlib import Path

import pytest

from support import document, run, sentence, write

OTHER_WORD = sentence("a harbour", "a", "harbor")
BYTE_OFFSETS = '<s><t>é a b</t><str><t offset="3">a</t></str><str><t offset="5">b</t></str></s>'
ONE_OFFSET = '<s><t>ab cd</t><str><t offset="1">cd</t></str></s>'
AMPERSAND = "<s><t>R&D</t></s>"


def causes(*flags):
    return json.loads(run("--format", "json", *flags, "corpus").stdout)["summary"]["causes"]


def repair(rule, files, *flags, cause="", severity=None):
    """Run the command that is offered for one cause, and return the files that it changed."""
    shutil.rmtree("corpus", ignore_errors=True)
    for name, text in files.items():
        write(f"corpus/{name}.xml", text)
    (command,) = [
        each["command"]
        for each in causes(*flags)
        if each["rule"] == rule and cause in each["cause"] and severity in (None, each["severity"])
    ]
    run(*shlex.split(command)[1:])
    after = {name: Path(f"corpus/{name}.xml").read_text("utf-8") for name in files}
    return {name: text for name, text in after.items() if text != files[name]}


def test_a_repair_that_waits_takes_along_only_what_it_waits_for():
    files = {
        "waits": document(AMPERSAND).replace(' version="2.5.3"', ""),
        "words": document(OTHER_WORD),
        "broken": document(AMPERSAND),
    }
    changed = repair("missing-version", files)
    assert list(changed) == ["waits"] and "R&amp;D" in changed["waits"]
    assert run("corpus/waits.xml").returncode == 0


def test_broken_xml_in_another_file_is_left_alone():
    files = {"words": document(OTHER_WORD), "broken": document(AMPERSAND)}
    assert list(repair("text-mismatch", files)) == ["words"]


def test_another_cause_of_the_same_rule_is_left_alone():
    files = {"bytes": document(BYTE_OFFSETS), "other": document(ONE_OFFSET)}
    assert list(repair("wrong-offset", files, cause="UTF-8 bytes")) == ["bytes"]


@pytest.mark.parametrize(("severity", "name"), [("error", "new"), ("warning", "old")])
def test_an_error_and_a_warning_in_the_same_words_are_two_causes(severity, name):
    files = {"new": document(OTHER_WORD), "old": document(OTHER_WORD, version="1.4")}
    assert list(repair("text-mismatch", files, severity=severity)) == [name]


def test_a_flag_that_changes_the_severity_is_repeated():
    files = {"old": document(OTHER_WORD, version="1.4"), "broken": document(AMPERSAND)}
    assert list(repair("text-mismatch", files, "-t")) == ["old"]


def test_a_misspelling_is_repaired_only_on_the_element_that_waits_for_it():
    body = '<s><t>ab cd</t><str><t offset="1" clas="current">cd</t></str></s>'
    misspelt = '<s><t clas="current">b</t></s>'
    (text,) = repair("wrong-offset", {"a": document(body + misspelt)}).values()
    assert misspelt in text and 'offset="3" class="current"' in text


def test_a_path_where_the_rule_is_off_is_left_alone():
    write("foliavalidator.toml", '[[overrides]]\npaths = ["**/kept.xml"]\ndisable = ["text"]')
    files = {"words": document(OTHER_WORD), "kept": document(OTHER_WORD)}
    assert list(repair("text-mismatch", files)) == ["words"]


def test_the_command_is_short_where_nothing_else_could_change():
    write("corpus/a.xml", document(BYTE_OFFSETS))
    assert causes()[0]["command"] == "foliavalidator --fix --select wrong-offset corpus"


@pytest.mark.parametrize(
    ("cause", "old", "new"), [("id", "<s id", "<s xml:id"), ("type", "type=", "class=")]
)
def test_a_fault_that_gets_another_nearest_id_is_not_taken_for_a_new_one(cause, old, new):
    text = document('<s id="s1"><w><t>a</t><pos type="V"/></w></s>')
    changed = repair("unknown-attribute", {"a": text}, cause=f"attribute {cause}")
    assert changed == {"a": text.replace(old, new)}
