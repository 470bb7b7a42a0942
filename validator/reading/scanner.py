"""Finds elements in the source text by their index. The text must be well-formed.

libxml2 knows no columns, and no exact lines past 65,535. Counting start tags in a second pass costs
little, because stretches without a wanted element are counted by `str.count`.
"""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Literal, NamedTuple

_QUOTED = r""""[^"]*+"|'[^']*+'"""
_COMMENT_OR_INSTRUCTION = r"<!--.*?-->|<\?.*?\?>"
SPECIAL = re.compile(
    rf"""(?P<comment><!--.*?-->)|(?P<instruction><\?.*?\?>)|(?P<cdata><!\[CDATA\[.*?\]\]>)
    |(?P<doctype><!DOCTYPE(?:[^\["'>]++|{_QUOTED})*+
        (?:\[(?:[^\]"'<]++|{_QUOTED}|{_COMMENT_OR_INSTRUCTION}|<(?!!--|\?))*+\]\s*)?>)
    |(?P<entity>&[^;]+;)""",
    re.DOTALL | re.VERBOSE,
)
_ENTITY_DECLARATION = rf"(?s){_COMMENT_OR_INSTRUCTION}|<!ENTITY\s+(\S+)\s+({_QUOTED})"
_START_TAG = re.compile(r"<[^/]")
STRIDE = 16  # start tags that are passed in one match, which spares making an object for each
_STRIDE = re.compile(rf"(?:[^<]*+(?:</[^<]*+)*+<){{{STRIDE}}}")
TAG = re.compile(rf"""<(?:[^>"']++|{_QUOTED})*+>""")
ATTRIBUTE = re.compile(rf"""[ \t\r\n]([^ \t\r\n=]++)[ \t\r\n]*+=[ \t\r\n]*+({_QUOTED})""")
_NOT_BLANK = re.compile(r"[^ \t\r\n]")


class Piece(NamedTuple):
    kind: Literal["plain", "comment", "instruction", "cdata", "doctype", "entity"] | str
    offset: int
    text: str
    elements: int = 0  # that an entity stands for


@dataclass(eq=False, repr=False)
class Extent:
    """Where an element is. What follows its start tag is filled in only on request."""

    start: int
    tag: str
    content_end: int = -1
    end: int = -1
    text_start: int = -1  # the first thing inside it that is no white space or comment
    tail_start: int = -1  # the same after it

    @property
    def is_written_out(self) -> bool:
        """False for an element that comes from an entity."""
        return self.tag.startswith("<")

    def attribute(self, name: str) -> re.Match[str] | None:
        """Groups 1 and 2 are the name and the quoted value. XLink may have any prefix."""
        for match in ATTRIBUTE.finditer(self.tag):
            if match[1] == name:
                return match
        matches, (_, colon, local) = (
            ATTRIBUTE.finditer(self.tag),
            name.replace("}", ":").rpartition(":"),
        )
        return next((m for m in matches if colon and m[1].endswith(f":{local}")), None)


def pieces(chunks: Iterable[str]) -> Iterator[Piece]:
    """Split the text into plain stretches, with whole tags only, and everything else."""
    chunks = iter(chunks)
    entities: dict[str, int] = {}
    opening = re.compile(r"<[!?]")
    buffer, base, at, at_end = "", 0, 0, False
    while True:
        found = opening.search(buffer, at)
        stop = found.start() if found else len(buffer) if at_end else buffer.rfind("<", at)
        if not found and not entities and (stop < 0 or TAG.match(buffer, stop)):
            stop = len(buffer)  # no tag is cut in two, so a long text need not pile up
        if stop > at:
            yield Piece("plain", base + at, buffer[at:stop])
            at = stop
        if found and (special := SPECIAL.match(buffer, at)):
            yield Piece(str(special.lastgroup), base + at, special[0], entities.get(special[0], 0))
            at = special.end()
            if special.lastgroup == "doctype" and (entities := _markup_entities(special[0])):
                opening = re.compile("|".join([r"<[!?]", *map(re.escape, entities)]))
        elif at_end:
            return
        else:
            # Doubling what is unfinished keeps the search through a long text linear.
            parts, missing = [buffer[at:]], len(buffer) - at + 1
            while missing > 0 and not at_end:
                parts.append(next(chunks, ""))
                at_end, missing = not parts[-1], missing - len(parts[-1])
            buffer, base, at = "".join(parts), base + at, 0


def _markup_entities(doctype: str) -> dict[str, int]:
    """The number of elements in each entity that has any, by its reference."""
    values: dict[str, str] = {}
    for name, value in re.findall(_ENTITY_DECLARATION, doctype):
        if name:
            values.setdefault(f"&{name};", re.sub(r"&#(0*60|x0*3[cC]);", "<", value))
    counts: dict[str, int] = {}

    def count(reference: str) -> int:
        if reference in values and reference not in counts:
            counts[reference] = 0  # an unused entity may refer to itself
            text = re.sub(r"<!\[CDATA\[.*?\]\]>|" + _COMMENT_OR_INSTRUCTION, "", values[reference])
            nested = sum(map(count, re.findall(r"&[^;&]+;", text)))
            counts[reference] = count_elements(text) + nested
        return counts.get(reference, 0)

    return {reference: number for reference in values if (number := count(reference))}


def count_elements(plain: str) -> int:
    return plain.count("<") - plain.count("</")


def find_elements(
    chunks: Iterable[str], indexes: Iterable[int], whole: Collection[int] = ()
) -> dict[int, Extent]:
    """The extents of the elements with these indexes; up to their ends for those in `whole`."""
    scan = _Scan(indexes, whole)
    for piece in pieces(chunks):
        scan.read(piece)
        if scan.is_done:
            break
    return scan.found


class _Scan:
    def __init__(self, indexes: Iterable[int], whole: Collection[int]) -> None:
        self.found: dict[int, Extent] = {}
        self._wanted = sorted(set(indexes), reverse=True)
        self._whole = whole
        self._index = 0  # of the next start tag
        self._open: list[Extent | None] = []  # from the outermost element wanted whole inwards
        self._seeking: tuple[Extent, str] | None = None  # text_start or tail_start

    @property
    def is_done(self) -> bool:
        return not (self._wanted or self._open or self._seeking)

    def read(self, piece: Piece) -> None:
        if piece.kind == "plain":
            self._read_plain(piece.text, piece.offset)
        elif piece.kind in ("cdata", "entity"):
            self._seek_text(piece.text, piece.offset, 0)
            self._index += piece.elements
            while self._wanted and self._wanted[-1] < self._index:
                self.found[self._wanted.pop()] = Extent(piece.offset, piece.text)

    def _read_plain(self, text: str, base: int) -> None:
        index_after = self._index + count_elements(text)
        at = 0
        while True:
            if self._seeking:
                self._seek_text(text, base, at)
            if not self._open:
                if not self._wanted or self._wanted[-1] >= index_after:
                    break
                at = self._skip_to_whole_element(text, base, at, index_after)
                if not self._wanted or self._wanted[-1] >= index_after:
                    break
            tag = TAG.search(text, at)
            if tag is None:
                break
            at = tag.end()
            self._read_tag(tag[0], base + tag.start())
        self._index = index_after

    def _skip_to_whole_element(self, text: str, base: int, at: int, index_after: int) -> int:
        """Notes the start tags on the way, which is all that is wanted of most elements."""
        wanted = self._wanted
        while wanted and (index := wanted[-1]) < index_after:
            strides, rest = divmod(max(0, index - self._index), STRIDE)
            while strides and (passed := _STRIDE.match(text, at)):
                at, strides = passed.end(), strides - 1
            start = next(islice(_START_TAG.finditer(text, at), rest, None), None)
            at, self._index = start.start() if start else len(text), index
            if index in self._whole or (tag := TAG.match(text, at)) is None:
                break
            self.found[wanted.pop()] = Extent(base + at, tag[0])
            at, self._index = tag.end(), index + 1
        return at

    def _read_tag(self, tag: str, offset: int) -> None:
        if tag[1] != "/":
            extent = None
            if self._wanted and self._wanted[-1] == self._index:
                extent = self.found[self._wanted.pop()] = Extent(offset, tag)
            self._index += 1
            if self._index - 1 not in self._whole:
                extent = None
            self._open.append(extent)
            self._seeking = (extent, "text_start") if extent else None
            if tag[-2] != "/":
                return
        if ended := self._open.pop():
            ended.content_end, ended.end = offset, offset + len(tag)
            self._seeking = (ended, "tail_start")

    def _seek_text(self, text: str, base: int, at: int) -> None:
        if self._seeking and (found := _NOT_BLANK.search(text, at)):
            setattr(*self._seeking, base + found.start())
            self._seeking = None
