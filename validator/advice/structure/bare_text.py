"""Recognizes text that only lacks a <t> around it, as in <p>Rain fell.</p>."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from foliavalidator import Document, Element, Kind, name_of, type_of
from foliavalidator.advice.wrong_forms import is_text, is_unknown, own_text
from foliavalidator.document.block import written_name
from foliavalidator.schemas.model import FOLIA

# The elements of HTML and TEI that stand in the middle of a text, and belong to it.
_HTML_MARKUP = "a b em i span strong sub sup u"
_TEI_MARKUP = "add choice date del emph foreign hi lb name orgName pb persName placeName rs unclear"
_OTHER_MARKUP = frozenset(f"{_HTML_MARKUP} {_TEI_MARKUP}".split())
_MAY_BE_HUGE = ("text", "speech", "div")


class BareText(NamedTuple):
    """A stretch of an element's content."""

    after: Element | None  # the child before it
    before: Element | None  # the child that follows it
    markup: frozenset[Element]  # the children in it


def bare_text(holder: Element, document: Document) -> BareText | None:
    """Return the stretch that is the holder's text, or None if that is not clear."""
    return document.per_block(_cached_finder)(holder)


def is_in_bare_text(element: Element, document: Document) -> bool:
    """Return whether the element is markup that would be in place if the text had its <t>."""
    parent = element.getparent()
    if parent is None or not _is_markup(element):
        return False
    text = bare_text(parent, document)
    return text is not None and element in text.markup


def _cached_finder(document: Document) -> Callable[[Element], BareText | None]:
    return cache(lambda holder: _find_bare_text(holder, document))


def _find_bare_text(holder: Element, document: Document) -> BareText | None:
    holder_type = type_of(holder)
    if holder_type is None or "t" not in holder_type.children:
        return None
    if holder in document.block.partial:
        if holder_type.name in _MAY_BE_HUGE:
            return None
        document.children(holder)  # this has the document parsed again, with the holder whole
    children = list(holder)
    if any(name_of(child) in ("t", "correction") for child in children):
        return None
    # Gap n lies before child n. The text reaches from its first gap to its last.
    gaps = [holder.text, *(child.tail for child in children)]
    filled = [n for n, characters in enumerate(gaps) if is_text(characters)]
    if not filled:
        return None
    first = filled[0]
    last = filled[-1]
    while first > 0 and _is_markup(children[first - 1]):
        first -= 1
    while last < len(children) and _is_markup(children[last]):
        last += 1
    inside = children[first:last]
    if not all(_is_markup(child) for child in inside):
        return None
    parts = [child for child in (*children[:first], *children[last:]) if _may_have_text(child)]
    text = "".join(gaps[n] or "" for n in filled)
    # Beside words or sentences, the characters are the holder's text only if they repeat those.
    if parts and "".join(text.split()) != "".join(_letters(part) for part in parts):
        return None
    after = children[first - 1] if first else None
    before = children[last] if last < len(children) else None
    return BareText(after, before, frozenset(inside))


def _letters(element: Element) -> str:
    """Return the text of an element, or else that of its parts, without white space."""
    text = element.find(f"{FOLIA}t")
    characters = own_text(element) if text is None else "".join(text.itertext())
    if characters:
        return "".join(characters.split())
    return "".join(_letters(child) for child in element if _may_have_text(child))


def _may_have_text(element: Element) -> bool:
    element_type = type_of(element)
    return element_type is None or element_type.kind is Kind.STRUCTURE


def _is_markup(element: Element) -> bool:
    if element_type := type_of(element):
        return element_type.kind is Kind.MARKUP or element_type.name == "br"
    return is_unknown(element) and written_name(element) in _OTHER_MARKUP
