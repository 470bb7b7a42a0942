"""Sorts a block's annotations by the set and processor that they name, and resolves each once."""

from collections import Counter
from typing import NamedTuple

from foliavalidator.model.block import Group, Shape
from foliavalidator.model.declarations import Declaration, Header
from foliavalidator.model.document import Document
from foliavalidator.reading.parser import Element
from foliavalidator.schemas.model import ElementType, Kind

_NAMING = ("set", "processor", "annotator")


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
    def has_class(self) -> bool:
        return "class" in self.shape.attributes and "class" in self.type.attributes


class Tally:
    """What the whole document uses. It is complete when deferred findings are judged."""

    def __init__(self) -> None:
        self.sets: dict[str, set[str | None]] = {}  # as written, by annotation type
        self.undeclared: Counter[tuple[str, str]] = Counter()  # elements, by type and set
        self.declarations: set[Declaration] = set()
        self.processors: set[tuple[Declaration, str]] = set()  # that elements name
        self.unattributed: set[Declaration] = set()  # used without a processor attribute

    def set_meant_for(self, declaration: Declaration) -> str | None:
        """For a declaration that only lacks its set: the one undeclared set that its type uses."""
        if declaration.set:
            return None
        used = [
            name for annotation, name in self.undeclared if annotation == declaration.annotation
        ]
        return used[0] if len(used) == 1 else None


def usages(document: Document) -> list[Usage]:
    header = document.header
    if header is None or header.annotations is None:  # that is the fault, not each element
        return []
    found = [usage for group in document.block.groups for usage in _split(group, header)]
    tally = document.state(Tally)
    for usage in found:
        if usage.set or usage.type.kind is not Kind.LAYER:
            tally.sets.setdefault(usage.annotation, set()).add(usage.set)
        if usage.set and not usage.declaration:
            tally.undeclared[usage.annotation, usage.set] += len(usage.elements)
        if usage.declaration:
            tally.declarations.add(usage.declaration)
            if usage.processor is not None:
                tally.processors.add((usage.declaration, usage.processor))
            elif "processor" in usage.type.attributes:
                tally.unattributed.add(usage.declaration)
    return found


def _split(group: Group, header: Header) -> list[Usage]:
    shape, found = group.shape, group.shape.type
    # Branches and roles go with their parent.
    if found is None or found.annotation is None or found.kind in (Kind.BRANCH, Kind.ROLE):
        return []
    annotation = found.annotation
    present = [name for name in _NAMING if name in shape.attributes and name in found.attributes]
    if not present:
        declaration = header.resolve(annotation, None)
        return [
            Usage(
                found,
                annotation,
                shape,
                None,
                None,
                None,
                declaration,
                group.elements,
                group.parents,
            )
        ]
    keys = list(zip(*map(group.values, present), strict=True))
    members: dict[tuple[str, ...], tuple[list[Element], list[Element | None]]] = {}
    if keys.count(keys[0]) == len(keys):
        members[keys[0]] = group.elements, group.parents
    else:
        for key, element, parent in zip(keys, group.elements, group.parents, strict=True):
            elements, parents = members.setdefault(key, ([], []))
            elements.append(element)
            parents.append(parent)
    result = []
    for key, (elements, parents) in members.items():
        name, processor, annotator = map(dict(zip(present, key, strict=True)).get, _NAMING)
        declaration = header.resolve(annotation, name)
        named = (name or None, processor, annotator)
        result.append(Usage(found, annotation, shape, *named, declaration, elements, parents))
    return result
