"""Small random changes to a document."""

import random
from collections.abc import Callable
from copy import deepcopy

from lxml import etree

from foliavalidator import Element
from foliavalidator.schemas.model import FOLIA, XML_ID, Kind, lxml_attribute
from foliavalidator.schemas.table import ELEMENTS

NAMES = [name for name, element in ELEMENTS.items() if element.kind is not Kind.DECLARATION]
ATTRIBUTES = sorted({name for element in ELEMENTS.values() for name in element.attributes})
VALUES = ("", "x", "yes", "no", "0", "7", "-1", "0.5", "a b", "current", "original", "manual")
VERSIONS = ("0.8", "1.4.3", "1.5", "2.0.0", "2.4.0", "2.5.3", "3.0")
INSERTS = ("x", " ", "  ", "\n", "\u00a0", "\u00ad", "\u200b", "\u0301", "\U0001f600", ".")


class Mutator:
    def __init__(self, root: Element, chance: random.Random) -> None:
        self._root = root
        self._chance = chance
        self._inner = list(root.iterdescendants(f"{FOLIA}*"))

    def mutate(self) -> str:
        """Returns what it did."""
        changes: list[Callable[[Element], object]] = [
            self.drop_element,
            self.duplicate_element,
            self.move_element,
            self.rename_element,
            self.drop_attribute,
            self.duplicate_attribute,
            self.move_attribute,
            self.rename_attribute,
            self.change_value,
            self.change_text,
            self.change_set,
            self.change_version,
        ]
        change = self._chance.choice(changes)
        before = etree.tostring(self._root)
        for _ in range(20):
            element = self._chance.choice(self._inner)
            name = etree.QName(element).localname
            detail = change(element)
            if etree.tostring(self._root) != before:
                return f"{change.__name__} {name} {detail or ''}".strip()
        return self.mutate()

    def drop_element(self, element: Element) -> None:
        if (parent := element.getparent()) is not None:
            parent.remove(element)

    def duplicate_element(self, element: Element) -> None:
        copy = deepcopy(element)
        keeps_ids = self._chance.random() < 0.2
        for inner in copy.iter(f"{FOLIA}*"):
            if not keeps_ids and (id_ := inner.get(XML_ID)):
                inner.set(XML_ID, f"{id_}.copy")
        element.addnext(copy)

    def move_element(self, element: Element) -> str | None:
        inside = set(element.iter())
        siblings_only = self._chance.random() < 0.3
        home = element.getparent() if siblings_only else self._chance.choice(self._inner)
        if home is None or home in inside:
            return None
        home.insert(self._chance.randint(0, len(home)), element)
        return f"into {etree.QName(home).localname}"

    def rename_element(self, element: Element) -> str:
        own = ELEMENTS.get(etree.QName(element).localname)
        similar = [name for name, other in ELEMENTS.items() if own and other.kind is own.kind]
        name = self._chance.choice(similar if similar and self._chance.random() < 0.7 else NAMES)
        element.tag = FOLIA + name
        return f"to {name}"

    def _key(self, element: Element) -> str | None:
        return self._chance.choice(element.keys()) if element.attrib else None

    def drop_attribute(self, element: Element) -> str | None:
        if key := self._key(element):
            del element.attrib[key]
        return key

    def duplicate_attribute(self, element: Element) -> str | None:
        other = self._chance.choice(self._inner)
        if key := self._key(other):
            element.set(key, other.attrib[key])
        return key

    def move_attribute(self, element: Element) -> str | None:
        other = self._chance.choice(self._inner)
        if key := self._key(other):
            element.set(key, other.attrib.pop(key))
        return key

    def rename_attribute(self, element: Element) -> str | None:
        own = ELEMENTS.get(etree.QName(element).localname)
        fitting = sorted(own.attributes) if own and self._chance.random() < 0.7 else []
        name = self._chance.choice(fitting or ATTRIBUTES)
        if key := self._key(element):
            element.set(lxml_attribute(name), element.attrib.pop(key))
        return f"{key} to {name}"

    def change_value(self, element: Element) -> str | None:
        if key := self._key(element):
            element.set(key, self._chance.choice(VALUES))
        return key and f"{key}={element.get(key)!r}"

    def change_text(self, element: Element) -> str:
        text = element.text or ""
        insert = self._chance.choice(("", *INSERTS))
        if text.strip() or self._chance.random() < 0.02:
            at = self._chance.randint(0, len(text))
            element.text = text[:at] + insert + text[at + self._chance.choice((0, 0, 1, 99)) :]
        return ascii(insert)

    def change_set(self, element: Element) -> str | None:
        sets = sorted({name for each in self._inner if (name := each.get("set"))})
        if element.get("set") or element.get("class") or "-annotation" in str(element.tag):
            element.set("set", self._chance.choice([*sets, "other"]))
        return element.get("set")

    def change_version(self, element: Element) -> str | None:
        self._root.set("version", self._chance.choice(VERSIONS))
        return self._root.get("version")
