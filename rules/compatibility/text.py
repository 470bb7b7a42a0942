"""What the libraries refuse in text: the libraries join and count it in ways of their own."""

from collections.abc import Iterator

from foliavalidator.rules.compatibility.quirk import FOLIAPY, LIBFOLIA, Quirk
from foliavalidator.schemas.model import FOLIA
from foliavalidator.shapes import Document, Element, Place, name_of, without_invisibles
from foliavalidator.text.joining import Layout
from foliavalidator.text.matching import spelt
from foliavalidator.text.model import TextModel, text_model
from foliavalidator.text.offsets import MOST_DIGITS
from foliavalidator.text.parts import COMPARED, CURRENT, Reading

_BREAKS = frozenset(["br", "t-whitespace"])
_WREF = frozenset(["wref"])
_HYPHEN = f"{FOLIA}t-hbr"
LONGEST_MEASURED = 10_000  # a longer text is not stripped again for each of its words
SOFT_HYPHEN = "\xad"


def in_text(document: Document) -> Iterator[Quirk]:
    model, block = document.per_block(text_model), document.block
    for element in block.elements(block.groups_named(_BREAKS)):
        yield from _of_break(element, model, document)
    for element in model.unusual:
        yield from _of_unusual_text(element, model, document)
    for element in model.blank:
        if [name_of(child) for child in element] == ["br"]:
            yield Quirk(LIBFOLIA, document.place(element), "a text that is only <br>")


def _of_break(element: Element, model: TextModel, document: Document) -> Iterator[Quirk]:
    parent = element.getparent()
    if parent is None:
        return
    if name_of(element) == "br":
        part = model.parts.get(parent)
        is_first = part and part.children and part.children[0] is model.parts[element]
        if (
            part
            and is_first
            and CURRENT in part.texts
            and all(c.name == "br" for c in part.children)
        ):
            yield Quirk(FOLIAPY, document.place(element), "<br> as the only part beside a text")
        return
    previous = element.getprevious()
    before = (parent.text if previous is None else previous.tail) or " "
    owner = model.parts.get(parent.getparent())
    if owner and owner.children and not before.isspace() and (element.tail or " ")[0].strip():
        yield Quirk(LIBFOLIA, document.place(element), "<t-whitespace> as the space between words")


def _of_unusual_text(element: Element, model: TextModel, document: Document) -> Iterator[Quirk]:
    text, parent = model.texts[element], element.getparent()
    owner = model.parts.get(parent)
    if parent is None or owner is None or owner.texts.get(CURRENT) is not text:
        return
    above = model.parts.get(parent.getparent())
    whole = (above.texts.get(CURRENT) or model.held_text(above, CURRENT)) if above else None
    if above is None or whole is None or document.version < (1, 5):
        return
    offset = element.get("offset", "")
    if (
        offset.isdecimal()
        and len(offset) <= MOST_DIGITS
        and not element.get("ref")
        and owner.name != "morpheme"
    ):
        # It cuts out as many characters as are written, and compares them with what is visible.
        length = len(text.raw) + sum(len(child.text or "") for child in element.iter(_HYPHEN))
        shown = (
            whole.value if len(whole.value) > LONGEST_MEASURED else without_invisibles(whole.value)
        )
        rest = shown[int(offset) : int(offset) + length]
        visible = without_invisibles(text.value)
        is_right = rest.startswith(visible) or whole.value.startswith(text.value, int(offset))
        if is_right and rest != visible:
            what = "an offset on a text with padding, a hyphen, invisible or decomposed characters"
            yield Quirk(FOLIAPY, document.place(element, "offset"), what)


class _Seen:
    soft_hyphen = False


def in_soft_hyphens(document: Document) -> Iterator[Quirk]:
    model = document.per_block(text_model)
    seen = document.state(_Seen)
    seen.soft_hyphen |= any(SOFT_HYPHEN in model.texts[each].value for each in model.unusual)
    if document.version < (1, 5) or not seen.soft_hyphen:
        return
    for part in model.parents:
        if part.name in COMPARED and (own := part.own_text(CURRENT)):
            layout = Layout(part, CURRENT, Reading.FIRST, document)
            if layout.has_text and spelt(layout).count(SOFT_HYPHEN) != own.value.count(SOFT_HYPHEN):
                place = Place(own.element, model.anchor_of(part), "t")
                yield Quirk(LIBFOLIA, place, "a soft hyphen on one level only")


class _Hyphens(set[str]):
    """The IDs of the words that are nothing but a hyphenation."""


def in_spans(document: Document) -> Iterator[Quirk]:
    model, hyphens = document.per_block(text_model), document.state(_Hyphens)
    for element in model.blank:
        owner = model.parts.get(element.getparent())
        if owner and owner.id and owner.texts.get(CURRENT) is model.texts[element]:
            if owner.name != "hiddenw" and not model.texts[element].value.strip(SOFT_HYPHEN):
                hyphens.add(owner.id)
    for group in document.block.groups_named(_WREF) if hyphens else ():
        for wref, id_ in zip(group.elements, group.optional_values("id"), strict=True):
            if id_ in hyphens:
                yield Quirk(
                    FOLIAPY, document.place(wref), "a span over a word that is only a soft hyphen"
                )


def in_cells(document: Document) -> Iterator[Quirk]:
    for group in document.block.groups_having("offset"):
        if f"{FOLIA}cell" in group.parent_tags and "ref" not in group.shape.attributes:
            for element, parent in zip(group.elements, group.parents, strict=True):
                if name_of(parent) == "cell" and document.version >= (1, 5):
                    yield Quirk(FOLIAPY, document.place(element), "a cell's offset without ref")
