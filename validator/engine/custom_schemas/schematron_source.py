"""Gathers a user's Schematron rules into one schema, and refuses what could not run as meant.

The rules stand in a Schematron file with its includes, or inside a RelaxNG or XSD schema. A rule
that is skipped would let faults pass in silence, so every mistake that can be seen is refused.
"""

import os
import re
from collections.abc import Mapping
from copy import deepcopy
from urllib.parse import urlsplit

from lxml import etree

from foliavalidator.engine.custom_schemas.files import SCHEMATRON, UnusableSchema, included_file
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import NAMESPACE
from foliavalidator.schemas.table import ELEMENTS
from foliavalidator.wording import did_you_mean, quote

OLD_SCHEMATRON = "{http://www.ascc.net/xml/schematron}"
XSLT_KEY = "{http://www.w3.org/1999/XSL/Transform}key"
XPATH_1_BINDINGS = ("xslt", "xslt1", "xpath", "exslt")
_IN_TEXT = ("name", "value-of", "emph", "dir", "span")
# The children that each element may have. The others have none that matter.
CHILDREN = {
    "schema": ("title", "p", "ns", "let", "phase", "pattern", "diagnostics", "properties"),
    "phase": ("p", "let", "active"),
    "pattern": ("title", "p", "let", "param", "rule"),
    "rule": ("title", "p", "let", "assert", "report", "extends"),
    "assert": _IN_TEXT,
    "report": _IN_TEXT,
    "diagnostics": ("diagnostic",),
}


def gather_rules(roots: Mapping[str, Element]) -> Element | None:
    """Return one <schema> with all the rules in these files, or None if there are none.

    `roots` has the root of each file by its path, with the file that the user named first.
    """
    schema = etree.Element(f"{SCHEMATRON}schema")
    prefixes: dict[str, str] = {}
    for number, (file, root) in enumerate(roots.items()):
        if next(root.iter(f"{OLD_SCHEMATRON}*"), None) is not None:
            raise UnusableSchema(
                f"it has rules in Schematron 1.5; give them the namespace {SCHEMATRON[1:-1]}"
            )
        if number > 0 and _is_schematron(root):
            continue  # such a file comes in at the place where it is included
        for element in root.iter(f"{SCHEMATRON}*"):
            prefixes.update({prefix: uri for prefix, uri in element.nsmap.items() if prefix})
            if not any(map(_is_schematron, element.iterancestors())):
                _add(_expanded(element, file, roots, ()), schema)
    if len(schema) == 0 and not _is_schematron(next(iter(roots.values()))):
        return None
    _declare(prefixes, schema)
    _check_nesting(schema)
    if schema.find(f".//{SCHEMATRON}rule") is None and _is_schematron(next(iter(roots.values()))):
        raise UnusableSchema("it has no <rule>")
    _check_contexts(schema)
    return schema


def _is_schematron(element: Element) -> bool:
    return str(element.tag).startswith(SCHEMATRON)


def _name(element: Element) -> str:
    return etree.QName(element).localname


def _expanded(
    element: Element, file: str, roots: Mapping[str, Element], including: tuple[Element, ...]
) -> Element:
    """Return a copy in which each <include> and <extends href> is replaced by what it names."""
    if element in including:
        raise UnusableSchema(f"{os.path.basename(file)} includes itself")
    if _name(element) == "include":
        target, target_file = _included(element, file, roots)
        return _expanded(target, target_file, roots, (*including, element))
    copy = deepcopy(element)
    for original, copied in list(zip(element, copy, strict=True)):
        if not _is_schematron(original):
            continue
        if _name(original) == "extends" and original.get("href"):
            target, target_file = _included(original, file, roots)
            replacements = list(_expanded(target, target_file, roots, (*including, element)))
        else:
            replacements = [_expanded(original, file, roots, including)]
            replacements[0].tail = original.tail
        position = copy.index(copied)
        copy[position : position + 1] = replacements
    return copy


def _included(link: Element, file: str, roots: Mapping[str, Element]) -> tuple[Element, str]:
    """Return the element that a link names, and its file. "rules.sch#a" names the id "a"."""
    reference = link.get("href", "")
    target_file = included_file(link, file)
    if target_file is not None and target_file in roots:
        wanted = urlsplit(reference).fragment
        for element in roots[target_file].iter(f"{SCHEMATRON}*"):
            if not wanted or element.get("id") == wanted:
                return element, target_file
    raise UnusableSchema(f"it includes {quote(reference)}, but there is no Schematron there")


def _add(element: Element, schema: Element) -> None:
    if _name(element) == "rule":  # in a grammar, a rule often stands without its pattern
        etree.SubElement(schema, f"{SCHEMATRON}pattern").append(element)
    elif _name(element) == "schema":
        binding = element.get("queryBinding", "xslt")
        if binding.lower() not in XPATH_1_BINDINGS:
            raise UnusableSchema(
                f"its queryBinding is {quote(binding)}, but only XPath 1 is supported, not XPath 2 "
                'or later; write the tests in XPath 1, and use queryBinding="xslt"'
            )
        if phase := element.get("defaultPhase"):
            schema.set("defaultPhase", phase)
        for child in list(element):
            if child.tag == f"{SCHEMATRON}schema":
                _add(child, schema)
            elif _is_schematron(child) or child.tag == XSLT_KEY:
                schema.append(child)
    else:
        schema.append(element)


def _declare(prefixes: Mapping[str, str], schema: Element) -> None:
    """Leave one <ns> for each prefix, also for those that only an xmlns attribute declares."""
    declared = {**prefixes}
    for declaration in schema.findall(f"{SCHEMATRON}ns"):
        declared[declaration.get("prefix", "")] = declaration.get("uri", "")
        schema.remove(declaration)
    for prefix, uri in declared.items():
        schema.insert(0, etree.Element(f"{SCHEMATRON}ns", prefix=prefix, uri=uri))


def _check_nesting(schema: Element) -> None:
    for parent in schema.iter(*(SCHEMATRON + name for name in CHILDREN)):
        allowed = CHILDREN[_name(parent)]
        for child in parent.iterchildren(etree.Element):
            name = _name(child)
            if _is_schematron(child) and name not in allowed:
                hint = did_you_mean(name, allowed)
                raise UnusableSchema(f"<{name}> cannot stand in a <{_name(parent)}>{hint}")
            if not _is_schematron(child) and name in ("pattern", "rule", "assert", "report"):
                raise UnusableSchema(f"a <{name}> lacks the namespace {SCHEMATRON[1:-1]}")


def _check_contexts(schema: Element) -> None:
    """XPath 1 has no default namespace, so a context such as "s" matches nothing in FoLiA."""
    for rule in schema.iter(f"{SCHEMATRON}rule"):
        context = rule.get("context", "")
        first_step = re.match(r"[\s/]*([\w-]+)\s*(?:[/\[|]|$)", context)
        if first_step and first_step[1] in ELEMENTS:
            raise UnusableSchema(
                f"the context {quote(context)} can match nothing, because FoLiA's elements have a "
                f'namespace; add <ns prefix="f" uri="{NAMESPACE}"/> and write f:{first_step[1]}'
            )
