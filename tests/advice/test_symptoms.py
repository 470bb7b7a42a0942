"""A mistake is reported once, and no rule is silent because of one that is turned off."""

import pytest

from foliavalidator.advice import ADVISERS
from foliavalidator.engine.registry import RULES

from support import check, document, rules, sentence

W = '<w xml:id="w1"><t>a</t></w>'
SPAN = "<s>" + W + "<entities><entity>{}</entity></entities></s>"
MISTAKES = [
    ("<w><pos>V</pos></w>", "missing-attribute", "stray-text"),
    ('<w><pos clas="V"/></w>', "unknown-attribute", "missing-attribute"),
    ('<w><pos value="V"/></w>', "unknown-attribute", "missing-attribute"),
    ("<w><pos><class>V</class></pos></w>", "unknown-element", "missing-attribute"),
    ("<p>a <t-style>b</t-style></p>", "stray-text", "misplaced-element"),
    (SPAN.format("w1"), "stray-text", "empty-span"),
    ("<s><t>a b</t><w><t>a</t></w><w>b</w></s>", "stray-text", "text-mismatch"),
    ('<s><t>a b</t><w><t>a</t></w><w><t offset="2">c</t></w></s>', "text-mismatch", "wrong-offset"),
    (
        SPAN.format('<wref id="w1" t="b"/>').replace("<s>", "<s><t>b</t>"),
        "text-mismatch",
        "wref-text-mismatch",
    ),
    (
        "<w><correction><new><t>a</t></new><foo/></correction></w>",
        "unknown-element",
        "new-without-original",
    ),
    (
        '<s><foo xml:id="x"/><entities><entity><wref id="x"/></entity></entities></s>',
        "unknown-element",
        "unreferable-wref",
    ),
    (
        '<w><pos class="N"/><alt exclusive="yes"><foo/></alt></w>',
        "unknown-element",
        "incomplete-alternative",
    ),
]


@pytest.mark.parametrize(("body", "cause", "symptom"), MISTAKES)
def test_a_symptom_stands_by_itself_if_its_cause_is_not_reported(body, cause, symptom):
    content = document(body)
    assert rules(content) == rules(content, select=[cause, symptom]) == [cause]
    assert rules(content, select=[symptom]) == [symptom]
    assert symptom in rules(content, disable=[cause])
    assert [each.fix for each in check(content, select=[symptom]).diagnostics] == [None]


def test_the_schema_speaks_if_the_rule_that_explains_it_is_not_selected():
    content = document(sentence("a", "a") + "<foo/>")
    assert rules(content, select=["schema"]) == ["schema-violation"]
    assert rules(content, disable=["unknown-element"]) == []


@pytest.mark.parametrize("module", ADVISERS)
def test_each_listed_adviser_exists_and_has_a_rule(module):
    loaded = __import__(f"foliavalidator.advice.{module}", fromlist=["_"])
    for rule in ADVISERS[module].split():
        assert RULES[rule].check and callable(getattr(loaded, rule.replace("-", "_")))
