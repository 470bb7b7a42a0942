"""What recovery knows about the elements of a kind of XML, such as FoLiA or a set definition."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from foliavalidator.schemas.model import NAMESPACE, PREFIXES, ElementType, Kind
from foliavalidator.schemas.table import BY_TAG, OLD_NAMES


class KnownElement(NamedTuple):
    children: frozenset[str] = frozenset()
    attributes: frozenset[str] = frozenset()
    holds_text: bool = False
    is_inline: bool = False  # it stands in the middle of a text
    is_always_empty: bool = False  # people write it without an end tag, as they do in HTML
    usually_comes_first: bool = False  # among its siblings
    owns_text: bool = False  # the texts inside it are its own, as in a word or a sentence
    may_have_id: bool = True


@dataclass(frozen=True, eq=False)
class XmlVocabulary:
    """Names have no prefix. The fewer elements are described, the more recovery has to guess."""

    roots: frozenset[str]
    elements: Mapping[str, KnownElement] = field(default_factory=dict)
    namespace: str | None = None  # that the root has to be in
    prefixes: Mapping[str, str] = field(default_factory=dict)  # that a fix may declare
    accepts_other_roots: bool = False  # if not, such a file gets its first fault only
    self_nesting: str | None = None  # an element that can hold itself, so that the layout decides

    def element(self, written_name: str) -> KnownElement | None:
        return self.elements.get(local_name(written_name))

    def accepts_root(self, written_name: str) -> bool:
        return self.accepts_other_roots or local_name(written_name) in self.roots

    @cached_property
    def root_tag(self) -> re.Pattern[str]:
        """A pattern for the beginning of the root's start tag."""
        names = "|".join(re.escape(name) for name in sorted(self.roots))
        return re.compile(rf"<(?:[\w.-]+:)?(?:{names})[\s>]")


def local_name(written_name: str) -> str:
    return written_name.rpartition(":")[2]


def _describe(element: ElementType) -> KnownElement:
    old_names = {old for old, new in OLD_NAMES.items() if new in element.children}
    return KnownElement(
        children=element.children | old_names,
        attributes=element.attributes,
        holds_text=element.holds_text,
        is_inline=element.name.startswith("t-") or element.name == "br",
        is_always_empty=element.name == "br",
        usually_comes_first=element.name == "t",
        owns_text=element.kind in (Kind.STRUCTURE, Kind.SUBTOKEN),
        may_have_id=element.name not in ("t", "ph"),
    )


FOLIA_VOCABULARY = XmlVocabulary(
    roots=frozenset(["FoLiA"]),
    elements={tag.rpartition("}")[2]: _describe(element) for tag, element in BY_TAG.items()},
    namespace=NAMESPACE,
    prefixes=PREFIXES,
)
