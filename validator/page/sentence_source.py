"""Finds the sentence around a place in a document, and parses that sentence alone.

A diagnostic has only a line and a column. Starting from those, the same code serves every rule,
and a large document need not be parsed again.
"""

import codecs
import re
from array import array
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

from lxml import etree

from foliavalidator.document.declarations import Declarations
from foliavalidator.document.versions import FOLIA_2, version_of
from foliavalidator.findings import Place
from foliavalidator.inputs.encoding import text_chunks
from foliavalidator.inputs.errors import InputError
from foliavalidator.inputs.source import Source
from foliavalidator.options import MEGABYTE, Limits
from foliavalidator.page.sentence_content import elements_in
from foliavalidator.page.sentence_model import STATES, State, state_given_by
from foliavalidator.parsing import syntax
from foliavalidator.parsing.parser import Element, Malformed, TextTooLong, parse_whole
from foliavalidator.parsing.scanner import find_elements
from foliavalidator.schemas.model import Kind
from foliavalidator.schemas.table import names

LONGEST_PASSAGE = 2 * MEGABYTE  # characters of XML
PASSAGES_CACHED = 32
MAX_LAYERS_AFTER = 8
LAYERS = names(Kind.LAYER)
# These are shown as a part of the sentence or paragraph that they are in.
_INSIDE_SENTENCES = {"w", "hiddenw", "br", "whitespace", "ref", "part"}
_UNITS = names(Kind.STRUCTURE) - _INSIDE_SENTENCES
_INDEXED = sorted(_UNITS | LAYERS | STATES.keys() - {"new"} | {"metadata"})
_NOT_AUTHORITATIVE = re.compile(r"""\sauth\s*=\s*["']no["']""")

_NO_TAG = f"{syntax.COMMENT}|{syntax.PROCESSING_INSTRUCTION}|{syntax.CDATA}|{syntax.DOCTYPE}"
_REST_OF_TAG = rf"""(?:[^<>"']++|{syntax.QUOTED_VALUE})*+>"""
_START_TAG = re.compile(rf"{_NO_TAG}|<(?P<name>[^\s/>!?]+){_REST_OF_TAG}")
_INDEXED_TAG = re.compile(
    rf"{_NO_TAG}|<(?P<slash>/?)(?:[\w.-]++:)?(?P<name>{'|'.join(_INDEXED)})(?=[\s/>]){_REST_OF_TAG}"
)


@dataclass(eq=False)
class _Region:
    """Where a sentence, a paragraph or the like, or a layer of spans, stands in the text."""

    name: str
    start: int
    parent: "_Region | None"
    state: State | None  # if a correction or an alternative around it has set it aside
    end: int = -1  # as long as no end tag has been found
    layers: list["_Region"] = field(default_factory=list)  # among its children


@dataclass(eq=False)
class Passage:
    """One parsed element, with the offsets at which it and its descendants start."""

    element: Element
    region: _Region
    starts: list[int]
    descendants: list[Element]

    @property
    def state(self) -> State | None:
        return self.region.state

    @cached_property
    def content(self) -> list[Element]:
        return list(elements_in(self.element))

    @cached_property
    def offsets(self) -> dict[Element, int]:
        return dict(zip(self.descendants, self.starts, strict=True))

    def having(self, wanted: frozenset[str]) -> list[Element]:
        return [element for element in self.content if element.tag in wanted]

    def element_at(self, offset: int) -> Element | None:
        """Return the last element that starts at or before the offset, if that is in here."""
        if not self.starts[0] <= offset < self.region.end:
            return None
        return self.descendants[bisect_right(self.starts, offset) - 1]


class DocumentText:
    """The decoded text of a document, with indexes that are built when they are first needed."""

    def __init__(self, text: str) -> None:
        self.text = text
        self._passages: dict[_Region, Passage | None] = {}

    @classmethod
    def read(cls, source: Source, limits: Limits, most_characters: int) -> Self:
        """Read the start of a document: as much as can be read, up to `most_characters`."""
        chunks = []
        size = 0
        with suppress(InputError):
            for chunk in text_chunks(source, limits, MEGABYTE):
                chunks.append(chunk)
                size += len(chunk)
                if size >= most_characters:
                    break
        return cls("".join(chunks))

    @cached_property
    def line_starts(self) -> "array[int]":
        starts = array("q", [0])
        starts.extend(line_end.end() for line_end in syntax.LINE_END.finditer(self.text))
        return starts

    def offset_of(self, line: int, column: int) -> int | None:
        """Return None for a place beyond the text that was read."""
        if not 0 < line <= len(self.line_starts):
            return None
        offset = self.line_starts[line - 1] + column - 1
        return offset if offset <= len(self.text) else None

    def line_of(self, offset: int) -> int:
        return bisect_right(self.line_starts, offset)

    def position_of(self, offset: int) -> tuple[int, int]:
        line = self.line_of(offset)
        return line, offset - self.line_starts[line - 1] + 1

    def end_of_line(self, line: int) -> int:
        """Return the offset after the last character of a line, not counting the line break."""
        if line >= len(self.line_starts):
            return len(self.text)
        next_start = self.line_starts[line]
        is_crlf = self.text.endswith("\r\n", 0, next_start)
        return next_start - (2 if is_crlf else 1)

    def offset_of_id(self, id_: str, before: int) -> int | None:
        """Return where the ID is last used before an offset, or else where it is first used."""
        for written in (f'xml:id="{id_}"', f"xml:id='{id_}'"):
            offset = self.text.rfind(written, 0, before)
            if offset >= 0 or (offset := self.text.find(written, before)) >= 0:
                return offset
        return None

    @cached_property
    def start_tags(self) -> list[int]:
        return [tag.start() for tag in _START_TAG.finditer(self.text) if tag["name"]]

    def element_number(self, line: int, column: int) -> int | None:
        """Return how many elements come before the one that starts here, if that is certain."""
        offset = self.offset_of(line, column) or 0
        number = bisect_right(self.start_tags, offset) - 1
        extent = find_elements([self.text], [number]).get(number)  # It knows of entities.
        return number if extent and extent.start == offset else None

    @cached_property
    def declarations(self) -> Declarations:
        region = next((each for each in self._regions if each.name == "metadata"), None)
        if not (passage := region and self._parse(region)):
            return Declarations(None, lambda element: Place(0), is_legacy=False)
        is_legacy = version_of(passage.element.getroottree().getroot()) < FOLIA_2
        return Declarations(passage.element, lambda element: Place(0), is_legacy)

    @cached_property
    def sentence_starts(self) -> list[int]:
        """The offsets of the sentences, and of the paragraphs and the like that have none."""
        units = [region for region in self._regions if region.name in _UNITS]
        holders = {_unit_around(region) for region in units}
        starts = []
        end = 0
        for region in units:
            if region.start >= end and (region.name == "s" or region not in holders):
                starts.append(region.start)
                end = region.end
        return starts

    def sentence_at(self, offset: int) -> Passage | None:
        """Return the sentence around an offset, or else the nearest paragraph or the like."""
        around = [region for region in self._regions_around(offset) if region.name in _UNITS]
        sentences = [region for region in around if region.name == "s"]
        candidates = sentences or around
        return self._passage(candidates[0]) if candidates else None

    def separate_layer_at(self, offset: int) -> Passage | None:
        """Return the layer of spans around an offset, if it stands outside any sentence."""
        around = list(self._regions_around(offset))
        layers = [region for region in around if region.name in LAYERS]
        if layers and all(each.name != "s" for each in around):
            return self._passage(layers[0])
        return None

    def layers_after(self, passage: Passage) -> list[Passage]:
        """Return the nearest layers outside a sentence that may refer to its words."""
        layers: list[_Region] = []
        holder: _Region | None = passage.region
        while holder := holder and _unit_around(holder):
            first = bisect_right(holder.layers, passage.region.start, key=lambda each: each.start)
            after = holder.layers[first : first + MAX_LAYERS_AFTER]
            layers += (each for each in after if each.start >= passage.region.end)
        return [parsed for each in layers if (parsed := self._passage(each))]

    def _regions_around(self, offset: int) -> Iterator[_Region]:
        """Yield the regions that hold the offset, the innermost first."""
        before = bisect_right(self._regions, offset, key=lambda region: region.start)
        region = self._regions[before - 1] if before else None
        while region:
            if offset < region.end:
                yield region
            region = region.parent

    @cached_property
    def _regions(self) -> list[_Region]:
        regions = []
        current: _Region | None = None
        for tag in _INDEXED_TAG.finditer(self.text):
            if tag["name"] is None:
                continue
            if not tag["slash"]:
                auth = "no" if "auth" in tag[0] and _NOT_AUTHORITATIVE.search(tag[0]) else None
                state = (current and current.state) or state_given_by(tag["name"], auth)
                current = _Region(tag["name"], tag.start(), current, state)
                regions.append(current)
                if current.name in LAYERS and (holder := _unit_around(current)):
                    holder.layers.append(current)
            is_end = tag["slash"] or tag[0].endswith("/>")
            if is_end and current and current.name == tag["name"]:
                current.end = tag.end()
                current = current.parent
        return regions

    @cached_property
    def _root_tag(self) -> re.Match[str] | None:
        return next((tag for tag in _START_TAG.finditer(self.text) if tag["name"]), None)

    def _passage(self, region: _Region) -> Passage | None:
        if region not in self._passages:
            if len(self._passages) >= PASSAGES_CACHED:
                self._passages = {}
            self._passages[region] = self._parse(region)
        return self._passages[region]

    def _parse(self, region: _Region) -> Passage | None:
        """Return None if the region is too long, or is not well-formed."""
        root_tag = self._root_tag
        if root_tag is None or region.end - region.start > LONGEST_PASSAGE:
            return None
        # The prolog and the root's start tag declare the entities and namespaces.
        head = self.text[: root_tag.end()].lstrip()
        xml = f"{head}{self.text[region.start : region.end]}</{root_tag['name']}>"
        # The byte order mark outweighs the declared encoding, which no longer applies.
        source = Source("", data=codecs.BOM_UTF8 + xml.encode("utf-8", "replace"))
        try:
            root = parse_whole(source, Limits())
        except (InputError, Malformed, TextTooLong):
            return None
        descendants = list(root.iterdescendants(etree.Element))
        tags = _START_TAG.finditer(self.text, region.start, region.end)
        starts = [tag.start() for tag in tags if tag["name"]]
        if len(starts) != len(descendants):  # Some of the elements come from an entity.
            return None
        return Passage(descendants[0], region, starts, descendants)


def _unit_around(region: _Region) -> _Region | None:
    around = region.parent
    while around and around.name not in _UNITS:
        around = around.parent
    return around
