"""The two ways to settle a difference between a text and its parts: keep the one, or the other.

Each changes one level. If that brings the next level into conflict, the same choice is made there.
"""

import re
from bisect import bisect_left, bisect_right
from itertools import accumulate
from operator import attrgetter
from unicodedata import category

from foliavalidator import Choice, Document, Edit, Fix, New, Remove, ReplaceWord, SetText
from foliavalidator.choices import KEEP_PARTS, KEEP_TEXT
from foliavalidator.document.text.alignment import Alignment, Change, Difference
from foliavalidator.document.text.joining import NO_SPACE
from foliavalidator.document.text.parts import CURRENT, Part, Text
from foliavalidator.document.text_value import is_invisible, key_of
from foliavalidator.edits import InsertAfter, InsertBefore

_TOKEN = re.compile(r"\w+(?:['\u2019-]\w+)*|\S")
_SIGN = re.compile(r"[^\w ]")
_position = attrgetter("position")


class MismatchChoices:
    def __init__(self, parent: Part, own: Text, alignment: Alignment, document: Document) -> None:
        self._parent = parent
        self._own = own
        self._alignment = alignment
        self._document = document
        self._text_key = alignment.joined.text_key
        self._letters_before = [0, *accumulate(len(word.text) for word in alignment.words)]
        self._spaces = [space.start() for space in re.finditer(" ", alignment.key)]

    def for_difference(self, difference: Difference, space_fix: Fix | None) -> tuple[Choice, ...]:
        """`space_fix` is the repair of a difference in spaces, which changes the parts."""
        alignment = self._alignment
        if alignment.joined.damaged or not alignment.words or self._parent.is_in_correction:
            return ()
        choices = []
        if difference.change in (Change.NO_SPACE, Change.EXTRA_SPACE):
            edits = list(space_fix.edits) if space_fix else []
        else:
            edits = self._edits_of_parts(difference)
        if edits and not alignment.is_at_cell_separator(difference):
            drops = alignment.in_parts(difference.words)
            choices.append(KEEP_TEXT._replace(edits=tuple(edits), drops=drops))
        if self._parent.texts.get(self._text_key) is self._own:
            edit = self._edit_of_text(difference)
            choices.append(KEEP_PARTS._replace(edits=(edit,), drops=alignment.in_text(difference)))
        return tuple(choices)

    def for_unrelated(self) -> tuple[Choice, ...]:
        """The words cannot be paired, so only the whole text can follow its parts."""
        is_plain = (
            self._parent.texts.get(self._text_key) is self._own and not self._own.has_children
        )
        if not is_plain or self._alignment.joined.damaged or self._parent.is_in_correction:
            return ()
        spelt = self._alignment.in_parts(range(len(self._alignment.words)), as_written=True)
        edit = SetText(self._own.position, spelt)
        return (KEEP_PARTS._replace(edits=(edit,), drops=self._own.value),)

    # The text follows its parts.

    def _edit_of_text(self, difference: Difference) -> ReplaceWord:
        key = self._alignment.key
        words = difference.words
        start = self._alignment.before_space(difference.start)
        end = difference.end + key.startswith(" ", difference.end)
        if difference.change in (Change.NO_SPACE, Change.EXTRA_SPACE):
            start, end = difference.start, difference.end
        new = self._with_separators(words, as_written=True)
        return _replacement(
            self._own, start - bisect_left(self._spaces, start), key[start:end], new
        )

    def _with_separators(self, words: range, *, as_written: bool = False) -> str:
        """Return what the parts spell, from the end of the word before to the start of the next."""

        def space_before(n: int) -> str:
            has_neighbours = 0 < n < len(self._alignment.words)
            return " " if has_neighbours and self._alignment.words[n].separator != NO_SPACE else ""

        if not words:
            return space_before(words.start)
        spelt = self._alignment.in_parts(words, as_written=as_written)
        return space_before(words.start) + spelt + space_before(words.stop)

    # The parts follow their text.

    def _edits_of_parts(self, difference: Difference) -> list[Edit]:
        """Change the nearest texts below: that of a sentence, or else the tokens."""
        words = self._later_copy(difference) or difference.words
        in_text = self._alignment.as_written(difference.start, difference.end)
        around = range(max(0, words.start - 1), min(words.stop + 1, len(self._alignment.words)))
        holders = list(dict.fromkeys(self._holder(n) for n in words or around))
        if any(each is None or each.is_in_correction for each in holders):
            return []
        parts = [each for each in holders if each]
        is_whole = bool(words) and self._is_all_of(parts, words)
        if is_whole and not in_text:
            child = self._child(words.start)
            is_child = self._words_of(child) == words
            return [Remove(each.position) for each in ([child] if is_child else parts)]
        if all(each.name == "w" for each in parts) and (is_whole or not words):
            return self._retokenised(parts, words, _tokens_of(in_text))
        if len(parts) > 1:
            return []  # It is not known to which of them the words belong.
        return [self._edit_of_part(parts[0], words, difference)]

    def _later_copy(self, difference: Difference) -> range | None:
        """Of words that stand twice, the second ones go."""
        words = difference.words
        later = range(words.stop, words.stop + len(words))
        alignment = self._alignment
        is_extra = difference.change is Change.ONLY_IN_PARTS
        return (
            later if is_extra and alignment.in_parts(later) == alignment.in_parts(words) else None
        )

    def _edit_of_part(self, part: Part, words: range, difference: Difference) -> ReplaceWord:
        key = self._alignment.key
        own = self._words_of(part)
        old = self._with_separators(words)
        new = self._alignment.as_written(
            self._alignment.before_space(difference.start), difference.end
        )
        if key.startswith(" ", difference.end) and not new.endswith(" "):
            new += " "
        if words.start == own.start:
            old, new = old.lstrip(), new.lstrip()
        if words.stop == own.stop:
            old, new = old.rstrip(), new.rstrip()
        start = self._letters_before[words.start] - self._letters_before[own.start]
        return _replacement(part.texts[self._text_key], start, old, new)

    def _retokenised(self, tokens: list[Part], words: range, texts: list[str]) -> list[Edit]:
        """The tokens get the new texts in turn. The rest of either is removed, or is added."""
        edits: list[Edit] = []
        if words:
            for token, text in zip(tokens, texts, strict=False):
                edits.append(SetText(token.texts[self._text_key].position, text))
            edits += [Remove(token.position) for token in tokens[len(texts) :]]
            texts = texts[len(tokens) :]
            neighbour = tokens[-1]
        else:
            neighbour = tokens[0]
            is_between = len(tokens) == 2 and self._child(words.start - 1) is self._child(
                words.start
            )
            if not is_between and self._child(max(0, words.start - 1)) is not neighbour:
                return []  # They may be a sentence of their own.
        if texts and self._text_key != CURRENT:
            return []
        add = InsertBefore if words.stop == 0 else InsertAfter
        for number, text in enumerate(texts, 2):
            id_ = (("xml:id", self._free_id(neighbour.id, number)),) if neighbour.id else ()
            edits.append(add(neighbour.position, New("w", id_, children=(New("t", text=text),))))
        return edits

    def _free_id(self, neighbour: str, number: int) -> str:
        id_ = f"{neighbour}_{number}"
        while id_ in self._document.ids:
            id_ += f"_{number}"
        return id_

    def _child(self, n: int) -> Part:
        """Return the child of the parent that a word is in."""
        return _child_towards(self._parent, self._alignment.owner(n))

    def _holder(self, n: int) -> Part | None:
        """Return the outermost part below the parent that has a text with this word in it."""
        owner = self._alignment.owner(n)
        part = _child_towards(self._parent, owner)
        while self._text_key not in part.texts:
            if part is owner or not part.children:
                return None
            part = _child_towards(part, owner)
        return part

    def _words_of(self, part: Part) -> range:
        """Return the numbers of all words in a part."""
        last = part
        while last.children:
            last = last.children[-1]
        numbers = range(len(self._alignment.words))

        def position(n: int) -> int:
            return self._alignment.owner(n).position

        start = bisect_left(numbers, part.position, key=position)
        return range(start, bisect_right(numbers, last.position, key=position))

    def _is_all_of(self, parts: list[Part], words: range) -> bool:
        return range(self._words_of(parts[0]).start, self._words_of(parts[-1]).stop) == words


def _tokens_of(text: str) -> list[str]:
    """A combining mark or an invisible character, such as a non-joiner, counts as a letter."""
    masked = _SIGN.sub(lambda sign: "a" if _joins_letters(sign[0]) else sign[0], text)
    tokens = (text[match.start() : match.end()] for match in _TOKEN.finditer(masked))
    return [token for token in tokens if token.isalpha() or key_of(token)]


def _joins_letters(character: str) -> bool:
    return category(character).startswith("M") or is_invisible(character)


def _child_towards(parent: Part, descendant: Part) -> Part:
    number = bisect_right(parent.children, descendant.position, key=_position)
    return parent.children[number - 1]


def _replacement(text: Text, start: int, old: str, new: str) -> ReplaceWord:
    """Leave alone the white space that both have at an edge, since markup may stand in it."""
    if old.strip() and old.startswith(" ") and new.startswith(" "):
        old, new = old[1:], new[1:]
    if old.strip() and old.endswith(" ") and new.endswith(" "):
        old, new = old[:-1], new[:-1]
    return ReplaceWord(text.position, start, old, new)
