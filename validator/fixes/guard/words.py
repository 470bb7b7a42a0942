"""Checks that a repair of well-formed XML loses no word. This does not rely on any rule.

No text inside a correction may change. Any other word may go only if a word that is spelt much like
it takes its place, or if the same word stays on a level above or below. Signs may be exchanged.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain
from typing import NamedTuple

from foliavalidator.document.block import type_of
from foliavalidator.document.text.alignment import ATOM
from foliavalidator.document.text.common_runs import Run, are_alike, common_runs
from foliavalidator.document.text_value import letters_of, nfc, without_invisibles
from foliavalidator.inputs.source import Source
from foliavalidator.options import Limits
from foliavalidator.parsing.parser import Element, parse_whole
from foliavalidator.parsing.syntax import CDATA
from foliavalidator.schemas.model import FOLIA, Kind
from foliavalidator.schemas.table import BY_TAG, tags

_CORRECTION = f"{FOLIA}correction"
_TEXT_TAGS = tags("t", "ph")
_TEXT_OWNERS = {tag for tag, each in BY_TAG.items() if "t" in each.children}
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


class Loss(NamedTuple):
    element: int  # the position of the text that had it
    lost: str
    is_in_correction: bool


def outline(xml: str) -> list[str]:
    """Return what a document shares with every version of it that has the same texts."""
    return _TEXT_OR_ITS_TAG.findall(xml)


def losses(before: Source, after: Source, limits: Limits, may_go: str) -> list[Loss]:
    """Return the first loss of each text that has one. The words of `may_go` are no loss."""
    old_root = parse_whole(before, limits)
    new_root = parse_whole(after, limits)
    old = _texts_in(old_root)
    new = _texts_in(new_root)
    lost = dict(_changed_corrections(old, new))
    if _characters(old_root) != _characters(new_root):
        new_values = _attribute_values(new_root) - _attribute_values(old_root)
        allowed = set(words_of(may_go))
        for text, word in _lost_words(_without_moved(old, new, new_values), new, new_values):
            if word not in allowed:
                lost.setdefault(text, word)
    if not lost:
        return []
    positions = {element: position for position, element in enumerate(old_root.iter())}
    return [Loss(positions[text.element], word, text.in_correction) for text, word in lost.items()]


def _characters(root: Element) -> str:
    """Return all characters but white space. Merely adding tags does not change them."""
    return "".join("".join(root.itertext()).split())


def _attribute_values(root: Element) -> Counter[str]:
    return Counter(value for element in root.iter() for value in element.values())


def _texts_in(root: Element) -> list[_Text]:
    """Return all texts in document order."""
    texts = []
    pending: list[_Text | tuple[Element, bool]] = [(root, False)]
    while pending:
        item = pending.pop()
        if isinstance(item, _Text):
            texts.append(item)
            continue
        element, in_correction = item
        if element.tag in _TEXT_TAGS:
            texts.append(_Text("".join(element.itertext()), element, in_correction))
            continue
        in_correction = in_correction or element.tag == _CORRECTION
        if element.text:
            texts.append(_Text(element.text.strip(), element, in_correction))
        for child in reversed(element):
            if child.tail and not child.tail.isspace():
                pending.append(_Text(child.tail.strip(), element, in_correction))
            pending.append((child, in_correction))
    return [text for text in texts if text.value.strip()]


def _changed_corrections(old: list[_Text], new: list[_Text]) -> Iterator[tuple[_Text, str]]:
    """Yield the texts in corrections that are no longer there, in the same order."""
    old = [text for text in old if text.in_correction]
    new_values = [text.value for text in new if text.in_correction]
    for removed, _ in differences([text.value for text in old], new_values):
        for position in removed:
            yield old[position], old[position].value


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


def _lost_words(
    old: list[_Text], new: list[_Text], new_values: Counter[str]
) -> Iterator[tuple[_Text, str]]:
    """Yield each word that has no counterpart in the new texts, with the old text that has it.

    What is no running text may also move as a whole, to another place or into one of the
    `new_values` of attributes.
    """
    changes = list(differences([text.value for text in old], [text.value for text in new]))
    arrivals = new_values + Counter(new[n].value for each in changes for n in each.added)
    changed = {old[n].element for each in changes for n in each.removed}
    values = {text.element: text.value for text in old}

    @cache
    def other_levels(text: _Text) -> str:
        return _unchanged_levels(text, values, changed)

    for removed, added in changes:
        # Equally many texts are compared one by one, and any others as two rows of words.
        pairs = [([n], [m]) for n, m in zip(removed, added, strict=False)]
        for olds, news in pairs if len(removed) == len(added) else [(list(removed), list(added))]:
            texts = [old[n] for n in olds]
            texts = [t for t in texts if t.is_running_text or not _has_arrived(t.value, arrivals)]
            new_words = [word for n in news for word in words_of(new[n].value)]
            for text, word in _without_counterpart(texts, new_words):
                if word not in other_levels(text):
                    yield text, word


def _has_arrived(value: str, arrivals: Counter[str]) -> bool:
    """Return whether the value, or each item if it is a list, is an arrival, and use those up."""
    for items in (Counter([value]), Counter(value.split())):
        if all(arrivals[item] >= count for item, count in items.items()):
            arrivals.subtract(items)
            return True
    return False


def _unchanged_levels(text: _Text, values: dict[Element, str], changed: set[Element]) -> str:
    """Return what stays of the texts of the same class above and below this one."""
    own = text.element
    owner = own.getparent()
    if owner is None or not text.is_running_text:
        return ""
    tag = str(own.tag)
    above = (other for each in owner.iterancestors() for other in each.iterchildren(tag))
    return " ".join(
        "".join(values[other].split())
        for other in chain(owner.iterdescendants(tag), above)
        if other in values
        and other not in changed
        and other.get("class", "current") == own.get("class", "current")
    )


def _without_counterpart(texts: list[_Text], new: list[str]) -> Iterator[tuple[_Text, str]]:
    """Yield the words of the texts that are neither among the new words nor respelt there."""
    owned = [(text, word) for text in texts for word in words_of(text.value)]
    old = [word for _, word in owned]
    for removed, added in differences(old, new):
        gone = "".join(old[n] for n in removed)
        come = "".join(new[n] for n in added)
        if gone in come:
            continue  # Only spaces have moved.
        if come and not letters_of(gone + come):
            continue  # One sign stands for another, as a dash does for two hyphens.
        counterparts = [new[n] for n in added]
        if len(removed) != len(added):
            split_word = come if len(removed) < len(added) else ""
            counterparts = [split_word] * len(removed)
        for position, counterpart in zip(removed, counterparts, strict=True):
            word = old[position]
            are_marks = counterpart and not letters_of(word + counterpart)  # as two kinds of quotes
            if not are_marks and not are_alike(word, counterpart):
                yield owned[position]


def words_of(text: str) -> list[str]:
    return ATOM.findall(nfc(without_invisibles(text)))


def differences(old: Sequence[str], new: Sequence[str]) -> Iterator[_Difference]:
    """Yield each stretch of `old` that `new` lacks. Mere insertions are of no concern."""
    old_end = new_end = 0
    for run in (*common_runs(old, new), Run(len(old), len(new), 0)):
        if run.first > old_end:
            yield _Difference(range(old_end, run.first), range(new_end, run.second))
        old_end = run.first + run.size
        new_end = run.second + run.size
