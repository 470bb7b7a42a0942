"""What the libraries refuse in what the parser hides: comments, instructions and CDATA."""

import re
from collections.abc import Iterator

from foliavalidator.rules.compatibility.quirk import FOLIAPY, LIBFOLIA, Quirk
from foliavalidator.shapes import Document, Place, count_elements, pieces, text_chunks, the_root

# Few documents need these, so they are left to re's cache.
_NESTING = (
    r"""<(/?)(?:[\w.-]+:)?(?:provenance|processor)(?=[\s>])(?:[^>"']|"[^"]*"|'[^']*')*?(/?)>"""
)
_OPEN_TEXT = r"<(?:[\w.-]+:)?t(\s[^<>]*)?(?<!/)>[^<]*\Z"
_UNDER_ROOT = r"(<(?:[\w.-]+:)?FoLiA\s[^<]*|</(?:[\w.-]+:)?(metadata|text|speech)>\s*)\Z"


def in_markup(document: Document) -> Iterator[Quirk]:
    if not document.has_special_markup or not the_root(document):
        return
    elements, last_tag, depth = 0, "", 0  # the depth is 1 directly in <provenance>
    for piece in pieces(text_chunks(document.source, document.options.limits)):
        elements += count_elements(piece.text) if piece.kind == "plain" else piece.elements
        place = Place(max(0, elements - 1))
        if piece.kind == "plain" and "<" in piece.text:
            last_tag = piece.text[piece.text.rfind("<") :]
            if depth or "provenance" in piece.text:
                depth += sum(
                    -1 if end else not empty for end, empty in re.findall(_NESTING, piece.text)
                )
        elif piece.kind == "comment" and depth == 1:
            yield Quirk(FOLIAPY, place, "an XML comment in <provenance>")
        elif piece.kind == "instruction" and " " in piece.text and re.match(_UNDER_ROOT, last_tag):
            yield Quirk(FOLIAPY, Place(0), "a processing instruction directly in the root")
        elif piece.kind == "cdata" and re.match(_OPEN_TEXT, last_tag):
            yield Quirk(LIBFOLIA, place, "CDATA in <t>")
