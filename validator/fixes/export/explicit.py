"""FoLiA's explicit form, in which nothing is left to defaults."""

from lxml import etree

from foliavalidator.document.block import FOREIGN_DATA, type_of
from foliavalidator.document.declarations import BUILT_IN_SETS, Declarations
from foliavalidator.findings import Place
from foliavalidator.parsing.parser import Element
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
    """Write out the set, the processor and the other defaults on every annotation."""
    root.set("form", "explicit")
    metadata = root.find(f"{FOLIA}metadata")
    if metadata is None:
        return
    declarations = Declarations(metadata, lambda element: Place(0), is_legacy)
    foreign = {inner for wrapper in root.iter(FOREIGN_DATA) for inner in wrapper.iter()}
    for element in list(root.iter(f"{FOLIA}*")):
        element_type = type_of(element)
        if element_type and element_type.kind in TYPE_GROUPS and element not in foreign:
            _spell_out_declaration(element, element_type, declarations)
            _spell_out_defaults(element, element_type)
        elif element_type and (
            name := BUILT_IN_SETS.get(element_type.name.removesuffix("-annotation"))
        ):
            if not is_legacy and not element.get("set"):
                element.set("set", name)


def _spell_out_declaration(
    element: Element, element_type: ElementType, declarations: Declarations
) -> None:
    declaration = declarations.resolve(element_type.annotation or "", element.get("set"))
    if declaration is None:
        return
    if declaration.set and (element.get("set") or declaration.set) != declaration.set:
        return  # An alias stays as it is, and FoLiApy refuses a processor beside an alias.
    name = declaration.set
    if not name and not declarations.is_legacy:
        name = BUILT_IN_SETS.get(declaration.annotation)
    if name and "class" in element_type.attributes:
        element.set("set", name)
    if len(declaration.annotators) == 1 and "processor" in element_type.attributes:
        if element.get("processor") is None and element.get("annotator") is None:
            element.set("processor", *declaration.annotators)


def _spell_out_defaults(element: Element, element_type: ElementType) -> None:
    if element_type.name not in WITHOUT_TYPE_GROUP:
        element.set("typegroup", TYPE_GROUPS[element_type.kind])
    name = "class" if element_type.name in ("t", "ph") else "textclass"
    if name in element_type.attributes and not element.get(name):
        element.set(name, "current")
    for subset in element_type.features:
        if (value := element.get(subset)) is not None:
            del element.attrib[subset]
            etree.SubElement(element, f"{FOLIA}feat", {"subset": subset, "class": value})
