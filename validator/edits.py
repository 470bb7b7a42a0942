"""The edits that a rule can offer as a fix.

An edit names elements by their `Document.position`. The package `fixes` turns edits into changes
of the source text.
"""

from typing import NamedTuple, TypeAlias


class New(NamedTuple):
    """A FoLiA element to insert. It holds either text or other new elements."""

    name: str
    attributes: tuple[tuple[str, str], ...] = ()
    text: str = ""
    children: tuple["New", ...] = ()


class SetAttribute(NamedTuple):
    """Add an attribute, or change its value."""

    element: int
    name: str
    value: str


class RemoveAttribute(NamedTuple):
    """Remove an attribute, if the element has it."""

    element: int
    name: str


class RenameAttribute(NamedTuple):
    """Change the name of an attribute, and keep its value."""

    element: int
    name: str
    new_name: str


class RenameElement(NamedTuple):
    """Change the name in the start tag and the end tag."""

    element: int
    new_name: str


class Rename(NamedTuple):
    """Give the element a valid ID that is not yet in use, and update the references to it."""

    element: int
    old: str
    new: str = ""  # the ID to give it, if that is known to be free


class ReplaceWord(NamedTuple):
    """Replace words of a text. `start` counts the visible characters that come before them.

    A space at an edge of `old` stands for the white space there. Either of the two may be empty.
    """

    element: int
    start: int
    old: str
    new: str


class SetText(NamedTuple):
    """Replace the text of the element. XML comments in it stay."""

    element: int
    text: str


class RemoveText(NamedTuple):
    """Remove the characters that come before the element's first child, or before its end tag."""

    element: int


class ReplaceContent(NamedTuple):
    """Replace all that is between the element's tags by new children."""

    element: int
    children: tuple[New, ...]


class WrapText(NamedTuple):
    """Put a stretch of the element's content inside a new element.

    The stretch lies between the children `after` and `before`. Where one of them is None, the
    stretch reaches to the element's own tag.
    """

    element: int
    wrapper: New
    after: int | None = None
    before: int | None = None


class NormalizeSpaces(NamedTuple):
    """Turn unusual spaces into plain ones, after the start tag or after the whole element."""

    element: int
    in_tail: bool


class Remove(NamedTuple):
    """Remove the element with all that is in it."""

    element: int


class CommentOut(NamedTuple):
    """Replace the element with an XML comment."""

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


class InsertAfter(NamedTuple):
    """Add a next sibling. Several siblings for one element keep their order."""

    element: int
    sibling: New


class InsertBefore(NamedTuple):
    """Add a previous sibling."""

    element: int
    sibling: New


class AppendCopy(NamedTuple):
    """Add a copy of `original`, without its IDs, as the last child."""

    element: int
    original: int


class MoveToEnd(NamedTuple):
    """Move the element, with all that is in it, so that it is the last child of `parent`."""

    element: int
    parent: int


class Wrap(NamedTuple):
    """Put the element inside a new one. Neighbours that ask for the same wrapper share it."""

    element: int
    wrapper: New


class Unwrap(NamedTuple):
    """Remove the element's tags, and keep what is between them."""

    element: int


class Splice(NamedTuple):
    """Replace a stretch of the decoded source text."""

    start: int
    end: int
    text: str


class Recode(Splice):
    """A splice that undoes another notation of the whole file, such as that of a printed string."""


class DeclareUtf8(Recode):
    """Replace the name of a wrong encoding. The other bytes stay, and are then read as UTF-8."""


ElementEdit: TypeAlias = (
    SetAttribute
    | RemoveAttribute
    | RenameAttribute
    | RenameElement
    | Rename
    | ReplaceWord
    | SetText
    | RemoveText
    | ReplaceContent
    | WrapText
    | NormalizeSpaces
    | Remove
    | CommentOut
    | Append
    | Prepend
    | InsertAfter
    | InsertBefore
    | AppendCopy
    | MoveToEnd
    | Wrap
    | Unwrap
)
Edit: TypeAlias = ElementEdit | Splice


class Fix(NamedTuple):
    """The edits that repair one finding. They are made together.

    A fix is `safe` only if the document leaves one reading and nothing is lost. The engine sets
    `waits` if another fault has to be repaired first.
    """

    description: str
    edits: tuple[Edit, ...]
    safe: bool = False
    waits: bool = False
