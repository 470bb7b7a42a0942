"""Checks that a repair loses no words, by comparing the document before and after.

The guard does not rely on any rule. No text inside a correction may change. Any other word may go
only if it has a counterpart in what stays: the same word on a level above or below, the word that
such a level had in its place, or a word that is spelt much like it.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from foliavalidator.document.block import type_of
from foliavalidator.document.text.common_runs import Run, are_alike, common_runs
from foliavalidator.document.text_value import nfc, without_invisibles
from foliavalidator.inputs.encoding import text_chunks
from foliavalidator.inputs.source import Source
from foliavalidator.options import Limits
from foliavalidator.parsing.parser import Element, parse_whole
from foliavalidator.parsing.syntax import CDATA
from foliavalidator.schemas.model import FOLIA, Kind
from foliavalidator.schemas.table import BY_TAG, tags
from foliavalidator.wording import quote

MAX_TEXTS_SEARCHED = 200  # for the words of one text that has changed
_CORRECTION = f"{FOLIA}correction"
_TEXT_TAGS = tags("t", "ph")
_TEXT_OWNERS = {tag for tag, each in BY_TAG.items() if "t" in each.children}
_WORD = re.compile(r"\w+|[^\w\s]+")
# The characters of a document, and the names of the tags that decide what those characters mean.
_TEXT_OR_ITS_TAG = re.compile(
    r"</?(?:[\w.-]+:)?(?:correction|new|original|current|suggestion|t(?:-\w+)?|ph|br)(?=[\s/>])"
    rf"|>\s*+[^<]++|{CDATA}"
)


class _Text(NamedTuple):
    """A text, description or metadata value, or the stray characters in an element."""

    value: str
    element: Element
    in_correction: bool

    @property
    def is_running_text(self) -> bool:
        """A <t> in a <lemma> is not: it stands for the lemma's class."""
        owner = type_of(self.element.getparent())
        is_in_annotation = owner is not None and owner.kind is Kind.INLINE
        return self.element.tag in _TEXT_TAGS and not is_in_annotation

    @property
    def may_be_running_text(self) -> bool:
        return self.is_running_text or self.element.tag in _TEXT_OWNERS


class _Difference(NamedTuple):
    """The positions of some items in an old sequence, and of what replaces them in a new one."""

    removed: range
    added: range

    def replacements_of(self, position: int) -> range:
        """Return the new items that may stand for an old one: just one, if the counts agree."""
        if len(self.removed) != len(self.added):
            return self.added
        offset = position - self.removed.start
        return self.added[offset : offset + 1]


def loss_between(before: Source, after: Source, limits: Limits) -> str | None:
    """Return a phrase that says what would be lost, or None. Both sources must be well-formed."""
    if _outline(before, limits) == _outline(after, limits):  # as when only attributes change
        return None
    old_root = parse_whole(before, limits)
    new_root = parse_whole(after, limits)
    old = _texts_in(old_root)
    new = _texts_in(new_root)
    if changed := _changed_correction(old, new):
        return f"they would change {quote(changed)} inside a correction"
    new_values = _attribute_values(new_root) - _attribute_values(old_root)
    word = _lost_word(_without_moved(old, new, new_values), new, new_values)
    if word and _characters(old_root) != _characters(new_root):
        return f"they would drop {quote(word)}, which has no counterpart in what stays"
    return None


def _outline(source: Source, limits: Limits) -> list[str]:
    return _TEXT_OR_ITS_TAG.findall("".join(text_chunks(source, limits, 1 << 24)))


def _characters(root: Element) -> str:
    """Return all characters but white space. Merely adding tags does not change them."""
    return "".join("".join(root.itertext()).split())


def _attribute_values(root: Element) -> Counter[str]:
    return Counter(value for element in root.iter() for value in element.values())


def _texts_in(root: Element) -> list[_Text]:
    """Return all texts in document order."""
    texts = []
    pending = [(root, False)]
    while pending:
        element, in_correction = pending.pop()
        if element.tag in _TEXT_TAGS:
            value = "".join(element.itertext())
        else:
            parts = [element.text, *(child.tail for child in element)]
            value = " ".join(part for part in parts if part).strip()
            in_correction = in_correction or element.tag == _CORRECTION
            pending += [(child, in_correction) for child in reversed(element)]
        if value.strip():
            texts.append(_Text(value, element, in_correction))
    return texts


def _changed_correction(old: list[_Text], new: list[_Text]) -> str | None:
    """Return the first text in a correction that is no longer there, in the same order."""
    remaining = (text.value for text in new if text.in_correction)
    for text in old:
        # A search in a generator goes on from where the last search ended.
        if text.in_correction and text.value not in remaining:
            return text.value
    return None


def _without_moved(old: list[_Text], new: list[_Text], new_values: Counter[str]) -> list[_Text]:
    """Leave out the stray texts that have become attributes, and use up those `new_values`.

    Otherwise a lemma that has moved into its class could be mistaken for the word beside it.
    """
    gone = Counter(text.value for text in old) - Counter(text.value for text in new)
    moved = gone & new_values
    remaining = []
    for text in old:
        if moved[text.value] > 0 and not text.may_be_running_text:
            moved[text.value] -= 1
            new_values[text.value] -= 1
        else:
            remaining.append(text)
    return remaining


def _lost_word(old: list[_Text], new: list[_Text], new_values: Counter[str]) -> str | None:
    """Return the first word of the old texts that has no counterpart in the new ones.

    What is no running text may also move as a whole, to another place or into one of the
    `new_values` of attributes.
    """
    differences = list(_differences([text.value for text in old], [text.value for text in new]))
    arrivals = new_values + Counter(new[n].value for each in differences for n in each.added)
    changed = {old[n].element for each in differences for n in each.removed}
    values = {text.element: text.value for text in old}
    for difference in differences:
        for position in difference.removed:
            text = old[position]
            if not text.is_running_text and _has_arrived(text.value, arrivals):
                continue
            replacements = difference.replacements_of(position)[:MAX_TEXTS_SEARCHED]
            new_value = " ".join(new[n].value for n in replacements)
            if word := _lost_word_in(text.value, new_value, _OtherLevels(text, values, changed)):
                return word
    return None


def _has_arrived(value: str, arrivals: Counter[str]) -> bool:
    """Return whether the value, or each item if it is a list, is an arrival, and use those up."""
    for items in (Counter([value]), Counter(value.split())):
        if all(arrivals[item] >= count for item, count in items.items()):
            arrivals.subtract(items)
            return True
    return False


class _OtherLevels:
    """The old texts of the same class above and below one text, such as a sentence's words."""

    def __init__(self, text: _Text, values: dict[Element, str], changed: set[Element]) -> None:
        self._text = text
        self._values = values
        self._changed = changed

    def had(self, word: str) -> bool:
        return any(word in value for value in self._levels.values())

    def keep(self, word: str) -> bool:
        """Return whether the word is in one of these texts that the repair leaves as it is."""
        return any(
            word in value for element, value in self._levels.items() if element not in self._changed
        )

    @cached_property
    def _levels(self) -> dict[Element, str]:
        own = self._text.element
        owner = own.getparent()
        if owner is None or not self._text.is_running_text:
            return {}
        tag = str(own.tag)
        above = (text for each in owner.iterancestors() for text in each.iterchildren(tag))
        return {
            element: "".join(self._values[element].split())
            for element in chain(owner.iterdescendants(tag), above)
            if element is not own
            and element in self._values
            and element.get("class", "current") == own.get("class", "current")
        }


def _lost_word_in(old_text: str, new_text: str, levels: _OtherLevels) -> str | None:
    old = _words(old_text)
    new = _words(new_text)
    for difference in _differences(old, new):
        removed, added = difference
        if "".join(old[n] for n in removed) in "".join(new[n] for n in added):
            continue  # only spaces have moved
        for position in removed:
            word = old[position]
            if len(removed) <= len(added):
                counterpart = "".join(new[n] for n in difference.replacements_of(position))
                is_punctuation = not any(char.isalnum() for char in word)
                if is_punctuation or are_alike(word, counterpart) or levels.had(counterpart):
                    continue
            if not levels.keep(word):
                return word
    return None


def _words(text: str) -> list[str]:
    return _WORD.findall(nfc(without_invisibles(text)))


def _differences(old: Sequence[str], new: Sequence[str]) -> Iterator[_Difference]:
    """Yield each stretch of `old` that `new` lacks. Mere insertions are of no concern."""
    old_end = new_end = 0
    for run in (*common_runs(old, new), Run(len(old), len(new), 0)):
        if run.first > old_end:
            yield _Difference(range(old_end, run.first), range(new_end, run.second))
        old_end = run.first + run.size
        new_end = run.second + run.size
