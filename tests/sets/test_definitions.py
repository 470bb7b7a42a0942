"""Set definitions as files of their own: their faults, places and repairs."""

import gzip
import json
import random
from pathlib import Path

import pytest

from foliavalidator import Fix, Options, validate
from foliavalidator.edits import Splice
from foliavalidator.fixes.action import fix
from foliavalidator.fixes.draft import Step
from foliavalidator.fixes.repair import repair
from foliavalidator.fixes.requests import Request
from foliavalidator.inputs.source import Source
from foliavalidator.sets.reading.skos import parse_triples
from foliavalidator.sets.reading.turtle import iter_tokens
from foliavalidator.sets.reading.turtle_recovery import TurtleRecovery
from foliavalidator.sets.recognition import Format

from support import FIXTURES, SHARED, needs_shared, run, write

XML = """<?xml version="1.0" encoding="UTF-8"?>
<set xmlns="http://ilk.uvt.nl/folia" xml:id="tags" type="closed">
  <class xml:id="N" label="Noun">
    <class xml:id="N.proper" label="Name"/>
    <class xml:id="N.common"/>
  </class>
  <class xml:id="V"><constrain id="tense"/></class>
  <subset xml:id="tense">
    <class xml:id="past"/>
    <class xml:id="present"/>
    <class xml:id="future"/>
  </subset>
</set>
"""
TURTLE = """@prefix skos: <http://www.w3.org/2004/02/skos/core#> .
@prefix fsd: <http://folia.science.ru.nl/setdefinition#> .
@prefix : <https://sets.example/tags#> .
:Set a skos:Collection ;
  skos:member :noun, :verb, :tense ;
  skos:notation "tags" .
:noun a skos:Concept ;
  skos:notation "N" .
:verb a skos:Concept ;
  skos:notation "V" ;
  fsd:constrain :tense .
:tense a skos:Collection ; skos:notation "tense" ; fsd:open true .
"""
RDF_XML = """<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
         xmlns:skos="http://www.w3.org/2004/02/skos/core#">
  <skos:Collection rdf:about="#Set">
    <skos:member rdf:resource="#noun"/>
  </skos:Collection>
  <skos:Concept rdf:about="#noun">
    <skos:notation>N</skos:notation>
  </skos:Concept>
</rdf:RDF>
"""
GOOD = {"tags.xml": XML, "tags.ttl": TURTLE, "tags.rdf": RDF_XML}
RDF = pytest.mark.rdf


def findings(name, content):
    diagnostics = validate(write(name, content)).diagnostics
    return [f"{each.line} {each.severity} {each.rule}" for each in diagnostics]


def repaired(name, unsafe=True):
    fix(Source(name, str(Path(name).absolute())), Options(), unsafe=unsafe, write=True)
    return Path(name).read_bytes().decode()


def cases(table):
    """Each row has the file's name, the right text, the wrong text and the finding."""
    return [
        pytest.param(*row, id=f"{row[0]}-{number}", marks=() if "xml" in row[0] else RDF)
        for number, row in enumerate(table)
    ]


REPAIRABLE = [
    ("tags.xml", "http://ilk.uvt.nl/folia", "https://github.com/ann/", "2 error missing-namespace"),
    ("tags.xml", '"closed"', '"Closed"', "2 error unknown-set-type"),
    ("tags.xml", '<class xml:id="past"', '<clas xml:id="past"', "9 error unknown-set-element"),
    ("tags.xml", 'xml:id="past"', 'name="past"', "9 error missing-set-id"),
    ("tags.xml", ' id="tense"', ' id="tnese"', "7 warning unresolved-constraint"),
    ("tags.xml", "type=", "tpye=", "2 warning ignored-set-content"),
    ("tags.xml", '"Noun"', '"Noun', "3 error malformed-xml"),
    ("tags.xml", "  </subset>\n", "", "8 error malformed-xml"),
    ("tags.xml", "  </class>\n", "", "3 error malformed-xml"),
    ("tags.xml", '"Noun">', '"Noun"/>', "3 error malformed-xml"),
    ("tags.xml", '"Name"/>', '"Name">', "4 error malformed-xml"),
    ("tags.xml", '"N.common"/>', '"N.common">', "5 error malformed-xml"),
    ("tags.xml", '"tense"/></class>', '"tense"/>', "7 error malformed-xml"),
    ("tags.ttl", '"N" .', '"N"', "8 error malformed-rdf"),
    ("tags.ttl", '"N" .', '"N" ;', "8 error malformed-rdf"),
    ("tags.ttl", '"N" .', '"N .', "8 error malformed-rdf"),
    ("tags.ttl", '"N" .', 'N" .', "8 error malformed-rdf"),
    ("tags.ttl", '"N" .', "\u201cN\u201d .", "8 error malformed-rdf"),
    ("tags.ttl", '"V" ;', '"V" .', "10 error malformed-rdf"),
    ("tags.ttl", ":tense ;", ":tense ,", "5 error malformed-rdf"),
    ("tags.ttl", ":noun,", ":noun;", "5 error malformed-rdf"),
    ("tags.ttl", "tags#>", "tags#", "3 error malformed-rdf"),
    ("tags.ttl", "  fsd:con", "\xa0\xa0fsd:con", "11 error malformed-rdf"),
    ("tags.ttl", "http://www.w3", "https://www.w3", "1 error wrong-rdf-namespace"),
    ("tags.ttl", "core#", "core", "1 error wrong-rdf-namespace"),
    ("tags.ttl", "setdefinition#", "setdefinition/", "2 warning wrong-rdf-namespace"),
    ("tags.ttl", ":Set a skos:Collection", ":Set a skos:collection", "4 error unknown-rdf-term"),
    ("tags.ttl", "skos:member", "skos:members", "4 error unknown-rdf-term"),
    ("tags.ttl", 'notation "V"', 'notaton "V"', "9 warning unknown-rdf-term"),
    ("tags.ttl", "fsd:open", "skos:open", "12 warning unknown-rdf-term"),
    ("tags.ttl", ":noun,", ":nuon,", "4 warning undefined-member"),
    ("tags.ttl", ":tense .", ":tnese .", "9 warning unresolved-constraint"),
    ("tags.ttl", "@prefix fsd: <", "@prefix fsd <", "2 error malformed-rdf"),
    ("tags.ttl", '"tense" ;', '"tense ;', "12 error malformed-rdf"),
    ("tags.ttl", ":verb a", ":verb, a", "9 error malformed-rdf"),
    ("tags.ttl", ":noun a skos", ":noun a,skos", "7 error malformed-rdf"),
    ("tags.ttl", ":verb a", ":verb; a", "9 error malformed-rdf"),
    ("tags.ttl", 'skos:notation "N"', 'skso:notation "N"', "8 error malformed-rdf"),
    ("tags.ttl", "true .", "true", "12 error malformed-rdf"),
    ("tags.ttl", ":tense ;", ":tense", "5 error malformed-rdf"),
    ("tags.rdf", "</skos:notation>", "</skos:notatoin>", "7 error malformed-xml"),
    ("tags.rdf", '"#noun"/>', '"#noun">', "4 error malformed-xml"),
    ("tags.rdf", "core#", "core/", "2 error wrong-rdf-namespace"),
    ("tags.rdf", "skos:notation", "skos:notatoin", "6 warning unknown-rdf-term"),
    ("tags.rdf", 'resource="#noun', 'resource="#nuon', "3 warning undefined-member"),
]
FOR_A_PERSON = [
    ("tags.xml", '"present"', '"past"', "10 warning duplicate-class"),
    ("tags.xml", '"past"', '"past "', "9 warning unusable-class"),
    ("tags.xml", '"closed"', '"fixed list"', "2 error unknown-set-type"),
    ("tags.xml", ' xml:id="past"', "", "9 error missing-set-id"),
    ("tags.xml", ' id="tense"', ' id="N"', "7 warning impossible-constraint"),
    ("tags.xml", '"past"/>', '"past"/> -->', "9 warning ignored-set-content"),
    ("tags.xml", '"past"/>', '"past"><desc>x</desc></class>', "9 error unknown-set-element"),
    ("tags.xml", '"present"/>', '"present"/>\n  </class>', "11 error malformed-xml"),
    ("tags.xml", XML[XML.index("  <subset") :], "  <subs", "8 error malformed-xml"),
    ("tags.ttl", '"V"', '"N"', "9 warning duplicate-class"),
    ("tags.ttl", 'notation "N"', 'prefLabel "N"', "7 warning missing-notation"),
    ("tags.ttl", ":noun, ", "", "7 warning unlisted-class"),
    ("tags.ttl", ", :tense", "", "12 error several-main-sets"),
    ("tags.ttl", ":noun, :verb, :tense", "(:noun :verb :tense)", "4 error undefined-member"),
    ("tags.ttl", "constrain :tense", "constrain :noun", "9 warning impossible-constraint"),
    ("tags.ttl", "true", '"yes"', "12 warning unknown-rdf-term"),
    ("tags.ttl", "ion \"tense\" ; fsd:open true .\n", "", "12 error malformed-rdf"),
    ("tags.ttl", '"N" .\n', '\n<<<<<<< a\n"N" .\n=======\n"M" .\n>>>>>>> b\n', "9 error malformed-rdf"),
    ("tags.ttl", ":verb a", "a", "9 error malformed-rdf"),
    ("tags.ttl", '  skos:notation "N"', '  "N"', "8 error malformed-rdf"),
    ("tags.ttl", ":verb a", ':verb a"', "9 error malformed-rdf"),
    ("tags.ttl", " <https://sets.example/tags#>", "", "3 error malformed-rdf"),
    ("tags.ttl", '"N" .', "N .", "8 error malformed-rdf"),
    ("tags.ttl", "true", "True", "12 error malformed-rdf"),
    ("tags.ttl", "@prefix :", "prefix :", "3 error malformed-rdf"),
    ("tags.ttl", 'notation "N"', 'notation="N"', "8 error malformed-rdf"),
    ("tags.ttl", 'skos:notation "N"', 'skos: notation "N"', "8 error malformed-rdf"),
    ("tags.ttl", 'skos:notation "N"', 'skos.notation "N"', "8 error malformed-rdf"),
    ("tags.ttl", ":noun a skos", ":noun is a skos", "7 error malformed-rdf"),
    ("tags.ttl", ":noun a skos", "noun a skos", "7 error malformed-rdf"),
    ("tags.ttl", '"V" ;', '"V" :', "10 error malformed-rdf"),
    ("tags.ttl", ":noun,", ":noun:", "5 error malformed-rdf"),
    ("tags.ttl", ":verb a", ":verb a a", "9 error malformed-rdf"),
    ("tags.ttl", '"N" .', '"N" "N" .', "8 error malformed-rdf"),
    ("tags.ttl", "@prefix fsd:", "fsd:", "2 error malformed-rdf"),
    ("tags.ttl", ":noun a", ":PRP$ a", "7 error malformed-rdf"),
    ("tags.ttl", ":noun a", ":N(soort,ev) a", "7 error malformed-rdf"),
    ("tags.ttl", TURTLE, "\n", "1 error no-main-set"),
    ("tags.rdf", "skos:Collection", "skos:ConceptScheme", "3 error no-main-set"),
    ("tags.ttl", 'notation "N"', "notation :N", "7 warning missing-notation"),
    ("tags.rdf", "member rdf:resource", "member rdf:about", "3 warning undefined-member"),
    ("tags.rdf", 'rdf:about="#noun', 'about="#noun', "6 error malformed-rdf"),
]  # fmt: skip


@pytest.mark.parametrize(("name", "right", "wrong", "finding"), cases(REPAIRABLE))
def test_one_slip_is_one_finding_and_its_repair_undoes_it(name, right, wrong, finding):
    slipped = GOOD[name].replace(right, wrong)
    assert findings(name, slipped) == [finding]
    assert repaired(name, unsafe=False) == slipped
    assert repaired(name) == GOOD[name]


@pytest.mark.parametrize(("name", "right", "wrong", "finding"), cases(FOR_A_PERSON))
def test_a_fault_without_one_reading_is_one_finding_and_stays(name, right, wrong, finding):
    slipped = GOOD[name].replace(right, wrong)
    assert findings(name, slipped) == [finding]
    assert repaired(name) == slipped


@pytest.mark.rdf
@pytest.mark.parametrize("name", GOOD)
def test_a_good_definition_is_quiet_however_it_is_saved_or_named(name):
    text = GOOD[name]
    for content in (text, "\ufeff" + text.replace("\n", "\r\n"), gzip.compress(text.encode())):
        assert findings(name, content) == findings("tags", content) == []
    assert validate(text.encode()).valid


def with_one_wrong_separator(text):
    """Yield the text with each separator left out or replaced, and with one after each token."""
    for token in iter_tokens(text):
        start, end = token.span()
        for mark in (",", ";", " ."):
            yield text[:end] + mark + text[end:]
        if token[0] in ",;.":
            for mark in ("", ",", ";", " .", ":"):
                yield text[:start] + mark + text[end:]


@pytest.mark.rdf
def test_no_repair_of_a_wrong_separator_changes_what_turtle_says():
    def triples(text):
        return list(parse_triples(text.encode(), Format.TURTLE))

    repairs = 0
    for slipped in with_one_wrong_separator(TURTLE):
        recovery = TurtleRecovery(slipped, Format.TURTLE)
        assert len(recovery.findings) <= 1, slipped
        if recovery.findings and recovery.findings[0].fix:
            repairs += 1
            assert triples(recovery.text) == triples(TURTLE), slipped
    assert repairs > 150


@pytest.mark.rdf
def test_a_missing_prefix_is_not_taken_for_a_standard_one_that_looks_like_it():
    declaration = "@prefix fsd: <http://folia.science.ru.nl/setdefinition#> .\n"
    slipped = TURTLE.replace(declaration, "@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .\n")
    write("tags.ttl", slipped)
    assert repaired("tags.ttl") == declaration + slipped


@pytest.mark.rdf
def test_any_damage_to_turtle_gives_a_few_findings_and_repairs_that_come_to_an_end():
    chance = random.Random(1)
    marks = [*":;,.\"'<>@#[]\\ \n", "", "@prefix ", " a "]
    for _ in range(400):
        text = TURTLE
        for _ in range(3):
            at = chance.randrange(len(text))
            text = text[:at] + chance.choice(marks) + text[at + chance.choice([0, 1, 3]) :]
        source = Source("tags.ttl", data=text.encode())
        report = fix(source, Options(), unsafe=True, write=False).report
        assert sum(each.rule == "malformed-rdf" for each in report.diagnostics) < 15, text


@pytest.mark.rdf
def test_two_texts_that_lack_their_closing_quote_are_two_faults():
    slipped = TURTLE.replace('"N" .', '"N .').replace('"V" ;', '"V ;')
    assert findings("tags.ttl", slipped) == ["8 error malformed-rdf", "10 error malformed-rdf"]
    assert repaired("tags.ttl") == TURTLE


def test_classes_without_their_slash_stay_siblings():
    slipped = XML.replace('"/>\n', '">\n')
    assert findings("tags.xml", slipped) == [f"{n} error malformed-xml" for n in (4, 5, 9, 10, 11)]
    assert repaired("tags.xml") == XML


@pytest.mark.rdf
def test_reading_goes_on_past_syntax_errors():
    slipped = XML.replace("Noun", "N & A").replace('"present"', '"past"').replace("closed", "x")
    assert findings("tags.xml", slipped) == [
        "2 error unknown-set-type",
        "3 error malformed-xml",
        "10 warning duplicate-class",
    ]
    slipped = TURTLE.split("\n", 1)[1].replace('"N" .', '"V"').replace('"tense" ;', '"tense ;')
    assert findings("tags.ttl", slipped.replace("\n", "\r\n")) == [
        "3 error malformed-rdf",
        "7 error malformed-rdf",
        "8 warning duplicate-class",
        "11 error malformed-rdf",
    ]
    assert repaired("tags.ttl") == TURTLE.replace('"N"', '"V"').replace("\n", "\r\n")


@pytest.mark.rdf
def test_each_statement_that_cannot_be_mended_gets_its_own_error():
    slipped = TURTLE.replace('"N"', "N").replace("true", "True").replace(":verb,", ":verb")
    assert findings("tags.ttl", slipped) == [f"{n} error malformed-rdf" for n in (5, 8, 12)]


@pytest.mark.rdf
def test_turtle_without_any_separator_is_repaired():
    slipped = TURTLE.replace(" .\n", "\n").replace(" ;", "")
    assert set(findings("tags.ttl", slipped)) == {f"{n} error malformed-rdf" for n in range(1, 13)}
    assert repaired("tags.ttl") == TURTLE


def test_output_prints_a_definition_as_it_is():
    done = run("-o", write("tags.xml", XML))
    assert (done.returncode, done.stdout) == (0, XML)


@pytest.mark.rdf
def test_columns_count_characters():
    line = ':x a skos:Concept ; skos:prefLabel "\U0001f600é" skos:notation "X" .'
    diagnostics = validate(write("tags.ttl", TURTLE + line)).diagnostics
    (error,) = [each for each in diagnostics if each.rule == "malformed-rdf"]
    assert (error.line, error.column) == (13, line.index('"') + 1)


@pytest.mark.parametrize(
    ("content", "message"),
    [("", "empty"), ("<!DOCTYPE html>\n<html><body>Sign in<br></body></html>", "web page")],
)
def test_what_is_no_definition_at_all_gets_one_error(content, message):
    (error,) = validate(write("tags.foliaset.xml", content)).diagnostics
    assert message in error.message


@pytest.mark.rdf
@pytest.mark.parametrize(
    ("name", "lost"), [("tags.xml", ' label="Name"'), ("tags.ttl", '  skos:notation "tags" ')]
)
def test_the_guard_refuses_a_repair_that_loses_a_name_or_label(name, lost):
    text = GOOD[name].replace('"present"', '"past"').replace('notation "V"', 'notation "N"')
    start = text.index(lost)

    blank = Fix("", (Splice(start, start + len(lost), " " * len(lost)),))
    source = Source(name, data=text.encode())
    done = repair(source, Options(), Request(lambda fault: Step(fault, blank)))
    assert done.text is None and "drop" in done.refusals[0]


@pytest.mark.rdf
@pytest.mark.parametrize(
    "end", ['skos:notation "V', ":verb a sko", ":verb a skos", "@prefix : <https://sets.exa"]
)
def test_turtle_that_is_cut_off_inside_a_term_gets_one_error_and_no_repair(end):
    text = TURTLE[: TURTLE.index(end) + len(end)]
    (error,) = validate(write("tags.ttl", text)).diagnostics
    assert error.message == "the file ends in the middle of a statement"
    assert error.fix is None


@pytest.mark.rdf
def test_a_quote_that_is_missing_on_the_last_line_is_not_taken_for_a_cut():
    text = TURTLE[: TURTLE.index(":verb a")].replace('"N" .', '"N .  # 12')
    messages = [each.message for each in validate(write("tags.ttl", text)).diagnostics]
    assert "the closing quote is missing" in messages


@pytest.mark.rdf
@needs_shared
def test_no_published_set_gets_an_error():
    paths = [*(SHARED / "conformance/sets").iterdir(), *(FIXTURES / "sets").iterdir()]
    small = [path for path in paths if path.stat().st_size < 200_000]
    assert {path.name for path in small if not validate(path).valid} == {"probe-broken.ttl"}


@pytest.mark.parametrize("order", [1, -1])
def test_a_rules_own_severity_wins_over_its_familys_in_any_order(order):
    # A new process is needed, in which the family has not been loaded yet.
    entries = ['duplicate-class = "note"', 'definitions = "error"'][::order]
    write("foliavalidator.toml", "\n".join(["[severity]", *entries]))
    done = run("--format", "json", write("tags.xml", XML.replace('"present"', '"past"')))
    (file,) = json.loads(done.stdout)["files"]
    found = [(each["rule"], each["severity"]) for each in file["diagnostics"]]
    assert found == [("duplicate-class", "note")]
