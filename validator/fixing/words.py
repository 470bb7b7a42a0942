"""Finds a word in the source of a text, through character references and comments."""

import re
from html import escape, unescape
from itertools import pairwise

from foliavalidator.edits import Splice
from foliavalidator.model.text_value import is_invisible
from foliavalidator.reading.scanner import Extent
from foliavalidator.wording import shared_start

_PIECE = re.compile(
    r"<!--.*?-->|<\?.*?\?>|(?P<cdata><!\[CDATA\[.*?\]\]>)|(?P<char>&[^;]+;|[^<])", re.DOTALL
)


class WrittenText:
    def __init__(self, text: str, extent: Extent) -> None:
        self._spans: list[tuple[int, int]] = []  # of each character that can be seen
        characters = []
        for piece in _PIECE.finditer(text, extent.start + len(extent.tag), extent.content_end):
            if piece["cdata"]:
                break
            char = unescape(piece[0]) if piece[0][0] == "&" else piece["char"]
            if char and len(char) == 1 and not char.isspace() and not is_invisible(char):
                self._spans.append(piece.span())
                characters.append(char)
        self._solid = "".join(characters)

    def replace(self, start: int, old: str, new: str) -> list[Splice]:
        """Only the characters that differ. Nothing, if the source does not have the word there."""
        spans = self._spans[start : start + len(old)]
        if not old or not self._solid.startswith(old, start):
            return []
        if any(first[1] != second[0] for first, second in pairwise(spans)):
            return []
        same_start = shared_start(old, new)
        same_end = shared_start(old[same_start:][::-1], new[same_start:][::-1])
        edges = [span[0] for span in spans] + [spans[-1][1]]
        middle = new[same_start : len(new) - same_end]
        return [Splice(edges[same_start], edges[len(old) - same_end], escape(middle, quote=False))]
