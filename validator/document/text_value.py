"""The value of a <t> or <ph> under FoLiA's rules for white space, and the key to compare it by."""

import re
from unicodedata import category, normalize

from foliavalidator.document.block import name_of, type_of
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import XML_SPACE, Kind

# Markup that stands for white space. What it contains is not text.
SPACING = {"br": "\n", "t-whitespace": "\n\n", "t-hspace": " ", "t-hbr": ""}
SOFT_HYPHEN = "\xad"
LONGEST_PIECE = 2_000
# Where it can, a piece ends before an ASCII or Chinese character, which never composes with the
# character before it.
_PIECE = rf"(?s).{{1,{LONGEST_PIECE}}}(?=[\0-\x7f\u4e00-\u9fff]|\Z)|.{{1,{LONGEST_PIECE}}}"


def nfc(text: str) -> str:
    """Return the text in Unicode's composed normal form.

    A long text is normalised in pieces, as Python takes quadratic time on a run of combining marks.
    """
    if len(text) <= LONGEST_PIECE or text.isascii():
        return normalize("NFC", text)
    return "".join(normalize("NFC", piece[0]) for piece in re.finditer(_PIECE, text))


def is_invisible(char: str) -> bool:
    """Return whether it is a control or format character that is not white space."""
    return category(char) in ("Cc", "Cf") and not char.isspace()


def without_invisibles(text: str) -> str:
    if text.isprintable():
        return text
    return text.translate({ord(char): None for char in set(text) if is_invisible(char)})


def key_of(text: str) -> str:
    """Return the form in which texts are compared: single spaces, and no invisible characters."""
    return " ".join(without_invisibles(text).split())


def letters_of(text: str) -> str:
    """Return only the letters and digits."""
    return "".join(filter(str.isalnum, text))


def plain_value(characters: str) -> str:
    """Return the value of a <t> that has no children and does not preserve white space."""
    return nfc(" ".join(characters.split()))


def is_plain(characters: str) -> bool:
    """Return whether the characters are their own `plain_value`, and each of them can be seen."""
    # No white space is printable except the space.
    is_evenly_spaced = characters.isprintable() and "  " not in f" {characters} "
    return is_evenly_spaced and nfc(characters) == characters


def value_of(element: Element, preserves: bool) -> str:
    """Return the value of a <t> or <ph>.

    `preserves` says whether xml:space="preserve" holds for the element's parent.
    """
    return nfc(_value(element, preserves))


def _value(element: Element, preserves: bool) -> str:
    if element.get(XML_SPACE) in ("preserve", "default"):
        preserves = element.get(XML_SPACE) == "preserve"
    pieces: list[str] = []
    is_space_pending = False  # white space was trimmed, and counts if more text follows
    for item in _content(element):
        ends_in_space = False
        if isinstance(item, str) and preserves:
            text = " ".join(line for line in item.split("\n") if line)
        elif isinstance(item, str):
            is_space_pending |= item[0].isspace()
            ends_in_space = item[-1].isspace()
            text = " ".join(item.split())
            if not text:
                continue
        elif name_of(item) in SPACING:
            text = SPACING[name_of(item)]
            is_space_pending = False
        else:
            text = _value(item, preserves)
        if is_space_pending and pieces and not pieces[-1][-1].isspace():
            pieces.append(" ")
        if text:
            pieces.append(text)
        is_space_pending = ends_in_space
    return "".join(pieces)


def raw_value_of(element: Element) -> str:
    """Return the value as before FoLiA 2.4.1, when all white space counted. It is not in NFC."""
    pieces = []
    for item in _content(element):
        if isinstance(item, str):
            pieces.append(item)
        elif name_of(item) in SPACING:
            pieces.append(SPACING[name_of(item)])
        else:
            pieces.append(raw_value_of(item))
    return "".join(pieces)


def _content(element: Element) -> list[str | Element]:
    """Return the characters and the markup. Around any other child the characters join up."""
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
    """Return whether the element's content is part of the text that it is in.

    Unknown elements count as markup, so that <b> in a text is one fault and not a mismatch as well.
    """
    element_type = type_of(element)
    return element_type is None or element_type.kind is Kind.MARKUP or element_type.name == "br"
