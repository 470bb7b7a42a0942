"""Recognizes the right content in the wrong form, as home-made converters write it.

Such a mistake breaks several rules at once: `<pos>V</pos>` has stray text and lacks a class. One of
those findings gets the fix, and the advisers of the others ask here whether theirs is a symptom.
"""

from foliavalidator.advice.remedy import Remedy
from foliavalidator.advice.spelling import attribute_synonym
from foliavalidator.document.block import name_of, shape_of, type_of, written_name
from foliavalidator.document.document import Document
from foliavalidator.document.text.parts import stored_value
from foliavalidator.document.text_value import without_invisibles
from foliavalidator.edits import Fix, New, Remove, RemoveText, SetAttribute
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import FOLIA, ElementType, Kind, lxml_attribute
from foliavalidator.schemas.table import ELEMENTS, REFERABLE
from foliavalidator.schemas.values import XML_WHITESPACE, value_type
from foliavalidator.wording import quote

# The attribute that an element's text usually stands for, if the element lacks no required one.
_USUAL_ATTRIBUTE = {"wref": "t", "xref": "t", "metric": "value"}
# Other names under which converters write a child as an attribute.
_CHILD_SYNONYMS = {
    "t": ("text", "word", "form", "token", "string", "orth", "value"),
    "pos": ("upos", "postag", "pos_tag", "pos-tag"),
    "lemma": ("lem",),
    "lang": ("xml:lang", "language"),
    "desc": ("description",),
    "hd": ("head", "gov", "governor"),
    "dep": ("dependent",),
    "wref": ("wrefs", "id", "ids", "ref", "refs", "word", "words", "tokens", "target", "targets"),
}
SPAN_HAS_NO_TEXT = "remove it: a span has no text but that of the words which it refers to"


def own_text(element: Element) -> str:
    """Return the characters before the element's first child, without white space around them."""
    return (element.text or "").strip(XML_WHITESPACE)


def is_text(characters: str | None) -> bool:
    """Return whether a reader would see anything."""
    return bool(characters and without_invisibles(characters).strip())


def is_unknown(element: Element) -> bool:
    """Return whether the element is in FoLiA's namespace without being one of its elements."""
    return type_of(element) is None and str(element.tag).startswith(FOLIA)


def attribute_in_text(element: Element, document: Document) -> str | None:
    """Return the attribute that the element's text stands for: "class" for <pos>V</pos>."""
    element_type = type_of(element)
    text = own_text(element)
    if element_type is None or element_type.holds_text or not is_text(text) or "\n" in text:
        return None
    if element_type.name == "FoLiA" or any(is_text(child.tail) for child in element):
        return None
    missing = [name for name in element_type.required if not _has(element, name)]
    if not missing and element_type.name in _USUAL_ATTRIBUTE:
        missing = [_USUAL_ATTRIBUTE[element_type.name]]
    if not missing and element_type.kind is Kind.SPAN and len(element) > 0:
        missing = ["class"]
    if len(missing) != 1 or missing[0] == "xml:id" or _is_given(element, missing[0]):
        return None
    if element_type.kind is Kind.SPAN and repeats_its_words(element, text, document):
        return None
    return missing[0]


def repeats_its_words(span: Element, text: str, document: Document) -> bool:
    """Return whether a text in a span is that of the words which the span refers to."""
    entries = [document.ids.get(wref.get("id", "")) for wref in span.iterchildren(f"{FOLIA}wref")]
    words = [stored_value(entry.texts) or "" for entry in entries if entry]
    return bool(words) and "".join(text.split()) == "".join("".join(words).split())


def move_text_into(attribute: str, element: Element, document: Document) -> Remedy:
    value = own_text(element)
    position = document.position(element)
    edits = (SetAttribute(position, attribute, value), RemoveText(position))
    return Remedy(
        f"write {attribute}={quote(value)}, and leave the element without text",
        Fix(f"move the text into {attribute}", edits),
        f"the attribute {attribute} is written as text",
    )


def attribute_in_element(element: Element) -> str | None:
    """Return the attribute of the parent that an element stands for, as <class>V</class> does."""
    parent = element.getparent()
    parent_type = type_of(parent)
    if parent is None or parent_type is None:
        return None
    name = written_name(element)
    if parent_type.kind is Kind.INLINE and name in ("t", "value"):
        name = "class"
    elif not is_unknown(element):
        return None
    # In other formats a <tag> is a part of speech, which FoLiA's attribute of that name is not.
    if name not in parent_type.attributes or name == "tag" or _is_given(parent, name):
        return None
    if len(element) or element.keys() or not own_text(element) or parent_type.holds_text:
        return None
    return name if next(parent.iterchildren(str(element.tag))) is element else None


def element_as_attribute(element: Element, document: Document) -> Remedy | None:
    """Return the remedy for an element that stands for an attribute of its parent."""
    attribute = attribute_in_element(element)
    parent = element.getparent()
    if attribute is None or parent is None:
        return None
    value = own_text(element)
    name = name_of(parent)
    advice = f"this is an attribute in FoLiA: write {attribute}={quote(value)} on <{name}>"
    cause = "an attribute is written as an element"
    expected = value_type(ELEMENTS[name], attribute)
    if expected and not expected.accepts(value):
        return Remedy(f"{advice}, with {expected.expected}", cause=cause)
    edits = (
        SetAttribute(document.position(parent), attribute, value),
        Remove(document.position(element)),
    )
    return Remedy(advice, Fix(f"turn it into the attribute {attribute}", edits), cause)


def children_in_attribute(element: Element, attribute: str, document: Document) -> list[New]:
    """Return the children that an unknown attribute stands for: a <pos> for pos="V" on a word."""
    element_type = type_of(element)
    value = element.get(lxml_attribute(attribute), "")
    if element_type is None or attribute in element_type.attributes or not value.strip():
        return []
    name = child_named(attribute, element_type)
    if name is None or any(name_of(child) == name for child in element):
        return []
    others = set(shape_of(element).attributes) - element_type.attributes - {attribute}
    if any(child_named(other, element_type) == name for other in others):
        return []  # With both pos and upos, it is not clear which of them is the <pos>.
    if ELEMENTS[name].kind is Kind.INLINE:
        return [New(name, (("class", value),))]
    if ELEMENTS[name].holds_text:
        return [New(name, text=value)]
    wrefs = _wrefs_for(value, document)
    if name == "wref" or not wrefs:
        return wrefs
    return [New(name, children=tuple(wrefs))]


def child_named(attribute: str, element_type: ElementType) -> str | None:
    """Return the kind of child that converters mean by an attribute of this name."""
    name = attribute.lower()
    if name not in element_type.children:
        meant = [child for child, synonyms in _CHILD_SYNONYMS.items() if name in synonyms]
        name = next((child for child in meant if child in element_type.children), "")
    if name in ("t", "ph", "desc", "comment", "wref"):
        return name
    return name if name and ELEMENTS[name].kind in (Kind.INLINE, Kind.ROLE) else None


def wrefs_in_text(element: Element, document: Document) -> list[New]:
    """Return the references that the element's text stands for, as in <hd>w2</hd>."""
    element_type = type_of(element)
    if element_type is None or "wref" not in element_type.children or len(element) > 0:
        return []
    text = own_text(element)
    # The guard on repairs would take a comma or a # that goes for lost text.
    return [] if "," in text or "#" in text else _wrefs_for(text, document)


def names_words(element: Element, attribute: str, document: Document) -> bool:
    """Return whether an unknown attribute of a span holds the IDs of words, as from="w1" does."""
    element_type = type_of(element)
    if element_type is None or element_type.kind not in (Kind.SPAN, Kind.ROLE):
        return False
    value = element.get(lxml_attribute(attribute), "")
    return attribute not in element_type.attributes and bool(_wrefs_for(value, document))


def feature_in_attribute(element: Element) -> str | None:
    """Return the subset that is written as the name of an attribute, as in <feat case="nom"/>."""
    attributes = shape_of(element).attributes
    if name_of(element) != "feat" or len(attributes) != 1 or own_text(element):
        return None
    name = attributes[0]
    is_own = name in ELEMENTS["feat"].attributes or attribute_synonym(name, "feat", attributes)
    return name if name.isidentifier() and not is_own else None


def has_words_in_wrong_form(span: Element, document: Document) -> bool:
    """Return whether the span's text or attributes name its words, which other rules report."""
    if wrefs_in_text(span, document):
        return True
    return any(names_words(span, attribute, document) for attribute in shape_of(span).attributes)


def _wrefs_for(id_list: str, document: Document) -> list[New]:
    """Return a <wref> for each ID in a list, or none unless all are IDs of words."""
    ids = [id_.removeprefix("#") for id_ in id_list.replace(",", " ").split()]
    for id_ in ids:
        if not any(entry.name in REFERABLE for entry in document.ids.all_with(id_)):
            return []
    return [New("wref", (("id", id_),)) for id_ in ids]


def _has(element: Element, attribute: str) -> bool:
    return element.get(lxml_attribute(attribute)) is not None


def _is_given(element: Element, attribute: str) -> bool:
    """Return whether the element has the attribute, perhaps under another format's name for it."""
    shape = shape_of(element)
    meant = [attribute_synonym(name, shape.name, shape.attributes) for name in shape.attributes]
    return attribute in shape.attributes or attribute in meant
