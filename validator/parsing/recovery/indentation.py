"""Decides by the indentation which tags are at fault, for an element that may hold itself.

Names cannot tell which of several nested <class> elements an end tag was meant for. So this looks
for the fewest changes that balance the tags, and of those takes the ones that fit the layout best.
"""

from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from foliavalidator.parsing.lenient_syntax import LENIENT_TAG
from foliavalidator.parsing.recovery.vocabulary import XmlVocabulary, local_name

MAX_TAGS = 20_000
KEPT_READINGS = 24
# How much each oddity of the layout counts against a reading.
CHILD_NOT_INDENTED = 10
SIBLING_INDENTED = 10
END_TAG_DROPPED = 9
OPENED_WITHOUT_CHILDREN = 6
END_TAG_OUTDENTED = 5
END_TAG_INDENTED = 2


class Change(Enum):
    CLOSE = "the innermost element should have ended before this tag"
    OPEN = "this tag ends with />, but should have stayed open"
    DROP = "this end tag has no start tag"


class _Kind(Enum):
    START = "<class>"
    END = "</class>"
    EMPTY = "<class/>"
    LEAF = "a whole element with another name"
    BORDER = "a tag of an element that holds them, such as </subset>"


class _Tag(NamedTuple):
    kind: _Kind
    start: int
    indentation: int | None  # None if the tag is not the first on its line


class _Reading(NamedTuple):
    """One way to read the tags so far."""

    open_tags: tuple[_Tag, ...] = ()
    changes: tuple[tuple[int, Change], ...] = ()
    oddity: int = 0


def plan_changes(text: str, vocabulary: XmlVocabulary) -> dict[int, list[Change]]:
    """Return the changes by the offset of their tag, or none if other tags are at fault too."""
    tags = _tags_in(text, vocabulary)
    if not tags or len(tags) > MAX_TAGS:
        return {}
    readings = [_Reading()]
    followers = [*tags[1:], tags[-1]]
    for tag, follower, ends_ahead in zip(tags, followers, _unmatched_ends_after(tags), strict=True):
        # Ranking by the changes that are still to come too keeps a reading from putting them off.
        candidates = sorted(
            (after for reading in readings for after in _readings_after(tag, follower, reading)),
            key=lambda each: (
                len(each.changes) + abs(len(each.open_tags) - ends_ahead),
                each.oddity,
            ),
        )
        best_by_state: dict[tuple[_Tag, ...], _Reading] = {}
        for candidate in candidates:
            best_by_state.setdefault(candidate.open_tags, candidate)
        readings = list(best_by_state.values())[:KEPT_READINGS]
    plan: dict[int, list[Change]] = {}
    for offset, change in readings[0].changes:
        plan.setdefault(offset, []).append(change)
    return plan


def _readings_after(tag: _Tag, follower: _Tag, reading: _Reading) -> Iterator[_Reading]:
    """Yield each way to read the tag, after closing any number of the open elements."""
    while True:
        yield from _readings_of(tag, follower, reading)
        if not reading.open_tags:
            return
        is_odd = tag.kind is not _Kind.END and _is_deeper(tag, reading.open_tags[-1])
        reading = _Reading(
            reading.open_tags[:-1],
            (*reading.changes, (tag.start, Change.CLOSE)),
            reading.oddity + (SIBLING_INDENTED if is_odd else 0),
        )


def _readings_of(tag: _Tag, follower: _Tag, reading: _Reading) -> Iterator[_Reading]:
    open_tags, changes, oddity = reading
    if tag.kind is _Kind.BORDER:
        if not open_tags:
            yield reading
    elif tag.kind is _Kind.END:
        if open_tags:
            yield _Reading(open_tags[:-1], changes, oddity + _misalignment(tag, open_tags[-1]))
        yield _Reading(open_tags, (*changes, (tag.start, Change.DROP)), oddity + END_TAG_DROPPED)
    else:
        if open_tags and not _is_deeper(tag, open_tags[-1]):
            oddity += CHILD_NOT_INDENTED
        if tag.kind is _Kind.START:
            yield _Reading((*open_tags, tag), changes, oddity)
        else:
            yield _Reading(open_tags, changes, oddity)
        if tag.kind is _Kind.EMPTY:
            if not _is_deeper(follower, tag):
                oddity += OPENED_WITHOUT_CHILDREN
            yield _Reading((*open_tags, tag), (*changes, (tag.start, Change.OPEN)), oddity)


def _is_deeper(tag: _Tag, earlier: _Tag) -> bool:
    """Return whether the layout shows the tag as lying inside the earlier element."""
    if tag.indentation is None or earlier.indentation is None:
        return tag.indentation is None and tag.kind is _Kind.LEAF
    return tag.indentation > earlier.indentation


def _misalignment(end: _Tag, start: _Tag) -> int:
    if end.indentation is None or start.indentation in (None, end.indentation):
        return 0
    return END_TAG_INDENTED if _is_deeper(end, start) else END_TAG_OUTDENTED


def _unmatched_ends_after(tags: list[_Tag]) -> list[int]:
    """For each tag, count the end tags up to the next border whose start tag is not ahead too."""
    counts = []
    count = 0
    for tag in reversed(tags):
        counts.append(count)
        if tag.kind is _Kind.BORDER:
            count = 0
        elif tag.kind is _Kind.END:
            count += 1
        elif tag.kind is _Kind.START:
            count = max(0, count - 1)
    return counts[::-1]


def _tags_in(text: str, vocabulary: XmlVocabulary) -> list[_Tag]:
    """Return no tags at all if one is unfinished or may lack its /, or if others do not match."""
    if "<\\" in text or "\\>" in text:  # a backslash in place of the /
        return []
    tags = []
    open_borders: list[str] = []
    open_leaves: list[str] = []
    for match in LENIENT_TAG.finditer(text):
        if not match["name"]:
            continue
        if not match["end"] or match[0] == f"<{vocabulary.self_nesting}>":
            return []
        name = local_name(match["name"])
        is_empty = match[0].endswith("/>")
        known = vocabulary.element(name)
        kind: _Kind | None = None
        if name == vocabulary.self_nesting and not open_leaves:
            kind = _Kind.END if match["slash"] else _Kind.EMPTY if is_empty else _Kind.START
        else:
            is_border = not open_leaves and known and vocabulary.self_nesting in known.children
            if is_border:
                kind = _Kind.BORDER
            elif not open_leaves:
                kind = _Kind.LEAF
            open_names = open_borders if is_border else open_leaves
            if match["slash"]:
                if not open_names or open_names.pop() != name:
                    return []
            elif not is_empty:
                open_names.append(name)
        if kind:
            tags.append(_Tag(kind, match.start(), _indentation(text, match.start())))
    return [] if open_borders or open_leaves else tags


def _indentation(text: str, at: int) -> int | None:
    before = text[max(0, at - 200) : at]
    line_start = max(before.rfind("\n"), before.rfind("\r")) + 1
    margin = before[line_start:]
    return len(margin.expandtabs(4)) if line_start and not margin.strip() else None
