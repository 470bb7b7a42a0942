"""Builds the parts and texts of each block, and carries those of containers to the next."""

from collections.abc import Iterable
from functools import cached_property
from itertools import repeat
from operator import attrgetter

from foliavalidator.model.block import Group, name_of, type_of
from foliavalidator.model.branches import BRANCHES
from foliavalidator.model.document import Document
from foliavalidator.model.gate import is_well_structured
from foliavalidator.model.ids import StoredTexts
from foliavalidator.model.text_value import key_of, plain_value, raw_value_of, value_of
from foliavalidator.reading.parser import Element
from foliavalidator.recovery.unread import Unread
from foliavalidator.schemas.model import XML_ID, XML_SPACE, Kind
from foliavalidator.schemas.table import names
from foliavalidator.text.memory import TextMemory
from foliavalidator.text.parts import Branch, Part, Text, Tier
from foliavalidator.text.stored import to_store

LINKED = names(Kind.STRUCTURE) | BRANCHES | {"correction"}
PARTS = LINKED | names(Kind.SUBTOKEN) | {"str"}
CONTENTS = frozenset(["t", "ph"])
# A container that has had this many elements and no <t> is unlikely to get one.
PATIENCE = 50_000
FEW_CLASSES = 10
LOST_END = 1 << 60  # as the position of what followed in a file that is cut off


class TextModel:
    def __init__(self, document: Document) -> None:
        self._document, self._block = document, document.block
        self.memory = document.state(TextMemory)
        self._forget_unneeded_parts()
        self.parts: dict[Element | None, Part] = {}
        self.texts: dict[Element, Text] = {}
        self.parents: list[Part] = []  # finished parts that have children, innermost first
        self.still_open: set[Part] = set()
        self.blank: list[Element] = []  # texts with nothing to see
        self.unusual: list[Element] = []  # texts that are not plain characters as written
        self.has_repeated_texts = False
        self._elements: dict[Part, Element | None] = {}
        self._preserving: dict[Element | None, bool] = {None: False}
        self._add_parts()
        self._add_texts()
        self._count_comparisons_of_corrections()
        if not document.per_block(is_well_structured):
            self._doubt_damaged_parts()
        if document.unread.elements:
            self._doubt_unread_parts(document.unread)

    def stored(self, group: Group) -> Iterable[StoredTexts]:
        """The own texts of each element, in the form that the index of IDs keeps."""
        if group.shape.name not in PARTS:
            return repeat(None, len(group.elements))
        return map(to_store, map(self.parts.__getitem__, group.elements))

    def with_children_named(self, wanted: frozenset[str]) -> list[Part]:
        """The finished parts that have such a child."""
        groups = self._block.groups_named(wanted)
        found = {self.parts.get(parent) for group in groups for parent in group.parents}
        found.update(p for p in self._ended if any(child.name in wanted for child in p.children))
        return [part for part in self.parents if part in found] if found else []

    def held_text(self, container: Part, tier: Tier) -> Text | None:
        """A text of a container that is still open, as far as it has been read."""
        return self._held.get((container, tier))

    @cached_property
    def _held(self) -> dict[tuple[Part, Tier], Text]:
        found: dict[tuple[Part, Tier], Text] = {}
        known = self.memory.held_texts
        for element, _, held in self._block.containers:
            for child in held if element in self.parts else ():
                if (name := name_of(child)) in CONTENTS:
                    if child not in known:
                        value = value_of(child, self.preserves(element))
                        known[child] = Text(-1, value, value)
                    tier = name, child.get("class") or "current"
                    found.setdefault((self.parts[element], tier), known[child])
        self.memory.held_texts = {c: t for c, t in known.items() if c.getparent() is None}
        return found

    def anchor_of(self, part: Part) -> str | None:
        """The nearest xml:id of a part of this block."""
        if part.id is None and not self._elements:
            self._elements = {each: element for element, each in self.parts.items()}
        element = self._elements.get(part)
        return part.id if element is None else self._document.anchor(element)

    def preserves(self, element: Element | None) -> bool:
        """Whether xml:space="preserve" holds for the element."""
        if element is not None and element not in self._preserving:
            value = element.get(XML_SPACE)
            inherits = value not in ("preserve", "default")
            found = self.preserves(element.getparent()) if inherits else value == "preserve"
            self._preserving[element] = found
        return self._preserving[element]

    def _add_parts(self) -> None:
        block, parts, carried = self._block, self.parts, self.memory.open_parts
        groups = block.groups_named(PARTS)
        for group in groups:
            name, indexes = group.shape.name, map(block.index_of.__getitem__, group.elements)
            made: Iterable[Part]
            if name in BRANCHES:
                made = map(Branch, indexes, repeat(name), [not len(e) for e in group.elements])
            else:
                glued = [space == "no" for space in group.optional_values("space")]
                made = map(Part, indexes, repeat(name), group.optional_values("xml:id"), glued)
            parts.update(zip(group.elements, made, strict=True))
        parts.update(carried.items())
        still_open = {
            element: carried.get(element)
            or Part(index, name_of(element), element.get(XML_ID), element.get("space") == "no")
            for element, index, _ in block.containers
            if name_of(element) in PARTS
        }
        parts.update(still_open.items())
        self.memory.open_parts, self.still_open = still_open, set(still_open.values())
        self._ended = [part for element, part in carried.items() if element not in still_open]
        adopters = set(self._ended)
        for group in groups:
            if group.shape.name in LINKED:
                self._link(group, adopters)
        by_index = attrgetter("element")
        self.parents = sorted(adopters - self.still_open, key=by_index, reverse=True)
        for parent in self.parents:
            parent.children.sort(key=by_index)
        if block.groups_named(BRANCHES):
            for parent in reversed(self.parents):
                if parent.is_in_correction or parent.name == "correction":
                    for child in parent.children:
                        child.is_in_correction = True

    def _link(self, group: Group, adopters: set[Part]) -> None:
        parts = self.parts
        for element, parent in zip(group.elements, map(parts.get, group.parents), strict=True):
            if parent is not None:
                parent.children.append(parts[element])
                adopters.add(parent)
        if group.shape.name in ("quote", "new", "current"):
            for element in group.elements:
                if len(element) > 1 and name_of(element[-1]) not in LINKED:
                    self.memory.unclear_end.add(parts[element].element)

    def _add_texts(self) -> None:
        block = self._block
        may_preserve = bool(block.groups_having("xml:space")) or any(
            container.element.get(XML_SPACE) for container in block.containers
        )
        for group in block.groups_named(CONTENTS):
            elements, name = group.elements, group.shape.name
            indexes = map(block.index_of.__getitem__, elements)
            if may_preserve or any(map(len, elements)):
                raws = list(map(raw_value_of, elements))
                values = [value_of(e, self.preserves(e.getparent())) for e in elements]
                texts = list(map(Text, indexes, values, raws, map(bool, map(len, elements))))
            else:
                raws = [element.text or "" for element in elements]
                joined = " ".join(raws)
                is_plain = plain_value(joined) == joined  # as nearly always
                values = raws if is_plain else list(map(plain_value, raws))
                texts = list(map(Text, indexes, values, raws))
            self.texts.update(zip(elements, texts, strict=True))
            is_visible = all(map(str.strip, values)) and "".join(values).isprintable()
            if not is_visible:
                self._note_blank_texts(group, values)
            if not is_visible or values is not raws:
                self.unusual += elements
            tiers: Iterable[Tier] = repeat((name, "current"))
            if "class" in group.shape.attributes:
                self.memory.classes.update(group.values("class"))
                tiers = [(name, class_ or "current") for class_ in group.values("class")]
            owners = map(self.parts.get, group.parents)
            for owner, tier, text in zip(owners, tiers, texts, strict=False):
                if owner is not None and owner.texts.setdefault(tier, text) is not text:
                    owner.texts[tier] = min(owner.texts[tier], text, key=attrgetter("element"))
                    self.memory.doubtful.add(owner.element)
                    self.has_repeated_texts = True

    def _count_comparisons_of_corrections(self) -> None:
        """Each class is sought in each of an element's corrections."""
        if len(self.memory.classes) > FEW_CLASSES:
            for part in self.with_children_named(frozenset(["correction"])):
                if not isinstance(part, Branch):
                    self.memory.comparisons += len(part.own_tiers()) * len(part.children)
                    self.memory.check_comparisons(part, self._document)

    def _note_blank_texts(self, group: Group, values: list[str]) -> None:
        for element, parent, value in zip(group.elements, group.parents, values, strict=True):
            if not key_of(value):
                self.blank.append(element)
                is_fault = not len(element) and (not element.text or name_of(parent) == "w")
                if is_fault and "\xad" not in value and (owner := self.parts.get(parent)):
                    self.memory.doubtful.add(owner.element)

    def _doubt_damaged_parts(self) -> None:
        """Text in an unknown or misplaced element may belong to the parts or not: no mismatch."""
        doubtful, adopters = self.memory.doubtful, set()
        for element in self._block:
            parent, part = element.getparent(), self.parts.get(element)
            if part and not part.texts and not part.children and (element.text or "").strip():
                doubtful.add(part.element)
            host = type_of(parent)
            if host is None or name_of(element) in host.children:
                continue
            owner = next((self.parts[a] for a in element.iterancestors() if a in self.parts), None)
            is_linked = part is not None and part.name in LINKED and parent in self.parts
            has_text = any(map(str.strip, element.itertext()))
            if owner is None or not (is_linked or has_text):
                continue
            doubtful.add(index := self._block.index_of[element])
            if has_text and (owner.name == "w" or host.holds_text):
                doubtful.add(owner.element)
            elif not is_linked:
                owner.children.append(Part(index, "part", None, False))
                adopters.add(owner)
        for owner in adopters:
            owner.children.sort(key=attrgetter("element"))

    def _doubt_unread_parts(self, unread: Unread) -> None:
        """What was given up of an element may have held any text."""
        for part in self.parts.values():
            if part.element in unread.elements and part not in self.still_open:
                if unread.is_cut_off and part.children and part.name != "w":
                    part.children.append(Part(LOST_END, "part", None, False))
                    self.memory.doubtful.add(LOST_END)
                else:
                    self.memory.doubtful.add(part.element)

    def _forget_unneeded_parts(self) -> None:
        """Without this, the body would collect the text of the whole document."""
        if self._document.plan.keeps_all_text or not self._block.containers:
            return
        newest = self._block.index_of[self._block.subtrees[0]]
        for element, index, held in self._block.containers:
            if any(name_of(child) in ("t", "correction") for child in held):
                return
            part = self.memory.open_parts.get(element)
            if part and newest - index > PATIENCE:
                part.children.clear()
                self.memory.incomplete.add(index)


def text_model(document: Document) -> TextModel:
    return TextModel(document)
