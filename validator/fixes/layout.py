"""Adds, removes and wraps whole elements, with the indentation of their neighbours."""

import re
from typing import NamedTuple

from foliavalidator.edits import New, Splice
from foliavalidator.fixes.markup import Style, name_in, start_tag_end, whitespace_start
from foliavalidator.parsing.scanner import Extent
from foliavalidator.parsing.syntax import ATTRIBUTE, CDATA, COMMENT, TAG

MAX_INDENTATION = 10_000
_LINE_START = re.compile(r"(\r\n?|\n)([ \t]*)\Z")
_REST_OF_LINE = re.compile(r"[ \t]*(?=[\r\n])")
_METADATA_INDENTATION = re.compile(r"[\r\n]([ \t]*)<(?:[\w.-]+:)?metadata\b")
_BETWEEN_NEIGHBOURS = re.compile(rf"(?:[ \t\r\n]++|{COMMENT})*+")
# In these, the white space between two tags may be part of a text.
_HAS_MIXED_CONTENT = re.compile(rf"xml:space|<(?:[\w.-]+:)?(?:t-|br\b)|{CDATA}")


class Margin(NamedTuple):
    """What comes before an element that starts its line."""

    line_end: str
    indentation: str

    def __str__(self) -> str:
        return self.line_end + self.indentation


NO_MARGIN = Margin("", "")  # for an element in the middle of a line


def remove(text: str, start: int, end: int) -> Splice:
    """Remove an element or a tag, with its line if it has the line to itself."""
    margin = _margin_before(text, start)
    rest_of_line = _REST_OF_LINE.match(text, end)
    if margin != NO_MARGIN and rest_of_line:
        return Splice(start - len(str(margin)), rest_of_line.end(), "")
    return Splice(start, end, "")


def insert_after(text: str, extent: Extent, sibling: New) -> Splice:
    written = Style.like(text, extent.tag).written(sibling)
    return Splice(extent.end, extent.end, f"{_margin_before(text, extent.start)}{written}")


def insert_before(text: str, extent: Extent, sibling: New) -> Splice:
    written = Style.like(text, extent.tag).written(sibling)
    return Splice(extent.start, extent.start, f"{written}{_margin_before(text, extent.start)}")


def are_neighbours(text: str, first: Extent, second: Extent) -> bool:
    """Return whether only white space and comments stand between two elements."""
    return bool(_BETWEEN_NEIGHBOURS.fullmatch(text, first.end, second.start))


def wrap(text: str, first: Extent, last: Extent, wrapper: New) -> Splice:
    """Put a new element around the siblings from `first` to `last`, and indent them."""
    start_tag, end_tag = Style.like(text, first.tag).tags(wrapper)
    outer = _margin_before(text, first.start)
    inner = _deeper(text, outer)
    content = _reindented(text[first.start : last.end], outer, inner)
    return Splice(first.start, last.end, f"{start_tag}{inner}{content}{outer}{end_tag}")


def unwrap(text: str, extent: Extent) -> list[Splice]:
    """Remove the tags of an element. The lines between them keep their indentation."""
    splices = [remove(text, extent.start, start_tag_end(extent))]
    if not extent.tag.endswith("/>"):
        splices.append(remove(text, extent.content_end, extent.end))
    return splices


class NewChildren:
    """Collects children for one parent, and adds them before or after those that it has."""

    def __init__(self, text: str, parent: Extent) -> None:
        self._text = text
        self._parent = parent
        self._written: list[str] = []
        self._parent_margin = _margin_before(text, parent.start)
        self._is_empty_tag = parent.tag.endswith("/>")
        self._has_content = not self._is_empty_tag and parent.text_start < parent.content_end
        if self._has_content:
            self._margin = _margin_before(text, parent.text_start)
            first_child = TAG.match(text, parent.text_start)
            self._style = Style.like(text, parent.tag, first_child[0] if first_child else "")
        else:
            self._margin = _deeper(text, self._parent_margin)
            self._style = Style.like(text, parent.tag)

    def add_new(self, new: New) -> None:
        self._written.append(self._style.written(new))

    def add_existing(self, element: Extent, *, keep_ids: bool) -> None:
        """Add the source text of an element that stands elsewhere."""
        written = self._text[element.start : element.end]
        if not keep_ids:
            written = TAG.sub(_without_id, written)
        old_margin = _margin_before(self._text, element.start)
        self._written.append(_reindented(written, old_margin, self._margin))

    def at_start(self) -> Splice:
        if not self._has_content:
            return self.at_end()
        start = start_tag_end(self._parent)
        return Splice(start, start, self._joined())

    def at_end(self) -> Splice:
        parent = self._parent
        added = self._joined()
        if self._is_empty_tag:
            start = whitespace_start(self._text, parent.end - len("/>"))
            end_tag = f"{self._parent_margin}</{name_in(parent.tag)}>"
            return Splice(start, parent.end, f">{added}{end_tag}")
        if not self._has_content and _margin_before(self._text, parent.content_end) == NO_MARGIN:
            added += str(self._parent_margin)
        end = whitespace_start(self._text, parent.content_end)
        return Splice(end, end, added)

    def _joined(self) -> str:
        return "".join(f"{self._margin}{child}" for child in self._written)


def _margin_before(text: str, start: int) -> Margin:
    whitespace = text[whitespace_start(text, start) : start]
    match = _LINE_START.search(whitespace[-MAX_INDENTATION:])
    return Margin(match[1], match[2]) if match else NO_MARGIN


def _deeper(text: str, margin: Margin) -> Margin:
    """Return the margin of a child. One step is what the document indents its metadata by."""
    if margin == NO_MARGIN:
        return margin
    metadata = _METADATA_INDENTATION.search(text, 0, 20_000)
    step = metadata[1] if metadata else "  "
    return Margin(margin.line_end, margin.indentation + step)


def _reindented(written: str, old: Margin, new: Margin) -> str:
    """Move the lines that start with a tag from one indentation to another."""
    if NO_MARGIN in (old, new) or _HAS_MIXED_CONTENT.search(written):
        return written
    line_start = rf"(>[ \t]*(?:\r\n?|\n)){re.escape(old.indentation)}(?=[ \t]*<)"
    return re.sub(line_start, rf"\g<1>{new.indentation}", written)


def _without_id(tag: re.Match[str]) -> str:
    if tag[0].startswith(("<!", "<?")):
        return tag[0]
    return ATTRIBUTE.sub(lambda attribute: "" if attribute[1] == "xml:id" else attribute[0], tag[0])
