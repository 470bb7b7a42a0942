"""The finished elements that are checked together, grouped so that many can be judged at once."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain, repeat
from operator import attrgetter
from typing import NamedTuple, TypeVar

from foliavalidator.parsing.parser import Element
from foliavalidator.parsing.stream import Batch
from foliavalidator.schemas.model import FOLIA, ElementType, lxml_attribute, readable_attribute
from foliavalidator.schemas.table import BY_TAG

Key = TypeVar("Key")
FOREIGN_DATA = f"{FOLIA}foreign-data"
_NAME_BY_TAG = {tag: element_type.name for tag, element_type in BY_TAG.items()}
tag_of = attrgetter("tag")


def type_of(element: Element | None) -> ElementType | None:
    """Return the element's row in the table, or None if FoLiA has no such element."""
    return None if element is None else BY_TAG.get(element.tag)  # type: ignore[arg-type]


def name_of(element: Element | None) -> str:
    """Return the FoLiA 2 name of the element, or "" if FoLiA has no such element."""
    return "" if element is None else _NAME_BY_TAG.get(element.tag, "")  # type: ignore[arg-type]


def written_name(element: Element) -> str:
    """Return the element's tag without its namespace."""
    return _local_name(tag_of(element))


@lru_cache(maxsize=1024)
def _local_name(tag: str) -> str:
    return tag.rpartition("}")[2]


def rename_old_roles(subtrees: list[Element]) -> list[Element]:
    """Rename <relation> in a <statement> to <rel>, and return the renamed elements.

    That was the name of this span role before FoLiA 2.0. It now belongs to another element.
    """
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
    attributes: tuple[str, ...]  # as the table writes them, such as "xml:id"

    def __hash__(self) -> int:
        return hash((self.tag, self.attributes))  # The type is large, and follows from the tag.


@lru_cache(maxsize=4096)
def _shape(tag: str, keys: tuple[str, ...]) -> Shape:
    element_type = BY_TAG.get(tag)
    name = element_type.name if element_type else ""
    return Shape(tag, element_type, name, tuple(readable_attribute(key) for key in keys))


def shape_of(element: Element) -> Shape:
    return _shape(tag_of(element), tuple(element.keys()))


class Group:
    """The elements of one shape in a block, in document order.

    This class touches every element of a document, so it uses `map`, which loops in C.
    """

    __slots__ = ("_values", "elements", "parent_tags", "parents", "shape")

    def __init__(self, shape: Shape, elements: list[Element]) -> None:
        self.shape = shape
        self.elements = elements
        self.parents = list(map(Element.getparent, elements))
        starts_with_root = self.parents[0] is None
        real_parents = self.parents[1:] if starts_with_root else self.parents
        self.parent_tags: set[str] = set(map(tag_of, real_parents))
        self._values: dict[str, list[str]] = {}

    def values(self, attribute: str) -> list[str]:
        """Return each element's value of an attribute that the shape has."""
        if attribute not in self._values:
            key = repeat(lxml_attribute(attribute).encode())  # lxml looks up bytes faster.
            self._values[attribute] = list(map(Element.get, self.elements, key))  # type: ignore[arg-type]
        return self._values[attribute]

    def optional_values(self, attribute: str) -> Iterable[str | None]:
        """Return the same as `values`, or None for each element if the shape lacks it."""
        if attribute in self.shape.attributes:
            return self.values(attribute)
        return repeat(None, len(self.elements))


class Block:
    """A `Batch` of finished elements from the parser, grouped so that rules can find theirs."""

    def __init__(self, batch: Batch, old_roles: list[Element]) -> None:
        self.old_roles = old_roles  # written as <relation>, and renamed to <rel>
        self.root = batch.root
        self.subtrees = batch.subtrees
        self.index_of = batch.index_of  # each element's position in the document
        self.containers = batch.containers  # the large ancestors that have not ended yet
        # The elements of which the tree holds only a part: their earlier children were dropped.
        self.partial = {*batch.closed, *(container.element for container in batch.containers)}
        self._elements = batch.elements
        self.group()

    def group(self) -> None:
        """Group the elements by their shape. Call this again after changing names in the tree."""
        self.groups = _group_by_shape(self._elements)
        # The elements inside foreign data or a foreign element. They are in no group.
        self.opaque = _inside_foreign_elements(self.groups, self.index_of)
        if self.opaque:
            opaque = set(self.opaque)
            self.groups = _group_by_shape([e for e in self._elements if e not in opaque])
        self.names = {group.shape.name for group in self.groups}
        self._by_attribute: dict[str, list[Group]] = {}
        for group in self.groups:
            if element_type := group.shape.type:
                for attribute in element_type.attributes.intersection(group.shape.attributes):
                    self._by_attribute.setdefault(attribute, []).append(group)

    def groups_named(self, names: frozenset[str]) -> list[Group]:
        if names.isdisjoint(self.names):
            return []
        return [group for group in self.groups if group.shape.name in names]

    def groups_having(self, attribute: str) -> list[Group]:
        """Return the groups that have the attribute and are allowed to have it."""
        return self._by_attribute.get(attribute, [])

    def elements(self, groups: list[Group]) -> list[Element]:
        """Return the elements of the groups, in document order."""
        if not groups:
            return []
        if len(groups) == 1:
            return groups[0].elements
        merged = chain.from_iterable(group.elements for group in groups)
        return sorted(merged, key=self.index_of.__getitem__)

    def __iter__(self) -> Iterator[Element]:
        return chain.from_iterable(group.elements for group in self.groups)


def _group_by_shape(elements: list[Element]) -> list[Group]:
    """This is the hottest loop of a run, so it uses `map`, which loops in C."""
    groups = []
    for tag, same_tag in _group_by(map(tag_of, elements), elements).items():
        attributes = list(map(Element.keys, same_tag))
        if attributes.count(attributes[0]) == len(attributes):  # Most tags have one shape.
            groups.append(Group(_shape(tag, tuple(attributes[0])), same_tag))
            continue
        for keys, same_shape in _group_by(map(tuple, attributes), same_tag).items():
            groups.append(Group(_shape(tag, keys), same_shape))
    return groups


def _group_by(keys: Iterable[Key], elements: list[Element]) -> dict[Key, list[Element]]:
    groups: defaultdict[Key, list[Element]] = defaultdict(list)
    # The same as `groups[key].append(element)` for each pair, without a loop in Python.
    deque(map(list.append, map(groups.__getitem__, keys), elements), maxlen=0)
    return groups


def _inside_foreign_elements(groups: list[Group], index_of: dict[Element, int]) -> list[Element]:
    wrappers = []
    for group in groups:
        if group.shape.tag == FOREIGN_DATA or not group.shape.tag.startswith(FOLIA):
            wrappers += group.elements
    inside: dict[Element, None] = {}  # an ordered set
    for wrapper in sorted(wrappers, key=index_of.__getitem__):
        if wrapper not in inside:
            inside.update(dict.fromkeys(wrapper.iterdescendants()))
    return list(inside)
