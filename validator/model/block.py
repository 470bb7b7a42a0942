"""A batch of finished elements, sorted by shape so that rules can judge many at once."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain, repeat
from operator import attrgetter
from typing import NamedTuple, TypeVar

from foliavalidator.reading.parser import Element
from foliavalidator.reading.stream import Batch
from foliavalidator.schemas.model import FOLIA, ElementType, lxml_attribute, readable_attribute
from foliavalidator.schemas.table import BY_TAG

Key = TypeVar("Key")
FOREIGN_DATA = f"{FOLIA}foreign-data"
tag_of = attrgetter("tag")


def type_of(element: Element | None) -> ElementType | None:
    return None if element is None else BY_TAG.get(element.tag)  # type: ignore[arg-type]


def name_of(element: Element | None) -> str:
    """The FoLiA 2 name of the element, or "" if it is none of FoLiA's."""
    return found.name if (found := type_of(element)) else ""


def written_name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def rename_old_roles(subtrees: list[Element]) -> list[Element]:
    """Before 2.0 the role <rel> was called <relation>, which now is another element's name."""
    renamed = []
    for subtree in subtrees:
        for relation in subtree.iter(f"{FOLIA}relation"):
            if name_of(relation.getparent()) == "statement":
                relation.tag = f"{FOLIA}rel"
                renamed.append(relation)
    return renamed


class Shape(NamedTuple):
    """A tag with the names of its attributes. A document has few shapes and many elements."""

    tag: str
    type: ElementType | None
    name: str  # as `name_of` gives it
    attributes: tuple[str, ...]  # as the table writes them

    def __hash__(self) -> int:
        return hash((self.tag, self.attributes))  # the type follows from the tag, and is large


@lru_cache(maxsize=4096)
def _shape(tag: str, keys: tuple[str, ...]) -> Shape:
    found = BY_TAG.get(tag)
    return Shape(tag, found, found.name if found else "", tuple(map(readable_attribute, keys)))


def shape_of(element: Element) -> Shape:
    return _shape(tag_of(element), tuple(element.keys()))


class Group:
    """The elements of one shape in a block, in document order."""

    __slots__ = ("_values", "elements", "parent_tags", "parents", "shape")

    def __init__(self, shape: Shape, elements: list[Element]) -> None:
        self.shape = shape
        self.elements = elements
        self.parents = list(map(Element.getparent, elements))
        # Only the root has no parent, and it comes first.
        self.parent_tags: set[str] = set(map(tag_of, self.parents[self.parents[0] is None :]))
        self._values: dict[str, list[str]] = {}

    def values(self, attribute: str) -> list[str]:
        """The value on each element, of an attribute that the shape has."""
        if attribute not in self._values:
            key = repeat(lxml_attribute(attribute).encode())  # lxml looks bytes up faster
            self._values[attribute] = list(map(Element.get, self.elements, key))  # type: ignore[arg-type]
        return self._values[attribute]

    def optional_values(self, attribute: str) -> Iterable[str | None]:
        if attribute in self.shape.attributes:
            return self.values(attribute)
        return repeat(None, len(self.elements))


class Block:
    def __init__(self, batch: Batch, old_roles: list[Element]) -> None:
        self.old_roles = old_roles  # written as <relation>, and renamed to <rel>
        self.root = batch.root
        self.subtrees = batch.subtrees
        self.index_of = batch.index_of
        self.containers = batch.containers
        # The elements of which the tree holds only a part.
        self.partial = {*batch.closed, *(container.element for container in batch.containers)}
        self.groups = _grouped(batch.elements)
        # What is inside foreign data or a foreign element is not FoLiA's business.
        self.opaque = _opaque_elements(self.groups, self.index_of)
        if self.opaque:
            hidden = set(self.opaque)
            self.groups = _grouped([e for e in batch.elements if e not in hidden])
        self._by_name: dict[str, list[Group]] = {}
        self._by_attribute: dict[str, list[Group]] = {}
        for group in self.groups:
            self._by_name.setdefault(group.shape.name, []).append(group)
            if group.shape.type:
                for attribute in group.shape.attributes:
                    if attribute in group.shape.type.attributes:
                        self._by_attribute.setdefault(attribute, []).append(group)

    def groups_named(self, names: frozenset[str]) -> list[Group]:
        if names.isdisjoint(self._by_name):
            return []
        return [group for group in self.groups if group.shape.name in names]

    def groups_having(self, attribute: str) -> list[Group]:
        """The groups that have the attribute, and may."""
        return self._by_attribute.get(attribute, [])

    def elements(self, groups: list[Group]) -> list[Element]:
        """The elements of the groups, in document order."""
        if len(groups) < 2:
            return groups[0].elements if groups else []
        merged = chain.from_iterable(group.elements for group in groups)
        return sorted(merged, key=self.index_of.__getitem__)

    def __iter__(self) -> Iterator[Element]:
        return chain.from_iterable(group.elements for group in self.groups)


def _grouped(elements: list[Element]) -> list[Group]:
    groups = []
    for tag, members in _sorted_by(map(tag_of, elements), elements).items():
        keys = list(map(Element.keys, members))
        if keys.count(keys[0]) == len(keys):  # as for most tags, and comparing beats hashing
            groups.append(Group(_shape(tag, tuple(keys[0])), members))
        else:
            by_keys = _sorted_by(map(tuple, keys), members)
            groups += (Group(_shape(tag, each), same) for each, same in by_keys.items())
    return groups


def _sorted_by(keys: Iterable[Key], elements: list[Element]) -> dict[Key, list[Element]]:
    # The hottest loop of all, so it is written to run inside the interpreter's C code.
    found: defaultdict[Key, list[Element]] = defaultdict(list)
    deque(map(list.append, map(found.__getitem__, keys), elements), maxlen=0)
    return found


def _opaque_elements(groups: list[Group], index_of: dict[Element, int]) -> list[Element]:
    wrappers = [
        element
        for group in groups
        if group.shape.tag == FOREIGN_DATA or not group.shape.tag.startswith(FOLIA)
        for element in group.elements
    ]
    opaque: dict[Element, None] = {}
    for wrapper in sorted(wrappers, key=index_of.__getitem__):
        if wrapper not in opaque:
            opaque.update(dict.fromkeys(wrapper.iterdescendants()))
    return list(opaque)
