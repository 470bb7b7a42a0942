"""Collects the offsets that are not plainly right, with those that count in the same text."""

from functools import cache
from typing import NamedTuple, TypeAlias

from foliavalidator.findings import Place
from foliavalidator.model.block import Group
from foliavalidator.model.document import Document
from foliavalidator.reading.parser import Element
from foliavalidator.schemas.model import Kind
from foliavalidator.schemas.table import names
from foliavalidator.schemas.values import OFFSET
from foliavalidator.text.model import TextModel, text_model
from foliavalidator.text.parts import Part, Text, Tier
from foliavalidator.text.stored import stored_text

OWNERS = names(Kind.STRUCTURE, Kind.SUBTOKEN) - {"hiddenw"} | {"str"}
REFERENCES = OWNERS - {"row", "tablehead", "table"} | {"hiddenw"}
MOST_DIGITS = 18


class Reference(NamedTuple):
    element: int
    name: str
    texts: tuple[str, str] | None  # the value and the raw value
    id: str | None


class Sibling(NamedTuple):
    element: int
    offset: int
    value: str
    owner: int


class Claim(NamedTuple):
    """An offset that is not plainly right."""

    place: Place
    owner: Part
    tier: Tier
    text: Text
    offset: int
    reference: Reference | str | None  # a string is the ID that `ref` names
    series: list[Sibling]  # all offsets of its kind that count in that text, itself included


_Right: TypeAlias = tuple[Part, Tier, Part, Text, int]  # the reference, and as in a claim


class Claims:
    def __init__(self) -> None:
        self.found: list[Claim] = []
        self.counts_code_points = False  # a right offset follows a character of several bytes
        self._waiting: dict[int, list[Claim]] = {}  # for a container, whose text comes last
        self._series: dict[int | str, dict[tuple[Tier, str], list[Sibling]]] = {}

    def read_block(self, document: Document) -> None:
        model, right = document.per_block(text_model), list[_Right]()
        for group in document.block.groups_having("offset"):
            self._read_group(group, model, right, document)
        faulty = self._series.keys() | {part.element for part in model.still_open}
        for above, tier, owner, text, offset in right:
            if above.element in faulty:
                self._join(above.element, tier, owner, text, offset)
            elif not self.counts_code_points and (whole := above.texts.get(tier)):
                if not whole.value.isascii() and not whole.value[:offset].isascii():
                    self.counts_code_points = True
        open_ones = {part.element for part in model.still_open}
        for part in model.parts.values() if self._waiting.keys() - open_ones else ():
            if part.element not in open_ones:
                waiting = self._waiting.pop(part.element, ())
                self.found += (c._replace(reference=_reference(part, c.tier)) for c in waiting)
        for ended in [key for key in self._series if isinstance(key, int) and key not in open_ones]:
            del self._series[ended]

    def _join(
        self, key: int | str, tier: Tier, owner: Part, text: Text, offset: int
    ) -> list[Sibling]:
        series = self._series.setdefault(key, {}).setdefault((tier, owner.name), [])
        series.append(Sibling(text.element, offset, text.value, owner.element))
        return series

    def _read_group(
        self, group: Group, model: TextModel, right: list[_Right], document: Document
    ) -> None:
        parts, name = model.parts, group.shape.name
        reference_in = cache(_reference)  # which may search all of an element's children
        tiers = {each: (name, each or "current") for each in set(group.optional_values("class"))}
        columns = (
            map(parts.get, group.parents),
            map(model.texts.__getitem__, group.elements),
            map(_number, group.values("offset")),
            map(tiers.__getitem__, group.optional_values("class")),
            group.optional_values("ref"),
        )
        # Siblings count in the same text, so the last one's is at hand.
        last_holder = last_tier = above = whole = None
        for element, parent, owner, text, offset, tier, ref in zip(
            group.elements, group.parents, *columns, strict=True
        ):
            assert parent is not None
            if owner is None or offset is None:
                continue
            if owner.name not in OWNERS:
                parent, owner = _corrected(parent, parts)
                if owner is None or owner.name not in OWNERS:
                    continue
            if (owner.texts.get(tier) or owner.own_text(tier)) is not text:
                continue
            holder = None if ref else parent.getparent()
            if holder is not last_holder or tier is not last_tier:
                last_holder, last_tier = holder, tier
                above = _nearest_reference(holder, parts)
                whole = _text_to_count_in(above, tier, model) if above else None
            if above and whole and offset >= 0 and whole.value.startswith(text.value, offset):
                right.append((above, tier, owner, text, offset))
                continue
            series = self._join(ref or (above.element if above else -1), tier, owner, text, offset)
            reference = ref or (reference_in(above, tier) if above else None)
            claim = Claim(
                document.place(element, "offset"), owner, tier, text, offset, reference, series
            )
            if above is not None and above in model.still_open:
                self._waiting.setdefault(above.element, []).append(claim)
            else:
                self.found.append(claim)


def claims(document: Document) -> list[Claim]:
    """All of the document's, in its last block."""
    collected = document.state(Claims)
    collected.read_block(document)
    return [] if document.block.containers else collected.found


def _number(written: str) -> int | None:
    """None if it is not a number, which another rule reports."""
    if written.isdecimal() and len(written) <= MOST_DIGITS:
        return int(written)
    if not OFFSET.accepts(written):
        return None
    digits = written.strip().lstrip("+-").lstrip("0")[: MOST_DIGITS + 1] or "0"
    return -int(digits) if "-" in written else int(digits)


def _corrected(element: Element, parts: dict[Element | None, Part]) -> tuple[Element, Part | None]:
    """The element that a branch of a correction belongs to."""
    while (part := parts.get(element)) and part.name not in REFERENCES:
        if (parent := element.getparent()) is None:
            break
        element = parent
    return element, parts.get(element)


def _nearest_reference(element: Element | None, parts: dict[Element | None, Part]) -> Part | None:
    while element is not None:
        if (part := parts.get(element)) and part.name in REFERENCES:
            return part
        element = element.getparent()
    return None


def _text_to_count_in(part: Part, tier: Tier, model: TextModel) -> Text | None:
    return None if part.name == "hiddenw" else part.texts.get(tier) or model.held_text(part, tier)


def _reference(part: Part, tier: Tier) -> Reference:
    text = part.own_text(tier)
    return Reference(part.element, part.name, (text.value, text.raw) if text else None, part.id)


def stands_at(value: str, whole: str, offset: int) -> bool:
    return offset >= 0 and whole.startswith(value, offset)


def resolved(claim: Claim, document: Document) -> Reference | None:
    if not isinstance(claim.reference, str):
        return claim.reference
    targets = document.ids.all_with(claim.reference)
    found = [
        Reference(index, name, stored_text(texts, claim.tier), claim.reference)
        for index, name, texts in targets
    ]
    fitting = (
        r for r in found if r.texts and stands_at(claim.text.value, r.texts[0], claim.offset)
    )
    return next(fitting, found[0] if found else None)
