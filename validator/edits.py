"""The repairs that a rule can offer. `element` is always a `Document.position`."""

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


class RenameAttribute(NamedTuple):
    element: int
    name: str
    new_name: str


class RenameElement(NamedTuple):
    element: int
    new_name: str


class ReplaceWord(NamedTuple):
    """Replace `old`, which stands after `start` characters that are neither blank nor invisible."""

    element: int
    start: int
    old: str
    new: str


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


class Prepend(NamedTuple):
    """Add a first child."""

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


class Splice(NamedTuple):
    """Replace a stretch of the decoded source."""

    start: int
    end: int
    text: str


class DeclareUtf8(Splice):
    """Over the name of the wrong encoding. The bytes stay, and are read as UTF-8 from then on."""


ElementEdit: TypeAlias = (
    SetAttribute
    | RemoveAttribute
    | RenameAttribute
    | RenameElement
    | ReplaceWord
    | SetText
    | Remove
    | CommentOut
    | Append
    | Prepend
    | AppendCopy
    | Rename
)
Edit: TypeAlias = ElementEdit | Splice


class Fix(NamedTuple):
    description: str
    edits: tuple[Edit, ...]
    safe: bool = False  # only where the document leaves one reading, and nothing is lost
    waits: bool = False  # for the repair of another fault; the engine sets this
