"""Picks from a block what a later version must not lose: its IDs, texts and corrections."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from copy import deepcopy
from typing import Any, NamedTuple, TypeAlias

from foliavalidator.document.block import Group, name_of, type_of
from foliavalidator.document.census import side_branches
from foliavalidator.document.corrections import CORRECTING_TAGS, corrected_element
from foliavalidator.document.document import Document
from foliavalidator.document.text_value import key_of, value_of
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import FOLIA, XML_ID, Kind
from foliavalidator.schemas.table import names, tags

# The roles of an item.
LEAF = "leaf"  # a text that counts, with no text of its class below it
SUMMARY = "summary"  # a text that counts, and that its parts repeat
ORIGINAL = "original"  # whatever stands in an <original>
BARE = "bare"  # any other element
OFFERED = "offered"  # an annotation that the earlier version had as a suggestion

STRUCTURE = names(Kind.STRUCTURE)
# A passage starts at each of these.
OPENERS = STRUCTURE - {"w", "hiddenw", "br", "whitespace"}
CORRECTIONS = frozenset(["correction", "t-correction"])

_TEXTS = frozenset(["t", "ph"])
_TEXT_TAGS = tags(*_TEXTS)
_ORIGINAL_TAGS = tags("original")
_SUGGESTION_TAGS = tags("suggestion")
_STRUCTURE_TAGS = tags(*STRUCTURE)
_OPENER_TAGS = tags(*OPENERS)
_NAME_OF_OWNER: dict[object, str] = {
    tag: name for name in STRUCTURE - {"hiddenw"} for tag in tags(name)
}
_ANNOTATIONS = names(Kind.INLINE, Kind.SPAN, Kind.SUBTOKEN)
_ANNOTATION_TAGS = tags(*_ANNOTATIONS)
_MARKED_CORRECTION = f"{FOLIA}t-correction"
_NO_CONTENT = ("", (), ())
_XML_ID = XML_ID.encode()  # lxml looks up bytes faster.


class Item(NamedTuple):
    """An element, or one text of a structure element. A text has the position of its owner."""

    position: int
    name: str
    id: str
    role: str
    text_class: str = ""  # For an offered annotation, it is the ID of its host.
    text: str = ""
    # For a correction: the ID of its host, what its original holds, and what is suggested.
    content: tuple[str, tuple[str, ...], tuple[str, ...]] = _NO_CONTENT
    # The positions of what a sentence or the like holds, or of what a suggestion would replace.
    reach: tuple[int, int] = (0, 0)


# An item as a plain tuple, which is quicker to make and to pack. Its last fields may be missing.
Row: TypeAlias = tuple[Any, ...]
_Text: TypeAlias = tuple[
    Element, Element, str, str
]  # a text, its owner, that one's name, its class


_FIELDS_FROM = [tuple(Item(0, "", "", ""))[count:] for count in range(len(Item._fields) + 1)]


def as_items(rows: list[Row]) -> list[Item]:
    """This takes half the time of calling `Item`."""
    return [tuple.__new__(Item, row + _FIELDS_FROM[len(row)]) for row in rows]


def label_of(annotation: Element) -> str:
    """Return how an annotation is told from a text among the contents of a correction."""
    return f'<{name_of(annotation)} class="{annotation.get("class", "")}">'


def is_label(content: str) -> bool:
    return content.startswith("<") and content.endswith('">')


class Hosts(dict[Element | None, int]):
    """Gives the position of the nearest structure element: the element itself, or one above it."""

    def __init__(self, document: Document) -> None:
        self._position_of = document.block.index_of

    def __missing__(self, element: Element | None) -> int:
        host = _host_of(element)
        position = self[element] = 0 if host is None else self._position_of[host]
        return position


def _host_of(element: Element | None) -> Element | None:
    while element is not None and element.tag not in _STRUCTURE_TAGS:
        element = element.getparent()
    return element


def _id_of_host(element: Element) -> str:
    host = _host_of(element)
    return "" if host is None else host.get(XML_ID, "")


class _HaveParts(defaultdict[int, set[str]]):
    """The classes of the texts below each element, by its position."""

    def __init__(self) -> None:
        super().__init__(set)


class BlockItems:
    """The items of the current block, in no order, and the positions at which passages start."""

    def __init__(self, document: Document, offered: Collection[str]) -> None:
        self._block = block = document.block
        self._position_of = block.index_of
        self._branches = document.per_block(side_branches)
        self._have_parts = document.state(_HaveParts)
        self.rows: list[Row] = []
        self.starts: list[int] = []

        # All parts have to be known before the first text is given its role.
        for texts in [self._texts_of(group) for group in block.groups_named(_TEXTS)]:
            self._add_texts(texts)
        self._with_text = {row[0] for row in self.rows}
        for group in block.groups:
            self._add_elements(group)
        for group in block.groups_named(_ANNOTATIONS) if offered else ():
            self._add_offered(group, offered)
        for position in self._have_parts.keys() - {each.index for each in block.containers}:
            del self._have_parts[position]

    def _texts_of(self, group: Group) -> list[_Text]:
        """Return the running texts of a group, and note which elements have them as parts."""
        owners = group.parents
        if not CORRECTING_TAGS.isdisjoint(group.parent_tags):
            owners = [corrected_element(text) for text in group.elements]
        classes = [name or "current" for name in group.optional_values("class")]
        if group.shape.name == "ph":
            classes = [f"{name} (phonetic)" for name in classes]
        texts = [
            (text, owner, name, text_class)
            for text, owner, text_class in zip(group.elements, owners, classes, strict=True)
            if owner is not None and (name := _NAME_OF_OWNER.get(owner.tag))
        ]
        branches = self._branches
        for parent, text_class in {(o.getparent(), c) for t, o, _, c in texts if t not in branches}:
            while (
                parent is not None and text_class not in self._have_parts[self._position_of[parent]]
            ):
                self._have_parts[self._position_of[parent]].add(text_class)
                parent = parent.getparent()
        return texts

    def _add_texts(self, texts: list[_Text]) -> None:
        position_of, have_parts, branches = self._position_of, self._have_parts, self._branches
        for text, owner, name, text_class in texts:
            position = position_of[owner]
            id_ = owner.get(_XML_ID, "")
            if name != "w" or len(text) or text in branches or position in have_parts:
                self._add_text(text, owner, (position, name, id_), text_class)
            else:  # Nearly all texts are that of a plain word.
                self.rows.append((position, name, id_, LEAF, text_class, text.text or ""))

    def _add_text(self, text: Element, owner: Element, start: Row, text_class: str) -> None:
        branch = self._branches.get(text)
        if branch not in (None, "original"):
            return
        role = SUMMARY if text_class in self._have_parts.get(start[0], ()) else LEAF
        value = value_of(text, preserves=False) if len(text) else text.text or ""
        values = [(ORIGINAL if branch else role, value)]
        values += ((ORIGINAL, each) for each in _uncorrected(text))
        end = () if start[1] == "w" else (_NO_CONTENT, self._extent(owner))
        self.rows += ((*start, role, text_class, value, *end) for role, value in values)

    def _add_elements(self, group: Group) -> None:
        name = group.shape.name
        has_id = "xml:id" in group.shape.attributes
        # Tools write the IDs of processors and submetadata anew each time, and no one cites them.
        is_wanted = has_id and name not in ("processor", "submetadata")
        if not (is_wanted or name in OPENERS or name in CORRECTIONS):
            return
        if name == "w" and self._with_text.issuperset(map(self._position_of.get, group.elements)):
            return
        for element, id_ in zip(group.elements, group.optional_values("xml:id"), strict=True):
            branch = self._branches.get(element)
            if branch == "suggestion":
                continue
            if name in OPENERS and not branch:
                self.starts.append(self._position_of[element])
            if self._position_of[element] not in self._with_text:
                role = ORIGINAL if branch == "original" else BARE
                row: Row = (self._position_of[element], name, id_ or "", role, "", "")
                if name in OPENERS:
                    row = (*row, _NO_CONTENT, self._extent(element))
                self.rows.append(self._correction(element, row) if name in CORRECTIONS else row)

    def _correction(self, correction: Element, row: Row) -> Row:
        originals = list(filter(None, [correction.get("original")]))
        suggestions = []
        replaced: Element | None = correction
        for branch in correction:
            if branch.tag in _ORIGINAL_TAGS:
                originals += _texts_in(branch) or _labels_in(branch)
            elif branch.tag in _SUGGESTION_TAGS:
                suggestions += _suggested(branch)
                if any(child.tag in _TEXT_TAGS for child in branch):
                    replaced = corrected_element(branch)
        if row[3] != ORIGINAL and any(each.tag in _OPENER_TAGS for each in correction.iter()):
            self.starts.append(row[0])  # It belongs with the sentences that it holds.
        content = (_id_of_host(correction), tuple(originals), tuple(suggestions))
        if not suggestions or replaced is None:
            return (*row, content)
        return (*row[:4], "current", " ".join(suggestions), content, self._extent(replaced))

    def _add_offered(self, group: Group, offered: Collection[str]) -> None:
        for element in group.elements:
            if label_of(element) in offered and element not in self._branches:
                position = self._position_of[element]
                self.rows.append(
                    (position, "", "", OFFERED, _id_of_host(element), label_of(element))
                )

    def _extent(self, element: Element) -> tuple[int, int]:
        """Return the position of an element, and that of the last element in it."""
        last = element
        while len(last):
            last = last[-1]
        return self._position_of[element], self._position_of[last]


def _texts_in(branch: Element) -> list[str]:
    return [key_of(value_of(text, preserves=False)) for text in _held_by(branch, _TEXT_TAGS)]


def _held_by(branch: Element, wanted: frozenset[str]) -> Iterator[Element]:
    """Yield these elements, but not those that a nested correction has replaced or suggests."""
    if branch.tag in wanted:
        yield branch
    for child in branch:
        if child.tag not in _ORIGINAL_TAGS and child.tag not in _SUGGESTION_TAGS:
            yield from _held_by(child, wanted)


def _labels_in(branch: Element) -> list[str]:
    return [label_of(annotation) for annotation in _held_by(branch, _ANNOTATION_TAGS)]


def _suggested(suggestion: Element) -> list[str]:
    """Return a suggestion's text, or else its annotations. One to delete something gives ""."""
    parts = []
    for child in suggestion:
        element_type = type_of(child)
        if child.tag in _TEXT_TAGS:
            return _texts_in(child)
        if element_type and element_type.kind is Kind.STRUCTURE:
            parts += _suggested(child)
    texts = [part for part in parts if not is_label(part)]
    return [" ".join(texts)] if texts else _labels_in(suggestion) or [""]


def _uncorrected(text: Element) -> Iterator[str]:
    """Yield a text as it was before its <t-correction> marks were made.

    It comes a second time with both readings of each, since some may be older than others.
    """
    if not len(text) or text.find(f".//{_MARKED_CORRECTION}[@original]") is None:
        return
    for has_both in (False, True):
        copy = deepcopy(text)
        for mark in copy.findall(f".//{_MARKED_CORRECTION}[@original]"):
            corrected = f"{value_of(mark, preserves=False)} " if has_both else ""
            mark.text = corrected + mark.get("original", "")
            del mark[:]
        yield value_of(copy, preserves=False)
