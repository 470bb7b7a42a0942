"""What the libraries refuse in how elements are combined."""

from collections.abc import Iterator
from itertools import islice, takewhile

from foliavalidator.rules.compatibility.quirk import BOTH, FOLIAPY, LIBFOLIA, Quirk
from foliavalidator.schemas.model import FOLIA, Kind
from foliavalidator.schemas.table import ELEMENTS, tags
from foliavalidator.shapes import (
    SIDE_NOTES,
    Document,
    Element,
    annotations_in_spans,
    duplicates,
    misfits,
    name_of,
    type_of,
    unusual_corrections,
    usages,
)
from foliavalidator.text.model import text_model
from foliavalidator.text.parts import CURRENT

# FoLiApy counts these at any depth, and not among direct children.
_COUNTED_DEEPLY = frozenset(["desc", "cue", "source", "target", "lang"])
_NOT_ENTERED = ("original", "suggestion", "alt", "altlayers")
_REPLACING = tags("new", "original")
MOST_SIBLINGS = 50
_RELATION, _MORPHOLOGY, _NEW = (frozenset([name]) for name in ("relation", "morphology", "new"))


def in_nesting(document: Document) -> Iterator[Quirk]:
    block = document.block
    for element in block.elements(block.groups_named(_COUNTED_DEEPLY)):
        if _follows_a_deeper_twin(element):
            what = f"<{name_of(element)}> after a sibling that has one too"
            yield Quirk(FOLIAPY, document.place(element), what)
    for element, first, _ in document.per_block(duplicates):
        if name_of(first.getparent()) in ("new", "current") and name_of(
            element.getparent()
        ) not in ("new", "current"):
            yield Quirk(FOLIAPY, document.place(element), "an annotation after its corrected twin")
    for group in block.groups_named(_RELATION) if document.is_legacy else ():
        if group.shape.tag == f"{FOLIA}relation":
            yield Quirk(FOLIAPY, document.place(group.elements[0]), "<relation> before FoLiA 2.0")
    for role in block.old_roles:
        yield Quirk(BOTH, document.place(role), "<relation> as a role")
    layers: set[tuple[Element | None, str | None]] = set()
    for layer in block.elements(block.groups_named(_MORPHOLOGY)):
        if (key := (layer.getparent(), layer.get("set"))) in layers:
            yield Quirk(LIBFOLIA, document.place(layer), "a second <morphology> in one element")
        layers.add(key)


def _follows_a_deeper_twin(element: Element) -> bool:
    parent = element.getparent()
    for sibling in islice(element.itersiblings(preceding=True), MOST_SIBLINGS):
        for twin in islice(sibling.iterdescendants(str(element.tag)), MOST_SIBLINGS):
            between = takewhile(lambda above: above is not parent, twin.iterancestors())
            if twin.get("set") == element.get("set") and all(map(_is_entered, between)):
                return True
    return False


def _is_entered(element: Element) -> bool:
    found = type_of(element)
    return found is not None and found.kind is not Kind.STRUCTURE and found.name not in _NOT_ENTERED


def in_spans(document: Document) -> Iterator[Quirk]:
    for group in document.per_block(annotations_in_spans):
        for element, span in zip(group.elements, group.parents, strict=True):
            if (found := type_of(span)) and found.kind is Kind.ROLE:
                yield Quirk(FOLIAPY, document.place(element), "inline annotation in a span role")
    for usage in document.per_block(usages):
        if usage.type.name == "predicate" and usage.set:
            for element, layer in zip(usage.elements, usage.parents, strict=True):
                if layer is not None and layer.get("set", usage.set) != usage.set:
                    what = "a <predicate> with another set than its layer"
                    yield Quirk(LIBFOLIA, document.place(element), what)


def in_corrections(document: Document) -> Iterator[Quirk]:
    for element, _ in document.per_block(misfits):
        if name_of(element.getparent()) in ("new", "current"):
            yield Quirk(
                LIBFOLIA, document.place(element), "a correction that does not fit its place"
            )
    for element, children in document.per_block(unusual_corrections):
        if "original" in children and "new" not in children and _has_text_above(element, document):
            what = "a correction with only <original>, below a text"
            yield Quirk(LIBFOLIA, document.place(element), what)
    below_branches = {g.shape.name for g in document.block.groups if g.parent_tags & _REPLACING}
    for group in document.block.groups_named(_NEW) if len(below_branches) > 1 else ():
        for new, correction in zip(group.elements, group.parents, strict=True):
            original = None if correction is None else correction.find(f"{FOLIA}original")
            if (
                original is not None
                and len(new)
                and len(original)
                and new[0].tag != original[0].tag
            ):
                kinds = {_kind(branch[0]) for branch in (new, original)}
                if len(kinds) == 2 and None not in kinds:
                    what = "<new> and <original> with different kinds of element"
                    yield Quirk(LIBFOLIA, document.place(new), what)


def _kind(element: Element) -> Kind | None:
    name = name_of(element)
    return None if not name or name in SIDE_NOTES else ELEMENTS[name].kind


def _has_text_above(correction: Element, document: Document) -> bool:
    """Whether the text of the original's structure would be compared with its parent's."""
    model = document.per_block(text_model)
    above = model.parts.get(correction.getparent())
    has_text = above and (CURRENT in above.texts or model.held_text(above, CURRENT))
    return bool(has_text) and correction.find(f"{FOLIA}original/*/{FOLIA}t") is not None
