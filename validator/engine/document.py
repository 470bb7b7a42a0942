"""All that a rule can know about the document that is being read."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar, cast

from foliavalidator.diagnostics import Severity
from foliavalidator.engine.block import Block, type_of, written_name
from foliavalidator.engine.findings import Finding, Place, Spot
from foliavalidator.engine.header import Declaration, Header
from foliavalidator.engine.ids import IdIndex
from foliavalidator.fixing.edits import Fix
from foliavalidator.options import Options
from foliavalidator.reading.parser import Element
from foliavalidator.reading.source import Source
from foliavalidator.schemas.model import FOLIA_VERSION, XML_ID, lxml_attribute

T = TypeVar("T")
Version = tuple[int, int, int]
LONGEST_SUBJECT = 80
_XML_ID = XML_ID.encode()  # lxml looks bytes up faster


def parse_version(text: str) -> Version | None:
    """The numbers that a version starts with. Missing parts count as 0."""
    found = re.match(r"\s*([0-9]{1,9})(?:\.([0-9]{1,9}))?(?:\.([0-9]{1,9}))?", text)
    return found and (int(found[1]), int(found[2] or 0), int(found[3] or 0))


def version_of(root: Element) -> Version:
    """Without a version, the lenient rules of the oldest one keep follow-up errors away."""
    return parse_version(root.get("version", "")) or (0, 0, 0)


FOLIA_2: Version = (2, 0, 0)
NEWEST_VERSION = cast(Version, parse_version(FOLIA_VERSION))


@dataclass
class Hindsight:
    """What an earlier attempt learnt too late."""

    header: Header | None = None
    keeps_all_text: bool = False
    keeps_blanks: bool = False


class StartAgain(Exception):
    """The document has to be read again, now that its `Hindsight` says more."""


class Document:
    block: Block  # the elements that the rules are looking at now

    def __init__(self, source: Source, options: Options, root: Element, hindsight: Hindsight):
        self.source = source
        self.options = options
        self.hindsight = hindsight
        self.header = hindsight.header  # None if there is no <metadata>
        self.ids = IdIndex()
        self.version = version_of(root)
        self.is_legacy = self.version < FOLIA_2
        self.has_special_markup = False
        self.has_empty_value = False
        self.size = 0  # bytes read so far
        # The fingerprint of each set definition that the verdict rests on, by name and folder.
        self.dependencies: dict[tuple[str, str | None], str] = {}
        self._per_block: dict[Callable[..., Any], Any] = {}
        self._per_document: dict[Callable[..., Any], Any] = {}
        self._anchors: dict[Element, str | None] = {}

    def per_block(self, compute: Callable[["Document"], T]) -> T:
        """The result of `compute`, which is called once for each block."""
        if compute not in self._per_block:
            self._per_block[compute] = compute(self)
        return self._per_block[compute]  # type: ignore[no-any-return]

    def state(self, create: Callable[[], T]) -> T:
        """An object that lasts for this document. It should hold places, not elements."""
        if create not in self._per_document:
            self._per_document[create] = create()
        return self._per_document[create]  # type: ignore[no-any-return]

    def end_block(self) -> None:
        self._per_block.clear()
        self._anchors.clear()
        del self.block

    def declaration_of(self, element: Element) -> Declaration | None:
        found = type_of(element)
        if self.header is None or found is None or found.annotation is None:
            return None
        name = element.get("set") if "set" in found.attributes else None
        return self.header.resolve(found.annotation, name)

    def place(self, element: Element, attribute: str | None = None, spot: Spot = Spot.TAG) -> Place:
        subject = written_name(element)
        if attribute is not None:
            value = element.get(lxml_attribute(attribute), "")
            subject = f"{subject} {attribute}={value[:LONGEST_SUBJECT]}"
        return Place(self.block.index_of[element], self.anchor(element), subject, attribute, spot)

    def anchor(self, element: Element) -> str | None:
        """The nearest xml:id: the element's own, or else that of an ancestor."""
        if (found := element.get(_XML_ID)) is not None:
            return found
        passed = []
        current = element.getparent()
        while current is not None and found is None:
            if current in self._anchors:
                found = self._anchors[current]
                break
            if (found := current.get(_XML_ID)) is None:
                passed.append(current)
                current = current.getparent()
        for ancestor in passed:
            self._anchors[ancestor] = found
        return found

    def finding(
        self,
        element: Element,
        message: str,
        help: str | None = None,
        *,
        attribute: str | None = None,
        related: Sequence[tuple[Element | Place, str]] = (),
        fix: Fix | None = None,
        severity: Severity | None = None,
    ) -> Finding:
        """A finding at the element, with `attribute` marked in its excerpt."""
        others = tuple(
            (at if isinstance(at, Place) else self.place(at), why) for at, why in related
        )
        return Finding(self.place(element, attribute), message, help, others, fix, severity)
