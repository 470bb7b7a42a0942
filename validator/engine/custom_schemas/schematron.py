"""Runs a user's Schematron rules, with the ISO implementation that lxml ships.

That implementation compiles the rules to an XSLT stylesheet, whose output is a report in the
format SVRL. The stylesheet may read and write nothing.
"""

import re
from collections.abc import Iterator
from typing import Any

from lxml import etree

from foliavalidator.diagnostics import Severity
from foliavalidator.engine.custom_schemas.files import SCHEMATRON, XSLT, UnusableSchema
from foliavalidator.engine.custom_schemas.schematron_checks import check_rules
from foliavalidator.engine.custom_schemas.schematron_expansion import ASSERTIONS, LET, RULE, expand
from foliavalidator.engine.custom_schemas.schematron_source import PLACE, prefixes_of, refusal
from foliavalidator.engine.custom_schemas.violation import Assertion, Violation
from foliavalidator.engine.custom_schemas.xpath import replace_variables
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import XML_ID, readable_attribute
from foliavalidator.wording import quote

SVRL = "{http://purl.oclc.org/dsdl/svrl}"
OWN_FUNCTIONS = "urn:foliavalidator"
OWN_PREFIX = "foliavalidator"
DYNAMIC_FUNCTIONS = "http://exslt.org/dynamic"
DYNAMIC_PREFIX = "foliavalidator-dynamic"
# Schematron leaves the roles to its users. Any other role is an error, and so is none.
SEVERITY_OF_ROLE = {
    **dict.fromkeys(("warning", "warn", "caution"), Severity.WARNING),
    **dict.fromkeys(("info", "information", "informational", "note", "hint"), Severity.NOTE),
}


class Schematron:
    def __init__(self, schema: Element) -> None:
        expand(schema)
        self._assertions = _number_assertions(schema)
        if not self._assertions:
            raise UnusableSchema("it has no <rule> that runs and has an <assert> or a <report>")
        check_rules(schema)
        for prefix, uri in ((OWN_PREFIX, OWN_FUNCTIONS), (DYNAMIC_PREFIX, DYNAMIC_FUNCTIONS)):
            etree.SubElement(schema, f"{SCHEMATRON}ns", prefix=prefix, uri=uri)
        _prepare_contexts(schema)
        self._stylesheet = _compile(schema)
        self._uses_ids = bool(re.search(rb"(?<![\w-])id\s*\(", etree.tostring(schema)))
        etree.XSLT(self._stylesheet)  # so that a stylesheet that cannot be used is refused now

    def violations(self, root: Element) -> list[Violation]:
        if self._uses_ids:
            _register_ids(root)
        nodes: list[tuple[Element, str | None]] = []

        def remember(context: object, elements: list[Element], attributes: list[Any]) -> str:
            """Called by the stylesheet for each failure. Returns the failure's index in `nodes`."""
            attribute = readable_attribute(attributes[0].attrname) if attributes else None
            nodes.append((elements[0] if elements else root, attribute))
            return str(len(nodes) - 1)

        # lxml takes plain functions here, although its type stubs do not say so.
        functions: dict[Any, Any] = {(OWN_FUNCTIONS, "remember"): remember}
        transform = etree.XSLT(
            self._stylesheet, extensions=functions, access_control=etree.XSLTAccessControl.DENY_ALL
        )
        try:
            report = transform(root.getroottree())
        except etree.XSLTApplyError as error:
            return [Violation(root, f"the rules could not be applied to this document: {error}")]
        violations = []
        for failure in report.iter(f"{SVRL}failed-assert", f"{SVRL}successful-report"):
            element, attribute = nodes[int(failure.attrib["location"])]
            assertion = self._assertions[int(failure.attrib["flag"])]
            message = _text_of(failure.iterchildren(f"{SVRL}text")) or assertion.text
            advice = _text_of(failure.iterchildren(f"{SVRL}diagnostic-reference"))
            violations.append(Violation(element, message, assertion, attribute, advice or None))
        return violations


def _text_of(elements: Iterator[Element]) -> str:
    texts = ("".join(map(str, element.itertext())) for element in elements)
    return " ".join(" ".join(texts).split())


def _register_ids(root: Element) -> None:
    """The parser keeps no table of IDs, which id() needs. Setting an xml:id anew enters it."""
    for element in root.iter(etree.Element):
        if (id_ := element.attrib.pop(XML_ID, None)) is not None:
            element.set(XML_ID, id_)


def _prepare_contexts(schema: Element) -> None:
    """Make each context a pattern of XSLT 1, or refuse it."""
    # Such a pattern may hold no variable, but it may call a function that looks one up.
    names = [let.get("name", "") for let in schema.iter(LET)]
    lookups = {name: f"{DYNAMIC_PREFIX}:evaluate('${name}')" for name in names}
    for rule in schema.iter(RULE):
        context = rule.get("context", "")
        rule.set("context", replace_variables(context, lookups))
        trial = etree.Element(f"{XSLT}stylesheet", version="1.0", nsmap=prefixes_of(schema))
        etree.SubElement(trial, f"{XSLT}template", match=rule.get("context", ""))
        try:
            etree.XSLT(trial)
        except etree.XSLTParseError:
            raise refusal(
                rule,
                f"the context {quote(context)} is no pattern of XSLT 1; outside square brackets, "
                "it can only go down to children and attributes, as in f:s//f:w[@class]",
            ) from None


def _number_assertions(schema: Element) -> list[Assertion]:
    """Return all assertions. Each gets its index as its `flag`, which the report repeats."""
    assertions: list[Assertion] = []
    for rule in schema.iter(RULE):
        for element in rule.iterchildren(*ASSERTIONS):
            element.set("flag", str(len(assertions)))
            test = element.get("test", "")
            role = element.get("role") or rule.get("role") or ""
            severity = SEVERITY_OF_ROLE.get(role.strip().lower(), Severity.ERROR)
            name = element.get("id") or " ".join(test.split())
            assertions.append(Assertion(name, _fixed_text(element, test), severity))
    return assertions


def _fixed_text(assertion: Element, test: str) -> str:
    """Return the assertion's text, with dots in place of the values that a document fills in."""
    parts = [assertion.text or ""]
    for child in assertion:
        is_filled_in = child.tag in (f"{SCHEMATRON}value-of", f"{SCHEMATRON}name")
        parts.append("..." if is_filled_in else _text_of(child.iter(etree.Element)))
        parts.append(child.tail or "")
    if text := " ".join("".join(parts).split()):
        return text
    if assertion.tag == f"{SCHEMATRON}report":
        return f"the test {test} holds here"
    return f"the assertion {test} does not hold"


def _compile(schema: Element) -> Element:
    from lxml import isoschematron

    etree.strip_attributes(schema, PLACE)
    compiler = isoschematron.iso_svrl_for_xslt1
    parameters: dict[str, Any] = {
        "generate-fired-rule": "'false'",
        "only-child-elements": "'false'",
        "visit-text": "'true'" if _has_rules_on_text(schema) else "'false'",
    }
    compiled = compiler(schema, **parameters).getroot()
    for complaint in compiler.error_log:
        raise UnusableSchema(" ".join(complaint.message.split()))
    # In lxml's root element, its own prefixes such as `iso` would win over those of the user.
    stylesheet = etree.Element(compiled.tag, compiled.attrib, nsmap=prefixes_of(schema))
    stylesheet.extend(compiled)
    # lxml gives a <let> that has content in place of a value an empty `select`.
    variables = stylesheet.iter(f"{XSLT}param", f"{XSLT}variable")
    empty = [variable for variable in variables if variable.get("select") == ""]
    lets = [let for let in schema.iter(LET) if "value" not in let.attrib]
    for variable, let in zip(empty, lets, strict=True):
        del variable.attrib["select"]
        variable.extend(let)
    # The report would give each place as a path, which takes long to write and to follow again.
    for location in stylesheet.iterfind(f".//{XSLT}attribute[@name='location']"):
        is_attribute = "count(. | ../@*) = count(../@*)"
        arguments = f"ancestor-or-self::*[1], self::node()[.. and {is_attribute}]"
        call = etree.Element(f"{XSLT}value-of", select=f"{OWN_PREFIX}:remember({arguments})")
        location[:] = [call]
    return stylesheet


def _has_rules_on_text(schema: Element) -> bool:
    contexts = " ".join(rule.get("context", "") for rule in schema.iter(RULE))
    return bool(re.search(r"(text|node)\s*\(", contexts))
