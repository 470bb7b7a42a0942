"""Works out what a faulty document was meant to say: the help, the repair, and what is one mistake.

A rule only says what is wrong. An *adviser* is a function that has the name of a rule, takes its
findings, and yields them with more to say. Where a finding only follows from a fault that another
rule reports, the adviser marks it as a symptom, and the engine merges the two.

An adviser runs right after its rule, so the elements are still there: `document.element_at` gives
them. Its module is loaded only when its rule has found something.
"""

from collections.abc import Collection, Iterable, Sequence
from importlib import import_module
from itertools import chain
from typing import Any

from foliavalidator.document.document import Document
from foliavalidator.document.suspects import has_wrong_names
from foliavalidator.findings import Result

# The modules of this package, each with the rules that it has an adviser for.
ADVISERS = {
    "absences": "missing-role empty-span incomplete-alternative body-count",
    "attributes.names": "unknown-attribute missing-attribute",
    "attributes.values": "invalid-attribute-value implausible-time",
    "corrections": "current-without-suggestion suggestion-without-current empty-correction "
    "new-without-original original-without-new",
    "declarations": "undeclared-type undeclared-set missing-set class-without-set",
    "layers": "mixed-layer",
    "offsets.references": "offset-without-reference",
    "offsets.wrong": "wrong-offset",
    "provenance": "unknown-processor unlisted-processor ambiguous-processor",
    "references.others": "dangling-reference unknown-submetadata",
    "references.unresolved": "unresolved-wref",
    "references.words": "unreferable-wref forward-wref wref-text-mismatch",
    "structure.placement": "misplaced-element",
    "structure.stray_text": "stray-text",
    "structure.unknown": "unknown-element foreign-element",
    "text.mismatches": "text-mismatch empty-text",
    "versions": "missing-version invalid-version outdated-name",
}
_MODULE_BY_RULE = {rule: module for module, rules in ADVISERS.items() for rule in rules.split()}


def advise(rule: str, findings: Iterable[Result], document: Document) -> Iterable[Result]:
    """Return a rule's findings with what its adviser has to say, if it has one."""
    if rule not in _MODULE_BY_RULE:
        return findings
    remaining = iter(findings)
    first = next(remaining, None)
    if first is None:
        return ()
    module = import_module(f"{__name__}.{_MODULE_BY_RULE[rule]}")
    adviser = getattr(module, rule.replace("-", "_"))
    advised: Iterable[Result] = adviser(chain([first], remaining), document)
    return advised


def skip_symptoms(
    rule: str, suspects: Sequence[Any], document: Document, reported: Collection[str]
) -> Sequence[Any]:
    """Leave out the suspects whose findings are sure to be merged into a reported fault.

    This only saves time and memory, where one wrong word has many references.
    """
    if rule == "wref-text-mismatch" and "text-mismatch" in reported:
        from foliavalidator.advice.references.words import not_behind_text_mismatch

        return not_behind_text_mismatch(suspects, document)
    return suspects


def read_as_meant(document: Document) -> None:
    """Correct the misspelt names of the current block, so that nothing follows from one."""
    document.misspelt = {}
    if has_wrong_names(document.block):
        from foliavalidator.advice.misspellings import correct_names

        correct_names(document)
