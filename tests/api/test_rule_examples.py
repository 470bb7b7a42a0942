"""The examples in the rules' documentation do what they say."""

import pytest

from foliavalidator import Options
from foliavalidator.api.examples import diagnostics_of, failures_of
from foliavalidator.api.plugins import load_rules
from foliavalidator.engine.registry import CHANGES, RULES

import generate
from support import FIXTURES

load_rules()
# The examples that have an earlier version are run in corpus/test_changes.py.
ON_ONE_VERSION = [rule for rule in RULES.values() if rule.family != CHANGES]
WITH_EXAMPLES = [rule for rule in ON_ONE_VERSION if rule.explanation.bad and rule.explanation.good]


def case(rule):
    needs_rdf = rule.family in ("sets", "definitions") or rule.id == "malformed-rdf"
    return pytest.param(rule, id=rule.id, marks=pytest.mark.rdf if needs_rdf else ())


@pytest.mark.parametrize("rule", [case(rule) for rule in WITH_EXAMPLES])
def test_the_bad_example_has_this_fault_and_the_good_one_passes(rule):
    options = Options(deep=rule.family == "sets", set_dirs=[FIXTURES / "sets"], offline=True)
    assert list(failures_of(rule, options)) == []
    diagnostics = diagnostics_of(rule.explanation.bad, rule, options)
    assert (rule.id, rule.severity) in {(each.rule, each.severity) for each in diagnostics}


def test_every_rule_about_one_document_has_examples():
    without = {rule.family for rule in ON_ONE_VERSION if rule not in WITH_EXAMPLES}
    # What these report depends on a file's bytes, on other documents, or on the configuration.
    needing_more = {"input", "corpus", "consistency", "user-schemas", "requirements", "schema"}
    assert without - {"plugin"} <= needing_more


def test_the_schemas_and_the_rule_reference_are_current():
    stale = [
        p.name for p, text in generate.generated_files().items() if p.read_text("utf-8") != text
    ]
    assert stale == [], "run python tools/generate.py"


def test_every_error_and_warning_ends_with_a_repair_a_choice_or_the_reason_why_not():
    faults = [
        rule for rule in RULES.values() if rule.severity != "note" and rule.family != "plugin"
    ]
    without_an_end = [
        rule.id for rule in faults if not (rule.fix or rule.choices or "takes a hand" in rule.text)
    ]
    assert faults and without_an_end == []
