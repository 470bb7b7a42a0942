"""Works out where a misplaced element belongs."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache

from foliavalidator import Document, Element, Finding, name_of
from foliavalidator.advice.misspellings import as_misspelt
from foliavalidator.advice.remedy import Remedy, advised, sparing_text
from foliavalidator.advice.spelling import LAYERS
from foliavalidator.advice.structure.bare_text import is_in_bare_text
from foliavalidator.advice.wrong_forms import SPAN_HAS_NO_TEXT, element_as_attribute
from foliavalidator.document.block import shape_of
from foliavalidator.edits import Fix, InsertAfter, New, RenameElement, Unwrap, Wrap
from foliavalidator.schemas.model import XML_ID, Kind
from foliavalidator.schemas.table import ELEMENTS, REFERABLE
from foliavalidator.wording import listing

MAX_WRAPPERS_NAMED = 4
# The one parent that each of these can be given without a guess about the structure.
_WRAPPERS = LAYERS | {"item": "list", "row": "table", "processor": "provenance"}


def misplaced_element(findings: Iterable[Finding], document: Document) -> Iterator[Finding]:
    for finding in findings:
        element = document.element_at(finding.place)
        parent = element.getparent()
        assert parent is not None
        finding = sparing_text(finding, element)
        if misspelt := as_misspelt(finding, document):
            yield misspelt
        elif is_in_bare_text(element, document):
            yield finding.symptom_of("stray-text")
        elif name_of(element) == "w" and document.per_block(_cached_is_around_words)(parent):
            yield finding.symptom_of("misplaced-element")  # The span around it is reported.
        else:
            yield advised(finding, _remedy_for(element, parent, document), finding.group)


def _remedy_for(element: Element, parent: Element, document: Document) -> Remedy:
    if _is_around_words(element):
        return _span_around_words(element, document)
    if remedy := element_as_attribute(element, document):
        return remedy
    advice = _advice(name_of(element), name_of(parent), name_of(parent.getparent()))
    fix = _add_parent(element, parent, document) or _rename_layer(element, parent, document)
    if fix and name_of(element) in LAYERS:
        return Remedy(advice, fix, "an annotation is not in its layer")
    return Remedy(advice, fix)


def _is_around_words(element: Element) -> bool:
    """Return whether this is a span that stands in the text around its words, as in TEI."""
    name = name_of(element)
    parent = name_of(element.getparent())
    if not parent or name not in LAYERS or "wref" not in ELEMENTS[name].children:
        return False
    if not ELEMENTS[parent].children.issuperset(["w", LAYERS[name]]):
        return False
    return any(name_of(child) == "w" for child in element)


def _cached_is_around_words(document: Document) -> Callable[[Element], bool]:
    return cache(_is_around_words)


def _span_around_words(span: Element, document: Document) -> Remedy:
    name = name_of(span)
    advice = (
        f"leave the words in the text, and put the <{name}> after them inside <{LAYERS[name]}>, "
        'with a <wref id="..."/> for each word'
    )
    cause = "a span stands around its words"
    attributes = shape_of(span).attributes
    ids = [word.get(XML_ID, "") for word in span if name_of(word) == "w"]
    if len(ids) < len(span) or not all(ids) or not ELEMENTS[name].attributes.issuperset(attributes):
        return Remedy(advice, cause=cause)
    wrefs = tuple(New("wref", (("id", id_),)) for id_ in ids)
    new_span = New(name, tuple(zip(attributes, span.values(), strict=True)), children=wrefs)
    position = document.position(span)
    edits = (Unwrap(position), InsertAfter(position, New(LAYERS[name], children=(new_span,))))
    return Remedy(advice, Fix("refer to the words from a layer", edits), cause)


def _add_parent(element: Element, parent: Element, document: Document) -> Fix | None:
    wrapper = _WRAPPERS.get(name_of(element))
    if wrapper is None or wrapper not in ELEMENTS[name_of(parent)].children:
        return None
    # A span without references does not say which words it is about.
    if ELEMENTS[name_of(element)].kind is Kind.SPAN and len(element) == 0:
        return None
    new_parent = New(wrapper)
    set_name = element.get("set")
    if set_name and ELEMENTS[wrapper].kind is Kind.LAYER:
        new_parent = New(wrapper, (("set", set_name),))  # Spans of two sets need two layers.
    return Fix(f"put it inside <{wrapper}>", (Wrap(document.position(element), new_parent),))


def _rename_layer(element: Element, parent: Element, document: Document) -> Fix | None:
    """Return the fix for a layer that holds only the spans of another layer."""
    layer = LAYERS.get(name_of(element))
    if layer is None or ELEMENTS[name_of(parent)].kind is not Kind.LAYER:
        return None
    if parent.get("set") is not None or parent in document.block.partial:
        return None
    if document.per_block(_cached_child_names)(parent) != {name_of(element)}:
        return None
    return Fix(f"call the layer <{layer}>", (RenameElement(document.position(parent), layer),))


def _cached_child_names(document: Document) -> Callable[[Element], set[str]]:
    return cache(lambda parent: {name_of(child) for child in parent})


@cache
def _advice(name: str, parent: str, grandparent: str) -> str:
    parent_children = ELEMENTS[parent].children
    if name in REFERABLE and "wref" in parent_children:
        return f'keep the <{name}> in the text, and refer to it here with <wref id="..."/>'
    if f"t-{name}" in parent_children:
        return f"inside a text, this is <t-{name}>, which holds its characters directly"
    if name == "t" and "wref" in parent_children:
        return SPAN_HAS_NO_TEXT
    if parent == "w" and name in LAYERS and "wref" in ELEMENTS[name].children:
        return f'put it inside <{LAYERS[name]}> after the words, with a <wref id="..."/> for each'
    if name == parent:
        return f"move the end tag of the outer <{name}> before this one"
    homes = [home for home in ELEMENTS.values() if name in home.children]
    if parent != "correction":
        homes = [home for home in homes if home.kind is not Kind.BRANCH]
    # A <part> may hold any structure, and is seldom what is missing.
    wrappers = [
        f"<{home.name}>" for home in homes if home.name in parent_children and home.name != "part"
    ]
    if 0 < len(wrappers) <= MAX_WRAPPERS_NAMED:
        return f"put it inside {listing(wrappers, 'or')}"
    if grandparent and name in ELEMENTS[grandparent].children:
        return f"move it out of the <{parent}>: it can stand in the <{grandparent}> around that"
    if homes:
        return f"<{name}> belongs in {listing([f'<{home.name}>' for home in homes], 'or')}"
    return allowed_children(parent)


def allowed_children(parent: str) -> str:
    """Return a sentence that lists what the parent may hold, with structure first."""
    kinds = list(Kind)
    children = sorted(
        ELEMENTS[parent].children, key=lambda child: (kinds.index(ELEMENTS[child].kind), child)
    )
    if not children:
        return f"<{parent}> holds no elements"
    return f"<{parent}> may hold {listing([f'<{child}>' for child in children], most=12)}"
