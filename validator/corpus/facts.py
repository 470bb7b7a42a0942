"""What the checks across documents need to know of each."""

import re
from typing import NamedTuple

from foliavalidator.engine.registry import observer
from foliavalidator.model.block import name_of
from foliavalidator.model.document import Document
from foliavalidator.reading.parser import Element
from foliavalidator.schemas.model import FOLIA, XLINK_HREF

FOLIA_FORMAT = "text/folia+xml"
_REMOTE = re.compile(r"[a-zA-Z][\w+.-]+:|//")
DOCUMENT_NAME = re.compile(r"\.(xml|folia)(\.(gz|bz2|xz|zst))?\Z", re.IGNORECASE)


class Link(NamedTuple):
    """A reference to another local file, or with `id` to an element in it."""

    element: int
    anchor: str | None
    attribute: str
    target: str
    id: str | None
    must_be_folia: bool


class Facts(NamedTuple):
    ids: list[tuple[str, int, str]]  # with the element's index and name
    links: list[Link]


class _Links(list[Link]):
    pass


def facts_of(document: Document) -> Facts:
    """For a document that `LINK_OBSERVER` has seen."""
    ids = [(id_, index, name) for id_, (index, name, _) in document.ids]
    return Facts(ids, sorted(document.state(_Links), key=lambda link: link.element))


def _collect_links(document: Document) -> None:
    block, links = document.block, document.state(_Links)
    externals = block.groups_named(frozenset(["external"]))
    for element in block.elements([*block.groups_having("xlink:href"), *externals]):
        links += _links_of(element, document)


LINK_OBSERVER = observer(_collect_links)


def _links_of(element: Element, document: Document) -> list[Link]:
    from urllib.parse import unquote

    name = name_of(element)
    attribute, key = ("src", "src") if name == "external" else ("xlink:href", XLINK_HREF)
    address, _, fragment = element.get(key, "").partition("#")
    address, format_ = address.removeprefix("file://"), element.get("format")
    is_stated = name == "external" or format_ == FOLIA_FORMAT
    is_implied = format_ is None and name in ("relation", "ref", "t-ref")
    if not address or _REMOTE.match(address):
        return []
    if not is_stated and not (is_implied and DOCUMENT_NAME.search(address)):
        return []

    def link(at: Element, attribute: str, id_: str | None) -> Link:
        index = document.block.index_of[at]
        return Link(index, document.anchor(at), attribute, unquote(address), id_, is_stated)

    found = [link(element, attribute, None)]
    if fragment:
        found.append(link(element, attribute, unquote(fragment)))
    pointers = (element, *element.iterchildren(f"{FOLIA}xref", f"{FOLIA}aref"))
    return found + [link(each, "id", id_) for each in pointers if (id_ := each.get("id"))]
