"""Changes tags and attributes, and writes new XML in the style of the XML around it."""

import re
from typing import NamedTuple

from foliavalidator.edits import New, Splice
from foliavalidator.parsing.scanner import Extent
from foliavalidator.parsing.syntax import ATTRIBUTE
from foliavalidator.schemas.values import XML_WHITESPACE

_TEXT_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
_VALUE_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
)
_QUOTE_ESCAPES = {'"': "&quot;", "'": "&apos;"}


class Style(NamedTuple):
    """The choices that XML leaves to whoever writes a tag."""

    prefix: str  # of FoLiA's namespace, with its colon
    quotation_mark: str
    empty_tag_end: str

    @classmethod
    def like(cls, text: str, tag: str, neighbour: str = "") -> "Style":
        """Return the style of a tag and its neighbour. The root settles what they do not show."""
        root_start = text.find("FoLiA ")
        has_space = tag.endswith(" />") or neighbour.endswith(" />")
        return cls(
            _prefix_in(tag),
            _quotation_mark(neighbour, tag, text[root_start : root_start + 200]),
            " />" if has_space else "/>",
        )

    def tags(self, new: New) -> tuple[str, str]:
        """Return the start tag and the end tag."""
        return f"{self._opening(new)}>", f"</{self.prefix}{new.name}>"

    def written(self, new: New) -> str:
        """Return the whole element on one line."""
        content = escaped(new.text) + "".join(self.written(child) for child in new.children)
        if not content:
            return self._opening(new) + self.empty_tag_end
        start_tag, end_tag = self.tags(new)
        return start_tag + content + end_tag

    def _opening(self, new: New) -> str:
        attributes = [
            f" {name}={_quoted(value, self.quotation_mark)}" for name, value in new.attributes
        ]
        return f"<{self.prefix}{new.name}{''.join(attributes)}"


def set_attribute(extent: Extent, name: str, value: str) -> Splice:
    if attribute := extent.attribute(name):
        start, end = attribute.span(2)
        old_mark = attribute[2][0]
        return Splice(extent.start + start, extent.start + end, _quoted(value, old_mark))
    opening = extent.tag.removesuffix(">").removesuffix("/").rstrip(XML_WHITESPACE)
    end = extent.start + len(opening)
    return Splice(end, end, f" {name}={_quoted(value, _quotation_mark(extent.tag))}")


def remove_attribute(extent: Extent, name: str) -> list[Splice]:
    attribute = extent.attribute(name)
    if attribute is None:
        return []
    start = whitespace_start(extent.tag, attribute.start(1))
    return [Splice(extent.start + start, extent.start + attribute.end(), "")]


def rename_attribute(extent: Extent, name: str, new_name: str) -> list[Splice]:
    attribute = extent.attribute(name)
    if attribute is None:
        return []
    start, end = attribute.span(1)
    return [Splice(extent.start + start, extent.start + end, new_name)]


def rename_element(extent: Extent, new_name: str) -> list[Splice]:
    """Replace the name in both tags. A namespace prefix stays."""
    name_starts = [extent.start + len("<")]
    if not extent.tag.endswith("/>"):
        name_starts.append(extent.content_end + len("</"))
    prefix_length = len(_prefix_in(extent.tag))
    name_length = len(name_in(extent.tag))
    return [Splice(start + prefix_length, start + name_length, new_name) for start in name_starts]


def replace_content(text: str, extent: Extent, children: tuple[New, ...]) -> Splice:
    style = Style.like(text, extent.tag)
    written = "".join(style.written(child) for child in children)
    return Splice(start_tag_end(extent), extent.content_end, written)


def comment_out(extent: Extent, comment: str) -> Splice:
    comment = re.sub("-(?=-)", "- ", comment)  # a comment cannot contain two hyphens in a row
    return Splice(extent.start, extent.end, f"<!-- {comment} -->")


def escaped(characters: str) -> str:
    return characters.translate(_TEXT_ESCAPES)


def name_in(tag: str) -> str:
    """Return the name in a start tag, with its prefix."""
    return re.split(r"[ \t\r\n/>]", tag[1:], maxsplit=1)[0]


def start_tag_end(extent: Extent) -> int:
    return extent.start + len(extent.tag)


def whitespace_start(text: str, end: int) -> int:
    """Return where the white space starts that comes right before `end`."""
    while end > 0 and text[end - 1] in XML_WHITESPACE:
        end -= 1
    return end


def trimmed_stretch(text: str, start: int, end: int) -> tuple[int, int]:
    """Return the start and the end of a stretch, without the white space at either side."""
    start = end - len(text[start:end].lstrip(XML_WHITESPACE))
    return start, max(start, whitespace_start(text, end))


def _prefix_in(tag: str) -> str:
    prefix, colon, _ = name_in(tag).rpartition(":")
    return prefix + colon


def _quoted(value: str, mark: str) -> str:
    return mark + value.translate(_VALUE_ESCAPES).replace(mark, _QUOTE_ESCAPES[mark]) + mark


def _quotation_mark(*tags: str) -> str:
    """Return the mark around the first attribute value in these tags."""
    for tag in tags:
        if attribute := ATTRIBUTE.search(tag):
            return attribute[2][0]
    return '"'
