"""What the libraries refuse in how elements are combined."""

from collections.abc import Iterator
from itertools import islice

from foliavalidator import ELEMENTS, Document, Element, Kind, name_of, type_of
from foliavalidator.document.annotations import annotations_in_spans, duplicates
from foliavalidator.document.corrections import (
    AUTHORITATIVE_BRANCHES,
    SIDE_NOTES,
    corrected_element,
)
from foliavalidator.document.text.model import text_model
from foliavalidator.document.text.parts import CURRENT
from foliavalidator.rules.compatibility.quirk import BOTH, FOLIAPY, LIBFOLIA, Quirk
from foliavalidator.schemas.model import FOLIA
from foliavalidator.schemas.table import BY_TAG, tags

MAX_SIBLINGS_SEARCHED = 50
# FoLiApy allows one of these in an element, but counts them at any depth.
_COUNTED_DEEPLY = frozenset(["desc", "cue", "source", "target", "lang"])
_NOT_SEARCHED = ("original", "suggestion", "alt", "altlayers")
_NEW_OR_ORIGINAL = tags("new", "original")


def _elements_named(name: str, document: Document) -> list[Element]:
    block = document.block
    return block.elements(block.groups_named(frozenset([name]))) if name in block.names else []


def in_repeated_annotations(document: Document) -> Iterator[Quirk]:
    block = document.block
    for element in block.elements(block.groups_named(_COUNTED_DEEPLY)):
        if _follows_a_deeper_one(element):
            what = f"<{name_of(element)}> after a sibling that has one too"
            yield Quirk(FOLIAPY, document.place(element), what)
    for element, first, _ in document.per_block(duplicates):
        if _is_corrected(first) and not _is_corrected(element):
            yield Quirk(FOLIAPY, document.place(element), "an annotation after its corrected twin")
    seen = set()
    for layer in _elements_named("morphology", document):
        parent_and_set = (layer.getparent(), layer.get("set"))
        if parent_and_set in seen:
            yield Quirk(LIBFOLIA, document.place(layer), "a second <morphology> in one element")
        seen.add(parent_and_set)


def _is_corrected(element: Element) -> bool:
    return name_of(element.getparent()) in ("new", "current")


def _follows_a_deeper_one(element: Element) -> bool:
    """Return whether FoLiApy finds an element of the same name and set in an earlier sibling."""
    for sibling in islice(element.itersiblings(preceding=True), MAX_SIBLINGS_SEARCHED):
        for other in islice(sibling.iterdescendants(str(element.tag)), MAX_SIBLINGS_SEARCHED):
            if other.get("set") == element.get("set") and _is_reached(other, sibling):
                return True
    return False


def _is_reached(element: Element, top: Element) -> bool:
    """Return whether FoLiApy's search gets from an ancestor down to the element."""
    for ancestor in element.iterancestors():
        its_type = type_of(ancestor)
        if its_type is None or its_type.kind is Kind.STRUCTURE or its_type.name in _NOT_SEARCHED:
            return False
        if ancestor is top:
            break
    return True


def in_old_names(document: Document) -> Iterator[Quirk]:
    if not document.is_legacy:
        return
    for group in document.block.groups_named(frozenset(["relation"])):
        if group.shape.tag == f"{FOLIA}relation":  # and not <alignment>, its name at the time
            yield Quirk(FOLIAPY, document.place(group.elements[0]), "<relation> before FoLiA 2.0")
    for role in document.block.old_roles:
        yield Quirk(BOTH, document.place(role), "<relation> as a role")


def in_spans(document: Document) -> Iterator[Quirk]:
    for group in document.per_block(annotations_in_spans):
        for element, span in zip(group.elements, group.parents, strict=True):
            if (span_type := type_of(span)) and span_type.kind is Kind.ROLE:
                yield Quirk(FOLIAPY, document.place(element), "inline annotation in a span role")
    for predicate in _elements_named("predicate", document):
        layer = predicate.getparent()
        its_set = predicate.get("set")
        if its_set and layer is not None and layer.get("set", its_set) != its_set:
            what = "a <predicate> with another set than its layer"
            yield Quirk(LIBFOLIA, document.place(predicate), what)


def in_corrections(document: Document) -> Iterator[Quirk]:
    if "correction" in document.block.names:
        yield from _misfits(document)
        yield from _lone_originals(document)
        yield from _unlike_branches(document)


def _misfits(document: Document) -> Iterator[Quirk]:
    """Find what a correction puts in an element that cannot hold it."""
    block = document.block
    host_tags = set()
    for group in block.groups_named(frozenset(["correction"])):
        host_tags |= group.parent_tags
    host_types = [BY_TAG[tag] for tag in host_tags if tag in BY_TAG]
    for group in block.groups:
        name = group.shape.name
        if name in SIDE_NOTES or AUTHORITATIVE_BRANCHES.isdisjoint(group.parent_tags):
            continue
        if all(name in host_type.children for host_type in host_types):
            continue
        for element in group.elements:
            host_type = type_of(corrected_element(element))
            if _is_corrected(element) and host_type and name not in host_type.children:
                what = "a correction that does not fit its place"
                yield Quirk(LIBFOLIA, document.place(element), what)


def _corrections_with(branch: str, document: Document) -> set[Element | None]:
    groups = document.block.groups_named(frozenset([branch]))
    return {parent for group in groups for parent in group.parents}


def _lone_originals(document: Document) -> Iterator[Quirk]:
    """libfolia takes the words of such an <original> for parts of the text above."""
    model = document.per_block(text_model)
    for correction in _corrections_with("original", document) - _corrections_with("new", document):
        if correction is None or correction.find(f"{FOLIA}original/*/{FOLIA}t") is None:
            continue
        above = model.parts.get(correction.getparent())
        if above and model.direct_text(above, CURRENT):
            what = "a correction with only <original>, below a text"
            yield Quirk(LIBFOLIA, document.place(correction), what)


def _unlike_branches(document: Document) -> Iterator[Quirk]:
    groups = document.block.groups
    names_in_branches = {each.shape.name for each in groups if each.parent_tags & _NEW_OR_ORIGINAL}
    if len(names_in_branches) < 2:
        return
    originals: dict[Element | None, Element] = {}  # the first one in each correction
    for each in _elements_named("original", document):
        originals.setdefault(each.getparent(), each)
    for new in _elements_named("new", document):
        original = originals.get(new.getparent())
        if original is None or not len(new) or not len(original) or new[0].tag == original[0].tag:
            continue
        kinds = {_kind_of_content(new[0]), _kind_of_content(original[0])}
        if len(kinds) == 2 and None not in kinds:
            what = "<new> and <original> with different kinds of element"
            yield Quirk(LIBFOLIA, document.place(new), what)


def _kind_of_content(element: Element) -> Kind | None:
    name = name_of(element)
    return None if not name or name in SIDE_NOTES else ELEMENTS[name].kind
