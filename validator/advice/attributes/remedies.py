"""Works out what an unknown attribute is meant to be."""

from collections.abc import Callable
from functools import lru_cache
from typing import TypeAlias

from foliavalidator import (
    ELEMENTS,
    Document,
    Element,
    ElementType,
    Kind,
    listing,
    name_of,
    quote,
    shorten,
    type_of,
)
from foliavalidator.advice.attributes.notations import recognize
from foliavalidator.advice.remedy import Remedy
from foliavalidator.advice.spelling import LAYERS, attribute_synonym, right_attribute
from foliavalidator.advice.wrong_forms import (
    child_named,
    children_in_attribute,
    feature_in_attribute,
    names_words,
)
from foliavalidator.document.block import shape_of
from foliavalidator.edits import (
    Append,
    Fix,
    InsertAfter,
    New,
    Prepend,
    RemoveAttribute,
    RenameAttribute,
    SetAttribute,
)
from foliavalidator.schemas.model import FOLIA, lxml_attribute
from foliavalidator.schemas.values import TIME, value_type

Explanation: TypeAlias = Callable[[Element, str, Document], Remedy | None]

_WITHOUT_PREFIX = "write it without a prefix: FoLiA's attributes are in no namespace"
_ELEMENT_AS_ATTRIBUTE = "an element is written as an attribute"
_COLUMN_AS_ATTRIBUTE = "a word has an attribute for a feature or a span"
_FEATURES = 'write a <feat subset="..." class="..."/> for each feature, inside the <pos>'
_DEPENDENCY = "say it with <dependency>, inside <dependencies>"
_ENTITY = "say it with <entity>, inside <entities>"
# For the columns of taggers and treebanks that take more than one new element.
_ADVICE_ON_WORDS = {
    "xpos": 'write a second <pos class="..."/> with a set of its own',
    "ana": 'write a tag as <pos class="..."/>',
    "feats": _FEATURES,
    "msd": _FEATURES,
    "head": _DEPENDENCY,
    "dep": _DEPENDENCY,
    "deprel": _DEPENDENCY,
    "deps": _DEPENDENCY,
    "ne": _ENTITY,
    "ner": _ENTITY,
    **{span: f"say it with <{span}>, inside <{layer}>" for span, layer in LAYERS.items()},
}


def remedy_for(element: Element, attribute: str, document: Document) -> Remedy:
    """Return the first explanation that fits the attribute."""
    shape = shape_of(element)
    for explain in _explanations_to_try(shape.name, shape.attributes, attribute):
        if remedy := explain(element, attribute, document):
            return remedy
    return _remedy_without_fix(attribute, shape.name)


@lru_cache(maxsize=1024)
def _explanations_to_try(name: str, written: tuple[str, ...], attribute: str) -> list[Explanation]:
    """Return those that the names alone do not rule out, the likeliest first."""
    element_type = ELEMENTS[name]
    is_possible = {
        _as_children: child_named(attribute, element_type),
        _as_words: element_type.kind in (Kind.SPAN, Kind.ROLE) and attribute != "id",
        _as_other_name: right_attribute(attribute, name, written),
        _as_misplaced: attribute in ("offset", "space"),
        _as_sibling: element_type.kind in (Kind.INLINE, Kind.CONTENT),
        _as_subset: name == "feat",
        _as_feature: name == "pos" and _can_be_a_subset(attribute),
    }
    return [explain for explain in is_possible if is_possible[explain]]


def renaming(position: int, attribute: str, meant: str) -> Remedy:
    advice = _WITHOUT_PREFIX if attribute.startswith(FOLIA) else f"did you mean {meant}?"
    return Remedy(advice, Fix(f"write {meant}", (RenameAttribute(position, attribute, meant),)))


def _as_children(element: Element, attribute: str, document: Document) -> Remedy | None:
    """Explain pos="V" on a word, or head="w2" on a dependency."""
    if attribute == "id" and len(element) > 0:
        return None  # It is meant as xml:id, unless it is all that could give a span its words.
    position = document.position(element)
    removal = RemoveAttribute(position, attribute)
    if children := children_in_attribute(element, attribute, document):
        name = children[0].name
        add = Prepend if name == "t" else Append
        edits = (removal, *(add(position, child) for child in children))
        # The first diagnostic stands for all, so its advice covers the whole start tag.
        all_children = [
            _shown(child)
            for other in shape_of(element).attributes
            for child in children_in_attribute(element, other, document)
        ]
        advice = f"FoLiA has elements for this: write {listing(all_children, most=4)} inside it"
        return Remedy(advice, Fix(f"turn {attribute} into <{name}>", edits), _ELEMENT_AS_ATTRIBUTE)
    name_if_filled = child_named(attribute, _type(element))
    if name_if_filled and attribute != "id" and not _value(element, attribute).strip():
        advice = f"remove it, since it is empty; FoLiA has the element <{name_if_filled}> for this"
        return Remedy(advice, Fix(f"remove {attribute}", (removal,)), _ELEMENT_AS_ATTRIBUTE)
    return None


def _as_words(element: Element, attribute: str, document: Document) -> Remedy | None:
    """Explain from="w1" to="w2" on a span. It is not clear which words or roles those stand for."""
    if not names_words(element, attribute, document):
        return None
    advice = 'refer to each word with <wref id="..."/>'
    if roles := _type(element).needs:
        advice += f", inside {listing([f'<{role}>' for role in roles])}"
    return Remedy(advice, cause="a span names its words in attributes")


def _as_other_name(element: Element, attribute: str, document: Document) -> Remedy | None:
    """Explain value="V" on a <pos>."""
    shape = shape_of(element)
    meant = right_attribute(attribute, shape.name, shape.attributes)
    if meant is None:
        return None
    remedy = renaming(document.position(element), attribute, meant)
    expected = value_type(_type(element), meant)
    value = _value(element, attribute)
    if meant == "class" and value.removeprefix("#") in document.ids:
        return None  # It refers to something.
    if meant == "id" and "/" in value:
        return Remedy('for a link, write xlink:href with xlink:type="simple"')
    if expected is TIME and value.isdigit() and not _is_in_speech(element):
        advice = f"write {meant} for a time; for a place in the text, give the <t> an offset"
        remedy = Remedy(advice)
    elif expected and not expected.accepts(value) and not recognize(value, expected):
        remedy = Remedy(f"did you mean {meant}? Its value is {expected.expected}")
    # Both times, and both attributes of a feature, get their wrong names from one mistake.
    is_synonym = attribute_synonym(attribute, shape.name, shape.attributes)
    if is_synonym and (expected is TIME or shape.name == "feat"):
        pair = "begintime and endtime" if expected is TIME else "subset and class"
        return Remedy(remedy.advice, remedy.fix, f"{pair} have the names of another format")
    return remedy


def _is_in_speech(element: Element) -> bool:
    return next(element.iterancestors(f"{FOLIA}speech"), None) is not None


def _as_misplaced(element: Element, attribute: str, document: Document) -> Remedy | None:
    """Explain an offset on a word instead of its <t>, or a space on the <t> instead of the word."""
    owner = None
    if attribute == "offset" and len(element.findall(f"{FOLIA}t")) == 1:
        owner = element.find(f"{FOLIA}t")
    elif attribute == "space" and name_of(element) == "t":
        owner = element.getparent()
    owner_type = type_of(owner)
    if owner is None or owner_type is None:
        return None
    if attribute not in owner_type.attributes or owner.get(attribute) is not None:
        return None
    edits = (
        RemoveAttribute(document.position(element), attribute),
        SetAttribute(document.position(owner), attribute, _value(element, attribute)),
    )
    advice = f"move {attribute} to the <{owner_type.name}>"
    return Remedy(advice, Fix(advice, edits))


def _as_sibling(element: Element, attribute: str, document: Document) -> Remedy | None:
    """Explain lemma="run" on a <pos>."""
    parent = element.getparent()
    parent_type = type_of(parent)
    if parent is None or parent_type is None:
        return None
    name = child_named(attribute, parent_type)
    value = _value(element, attribute)
    if name is None or ELEMENTS[name].kind is not Kind.INLINE or not value.strip():
        return None
    if parent.find(FOLIA + name) is not None:
        return Remedy(f"remove it: the <{name}> beside it says this")
    position = document.position(element)
    sibling = New(name, (("class", value),))
    edits = (RemoveAttribute(position, attribute), InsertAfter(position, sibling))
    advice = f"FoLiA has an element for this: write {_shown(sibling)} after it"
    return Remedy(advice, Fix(f"turn {attribute} into <{name}>", edits), _ELEMENT_AS_ATTRIBUTE)


def _as_subset(element: Element, attribute: str, document: Document) -> Remedy | None:
    """Explain number="sg" on a <feat>."""
    if not feature_in_attribute(element):
        return None
    position = document.position(element)
    edits = (
        SetAttribute(position, "subset", attribute),
        RenameAttribute(position, attribute, "class"),
    )
    advice = f"write subset={quote(attribute)} class={quote(_value(element, attribute))}"
    return Remedy(advice, Fix("write subset and class", edits), "a subset is written as a name")


def _can_be_a_subset(attribute: str) -> bool:
    """An attribute such as lemma stands for an annotation of the word, and not for a feature."""
    return attribute.isidentifier() and not child_named(attribute, ELEMENTS["w"])


def _as_feature(element: Element, attribute: str, document: Document) -> Remedy | None:
    """Explain number="sg" on a <pos>."""
    value = _value(element, attribute)
    if not value or element.get("class") is None:
        return None
    position = document.position(element)
    feature = New("feat", (("subset", attribute), ("class", value)))
    fix = Fix(
        f"turn {attribute} into <feat>",
        (RemoveAttribute(position, attribute), Append(position, feature)),
    )
    advice = f"FoLiA has an element for this: write {_shown(feature)} inside it"
    return Remedy(advice, fix, _ELEMENT_AS_ATTRIBUTE)


@lru_cache(maxsize=1024)
def _remedy_without_fix(attribute: str, name: str) -> Remedy:
    if name == "w" and (advice := _ADVICE_ON_WORDS.get(attribute.lower())):
        return Remedy(f"FoLiA has an element for this: {advice}", cause=_COLUMN_AS_ATTRIBUTE)
    return Remedy(_advice(attribute, name))


def _advice(attribute: str, name: str) -> str:
    element_type = ELEMENTS[name]
    if attribute.startswith(FOLIA):
        return _WITHOUT_PREFIX
    if attribute == "xml:lang":
        return 'use a <lang class="..."/> annotation'
    if attribute == "href" and "xlink:href" in element_type.attributes:
        return 'write xlink:href, with xlink:type="simple"'
    if child := child_named(attribute, element_type):
        return (
            f"FoLiA has an element for this: say it with a <{child}> inside <{element_type.name}>"
        )
    takes_features = "feat" in element_type.children
    owners = [f"<{other.name}>" for other in ELEMENTS.values() if attribute in other.features]
    if owners and takes_features:
        return (
            f"{attribute} is a feature of {listing(owners)} only; "
            f'write <feat subset="{attribute}" .../>'
        )
    if not element_type.attributes:
        return f"<{element_type.name}> takes no attributes"
    common = ("xml:id", "class", "set", *element_type.required, *element_type.features)
    known = sorted(
        element_type.attributes, key=lambda each: (each not in common, ":" in each, each)
    )
    advice = f"<{element_type.name}> takes {listing(known, most=10)}"
    if takes_features:
        return f'write <feat subset="..." class="..."/> for a feature; {advice}'
    return advice


def _shown(new: New) -> str:
    """Write a new element for a message, with its first child only."""
    attributes = "".join(f" {name}={quote(value)}" for name, value in new.attributes)
    content = _shown(new.children[0]) if new.children else shorten(new.text)
    if not content:
        return f"<{new.name}{attributes}/>"
    return f"<{new.name}{attributes}>{content}</{new.name}>"


def _type(element: Element) -> ElementType:
    return ELEMENTS[name_of(element)]


def _value(element: Element, attribute: str) -> str:
    return element.get(lxml_attribute(attribute), "")
