"""The choices for faults that lie between documents, as the check across them finds them.

A diagnostic holds one of these in the `edits` of its choice. `corpus.choosing` turns it into edits
of the files, if the user makes the choice.
"""

from typing import NamedTuple

from foliavalidator.choices import Choice
from foliavalidator.diagnostics import ChoiceOffer


class LikeExample(NamedTuple):
    """Give an annotation the class, head and features of the one at the first related place."""

    element: int
    example: int


class Respell(NamedTuple):
    """Write another class wherever the document has the one of this element and attribute."""

    element: int
    attribute: str
    class_: str


class NewIds(NamedTuple):
    """Let all IDs of the document start with `stem`."""

    stem: str
    linked_from: tuple[str, ...]  # the paths of the documents that link to it


def offer(choice: Choice, edit: LikeExample | Respell | NewIds) -> ChoiceOffer:
    return ChoiceOffer(choice.name, choice.description, edits=(edit,))
