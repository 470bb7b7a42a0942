"""What an element holds as the document stands: with its corrections made, and no alternatives."""

from foliavalidator.model.block import name_of
from foliavalidator.model.branches import authoritative_children
from foliavalidator.model.text_value import value_of
from foliavalidator.reading.parser import Element
from foliavalidator.schemas.model import FOLIA, XML_SPACE, Kind
from foliavalidator.schemas.table import ELEMENTS, names, tags

_SET_ASIDE = tags("original", "suggestion", "alt", "altlayers")
_STRUCTURE = tags(*names(Kind.STRUCTURE))
_SPANNING = tags(*names(Kind.SPAN, Kind.ROLE, Kind.LAYER))
_WREF, _WORD, _TEXT, _HIDDEN = (FOLIA + name for name in ("wref", "w", "t", "hiddenw"))
_BLANKS = tags("br", "whitespace")
_ORIGINAL = f"{FOLIA}correction/{FOLIA}original/{FOLIA}t"


def is_authoritative(element: Element) -> bool:
    current: Element | None = element
    while current is not None:
        if current.tag in _SET_ASIDE or current.get("auth") == "no":
            return False
        current = current.getparent()
    return True


def is_spanning(element: Element) -> bool:
    return element.tag in _SPANNING or element.tag == _WREF


def _gathered(element: Element, wanted: str, entered: frozenset[str]) -> list[Element]:
    found, pending = [], [element]
    while pending:
        current = pending.pop()
        if current.tag == wanted:
            found.append(current)
        elif current is element or current.tag in entered:
            pending += authoritative_children(current)[::-1]
    return found


def wrefs_in(span: Element) -> list[Element]:
    """Those of its roles and nested spans too, as they are written."""
    children = span[:]
    for child in children:
        if child.tag != _WREF:
            break
    else:  # as in most spans
        return [span] if span.tag == _WREF else children
    return _gathered(span, _WREF, _SPANNING)


def words_in(element: Element) -> list[Element]:
    return _gathered(element, _WORD, _STRUCTURE)


def text_in(element: Element, class_: str) -> str:
    """The element's own text, or else what its parts spell."""
    if name_of(element) in ("t", "ph"):
        return value_of(element, _preserves(element))
    children = authoritative_children(element)
    originals = element.findall(_ORIGINAL) if class_ != "current" else []
    for child in (*children, *originals):
        if child.tag == _TEXT and (child.get("class") or "current") == class_:
            return value_of(child, _preserves(element))
    parts = [child for child in children if child.tag in _STRUCTURE and child.tag != _HIDDEN]
    return joined(parts, class_)


def joined(parts: list[Element], class_: str) -> str:
    strings: list[str] = []
    for part in parts:
        if part.tag in _BLANKS:
            strings += ("", " ") if not strings or not strings[-1] else ()
        elif text := text_in(part, class_):
            strings += (text, "" if _is_glued(part) else ELEMENTS[name_of(part)].delimiter or "")
    return "".join(strings[:-1]).strip(" ")


def _is_glued(part: Element) -> bool:
    """A sentence or quote ends as its last word does."""
    if part.get("space") == "no":
        return True
    words = words_in(part) if name_of(part) in ("s", "quote") else []
    return bool(words) and words[-1].get("space") == "no"


def _preserves(element: Element) -> bool:
    stated = (each.get(XML_SPACE) for each in (element, *element.iterancestors()))
    return next((value for value in stated if value in ("preserve", "default")), "") == "preserve"
