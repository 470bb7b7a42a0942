"""Works out what wrong offsets should be.

`recognise_counting` finds offsets that are right by another way of counting, such as in bytes.
`OffsetSearch` looks for the texts of the remaining ones.
"""

from codecs import getincrementaldecoder
from collections.abc import Sequence
from enum import Enum, auto
from operator import attrgetter
from typing import NamedTuple

from foliavalidator.document.document import Document
from foliavalidator.document.text.offsets import (
    Offset,
    OffsetCollector,
    Reference,
    Series,
    stands_at,
)
from foliavalidator.document.text_value import plain_value
from foliavalidator.rules.encoding import EncodingMismatch

# Searching all of a very long text for each of its words would be quadratic. After MAX_SEARCHED
# characters in a document, only NEARBY characters on either side of an offset are searched.
MAX_SEARCHED = 500_000_000
NEARBY = 5_000
MAX_OCCURRENCES = 4


class FaultySeries(NamedTuple):
    series: Series
    reference: Reference
    wrong: list[Offset]
    siblings: list[Offset]  # these, and the other offsets whose texts can be trusted


class Counting(Enum):
    UTF_16_UNITS = auto()
    UTF_8_BYTES = auto()
    FROM_ONE = auto()
    MISREAD = auto()  # the offsets are right, but the file declares the wrong encoding


class Conversion(NamedTuple):
    counting: Counting | None
    starts: dict[Offset, int]  # where each text that fits that counting really starts


def recognise_counting(faulty: list[FaultySeries], document: Document) -> Conversion:
    """Return the way of counting that explains the most wrong offsets in the document."""
    countings = [Counting.UTF_16_UNITS, Counting.UTF_8_BYTES, Counting.FROM_ONE]
    if document.state(EncodingMismatch).declared(document):
        countings = [Counting.MISREAD]
    all_wrong = [offset for each in faulty for offset in each.wrong]
    best = Conversion(None, {})
    most_explained = 0
    for counting in countings:
        if most_explained == len(all_wrong):
            break
        starts: dict[Offset, int] = {}
        for each in faulty:
            starts.update(_convert_if_convincing(each, counting, document))
        explained = len(starts.keys() & all_wrong)
        # One offset is only a slip, unless it is all that the document shows of how it counts.
        could_be_slip = (
            counting is Counting.FROM_ONE or document.state(OffsetCollector).counts_characters
        )
        if explained > most_explained and (explained > 1 or not could_be_slip):
            best = Conversion(counting, starts)
            most_explained = explained
    return best


def _convert_if_convincing(
    faulty: FaultySeries, counting: Counting, document: Document
) -> dict[Offset, int]:
    """Convert nothing unless most wrong offsets fit the counting, and every right one does too."""
    series, reference, wrong, siblings = faulty
    if counting is Counting.FROM_ONE:
        starts = _convert_from_one(siblings, series.text)
    elif series.text.isascii():
        return {}
    elif counting is Counting.MISREAD:
        starts = _convert_misread(siblings, reference.raw, document.encoding.codec)
    elif counting is Counting.UTF_8_BYTES:
        starts = _convert_code_units(siblings, series.text, "utf-8", unit_size=1)
    elif max(series.text) > "\uffff":
        starts = _convert_code_units(siblings, series.text, "utf-16-le", unit_size=2)
    else:
        return {}
    if 2 * len(starts.keys() & wrong) <= len(wrong):
        return {}
    if any(offset not in starts and series.allows(offset) for offset in siblings):
        return {}
    return starts


def _convert_from_one(offsets: list[Offset], whole: str) -> dict[Offset, int]:
    if any(offset.start <= 0 for offset in offsets):
        return {}
    return {
        offset: offset.start - 1
        for offset in offsets
        if whole.startswith(offset.text.value, offset.start - 1)
    }


def _convert_code_units(
    offsets: list[Offset], whole: str, codec: str, unit_size: int
) -> dict[Offset, int]:
    encoded = whole.encode(codec)
    decoder = getincrementaldecoder(codec)()
    starts = {}
    bytes_read = characters_read = 0
    for offset in sorted(offsets, key=attrgetter("start")):
        first_byte = offset.start * unit_size
        if first_byte >= 0 and encoded.startswith(offset.text.value.encode(codec), first_byte):
            characters_read += len(decoder.decode(encoded[bytes_read:first_byte]))
            bytes_read = first_byte
            starts[offset] = characters_read
    return starts


def _convert_misread(offsets: list[Offset], raw: str, codec: str) -> dict[Offset, int]:
    def as_utf_8(text: str) -> str:
        return text.encode(codec, "replace").decode("utf-8", "replace")

    whole = plain_value(as_utf_8(raw))
    # The last byte of a letter can have been read as white space, and trimmed.
    return {
        offset: offset.start
        for offset in offsets
        if stands_at(as_utf_8(offset.text.value).rstrip("\ufffd"), whole, offset.start)
    }


class Sighting(Enum):
    """What the search for the text of a wrong offset has shown."""

    ONLY_OCCURRENCE = auto()  # it occurs once
    ORDER_DECIDES = auto()  # the order of its siblings leaves one of its occurrences
    SEVERAL_OCCURRENCES = auto()
    OUT_OF_ORDER = auto()  # it occurs once, but not between its siblings
    MISSPELT = auto()  # it occurs once, but a word much like it stands at the offset
    OTHER_CASE = auto()  # it stands at the offset, in other case
    BASE_FORMS = auto()  # the morphemes do not spell their word, so a match would be chance
    ABSENT = auto()
    NOT_NEARBY = auto()


class SearchResult(NamedTuple):
    sighting: Sighting
    starts: Sequence[int] = ()
    is_certain: bool = False


class _SearchBudget:
    """How many characters have been searched in this document."""

    spent = 0


class OffsetSearch:
    """Looks for the texts of the wrong offsets of one series."""

    def __init__(
        self, faulty: FaultySeries, converted: dict[Offset, int], document: Document
    ) -> None:
        self._kind = faulty.series.kind
        self._whole = faulty.series.text
        self._siblings = faulty.siblings
        self._wrong = set(faulty.wrong)
        self._converted = converted
        self._budget = document.state(_SearchBudget)
        self._gaps: dict[Offset, range] = {}  # between the right siblings around each wrong one
        self._by_order: dict[Offset, int] = {}
        # Offsets that seem right because they meet another occurrence of their text by chance.
        self.right_by_chance: dict[Offset, int] = {}
        self._has_base_forms = self._has_morphemes_in_base_form()
        if not self._has_base_forms:
            self._place_between_right_siblings()
            if len(self._wrong) > 1 and len(self._by_order) < len(self._wrong):
                self._place_all_siblings()

    def find(self, offset: Offset) -> SearchResult:
        value = offset.text.value
        whole = self._whole
        there = self.text_at(offset)
        if there.casefold() == value.casefold():
            return SearchResult(Sighting.OTHER_CASE)
        if self._has_base_forms:
            return SearchResult(Sighting.BASE_FORMS)

        self._budget.spent += len(whole)
        searches_all = len(whole) < NEARBY or self._budget.spent < MAX_SEARCHED
        if searches_all:
            starts = self._occurrences(value, 0, len(whole))
        else:
            starts = self._occurrences(value, max(0, offset.start - NEARBY), offset.start + NEARBY)

        if searches_all and len(starts) == 1 and self._is_in_order(offset, starts[0]):
            if self._is_misspelt(offset, there):
                return SearchResult(Sighting.MISSPELT, starts)
            # A lone string may mean any stretch of text, so only a whole word is a sure match.
            is_lone_string = self._kind == "str" and len(self._siblings) == 1
            is_certain = not is_lone_string or self._is_word(value, starts[0])
            return SearchResult(Sighting.ONLY_OCCURRENCE, starts, is_certain)
        if offset in self._by_order:
            return SearchResult(Sighting.ORDER_DECIDES, [self._by_order[offset]])
        if not starts:
            return SearchResult(Sighting.ABSENT if searches_all else Sighting.NOT_NEARBY)
        if len(starts) == 1:
            return SearchResult(Sighting.OUT_OF_ORDER, starts)
        return SearchResult(Sighting.SEVERAL_OCCURRENCES, starts)

    def text_at(self, offset: Offset) -> str:
        """Return what stands where the offset points."""
        if offset.start < 0:
            return ""
        return self._whole[offset.start : offset.start + len(offset.text.value)]

    def _has_morphemes_in_base_form(self) -> bool:
        if self._kind not in ("morpheme", "phoneme"):
            return False
        word = self._whole.casefold()
        return any(offset.text.value.casefold() not in word for offset in self._siblings)

    def _occurrences(self, value: str, start: int, stop: int) -> list[int]:
        starts: list[int] = []
        start = self._whole.find(value, start, stop)
        while start >= 0 and len(starts) < MAX_OCCURRENCES:
            starts.append(start)
            start = self._whole.find(value, start + 1, stop)
        return starts

    def _is_in_order(self, offset: Offset, start: int) -> bool:
        if offset in self._by_order or offset not in self._gaps:
            return True
        gap = self._gaps[offset]
        return start in gap and start + len(offset.text.value) <= gap.stop

    def _is_misspelt(self, offset: Offset, there: str) -> bool:
        """Return whether the word at the offset differs in at most a third of its letters."""
        value = offset.text.value
        if len(there) != len(value) or not self._is_word(there, offset.start):
            return False
        if offset in self._gaps and offset.start not in self._gaps[offset]:
            return False
        return 3 * sum(a != b for a, b in zip(there, value, strict=True)) <= len(value)

    def _is_word(self, value: str, start: int) -> bool:
        """Return whether a text that stands at `start` begins and ends at the edge of a word."""
        return not self._is_inside_word(start) and not self._is_inside_word(start + len(value))

    def _is_inside_word(self, index: int) -> bool:
        return 0 < index < len(self._whole) and self._whole[index - 1 : index + 1].isalnum()

    def _place_between_right_siblings(self) -> None:
        gap_start = 0
        run: list[Offset] = []
        for offset in self._siblings:
            if offset in self._wrong:
                run.append(offset)
                continue
            start = self._converted.get(offset, offset.start)
            if stands_at(offset.text.value, self._whole, start):
                self._place_in_gap(run, range(gap_start, start))
                gap_start = start + len(offset.text.value)
                run = []
        self._place_in_gap(run, range(gap_start, len(self._whole)))

    def _place_in_gap(self, run: list[Offset], gap: range) -> None:
        if run:
            self._gaps.update(dict.fromkeys(run, gap))
            self._by_order.update(self._only_arrangement(run, gap))

    def _place_all_siblings(self) -> None:
        """Trust no offset, as where many are wrong, some of the others may be right by chance."""
        arrangement = self._only_arrangement(self._siblings, range(len(self._whole)))
        moved = {
            offset: start
            for offset, start in arrangement.items()
            if offset not in self._wrong and start != self._converted.get(offset, offset.start)
        }
        if arrangement and len(moved) < len(self._wrong):
            self._by_order = arrangement
            self.right_by_chance = moved

    def _only_arrangement(self, run: list[Offset], gap: range) -> dict[Offset, int]:
        """Return where the texts start, if they fit into the gap, in order, in just one way.

        If there are several ways, one in which each text is a whole word will do.
        """
        for as_words in (False, True):
            earliest = self._pack_left(run, gap, as_words)
            if not earliest or earliest == self._pack_right(run, gap, as_words):
                return earliest
        return {}

    def _pack_left(self, run: list[Offset], gap: range, as_words: bool) -> dict[Offset, int]:
        starts = {}
        start = gap.start
        for offset in run:
            value = offset.text.value
            start = self._whole.find(value, start, gap.stop)
            while as_words and start >= 0 and not self._is_word(value, start):
                start = self._whole.find(value, start + 1, gap.stop)
            if start < 0:
                return {}
            starts[offset] = start
            start += len(value)
        return starts

    def _pack_right(self, run: list[Offset], gap: range, as_words: bool) -> dict[Offset, int]:
        starts = {}
        start = gap.stop
        for offset in reversed(run):
            value = offset.text.value
            start = self._whole.rfind(value, gap.start, start)
            while as_words and start >= 0 and not self._is_word(value, start):
                start = self._whole.rfind(value, gap.start, start + len(value) - 1)
            if start < 0:
                return {}
            starts[offset] = start
        return starts
