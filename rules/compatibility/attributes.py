"""What the libraries refuse in an element's attributes."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

from foliavalidator import Document, Kind
from foliavalidator.document.block import Shape
from foliavalidator.document.suspects import unusual_ids
from foliavalidator.document.text.parts import stored_text
from foliavalidator.document.text.wrefs import Wref, suspect_wrefs
from foliavalidator.document.text_value import SOFT_HYPHEN, without_invisibles
from foliavalidator.rules.compatibility.quirk import BOTH, FOLIAPY, LIBFOLIA, Libraries, Quirk
from foliavalidator.schemas.table import CLOSED_TO_FOREIGN


class Refusal(NamedTuple):
    libraries: Libraries
    attribute: str
    what: str
    accepts: Callable[[str], bool] | None = None  # None if they refuse every value


def _is_yes(value: str) -> bool:
    return value == "yes"


def _is_boolean(value: str) -> bool:
    return value.lower() in ("yes", "no", "true", "false", "1", "0")


def _is_simple_link(value: str) -> bool:
    return value in ("simple", "locator", "")


def _is_filled(value: str) -> bool:
    return value != ""


_ON_ANY_ELEMENT = (
    Refusal(LIBFOLIA, "exclusive", "the attribute exclusive"),
    Refusal(FOLIAPY, "exclusive", 'exclusive with another value than "yes"', _is_yes),
    Refusal(FOLIAPY, "resourcelink", "the attribute resourcelink"),
    Refusal(LIBFOLIA, "auth", "auth with another value than yes or no", _is_boolean),
    Refusal(LIBFOLIA, "xlink:type", "a link type but simple or locator", _is_simple_link),
)
_BY_ELEMENT = {
    "processor": [Refusal(LIBFOLIA, "name", "a processor with an empty name", _is_filled)],
    "ph": [Refusal(LIBFOLIA, "offset", "an offset on <ph>")],
    "feat": [Refusal(LIBFOLIA, "class", "a feature with an empty class", _is_filled)],
    "t-hbr": [
        Refusal(LIBFOLIA, attribute, f"{attribute} on <t-hbr>")
        for attribute in ("pagenr", "linenr", "newpage")
    ],
}


@lru_cache(maxsize=4096)
def _refusals(shape: Shape) -> tuple[Refusal, ...]:
    if shape.type is None:
        return ()
    refusals = [*_ON_ANY_ELEMENT, *_BY_ELEMENT.get(shape.name, ())]
    for attribute in shape.attributes:
        is_foreign = attribute.startswith("{")
        if is_foreign and shape.type.kind in CLOSED_TO_FOREIGN:
            refusals.append(Refusal(FOLIAPY, attribute, f"a foreign attribute on <{shape.name}>"))
        elif shape.name == "content" and not is_foreign:
            refusals.append(Refusal(FOLIAPY, attribute, "attributes on <content>"))
    if shape.type.kind is Kind.LEAF:
        refusals.append(Refusal(BOTH, "tag", f"tag on <{shape.name}>"))
    if "xlink:label" not in shape.attributes:
        refusals.append(Refusal(FOLIAPY, "xlink:show", "xlink:show without xlink:label"))
    if shape.type.kind is Kind.MARKUP and "xml:id" in shape.attributes:
        refusals.append(Refusal(LIBFOLIA, "id", "id beside xml:id"))
    if "processor" in shape.attributes:
        refusals.append(Refusal(FOLIAPY, "annotator", "annotator beside processor"))
    return tuple(refusal for refusal in refusals if refusal.attribute in shape.attributes)


def in_attributes(document: Document) -> Iterator[Quirk]:
    for group in document.block.groups:
        for libraries, attribute, what, accepts in _refusals(group.shape):
            first = 0
            if accepts is _is_filled and not document.has_empty_value:
                continue  # This saves reading the class of every feature.
            if accepts:
                values = group.values(attribute)
                refused = [value for value in dict.fromkeys(values) if not accepts(value)]
                if not refused:
                    continue
                first = values.index(refused[0])
            yield Quirk(libraries, document.place(group.elements[first], attribute), what)


def in_ids(document: Document) -> Iterator[Quirk]:
    for element, id_ in document.per_block(unusual_ids):
        if not _is_fourth_edition_name(id_):
            what = "an ID with letters that only the fifth edition of XML 1.0 allows"
            yield Quirk(BOTH, document.place(element, "xml:id"), what)
        elif not all(char.isalnum() or char in "._-" for char in id_):
            what = "an ID with a combining mark or a middle dot"
            yield Quirk(FOLIAPY, document.place(element, "xml:id"), what)


def _is_fourth_edition_name(name: str) -> bool:
    if name.isascii():
        return True
    # It is tested by character, so that the answers can be cached.
    return _expat_accepts(name[0]) and all(_expat_accepts(f"_{char}") for char in set(name))


@lru_cache(maxsize=4096)
def _expat_accepts(name: str) -> bool:
    """The parser expat still has the character classes of the fourth edition."""
    from xml.parsers import expat

    try:
        expat.ParserCreate().Parse(f"<{name}/>", True)
    except expat.ExpatError:
        return False
    return True


def in_wrefs(document: Document) -> Iterator[Quirk]:
    for wref in document.per_block(suspect_wrefs):
        if _is_unlike_its_word(wref):
            yield Quirk(LIBFOLIA, wref.place, "a <wref> whose t is not the text of the word")
            return


def _is_unlike_its_word(wref: Wref) -> bool:
    """Return whether t is not the word letter for letter, in the span's text class."""
    if not wref.word or not wref.hint:
        return False
    texts = stored_text(wref.word.texts, ("t", wref.span.text_class)) or ()
    return wref.hint not in [t if SOFT_HYPHEN in t else without_invisibles(t) for t in texts]


def in_sets(document: Document) -> Iterator[Quirk]:
    for usage in document.usage.in_block:
        declaration = usage.declaration
        first = usage.elements[0]
        is_text = usage.type.kind is Kind.CONTENT
        if declaration is None:
            if usage.has_class and not is_text:
                yield Quirk(LIBFOLIA, document.place(first), "a class of an undeclared type")
        elif not usage.processor:
            continue
        elif usage.set and declaration.set and usage.set != declaration.set:
            yield Quirk(FOLIAPY, document.place(first, "set"), "a processor beside a set's alias")
        elif document.is_legacy and not declaration.set and not is_text:
            what = "a processor on a type without a set, before FoLiA 2.0"
            yield Quirk(FOLIAPY, document.place(first, "processor"), what)
