"""The repairs that a rule can offer. `element` is always a `Place.element`."""

from typing import NamedTuple, TypeAlias


class New(NamedTuple):
    """A FoLiA element to insert."""

    name: str
    attributes: tuple[tuple[str, str], ...] = ()


class SetAttribute(NamedTuple):
    element: int
    name: str
    value: str


class RemoveAttribute(NamedTuple):
    element: int
    name: str


class SetText(NamedTuple):
    element: int
    text: str


class Remove(NamedTuple):
    element: int


class CommentOut(NamedTuple):
    """Replace the element by a comment."""

    element: int
    comment: str


class Append(NamedTuple):
    """Add a last child."""

    element: int
    child: New


class AppendCopy(NamedTuple):
    """Add a copy of `original`, without its IDs, as the last child."""

    element: int
    original: int


class Rename(NamedTuple):
    """Give the element a free, well-formed ID, and let the references to it follow."""

    element: int
    old: str


Edit: TypeAlias = (
    SetAttribute | RemoveAttribute | SetText | Remove | CommentOut | Append | AppendCopy | Rename
)


class Fix(NamedTuple):
    description: str
    edits: tuple[Edit, ...]
    safe: bool = False  # only where one repair is plainly right
