"""Writes XML in the manner of the text around it."""

import re
from html import unescape
from typing import NamedTuple

from foliavalidator.edits import New, Splice
from foliavalidator.reading.scanner import ATTRIBUTE, TAG, Extent, pieces
from foliavalidator.wording import shared_start

BLANKS = " \t\r\n"
_IN_TEXT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
_IN_VALUE = str.maketrans({"&": "&amp;", "<": "&lt;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"})
_LINE_START = re.compile(r"(\r\n?|\n)([ \t]*)\Z")
LONGEST_INDENTATION = 10_000


class Margin(NamedTuple):
    """What comes before an element that starts its line."""

    line_end: str
    indentation: str


def quoted(value: str, mark: str) -> str:
    escaped = value.translate(_IN_VALUE).replace(mark, "&quot;" if mark == '"' else "&apos;")
    return mark + escaped + mark


def quotation_mark(*tags: str) -> str:
    return next((found[2][0] for tag in tags if (found := ATTRIBUTE.search(tag))), '"')


def name_in(tag: str) -> str:
    return re.split(r"[ \t\r\n/>]", tag[1:], maxsplit=1)[0]


def blanks_before(text: str, at: int) -> int:
    """Where the white space that ends at `at` starts."""
    while at > 0 and text[at - 1] in BLANKS:
        at -= 1
    return at


def margin_before(text: str, at: int) -> Margin | None:
    found = _LINE_START.search(text[blanks_before(text, at) : at][-LONGEST_INDENTATION:])
    return found and Margin(found[1], found[2])


def set_attribute(extent: Extent, name: str, value: str) -> Splice:
    if found := extent.attribute(name):
        start, end = found.span(2)
        return Splice(extent.start + start, extent.start + end, quoted(value, found[2][0]))
    end = extent.start + len(extent.tag[:-1].removesuffix("/").rstrip(BLANKS))
    return Splice(end, end, f" {name}={quoted(value, quotation_mark(extent.tag))}")


def remove_attribute(extent: Extent, name: str) -> list[Splice]:
    if (found := extent.attribute(name)) is None:
        return []
    start = blanks_before(extent.tag, found.start(1))
    return [Splice(extent.start + start, extent.start + found.end(), "")]


def rename_attribute(extent: Extent, name: str, new_name: str) -> list[Splice]:
    if (found := extent.attribute(name)) is None:
        return []
    return [Splice(extent.start + found.start(1), extent.start + found.end(1), new_name)]


def rename_element(extent: Extent, new_name: str) -> list[Splice]:
    prefix, colon, name = name_in(extent.tag).rpartition(":")
    starts = [extent.start + 1] + [extent.content_end + 2] * (not extent.tag.endswith("/>"))
    skipped = len(prefix + colon)
    return [Splice(at + skipped, at + skipped + len(name), new_name) for at in starts]


def remove_element(text: str, extent: Extent) -> Splice:
    """With its line, if it has one to itself."""
    margin, rest = margin_before(text, extent.start), text[extent.end : extent.end + 200]
    if margin and rest.lstrip(" \t")[:1] in ("\r", "\n"):
        end = extent.end + len(rest) - len(rest.lstrip(" \t"))
        return Splice(extent.start - len("".join(margin)), end, "")
    return Splice(extent.start, extent.end, "")


def set_text(text: str, extent: Extent, value: str) -> Splice:
    """Only the words that differ are replaced, and the comments among them stay."""
    start = extent.start + len(extent.tag)
    content = text[start : extent.content_end]
    if "<" in content:
        parts = pieces([content])
        kept = "".join(part.text for part in parts if part.kind in ("comment", "instruction"))
        return Splice(start, extent.content_end, value.translate(_IN_TEXT) + kept)
    old, new = list(re.finditer(r"\S+", content)), value.split()
    words = [unescape(word[0]) if "&" in word[0] else word[0] for word in old]
    most = min(len(old), len(new))
    # One word at least is replaced by one at least, so that the spaces around them can stay.
    same_start = min(shared_start(words, new), most - 1)
    same_end = min(shared_start(words[::-1], new[::-1]), most - 1 - same_start)
    if not most:
        return Splice(start, start, value.translate(_IN_TEXT))
    middle = " ".join(new[same_start : len(new) - same_end]).translate(_IN_TEXT)
    return Splice(start + old[same_start].start(), start + old[-1 - same_end].end(), middle)


class Appender:
    """Adds last children, or first ones, to an element, laid out like those that it has."""

    def __init__(self, text: str, parent: Extent, *, at_start: bool = False) -> None:
        self._text, self._parent = text, parent
        self._prefix = "".join(name_in(parent.tag).rpartition(":")[:2])
        self._own = margin_before(text, parent.start)
        self._step = _indentation_step(text)
        self._is_empty_tag = parent.tag.endswith("/>")
        self._has_children = not self._is_empty_tag and parent.text_start < parent.content_end
        if self._has_children:
            self._margin = margin_before(text, parent.text_start)
        else:
            self._margin = self._own and self._deeper(self._own)
        self._children: list[str] = []
        self._at_start = at_start and self._has_children

    def _deeper(self, margin: Margin) -> Margin:
        return margin._replace(indentation=margin.indentation + self._step)

    def add_new(self, new: New) -> None:
        neighbour = TAG.match(self._text, self._parent.text_start) if self._has_children else None
        tags = (neighbour[0] if neighbour else "", self._parent.tag)
        mark = quotation_mark(*tags, self._text[self._text.find("FoLiA ") :][:200])
        end = " />" if any(tag.endswith(" />") for tag in tags) else "/>"
        attributes = "".join(f" {name}={quoted(value, mark)}" for name, value in new.attributes)
        self._children.append(f"<{self._prefix}{new.name}{attributes}{end}")

    def add_copy(self, original: Extent) -> None:
        copy = TAG.sub(_without_id, self._text[original.start : original.end])
        was = margin_before(self._text, original.start)
        if was and self._margin:
            between_tags = rf"(>[ \t]*(?:\r\n?|\n)){re.escape(was.indentation)}(?=[ \t]*<)"
            copy = re.sub(between_tags, rf"\g<1>{self._margin.indentation}", copy)
        self._children.append(copy)

    def splice(self) -> Splice:
        parent, margin = self._parent, "".join(self._margin or ())
        added = "".join(margin + child for child in self._children)
        if self._at_start:
            at = parent.start + len(parent.tag)
            return Splice(at, at, added)
        before_end_tag = "".join(self._own or ())
        if self._is_empty_tag:
            start = blanks_before(self._text, parent.end - 2)
            return Splice(start, parent.end, f">{added}{before_end_tag}</{name_in(parent.tag)}>")
        at = blanks_before(self._text, parent.content_end)
        if not self._has_children and not margin_before(self._text, parent.content_end):
            added += before_end_tag
        return Splice(at, at, added)


def _without_id(tag: re.Match[str]) -> str:
    if tag[0][1] in "!?":
        return tag[0]
    return ATTRIBUTE.sub(lambda found: "" if found[1] == "xml:id" else found[0], tag[0])


def _indentation_step(text: str) -> str:
    """The indentation of the root's first child."""
    found = re.search(r"[\r\n]([ \t]*)<(?:[\w.-]+:)?metadata\b", text[:20_000])
    return found[1] if found else "  "
