"""What the table can say about an element, and the namespaces that FoLiA uses."""

from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

FOLIA_VERSION = "2.5.3"
NAMESPACE = "http://ilk.uvt.nl/folia"
XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace"
XLINK_NAMESPACE = "http://www.w3.org/1999/xlink"
IMDI_NAMESPACE = "http://www.mpi.nl/IMDI/Schema/IMDI"
PREFIXES = {"xml": XML_NAMESPACE, "xlink": XLINK_NAMESPACE}

FOLIA = f"{{{NAMESPACE}}}"
XML_ID = f"{{{XML_NAMESPACE}}}id"
XML_SPACE = f"{{{XML_NAMESPACE}}}space"
XLINK_HREF = f"{{{XLINK_NAMESPACE}}}href"
IMDI_ROOT = f"{{{IMDI_NAMESPACE}}}METATRANSCRIPT"


class Kind(StrEnum):
    """The groups of elements. In the table, a group's name stands for all its members."""

    STRUCTURE = "STRUCTURE"
    SUBTOKEN = "SUBTOKEN"
    INLINE = "INLINE"
    LAYER = "LAYER"
    SPAN = "SPAN"
    ROLE = "ROLE"
    MARKUP = "MARKUP"
    CONTENT = "CONTENT"
    BRANCH = "BRANCH"
    HIGHER_ORDER = "HIGHER_ORDER"
    LEAF = "LEAF"
    DECLARATION = "DECLARATION"
    HEADER = "HEADER"


class ElementType(NamedTuple):
    """One element of FoLiA. Attributes are written as in a document: `class`, `xml:id`."""

    name: str
    kind: Kind
    annotation: str | None  # the type to declare, as in <pos-annotation>
    attributes: frozenset[str]
    required: tuple[str, ...]  # attributes
    features: tuple[str, ...]  # attributes that abbreviate a <feat>
    children: frozenset[str]
    needs: tuple[str, ...]  # children that must be there
    order: tuple[tuple[str, ...], ...]  # of the children; empty where any order will do
    once: bool  # at most one per parent
    once_per_set: bool
    holds_text: bool
    referable: bool  # by a <wref>
    delimiter: str  # what follows its text, with all white space written as one space


def readable_attribute(key: str) -> str:
    """Turn lxml's `{namespace}id` into `xml:id`. Foreign attributes stay as they are."""
    if key.startswith("{"):
        for prefix, namespace in PREFIXES.items():
            if key.startswith(f"{{{namespace}}}"):
                return f"{prefix}:{key[len(namespace) + 2 :]}"
    return key


@lru_cache(maxsize=256)
def lxml_attribute(name: str) -> str:
    """Turn `xml:id` into lxml's `{namespace}id`."""
    prefix, _, local = name.partition(":")
    return f"{{{PREFIXES[prefix]}}}{local}" if local and prefix in PREFIXES else name
