"""The value of a <t> or <ph> under FoLiA's rules for white space, and the key to compare it by."""

import re
from unicodedata import category, normalize

from foliavalidator.model.block import name_of, type_of
from foliavalidator.reading.parser import Element
from foliavalidator.schemas.model import XML_SPACE, Kind

# Markup that stands for white space. What it contains is not text.
SPACING = {"br": "\n", "t-whitespace": "\n\n", "t-hspace": " ", "t-hbr": ""}
LONGEST_PIECE = 2_000
# It ends before a character that composes with nothing before it, if there is one in reach.
_PIECE = rf"(?s).{{1,{LONGEST_PIECE}}}(?=[\0-\x7f\u4e00-\u9fff]|\Z)|.{{1,{LONGEST_PIECE}}}"


def nfc(text: str) -> str:
    """A long text goes in pieces: Python takes quadratic time over a run of combining marks."""
    if len(text) <= LONGEST_PIECE or text.isascii():
        return normalize("NFC", text)
    return "".join(normalize("NFC", piece[0]) for piece in re.finditer(_PIECE, text))


def is_invisible(char: str) -> bool:
    return category(char) in ("Cc", "Cf") and not char.isspace()


def without_invisibles(text: str) -> str:
    if text.isprintable():
        return text
    return text.translate({ord(char): None for char in set(text) if is_invisible(char)})


def key_of(text: str) -> str:
    return " ".join(without_invisibles(text).split())


def plain_value(characters: str) -> str:
    """The value of a <t> that has no children and does not preserve white space."""
    return nfc(" ".join(characters.split()))


def value_of(element: Element, preserves: bool) -> str:
    """`preserves` says whether xml:space="preserve" holds for the element's parent."""
    return nfc(_value(element, preserves))


def _value(element: Element, preserves: bool) -> str:
    preserves = {"preserve": True, "default": False}.get(element.get(XML_SPACE, ""), preserves)
    result: list[str] = []
    is_space_pending = False
    for item in _content(element):
        if isinstance(item, str) and preserves:
            text, is_space_next = " ".join(filter(None, item.split("\n"))), False
        elif isinstance(item, str):
            is_space_pending |= item[0].isspace()
            text, is_space_next = " ".join(item.split()), item[-1].isspace()
            if not text:
                continue
        elif (spacing := SPACING.get(name_of(item))) is not None:
            text, is_space_pending, is_space_next = spacing, False, False
        else:
            text, is_space_next = _value(item, preserves), False
        if is_space_pending and result and not result[-1][-1].isspace():
            result.append(" ")
        if text:
            result.append(text)
        is_space_pending = is_space_next
    return "".join(result)


def raw_value_of(element: Element) -> str:
    """The value under the rules before 2.4.1, when all white space counted. Not yet in NFC."""
    result = []
    for item in _content(element):
        if isinstance(item, str):
            result.append(item)
        else:
            spacing = SPACING.get(name_of(item))
            result.append(raw_value_of(item) if spacing is None else spacing)
    return "".join(result)


def _content(element: Element) -> list[str | Element]:
    """Characters and markup. Other children vanish, and the characters around them join up."""
    items: list[str | Element] = []
    run = [element.text or ""]
    for child in element:
        if is_markup(child):
            items += ("".join(run), child)
            run = []
        run.append(child.tail or "")
    items.append("".join(run))
    return [item for item in items if not isinstance(item, str) or item]


def is_markup(element: Element) -> bool:
    """Unknown elements count, so that <b> in a text is one fault and not a mismatch as well."""
    found = type_of(element)
    return found is None or found.kind is Kind.MARKUP or found.name == "br"
