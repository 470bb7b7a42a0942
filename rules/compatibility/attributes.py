"""What the libraries refuse in an element's attributes."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

from foliavalidator.rules.compatibility.quirk import BOTH, FOLIAPY, LIBFOLIA, Quirk
from foliavalidator.schemas.model import Kind
from foliavalidator.schemas.table import CLOSED_TO_FOREIGN
from foliavalidator.shapes import Document, Shape, unusual_ids, usages
from foliavalidator.text.wrefs import suspect_wrefs


class Refusal(NamedTuple):
    libraries: tuple[str, ...]
    attribute: str
    what: str
    accepts: Callable[[str], object] | None = None  # the values that they load


_BOOLEANS = frozenset(["yes", "no", "true", "false", "1", "0"])
_BY_VALUE = (
    Refusal(LIBFOLIA, "exclusive", "the attribute exclusive"),
    Refusal(FOLIAPY, "exclusive", 'exclusive with another value than "yes"', "yes".__eq__),
    Refusal(FOLIAPY, "resourcelink", "the attribute resourcelink"),
    Refusal(
        LIBFOLIA, "auth", "auth with another value than yes or no", lambda v: v.lower() in _BOOLEANS
    ),
    Refusal(
        LIBFOLIA,
        "xlink:type",
        "a link type but simple or locator",
        ("simple", "locator", "").__contains__,
    ),
)


@lru_cache(maxsize=4096)
def _refusals(shape: Shape) -> tuple[Refusal, ...]:
    if shape.type is None:
        return ()
    name, kind, has = shape.name, shape.type.kind, shape.attributes
    found = [refusal for refusal in _BY_VALUE if refusal.attribute in has]
    for attribute in has:
        if attribute.startswith("{") and kind in CLOSED_TO_FOREIGN:
            found.append(Refusal(FOLIAPY, attribute, f"a foreign attribute on <{name}>"))
        elif name == "content" and not attribute.startswith("{"):
            found.append(Refusal(FOLIAPY, attribute, "attributes on <content>"))
        elif name == "t-hbr" and attribute in ("pagenr", "linenr", "newpage"):
            found.append(Refusal(LIBFOLIA, attribute, f"{attribute} on <t-hbr>"))
    conditional = (
        (kind is Kind.LEAF, Refusal(BOTH, "tag", f"tag on <{name}>")),
        (
            "xlink:label" not in has,
            Refusal(FOLIAPY, "xlink:show", "xlink:show without xlink:label"),
        ),
        (kind is Kind.MARKUP and "xml:id" in has, Refusal(LIBFOLIA, "id", "id beside xml:id")),
        ("processor" in has, Refusal(FOLIAPY, "annotator", "annotator beside processor")),
        (name == "processor", Refusal(LIBFOLIA, "name", "a processor with an empty name", bool)),
        (name == "ph", Refusal(LIBFOLIA, "offset", "an offset on <ph>")),
        (name == "feat", Refusal(LIBFOLIA, "class", "a feature with an empty class", bool)),
    )
    found += (refusal for applies, refusal in conditional if applies and refusal.attribute in has)
    return tuple(found)


def in_attributes(document: Document) -> Iterator[Quirk]:
    for group in document.block.groups:
        for libraries, attribute, what, accepts in _refusals(group.shape):
            elements = group.elements
            if accepts is bool and not document.has_empty_value:
                continue
            if accepts:
                if all(map(accepts, set(values := group.values(attribute)))):
                    continue
                elements = [
                    e for e, value in zip(elements, values, strict=True) if not accepts(value)
                ]
            yield Quirk(libraries, document.place(elements[0], attribute), what)


def in_ids(document: Document) -> Iterator[Quirk]:
    for element, id_ in document.per_block(unusual_ids):
        if not _is_fourth_edition_name(id_):
            what = "an ID with letters that only the fifth edition of XML 1.0 allows"
            yield Quirk(BOTH, document.place(element, "xml:id"), what)
        elif not all(char.isalnum() or char in "._-" for char in id_):
            what = "an ID with a combining mark or a middle dot"
            yield Quirk(FOLIAPY, document.place(element, "xml:id"), what)


def _is_fourth_edition_name(name: str) -> bool:
    return name.isascii() or all(map(_starts_old_name, {name[0], *(f"_{char}" for char in name)}))


@lru_cache(maxsize=4096)
def _starts_old_name(start: str) -> bool:
    """expat still has the character classes of the fourth edition."""
    from xml.parsers import expat

    try:
        expat.ParserCreate().Parse(f"<{start}/>", True)
    except expat.ExpatError:
        return False
    return True


def in_references(document: Document) -> Iterator[Quirk]:
    for wref in document.per_block(suspect_wrefs):
        if wref.is_unlike_its_word():
            what = "a <wref> whose t is not the text of the word"
            yield Quirk(LIBFOLIA, wref.place, what)
            return


def in_sets(document: Document) -> Iterator[Quirk]:
    for usage in document.per_block(usages):
        declaration, first = usage.declaration, usage.elements[0]
        if declaration is None:
            if usage.has_class and usage.type.kind is not Kind.CONTENT:
                yield Quirk(LIBFOLIA, document.place(first), "a class of an undeclared type")
        elif usage.processor and usage.set and usage.set != (declaration.set or usage.set):
            yield Quirk(FOLIAPY, document.place(first, "set"), "a processor beside a set's alias")
        elif usage.processor and document.is_legacy and not declaration.set:
            if usage.type.kind is not Kind.CONTENT:
                what = "a processor on a type without a set, before FoLiA 2.0"
                yield Quirk(FOLIAPY, document.place(first, "processor"), what)
