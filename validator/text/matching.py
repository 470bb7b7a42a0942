"""Whether an element's own text is what its parts spell. Valid documents need no more than this."""

from collections.abc import Collection
from typing import NamedTuple

from foliavalidator.model.text_value import key_of, nfc, without_invisibles
from foliavalidator.text.joining import GLUED, OPTIONAL, SPACE, Layout

UNKNOWN = "\ufffc"  # stands for the text of a part that has a fault of its own


class Word(NamedTuple):
    """A stretch without white space, of one part."""

    gap: str  # SPACE, GLUED or OPTIONAL before it
    key: str
    at: int  # in the layout


def spelt(layout: Layout) -> str:
    """The layout as one string, with a space at each optional joint."""
    return "".join(layout.strings).replace(OPTIONAL, SPACE)


def agrees(own: str, layout: Layout) -> bool:
    joined = "".join(layout.strings)
    if joined == own:
        return True
    if OPTIONAL not in joined:
        return key_of(nfc(joined)) == key_of(own)
    target, position = key_of(own), 0
    for gap, key, _ in words_of(layout):
        has_space = target.startswith(" ", position)
        if gap == (GLUED if has_space else SPACE):
            return False
        if not target.startswith(key, position + has_space):
            return False
        position += has_space + len(key)
    return position == len(target)


def words_of(layout: Layout, unknown: Collection[int] = ()) -> list[Word]:
    """The strings at `unknown` become a word that matches nothing."""
    words: list[Word] = []
    gap = GLUED
    for at, string in enumerate(layout.strings):
        if string == OPTIONAL:
            gap = gap or OPTIONAL
        elif string == SPACE:
            gap = SPACE
        elif string := UNKNOWN if at in unknown else without_invisibles(nfc(string)):
            gap = SPACE if string[0].isspace() else gap
            for key in string.split():
                words.append(Word(gap if words else GLUED, key, at))
                gap = SPACE
            gap = SPACE if string[-1].isspace() else GLUED
    return words
