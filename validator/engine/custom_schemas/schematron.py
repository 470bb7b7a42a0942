"""Runs a user's Schematron rules, with the ISO implementation that lxml ships.

That implementation compiles the rules to an XSLT stylesheet, whose output is a report in the
format SVRL. The stylesheet may read and write nothing.
"""

import re
from collections.abc import Iterator
from typing import Any

from lxml import etree

from foliavalidator.diagnostics import Severity
from foliavalidator.engine.custom_schemas.files import SCHEMATRON, UnusableSchema
from foliavalidator.engine.custom_schemas.violation import Assertion, Violation
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import readable_attribute
from foliavalidator.wording import quote

SVRL = "{http://purl.oclc.org/dsdl/svrl}"
XSLT = "{http://www.w3.org/1999/XSL/Transform}"
OWN_FUNCTIONS = "urn:foliavalidator"
OWN_PREFIX = "foliavalidator"
# Schematron leaves the roles to its users. Any other role is an error, and so is none.
SEVERITY_OF_ROLE = {
    **dict.fromkeys(("warning", "warn", "caution"), Severity.WARNING),
    **dict.fromkeys(("info", "information", "informational", "note", "hint"), Severity.NOTE),
}
XPATH_1_WORDS = frozenset(
    """last position count id local-name namespace-uri name string concat starts-with contains
    substring-before substring-after substring string-length normalize-space translate boolean not
    true false lang number sum floor ceiling round key format-number current unparsed-entity-uri
    generate-id system-property element-available function-available node text comment
    processing-instruction and or div mod""".split()  # noqa: SIM905
)
_STRING = re.compile(r"""'[^']*'|"[^"]*\"""")
_CALL = re.compile(r"(?<![\w.:$-])((?:[^\W\d][\w.-]*:)?[^\W\d][\w.-]*)\s*\(")
_PREFIX = re.compile(r"(?<![\w.-])([^\W\d][\w.-]*):(?!:)")


class Schematron:
    def __init__(self, schema: Element) -> None:
        from lxml import isoschematron

        etree.SubElement(schema, f"{SCHEMATRON}ns", prefix=OWN_PREFIX, uri=OWN_FUNCTIONS)
        expanded = isoschematron.iso_abstract_expand(schema).getroot()
        _check_expressions(expanded)
        self._assertions = _number_assertions(expanded)
        self._stylesheet = _compile(expanded)
        etree.XSLT(self._stylesheet)  # so that a stylesheet that cannot be used is refused now

    def violations(self, root: Element) -> list[Violation]:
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


def _check_expressions(schema: Element) -> None:
    """Refuse now what libxslt would notice only in a document that reaches the expression."""
    prefixes = {"xml", *(ns.get("prefix") for ns in schema.iter(f"{SCHEMATRON}ns"))}
    for element in schema.iter(f"{SCHEMATRON}*"):
        for attribute in ("context", "test", "select", "path", "value"):
            if (expression := element.get(attribute)) is not None:
                if problem := _problem_in(expression, prefixes):
                    raise UnusableSchema(f"{quote(expression)} {problem}")


def _problem_in(expression: str, prefixes: set[str | None]) -> str | None:
    code = _STRING.sub("''", expression)
    for function in _CALL.findall(code):
        if function == "document":
            return "calls document(), but a schema may read nothing except the document itself"
        if ":" not in function and function not in XPATH_1_WORDS:
            return f"calls {function}(), which XPath 1 lacks; XPath 2 and later are not supported"
    for prefix in _PREFIX.findall(code):
        if prefix not in prefixes:
            return f"uses the prefix {quote(prefix)}, which no <ns> declares"
    try:
        etree.XPath(expression)
    except etree.XPathSyntaxError:
        return "is no expression in XPath 1; XPath 2 and later are not supported"
    return None


def _number_assertions(schema: Element) -> list[Assertion]:
    """Return all assertions. Each gets its index as its `flag`, which the report repeats."""
    assertions: list[Assertion] = []
    for rule in schema.iter(f"{SCHEMATRON}rule"):
        for element in rule.iterchildren(f"{SCHEMATRON}assert", f"{SCHEMATRON}report"):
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

    compiler = isoschematron.iso_svrl_for_xslt1
    parameters: dict[str, Any] = {
        "generate-fired-rule": "'false'",
        "only-child-elements": "'false'",
        "visit-text": "'true'" if _has_rules_on_text(schema) else "'false'",
    }
    stylesheet: Element = compiler(schema, **parameters).getroot()
    for complaint in compiler.error_log:
        raise UnusableSchema(" ".join(complaint.message.split()))
    # The report would give each place as a path, which takes long to write and to follow again.
    for location in stylesheet.iterfind(f".//{XSLT}attribute[@name='location']"):
        is_attribute = "count(. | ../@*) = count(../@*)"
        arguments = f"ancestor-or-self::*[1], self::node()[.. and {is_attribute}]"
        call = etree.Element(f"{XSLT}value-of", select=f"{OWN_PREFIX}:remember({arguments})")
        location[:] = [call]
    return stylesheet


def _has_rules_on_text(schema: Element) -> bool:
    return any("text()" in rule.get("context", "") for rule in schema.iter(f"{SCHEMATRON}rule"))
