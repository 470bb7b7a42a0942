"""Helpers for messages. Whatever comes from a document goes through `visible` or `quote`."""

import re
from bisect import bisect_left
from collections.abc import Collection, Iterable, Sequence
from itertools import islice

LONGEST_QUOTE = 120
LONGEST_NAME = 300
MOST_COMPARED = 500
NEIGHBOURS = 20
# CI services read ##[command], ##vso[command] and the like anywhere in a line of the log.
LOG_COMMAND = re.compile(r"(?<=#)#(?=\w*\[)")
_ESCAPES = {"\n": "\\n", "\r": "\\r", "\t": "\\t"}


def visible(text: str) -> str:
    """Spell out each character that a reader could not see, or that a terminal would obey."""
    if not text.isprintable():
        text = "".join(char if char.isprintable() else _spell(char) for char in text)
    return LOG_COMMAND.sub("<U+0023>", text) if "##" in text else text


def _spell(char: str) -> str:
    code = ord(char)
    if 0xDC00 <= code <= 0xDCFF:  # stands for a byte that could not be decoded
        return f"<0x{code & 0xFF:02X}>"
    return _ESCAPES.get(char) or f"<U+{code:04X}>"


def shorten(text: str) -> str:
    if len(text) > LONGEST_QUOTE:
        text = f"{text[: LONGEST_QUOTE - 43]}...{text[-40:]}"
    return visible(text)


def quote(text: str) -> str:
    if text.isprintable() and len(text) <= LONGEST_QUOTE and "#" not in text:
        return f'"{text}"'
    return f'"{shorten(text)}"'


def describe_character(char: str) -> str:
    import unicodedata

    code = f"U+{ord(char):04X} {unicodedata.name(char, '')}".strip()
    return f'"{char}" ({code})' if char.isprintable() and char != " " else code


def shared_start(first: Sequence[object], second: Sequence[object]) -> int:
    """How many items the two have in common, from their starts."""
    different = (n for n, (a, b) in enumerate(zip(first, second, strict=False)) if a != b)
    return next(different, min(len(first), len(second)))


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listing(items: Collection[str], conjunction: str = "and", most: int = 8) -> str:
    shown = list(islice(items, most))
    if len(items) > most:
        shown.append(f"{len(items) - most:,} more")
    return f" {conjunction} ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))


def quoted_listing(items: Sequence[str], most: int = 8) -> str:
    more = [f"{len(items) - most:,} more"] * (len(items) > most)
    return listing([*map(quote, items[:most]), *more], most=most + 1)


class Vocabulary:
    """Names that a word may be a misspelling of."""

    def __init__(self, names: Iterable[str]) -> None:
        self._folded = {name.casefold(): name for name in sorted(names) if len(name) < LONGEST_NAME}
        self._keys = sorted(self._folded)
        self._answers: dict[str, str | None] = {}

    def closest(self, word: str) -> str | None:
        """The one name that is a slip of the keyboard away."""
        word = word[:LONGEST_NAME].casefold()
        if word not in self._answers:
            self._answers[word] = self._folded.get(word) or self._compare(word)
        return self._answers[word]

    def _compare(self, word: str) -> str | None:
        from rapidfuzz import process
        from rapidfuzz.distance import OSA

        keys = self._keys
        if len(keys) > MOST_COMPARED:  # look among alphabetical neighbours only
            middle = bisect_left(keys, word)
            keys = keys[max(0, middle - NEIGHBOURS) : middle + NEIGHBOURS]
        most = 1 if len(word) < 8 else 2 if len(word) < 16 else 3
        near = process.extract(word, keys, scorer=OSA.distance, score_cutoff=most, limit=None)
        slips = [(distance, key) for key, distance, _ in near if _is_slip(word, key)]
        if not slips or (len(slips) > 1 and slips[0][0] == slips[1][0]):
            return None
        return self._folded[slips[0][1]]

    def hint(self, word: str) -> str:
        """A clause to append to a sentence, or nothing."""
        match = self.closest(word)
        return "" if match is None else f"; did you mean {quote(match)}?"


def _is_slip(word: str, name: str) -> bool:
    """ADV is no slip for ADP, nor p3 for p2: short names and numbered ones are all close."""
    if re.sub(r"\d", "", word) == re.sub(r"\d", "", name):
        return False
    if len(word) == len(name):
        return len(word) > 3 or sorted(word) == sorted(name)
    return min(len(word), len(name)) > 1 or set(word) == set(name)


def did_you_mean(word: str, names: Iterable[str]) -> str:
    """For what people type: the start of one name will do too."""
    names = list(names)
    started = [name for name in names if len(word) > 3 and name.startswith(word)]
    return Vocabulary(names).hint(word) or Vocabulary(started).hint(
        started[0] if len(started) == 1 else word
    )
