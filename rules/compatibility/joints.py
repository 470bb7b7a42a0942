"""Texts between whose parts the libraries put another joint than we accept."""

from collections.abc import Iterator

from foliavalidator.rules.compatibility.quirk import BOTH, FOLIAPY, LIBFOLIA, Quirk
from foliavalidator.shapes import Document, Place
from foliavalidator.text.joining import GLUED, OPTIONAL, SPACE, Layout
from foliavalidator.text.matching import agrees
from foliavalidator.text.model import text_model
from foliavalidator.text.parts import COMPARED, CURRENT, Part, Reading

_DISPUTED = frozenset(["correction", "quote", "part", "p"])


class _LibraryLayout(Layout):
    def after_quote(self, quote: Part) -> str:
        """Both take the joint of its last child, and none if that is a sentence or no part."""
        last = quote.children[-1] if quote.children else None
        if last is None or last.name == "s" or quote.element in self._memory.unclear_end:
            return GLUED
        return self.joint(last)


class _FoliapyLayout(_LibraryLayout):
    def joint(self, part: Part) -> str:
        found = super().joint(part)
        if found != OPTIONAL or part.name not in ("quote", "part", "p"):
            return found
        return SPACE if part.name != "quote" else self.after_quote(part)


class _LibfoliaLayout(_LibraryLayout):
    def joint(self, part: Part) -> str:
        if part.name == "correction" and part.children and part.children[0].children:
            last = part.children[0].children[-1]  # of the first branch, whichever that is
            return GLUED if last.name == "s" else self.joint(last)
        found = super().joint(part)
        if found == OPTIONAL and part.name == "quote":
            return self.after_quote(part)
        return GLUED if found == OPTIONAL and part.name in ("part", "p") else found


def in_joints(document: Document) -> Iterator[Quirk]:
    model = document.per_block(text_model)
    for part in model.with_children_named(_DISPUTED) if document.version >= (1, 5) else ():
        if part.name not in COMPARED or not part.has_structure():
            continue
        if (own := part.own_text(CURRENT)) is None:
            continue
        place = Place(own.element, model.anchor_of(part), "t")
        plain = Layout(part, CURRENT, Reading.FIRST, document)
        if not plain.has_text or not agrees(own.value, plain):
            continue
        if CURRENT not in part.texts:
            yield Quirk(BOTH, place, "a corrected text beside the parts that spell it")
            continue
        for libraries, kind in ((FOLIAPY, _FoliapyLayout), (LIBFOLIA, _LibfoliaLayout)):
            if not agrees(own.value, kind(part, CURRENT, Reading.FIRST, document)):
                what = "this text: it puts another space after a quote, part or correction"
                yield Quirk(libraries, place, what)
