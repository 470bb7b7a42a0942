"""Works out what an unknown element is meant to be. It is often left over from TEI or HTML."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

from foliavalidator import NAMESPACE, Document, Element, Finding, name_of, quote
from foliavalidator.advice import wrong_forms
from foliavalidator.advice.counterparts import Counterpart, counterparts_of
from foliavalidator.advice.misspellings import as_misspelt
from foliavalidator.advice.remedy import Remedy, sparing_text
from foliavalidator.advice.spelling import (
    LAYERS,
    meant_element,
    right_attribute,
    stem_of_declaration,
)
from foliavalidator.advice.structure.placement import allowed_children
from foliavalidator.advice.wrong_forms import child_named
from foliavalidator.document.block import shape_of, written_name
from foliavalidator.edits import Edit, Fix, RenameElement, SetAttribute, Unwrap
from foliavalidator.schemas.model import Kind
from foliavalidator.schemas.table import ELEMENTS

NAMES = "name persName placeName orgName rs date"
# The advice for constructions that may take more than a new name.
ADVICE = {
    "choice sic corr orig reg abbr expan add del": (
        "FoLiA says this with a <correction>, or inside a <t> with <t-correction>"
    ),
    NAMES: "FoLiA marks names with an <entity> over words, or inside a <t> with <t-str>",
    "teiHeader fileDesc": "keep this header in a <foreign-data> inside <metadata>",
}
# Elements that only collect their children, which FoLiA has directly in the parent.
COLLECTIONS = ("body", "tbody", "paragraphs", "sentences", "tokens", "words", "features", "feats")


XINCLUDE = "http://www.w3.org/2001/XInclude"
TEXT_FORMATS = ("http://www.tei-c.org/ns/1.0", "http://www.w3.org/1999/xhtml")


def unknown_element(findings: Iterable[Finding], document: Document) -> Iterator[Finding]:
    for finding in findings:
        element = document.element_at(finding.place)
        finding = sparing_text(finding, element)
        if misspelt := as_misspelt(finding, document):
            yield misspelt
            continue
        remedy = _remedy_for(element, document)
        yield finding._replace(help=remedy.advice, fix=remedy.fix, group=_group_of(element, remedy))


def foreign_element(findings: Iterable[Finding], document: Document) -> Iterator[Finding]:
    for finding in findings:
        element = document.element_at(finding.place)
        namespace, _, name = str(element.tag).removeprefix("{").rpartition("}")
        advice = None
        if namespace == XINCLUDE:
            advice = "FoLiA's tools do not follow XInclude: expand it first, or use <external>"
        elif name in ELEMENTS:
            advice = f"put it in the namespace {NAMESPACE}"
        elif namespace in TEXT_FORMATS:
            advice = advice_for_other_format(name, name_of(element.getparent()))
        group = namespace if namespace in TEXT_FORMATS else None
        yield sparing_text(finding, element)._replace(help=advice or finding.help, group=group)


def _remedy_for(element: Element, document: Document) -> Remedy:
    """Return the first explanation that fits the element."""
    name = written_name(element)
    parent = name_of(element.getparent())
    if remedy := wrong_forms.element_as_attribute(element, document):
        return remedy
    if parent:
        for explain in (_as_metadata, _as_layer, _as_counterpart, _as_collection):
            if remedy := explain(element, parent, document):
                return remedy
    if advice := advice_for_other_format(name, parent):
        return Remedy(advice)
    has_text = bool(wrong_forms.own_text(element))
    return Remedy(_general_advice(name, parent, has_text))


def _group_of(element: Element, remedy: Remedy) -> str:
    """Return what the element is reported together with: its like, or the construction it is in."""
    around = [each for each in element.iterancestors() if is_unconverted(each)]
    if around:
        return written_name(around[-1])
    return remedy.cause or written_name(element)


def is_unconverted(element: Element | None) -> bool:
    """Return whether the element is a construction of another format, children and all."""
    if element is None or not wrong_forms.is_unknown(element):
        return False
    return written_name(element) not in COLLECTIONS


def _as_metadata(element: Element, parent: str, document: Document) -> Remedy | None:
    if parent not in ("metadata", "submetadata") or not wrong_forms.own_text(element):
        return None
    if len(element) or element.keys():
        return None
    name = written_name(element)
    fix = _renaming(document.position(element), "meta", ("id", name))
    return Remedy(f"write a metadata field as <meta id={quote(name)}>", fix, "metadata")


def _as_layer(element: Element, parent: str, document: Document) -> Remedy | None:
    layers = {LAYERS.get(name_of(child)) for child in element}
    layer = layers.pop() if len(layers) == 1 else None
    if layer is None or not _fits(element, layer, parent):
        return None
    fix = _renaming(document.position(element), layer)
    return Remedy(f"the layer for what it holds is called <{layer}>", fix)


def _as_counterpart(element: Element, parent: str, document: Document) -> Remedy | None:
    name = written_name(element)
    counterparts = counterparts_of(name)
    if not counterparts and (meant := meant_element(name, parent)):
        counterparts = [Counterpart(name, meant)]  # as for <word>, which also lacks its <t>
    for counterpart in counterparts:
        if not _fits(element, counterpart.name, parent):
            continue
        attribute = counterpart.attribute
        if attribute and attribute[0] in _attributes_after_renaming(element, counterpart.name):
            # The type of a stanza says more than "stanza", but no other class says "bold".
            if ELEMENTS[counterpart.name].kind is Kind.MARKUP:
                return None
            attribute = None
        fix = _renaming(document.position(element), counterpart.name, attribute)
        return Remedy(_advice(counterpart), fix, "names" if name in NAMES.split() else None)
    return None


def _as_collection(element: Element, parent: str, document: Document) -> Remedy | None:
    if written_name(element) not in COLLECTIONS or element.keys() or wrong_forms.own_text(element):
        return None
    if not ELEMENTS[parent].children.issuperset(_known_children(element)):
        return None
    fix = Fix("remove its tags", (Unwrap(document.position(element)),))
    return Remedy(f"remove its tags: what it holds stands directly in <{parent}>", fix)


def _renaming(position: int, name: str, attribute: tuple[str, str] | None = None) -> Fix:
    edits: list[Edit] = [RenameElement(position, name)]
    if attribute:
        edits.append(SetAttribute(position, *attribute))
    return Fix(f"write <{name}>", tuple(edits))


def _fits(element: Element, name: str, parent: str) -> bool:
    """Return whether the element would be valid under this name, after the fixes of other rules."""
    meant = ELEMENTS[name]
    children = meant.children
    required = set(meant.required)
    homes = {name}
    if wrong_forms.own_text(element) and not meant.holds_text:
        if meant.kind is Kind.INLINE:
            required.discard("class")  # The text will become its class.
        elif "t" in children:
            children = children | ELEMENTS["t"].children  # The text will be put in a <t>.
        else:
            return False
    if meant.kind is Kind.SPAN and _known_children(element) == {"w"}:
        # It stands around its words, and will be put in a layer after them.
        children = children | {"w"}
        homes.add(LAYERS[name])
    attributes = _attributes_after_renaming(element, name)
    return (
        not homes.isdisjoint(ELEMENTS[parent].children)
        and len(attributes) >= len(required)
        and children.issuperset(_known_children(element))
        and all(each in meant.attributes or child_named(each, meant) for each in attributes)
    )


def _known_children(element: Element) -> set[str]:
    return {name_of(child) for child in element} - {""}


def _attributes_after_renaming(element: Element, name: str) -> list[str]:
    written = shape_of(element).attributes
    return [right_attribute(attribute, name, written) or attribute for attribute in written]


def _advice(counterpart: Counterpart) -> str:
    attribute = ""
    if counterpart.attribute:
        attribute = ' {}="{}"'.format(*counterpart.attribute)
    advice = f"FoLiA says this with <{counterpart.name}{attribute}>"
    if ELEMENTS[counterpart.name].kind is Kind.MARKUP:
        advice += " inside a <t>"
    return advice


@lru_cache(maxsize=1024)
def advice_for_other_format(name: str, parent: str) -> str | None:
    """Return how FoLiA says what an element of TEI, HTML or the like says, if the name is one."""
    for names, advice in ADVICE.items():
        if name in names.split():
            return advice
    counterparts = counterparts_of(name)
    fitting = [each for each in counterparts if parent and each.name in ELEMENTS[parent].children]
    return _advice((fitting or counterparts)[0]) if counterparts else None


@lru_cache(maxsize=1024)
def _general_advice(name: str, parent: str, has_text: bool) -> str | None:
    meant = meant_element(name, parent)
    may_have_text = (Kind.STRUCTURE, Kind.CONTENT, Kind.MARKUP)
    if meant and (not has_text or ELEMENTS[meant].kind in may_have_text):
        return f"did you mean <{meant}>?"
    if not parent:
        return None
    if parent == "annotations":
        stem = stem_of_declaration(name)
        return (
            f"<{stem}> needs no declaration of its own: remove this" if stem in ELEMENTS else None
        )
    if "t-style" in ELEMENTS[parent].children:
        return 'mark up text with <t-style class="..."> or another t- element'
    return allowed_children(parent)
