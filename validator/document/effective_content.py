"""The words and the text of an element, with corrections applied and alternatives left out."""

from foliavalidator.document.block import name_of
from foliavalidator.document.corrections import authoritative_children
from foliavalidator.document.text_value import value_of
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import FOLIA, XML_SPACE, Kind
from foliavalidator.schemas.table import ELEMENTS, names, tags

_STRUCTURE = tags(*names(Kind.STRUCTURE))
_HOLDERS_OF_WREFS = tags(*names(Kind.SPAN, Kind.ROLE, Kind.LAYER))
_BREAKS = tags("br", "whitespace")
_WREF = f"{FOLIA}wref"
_WORD = f"{FOLIA}w"
_HIDDEN_WORD = f"{FOLIA}hiddenw"
_TEXT = f"{FOLIA}t"
_ORIGINAL_TEXTS = f"{FOLIA}correction/{FOLIA}original/{FOLIA}t"


def refers_to_words(element: Element) -> bool:
    """Return whether this is a span, a role, a layer or a <wref>."""
    return element.tag in _HOLDERS_OF_WREFS or element.tag == _WREF


def wrefs_in(span: Element) -> list[Element]:
    """Return the references of a span, its roles and its nested spans, in document order."""
    children = span[:]
    for child in children:
        if child.tag != _WREF:
            return _descendants(span, _WREF, through=_HOLDERS_OF_WREFS)
    return [span] if span.tag == _WREF else children


def words_in(element: Element) -> list[Element]:
    return _descendants(element, _WORD, through=_STRUCTURE)


def _descendants(element: Element, tag: str, through: frozenset[str]) -> list[Element]:
    """Return the elements with this tag, looking only inside those with a tag in `through`."""
    matches = []
    pending = [element]
    while pending:
        current = pending.pop()
        if current.tag == tag:
            matches.append(current)
        elif current is element or current.tag in through:
            pending += reversed(authoritative_children(current))
    return matches


def text_in(element: Element, class_: str) -> str:
    """Return the element's own text, or else the joined text of its parts."""
    if name_of(element) in ("t", "ph"):
        return value_of(element, _preserves_space(element))
    children = authoritative_children(element)
    originals = element.findall(_ORIGINAL_TEXTS) if class_ != "current" else []
    for child in (*children, *originals):
        if child.tag == _TEXT and (child.get("class") or "current") == class_:
            return value_of(child, _preserves_space(element))
    parts = [child for child in children if child.tag in _STRUCTURE and child.tag != _HIDDEN_WORD]
    return joined_text(parts, class_)


def joined_text(parts: list[Element], class_: str) -> str:
    """Return the texts of the parts, with the right delimiter between each two."""
    pieces = []
    delimiter = ""
    for part in parts:
        if part.tag in _BREAKS:
            delimiter = delimiter or " "
        elif text := text_in(part, class_):
            pieces += [delimiter, text]
            delimiter = _delimiter_after(part)
    return "".join(pieces).strip(" ")


def _delimiter_after(part: Element) -> str:
    if part.get("space") == "no":
        return ""
    name = name_of(part)
    if name in ("s", "quote"):  # These end as their last word does.
        words = words_in(part)
        if words and words[-1].get("space") == "no":
            return ""
    return ELEMENTS[name].delimiter


def _preserves_space(element: Element) -> bool:
    for holder in (element, *element.iterancestors()):
        if (value := holder.get(XML_SPACE)) in ("preserve", "default"):
            return value == "preserve"
    return False
