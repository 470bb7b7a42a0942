"""Texts that rely on a separator between two parts which a library does not put there."""

from collections.abc import Iterator

from foliavalidator import Document, Place
from foliavalidator.document.text.joining import NO_SPACE, OPTIONAL_SPACE, SPACE, JoinedText
from foliavalidator.document.text.model import TextModel, has_to_be_consistent, text_model
from foliavalidator.document.text.parts import COMPARED, CURRENT, Part
from foliavalidator.rules.compatibility.quirk import BOTH, FOLIAPY, LIBFOLIA, Quirk

# The libraries disagree about what follows these.
_DISPUTED = frozenset(["correction", "quote", "part", "p"])
_IGNORES_SPACE = 'this text: it ignores space="no" on a sentence'


class _JoinedByLibrary(JoinedText):
    """Where we accept a space or none, each library insists on one of the two."""

    def separator_after(self, part: Part) -> str:
        separator = super().separator_after(part)
        if separator != OPTIONAL_SPACE:
            return separator
        if part.name == "quote":
            if not self.ends_in_part(part) or part.children[-1].name == "s":
                return NO_SPACE
            return self.separator_after(part.children[-1])
        return self.choose_separator(part)

    def choose_separator(self, part: Part) -> str:
        raise NotImplementedError


class _JoinedByFoliapy(_JoinedByLibrary):
    def separator_after(self, part: Part) -> str:
        if part.name == "s" and part.has_no_space:  # It goes by the last word alone.
            return self.separator_after(part.children[-1]) if part.children else SPACE
        return super().separator_after(part)

    def choose_separator(self, part: Part) -> str:
        if part.name == "s" and part.children[-1].name == "quote":
            return self.separator_after(part.children[-1])
        return SPACE if part.name in ("part", "p") else OPTIONAL_SPACE


class _JoinedByLibfolia(_JoinedByLibrary):
    def separator_after(self, part: Part) -> str:
        if part.name == "correction" and part.children and part.children[0].children:
            last = part.children[0].children[-1]  # of the first branch, whichever that is
            return NO_SPACE if last.name == "s" else self.separator_after(last)
        return super().separator_after(part)

    def choose_separator(self, part: Part) -> str:
        return NO_SPACE if part.name in ("part", "p") else OPTIONAL_SPACE


def in_separators(document: Document) -> Iterator[Quirk]:
    if not has_to_be_consistent(document):
        return
    model = document.per_block(text_model)
    for part in {
        *model.with_children_named(_DISPUTED),
        *_above_sentences(model, document),
    }:
        if part.name not in COMPARED or not part.has_structure():
            continue
        own = part.own_text(CURRENT)
        if own is None:
            continue
        joined = JoinedText(part, document)
        if not joined.has_text or not joined.spells(own.value):
            continue
        place = Place(own.position, model.anchor_of(part), "t")
        if CURRENT not in part.texts:
            yield Quirk(BOTH, place, "a corrected text beside the parts that spell it")
        else:
            what = "this text: it puts another space after a quote, part or correction"
            by_foliapy = _JoinedByFoliapy(part, document)
            if not by_foliapy.spells(own.value):
                is_glued = any(each.name == "s" and each.has_no_space for each in by_foliapy.owners)
                yield Quirk(FOLIAPY, place, _IGNORES_SPACE if is_glued else what)
            if not _JoinedByLibfolia(part, document).spells(own.value):
                yield Quirk(LIBFOLIA, place, what)


class _AboveSentences(set[int]):
    """The sentences that end in a quote or have space="no", and all parts around them."""


def _above_sentences(model: TextModel, document: Document) -> list[Part]:
    """Return those of them that end in this block."""
    positions = document.state(_AboveSentences)
    for group in document.block.groups_having("space"):
        if group.shape.name == "s":
            positions.update(map(document.position, group.elements))
    if not (positions or model.just_closed or "quote" in document.block.names):
        return []
    for part in model.parents:
        ends_in_quote = part.name == "s" and any(
            last.name == "quote" for last in part.children[-1:]
        )
        if ends_in_quote or any(child.position in positions for child in part.children):
            positions.add(part.position)
    return [part for part in model.parents if part.position in positions]
