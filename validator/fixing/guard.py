"""Compares what a document said before and after its repairs. It asks no rule.

No text inside a correction may change. Any other word may go only if it has a counterpart in what
stays: the same word on a level above or below, the word that such a level had in its place, or a
word that is spelt much like it.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, repeat

from foliavalidator.model.text_value import nfc, without_invisibles
from foliavalidator.options import Limits
from foliavalidator.reading.encoding import text_chunks
from foliavalidator.reading.parser import Element, parse_whole
from foliavalidator.reading.source import Source
from foliavalidator.schemas.model import FOLIA
from foliavalidator.schemas.table import tags
from foliavalidator.text.common_runs import Run, are_alike, common_runs
from foliavalidator.wording import quote

_CORRECTION = f"{FOLIA}correction"
_TEXTS = tags("t", "ph")
_SEEN = re.compile(
    r"</?(?:[\w.-]+:)?(?:correction|new|original|current|suggestion|t(?:-\w+)?|ph|br)(?=[\s/>])"
    r"|>\s*+[^<]++|<!\[CDATA\[.*?\]\]>",
    re.DOTALL,
)
MOST_SUCCESSORS = 200
_WORD = re.compile(r"\w+|[^\w\s]+")


def loss_between(before: Source, after: Source, limits: Limits) -> str | None:
    """What would be lost, in words. Both have to be well-formed."""
    if _outline(before, limits) == _outline(after, limits):  # as when only attributes change
        return None
    old, new = (_Sayings(parse_whole(source, limits)) for source in (before, after))
    corrected = (text for text, inside in zip(new.texts, new.in_correction, strict=True) if inside)
    for text, inside in zip(old.texts, old.in_correction, strict=True):
        if inside and text not in corrected:  # this goes on from where the last one was found
            return f"they would change {quote(text)} inside a correction"
    changes = list(_unmatched(old.texts, new.texts))
    changed = {n for gone, _ in changes for n in gone}
    for gone, added in changes:
        is_in_step = len(gone) == len(added)
        for n in gone:
            successors = [added[n - gone.start]] if is_in_step else added[:MOST_SUCCESSORS]
            stays = " ".join(new.texts[m] for m in successors)
            if word := _lost_word(old.texts[n], stays, partial(old.is_on_other_level, n, changed)):
                return f"they would drop {quote(word)}, which has no counterpart in what stays"
    return None


def _outline(source: Source, limits: Limits) -> list[str]:
    """The characters, and the tags that give them their meaning."""
    return _SEEN.findall("".join(text_chunks(source, limits, 1 << 24)))


class _Sayings:
    """Every text, description, metadata value and stray text of a document, in order."""

    def __init__(self, root: Element) -> None:
        self.texts: list[str] = []
        self.in_correction: list[bool] = []
        self._holders: list[Element] = []
        pending = [(root, False)]
        while pending:
            element, inside = pending.pop()
            if element.tag in _TEXTS:
                text = "".join(element.itertext())
            else:
                text = " ".join(
                    filter(None, (element.text, *(child.tail for child in element)))
                ).strip()
                inside = inside or element.tag == _CORRECTION
                pending += zip(reversed(element), repeat(inside), strict=False)
            if text.strip():
                self.texts.append(text)
                self.in_correction.append(inside)
                self._holders.append(element)
        self._numbers = {holder: n for n, holder in enumerate(self._holders)}
        self._levels: tuple[int, list[tuple[int, str]]] = (-1, [])

    def is_on_other_level(self, n: int, changed: set[int], word: str, must_stay: bool) -> bool:
        """Whether a text of the same class, above or below the nth, has the word."""
        if self._levels[0] != n:
            self._levels = n, [(m, "".join(self.texts[m].split())) for m in self._related(n)]
        return any(word in text for m, text in self._levels[1] if not (must_stay and m in changed))

    def _related(self, n: int) -> list[int]:
        own = self._holders[n]
        if own.tag not in _TEXTS or (owner := own.getparent()) is None:
            return []
        above = (text for each in owner.iterancestors() for text in each.iterchildren(own.tag))
        return [
            self._numbers[text]
            for text in chain(owner.iterdescendants(own.tag), above)
            if text is not own and text in self._numbers
            if text.get("class", "current") == own.get("class", "current")
        ]


def _unmatched(old: Sequence[str], new: Sequence[str]) -> Iterator[tuple[range, range]]:
    i = j = 0
    for run in (*common_runs(old, new), Run(len(old), len(new), 0)):
        if run.first > i:
            yield range(i, run.first), range(j, run.second)
        i, j = run.first + run.size, run.second + run.size


def _lost_word(text: str, stays: str, is_elsewhere: Callable[[str, bool], bool]) -> str | None:
    old, new = (_WORD.findall(nfc(without_invisibles(each))) for each in (text, stays))
    for gone, added in _unmatched(old, new):
        replacement = "".join(new[added.start : added.stop])
        if "".join(old[gone.start : gone.stop]) in replacement:  # only spaces have moved
            continue
        for n in gone:
            counterpart = new[added[n - gone.start]] if len(gone) == len(added) else replacement
            if counterpart and len(gone) <= len(added):
                if are_alike(old[n], counterpart) or not any(map(str.isalnum, old[n])):
                    continue
                if is_elsewhere(counterpart, False):
                    continue
            if not is_elsewhere(old[n], True):
                return str(old[n])
    return None
