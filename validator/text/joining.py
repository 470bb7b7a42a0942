"""Lays the texts of an element's parts end to end, with the joints between them."""

from foliavalidator.model.document import Document, StartAgain
from foliavalidator.schemas.table import ELEMENTS
from foliavalidator.text.memory import TextMemory
from foliavalidator.text.parts import CURRENT, Branch, Part, Reading, Text, Tier

SPACE, GLUED = " ", ""
OPTIONAL = "\0"  # a space or none, where the libraries disagree; XML cannot contain it
BLANKS = ("br", "whitespace")
KEEP_THEIR_PLACE = ("cell", "row")


def agrees_plainly(parent: Part, sentences: dict[Part, str]) -> bool:
    """The common case, without a `Layout`: plain words, or such sentences, spell the one text.

    `sentences` remembers what each sentence that has passed spells, with the joint after it.
    """
    own = parent.texts.get(CURRENT)
    if own is None or len(parent.texts) > 1:
        return False
    strings = []
    for child in parent.children:
        if child.name == "w" and (text := child.plain_text()):
            strings.append(text.value if child.is_glued else text.value + SPACE)
        elif child in sentences:
            strings.append(sentences[child])
        else:
            return False
    joined = "".join(strings)
    if joined.removesuffix(SPACE) != own.value:
        return False
    if parent.name == "s" and not parent.is_glued and parent.children[-1].name == "w":
        sentences[parent] = joined
    return True


class Layout:
    """`strings` alternates texts and joints. `owners` has the part that each one comes from."""

    def __init__(
        self,
        part: Part,
        tier: Tier,
        reading: Reading,
        document: Document,
        *,
        raw: bool = False,
        by_own_texts: bool = False,
    ) -> None:
        """`by_own_texts` takes a part that disagrees with its own parts at its word."""
        self.tier, self._reading, self._is_raw = tier, reading, raw
        self._by_own_texts = by_own_texts
        self._document = document
        self._memory = document.state(TextMemory)
        self.strings: list[str] = []
        self.owners: list[Part] = []
        self.doubts: list[range] = []  # the strings of each part whose text is unknown
        self.silent: list[tuple[int, Part]] = []  # the parts without text, and where they would be
        self.disagreeing: list[Part] = []  # with their own parts
        self.has_text = self._add_children(part)
        self._memory.check_comparisons(part, document)

    def text_of(self, part: Part) -> Text | None:
        return part.own_text(self.tier, self._reading)

    def _add_children(self, parent: Part) -> bool:
        """Returns whether a text that is not blank was reached."""
        if parent.element in self._memory.incomplete:
            self._document.plan.keeps_all_text = True
            raise StartAgain
        strings, owners, tier = self.strings, self.owners, self.tier
        doubtful = self._memory.doubtful
        self._memory.comparisons += len(parent.children)
        has_text, first = False, len(strings)
        for child in parent.children:
            if child.name == "w" and not child.children and child.element not in doubtful:
                # The common case, spelt out for speed.
                text = child.texts.get(tier)
                if text and text.value and not self._is_raw:
                    strings += (text.value, GLUED if child.is_glued else SPACE)
                    owners += (child, child)
                    has_text = has_text or not text.value.isspace()
                    continue
            if child.name != "hiddenw" and not isinstance(child, Branch):
                start = len(strings)
                has_text |= self._add(child)
                if child.element in doubtful:
                    strings.append("")
                    owners.append(child)
                    self.doubts.append(range(start, len(strings)))
                if len(strings) > start or child.name in KEEP_THEIR_PLACE:
                    strings.append(self.joint(child))
                    owners.append(child)
                else:
                    self.silent.append((start, child))
        if len(strings) > first:
            del strings[-1], owners[-1]
        return has_text

    def _add(self, part: Part) -> bool:
        strings, owners = self.strings, self.owners
        if part.name in BLANKS:
            strings.append("\n")
            owners.append(part)
            return False
        if part.name == "correction":
            branch = part.branch_for(self.tier, self._reading)
            return branch is not None and self._add_children(branch)
        start, doubts, silent = len(strings), len(self.doubts), len(self.silent)
        if disagrees := (part.element, self.tier) in self._memory.spelt:
            self.disagreeing.append(part)
        if part.children and not (disagrees and self._by_own_texts) and self._add_children(part):
            return True
        text = self.text_of(part)
        if text is None:
            return False
        del strings[start:], owners[start:], self.doubts[doubts:], self.silent[silent:]
        value = text.raw if self._is_raw else text.value
        if value:
            strings.append(value)
            owners.append(part)
        return bool(text.value.strip())

    def joint(self, part: Part) -> str:
        name, unclear_end = part.name, self._memory.unclear_end
        last = part.children[-1] if part.children else None
        if name == "correction":
            branch = part.branch_for(self.tier, self._reading)
            if branch is None or branch.name == "original" or branch.element in unclear_end:
                return OPTIONAL
            return self.joint(branch.children[-1]) if branch.children else OPTIONAL
        if name == "quote":
            ends_in_word = last and last.name == "w" and part.element not in unclear_end
            return self.joint(last) if last and ends_in_word and not part.is_glued else OPTIONAL
        delimiter = ELEMENTS[name].delimiter
        if part.is_glued:
            return GLUED
        if last is None or name == "w" or delimiter != SPACE:
            return delimiter
        if name == "s":
            joint = self.joint(last)
            return joint if last.name == "w" or joint == SPACE else OPTIONAL
        return OPTIONAL if last.name in ("w", "hiddenw") and last.is_glued else SPACE
