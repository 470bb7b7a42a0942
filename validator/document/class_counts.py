"""Counts the classes and features that a document uses. The counts of documents can be merged.

All that --deep checks is counted: also what stands in alternatives, originals and suggestions,
and features that are written as attributes, such as `head`.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from foliavalidator.document.document import Document
from foliavalidator.document.usage import Usage
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import FOLIA, Kind

# These have no fixed list of classes, however few of them a small corpus shows.
OPEN_TYPES = ("lemma", "sense", "etymology")
OPEN_SUBSETS = ("synset", "value", "actor", "begindatetime", "enddatetime")
# The richest tag sets use a few thousand classes. A list that outgrows this is taken to be open.
MAX_CLASSES = 5_000
_FEATURE = f"{FOLIA}feat"


class SetKey(NamedTuple):
    annotation: str  # the type, as in <pos-annotation>
    set: str | None  # the full name, also where an element gives an alias or relies on a default


@dataclass
class Inventory:
    """The classes of a set or subset, with how often each is used.

    An open inventory keeps only the total, so that memory does not grow with the corpus.
    """

    is_open: bool = False
    total: int = 0
    counts: Counter[str] = field(default_factory=Counter)

    def add(self, counts: Mapping[str, int]) -> None:
        self.total += sum(counts.values())
        if not self.is_open:
            self.counts.update(counts)
        if len(self.counts) > MAX_CLASSES:
            self._open()

    def merge(self, other: "Inventory") -> None:
        if other.is_open:
            self.total += other.total
            self._open()
        else:
            self.add(other.counts)

    def _open(self) -> None:
        self.is_open = True
        self.counts = Counter()


@dataclass
class SetCounts:
    """How one annotation type uses one set."""

    documents: int = 0  # that declare or use it
    elements: int = 0  # with or without a class; layers do not count
    classes: Inventory = field(default_factory=Inventory)
    subsets: dict[str, Inventory] = field(default_factory=dict)

    def subset(self, name: str) -> Inventory:
        if name not in self.subsets:
            self.subsets[name] = Inventory(is_open=name in OPEN_SUBSETS)
        return self.subsets[name]


@dataclass
class ClassCounts:
    """The counts of one document or of many. The order of merging does not change them."""

    sets: dict[SetKey, SetCounts] = field(default_factory=dict)

    def merge(self, other: "ClassCounts") -> None:
        for key, added in other.sets.items():
            counts = self.sets.setdefault(key, SetCounts())
            counts.documents += added.documents
            counts.elements += added.elements
            counts.classes.merge(added.classes)
            for name, inventory in added.subsets.items():
                counts.subset(name).merge(inventory)

    def annotation_types(self) -> Counter[str]:
        """Return the number of elements of each annotation type that is used."""
        elements: Counter[str] = Counter()
        for key, counts in self.sets.items():
            if counts.elements:
                elements[key.annotation] += counts.elements
        return elements


def count_block(document: Document) -> None:
    """Add the elements of the current block to the document's counts."""
    for usage in document.usage.in_block:
        if usage.type.kind is Kind.LAYER:
            continue
        counts = _counts_for(SetKey(usage.annotation, usage.set_name), document)
        counts.elements += len(usage.elements)
        for (subset, class_), users in classes_in(usage, usage.elements).items():
            inventory = counts.subset(subset) if subset else counts.classes
            inventory.add({class_: len(users)})


def counts_of(document: Document) -> ClassCounts:
    """Return the counts of a document, once `count_block` has seen all its blocks."""
    for annotation, declarations in document.declarations.by_annotation.items():
        for declaration in declarations:
            _counts_for(SetKey(annotation, declaration.set), document)
    return document.state(ClassCounts)


def _counts_for(key: SetKey, document: Document) -> SetCounts:
    sets = document.state(ClassCounts).sets
    if key not in sets:
        sets[key] = SetCounts(documents=1, classes=Inventory(key.annotation in OPEN_TYPES))
    return sets[key]


def classes_in(usage: Usage, elements: list[Element]) -> dict[tuple[str, str], list[Element]]:
    """Map each subset and class to the elements, or their <feat> children, that use it.

    The subset is "" for a class of the set itself. The elements are some or all of the usage's.
    """
    users: defaultdict[tuple[str, str], list[Element]] = defaultdict(list)
    # The class of a text, such as "original", names a version of it and is in no tag set.
    if usage.type.kind in (Kind.CONTENT, Kind.LAYER) or "class" not in usage.type.attributes:
        return users
    for attribute in ("class", *usage.type.features):
        if attribute in usage.shape.attributes:
            subset = "" if attribute == "class" else attribute
            for element in elements:
                if class_ := element.get(attribute):
                    users[subset, class_].append(element)
    for element in filter(len, elements):
        for child in element:
            if child.tag == _FEATURE:
                subset = child.get("subset", "")
                class_ = child.get("class")
                if subset and class_:
                    users[subset, class_].append(child)
    return users
