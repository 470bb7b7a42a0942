"""Builds the parts and texts of each block, and keeps what later blocks need to know of them."""

from collections.abc import Iterable
from functools import cached_property
from itertools import repeat
from operator import attrgetter

from foliavalidator.diagnostics import Severity
from foliavalidator.document.block import Group, name_of
from foliavalidator.document.corrections import BRANCHES
from foliavalidator.document.document import Document
from foliavalidator.document.ids import StoredTexts
from foliavalidator.document.text.parts import (
    CHILD_PARTS,
    Branch,
    Part,
    Parts,
    Text,
    TextKey,
    texts_to_store,
)
from foliavalidator.document.text.state import TextState
from foliavalidator.document.text_value import (
    SOFT_HYPHEN,
    is_plain,
    key_of,
    plain_value,
    raw_value_of,
    value_of,
)
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import XML_ID, XML_SPACE, Kind
from foliavalidator.schemas.table import names

PARTS = CHILD_PARTS | names(Kind.SUBTOKEN) | {"str"}
TEXTS = frozenset(["t", "ph"])
CORRECTIONS = frozenset(["correction"])
# A container that has had this many elements and no <t> is unlikely to get one.
MAX_BUFFERED_ELEMENTS = 50_000
FEW_CLASSES = 10

_position = attrgetter("position")


class TextModel:
    """The parts and texts of the current block. Get it with `document.per_block(text_model)`."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._block = document.block
        self.state = document.state(TextState)
        self.parts: Parts = {}
        self.texts: dict[Element, Text] = {}
        self.parents: list[Part] = []  # the finished parts that have children, innermost first
        self.still_open: set[Part] = set()  # the containers that end in a later block
        self.just_closed: list[Part] = []  # the containers that began in an earlier block
        self.blank: list[Element] = []  # the texts with nothing to see
        self.unusual: list[Element] = []  # texts that may have markup, padding or odd characters
        self.has_repeated_texts = False
        self._preserves: dict[Element, bool] = {}

        self._drop_unneeded_parts()
        self._add_parts()
        self._link_parts()
        self._add_texts()
        self._count_comparisons_in_corrections()
        if not document.passes_schema or document.unread.elements:
            from foliavalidator.document.text.damage import mark_damage

            mark_damage(self.parts, document)

    def stored(self, group: Group) -> Iterable[StoredTexts]:
        """Return the own texts of each element, in the form that the index of IDs keeps."""
        if group.shape.name not in PARTS:
            return repeat(None, len(group.elements))
        return [texts_to_store(self.parts[element]) for element in group.elements]

    def with_children_named(self, wanted: frozenset[str]) -> list[Part]:
        """Return the finished parts that have such a child, innermost first."""
        groups = self._block.groups_named(wanted)
        parents = {self.parts.get(parent) for group in groups for parent in group.parents}
        for part in self.just_closed:
            if any(child.name in wanted for child in part.children):
                parents.add(part)
        return [part for part in self.parents if part in parents] if parents else []

    def direct_text(self, part: Part, text_key: TextKey) -> Text | None:
        """Return the text that is a child of the part, also if the part is still open."""
        return part.texts.get(text_key) or self._held_texts.get((part, text_key))

    def anchor_of(self, part: Part) -> str | None:
        """Return the nearest xml:id of a part of this block: its own, or that of an ancestor."""
        if part.id is not None:
            return part.id
        element = self._elements.get(part)
        return None if element is None else self._document.anchor(element)

    def preserves(self, element: Element | None) -> bool:
        """Return whether xml:space="preserve" holds for the element."""
        if element is None:
            return False
        if element not in self._preserves:
            if element.get(XML_SPACE) in ("preserve", "default"):
                self._preserves[element] = element.get(XML_SPACE) == "preserve"
            else:
                self._preserves[element] = self.preserves(element.getparent())
        return self._preserves[element]

    @cached_property
    def _elements(self) -> dict[Part, Element | None]:
        return {part: element for element, part in self.parts.items()}

    @cached_property
    def _held_texts(self) -> dict[tuple[Part, TextKey], Text]:
        """The parser holds back a container's texts until it ends, but offsets need them now."""
        texts: dict[tuple[Part, TextKey], Text] = {}
        cache = self.state.held_texts
        self.state.held_texts = {}
        for container in self._block.containers:
            part = self.parts.get(container.element)
            for child in container.held:
                if part is None or name_of(child) not in TEXTS:
                    continue
                if child not in cache:
                    value = value_of(child, self.preserves(container.element))
                    cache[child] = Text(-1, value, value)
                self.state.held_texts[child] = cache[child]
                text_key = (name_of(child), child.get("class") or "current")
                texts.setdefault((part, text_key), cache[child])
        return texts

    def _drop_unneeded_parts(self) -> None:
        """Let go of the children of large containers that have no text to compare them with.

        Otherwise the body would collect the text of the whole document. If such a container gets a
        text after all, `JoinedText` has the document parsed again.
        """
        if self._document.plan.keeps_all_text or not self._block.containers:
            return
        newest = self._block.index_of[self._block.subtrees[0]]
        for element, position, held in self._block.containers:
            if any(name_of(child) in ("t", "correction") for child in held):
                return
            part = self.state.open_parts.get(element)
            if part and newest - position > MAX_BUFFERED_ELEMENTS:
                part.children.clear()
                self.state.truncated.add(position)

    def _add_parts(self) -> None:
        parts = self.parts
        position_of = self._block.index_of
        for group in self._block.groups_named(PARTS):
            name = group.shape.name
            if name in BRANCHES:
                for element in group.elements:
                    parts[element] = Branch(position_of[element], name, is_empty=not len(element))
                continue
            ids = group.optional_values("xml:id")
            spaces = group.optional_values("space")
            for element, id_, space in zip(group.elements, ids, spaces, strict=True):
                parts[element] = Part(position_of[element], name, id_, space == "no")

        # A container keeps one part through all of its blocks, which collects its children.
        open_before = self.state.open_parts
        open_now = {}
        for element, position, _ in self._block.containers:
            if name_of(element) in PARTS:
                open_now[element] = open_before.get(element) or Part(
                    position, name_of(element), element.get(XML_ID), element.get("space") == "no"
                )
        parts.update((open_before | open_now).items())
        self.state.open_parts = open_now
        self.still_open = set(open_now.values())
        self.just_closed = [part for part in open_before.values() if part not in self.still_open]

    def _link_parts(self) -> None:
        """Give each part its children, in document order."""
        parts = self.parts
        parents = set(self.just_closed)
        for group in self._block.groups_named(CHILD_PARTS):
            for element, parent_element in zip(group.elements, group.parents, strict=True):
                if parent := parts.get(parent_element):
                    parent.children.append(parts[element])
                    parents.add(parent)
            if group.shape.name in ("quote", "new", "current"):
                for element in group.elements:
                    if len(element) > 1 and name_of(element[-1]) not in CHILD_PARTS:
                        self.state.unclear_endings.add(parts[element].position)
        self.parents = sorted(parents - self.still_open, key=_position, reverse=True)
        for parent in reversed(self.parents):
            parent.children.sort(key=_position)
            if parent.is_in_correction or parent.name == "correction":
                for child in parent.children:
                    child.is_in_correction = True

    def _add_texts(self) -> None:
        block = self._block
        may_preserve = bool(block.groups_having("xml:space")) or any(
            container.element.get(XML_SPACE) for container in block.containers
        )
        for group in block.groups_named(TEXTS):
            # Here and below, `map` is used because this runs for every word of a document.
            if may_preserve or any(map(len, group.elements)):
                texts = self._read_rich_texts(group)
            else:
                texts = self._read_plain_texts(group)
            self.texts.update(zip(group.elements, texts, strict=True))
            self._give_texts_to_owners(group, texts)

    def _read_rich_texts(self, group: Group) -> list[Text]:
        """Read texts that may have markup or preserve their white space."""
        texts = []
        for element, parent in zip(group.elements, group.parents, strict=True):
            value = value_of(element, self.preserves(parent))
            position = self._block.index_of[element]
            texts.append(Text(position, value, raw_value_of(element), len(element) > 0))
        self.unusual += group.elements
        self._note_blank_texts(group, [text.value for text in texts])
        return texts

    def _read_plain_texts(self, group: Group) -> list[Text]:
        """Read texts that are only characters. One test tells if all can be taken as written."""
        written = [element.text or "" for element in group.elements]
        joined = " ".join(written)
        if is_plain(joined):
            values = written
        else:
            values = [plain_value(text) for text in written]
            self.unusual += group.elements
            self._note_blank_texts(group, values)
        positions = map(self._block.index_of.__getitem__, group.elements)
        return list(map(Text, positions, values, written))

    def _note_blank_texts(self, group: Group, values: list[str]) -> None:
        if all(map(str.strip, values)) and "".join(values).isprintable():
            return
        for element, parent, value in zip(group.elements, group.parents, values, strict=True):
            if key_of(value):
                continue
            self.blank.append(element)
            is_error = not len(element) and (not element.text or name_of(parent) == "w")
            if is_error and SOFT_HYPHEN not in value and parent in self.parts:
                self.state.damaged.add(self.parts[parent].position)

    def _give_texts_to_owners(self, group: Group, texts: list[Text]) -> None:
        tag = group.shape.name
        classes = list(group.optional_values("class"))
        text_keys = {name: (tag, name or "current") for name in set(classes)}
        self.state.classes.update(name for name in text_keys if name is not None)
        for parent, text_class, text in zip(group.parents, classes, texts, strict=True):
            owner = self.parts.get(parent)
            text_key = text_keys[text_class]
            if owner is not None and owner.texts.setdefault(text_key, text) is not text:
                owner.texts[text_key] = min(owner.texts[text_key], text, key=_position)
                self.state.damaged.add(owner.position)
                self.has_repeated_texts = True

    def _count_comparisons_in_corrections(self) -> None:
        """Count the work of looking for each class in each of an element's corrections."""
        if len(self.state.classes) > FEW_CLASSES:
            for part in self.with_children_named(CORRECTIONS):
                if not isinstance(part, Branch):
                    count = len(part.own_text_keys()) * len(part.children)
                    self.state.count_comparisons(count, part, self._document)


def text_model(document: Document) -> TextModel:
    return TextModel(document)


def has_to_be_consistent(document: Document) -> bool:
    """Return False before FoLiA 1.5, when texts and offsets did not have to agree."""
    return document.version >= (1, 5)


def text_severity(document: Document) -> Severity | None:
    """Return the severity of an inconsistent text, or None if it is that of the rule."""
    return None if has_to_be_consistent(document) else Severity.WARNING
