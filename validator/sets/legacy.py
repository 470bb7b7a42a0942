"""Reads a set definition in FoLiA's own, older XML format."""

from foliavalidator.model.block import written_name
from foliavalidator.reading.parser import Element
from foliavalidator.schemas.model import FOLIA, XML_ID
from foliavalidator.sets.model import (
    CONSTRAINT_TYPES,
    Classes,
    Constraint,
    Label,
    Link,
    SetDefinition,
    Unusable,
)

CHILDREN = {
    "set": ("class", "subset", "constraint", "constrain"),
    "subset": ("class", "constrain"),
    "class": ("class", "constrain"),
    "constraint": ("constrain",),
}


def read_legacy(root: Element) -> SetDefinition:
    return _Reader(root).definition


class _Reader:
    def __init__(self, root: Element) -> None:
        self.definition = SetDefinition(_classes(root))
        self._by_name: dict[str, Link] = {}
        self._named_links: list[tuple[Link, str]] = []
        self._read(root, None, None)
        for owner, name in self._named_links:
            if (target := self._by_name.get(name)) is None:
                continue
            if isinstance(owner, Constraint):
                owner.links.append(target)
            else:
                self.definition.links.setdefault(owner, []).append(target)

    def _read(self, parent: Element, subset: str | None, owner: Link | None) -> None:
        for child in parent.iterchildren(f"{FOLIA}*"):
            kind, name = written_name(child), child.get(XML_ID, child.get("id"))
            if kind not in CHILDREN[written_name(parent)]:
                raise Unusable(f"it has an unknown or misplaced element on line {child.sourceline}")
            if name is None:
                raise Unusable(f"the <{kind}> on line {child.sourceline} has no ID")
            if kind != "constrain":
                self._read(
                    child, name if kind == "subset" else subset, self._add(child, name, subset)
                )
            elif owner is not None:
                self._named_links.append((owner, name))

    def _add(self, element: Element, name: str, subset: str | None) -> Link:
        definition, kind = self.definition, written_name(element)
        added: Link
        if kind == "subset":
            definition.subsets.setdefault(name, _classes(element))
            added = Label(name, None)
        elif kind == "class":
            (definition.main if subset is None else definition.subsets[subset]).names.add(name)
            added = Label(subset, name)
        else:
            added = Constraint(_type(element, CONSTRAINT_TYPES))
        self._by_name.setdefault(name, added)
        return added


def _classes(element: Element) -> Classes:
    return Classes(_type(element, ("closed", "open", "empty", "mixed")))


def _type(element: Element, known: tuple[str, ...]) -> str:
    """The first known type is the default."""
    found = element.get("type", known[0])
    if found not in known:
        raise Unusable(f"the type on line {element.sourceline} is not one of {', '.join(known)}")
    return found
