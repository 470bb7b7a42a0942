"""Recognises offsets that are right by another way of counting."""

from bisect import bisect_left
from collections.abc import Callable
from itertools import accumulate
from typing import NamedTuple, TypeAlias

from foliavalidator.model.document import Document
from foliavalidator.model.misreading import Misreading
from foliavalidator.model.text_value import plain_value
from foliavalidator.text.offsets import Claims, Sibling, stands_at
from foliavalidator.text.wrong_offsets import Series

# Takes a series, and gives a function from a sibling to its offset in code points, if it fits.
Converter: TypeAlias = Callable[[Series], Callable[[Sibling], int | None]]


class System(NamedTuple):
    message: str
    converter: Converter
    may_explain: Callable[[Series], bool]
    is_misread: bool = False  # the offsets are right, and the file's encoding is not


class Conversion(NamedTuple):
    system: System
    offsets: dict[int, int]  # by element


def _in_units(codec: str, size: int) -> Converter:
    def converter(series: Series) -> Callable[[Sibling], int | None]:
        whole = series.whole
        widths = {char: len(char.encode(codec)) // size for char in set(whole)}
        starts = [0, *accumulate(map(widths.__getitem__, whole))]

        def convert(sibling: Sibling) -> int | None:
            at = bisect_left(starts, sibling.offset)
            fits = starts[at : at + 1] == [sibling.offset] and whole.startswith(sibling.value, at)
            return at if fits else None

        return convert

    return converter


def _from_one(series: Series) -> Callable[[Sibling], int | None]:
    return lambda each: (
        each.offset - 1 if stands_at(each.value, series.whole, each.offset - 1) else None
    )


def _misread(codec: str) -> Converter:
    def meant(text: str) -> str:
        return text.encode(codec, "replace").decode("utf-8", "replace")

    def converter(series: Series) -> Callable[[Sibling], int | None]:
        whole = plain_value(meant(series.raw))
        # The last byte of a letter can have been read as white space, and trimmed.
        return lambda each: (
            each.offset
            if stands_at(meant(each.value).rstrip("\ufffd"), whole, each.offset)
            else None
        )

    return converter


def _beyond_ascii(series: Series) -> bool:
    return not series.whole.isascii()


def _beyond_16_bits(series: Series) -> bool:
    return _beyond_ascii(series) and len(series.whole.encode("utf-16-le")) > 2 * len(series.whole)


def _starts_after_zero(series: Series) -> bool:
    return all(each.offset > 0 for each in series.siblings)


SYSTEMS = (
    System(
        "the offsets count UTF-16 units, not characters", _in_units("utf-16-le", 2), _beyond_16_bits
    ),
    System("the offsets count UTF-8 bytes, not characters", _in_units("utf-8", 1), _beyond_ascii),
    System("the offsets count from 1, not from 0", _from_one, _starts_after_zero),
)


def recognise(faulty: list[Series], document: Document) -> dict[Series, Conversion]:
    """The series that the document's likeliest other system explains."""
    systems = list(SYSTEMS)
    if codec := document.state(Misreading).declared(document):
        message = f"the file declares {codec} but is saved in UTF-8, which shifts its offsets"
        systems = [
            System(message, _misread(document.encoding.codec), _beyond_ascii, is_misread=True)
        ]
    best: dict[Series, Conversion] = {}
    most, wrong = 0, sum(len(series.wrong) for series in faulty)
    for system in systems:
        if most == wrong:
            break
        found = {
            s: Conversion(system, offsets) for s in faulty if (offsets := _converted(s, system))
        }
        explained = sum(c.text.element in found[s].offsets for s in found for c in s.wrong)
        # One offset is a slip, unless it is all that the document shows of its way of counting.
        is_telling = (
            system.converter is not _from_one and not document.state(Claims).counts_code_points
        )
        if explained > max(most, 0 if is_telling else 1):
            best, most = found, explained
    return best


def _converted(series: Series, system: System) -> dict[int, int]:
    """Empty unless every right offset fits the system too, and most of the wrong ones do."""
    if not system.may_explain(series):
        return {}
    convert = system.converter(series)
    offsets = {each.element: at for each in series.siblings if (at := convert(each)) is not None}
    wrong = {claim.text.element for claim in series.wrong}
    misfits = [each for each in series.siblings if each.element not in offsets]
    if any(series.has(each.value, each.offset) for each in misfits):
        return {}
    explained = len(wrong.intersection(offsets))
    return offsets if explained > len(wrong) - explained else {}
