"""FoLiA's explicit form, in which nothing is left to defaults."""

from lxml import etree

from foliavalidator.findings import Place
from foliavalidator.model.block import FOREIGN_DATA, type_of
from foliavalidator.model.declarations import BUILT_IN_SETS, Header
from foliavalidator.reading.parser import Element
from foliavalidator.schemas.model import FOLIA, ElementType, Kind

TYPE_GROUPS = {
    Kind.STRUCTURE: "structure",
    Kind.SUBTOKEN: "structure",
    Kind.INLINE: "inline",
    Kind.SPAN: "span",
    Kind.ROLE: "spanrole",
    Kind.LAYER: "layer",
    Kind.HIGHER_ORDER: "higherorder",
    Kind.MARKUP: "textmarkup",
    Kind.CONTENT: "content",
    Kind.BRANCH: "correctionchild",
}
WITHOUT_TYPE_GROUP = ("gap", "content", "str", "relation")


def make_explicit(root: Element, is_legacy: bool) -> None:
    root.set("form", "explicit")
    metadata = root.find(f"{FOLIA}metadata")
    if metadata is None:
        return
    header = Header(metadata, lambda element: Place(0), is_legacy)
    foreign = {inner for wrapper in root.iter(FOREIGN_DATA) for inner in wrapper.iter()}
    for element in list(root.iter(f"{FOLIA}*")):
        found = type_of(element)
        if found and found.kind in TYPE_GROUPS and element not in foreign:
            _spell_out_declaration(element, found, header)
            _spell_out_defaults(element, found)
        elif found and (name := BUILT_IN_SETS.get(found.name.removesuffix("-annotation"))):
            if not is_legacy and not element.get("set"):
                element.set("set", name)


def _spell_out_declaration(element: Element, found: ElementType, header: Header) -> None:
    declaration = header.resolve(found.annotation or "", element.get("set"))
    if declaration is None:
        return
    if declaration.set and (element.get("set") or declaration.set) != declaration.set:
        return  # an alias stays, and FoLiApy refuses a processor beside it
    name = declaration.set or (not header.is_legacy and BUILT_IN_SETS.get(declaration.annotation))
    if name and "class" in found.attributes:
        element.set("set", name)
    if len(declaration.annotators) == 1 and "processor" in found.attributes:
        if element.get("processor") is None and element.get("annotator") is None:
            element.set("processor", *declaration.annotators)


def _spell_out_defaults(element: Element, found: ElementType) -> None:
    if found.name not in WITHOUT_TYPE_GROUP:
        element.set("typegroup", TYPE_GROUPS[found.kind])
    name = "class" if found.name in ("t", "ph") else "textclass"
    if name in found.attributes and not element.get(name):
        element.set(name, "current")
    for subset in found.features:
        if (value := element.get(subset)) is not None:
            del element.attrib[subset]
            etree.SubElement(element, f"{FOLIA}feat", {"subset": subset, "class": value})
