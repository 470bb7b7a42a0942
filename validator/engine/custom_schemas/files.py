"""Reads the files of a user's schema. They have to be local, because nothing is fetched."""

import os
from pathlib import Path
from urllib.parse import urljoin, urlsplit

from lxml import etree

from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import lxml_attribute

XSD = "{http://www.w3.org/2001/XMLSchema}"
RELAX_NG = "{http://relaxng.org/ns/structure/1.0}"
SCHEMATRON = "{http://purl.oclc.org/dsdl/schematron}"
XSLT = "{http://www.w3.org/1999/XSL/Transform}"
XML_BASE = lxml_attribute("xml:base")
# The elements that bring in another file, each with the attribute that names it.
_INCLUDING = {
    **{XSD + name: "schemaLocation" for name in ("include", "import", "redefine", "override")},
    **{RELAX_NG + name: "href" for name in ("include", "externalRef")},
    **{SCHEMATRON + name: "href" for name in ("include", "extends")},
}


class UnusableSchema(ValueError):
    """The message says why, as a clause that follows the name of the schema."""


def parse_schema_file(path: str) -> Element:
    parser = etree.XMLParser(no_network=True, resolve_entities="internal")
    with open(path, "rb") as file:
        try:
            return etree.parse(file, parser, base_url=path).getroot()
        except etree.XMLSyntaxError as error:
            raise UnusableSchema(_why_not_xml(os.path.basename(path), error)) from error


def _why_not_xml(name: str, error: etree.XMLSyntaxError) -> str:
    stem, extension = os.path.splitext(name)
    if extension.lower() in (".rnc", ".dtd"):
        syntax = "a DTD" if extension.lower() == ".dtd" else "in the compact syntax of RelaxNG"
        return f"{name} is {syntax}; convert it to XML syntax with: trang {name} {stem}.rng"
    return f"{name} is not well-formed XML: {error.msg}"


def parse_with_includes(path: str) -> dict[str, Element]:
    """Return the root of the file and of each local file that it includes, by absolute path."""
    roots: dict[str, Element] = {}
    pending = [os.path.abspath(path)]
    while pending:
        file = pending.pop(0)
        if file in roots:
            continue
        roots[file] = parse_schema_file(file)
        for link in roots[file].iter(*_INCLUDING):
            included = included_file(link, file)
            if included and os.path.isfile(included):
                pending.append(included)
    return roots


def included_file(link: Element, file: str) -> str | None:
    """Return the path of the file that an element of `file` includes, if it names a local one."""
    from urllib.request import url2pathname

    reference = link.get(_INCLUDING[str(link.tag)])
    if not reference:
        return None
    is_xsd = str(link.tag).startswith(XSD)
    address = Path(file).as_uri()
    if not is_xsd:  # xmlschema, which reads XSD, takes no notice of xml:base
        for element in reversed([link, *link.iterancestors()]):
            address = urljoin(address, element.get(XML_BASE, ""))
    address = urljoin(address, reference.strip())
    parts = urlsplit(address)
    if parts.scheme == "file" and parts.netloc in ("", "localhost"):
        return os.path.normpath(url2pathname(parts.path))
    if is_xsd:
        return None  # xmlschema has its own copies of the standard ones, and refuses the rest
    raise UnusableSchema(f"it includes {address}, and nothing is fetched")
