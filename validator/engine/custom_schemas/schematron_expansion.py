"""Replaces abstract patterns, abstract rules and phases by the plain rules that they stand for.

lxml can do this too, but it leaves a pattern out in silence if `is-a` names nothing, takes `$p`
for the start of `$parent`, and puts no parameters into a <let>.
"""

import re
from collections.abc import Iterable, Mapping
from copy import deepcopy

from lxml import etree

from foliavalidator.engine.custom_schemas.files import SCHEMATRON
from foliavalidator.engine.custom_schemas.schematron_source import XSLT_KEY, refusal
from foliavalidator.engine.custom_schemas.xpath import replace_variables
from foliavalidator.parsing.parser import Element
from foliavalidator.wording import did_you_mean, quote

PATTERN, RULE, LET = (SCHEMATRON + name for name in ("pattern", "rule", "let"))
ASSERTIONS = (f"{SCHEMATRON}assert", f"{SCHEMATRON}report")
EXPRESSION_ATTRIBUTES = ("context", "test", "select", "path", "value")
_ABSTRACT_PATTERNS = f"{PATTERN}[@abstract='true']"
_ABSTRACT_RULES = f".//{RULE}[@abstract='true']"


def expand(schema: Element) -> None:
    """Leave only the patterns and rules that run."""
    for pattern in schema.findall(PATTERN):
        _instantiate(pattern, schema)
    _remove(schema.findall(_ABSTRACT_PATTERNS))
    for pattern in schema.findall(PATTERN):
        for rule in pattern.findall(RULE):
            _extend(rule, pattern, schema)
    _remove(schema.findall(_ABSTRACT_RULES))
    _apply_phase(schema)
    _separate_variables(schema)
    schema.extend(schema.findall(f"*//{XSLT_KEY}"))  # lxml overlooks a key at any other place.


def named(id_: str, candidates: Iterable[Element], kind: str, referrer: Element) -> Element:
    """Return the one candidate that has this id."""
    ids = [(each.get("id"), each) for each in candidates]
    matches = [each for own_id, each in ids if own_id == id_.strip()]
    if not matches:
        hint = did_you_mean(id_, [own_id for own_id, _ in ids if own_id])
        raise refusal(referrer, f"there is no {kind} with the id {quote(id_)}{hint}")
    if len(matches) > 1:
        raise refusal(matches[1], f"a second {kind} has the id {quote(id_)}")
    return matches[0]


def _remove(elements: list[Element]) -> None:
    for element in elements:
        if (parent := element.getparent()) is not None:
            parent.remove(element)


def _instantiate(pattern: Element, schema: Element) -> None:
    """Give a pattern with `is-a` the rules of its abstract pattern."""
    parameters = pattern.findall(f"{SCHEMATRON}param")
    wanted = pattern.attrib.pop("is-a", None)
    if wanted is None:
        if parameters and pattern.get("abstract") != "true":
            raise refusal(pattern, "the <pattern> has a <param>, but no is-a attribute")
        return
    if pattern.find(RULE) is not None or pattern.get("abstract") == "true":
        raise refusal(pattern, "a <pattern> with is-a can neither have rules nor be abstract")
    values = {each.get("name", "").strip(): each.get("value", "") for each in parameters}
    abstract = named(wanted, schema.iterfind(_ABSTRACT_PATTERNS), "abstract pattern", pattern)
    pattern.extend(deepcopy(abstract))
    _remove(pattern.findall(f"{SCHEMATRON}param"))
    _substitute(values, pattern, schema)


def _substitute(values: Mapping[str, str], pattern: Element, schema: Element) -> None:
    """Replace each `$name` in the pattern's expressions and messages by its value."""
    # The longest name wins, so that the variable `$word-count` is not the parameter `$word`.
    names = {*values, *(let.get("name", "") for let in schema.iter(LET))}
    choices = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    reference = re.compile(rf"\$({choices})(?!\w)")

    def replaced(text: str | None) -> str:
        return reference.sub(lambda match: values.get(match[1], match[0]), text or "")

    for element in pattern.iterdescendants(etree.Element):
        element.text, element.tail = replaced(element.text), replaced(element.tail)
        for attribute in EXPRESSION_ATTRIBUTES:
            if attribute in element.attrib:
                element.set(attribute, replaced(element.get(attribute)))


def _extend(
    rule: Element, pattern: Element, schema: Element, unfinished: tuple[Element, ...] = ()
) -> None:
    """Replace each <extends> by what its abstract rule holds."""
    for link in rule.findall(f"{SCHEMATRON}extends"):
        wanted = link.get("rule", "")
        # Each instance of an abstract pattern has its own copy of the abstract rules in it.
        own = [each for each in pattern.iterfind(_ABSTRACT_RULES) if each.get("id") == wanted]
        abstract = named(wanted, own or schema.iterfind(_ABSTRACT_RULES), "abstract rule", link)
        if abstract in unfinished:
            raise refusal(link, f"the rule {quote(wanted)} extends itself")
        _extend(abstract, pattern, schema, (*unfinished, abstract))
        copy = deepcopy(abstract)
        for assertion in copy.iterchildren(*ASSERTIONS):
            assertion.set("role", assertion.get("role") or abstract.get("role", ""))
        position = rule.index(link)
        rule[position : position + 1] = list(copy)


def _apply_phase(schema: Element) -> None:
    phases = schema.findall(f"{SCHEMATRON}phase")
    _remove(phases)
    wanted = schema.attrib.pop("defaultPhase", "#ALL")
    if wanted != "#ALL":
        phases = [named(wanted, phases, "phase", schema)]
        patterns = schema.findall(PATTERN)
        links = phases[0].iterfind(f"{SCHEMATRON}active")
        active = [named(link.get("pattern", ""), patterns, "pattern", link) for link in links]
        _remove([pattern for pattern in patterns if pattern not in active])
    for phase in phases:
        schema.extend(phase.findall(LET))


def _separate_variables(schema: Element) -> None:
    """lxml makes the variables of a pattern global, so those whose name is taken get a new one."""
    taken = {let.get("name") for let in schema.iterfind(LET)}
    for number, pattern in enumerate(schema.iterfind(PATTERN)):
        lets = {let.get("name", ""): let for let in pattern.iterfind(LET)}
        for name in [name for name in lets if name in taken]:
            lets[name].set("name", f"{name}.{number}")
            _redirect(name, f"${name}.{number}", pattern)
        taken.update(lets)


def _redirect(name: str, reference: str, pattern: Element) -> None:
    """Let `$name` mean `reference` in this pattern, and in the diagnostics that its rules use."""
    for child in pattern.iterchildren(LET, RULE):
        attribute = "value" if child.tag == LET else "context"
        if expression := child.get(attribute):
            child.set(attribute, replace_variables(expression, {name: reference}))
        if child.tag == RULE and all(let.get("name") != name for let in child.iterfind(LET)):
            child.insert(0, etree.Element(LET, name=name, value=reference))
