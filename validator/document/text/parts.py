"""A light copy of the document's structure, with only what matters for its text.

The parser drops each element once it has been checked, but the text of a long paragraph can only be
compared when the paragraph ends. So the text rules work on this copy.
"""

from collections.abc import Iterator
from enum import Enum
from typing import TypeAlias

from foliavalidator.document.corrections import BRANCHES
from foliavalidator.document.ids import StoredTexts
from foliavalidator.parsing.parser import Element
from foliavalidator.schemas.model import Kind
from foliavalidator.schemas.table import names

# The tag ("t" or "ph") and the class of a text. An element has at most one text for each key.
TextKey: TypeAlias = tuple[str, str]
CURRENT: TextKey = ("t", "current")
# The elements whose own text has to agree with that of their parts.
COMPARED = names(Kind.STRUCTURE) - {"hiddenw"}
# The parts that add to the text of their parent. Morphemes, phonemes and strings do not.
CHILD_PARTS = names(Kind.STRUCTURE) | BRANCHES | {"correction"}


class Reading(Enum):
    """The two ways in which a class other than current and original is read from a correction."""

    PREFER_NEW = "the new branch if it has the class, or else the original"
    ORIGINAL = "always the original branch"


class Text:
    """One <t> or <ph>. `raw` is its value under the white space rules before FoLiA 2.4.1."""

    __slots__ = ("has_children", "position", "raw", "value")

    def __init__(self, position: int, value: str, raw: str, has_children: bool = False) -> None:
        self.position = position
        self.value = value
        self.raw = raw
        self.has_children = has_children


class Part:
    """A structure element, morpheme, phoneme, string, correction or branch of a correction."""

    __slots__ = ("children", "has_no_space", "id", "is_in_correction", "name", "position", "texts")

    def __init__(
        self, position: int, name: str, id: str | None = None, has_no_space: bool = False
    ) -> None:
        self.position = position
        self.name = name
        self.id = id
        self.has_no_space = has_no_space  # it says space="no"
        self.is_in_correction = False
        self.texts: dict[TextKey, Text] = {}  # only those that are its direct children
        self.children: list[Part] = []

    def own_text(self, text_key: TextKey, reading: Reading = Reading.PREFER_NEW) -> Text | None:
        """Return the text that it has as a child, or else the first that a correction gives it."""
        if text_key in self.texts or not self.children:
            return self.texts.get(text_key)
        for branch in self.branches(text_key, reading):
            if text_key in branch.texts:
                return branch.texts[text_key]
        return None

    def own_text_keys(self) -> list[TextKey]:
        """Return the keys of its own texts, and of the texts in any branch of its corrections."""
        text_keys = dict.fromkeys(self.texts)
        pending = [self]
        while pending:
            for child in pending.pop().children:
                if child.name == "correction" or isinstance(child, Branch):
                    text_keys.update(dict.fromkeys(child.texts))
                    pending.append(child)
        return list(text_keys)

    def only_text(self) -> Text | None:
        """Return its current text, if it has no other text and at most one simple correction.

        Nearly all words are like that, and this is much faster than `own_text_keys` and `own_text`.
        """
        if not self.children:
            return self.texts.get(CURRENT) if len(self.texts) == 1 else None
        if self.texts or len(self.children) > 1 or self.children[0].name != "correction":
            return None
        corrected = None
        for branch in self.children[0].children:
            text = branch.texts.get(CURRENT)
            if branch.children or len(branch.texts) > (1 if text else 0):
                return None
            if branch.name in ("new", "current"):
                if corrected or not text:
                    return None
                corrected = text
        return corrected

    def has_structure(self) -> bool:
        """Return whether it holds more than corrections of its own text and annotations."""
        for child in self.children:
            if child.name != "correction" or any(branch.children for branch in child.children):
                return True
        return False

    def branches(
        self, text_key: TextKey, reading: Reading = Reading.PREFER_NEW
    ) -> Iterator["Part"]:
        """Yield the branch that counts of each of its corrections, and of those nested in them."""
        pending: list[Part] = [self]
        while pending:
            part = pending.pop()
            if part is not self:
                yield part
            for child in reversed(part.children):
                if child.name == "correction" and (branch := child.branch_for(text_key, reading)):
                    pending.append(branch)

    def branch_for(self, text_key: TextKey, reading: Reading) -> "Branch | None":
        """Return the branch of this correction from which texts of this class are read."""
        corrected = original = None
        for child in reversed(self.children):
            if isinstance(child, Branch) and child.name == "original":
                original = child
            elif isinstance(child, Branch) and child.name != "suggestion":
                corrected = child
        _, text_class = text_key
        if text_class == "current":
            return corrected
        if text_class == "original" or reading is Reading.ORIGINAL or corrected is None:
            return original
        if corrected.is_empty or text_key in corrected.text_keys_inside():
            return corrected
        return original


Parts: TypeAlias = dict[Element | None, Part]


class Branch(Part):
    """A <new>, <original>, <current> or <suggestion>."""

    __slots__ = ("_text_keys", "is_empty")

    def __init__(self, position: int, name: str, is_empty: bool) -> None:
        super().__init__(position, name)
        self.is_empty = is_empty
        self._text_keys: set[TextKey] | None = None

    def text_keys_inside(self) -> set[TextKey]:
        """Return the keys of the texts at any depth. They are cached, as corrections can nest."""
        if self._text_keys is None:
            self._text_keys = set(self.texts)
            pending = list(self.children)
            while pending:
                part = pending.pop()
                if isinstance(part, Branch):
                    self._text_keys |= part.text_keys_inside()
                else:
                    self._text_keys.update(part.texts)
                    pending += part.children
        return self._text_keys


def texts_to_store(part: Part) -> StoredTexts:
    """Return the part's own texts in the compact form that the index of IDs keeps."""
    own_texts = part.texts
    if part.children and "correction" in [child.name for child in part.children]:
        if only_text := part.only_text():
            own_texts = {CURRENT: only_text}
        else:
            own_texts = {key: text for key in part.own_text_keys() if (text := part.own_text(key))}
    if len(own_texts) == 1:
        ((text_key, text),) = own_texts.items()
        if text.value == text.raw:
            return text.value if text_key == CURRENT else (text_key, text.value)
    return {key: (text.value, text.raw) for key, text in own_texts.items()} or None


def stored_text(texts: StoredTexts, text_key: TextKey) -> tuple[str, str] | None:
    """Return the value and the raw value of one of the texts that `texts_to_store` gave."""
    if isinstance(texts, str):
        return (texts, texts) if text_key == CURRENT else None
    if isinstance(texts, tuple):
        stored_key, value = texts
        return (value, value) if text_key == stored_key else None
    return texts.get(text_key) if texts else None


def stored_value(texts: StoredTexts, text_key: TextKey = CURRENT) -> str | None:
    """Return the value of one of the stored texts."""
    value_and_raw = stored_text(texts, text_key)
    return value_and_raw[0] if value_and_raw else None


def stored_values(texts: StoredTexts) -> list[str]:
    """Return the values of all of the stored texts."""
    if isinstance(texts, str):
        return [texts]
    if isinstance(texts, tuple):
        return [texts[1]]
    return [value for value, _ in texts.values()] if texts else []
