"""Cuts a growing tree into batches of finished elements, and drops each batch after use.

Every element is in exactly one batch, and its ancestors are still in the tree at that time. Its
children are in the same batch, unless it is a *container*: a structure element or layer too large
for one chunk. A container's children go ahead in earlier batches, except those that annotate the
container itself (see `_stays_with_parent`). What a rule wants whole is never a container.
"""

from collections.abc import Collection, Iterator
from itertools import count
from typing import NamedTuple

from lxml import etree

from foliavalidator.options import Limits
from foliavalidator.reading.errors import LimitExceeded
from foliavalidator.reading.parser import Element, GrowingTree, TextTooLong
from foliavalidator.schemas.model import FOLIA, Kind, lxml_attribute
from foliavalidator.schemas.table import ELEMENTS, names, tags

_ONCE = {name for name, element in ELEMENTS.items() if element.once and element.kind != Kind.HEADER}
_ANNOTATING = tags(*names(Kind.INLINE, Kind.CONTENT), *_ONCE, "alt", "altlayers")
_SPLITTABLE = tags(*names(Kind.STRUCTURE, Kind.LAYER) - _ONCE - {"w", "hiddenw", "br", "quote"})
_CORRECTING = tags("correction", *names(Kind.BRANCH))
_SHALLOW = 24
_IS_DEEP = etree.XPath(f"boolean({'/*' * _SHALLOW})")


class Container(NamedTuple):
    element: Element
    index: int  # type: ignore[assignment]
    held: list[Element]  # finished children that wait for the container's end


class Batch(NamedTuple):
    root: Element
    subtrees: list[Element]
    elements: list[Element]  # all of the subtrees' elements, in document order
    index_of: dict[Element, int]  # the number of elements before it; has the containers too
    containers: list[Container]  # those still open, outermost first
    closed: list[Element]  # the containers that end here, and lack what went ahead


class Splitter:
    def __init__(self, tree: GrowingTree, limits: Limits, whole: Collection[str] = ()) -> None:
        """`whole` has the names of elements, and of attributes after an @."""
        self._tree, self._limits = tree, limits
        self._splittable = _SPLITTABLE - tags(*whole)
        self._whole_with = [lxml_attribute(name[1:]) for name in whole if name.startswith("@")]
        self._is_one_batch = "FoLiA" in whole
        self._open: list[Container] = []
        self._waiting: dict[Element, int] = {}  # the index of containers and held elements
        self._next_index = 0
        self._has_entities = False

    def batches(self) -> Iterator[Batch]:
        try:
            for root in self._tree.grow():
                if self._is_one_batch and not self._tree.is_complete:
                    continue
                if not self._open:
                    self._promote(root)
                    self._has_entities = _declares_markup_entities(root)
                if (batch := self._take_finished(root)).elements:
                    yield batch
                self._drop(batch)
        except TextTooLong as error:
            raise error.refusal(self._limits, self._index_of_newest(error.after)) from None

    def _take_finished(self, root: Element) -> Batch:
        index_of = dict(self._waiting)
        elements: list[Element] = []
        subtrees: list[Element] = []
        closed, ended = None, []
        for _ in range(len(self._open) - self._first_closed()):
            container = self._open.pop()
            self._number(_children(container.element, closed), elements, index_of)
            ended.append(closed := container.element)
            closed[:0] = container.held
            for element in (closed, *(e for held in container.held for e in held.iter())):
                elements.append(element)
                del self._waiting[element]
        if closed is not None:
            subtrees.append(closed)
            elements.sort(key=index_of.__getitem__)
        while self._open:
            container = self._open[-1]
            children = _children(container.element, closed)
            for child in children[:-1]:
                if _stays_with_parent(child) and len(self._open) > 1:
                    self._number([child], [], self._waiting)
                    container.element.remove(child)
                    container.held.append(child)
                else:
                    self._number([child], elements, index_of)
                    subtrees.append(child)
            # A lone child that has outlasted a whole chunk is large.
            if subtrees or len(children) != 1 or not self._can_split(children[0]):
                break
            self._promote(children[0])
            index_of[children[0]] = self._waiting[children[0]]
        self._check_depth(root, elements, index_of)
        return Batch(
            root, subtrees, elements, index_of, self._open, [] if self._is_one_batch else ended
        )

    def _can_split(self, element: Element) -> bool:
        if element.tag not in self._splittable or not len(element):
            return False
        return all(element.get(name) is None for name in self._whole_with)

    def _first_closed(self) -> int:
        if self._tree.is_complete:
            return 0
        ended = (n for n, open_ in enumerate(self._open) if open_.element.getnext() is not None)
        return next(ended, len(self._open))

    def _promote(self, element: Element) -> None:
        self._open.append(Container(element, self._next_index, []))
        self._waiting[element] = self._next_index
        self._next_index += 1

    def _number(
        self, subtrees: list[Element], elements: list[Element], index_of: dict[Element, int]
    ) -> None:
        for subtree in subtrees:
            found = list(subtree.iter())
            index_of.update(zip(found, count(self._next_index), strict=False))
            self._next_index += len(found)
            elements += found
            if self._has_entities:
                _adopt_default_namespace(found)

    def _drop(self, batch: Batch) -> None:
        # lxml frees a subtree at once only if Python holds none of its elements.
        finished = len(batch.subtrees)
        batch.index_of.clear()
        batch.elements.clear()
        batch.subtrees.clear()
        if self._open:
            # The last child stays: the parser may still be adding to it, or to the text after it.
            del self._open[-1].element[:finished]

    def _check_depth(
        self, root: Element, elements: list[Element], index_of: dict[Element, int]
    ) -> None:
        limit = self._limits.depth
        if len(self._open) + len(elements) <= limit or (limit >= _SHALLOW and not _IS_DEEP(root)):
            return
        depths: dict[Element | None, int] = {None: 0}
        for element in (*(container.element for container in self._open), *elements):
            depth = depths[element] = depths[element.getparent()] + 1
            if depth > limit:
                what = "elements are nested too deeply"
                raise LimitExceeded.of("depth", limit, what, index_of[element])

    def _index_of_newest(self, newest: Element | None) -> int | None:
        if newest is None or not self._open:
            return None if newest is None else sum(1 for _ in newest.getroottree().iter()) - 1
        unnumbered = sum(e not in self._waiting for e in self._open[0].element.iter())
        return self._next_index + unnumbered - 1


def _children(container: Element, numbered_first: Element | None) -> list[Element]:
    return list(container if numbered_first is None else numbered_first.itersiblings())


def _stays_with_parent(child: Element) -> bool:
    """Whether rules about the parent look at this child: its text, its tags, its alternatives."""
    pending = [child]
    while pending:
        element = pending.pop()
        if element.tag in _CORRECTING:
            pending.extend(element)
        elif element.tag in _ANNOTATING:
            return True
    return False


def _declares_markup_entities(root: Element) -> bool:
    dtd = root.getroottree().docinfo.internalDTD
    return dtd is not None and any("<" in (entity.content or "") for entity in dtd.iterentities())


def _adopt_default_namespace(elements: list[Element]) -> None:
    """libxml2 leaves the elements that come from an entity outside the default namespace."""
    for element in elements:
        tag = str(element.tag)
        if not tag.startswith("{") and element.nsmap.get(None) == FOLIA[1:-1]:
            element.tag = FOLIA + tag
