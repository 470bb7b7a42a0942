"""Helpers for messages. All text that comes from a document goes through `visible` or `quote`."""

import re
from bisect import bisect_left
from collections.abc import Collection, Iterable, Sequence
from itertools import islice

LONGEST_QUOTE = 120
QUOTED_END = 40  # a quotation that is too long keeps this many of its last characters
LONGEST_NAME = 300
# In a larger vocabulary, a word is compared only with its neighbours in the alphabet.
MAX_COMPARED = 500
NEIGHBOURS = 20
# CI services obey ##[command], ##vso[command] and the like anywhere in a line of the log.
LOG_COMMAND = re.compile(r"(?<=#)#(?=\w*\[)")
_ESCAPES = {"\n": "\\n", "\r": "\\r", "\t": "\\t"}


def visible(text: str) -> str:
    """Spell out each character that a reader could not see, or that a terminal would obey."""
    if not text.isprintable():
        text = "".join(char if char.isprintable() else _spell(char) for char in text)
    return LOG_COMMAND.sub("<U+0023>", text) if "##" in text else text


def _spell(char: str) -> str:
    code = ord(char)
    if 0xDC00 <= code <= 0xDCFF:  # this stands for a byte that could not be decoded
        return f"<0x{code & 0xFF:02X}>"
    return _ESCAPES.get(char) or f"<U+{code:04X}>"


def shorten(text: str) -> str:
    """Make the text visible, and leave out its middle if it is long."""
    if len(text) > LONGEST_QUOTE:
        start = text[: LONGEST_QUOTE - QUOTED_END - len("...")]
        text = f"{start}...{text[-QUOTED_END:]}"
    return visible(text)


def quote(text: str) -> str:
    """Put text from a document in quotation marks, shortened and safe to print."""
    if text.isprintable() and len(text) <= LONGEST_QUOTE and "#" not in text:
        return f'"{text}"'
    return f'"{shorten(text)}"'


def describe_character(char: str) -> str:
    """Return a description such as '"é" (U+00E9 LATIN SMALL LETTER E WITH ACUTE)'."""
    import unicodedata

    code = f"U+{ord(char):04X} {unicodedata.name(char, '')}".strip()
    return f'"{char}" ({code})' if char.isprintable() and char != " " else code


def shared_start(first: Sequence[object], second: Sequence[object]) -> int:
    """Return the length of the prefix that the two sequences have in common."""
    for position, (one, other) in enumerate(zip(first, second, strict=False)):
        if one != other:
            return position
    return min(len(first), len(second))


def plural(count: int, noun: str) -> str:
    """Return "1 file" or "2,000 files"."""
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {noun}es" if noun.endswith("s") else f"{count:,} {noun}s"


def listing(items: Collection[str], conjunction: str = "and", most: int = 8) -> str:
    """Return "a, b and c". The items after the first `most` are only counted."""
    return _join(list(islice(items, most)), len(items), conjunction)


def quoted_listing(items: Sequence[str], most: int = 8) -> str:
    """Return a listing in which each item is quoted."""
    return _join([quote(item) for item in items[:most]], len(items), "and")


def _join(shown: list[str], total: int, conjunction: str) -> str:
    if total > len(shown):
        shown.append(f"{total - len(shown):,} more")
    if len(shown) < 2:
        return "".join(shown)
    return f"{', '.join(shown[:-1])} {conjunction} {shown[-1]}"


def cause_id(rule: str, severity: str, cause: str) -> str:
    """Return the short name by which --cause knows a cause. Any shell takes it as it is."""
    from zlib import crc32

    return f"{crc32(ascii((rule, str(severity), cause)).encode()):08x}"


class Vocabulary:
    """Names that a word may be a misspelling of."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = {name.casefold(): name for name in sorted(names) if len(name) < LONGEST_NAME}
        self._keys = sorted(self._names)
        self._cache: dict[str, str | None] = {}

    def closest(self, word: str) -> str | None:
        """Return the name that the word is a typing error for, if there is exactly one."""
        word = word[:LONGEST_NAME].casefold()
        if word not in self._cache:
            self._cache[word] = self._names.get(word) or self._search(word)
        return self._cache[word]

    def hint(self, word: str) -> str:
        """Return a clause such as '; did you mean "pos"?', or "" if no name is close."""
        name = self.closest(word)
        return "" if name is None else _ask_if_meant(name)

    def _search(self, word: str) -> str | None:
        from rapidfuzz import process
        from rapidfuzz.distance import OSA

        keys = self._keys
        if len(keys) > MAX_COMPARED:
            middle = bisect_left(keys, word)
            keys = keys[max(0, middle - NEIGHBOURS) : middle + NEIGHBOURS]
        most_edits = min(3, 1 + len(word) // 8)
        near = process.extract(word, keys, scorer=OSA.distance, score_cutoff=most_edits, limit=None)
        distances = {key: distance for key, distance, _ in near if _may_be_typo(word, key)}
        least = min(distances.values(), default=0)
        nearest = [key for key, distance in distances.items() if distance == least]
        return self._names[nearest[0]] if len(nearest) == 1 else None


def _may_be_typo(word: str, name: str) -> bool:
    """Rule out pairs that are close only because they are short or numbered: ADV, ADP; p2, p3."""
    if re.sub(r"\d", "", word) == re.sub(r"\d", "", name):
        return False
    if len(word) == len(name):
        return len(word) > 3 or sorted(word) == sorted(name)
    return min(len(word), len(name)) > 1 or set(word) == set(name)


def _ask_if_meant(name: str) -> str:
    return f"; did you mean {quote(name)}?"


def did_you_mean(word: str, names: Iterable[str]) -> str:
    """Return a hint for a name that a user has mistyped or abbreviated, or ""."""
    names = list(names)
    if hint := Vocabulary(names).hint(word):
        return hint
    completions = [name for name in names if len(word) > 3 and name.startswith(word)]
    if len(completions) == 1:
        return _ask_if_meant(completions[0])
    return Vocabulary(completions).hint(word)


def suggestion(word: str, names: Collection[str], kind: str) -> str:
    """Return a hint at the name that was meant, or else a clause that lists all the names."""
    return did_you_mean(word, names) or f"; the {kind} are {listing(names, most=len(names))}"
