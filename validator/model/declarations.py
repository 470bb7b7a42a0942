"""What a document's metadata declares, and how an element's set is resolved against it."""

from collections.abc import Callable
from dataclasses import dataclass, field

from foliavalidator.findings import Place
from foliavalidator.model.block import name_of, type_of, written_name
from foliavalidator.reading.parser import Element
from foliavalidator.schemas.model import FOLIA, XML_ID, Kind
from foliavalidator.schemas.spelling import meant_element
from foliavalidator.wording import Vocabulary

LEGACY_SET = "undefined"
BUILT_IN_SETS = {
    annotation: "https://raw.githubusercontent.com/proycon/folia/master/setdefinitions/"
    f"{annotation}.foliaset.ttl"
    for annotation in ("text", "phon")
}


@dataclass(eq=False, repr=False)
class Declaration:
    """All declarations of one type and set, merged."""

    annotation: str
    set: str | None
    place: Place
    format: str | None = None
    allows_groups: bool = False
    annotators: dict[str, None] = field(default_factory=dict)  # processor IDs, in order


def declared_annotation(declaration: Element) -> str | None:
    """The type that a child of <annotations> declares."""
    found = type_of(declaration)
    is_declaration = found is not None and found.kind is Kind.DECLARATION
    return name_of(declaration).removesuffix("-annotation") if is_declaration else None


def _misdeclared(element: Element) -> str | None:
    """The type that a faulty declaration is meant for, so that its uses are not faults too."""
    if name_of(element.getparent()) != "annotations":
        return None
    meant = meant_element(written_name(element), "annotations")
    return meant and meant.removesuffix("-annotation")


class Header:
    def __init__(
        self, metadata: Element, place_of: Callable[[Element], Place], is_legacy: bool
    ) -> None:
        self.is_legacy = is_legacy
        self.place = place_of(metadata)
        self.by_annotation: dict[str, list[Declaration]] = {}
        self._by_name: dict[tuple[str, str | None], Declaration] = {}
        self.set_names: dict[str, list[str]] = {}
        self._vocabularies: dict[str, Vocabulary] = {}
        self._aliases: dict[tuple[str, str], Declaration] = {}
        # Misplaced parts of the metadata count too: their place is a fault of its own.
        blocks = list(metadata.iter(f"{FOLIA}annotations"))
        self.annotations = place_of(blocks[0]) if blocks else None
        for element in metadata.iter():
            if annotation := declared_annotation(element) or _misdeclared(element):
                self._declare(annotation, element, place_of)
        self.processors = {
            processor.get(XML_ID, processor.get("id", "")): processor.get("name")
            for processor in metadata.iter(f"{FOLIA}processor")
        }
        self.known_processors = Vocabulary(self.processors)
        self.submetadata = {
            block.get(XML_ID, block.get("id", "")) for block in metadata.iter(f"{FOLIA}submetadata")
        }

    def _declare(
        self, annotation: str, element: Element, place_of: Callable[[Element], Place]
    ) -> None:
        name = element.get("set") or None
        declaration = self._by_name.get((annotation, self.canonical(annotation, name)))
        if declaration is None:
            declaration = Declaration(annotation, name, place_of(element))
            self._by_name[annotation, self.canonical(annotation, name)] = declaration
            self.by_annotation.setdefault(annotation, []).append(declaration)
            if name:
                self.set_names.setdefault(annotation, []).append(name)
        if alias := element.get("alias"):
            self._aliases.setdefault((annotation, alias), declaration)
        declaration.format = declaration.format or element.get("format")
        declaration.allows_groups |= element.get("groupannotations") in ("yes", "true")
        for annotator in element.iterchildren(f"{FOLIA}annotator"):
            if (processor := annotator.get("processor")) is not None:
                declaration.annotators[processor] = None

    def canonical(self, annotation: str, name: str | None) -> str | None:
        """A declaration without a set goes by a name of its own as well."""
        if name == BUILT_IN_SETS.get(annotation) or (self.is_legacy and name == LEGACY_SET):
            return None
        return name

    def resolve(self, annotation: str, name: str | None) -> Declaration | None:
        """The declaration that applies to an element with this `set` attribute."""
        if name:
            found = self._by_name.get((annotation, self.canonical(annotation, name)))
            return found or self._aliases.get((annotation, name))
        declared = self.by_annotation.get(annotation, ())
        return declared[0] if len(declared) == 1 else self._by_name.get((annotation, None))

    def known_sets(self, annotation: str) -> Vocabulary:
        """The type's sets and aliases."""
        if annotation not in self._vocabularies:
            aliases = [alias for aliased, alias in self._aliases if aliased == annotation]
            self._vocabularies[annotation] = Vocabulary(
                self.set_names.get(annotation, []) + aliases
            )
        return self._vocabularies[annotation]
