"""Lays the texts of an element's parts end to end, and tells whether they spell a given text."""

from collections.abc import Collection
from typing import NamedTuple

from foliavalidator.document.document import Document, Reparse
from foliavalidator.document.text.parts import CURRENT, Branch, Part, Reading, Text, TextKey
from foliavalidator.document.text.state import TextState
from foliavalidator.document.text_value import key_of, nfc, without_invisibles
from foliavalidator.schemas.table import ELEMENTS

# What can separate two parts.
SPACE = " "
NO_SPACE = ""
OPTIONAL_SPACE = "\0"  # for where the FoLiA libraries disagree; XML cannot contain this character
BETWEEN_CELLS = ELEMENTS["cell"].delimiter

UNKNOWN_TEXT = "\ufffc"  # stands for the text of a part that has a fault of its own
_WHITE_SPACE = ("br", "whitespace")
_SEPARATED_EVEN_IF_EMPTY = ("cell", "row")


class Word(NamedTuple):
    """A stretch without white space in the text of one part."""

    text: str
    separator: str  # the SPACE, NO_SPACE or OPTIONAL_SPACE before it
    piece: int  # its index in `JoinedText.pieces`


class TextlessPart(NamedTuple):
    piece: int  # the index that its text would have in `JoinedText.pieces`
    part: Part


class JoinedText:
    """The texts of one class that an element's parts have, with the separators between them.

    `pieces` has texts and separators in turn, and `owners` has the part that each piece comes from.
    A part normally gives what its own parts spell. With `trusts_own_texts`, a part that disagrees
    with its own parts gives its own text instead. With `raw`, the old white space rules apply.
    """

    def __init__(
        self,
        parent: Part,
        document: Document,
        text_key: TextKey = CURRENT,
        reading: Reading = Reading.PREFER_NEW,
        *,
        raw: bool = False,
        trusts_own_texts: bool = False,
    ) -> None:
        self.text_key = text_key
        self.reading = reading
        self._is_raw = raw
        self._trusts_own_texts = trusts_own_texts
        self._document = document
        self._state = document.state(TextState)
        self._parts_visited = 0
        self.pieces: list[str] = []
        self.owners: list[Part] = []
        self.damaged: list[range] = []  # the pieces of each part whose text is unknown
        self.textless: list[TextlessPart] = []
        self.disagreeing: list[Part] = []  # the parts that disagree with their own parts
        self.has_text = self._add_children(parent)
        self._state.count_comparisons(self._parts_visited, parent, document)

    def __str__(self) -> str:
        """Return the joined text, with a space wherever one is optional."""
        return "".join(self.pieces).replace(OPTIONAL_SPACE, SPACE)

    def text_of(self, part: Part) -> Text | None:
        return part.own_text(self.text_key, self.reading)

    def spells(self, text: str) -> bool:
        """Return whether the text is the same, apart from white space and invisible characters."""
        joined = "".join(self.pieces)
        if joined == text:
            return True
        key = key_of(text)
        if OPTIONAL_SPACE not in joined:
            return key_of(nfc(joined)) == key
        start = 0
        for word in self.words():
            has_space = key.startswith(" ", start)
            if not allows(word.separator, has_space):
                return False
            if has_space:
                start += 1
            if not key.startswith(word.text, start):
                return False
            start += len(word.text)
        return start == len(key)

    def words(self, unknown_pieces: Collection[int] = ()) -> list[Word]:
        """Return the visible words. Each of the unknown pieces is a word that matches nothing."""
        words: list[Word] = []
        separator = NO_SPACE
        for index, piece in enumerate(self.pieces):
            if piece in (SPACE, OPTIONAL_SPACE):
                if separator != SPACE:
                    separator = piece
                continue
            text = UNKNOWN_TEXT if index in unknown_pieces else without_invisibles(nfc(piece))
            if not text:
                continue
            if text[0].isspace():
                separator = SPACE
            for word in text.split():
                words.append(Word(word, separator if words else NO_SPACE, index))
                separator = SPACE
            separator = SPACE if text[-1].isspace() else NO_SPACE
        return words

    def separator_after(self, part: Part) -> str:
        """Return what stands between the text of this part and that of the next."""
        name = part.name
        if part.position in self._state.unclear_spaces:
            return OPTIONAL_SPACE
        if name == "correction":
            return self._separator_after_correction(part)
        last = part.children[-1] if part.children else None
        if name == "quote":
            ends_in_word = last is not None and last.name == "w" and self.ends_in_part(part)
            if last and ends_in_word and not part.has_no_space:
                return self.separator_after(last)
            return OPTIONAL_SPACE
        if part.has_no_space:
            return NO_SPACE
        delimiter = ELEMENTS[name].delimiter
        if last is None or name == "w" or delimiter != SPACE:
            return delimiter
        if name == "s":
            separator = self.separator_after(last)
            return separator if last.name == "w" or separator == SPACE else OPTIONAL_SPACE
        return OPTIONAL_SPACE if last.name in ("w", "hiddenw") and last.has_no_space else SPACE

    def ends_in_part(self, part: Part) -> bool:
        """Return whether the last child of a quote or branch is a part, and not an annotation."""
        return bool(part.children) and part.position not in self._state.unclear_endings

    def _separator_after_correction(self, correction: Part) -> str:
        branch = correction.branch_for(self.text_key, self.reading)
        if branch is None or branch.name == "original" or not self.ends_in_part(branch):
            return OPTIONAL_SPACE
        return self.separator_after(branch.children[-1])

    def _add_children(self, parent: Part) -> bool:
        """Add the pieces of the children, and return whether any of them is more than blank."""
        if parent.position in self._state.truncated:
            self._document.plan.keeps_all_text = True
            raise Reparse
        self._parts_visited += len(parent.children)
        first_piece = len(self.pieces)
        has_text = False
        may_be_plain = not self._is_raw and not self._state.unclear_spaces
        for child in parent.children:
            is_damaged = child.position in self._state.damaged
            if may_be_plain and child.name == "w" and not (child.children or is_damaged):
                # A plain word is by far the commonest part, so it takes a shorter way.
                text = child.texts.get(self.text_key)
                if text and text.value:
                    self.pieces += (text.value, NO_SPACE if child.has_no_space else SPACE)
                    self.owners += (child, child)
                    has_text = has_text or not text.value.isspace()
                    continue
            if child.name == "hiddenw" or isinstance(child, Branch):
                continue
            start = len(self.pieces)
            has_text |= self._add_part(child)
            if is_damaged:
                self._add_piece("", child)
                self.damaged.append(range(start, len(self.pieces)))
            if len(self.pieces) > start or child.name in _SEPARATED_EVEN_IF_EMPTY:
                self._add_piece(self.separator_after(child), child)
            else:
                self.textless.append(TextlessPart(start, child))
        if len(self.pieces) > first_piece:  # no separator follows the last child
            self.pieces.pop()
            self.owners.pop()
        return has_text

    def _add_part(self, part: Part) -> bool:
        """Add what the part's children spell, or else its own text. Return as `_add_children`."""
        if part.name in _WHITE_SPACE:
            self._add_piece("\n", part)
            return False
        if part.name == "correction":
            branch = part.branch_for(self.text_key, self.reading)
            return branch is not None and self._add_children(branch)

        uses_children = bool(part.children)
        if (part.position, self.text_key) in self._state.text_of_parts:
            self.disagreeing.append(part)
            if self._trusts_own_texts:
                uses_children = False
        first_piece = len(self.pieces)
        first_damaged = len(self.damaged)
        first_textless = len(self.textless)
        if uses_children and self._add_children(part):
            return True
        text = self.text_of(part)
        if text is None:
            return False
        # The children gave nothing but white space, so the part's own text takes their place.
        del self.pieces[first_piece:]
        del self.owners[first_piece:]
        del self.damaged[first_damaged:]
        del self.textless[first_textless:]
        if value := text.raw if self._is_raw else text.value:
            self._add_piece(value, part)
        return bool(text.value.strip())

    def _add_piece(self, piece: str, owner: Part) -> None:
        self.pieces.append(piece)
        self.owners.append(owner)


def allows(separator: str, has_space: bool) -> bool:
    """Return whether a text may have, or lack, a space where its parts have this separator."""
    return separator != (NO_SPACE if has_space else SPACE)
