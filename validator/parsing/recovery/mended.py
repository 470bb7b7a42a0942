"""The mended text of a broken document, and the mapping from its offsets to those of the file."""

from collections.abc import Collection, Sequence

from foliavalidator.edits import Splice
from foliavalidator.inputs.source import Source
from foliavalidator.parsing.scanner import Extent, pieces
from foliavalidator.parsing.syntax import START_OF_START_TAG
from foliavalidator.splices import Origins, apply

MAX_MARK_LENGTH = 1_000


class Mended:
    """`source` has the well-formed text that results from two steps.

    A `Rewrite`, which few files need, turns the file's `text` into the XML that the tokeniser
    reads. Then the tokeniser's `mends` are applied to that XML.
    """

    def __init__(
        self, source: Source, text: str, rewrite: Sequence[Splice], mends: Sequence[Splice]
    ) -> None:
        self._text = text
        self.offset_in_file = Origins(rewrite).of  # takes an offset in the XML
        self.offset_in_xml = Origins(mends).of  # takes an offset in the mended text
        mended_text = apply(apply(text, rewrite), mends)
        self.source = Source.from_text(source.name, mended_text, source.path)

    def origin(self, offset: int) -> int:
        """Return the offset in the file for an offset in the mended text."""
        return self.offset_in_file(self.offset_in_xml(offset))

    def elements_at(self, offsets: Collection[int]) -> frozenset[int]:
        """Return the positions of the elements whose tags start at these offsets of the XML."""
        if not offsets:
            return frozenset()
        assert self.source.data
        wanted = set(offsets)
        positions = set()
        position = 0
        for piece in pieces([self.source.data.decode("utf-8-sig", "surrogatepass")]):
            position += piece.elements
            if piece.kind == "plain":
                for tag in START_OF_START_TAG.finditer(piece.text):
                    if self.offset_in_xml(piece.offset + tag.start()) in wanted:
                        positions.add(position)
                    position += 1
        return frozenset(positions)

    def as_written(self, extent: Extent) -> Extent:
        """Return the extent in the file for an extent in the mended text."""
        start = self.origin(extent.start)
        tag_end = self.origin(extent.start + len(extent.tag) - 1) + 1
        others = (extent.content_end, extent.end, extent.text_start, extent.tail_start)
        return Extent(start, self._text[start:tag_end], *(self.origin(each) for each in others))

    def written_text(self, start: int, end: int) -> str:
        """Return the text between two offsets of the file, or its beginning if it is long."""
        return self._text[start : min(end, start + MAX_MARK_LENGTH)]
