"""Cuts a growing tree into batches of finished elements, and drops each batch after use.

This is how a document of any size fits in little memory. Every element is in exactly one batch,
and its ancestors are still in the tree at that time. Its children are in the same batch, unless it
is a *container*: the root, or a structure element or layer that is larger than a chunk of the file.
A container's children are in earlier batches, except those that annotate the container itself. An
element that a rule asks for whole never becomes a container.
"""

from collections.abc import Collection, Iterator
from itertools import count
from typing import NamedTuple

from lxml import etree

from foliavalidator.inputs.errors import LimitExceeded
from foliavalidator.options import Limits
from foliavalidator.parsing.parser import Element, GrowingTree, TextTooLong
from foliavalidator.schemas.model import FOLIA, NAMESPACE, Kind, lxml_attribute
from foliavalidator.schemas.table import ELEMENTS, names, tags

_ONCE = {name for name, element in ELEMENTS.items() if element.once and element.kind != Kind.HEADER}
_ANNOTATING = tags(*names(Kind.INLINE, Kind.CONTENT), *_ONCE, "alt", "altlayers")
_SPLITTABLE = tags(*names(Kind.STRUCTURE, Kind.LAYER) - _ONCE - {"w", "hiddenw", "br", "quote"})
_CORRECTING = tags("correction", *names(Kind.BRANCH))
_UNUSUAL_DEPTH = 24
_IS_UNUSUALLY_DEEP = etree.XPath(f"boolean({'/*' * _UNUSUAL_DEPTH})")


class Container(NamedTuple):
    element: Element
    index: int  # type: ignore[assignment]
    held: list[Element]  # its finished annotations, which are out of the tree until it ends


class Batch(NamedTuple):
    """The elements that one chunk of input has finished, as plain XML."""

    root: Element
    subtrees: list[Element]
    elements: list[Element]  # all elements of the subtrees, in document order
    index_of: dict[Element, int]  # how many elements precede each of those, and each container
    containers: list[Container]  # those that are still open, the outermost first
    closed: list[Element]  # the containers that end here, without their children of earlier batches


class Splitter:
    def __init__(self, tree: GrowingTree, limits: Limits, whole: Collection[str] = ()) -> None:
        """`whole` says which elements are never split: by name, or by an attribute after an @."""
        self._tree = tree
        self._limits = limits
        self._splittable = _SPLITTABLE - tags(*whole)
        self._whole_attributes = [lxml_attribute(name[1:]) for name in whole if name[:1] == "@"]
        self._is_one_batch = "FoLiA" in whole
        self._open: list[Container] = []
        self._waiting: dict[Element, int] = {}  # the indexes of containers and held elements
        self._next_index = 0

    def batches(self) -> Iterator[Batch]:
        try:
            for root in self._tree.grow():
                if self._is_one_batch and not self._tree.is_complete:
                    continue
                if not self._open:
                    self._open_container(root)
                batch = Batch(root, [], [], dict(self._waiting), self._open, [])
                self._take_closed_containers(batch)
                self._take_finished_children(batch)
                self._check_depth(batch)
                if batch.elements:
                    yield batch
                self._drop(batch)
        except TextTooLong as error:
            raise error.refusal(self._limits, self._index_of_newest(error.after)) from None

    def _take_closed_containers(self, batch: Batch) -> None:
        """Add the containers that have ended to the batch. Together they are one subtree."""
        closed = None
        for _ in range(len(self._open) - self._count_still_open()):
            container = self._open.pop()
            for child in _children_after(closed, container.element):
                batch.elements.extend(self._number(child, batch.index_of))
            closed = container.element
            closed[:0] = container.held
            held_elements = [element for held in container.held for element in held.iter()]
            for element in (closed, *held_elements):
                batch.elements.append(element)
                del self._waiting[element]
            if not self._is_one_batch:
                batch.closed.append(closed)
        if closed is not None:
            batch.subtrees.append(closed)
            batch.elements.sort(key=batch.index_of.__getitem__)

    def _take_finished_children(self, batch: Batch) -> None:
        """Add the children of the innermost container but the last, which may still grow."""
        closed = batch.subtrees[0] if batch.subtrees else None
        while self._open:
            container = self._open[-1]
            children = _children_after(closed, container.element)
            for child in children[:-1]:
                if len(self._open) > 1 and _annotates_parent(child):
                    self._number(child, self._waiting)
                    container.element.remove(child)
                    container.held.append(child)
                else:
                    batch.elements.extend(self._number(child, batch.index_of))
                    batch.subtrees.append(child)
            # A child is large if a whole chunk has been parsed and it is still the only one.
            if batch.subtrees or len(children) != 1 or not self._can_split(children[0]):
                break
            batch.index_of[children[0]] = self._open_container(children[0])

    def _can_split(self, element: Element) -> bool:
        if element.tag not in self._splittable or len(element) == 0:
            return False
        return all(element.get(name) is None for name in self._whole_attributes)

    def _count_still_open(self) -> int:
        """A container has ended if a sibling follows it, and then so have those inside it."""
        if self._tree.is_complete:
            return 0
        for depth, container in enumerate(self._open):
            if container.element.getnext() is not None:
                return depth
        return len(self._open)

    def _open_container(self, element: Element) -> int:
        """Make the element a container, and return its index."""
        index = self._waiting[element] = self._next_index
        self._next_index += 1
        self._open.append(Container(element, index, []))
        return index

    def _number(self, subtree: Element, index_of: dict[Element, int]) -> list[Element]:
        """Give the elements of a subtree their indexes, and return them."""
        elements = list(subtree.iter())
        index_of.update(zip(elements, count(self._next_index), strict=False))  # a hot loop
        self._next_index += len(elements)
        if self._tree.has_markup_entities:
            _adopt_default_namespace(elements)
        return elements

    def _drop(self, batch: Batch) -> None:
        # lxml frees a subtree at once only if Python holds none of its elements.
        finished = len(batch.subtrees)
        batch.index_of.clear()
        batch.elements.clear()
        batch.subtrees.clear()
        if self._open:
            # The last child stays: the parser may still be adding to it, or to the text after it.
            del self._open[-1].element[:finished]

    def _check_depth(self, batch: Batch) -> None:
        limit = self._limits.depth
        if len(self._open) + len(batch.elements) <= limit:
            return
        if limit >= _UNUSUAL_DEPTH and not _IS_UNUSUALLY_DEEP(batch.root):
            return
        depths: dict[Element | None, int] = {None: 0}
        for element in (*(container.element for container in self._open), *batch.elements):
            depths[element] = depths[element.getparent()] + 1
            if depths[element] > limit:
                what = "elements are nested too deeply"
                raise LimitExceeded.of("depth", limit, what, batch.index_of[element])

    def _index_of_newest(self, newest: Element | None) -> int | None:
        """Return the index of the last element in the tree, which has not been numbered yet."""
        if newest is None:
            return None
        in_tree = newest.getroottree().iter()
        return self._next_index + sum(element not in self._waiting for element in in_tree) - 1


def _children_after(child: Element | None, parent: Element) -> list[Element]:
    """Return the children that follow this one, or all if it is None."""
    return list(parent if child is None else child.itersiblings())


def _annotates_parent(child: Element) -> bool:
    """Return whether rules about the parent need this child, as its text, tag or alternative."""
    pending = [child]
    while pending:
        element = pending.pop()
        if element.tag in _CORRECTING:
            pending.extend(element)
        elif element.tag in _ANNOTATING:
            return True
    return False


def _adopt_default_namespace(elements: list[Element]) -> None:
    """libxml2 leaves the elements that come from an entity outside the default namespace."""
    for element in elements:
        tag = str(element.tag)
        if not tag.startswith("{") and element.nsmap.get(None) == NAMESPACE:
            element.tag = FOLIA + tag
