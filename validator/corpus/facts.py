"""Collects from one document what the checks across documents need."""

import re
from typing import NamedTuple

from foliavalidator import pipeline
from foliavalidator.api.policy import policy_for
from foliavalidator.corpus.observations import Observations
from foliavalidator.corpus.packing import FIELD, pack
from foliavalidator.document.block import name_of
from foliavalidator.document.document import Document
from foliavalidator.engine.registry import Rule, observer
from foliavalidator.inputs.discovery import DOCUMENT_NAME
from foliavalidator.inputs.source import Source
from foliavalidator.options import Options
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import FOLIA, lxml_attribute

FOLIA_FORMAT = "text/folia+xml"
_REMOTE = r"[a-zA-Z][\w+.-]+:|//"


class Link(NamedTuple):
    """A reference to another local file, or, if it has an `id`, to an element in that file."""

    element: int  # the position of the element that has the reference
    anchor: str | None
    attribute: str
    target: str
    id: str | None
    must_be_folia: bool  # False if only the file's name suggests FoLiA


class Facts(NamedTuple):
    ids: list[bytes]  # packed, each with the position and the name of its element
    links: list[Link]
    is_mended: bool  # True if the XML is broken, so that positions count in the mended text
    observations: Observations | None = None  # for the family `consistency`, if it is enabled


class _Links(list[Link]):
    """The links of a document. `Document.state` keeps one object for each class."""


def observers_for(options: Options) -> list[Rule]:
    """Return what has to see each block of a document before `facts_of` is called."""
    if not _checks_consistency(options):
        return [observer(_collect_links)]
    from foliavalidator.corpus.consistency.observing import observe_block

    return [observer(_collect_links), observer(observe_block)]


def facts_of(document: Document, *, is_mended: bool) -> Facts:
    links = sorted(document.state(_Links), key=lambda link: link.element)
    observations = None
    # Without declarations, which is an error, the annotations are not indexed.
    if _checks_consistency(document.options) and document.declarations.annotations_place:
        from foliavalidator.corpus.consistency.observing import observations_of

        observations = observations_of(document, is_whole=not is_mended)
    return Facts(packed_ids(document), links, is_mended, observations)


def packed_ids(document: Document) -> list[bytes]:
    return pack(f"{id_}{FIELD}{position}{FIELD}{name}" for id_, (position, name, _) in document.ids)


def _checks_consistency(options: Options) -> bool:
    if not (options.select or options.enable):  # The family is off by default.
        return False
    return any(rule.family == "consistency" for rule in policy_for(options).rules)


def _collect_links(document: Document) -> None:
    block = document.block
    groups = [*block.groups_having("xlink:href"), *block.groups_named(frozenset(["external"]))]
    for element in block.elements(groups):
        document.state(_Links).extend(_links_of(element, document))


def _links_of(element: Element, document: Document) -> list[Link]:
    """Return the element's link to a local FoLiA document, and its links to IDs in that."""
    from urllib.parse import unquote

    name = name_of(element)
    attribute = "src" if name == "external" else "xlink:href"
    address, _, fragment = element.get(lxml_attribute(attribute), "").partition("#")
    address = address.removeprefix("file://")
    must_be_folia = name == "external" or element.get("format") == FOLIA_FORMAT
    may_be_folia = (
        name in ("relation", "ref", "t-ref")
        and element.get("format") is None
        and DOCUMENT_NAME.search(address)
    )
    if not address or re.match(_REMOTE, address) or not (must_be_folia or may_be_folia):
        return []

    def link(source: Element, attribute: str, id_: str | None) -> Link:
        position = document.position(source)
        anchor = document.anchor(source)
        return Link(position, anchor, attribute, unquote(address), id_, must_be_folia)

    links = [link(element, attribute, None)]
    if fragment:
        links.append(link(element, attribute, unquote(fragment)))
    for reference in (element, *element.iterchildren(f"{FOLIA}xref", f"{FOLIA}aref")):
        if id_ := reference.get("id"):
            links.append(link(reference, "id", id_))
    return links


def links_in(source: Source, options: Options) -> list[Link]:
    """Read a document for its links alone."""
    with pipeline.check(source, options, observers=[observer(_collect_links)]) as inspection:
        return inspection.document.state(_Links) if inspection.document else []
