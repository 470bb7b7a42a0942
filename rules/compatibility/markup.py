"""What the libraries refuse outside the elements: in the XML declaration, comments and CDATA."""

import re
from collections.abc import Iterator

from foliavalidator import Document, Place
from foliavalidator.inputs.encoding import text_chunks
from foliavalidator.rules.compatibility.quirk import FOLIAPY, LIBFOLIA, Quirk

# Few documents need these patterns, so they are not compiled in advance.
_PROVENANCE_TAG = (
    r"""<(/?)(?:[\w.-]+:)?(?:provenance|processor)(?=[\s>])(?:[^>"']|"[^"]*"|'[^']*')*?(/?)>"""
)
# These two match the last tag before a place, with the characters after that tag.
_IN_TEXT = r"<(?:[\w.-]+:)?t(\s[^<>]*)?(?<!/)>[^<]*\Z"
_IN_ROOT = r"(<(?:[\w.-]+:)?FoLiA\s[^<]*|</(?:[\w.-]+:)?(metadata|text|speech)>\s*)\Z"


def in_xml_declaration(document: Document) -> Iterator[Quirk]:
    if document.block.containers:
        return
    if document.block.root.getroottree().docinfo.xml_version not in (None, "1.0"):
        place = Place(0, stretch=(0, len("<?xml")))
        yield Quirk(LIBFOLIA, place, 'an XML declaration with another version than "1.0"')


def in_special_markup(document: Document) -> Iterator[Quirk]:
    """The parser drops comments and instructions, so this reads the source once more at the end."""
    if not document.has_special_markup or document.block.containers:
        return
    from foliavalidator.parsing.scanner import count_elements, pieces

    elements = 0
    last_tag = ""
    depth_in_provenance = 0
    for piece in pieces(text_chunks(document.source, document.options.limits)):
        elements += count_elements(piece.text) if piece.kind == "plain" else piece.elements
        place = Place(max(0, elements - 1))
        if piece.kind == "plain" and "<" in piece.text:
            last_tag = piece.text[piece.text.rfind("<") :]
            if depth_in_provenance or "provenance" in piece.text:
                depth_in_provenance += _change_of_depth(piece.text)
        elif piece.kind == "comment" and depth_in_provenance == 1:
            yield Quirk(FOLIAPY, place, "an XML comment in <provenance>")
        elif piece.kind == "instruction" and " " in piece.text and re.match(_IN_ROOT, last_tag):
            yield Quirk(FOLIAPY, Place(0), "a processing instruction directly in the root")
        elif piece.kind == "cdata" and re.match(_IN_TEXT, last_tag):
            yield Quirk(LIBFOLIA, place, "CDATA in <t>")


def _change_of_depth(source: str) -> int:
    """Return how many more <provenance> and <processor> elements start than end."""
    change = 0
    for is_end_tag, is_empty_tag in re.findall(_PROVENANCE_TAG, source):
        if is_end_tag:
            change -= 1
        elif not is_empty_tag:
            change += 1
    return change
