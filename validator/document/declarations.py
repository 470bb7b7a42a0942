"""The index of what a document's metadata declares: sets, processors and submetadata."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from foliavalidator.document.block import name_of, type_of
from foliavalidator.findings import Place
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import FOLIA, XML_ID, Kind

LEGACY_SET = "undefined"  # what FoLiA 1 calls the set of a declaration that names none
BUILT_IN_SETS = {
    annotation: "https://raw.githubusercontent.com/proycon/folia/master/setdefinitions/"
    f"{annotation}.foliaset.ttl"
    for annotation in ("text", "phon")
}


@dataclass(eq=False, repr=False)
class Declaration:
    """All declarations of one annotation type and set, merged."""

    annotation: str  # the type, such as "pos" for <pos-annotation>
    set: str | None
    place: Place
    format: str | None = None
    allows_groups: bool = False
    annotators: dict[str, None] = field(default_factory=dict)  # processor IDs, as an ordered set


def declared_annotation(declaration: Element) -> str | None:
    """Return the annotation type that an element declares, or None if it is no declaration."""
    element_type = type_of(declaration)
    if element_type is None or element_type.kind is not Kind.DECLARATION:
        return None
    return element_type.name.removesuffix("-annotation")


def _id_of(element: Element) -> str:
    """A plain `id` is reported as a fault of its own, so it counts as the ID here."""
    return element.get(XML_ID, element.get("id", ""))


class Declarations:
    """This is `document.declarations`. It is empty if the document has no <metadata>."""

    def __init__(
        self,
        metadata: Element | None,
        place_of: Callable[[Element], Place],
        is_legacy: bool,
        garbled: Mapping[Element, str] | None = None,
    ) -> None:
        self.is_legacy = is_legacy
        self.metadata_place: Place | None = None
        self.annotations_place: Place | None = None  # of the first <annotations>
        self.by_annotation: dict[str, list[Declaration]] = {}
        self.set_names: dict[str, list[str]] = {}  # by annotation type
        self.processors: dict[str, str | None] = {}  # each one's name, by ID
        self.submetadata: set[str] = set()  # IDs
        self._by_set: dict[tuple[str, str | None], Declaration] = {}
        self.by_alias: dict[tuple[str, str], Declaration] = {}  # by annotation type and alias
        if metadata is not None:
            self._read(metadata, place_of, garbled or {})

    def resolve(self, annotation: str, name: str | None) -> Declaration | None:
        """Return the declaration for an element of this type whose `set` attribute is `name`."""
        if name:
            by_full_name = self._by_set.get((annotation, self.canonical(annotation, name)))
            return by_full_name or self.by_alias.get((annotation, name))
        declared = self.by_annotation.get(annotation, ())
        if len(declared) == 1:
            return declared[0]
        return self._by_set.get((annotation, None))

    def canonical(self, annotation: str, name: str | None) -> str | None:
        """Return the name of the set, or None if it is only another way to say "no set"."""
        if name == BUILT_IN_SETS.get(annotation) or (self.is_legacy and name == LEGACY_SET):
            return None
        return name

    def _read(
        self,
        metadata: Element,
        place_of: Callable[[Element], Place],
        garbled: Mapping[Element, str],
    ) -> None:
        self.metadata_place = place_of(metadata)
        # Misplaced parts of the metadata count too, since their place is a fault of its own.
        for element in metadata.iter():
            name = name_of(element)
            if annotation := declared_annotation(element) or garbled.get(element):
                self._declare(annotation, element, place_of)
            if name == "annotations" and self.annotations_place is None:
                self.annotations_place = place_of(element)
            elif name == "processor":
                self.processors[_id_of(element)] = element.get("name")
            elif name == "submetadata":
                self.submetadata.add(_id_of(element))

    def _declare(
        self, annotation: str, element: Element, place_of: Callable[[Element], Place]
    ) -> None:
        name = element.get("set") or None
        key = (annotation, self.canonical(annotation, name))
        declaration = self._by_set.get(key)
        if declaration is None:
            declaration = Declaration(annotation, name, place_of(element))
            self._by_set[key] = declaration
            self.by_annotation.setdefault(annotation, []).append(declaration)
            if name:
                self.set_names.setdefault(annotation, []).append(name)
        if alias := element.get("alias"):
            self.by_alias.setdefault((annotation, alias), declaration)
        declaration.format = declaration.format or element.get("format")
        declaration.allows_groups |= element.get("groupannotations") in ("yes", "true")
        for annotator in element.iterchildren(f"{FOLIA}annotator"):
            if (processor := annotator.get("processor")) is not None:
                declaration.annotators[processor] = None
