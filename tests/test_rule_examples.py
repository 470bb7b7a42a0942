"""The examples in the rules' documentation do what they say."""

import re

import pytest

from foliavalidator.api.plugins import load_rules
from foliavalidator.engine.registry import RULES

import generate
from support import FIXTURES, NAMESPACES, check, document

load_rules()
WITH_EXAMPLES = [rule for rule in RULES.values() if rule.explanation.bad]
DECLARATION = re.compile(r"<([\w-]+-annotation)\b[^>]*?(?:/>|>.*?</\1>)")
METADATA = re.compile(r"<(provenance|submetadata|meta)\b[^>]*?(?:/>|>.*?</\1>)")


def findings(example, rule):
    if example.startswith("<FoLiA"):
        content = example.replace("<FoLiA", f"<FoLiA {NAMESPACES}")
    else:
        parts = ["".join(m[0] for m in part.finditer(example)) for part in (DECLARATION, METADATA)]
        content = document(METADATA.sub("", DECLARATION.sub("", example)), *parts)
    deep = {"deep": True, "set_dirs": [FIXTURES / "sets"]} if rule.family == "sets" else {}
    return check(content, **deep).diagnostics


@pytest.mark.parametrize("rule", WITH_EXAMPLES, ids=lambda rule: rule.id)
def test_the_bad_example_has_this_fault_and_no_other_error(rule):
    found = findings(rule.explanation.bad, rule)
    assert (rule.id, rule.severity) in {(each.rule, each.severity) for each in found}
    assert {each.rule for each in found if each.severity == "error"} <= {rule.id}


@pytest.mark.parametrize("rule", WITH_EXAMPLES, ids=lambda rule: rule.id)
def test_the_good_example_passes(rule):
    found = findings(rule.explanation.good, rule)
    assert [each for each in found if each.rule == rule.id or each.severity == "error"] == []


def test_every_rule_about_one_document_has_examples():
    without = {rule.family for rule in RULES.values() if rule not in WITH_EXAMPLES}
    assert without - {"plugin"} == {"input", "corpus", "user-schemas"}


def test_the_schemas_and_the_rule_reference_are_current():
    stale = [
        p.name for p, text in generate.generated_files().items() if p.read_text("utf-8") != text
    ]
    assert stale == [], "run python tools/generate.py"
