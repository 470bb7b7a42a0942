"""Collects the offsets that are not plainly right, with the others that count in the same text."""

from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import NamedTuple

from foliavalidator.document.block import Group
from foliavalidator.document.corrections import BRANCHES, corrected_element
from foliavalidator.document.document import Document
from foliavalidator.document.text.model import TextModel, text_model
from foliavalidator.document.text.parts import Part, Text, TextKey, stored_text
from foliavalidator.document.text_value import nfc, without_invisibles
from foliavalidator.findings import Place
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import Kind
from foliavalidator.schemas.table import names
from foliavalidator.schemas.values import OFFSET

# The elements whose offsets are checked, and those in whose text an offset counts by default.
OWNERS = names(Kind.STRUCTURE, Kind.SUBTOKEN) - {"hiddenw"} | {"str"}
REFERENCES = OWNERS - {"row", "tablehead", "table"} | {"hiddenw"}
MAX_DIGITS = 18


class Offset:
    """A text with an offset attribute, which says that it starts at `start` in another text."""

    __slots__ = ("owner", "start", "text")

    def __init__(self, text: Text, start: int, owner: int) -> None:
        self.text = text
        self.start = start
        self.owner = owner  # the position of the element whose text it is

    def fits(self, whole: str) -> bool:
        return self.start >= 0 and whole.startswith(self.text.value, self.start)


class Reference(NamedTuple):
    """The element in whose text an offset counts."""

    position: int
    name: str
    id: str | None
    text: str | None  # None if it has no text of the offset's class
    raw: str


class Series:
    """The offsets of one kind of element, such as the words of a sentence, in one text."""

    def __init__(self, kind: str, text_key: TextKey, ref: str | None, above: Part | None) -> None:
        self.kind = kind
        self.text_key = text_key
        self.ref = ref  # the attribute that names the reference
        self.above = above  # without that attribute, the enclosing element
        self.reference: Reference | None = None  # stays None if there is no such element
        self.text = ""  # that of the reference, as far as it is known
        self.offsets: list[Offset] = []  # in document order
        self.suspects: dict[Offset, Place] = {}  # the offsets that do not fit the text

    @property
    def has_reference(self) -> bool:
        """Whether there is a text for these offsets to count in."""
        reference = self.reference
        return reference is not None and reference.text is not None and reference.name != "hiddenw"

    @cached_property
    def wrong(self) -> list[Offset]:
        """The offsets at which their text does not stand."""
        return [each for each in self.offsets if each in self.suspects and not self.allows(each)]

    def allows(self, offset: Offset) -> bool:
        """Return whether the offset is right, with or without the invisible characters."""
        if self.visible_text is self.text and offset.text.value.isprintable():
            return offset.fits(self.text)
        visible = without_invisibles(offset.text.value)
        return offset.fits(self.text) or stands_at(visible, self.visible_text, offset.start)

    def fits_old_rules(self, offset: Offset) -> bool:
        """Return whether the offset is right if all white space counts, as before FoLiA 2.4.1."""
        forms = (offset.text.value, nfc(offset.text.raw))
        return offset.start >= 0 and self.old_text.startswith(forms, offset.start)

    @cached_property
    def visible_text(self) -> str:
        return without_invisibles(self.text)

    @cached_property
    def old_text(self) -> str:
        return nfc(self.reference.raw) if self.reference else ""


class OffsetCollector:
    """Sorts a document's offsets into series, and keeps the series that have suspects."""

    def __init__(self) -> None:
        self.suspect_series: list[Series] = []
        # True once a right offset follows a character of several bytes.
        self.counts_characters = False
        self._in_ancestors: dict[tuple[Part | None, TextKey, str], Series] = {}
        self._by_ref: dict[tuple[str, TextKey, str], Series] = {}

    def read_block(self, document: Document) -> None:
        model = document.per_block(text_model)
        for group in document.block.groups_having("offset"):
            self._read_group(group, model, document)
        # The text of a container can come after its children, so its series wait for its end.
        for key, series in list(self._in_ancestors.items()):
            if series.above not in model.still_open:
                del self._in_ancestors[key]
                self._finish_in_ancestor(series)
        if not document.block.containers:
            for series in self._by_ref.values():
                self._finish_by_ref(series, document)

    def _read_group(self, group: Group, model: TextModel, document: Document) -> None:
        parts = model.parts
        texts = model.texts
        # Siblings are in the same series, so it is looked up only once for all of them.
        cache: dict[tuple[Element | None, str | None, str | None, str], Series] = {}
        for element, parent, written, text_class, ref in zip(
            group.elements,
            group.parents,
            group.values("offset"),
            group.optional_values("class"),
            group.optional_values("ref"),
            strict=True,
        ):
            owner = parts.get(parent)
            if owner is not None and owner.name in BRANCHES:
                parent = corrected_element(element)
                owner = parts.get(parent)
            if parent is None or owner is None or owner.name not in OWNERS:
                continue
            sibling_key = (parent.getparent(), text_class, ref, owner.name)
            series = cache.get(sibling_key)
            if series is None:
                text_key = (group.shape.name, text_class or "current")
                series = self._series_for(parent, owner.name, text_key, ref, model)
                cache[sibling_key] = series
            text = texts[element]
            start = parse_offset(written)
            if start is None or owner.own_text(series.text_key) is not text:
                continue
            offset = Offset(text, start, owner.position)
            series.offsets.append(offset)
            if start < 0 or not series.text or not series.text.startswith(text.value, start):
                series.suspects[offset] = document.place(element, "offset")

    def _series_for(
        self, owner: Element, kind: str, text_key: TextKey, ref: str | None, model: TextModel
    ) -> Series:
        if ref:
            return self._by_ref.setdefault((ref, text_key, kind), Series(kind, text_key, ref, None))
        above = _enclosing_reference(owner, model)
        series = self._in_ancestors.setdefault(
            (above, text_key, kind), Series(kind, text_key, None, above)
        )
        if above and above.name != "hiddenw" and (text := model.direct_text(above, text_key)):
            series.text = text.value
        return series

    def _finish_in_ancestor(self, series: Series) -> None:
        if not series.suspects:
            if not self.counts_characters and series.offsets and not series.text.isascii():
                last = max(offset.start for offset in series.offsets)
                self.counts_characters = not series.text[:last].isascii()
            return
        if above := series.above:
            text = above.own_text(series.text_key)
            value, raw = (text.value, text.raw) if text else (None, "")
            series.reference = Reference(above.position, above.name, above.id, value, raw)
        self._keep(series)

    def _finish_by_ref(self, series: Series, document: Document) -> None:
        references = list(_named_references(series, document))
        series.reference = references[0] if references else None
        # A duplicate ID is one fault, so an offset may fit any of the elements that have it.
        for other in references[1:]:
            for offset in series.offsets:
                if other.text is not None and offset.fits(other.text):
                    series.suspects.pop(offset, None)
        self._keep(series)

    def _keep(self, series: Series) -> None:
        series.text = (series.reference and series.reference.text) or ""
        series.offsets.sort(key=lambda offset: offset.text.position)
        series.above = None  # its children are no longer needed
        if series.suspects:
            self.suspect_series.append(series)


def suspect_series(document: Document) -> list[Series]:
    """Return nothing until the last block, and then all series of the document with suspects."""
    collector = document.state(OffsetCollector)
    collector.read_block(document)
    if document.block.containers:
        return []
    return sorted(collector.suspect_series, key=lambda series: series.offsets[0].text.position)


@lru_cache(maxsize=4096)
def parse_offset(written: str) -> int | None:
    """Return None if it is not a number, which another rule reports."""
    if written.isdecimal() and len(written) <= MAX_DIGITS:
        return int(written)
    if not OFFSET.accepts(written):
        return None
    digits = written.strip().lstrip("+-").lstrip("0")[: MAX_DIGITS + 1] or "0"
    return -int(digits) if "-" in written else int(digits)


def stands_at(value: str, whole: str, start: int) -> bool:
    return start >= 0 and whole.startswith(value, start)


def _enclosing_reference(owner: Element, model: TextModel) -> Part | None:
    ancestor = owner.getparent()
    while ancestor is not None:
        part = model.parts.get(ancestor)
        if part and part.name in REFERENCES:
            return part
        ancestor = ancestor.getparent()
    return None


def _named_references(series: Series, document: Document) -> Iterator[Reference]:
    for target in document.ids.all_with(series.ref or ""):
        text, raw = stored_text(target.texts, series.text_key) or (None, "")
        yield Reference(target.position, target.name, series.ref, text, raw)
