"""The index of the sets and processors that a document's annotations use."""

from collections import Counter
from typing import NamedTuple

from foliavalidator.document.block import Block, Group, Shape
from foliavalidator.document.declarations import Declaration, Declarations
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import ElementType, Kind

_NAMING_ATTRIBUTES = ("set", "processor", "annotator")
_DECLARED_WITH_PARENT = (Kind.BRANCH, Kind.ROLE)


class Usage(NamedTuple):
    """Elements of one shape that agree in their set, processor and annotator attributes."""

    type: ElementType
    annotation: str
    shape: Shape
    set: str | None
    processor: str | None
    annotator: str | None
    declaration: Declaration | None
    elements: list[Element]
    parents: list[Element | None]

    @property
    def set_name(self) -> str | None:
        """The full name of the set, even if the elements give an alias or rely on the default."""
        return self.declaration.set if self.declaration else self.set

    @property
    def has_class(self) -> bool:
        return "class" in self.shape.attributes and "class" in self.type.attributes


class UsageIndex:
    """This is `document.usage`. It covers the elements read so far."""

    def __init__(self) -> None:
        self.in_block: list[Usage] = []  # the annotations that the rules are looking at now
        self.sets: dict[str, set[str | None]] = {}  # as they are written, by annotation type
        self.undeclared: Counter[tuple[str, str]] = Counter()  # elements, by type and set
        self.declarations: set[Declaration] = set()  # those that are used
        self.with_classes: set[Declaration] = set()  # those used by an element that has a class
        self.processors: set[tuple[Declaration, str]] = set()  # those that elements name
        self.unattributed: set[Declaration] = set()  # those used without a processor attribute

    def add_block(self, block: Block, declarations: Declarations) -> None:
        if declarations.annotations_place is None:
            return  # That is one fault, and not one for each element.
        self.in_block = [
            usage for group in block.groups for usage in _usages_in(group, declarations)
        ]
        for usage in self.in_block:
            self._add(usage)

    def _add(self, usage: Usage) -> None:
        if usage.set or usage.type.kind is not Kind.LAYER:
            self.sets.setdefault(usage.annotation, set()).add(usage.set)
        if usage.declaration is None:
            if usage.set:
                self.undeclared[usage.annotation, usage.set] += len(usage.elements)
            return
        self.declarations.add(usage.declaration)
        if usage.has_class:
            self.with_classes.add(usage.declaration)
        if usage.processor is not None:
            self.processors.add((usage.declaration, usage.processor))
        elif "processor" in usage.type.attributes:
            self.unattributed.add(usage.declaration)


def _usages_in(group: Group, declarations: Declarations) -> list[Usage]:
    shape = group.shape
    if not shape.type or not shape.type.annotation or shape.type.kind in _DECLARED_WITH_PARENT:
        return []
    attributes = [
        name
        for name in _NAMING_ATTRIBUTES
        if name in shape.attributes and name in shape.type.attributes
    ]
    usages = []
    for values, (elements, parents) in _split_by_values(group, attributes).items():
        named = dict(zip(attributes, values, strict=True))
        usage = Usage(
            shape.type,
            shape.type.annotation,
            shape,
            named.get("set") or None,
            named.get("processor"),
            named.get("annotator"),
            declarations.resolve(shape.type.annotation, named.get("set")),
            elements,
            parents,
        )
        usages.append(usage)
    return usages


def _split_by_values(
    group: Group, attributes: list[str]
) -> dict[tuple[str, ...], tuple[list[Element], list[Element | None]]]:
    """Return the elements and their parents, for each combination of the attributes' values."""
    columns = [group.values(attribute) for attribute in attributes]
    if all(column.count(column[0]) == len(column) for column in columns):  # the usual case
        return {tuple(column[0] for column in columns): (group.elements, group.parents)}
    split: dict[tuple[str, ...], tuple[list[Element], list[Element | None]]] = {}
    rows = zip(*columns, strict=True)
    for values, element, parent in zip(rows, group.elements, group.parents, strict=True):
        elements, parents = split.setdefault(values, ([], []))
        elements.append(element)
        parents.append(parent)
    return split
