"""Turns edits, which name elements, into splices of the source text."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from foliavalidator.edits import (
    Append,
    AppendCopy,
    CommentOut,
    Edit,
    ElementEdit,
    InsertAfter,
    InsertBefore,
    MoveToEnd,
    NormalizeSpaces,
    Prepend,
    Remove,
    RemoveAttribute,
    RemoveText,
    RenameAttribute,
    RenameElement,
    ReplaceContent,
    ReplaceWord,
    SetAttribute,
    SetText,
    Splice,
    Unwrap,
    Wrap,
    WrapText,
)
from foliavalidator.fixes import characters, layout, markup
from foliavalidator.parsing.scanner import Extent, find_elements

_START_TAG_EDITS = (SetAttribute, RemoveAttribute, RenameAttribute)


class _Request(NamedTuple):
    """An edit, with the numbers of the fixes that ask for it."""

    edit: Edit
    fixes: set[int]


class _Change(NamedTuple):
    """A splice, with the numbers of the fixes that depend on it."""

    splice: Splice
    fixes: set[int]


def splices_for(text: str, edits_by_fix: Sequence[Sequence[Edit]]) -> list[Splice]:
    """Return the splices that make these fixes, in the order of the text.

    Where two fixes touch the same characters, the one that starts later is left out as a whole.
    The next round of the repair makes it, if its finding is still there.
    """
    fixes = dict(enumerate(edits_by_fix))
    extents = _find_extents(text, [edit for edits in edits_by_fix for edit in edits])
    while True:
        changes = _Splicer(text, extents).changes(_requests(fixes))
        splices, clashing = _without_overlaps(text, changes)
        if not clashing:
            return splices
        for number in clashing:
            del fixes[number]


def _requests(fixes: dict[int, Sequence[Edit]]) -> list[_Request]:
    """Return each edit once. Several findings can ask for the same one, such as a declaration."""
    requests: dict[tuple[type, Edit], _Request] = {}
    for number, edits in fixes.items():
        for edit in edits:
            key = (type(edit), edit)  # named tuples of different types can be equal
            requests.setdefault(key, _Request(edit, set())).fixes.add(number)
    return list(requests.values())


def _without_overlaps(text: str, changes: list[_Change]) -> tuple[list[Splice], set[int]]:
    """Return the splices that fit together, and the fixes that clash with an earlier one."""
    kept: list[_Change] = []
    clashing: set[int] = set()
    for change in sorted(changes, key=lambda each: (each.splice.start, each.splice.end)):
        start, end, replacement = change.splice
        if text[start:end] == replacement:
            continue
        if not kept or kept[-1].splice.end <= start:
            kept.append(change)
        elif start == end:  # an insertion may hold what its own fix removes elsewhere
            clashing |= change.fixes
        else:
            clashing |= change.fixes - kept[-1].fixes
    return [change.splice for change in kept], clashing


def _elements_named(edit: ElementEdit) -> list[int]:
    match edit:
        case AppendCopy(element, other) | MoveToEnd(element, other):
            return [element, other]
        case WrapText(element, _, after, before):
            return [position for position in (element, after, before) if position is not None]
    return [edit.element]


def _find_extents(text: str, edits: list[Edit]) -> dict[int, Extent]:
    """Find the elements that the edits name. Those that come from an entity are left out."""
    wanted: set[int] = set()
    wanted_whole: set[int] = set()  # finding the end tag takes longer
    for edit in edits:
        if not isinstance(edit, Splice):
            positions = _elements_named(edit)
            wanted.update(positions)
            if not isinstance(edit, _START_TAG_EDITS):
                wanted_whole.update(positions)
    if not wanted:
        return {}
    extents = find_elements([text], wanted, wanted_whole)
    return {position: extent for position, extent in extents.items() if extent.is_written_out}


class _Splicer:
    """Makes the splices for one round. New children and wrappers are shared between edits."""

    def __init__(self, text: str, extents: dict[int, Extent]) -> None:
        self._text = text
        self._extents = extents
        self._visible: dict[int, characters.VisibleCharacters] = {}
        self._new_children: dict[int, layout.NewChildren] = {}
        self._fixes_by_parent: defaultdict[int, set[int]] = defaultdict(set)
        self._wraps: list[tuple[Wrap, set[int]]] = []

    def changes(self, requests: list[_Request]) -> list[_Change]:
        changes = []
        for edit, fixes in requests:
            if isinstance(edit, Splice):
                changes.append(_Change(edit, fixes))
            elif all(position in self._extents for position in _elements_named(edit)):
                changes += [_Change(splice, fixes) for splice in self._splices(edit, fixes)]
        changes += self._wrappers()
        for parent, children in self._new_children.items():
            changes.append(_Change(children.at_end(), self._fixes_by_parent[parent]))
        return changes

    def _splices(self, edit: ElementEdit, fixes: set[int]) -> Iterator[Splice]:
        """Yield the splices of one edit, or keep the edit for a splice that it may share."""
        text = self._text
        extent = self._extents[edit.element]
        match edit:
            case SetAttribute(_, name, value):
                yield markup.set_attribute(extent, name, value)
            case RemoveAttribute(_, name):
                yield from markup.remove_attribute(extent, name)
            case RenameAttribute(_, name, new_name):
                yield from markup.rename_attribute(extent, name, new_name)
            case RenameElement(_, new_name):
                yield from markup.rename_element(extent, new_name)
            case CommentOut(_, comment):
                yield markup.comment_out(extent, comment)
            case ReplaceWord(element, start, old, new):
                if element not in self._visible:
                    self._visible[element] = characters.VisibleCharacters(text, extent)
                yield from self._visible[element].replace_word(start, old, new)
            case SetText(_, value):
                yield characters.set_text(text, extent, value)
            case RemoveText():
                yield from characters.remove_text(text, extent)
            case ReplaceContent(_, new_children):
                yield markup.replace_content(text, extent, new_children)
            case WrapText():
                yield from self._wrap_text(edit)
            case NormalizeSpaces(_, in_tail):
                start = extent.end if in_tail else markup.start_tag_end(extent)
                yield from characters.normalize_spaces(text, start)
            case Remove():
                yield layout.remove(text, extent.start, extent.end)
            case Unwrap():
                yield from layout.unwrap(text, extent)
            case InsertAfter(_, sibling):
                yield layout.insert_after(text, extent, sibling)
            case InsertBefore(_, sibling):
                yield layout.insert_before(text, extent, sibling)
            case Prepend(_, child):
                first_child = layout.NewChildren(text, extent)
                first_child.add_new(child)
                yield first_child.at_start()
            case Append(parent, child):
                self._last_children(parent, fixes).add_new(child)
            case AppendCopy(parent, original):
                children = self._last_children(parent, fixes)
                children.add_existing(self._extents[original], keep_ids=False)
            case MoveToEnd(_, parent):
                yield layout.remove(text, extent.start, extent.end)
                self._last_children(parent, fixes).add_existing(extent, keep_ids=True)
            case Wrap():
                self._wraps.append((edit, fixes))

    def _last_children(self, parent: int, fixes: set[int]) -> layout.NewChildren:
        if parent not in self._new_children:
            self._new_children[parent] = layout.NewChildren(self._text, self._extents[parent])
        self._fixes_by_parent[parent] |= fixes
        return self._new_children[parent]

    def _wrap_text(self, edit: WrapText) -> list[Splice]:
        extent = self._extents[edit.element]
        start = markup.start_tag_end(extent)
        if edit.after is not None:
            start = self._extents[edit.after].end
        end = extent.content_end
        if edit.before is not None:
            end = self._extents[edit.before].start
        tags = markup.Style.like(self._text, extent.tag).tags(edit.wrapper)
        return characters.wrap_stretch(self._text, start, end, tags)

    def _wrappers(self) -> Iterator[_Change]:
        """Yield one change for each run of neighbours that ask for the same wrapper."""
        pending = sorted(self._wraps, key=lambda wrap: wrap[0].element, reverse=True)
        while pending:
            edit, first_fixes = pending.pop()
            fixes = set(first_fixes)
            first = last = self._extents[edit.element]
            while pending:
                following, its_fixes = pending[-1]
                extent = self._extents[following.element]
                is_neighbour = layout.are_neighbours(self._text, last, extent)
                if following.wrapper != edit.wrapper or not is_neighbour:
                    break
                pending.pop()
                fixes |= its_fixes
                last = extent
            yield _Change(layout.wrap(self._text, first, last, edit.wrapper), fixes)
