"""What the libraries refuse in text, which they join and count in ways of their own."""

from collections.abc import Iterator

from foliavalidator import Document, Element, Place, name_of
from foliavalidator.document.text.joining import JoinedText
from foliavalidator.document.text.model import TextModel, has_to_be_consistent, text_model
from foliavalidator.document.text.offsets import parse_offset
from foliavalidator.document.text.parts import COMPARED, CURRENT
from foliavalidator.document.text.wrefs import WREFS
from foliavalidator.document.text_value import SOFT_HYPHEN, without_invisibles
from foliavalidator.rules.compatibility.quirk import FOLIAPY, LIBFOLIA, Quirk
from foliavalidator.schemas.model import FOLIA

_BREAKS = frozenset(["br", "t-whitespace"])
# Taking the invisible characters out of a longer text for each of its words would be too slow.
LONGEST_CLEANED = 10_000


class _Hyphens:
    """The soft hyphens of the blocks read so far."""

    def __init__(self) -> None:
        self.has_any = False
        self.lone_ids: set[str] = set()  # of the words that are nothing but a hyphenation


def in_breaks(document: Document) -> Iterator[Quirk]:
    model = document.per_block(text_model)
    for element in document.block.elements(document.block.groups_named(_BREAKS)):
        if name_of(element) == "br":
            if _is_first_of_only_breaks(element, model):
                yield Quirk(FOLIAPY, document.place(element), "<br> as the only part beside a text")
        elif _separates_words(element, model):
            what = "<t-whitespace> as the space between words"
            yield Quirk(LIBFOLIA, document.place(element), what)
    for element in model.blank:
        if [name_of(child) for child in element] == ["br"]:
            yield Quirk(LIBFOLIA, document.place(element), "a text that is only <br>")


def _is_first_of_only_breaks(element: Element, model: TextModel) -> bool:
    parent = model.parts.get(element.getparent())
    if (
        parent is None
        or CURRENT not in parent.texts
        or parent.children[:1] != [model.parts[element]]
    ):
        return False
    return all(child.name == "br" for child in parent.children)


def _separates_words(markup: Element, model: TextModel) -> bool:
    """Return whether the markup is all that parts two words of a tokenised text."""
    text = markup.getparent()
    owner = None if text is None else model.parts.get(text.getparent())
    if text is None or owner is None or not owner.children:
        return False
    previous = markup.getprevious()
    before = (text.text if previous is None else previous.tail) or ""
    after = markup.tail or ""
    return bool(before.strip() and after[:1].strip())


def in_offsets(document: Document) -> Iterator[Quirk]:
    if not has_to_be_consistent(document):
        return
    model = document.per_block(text_model)
    for element in model.unusual:
        if _is_cut_out_wrongly(element, model):
            what = "an offset on a text with padding, a hyphen, invisible or decomposed characters"
            yield Quirk(FOLIAPY, document.place(element, "offset"), what)
    for group in document.block.groups_having("offset"):
        if f"{FOLIA}cell" in group.parent_tags and "ref" not in group.shape.attributes:
            for element, parent in zip(group.elements, group.parents, strict=True):
                if name_of(parent) == "cell":
                    yield Quirk(FOLIAPY, document.place(element), "a cell's offset without ref")


def _is_cut_out_wrongly(element: Element, model: TextModel) -> bool:
    """FoLiApy cuts out as many characters as are written, and compares them with those visible."""
    written = element.get("offset")
    parent = element.getparent()
    if written is None or element.get("ref") or parent is None:
        return False
    start = parse_offset(written)
    text = model.texts[element]
    owner = model.parts.get(parent)
    if owner is None or owner.name == "morpheme" or owner.texts.get(CURRENT) is not text:
        return False
    above = model.parts.get(parent.getparent())
    whole = model.direct_text(above, CURRENT) if above else None
    if whole is None or start is None or start < 0:
        return False
    length = len(text.raw) + sum(len(each.text or "") for each in element.iter(f"{FOLIA}t-hbr"))
    cleaned = whole.value if len(whole.value) > LONGEST_CLEANED else without_invisibles(whole.value)
    cut_out = cleaned[start : start + length]
    visible = without_invisibles(text.value)
    is_right = cut_out.startswith(visible) or whole.value.startswith(text.value, start)
    return is_right and cut_out != visible


def in_soft_hyphens(document: Document) -> Iterator[Quirk]:
    model = document.per_block(text_model)
    hyphens = document.state(_Hyphens)
    hyphens.has_any |= any(SOFT_HYPHEN in model.texts[each].value for each in model.unusual)
    if not hyphens.has_any or not has_to_be_consistent(document):
        return
    for part in model.parents:
        if part.name in COMPARED and (own := part.own_text(CURRENT)):
            joined = JoinedText(part, document)
            if joined.has_text and str(joined).count(SOFT_HYPHEN) != own.value.count(SOFT_HYPHEN):
                place = Place(own.position, model.anchor_of(part), "t")
                yield Quirk(LIBFOLIA, place, "a soft hyphen on one level only")


def in_spans_over_hyphens(document: Document) -> Iterator[Quirk]:
    model = document.per_block(text_model)
    lone_ids = document.state(_Hyphens).lone_ids
    for element in model.blank:
        text = model.texts[element]
        owner = model.parts.get(element.getparent())
        if owner and owner.id and owner.name != "hiddenw" and owner.texts.get(CURRENT) is text:
            if not text.value.strip(SOFT_HYPHEN):
                lone_ids.add(owner.id)
    if not lone_ids:
        return
    for wref in document.block.elements(document.block.groups_named(WREFS)):
        if wref.get("id") in lone_ids:
            what = "a span over a word that is only a soft hyphen"
            yield Quirk(FOLIAPY, document.place(wref), what)
