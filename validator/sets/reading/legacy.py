"""Reads a set definition in FoLiA's own, older XML format."""

from lxml import etree

from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import FOLIA, XML_ID
from foliavalidator.sets.outline import Outline, Part, PartKind, Reference, Value
from foliavalidator.wording import Vocabulary

CHILDREN = {
    "set": ("class", "subset", "constraint", "constrain"),
    "subset": ("class", "constrain"),
    "class": ("class", "constrain"),
    "constraint": ("constrain",),
    "constrain": (),
}
_KINDS: dict[str, PartKind] = {
    "set": "set",
    "subset": "set",
    "class": "class",
    "constraint": "constraint",
}


def local_name(element: Element) -> str:
    return etree.QName(element).localname


def id_of(element: Element) -> str | None:
    return element.get(XML_ID, element.get("id"))


class LegacyReader:
    """Reads the whole tree. A misspelt or misplaced element is noted, and read as it was meant."""

    def __init__(self, root: Element) -> None:
        self.outline = Outline()
        self.meant_names: dict[Element, str] = {root: "set"}  # of all elements that were read
        self.unexpected: list[Element] = []  # unknown, or not allowed in their parent
        self.without_id: list[Element] = []
        self.is_partly_unread = False  # whether an element was too strange to be read at all
        if root.tag != f"{FOLIA}set":
            self.unexpected.append(root)
        self._parts = {root: self._new_part(root, "set")}
        self._sets = {root: self._parts[root]}  # the set or subset that each element is or is in
        for element in root.iterdescendants(f"{FOLIA}*"):
            parent = element.getparent()
            if parent in self._parts:
                self._read(element, parent)
        self._resolve_references()

    def _read(self, element: Element, parent: Element) -> None:
        allowed = CHILDREN[self.meant_names[parent]]
        name = local_name(element)
        if name not in allowed:
            self.unexpected.append(element)
            meant_name = _meant_name(element, allowed)
            if meant_name is None:
                self.is_partly_unread = True
                return
            name = meant_name
        self.meant_names[element] = name
        id_ = id_of(element)
        if id_ is None:
            self.without_id.append(element)
        if name == "constrain":
            if id_ is not None:
                self._parts[parent].references.append(Reference(id_, element, []))
            return
        part = self._parts[element] = self._new_part(element, name)
        self._sets[element] = part if name == "subset" else self._sets[parent]
        if name == "class":  # a nested class is a member of the set like any other
            self._sets[parent].members.append(part)
        elif name == "subset":
            self.outline.parts[0].members.append(part)

    def _new_part(self, element: Element, name: str) -> Part:
        id_ = id_of(element)
        part = Part(_KINDS[name], id_ or "", element)
        if id_ is not None:
            part.names.append(Value(id_, element))
        written_type = element.get("type")
        if written_type is not None and name != "class":
            part.written_type = Value(written_type, element)
        self.outline.parts.append(part)
        return part

    def _resolve_references(self) -> None:
        """Of several parts with one ID, a reference means the first. It cannot mean the root."""
        by_id: dict[str, list[Part]] = {}
        for part in self.outline.parts[1:]:
            if part.names:
                by_id.setdefault(part.id, []).append(part)
        scopes = {member: part for part in self.outline.parts for member in part.members}
        for part in self.outline.parts:
            for reference in part.references:
                if reference.id in by_id:
                    first = by_id[reference.id][0]
                    last = by_id[reference.id][-1]
                    reference.targets.append(first)
                    if first.kind != last.kind or scopes.get(first) != scopes.get(last):
                        reference.namesake = last


def _meant_name(element: Element, allowed: tuple[str, ...]) -> str | None:
    """Return what an element that is not allowed here was probably meant to be."""
    name = local_name(element)
    is_reference = element.get("id") is not None and len(element) == 0
    if name == "constraint" and is_reference:
        return "constrain"
    if name == "set":
        return "subset"
    if name in CHILDREN:
        return name
    if name == "subclass":
        return "class"
    return Vocabulary(allowed).closest(name)
