"""A light copy of the document's structure, with only what matters for its text."""

from collections.abc import Iterator, Sequence
from enum import Enum
from typing import TypeAlias

from foliavalidator.schemas.model import Kind
from foliavalidator.schemas.table import names

Tier: TypeAlias = tuple[str, str]  # "t" or "ph", and the class
CURRENT: Tier = ("t", "current")
COMPARED = names(Kind.STRUCTURE) - {"hiddenw"}  # with their parts


class Reading(Enum):
    """A class other than current and original can be read from corrections in two ways."""

    FIRST = "the new branch if it has the class"
    SECOND = "always the original branch"


class Text:
    """One <t> or <ph>."""

    __slots__ = ("element", "has_children", "raw", "value")

    def __init__(self, element: int, value: str, raw: str, has_children: bool = False) -> None:
        self.element = element
        self.value = value
        self.raw = raw
        self.has_children = has_children


class Part:
    """A structure element, morpheme, phoneme, string, correction or branch of a correction."""

    __slots__ = ("children", "element", "id", "is_glued", "is_in_correction", "name", "texts")

    def __init__(self, element: int, name: str, id: str | None, is_glued: bool) -> None:
        self.element = element
        self.name = name
        self.id = id
        self.is_glued = is_glued  # by space="no"
        self.is_in_correction = False
        self.texts: dict[Tier, Text] = {}
        self.children: list[Part] = []

    def own_text(self, tier: Tier, reading: Reading = Reading.FIRST) -> Text | None:
        return self.texts.get(tier) or next(self.corrected_texts(tier, reading), None)

    def corrected_texts(
        self, tier: Tier, reading: Reading = Reading.FIRST, *, only_authoritative: bool = False
    ) -> Iterator[Text]:
        """The texts that this element has through the branches of its corrections."""
        for branch in self._branches(CURRENT if only_authoritative else tier, reading):
            if text := branch.texts.get(tier):
                yield text

    def plain_text(self) -> Text | None:
        """The own text, if it is the only one and at most one simple correction lies between.

        This is a shortcut through `own_tiers` and `own_text`, for nearly all words.
        """
        if not self.children:
            return self.texts.get(CURRENT) if len(self.texts) == 1 else None
        if self.texts or len(self.children) > 1 or self.children[0].name != "correction":
            return None
        found = None
        for branch in self.children[0].children:
            if branch.children or len(branch.texts) != (CURRENT in branch.texts):
                return None
            if branch.name == "new" or branch.name == "current":
                if found or not branch.texts:
                    return None
                found = branch.texts[CURRENT]
        return found

    def has_structure(self) -> bool:
        """Whether there is more below it than corrections of its own text and annotations."""
        for child in self.children:
            if child.name != "correction" or any(branch.children for branch in child.children):
                return True
        return False

    def _branches(self, tier: Tier, reading: Reading) -> Iterator["Branch"]:
        pending: list[Part] = [self]
        while pending:
            part = pending.pop()
            if isinstance(part, Branch) and part is not self:
                yield part
            for child in reversed(part.children):
                if child.name == "correction" and (branch := child.branch_for(tier, reading)):
                    pending.append(branch)

    def branch_for(self, tier: Tier, reading: Reading) -> "Branch | None":
        """The branch that this correction stands for."""
        corrected = original = None
        for child in reversed(self.children):
            if isinstance(child, Branch) and child.name == "original":
                original = child
            elif isinstance(child, Branch) and child.name != "suggestion":
                corrected = child
        if tier[1] == "current":
            return corrected
        if tier[1] == "original" or reading is Reading.SECOND or corrected is None:
            return original
        return corrected if corrected.is_empty or tier in corrected.tiers_inside() else original

    def own_tiers(self) -> Sequence[Tier]:
        """The tiers in which this element may have a text of its own."""
        tiers, pending = dict.fromkeys(self.texts), [self]
        while pending:
            for child in pending.pop().children:
                if child.name == "correction" or isinstance(child, Branch):
                    tiers.update(dict.fromkeys(child.texts))
                    pending.append(child)
        return list(tiers)


class Branch(Part):
    """<new>, <original>, <current> or <suggestion>."""

    __slots__ = ("_tiers", "is_empty")

    def __init__(self, element: int, name: str, is_empty: bool) -> None:
        super().__init__(element, name, None, False)
        self.is_empty = is_empty
        self._tiers: set[Tier] | None = None

    def tiers_inside(self) -> set[Tier]:
        if self._tiers is None:
            self._tiers, pending = set(self.texts), list(self.children)
            while pending:
                part = pending.pop()
                if isinstance(part, Branch):
                    self._tiers |= part.tiers_inside()
                else:
                    self._tiers.update(part.texts)
                    pending += part.children
        return self._tiers
