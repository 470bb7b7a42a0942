"""The fix for a difference between a text and its parts, where one reading is the likeliest.

A difference in spaces is fixed at the token. A word is replaced only with one that is spelt much
like it, and never inside a correction. A token that is only a sign, such as `--`, can take the sign
of the running text.
"""

from collections.abc import Callable

from foliavalidator import Fix, RemoveAttribute, ReplaceWord, SetAttribute, quote
from foliavalidator.document.text.alignment import ATOM, Alignment, Change, Difference
from foliavalidator.document.text.common_runs import are_alike
from foliavalidator.document.text.parts import Part, Text
from foliavalidator.document.text.state import TextState
from foliavalidator.document.text_value import letters_of
from foliavalidator.schemas.table import ELEMENTS

MAX_CHARACTERS_INTO_PART = 1_000
LONGEST_ENDING = 2  # if a token lacks more of a word than this, a whole token may be missing


class MismatchFixer:
    def __init__(self, parent: Part, own: Text, alignment: Alignment, state: TextState) -> None:
        self._parent = parent
        self._own = own
        self._alignment = alignment
        self._state = state
        self._counted_up_to = 0
        self._spaces_counted = 0

    def fix_for(self, difference: Difference) -> Callable[[], Fix | None]:
        """Return a function that gives the fix once the whole document has been read.

        Which of two words is wrong can depend on the level above, or on a later <wref>.
        """
        fix = None
        is_certain = difference.is_isolated and not self._alignment.joined.damaged
        if is_certain and not self._alignment.is_at_cell_separator(difference):
            if difference.change is Change.OTHER_WORDS and self._are_counterparts(difference):
                return self._fix_word(difference)
            if difference.change in (Change.NO_SPACE, Change.EXTRA_SPACE):
                fix = self._fix_space(difference)
        return lambda: fix

    def _fix_space(self, difference: Difference) -> Fix | None:
        alignment = self._alignment
        n = difference.words.start
        if alignment.has_white_space_before(n):
            return None
        before = alignment.owner(n - 1)
        if difference.change is Change.NO_SPACE:
            if "space" not in ELEMENTS[before.name].attributes:
                return None
            return Fix('add space="no"', (SetAttribute(before.position, "space", "no"),))
        # The separator comes from the word, or from the sentence or other part that it ends.
        outer = alignment.joined.owners[alignment.words[n].piece - 1]
        positions = sorted({part.position for part in (before, outer) if part.has_no_space})
        if not positions or "\n" in alignment.own:
            return None
        return Fix('remove space="no"', tuple(RemoveAttribute(at, "space") for at in positions))

    def _are_counterparts(self, difference: Difference) -> bool:
        """Return whether one word can replace the other without the loss of a third."""
        alignment = self._alignment
        in_text = alignment.in_text(difference)
        if len(difference.words) != 1 or " " in in_text:
            return False
        in_part = alignment.words[difference.words.start].text
        if len(ATOM.findall(in_text)) > len(ATOM.findall(in_part)):
            return False
        return in_part not in in_text or len(in_text) - len(in_part) <= LONGEST_ENDING

    def _fix_word(self, difference: Difference) -> Callable[[], Fix | None]:
        alignment = self._alignment
        n = difference.words.start
        in_text = alignment.in_text(difference)
        in_part = alignment.words[n].text
        part = alignment.owner(n)
        is_respelling = _is_respelling(in_text, in_part)
        is_other_sign = part.name == "w" and len(in_text) == 1 and not letters_of(in_text + in_part)
        fix_in_text = fix_in_part = None
        if is_respelling:
            start = self._characters_before_index(difference.start)
            fix_in_text = self._replacement(self._parent, self._own, start, in_text, in_part)
        if (is_respelling or is_other_sign) and (text := alignment.joined.text_of(part)):
            start = self._characters_before_word(n)
            if start < MAX_CHARACTERS_INTO_PART:
                fix_in_part = self._replacement(part, text, start, in_part, in_text)

        # The function outlives this block, so it holds positions and not the parts themselves.
        state = self._state
        parent_position = self._parent.position
        part_position = part.position

        def choose() -> Fix | None:
            if parent_position in state.confirmed or state.hints.get(part_position) == in_text:
                return fix_in_part
            return fix_in_text

        return choose

    def _characters_before_index(self, index: int) -> int:
        """Count the key's characters other than spaces. Each call goes on from the one before."""
        self._spaces_counted += self._alignment.key.count(" ", self._counted_up_to, index)
        self._counted_up_to = index
        return index - self._spaces_counted

    def _characters_before_word(self, n: int) -> int:
        """Count the characters other than spaces that come before a word in its own part."""
        alignment = self._alignment
        count = 0
        for earlier in range(n - 1, -1, -1):
            if alignment.owner(earlier) is not alignment.owner(n):
                break
            count += len(alignment.words[earlier].text)
            if count >= MAX_CHARACTERS_INTO_PART:
                break
        return count

    def _replacement(self, part: Part, text: Text, start: int, old: str, new: str) -> Fix | None:
        is_direct_child = part.texts.get(self._alignment.joined.text_key) is text
        is_as_written = not text.has_children and (text.raw.isascii() or old in text.raw)
        if part.is_in_correction or not is_direct_child or not is_as_written:
            return None
        edit = ReplaceWord(text.position, start, old, new)
        return Fix(f"write {quote(new)} for {quote(old)} in the text of <{part.name}>", (edit,))


def _is_respelling(first: str, second: str) -> bool:
    """Return whether the two are surely one word. "he" and "we" are not, nor are two numbers."""
    from rapidfuzz.distance import OSA

    if not are_alike(first, second) or not any(char.isalpha() for char in first + second):
        return False
    if len(ATOM.findall(first)) != len(ATOM.findall(second)):
        return False  # One of them has a sign that the other lacks.
    similarity = OSA.normalized_similarity(first.casefold(), second.casefold())
    return similarity > 0.5 or letters_of(first) == letters_of(second)
