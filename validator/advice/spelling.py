"""Finds the element or attribute that a wrong name stands for."""

import re
from functools import lru_cache

from foliavalidator.schemas.model import FOLIA, Kind
from foliavalidator.schemas.table import ELEMENTS
from foliavalidator.wording import Vocabulary

ATTRIBUTES = frozenset(name for element in ELEMENTS.values() for name in element.attributes)
# The layer for each kind of span, morpheme and phoneme.
LAYERS = {
    child: layer.name
    for layer in ELEMENTS.values()
    if layer.kind is Kind.LAYER
    for child in layer.children
    if ELEMENTS[child].annotation == layer.annotation or ELEMENTS[child].kind is Kind.SPAN
}
# FoLiA's own names that people take for each other. The second is meant where the first cannot be.
CONFUSED_ELEMENTS = (
    ("head", "hd"),
    ("head", "caption"),
    ("hd", "head"),
    ("text", "t"),
    ("w", "wref"),
    ("ref", "wref"),
    ("ref", "t-ref"),
    ("gap", "t-gap"),
    ("str", "t-str"),
    ("wref", "xref"),
    ("relation", "rel"),
    ("dep", "dependency"),
    *((span, layer) for span, layer in LAYERS.items() if span not in ELEMENTS[span].children),
)
_CONFUSED_ATTRIBUTES = {"id": "xml:id", "xml:id": "id", "textclass": "class"}
# What other formats call FoLiA's attributes. The first one that an element can take is meant.
_ATTRIBUTE_SYNONYMS = {
    "subset": ("name", "key"),
    "class": ("value", "val", "type", "label", "cat", "category", "name", "rend"),
    "id": ("ref", "idref", "target", "word", "name", "key"),
    "confidence": ("conf", "score", "prob", "probability", "certainty"),
    "begintime": ("begin", "start", "starttime", "start_time"),
    "endtime": ("end", "stop", "end_time"),
    "datetime": ("date", "timestamp"),
    "speaker": ("who",),
    "src": ("url",),
}
_DECLARATION_SUFFIX = r"(?i)[-_. ]?an+otations?\Z"


@lru_cache(maxsize=1024)
def meant_element(name: str, parent: str) -> str | None:
    """Return the child of `parent` that a misspelt name stands for. `parent` may be ""."""
    if parent == "annotations":
        stem = stem_of_declaration(name)
        if stem == "word" or stem in ELEMENTS:
            return _declaration_of(stem)
        stems = Vocabulary(stem_of_declaration(child) for child in ELEMENTS[parent].children)
        if closest := stems.closest(stem):
            return f"{closest}-annotation"
    allowed = sorted(ELEMENTS[parent].children if parent else ELEMENTS)
    # People write the name of the annotation type, such as <sentence>, for its element.
    for child in allowed:
        if name.lower() == (ELEMENTS[child].annotation or child):
            return child
    if name.lower() == "word" and "w" in allowed:
        return "w"
    from foliavalidator.advice.counterparts import counterparts_of

    if counterparts_of(name):
        return None  # A <para> is a paragraph, however near its name is to <part>.
    closest = Vocabulary(allowed).closest(name)
    if closest and len(closest) < 3 and set(closest) != set(name.lower()):
        return None  # short names are all close to each other, but <sub> is not <su>
    return closest


def stem_of_declaration(name: str) -> str:
    """Return "pos" for pos-annotation, also if that suffix is misspelt."""
    return re.sub(_DECLARATION_SUFFIX, "", name).lower()


def _declaration_of(element: str) -> str | None:
    annotation = {"word": "token", "text": "text"}.get(element) or ELEMENTS[element].annotation
    return f"{annotation}-annotation" if annotation else None


@lru_cache(maxsize=4096)
def meant_attribute(name: str, element: str, written: tuple[str, ...]) -> str | None:
    """Return the attribute that a misspelt name stands for, among those not yet `written`."""
    unused = ELEMENTS[element].attributes.difference(written)
    if name not in ATTRIBUTES:
        return Vocabulary(unused).closest(name.removeprefix(FOLIA))
    if name == "textclass" and element not in ("t", "ph"):
        return None
    meant = _CONFUSED_ATTRIBUTES.get(name)
    return meant if meant in unused else None


@lru_cache(maxsize=4096)
def attribute_synonym(name: str, element: str, written: tuple[str, ...]) -> str | None:
    """Return FoLiA's name for what another format calls `name`, such as class for value.

    If several of the `written` attributes could stand for the same one, none of them is taken to.
    """
    meant = _synonym(name, element, written)
    rivals = [other for other in written if _synonym(other, element, written) == meant]
    return meant if len(rivals) == 1 else None


def right_attribute(name: str, element: str, written: tuple[str, ...]) -> str | None:
    """Return the attribute that is meant by a misspelt name, or by that of another format."""
    if name in ELEMENTS[element].attributes:
        return None
    return meant_attribute(name, element, written) or attribute_synonym(name, element, written)


def _synonym(name: str, element: str, written: tuple[str, ...]) -> str | None:
    attributes = ELEMENTS[element].attributes
    can_have_text = ELEMENTS[element].holds_text or "t" in ELEMENTS[element].children
    if name in attributes or (can_have_text and name in ("value", "val")):
        return None  # The value of a word is more likely its text than its class.
    is_annotation = ELEMENTS[element].kind in (Kind.INLINE, Kind.SPAN)
    if (name == element and is_annotation) or (name, element) == ("deprel", "dependency"):
        name = "label"  # as in <pos pos="V"/>
    elif name == "name" and ELEMENTS[element].kind in (Kind.STRUCTURE, Kind.SPAN):
        return None  # The name of a chapter or an entity is more likely its text than its class.
    for meant, synonyms in _ATTRIBUTE_SYNONYMS.items():
        if name in synonyms and meant in attributes and meant not in written:
            return meant
    return None
