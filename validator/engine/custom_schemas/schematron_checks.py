"""Refuses a Schematron rule that could never run, or whose expressions could not work as meant.

libxslt would say nothing, or would complain only about a document that reaches the expression.
"""

import re
from dataclasses import replace

from foliavalidator.engine.custom_schemas.files import SCHEMATRON
from foliavalidator.engine.custom_schemas.schematron_expansion import (
    ASSERTIONS,
    LET,
    PATTERN,
    RULE,
    named,
)
from foliavalidator.engine.custom_schemas.schematron_source import XSLT_KEY, prefixes_of, refusal
from foliavalidator.engine.custom_schemas.steps import ALL_NODES, UNKNOWN, Mistake, Nodes
from foliavalidator.engine.custom_schemas.xpath import Scope, check_expression
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import XML_NAMESPACE
from foliavalidator.wording import quote

# A context such as "f:s | f:w" or "*", which takes its elements without any condition.
_ONLY_NAMES = re.compile(r"(\s*(//)?(\*|[\w.-]+:[\w-]+)\s*(\||$))+")


def check_rules(schema: Element) -> None:
    """The schema has been expanded, so all its rules are plain ones that run."""
    keys = schema.findall(XSLT_KEY)
    lets = schema.findall(LET) + schema.findall(f"{PATTERN}/{LET}")
    scope = Scope(
        {**prefixes_of(schema), "xml": XML_NAMESPACE},
        [key.get("name", "") for key in keys],
        {let.get("name", ""): UNKNOWN for let in lets},  # These may use each other in any order.
    )
    for let in lets:
        _define(let, lets, scope)
    for key in keys:
        _check(key, "use", _inside(key, "match", scope))
    for pattern in schema.iterfind(PATTERN):
        taken: set[str] = set()  # the contexts and the elements of the rules so far
        for rule in pattern.iterfind(RULE):
            inner = _inside(rule, "context", scope)
            if inner.context in taken or inner.current <= taken:
                raise refusal(
                    rule,
                    f"the rule for {quote(inner.context)} can never run, because in a pattern only "
                    "the first rule that matches a node runs; give it a <pattern> of its own",
                )
            taken.add(inner.context)
            if _ONLY_NAMES.fullmatch(inner.context):
                taken |= inner.current - UNKNOWN
            _check_rule(rule, schema, inner)


def _inside(rule: Element, attribute: str, scope: Scope) -> Scope:
    """Check the context of a rule or a key, and return the scope of what stands in it."""
    context = rule.get(attribute, "").strip()
    if not context:
        raise refusal(rule, f"the {attribute} is missing")
    nodes = _check(rule, attribute, replace(scope, current=ALL_NODES))
    return replace(scope, variables={**scope.variables}, current=nodes, context=context)


def _check_rule(rule: Element, schema: Element, scope: Scope) -> None:
    diagnostics = schema.findall(f"{SCHEMATRON}diagnostics/{SCHEMATRON}diagnostic")
    for child in rule.iterchildren(LET, *ASSERTIONS):
        if child.tag == LET:
            _define(child, rule.findall(LET), scope)
            continue
        _check(child, "test", scope)
        ids = child.get("diagnostics", "").split()
        for message in (child, *(named(id_, diagnostics, "diagnostic", child) for id_ in ids)):
            for part in message.iterchildren(f"{SCHEMATRON}value-of", f"{SCHEMATRON}name"):
                _check(part, "select" if "select" in part.attrib else "path", scope)


def _define(let: Element, neighbours: list[Element], scope: Scope) -> None:
    name = let.get("name", "")
    if any(other.get("name") == name for other in neighbours[: neighbours.index(let)]):
        raise refusal(let, f"the variable ${name} is defined a second time")
    if "value" not in let.attrib and len(let) == 0:
        raise refusal(let, "the <let> has no value attribute")
    scope.variables[name] = _check(let, "value", scope)


def _check(element: Element, attribute: str, scope: Scope) -> Nodes:
    expression = element.get(attribute)
    if expression is None:
        return UNKNOWN
    try:
        return check_expression(expression, scope, is_context=attribute in ("context", "match"))
    except Mistake as mistake:
        raise refusal(element, f"the {attribute} {quote(expression)} {mistake}") from None
