"""References of XSD's type IDREF: libxml2 does not resolve them, and xmlschema blames the root."""

import re
from collections import defaultdict
from functools import lru_cache
from typing import Any

from foliavalidator.reading.parser import Element

XSD = "{http://www.w3.org/2001/XMLSchema}"
_DANGLING = re.compile(r"IDREF '(.+)' not found in XML document")


def need_a_full_check(schema: Element) -> bool:
    """Whether it uses IDREF, or ID for anything but an attribute."""
    for element in schema.iter(f"{XSD}*"):
        used = " ".join(
            element.get(name, "") for name in ("type", "base", "itemType", "memberTypes")
        )
        types = {name.rpartition(":")[2] for name in used.split()}
        if types & {"IDREF", "IDREFS"} or ("ID" in types and element.tag != f"{XSD}attribute"):
            return True
    return False


class Referrers:
    """The elements that refer to each ID, noted while xmlschema validates."""

    def __init__(self) -> None:
        self._by_id: defaultdict[str, dict[Element, None]] = defaultdict(dict)

    def note(self, element: Any, declaration: Any) -> None:
        for name, value in element.items():
            attribute = declaration.attributes.get(name) or declaration.maps.attributes.get(name)
            self._note(element, getattr(attribute, "type", None), value)
        self._note(element, declaration.type, element.text)

    def _note(self, element: Element, xsd_type: Any, value: str | None) -> None:
        if value and _refers(xsd_type):
            for target in value.split():
                self._by_id[target][element] = None

    def blamed_by(self, message: str) -> list[Element]:
        found = _DANGLING.match(message)
        return list(self._by_id[found[1]]) if found else []


@lru_cache(maxsize=1024)
def _refers(xsd_type: Any) -> bool:
    if xsd_type is None:
        return False
    parts = [getattr(xsd_type, name, None) for name in ("base_type", "item_type")]
    parts += getattr(xsd_type, "member_types", ())
    return xsd_type.name == f"{XSD}IDREF" or any(
        _refers(each) for each in parts if each is not xsd_type
    )
