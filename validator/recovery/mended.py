"""A document as it was meant, and the way back to what was written."""

import codecs
import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from foliavalidator.edits import Splice
from foliavalidator.options import Limits
from foliavalidator.reading.encoding import text_chunks
from foliavalidator.reading.scanner import Extent, pieces
from foliavalidator.reading.source import Source
from foliavalidator.splices import Origins, apply

_START_TAG = re.compile("<[^/]")
LONGEST_MARK = 1_000


class Mended:
    def __init__(self, source: Source, text: str, splices: Sequence[Splice]) -> None:
        self._text, self._origins = text, Origins(splices)
        # The mark outweighs an encoding declaration, which no longer applies to decoded text.
        data = codecs.BOM_UTF8 + apply(text, splices).encode("utf-8", "surrogatepass")
        self.source = replace(source, data=data)

    def origin(self, offset: int) -> int:
        return self._origins.of(offset)

    def elements_at(self, starts: Collection[int]) -> frozenset[int]:
        """The positions of the elements whose start tags are at these offsets, as written."""
        wanted, found, index = set(starts), set(), 0
        for piece in pieces(text_chunks(self.source, Limits(size=1 << 62))) if wanted else ():
            for tag in _START_TAG.finditer(piece.text) if piece.kind == "plain" else ():
                if self.origin(piece.offset + tag.start()) in wanted:
                    found.add(index)
                index += 1
            index += piece.elements
        return frozenset(found)

    def as_written(self, extent: Extent) -> Extent:
        start, last = self.origin(extent.start), self.origin(extent.start + len(extent.tag) - 1)
        rest = (extent.content_end, extent.end, extent.text_start, extent.tail_start)
        return Extent(start, self._text[start : last + 1], *map(self.origin, rest))

    def mark(self, start: int, end: int) -> tuple[int, str, int, int]:
        """A stretch of the written text, in the form in which the locator takes a tag."""
        written = self._text[start : min(end, start + LONGEST_MARK)]
        return start, written, 0, len(written)
