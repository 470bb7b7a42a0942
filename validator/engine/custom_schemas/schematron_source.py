"""Gathers a user's Schematron rules into one schema, and refuses markup that could not run.

The rules stand in a Schematron file with its includes, or inside a RelaxNG or XSD schema. A rule
that is skipped would let faults pass in silence, so every mistake that can be seen is refused.
"""

import os
from collections.abc import Mapping
from copy import deepcopy
from urllib.parse import urlsplit

from lxml import etree

from foliavalidator.engine.custom_schemas.files import (
    SCHEMATRON,
    XSD,
    XSLT,
    UnusableSchema,
    included_file,
)
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.ncname import first_invalid_index
from foliavalidator.wording import did_you_mean, quote

OLD_SCHEMATRON = "{http://www.ascc.net/xml/schematron}"
XSLT_KEY = f"{XSLT}key"
PLACE = "foliavalidator-place"  # With this attribute an element remembers its file and line.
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
    "diagnostic": _IN_TEXT,
}
REQUIRED_ATTRIBUTES = {
    "ns": ("prefix", "uri"),
    "let": ("name",),
    "param": ("name", "value"),
    "assert": ("test",),
    "report": ("test",),
    "value-of": ("select",),
    "key": ("name", "match", "use"),
}
# Later editions of the standard have these. To ignore them would be to test the wrong nodes.
UNSUPPORTED_ATTRIBUTES = ("documents", "visit-each")
# These elements bring in checks. The attribute tells them from foreign ones of the same name.
TELLING_ATTRIBUTE = {"assert": "test", "report": "test", "pattern": "is-a", "extends": "rule"}


def refusal(element: Element, reason: str) -> UnusableSchema:
    return UnusableSchema(f"at {element.get(PLACE)}, {reason}")


def prefixes_of(schema: Element) -> dict[str, str]:
    return {ns.get("prefix", ""): ns.get("uri", "") for ns in schema.iterfind(f"{SCHEMATRON}ns")}


def gather_rules(roots: Mapping[str, Element]) -> Element | None:
    """Return one <schema> with all the rules in these files, or None if there are none.

    `roots` has the root of each file by its path, with the file that the user named first.
    """
    schema = etree.Element(f"{SCHEMATRON}schema")
    prefixes: dict[str, str] = {}
    marked = {file: _with_places(root, file) for file, root in roots.items()}
    for number, (file, root) in enumerate(marked.items()):
        _check_namespaces(root)
        if number > 0 and _is_schematron(root):
            continue  # such a file comes in at the place where it is included
        for element in root.iter(f"{SCHEMATRON}*"):
            prefixes.update({prefix: uri for prefix, uri in element.nsmap.items() if prefix})
            if not any(map(_is_schematron, element.iterancestors())):
                _add(_expanded(element, file, marked, ()), schema)
    _simplify_markup(schema)
    if schema.find(f"{SCHEMATRON}pattern") is None:
        if not _is_schematron(next(iter(roots.values()))):
            return None
    _declare(prefixes, schema)
    return schema


def _is_schematron(element: Element) -> bool:
    return str(element.tag).startswith(SCHEMATRON)


def _name(element: Element) -> str:
    return etree.QName(element).localname


def _with_places(root: Element, file: str) -> Element:
    copy = deepcopy(root)
    etree.strip_tags(copy, etree.Comment, etree.ProcessingInstruction)
    for element in copy.iter(etree.Element):
        element.set(PLACE, f"{os.path.basename(file)}:{element.sourceline}")
    return copy


def _check_namespaces(root: Element) -> None:
    """Foreign elements are ignored, so none may be a check that is in the wrong namespace."""
    namespace = SCHEMATRON[1:-1]
    for element in root.iter(etree.Element):
        name = _name(element)
        if str(element.tag).startswith(OLD_SCHEMATRON):
            raise refusal(element, f"it uses Schematron 1.5; give it the namespace {namespace}")
        if _is_schematron(element) or TELLING_ATTRIBUTE.get(name) not in list(element.attrib):
            continue
        # XSD 1.1 has an <assert> of its own.
        if element.tag != f"{XSD}assert" or any(map(_is_schematron, element.iterancestors())):
            raise refusal(element, f"the <{name}> lacks the namespace {namespace}")


def _expanded(
    element: Element, file: str, roots: Mapping[str, Element], including: tuple[Element, ...]
) -> Element:
    """Return a copy in which each <include> and <extends href> is replaced by what it names."""
    if element in including:
        raise refusal(element, f"{os.path.basename(file)} includes itself")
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
    raise refusal(link, f"it includes {quote(reference)}, but there is no Schematron there")


def _add(element: Element, schema: Element) -> None:
    if _name(element) == "rule":  # in a grammar, a rule often stands without its pattern
        etree.SubElement(schema, f"{SCHEMATRON}pattern").append(element)
    elif _name(element) == "schema":
        binding = element.get("queryBinding", "xslt")
        if binding.lower() not in XPATH_1_BINDINGS:
            raise refusal(
                element,
                f"its queryBinding is {quote(binding)}, but only XPath 1 is supported, not XPath 2 "
                'or later; write the tests in XPath 1, and use queryBinding="xslt"',
            )
        # The phase of an included schema must not switch off the rules that stand around it.
        if element.get("defaultPhase") and element.getparent() is None:
            schema.attrib.update({key: element.get(key, "") for key in ("defaultPhase", PLACE)})
        for child in list(element):
            if child.tag == f"{SCHEMATRON}schema":
                _add(child, schema)
            else:
                schema.append(child)
    else:
        schema.append(element)


def _simplify_markup(parent: Element) -> None:
    """Check the children, and take out those that are meant for people or for other programs."""
    allowed = CHILDREN[_name(parent)]
    for child in list(parent.iterchildren(etree.Element)):
        name = _name(child)
        if not _is_schematron(child) and child.tag != XSLT_KEY:
            _check_foreign(child)
            _leave_only_text(child)
            continue
        if _is_schematron(child) and name not in allowed:
            hint = did_you_mean(name, allowed)
            raise refusal(child, f"<{name}> cannot stand in a <{_name(parent)}>{hint}")
        for attribute in REQUIRED_ATTRIBUTES.get(name, ()):
            if attribute not in child.attrib:
                raise refusal(child, f"the <{name}> has no {attribute} attribute")
        for attribute in UNSUPPORTED_ATTRIBUTES:
            if attribute in child.attrib:
                raise refusal(child, f"the attribute {attribute} is not supported")
        if name in CHILDREN:
            _simplify_markup(child)
        elif name in ("title", "p", "properties"):
            _leave_only_text(child)


def _check_foreign(element: Element) -> None:
    if _name(element) == "include" and not str(element.tag).startswith(XSLT):
        raise refusal(element, f"the <include> lacks the namespace {SCHEMATRON[1:-1]}")
    if element.find(f".//{SCHEMATRON}schema") is None:  # A whole schema in there is an example.
        for lost in element.iter(*(SCHEMATRON + name for name in TELLING_ATTRIBUTE)):
            where = f"<{_name(element)}>, which lacks the namespace {SCHEMATRON[1:-1]}"
            raise refusal(lost, f"the <{_name(lost)}> would never run inside a {where}")


def _leave_only_text(element: Element) -> None:
    """The text stays, because the element may be markup in the middle of a message."""
    parent = element.getparent()
    assert parent is not None
    for each in element.iter(etree.Element):
        each.tag = "unwanted"
    etree.strip_tags(parent, "unwanted")


def _declare(prefixes: Mapping[str, str], schema: Element) -> None:
    """Leave one <ns> for each prefix, also for those that only an xmlns attribute declares."""
    declared: dict[str, str] = {}
    for declaration in schema.findall(f"{SCHEMATRON}ns"):
        prefix, uri = declaration.get("prefix", ""), declaration.get("uri", "")
        if not prefix or not uri or first_invalid_index(prefix) is not None:
            raise refusal(declaration, 'an <ns> needs a prefix such as "f", and an address')
        if declared.setdefault(prefix, uri) != uri:
            raise refusal(declaration, f"the prefix {quote(prefix)} gets a second address")
        schema.remove(declaration)
    for prefix, uri in {**prefixes, **declared}.items():
        schema.insert(0, etree.Element(f"{SCHEMATRON}ns", prefix=prefix, uri=uri))
