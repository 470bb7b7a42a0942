"""Changes the characters between tags, and leaves comments and character references as they are."""

import re
from functools import lru_cache
from html import unescape

from foliavalidator.document.text_value import is_invisible
from foliavalidator.edits import Splice
from foliavalidator.fixes.markup import escaped, start_tag_end, trimmed_stretch, whitespace_start
from foliavalidator.parsing.scanner import Extent, pieces
from foliavalidator.parsing.syntax import CDATA, COMMENT, PROCESSING_INSTRUCTION, REFERENCE, TAG
from foliavalidator.splices import trimmed
from foliavalidator.wording import shared_start

_IGNORED = f"{COMMENT}|{PROCESSING_INSTRUCTION}"
_CHARACTER = re.compile(
    rf"{_IGNORED}|(?P<cdata>{CDATA})|{TAG.pattern}|(?P<character>{REFERENCE}|[^<])"
)
_CHARACTER_RUN = re.compile(rf"{_IGNORED}|(?P<characters>(?:{CDATA}|[^<]++)++)")
_MAYBE_UNUSUAL = re.compile(rf"{REFERENCE}|[^\x00-\x7f]")
_UP_TO_NEXT_TAG = re.compile(rf"(?:{_IGNORED}|{CDATA}|[^<]++)*+")


class VisibleCharacters:
    """The characters of an element that a reader can see, with their places in the source."""

    def __init__(self, text: str, extent: Extent) -> None:
        self._text = text
        self._spans: list[tuple[int, int]] = []
        characters = []
        for match in _CHARACTER.finditer(text, start_tag_end(extent), extent.content_end):
            if match["cdata"]:
                break
            character = unescape(match["character"] or "")
            if len(character) == 1 and not character.isspace() and not is_invisible(character):
                self._spans.append(match.span())
                characters.append(character)
        self._characters = "".join(characters)

    def replace_word(self, start: int, old: str, new: str) -> list[Splice]:
        """Replace what differs. Do nothing unless `old` stands there, with no markup in it."""
        visible = old.replace(" ", "")
        stop = start + len(visible)
        if not self._spans or stop > len(self._spans) or self._characters[start:stop] != visible:
            return []
        takes_gap_before = start > 0 and (not visible or old.startswith(" "))
        first = self._spans[start - 1][1] if takes_gap_before else self._spans[start][0]
        last = self._spans[stop - 1][1] if visible else first
        if old.endswith(" ") and stop < len(self._spans):
            last = self._spans[stop][0]
        written = self._text[first:last]
        if "<" in written:
            return []
        splice = Splice(first, last, escaped(new))
        return [splice if "&" in written + splice.text else trimmed(self._text, splice)]


def set_text(text: str, extent: Extent, value: str) -> Splice:
    """Replace only the words that differ, if the element holds nothing but characters."""
    start = start_tag_end(extent)
    content = text[start : extent.content_end]
    if "<" in content:
        kept = (
            piece.text for piece in pieces([content]) if piece.kind in ("comment", "instruction")
        )
        return Splice(start, extent.content_end, escaped(value) + "".join(kept))
    matches = list(re.finditer(r"\S+", content))
    old = [unescape(match[0]) for match in matches]
    new = value.split()
    if not old or not new:
        return Splice(start, start, escaped(value))
    # At least one word is replaced on either side, so that the spaces around it can stay.
    most_kept = min(len(old), len(new)) - 1
    head = min(shared_start(old, new), most_kept)
    tail = min(shared_start(old[::-1], new[::-1]), most_kept - head)
    replacement = escaped(" ".join(new[head : len(new) - tail]))
    return Splice(start + matches[head].start(), start + matches[-1 - tail].end(), replacement)


def remove_text(text: str, extent: Extent) -> list[Splice]:
    """Remove the characters before the first child. If nothing is left, write an empty tag."""
    start = start_tag_end(extent)
    if extent.tag.endswith("/>"):
        return []
    if "<" not in text[start : extent.content_end]:
        return [Splice(start - 1, extent.end, "/>")]
    splices = []
    for run in _CHARACTER_RUN.finditer(text, start, _next_tag(text, start)):
        if run["characters"] and run["characters"].strip():
            splices.append(Splice(run.start(), whitespace_start(text, run.end()), ""))
    return splices


def wrap_stretch(text: str, start: int, end: int, tags: tuple[str, str]) -> list[Splice]:
    """Put a start tag and an end tag around a stretch, inside the white space at its ends."""
    start, end = trimmed_stretch(text, start, end)
    start_tag, end_tag = tags
    return [Splice(start, start, start_tag), Splice(end, end, end_tag)]


def normalize_spaces(text: str, start: int) -> list[Splice]:
    """From `start` to the next tag, make unusual spaces plain and drop invisible characters."""
    splices = []
    for run in _CHARACTER_RUN.finditer(text, start, _next_tag(text, start)):
        if run["characters"]:
            plain = _MAYBE_UNUSUAL.sub(lambda match: _made_plain(match[0]), run["characters"])
            splices.append(trimmed(text, Splice(run.start(), run.end(), plain)))
    return splices


@lru_cache(maxsize=256)
def _made_plain(written: str) -> str:
    character = unescape(written)
    if len(character) != 1 or character.isascii():
        return written
    if character.isspace():
        return " "
    return "" if is_invisible(character) else written


def _next_tag(text: str, start: int) -> int:
    match = _UP_TO_NEXT_TAG.match(text, start)
    return match.end() if match else start
