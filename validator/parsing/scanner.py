"""Finds elements in well-formed source text by their position, which counts start tags.

libxml2 knows no columns, and no exact lines past 65,535. So a file that has findings is scanned a
second time. That costs little, because `str.count` passes over text without a wanted element.
"""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from foliavalidator.parsing.syntax import (
    ATTRIBUTE,
    CDATA,
    COMMENT,
    DOCTYPE,
    PROCESSING_INSTRUCTION,
    REFERENCE,
    TAG,
    internal_entities,
)

_SPECIAL_MARKUP = re.compile(
    f"(?P<comment>{COMMENT})|(?P<instruction>{PROCESSING_INSTRUCTION})|(?P<cdata>{CDATA})"
    f"|(?P<doctype>{DOCTYPE})|(?P<entity>{REFERENCE})"
)
_NOT_WHITESPACE = re.compile(r"[^ \t\r\n]")
# Passing many start tags in one match saves making a match object for each.
_TAGS_PER_SKIP = 16


class Piece(NamedTuple):
    kind: str  # "plain", "comment", "instruction", "cdata", "doctype" or "entity"
    offset: int
    text: str
    elements: int = 0  # how many elements an entity stands for


@dataclass(eq=False, repr=False)
class Extent:
    """The offsets of an element. Those after `tag` are filled in only on request."""

    start: int
    tag: str  # the start tag, or the reference to the entity that the element comes from
    content_end: int = -1
    end: int = -1
    text_start: int = -1  # of the first thing inside it that is no white space or comment
    tail_start: int = -1  # of the first such thing after it

    @property
    def is_written_out(self) -> bool:
        """False for an element that comes from an entity."""
        return self.tag.startswith("<")

    def attribute(self, name: str) -> re.Match[str] | None:
        """Find an attribute in the tag. Group 1 is its name, and group 2 its quoted value.

        If the name has a prefix or a namespace, the file may use another prefix for it.
        """
        for attribute in ATTRIBUTE.finditer(self.tag):
            if attribute[1] == name:
                return attribute
        _, colon, local_name = name.replace("}", ":").rpartition(":")
        if colon:
            for attribute in ATTRIBUTE.finditer(self.tag):
                if attribute[1].endswith(f":{local_name}"):
                    return attribute
        return None


def pieces(chunks: Iterable[str]) -> Iterator[Piece]:
    """Split the text into special markup, and plain stretches of text and whole tags."""
    chunks = iter(chunks)
    elements_in: dict[str, int] = {}  # for each reference to an entity that has any
    start_of_special = re.compile(r"<[!?]")
    buffer = ""
    buffer_offset = 0
    at = 0
    is_at_end = False
    while True:
        special_start = start_of_special.search(buffer, at)
        if special_start:
            plain_end = special_start.start()
        elif is_at_end:
            plain_end = len(buffer)
        else:
            plain_end = _end_of_whole_tags(buffer, at, may_cut_text=not elements_in)
        if plain_end > at:
            yield Piece("plain", buffer_offset + at, buffer[at:plain_end])
            at = plain_end
        if special_start and (special := _SPECIAL_MARKUP.match(buffer, at)):
            kind = str(special.lastgroup)
            yield Piece(kind, buffer_offset + at, special[0], elements_in.get(special[0], 0))
            at = special.end()
            if kind == "doctype":
                elements_in = _count_elements_in_entities(special[0])
                references = [re.escape(reference) for reference in elements_in]
                start_of_special = re.compile("|".join([r"<[!?]", *references]))
        elif is_at_end:
            return
        else:
            # Doubling what is unfinished keeps the search through a long comment linear.
            more = _read_at_least(len(buffer) - at + 1, chunks)
            is_at_end = not more
            buffer = buffer[at:] + more
            buffer_offset += at
            at = 0


def _end_of_whole_tags(buffer: str, start: int, may_cut_text: bool) -> int:
    """Return how far the buffer can be yielded without cutting a tag or a reference in two."""
    last_tag = buffer.rfind("<", start)
    if may_cut_text and (last_tag < 0 or TAG.match(buffer, last_tag)):
        return len(buffer)
    return last_tag


def _read_at_least(length: int, chunks: Iterator[str]) -> str:
    parts = []
    while length > 0 and (chunk := next(chunks, "")):
        parts.append(chunk)
        length -= len(chunk)
    return "".join(parts)


def _count_elements_in_entities(doctype: str) -> dict[str, int]:
    texts = {f"&{name};": text for name, text in internal_entities(doctype).items()}
    counts: dict[str, int] = {}

    def count(reference: str) -> int:
        if reference in texts and reference not in counts:
            counts[reference] = 0  # An entity that is never used may refer to itself.
            text = re.sub(f"{CDATA}|{COMMENT}|{PROCESSING_INSTRUCTION}", "", texts[reference])
            nested = sum(count(inner) for inner in re.findall(r"&[^;&]+;", text))
            counts[reference] = count_elements(text) + nested
        return counts.get(reference, 0)

    return {reference: count(reference) for reference in texts if count(reference)}


def count_elements(plain: str) -> int:
    return plain.count("<") - plain.count("</")


def find_elements(
    chunks: Iterable[str], positions: Iterable[int], whole: Collection[int] = ()
) -> dict[int, Extent]:
    """Return the extents of these elements. Only those in `whole` are followed to their ends."""
    scanner = _ElementScanner(positions, whole)
    for piece in pieces(chunks):
        scanner.read(piece)
        if scanner.is_done:
            break
    return scanner.extents


class _ElementScanner:
    """Reads tag by tag inside an element that is wanted whole, and skips ahead elsewhere."""

    def __init__(self, positions: Iterable[int], whole: Collection[int]) -> None:
        self.extents: dict[int, Extent] = {}
        self._wanted = sorted(set(positions), reverse=True)  # The next one comes last.
        self._whole = whole
        self._position = 0  # of the next start tag
        # The open elements from the outermost that is wanted whole. The others are None.
        self._open: list[Extent | None] = []
        self._awaiting_text: Extent | None = None  # It lacks its text_start or its tail_start.

    @property
    def is_done(self) -> bool:
        return not (self._wanted or self._open or self._awaiting_text)

    def read(self, piece: Piece) -> None:
        if piece.kind == "plain":
            self._read_plain(piece)
        elif piece.kind in ("cdata", "entity"):
            self._look_for_text(piece, 0)
            self._position += piece.elements
            while self._wants_element_before(self._position):
                self.extents[self._wanted.pop()] = Extent(piece.offset, piece.text)

    def _wants_element_before(self, position: int) -> bool:
        return bool(self._wanted) and self._wanted[-1] < position

    def _read_plain(self, piece: Piece) -> None:
        end_position = self._position + count_elements(piece.text)
        at = 0
        while True:
            self._look_for_text(piece, at)
            if not self._open:
                at = self._skip_to_whole_element(piece, at, end_position)
                if not self._wants_element_before(end_position):
                    break
            tag = TAG.search(piece.text, at)
            if tag is None:
                break
            at = tag.end()
            self._read_tag(tag[0], piece.offset + tag.start())
        self._position = end_position

    def _skip_to_whole_element(self, piece: Piece, at: int, end_position: int) -> int:
        """Record the wanted start tags on the way, and return the offset that was reached."""
        text = piece.text
        while self._wanted and (position := self._wanted[-1]) < end_position:
            at = _find_start_tag(text, at, skip=max(0, position - self._position))
            self._position = position
            if position in self._whole or (tag := TAG.match(text, at)) is None:
                break
            self.extents[self._wanted.pop()] = Extent(piece.offset + at, tag[0])
            self._position += 1
            at = tag.end()
        return at

    def _read_tag(self, tag: str, offset: int) -> None:
        if tag[1] != "/":
            if self._wanted and self._wanted[-1] == self._position:
                self.extents[self._wanted.pop()] = Extent(offset, tag)
            extent = self.extents.get(self._position) if self._position in self._whole else None
            self._position += 1
            self._open.append(extent)
            self._awaiting_text = extent
        is_end = tag[1] == "/" or tag[-2] == "/"
        if is_end and (ended := self._open.pop()):
            ended.content_end = offset
            ended.end = offset + len(tag)
            self._awaiting_text = ended

    def _look_for_text(self, piece: Piece, at: int) -> None:
        extent = self._awaiting_text
        if extent and (character := _NOT_WHITESPACE.search(piece.text, at)):
            if extent.end < 0:
                extent.text_start = piece.offset + character.start()
            else:
                extent.tail_start = piece.offset + character.start()
            self._awaiting_text = None


def _find_start_tag(text: str, at: int, skip: int) -> int:
    """Return the offset of the start tag that follows `skip` others, or the end of the text."""
    while skip >= _TAGS_PER_SKIP and (skipped := _start_tags(_TAGS_PER_SKIP).match(text, at)):
        at = skipped.end()
        skip -= _TAGS_PER_SKIP
    found = _start_tags(skip + 1).match(text, at) if skip < _TAGS_PER_SKIP else None
    return found.end() - 1 if found else len(text)


@cache
def _start_tags(count: int) -> re.Pattern[str]:
    """Match all up to and including the < of this many start tags."""
    return re.compile(rf"(?:[^<]*+(?:</[^<]*+)*+<){{{count}}}")
