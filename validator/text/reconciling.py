"""The repair for a difference between two levels of text, where one reading is the likeliest.

A space is mended at the token. A word gives way only to its counterpart, and never in a correction.
"""

from collections.abc import Callable
from itertools import islice, takewhile

from foliavalidator.edits import Fix, RemoveAttribute, ReplaceWord, SetAttribute
from foliavalidator.schemas.table import ELEMENTS
from foliavalidator.text.alignment import ATOM, Alignment, Difference, How
from foliavalidator.text.common_runs import are_alike
from foliavalidator.text.memory import TextMemory
from foliavalidator.text.mismatch import parting_blank
from foliavalidator.text.parts import Part, Text, Tier
from foliavalidator.wording import quote

MOST_COUNTED = 1_000  # characters into the text of a part
LONGEST_ENDING = 2  # a token that lacks more than this of a word may lack a neighbour instead


class Reconciler:
    def __init__(self, parent: Part, own: Text, alignment: Alignment, memory: TextMemory) -> None:
        self._parent, self._own, self._alignment, self._memory = parent, own, alignment, memory
        self._counted = (0, 0)  # a position in the key, and the spaces before it

    def fix_for(self, difference: Difference) -> Callable[[], Fix | None]:
        """Call the result when the document has been read, and all witnesses are known."""
        if self._alignment.layout.doubts or not difference.is_alone:
            return lambda: None
        if difference.how is How.CHANGED and self._are_counterparts(difference):
            return self._of_word(difference)
        fix = self._of_space(difference) if not difference.words else None
        return lambda: fix

    def _of_space(self, difference: Difference) -> Fix | None:
        alignment, n = self._alignment, difference.words.start
        if difference.how is How.ONLY_IN_TEXT or parting_blank(alignment, n):
            return None
        before = alignment.owner(n - 1)
        if difference.how is How.NO_SPACE:
            if "space" not in ELEMENTS[before.name].attributes:
                return None
            return Fix('add space="no"', (SetAttribute(before.element, "space", "no"),))
        holder = alignment.layout.owners[alignment.words[n].at - 1]
        glued = {part.element for part in (before, holder) if part.is_glued}
        edits = tuple(RemoveAttribute(element, "space") for element in sorted(glued))
        return Fix('remove space="no"', edits) if edits and "\n" not in alignment.own else None

    def _are_counterparts(self, difference: Difference) -> bool:
        alignment = self._alignment
        old = alignment.key[difference.start : difference.end]
        if len(difference.words) != 1 or " " in old:
            return False
        new = alignment.words[difference.words.start].key
        if len(ATOM.findall(old)) > len(ATOM.findall(new)):
            return False
        if new in old and len(old) - len(new) > LONGEST_ENDING:
            return False
        has_frame = (
            len(alignment.differences) < len(alignment.words) / 2 + 0.5 and old != alignment.key
        )
        return has_frame or are_alike(old, new)

    def _of_word(self, difference: Difference) -> Callable[[], Fix | None]:
        alignment, parent, memory, n = (
            self._alignment,
            self._parent,
            self._memory,
            difference.words.start,
        )
        old, new = alignment.key[difference.start : difference.end], alignment.words[n].key
        part, tier = alignment.owner(n), alignment.layout.tier
        in_parent = _replacement(
            parent, self._own, tier, self._solid_before(difference.start), old, new
        )
        earlier = takewhile(lambda m: alignment.owner(m) is part, range(n - 1, -1, -1))
        start = sum(len(alignment.words[m].key) for m in islice(earlier, MOST_COUNTED))
        text = alignment.layout.text_of(part)
        in_part = (
            _replacement(part, text, tier, start, new, old)
            if text and start < MOST_COUNTED
            else None
        )
        parent_index, part_index = parent.element, part.element

        def choose() -> Fix | None:
            is_vouched_for = parent_index in memory.vouched or memory.hints.get(part_index) == old
            return in_part if is_vouched_for else in_parent

        return choose

    def _solid_before(self, position: int) -> int:
        """Differences come in order, so the count goes on where it was."""
        last, spaces = self._counted
        self._counted = position, spaces + self._alignment.key.count(" ", last, position)
        return position - self._counted[1]


def _replacement(part: Part, text: Text, tier: Tier, start: int, old: str, new: str) -> Fix | None:
    is_plain = not text.has_children and (text.raw.isascii() or old in text.raw)
    if not is_plain or part.texts.get(tier) is not text or part.is_in_correction:
        return None
    edit = ReplaceWord(text.element, start, old, new)
    return Fix(f"write {quote(new)} for {quote(old)} in the text of <{part.name}>", (edit,))
