"""Turns edits of elements into changes of the text, and makes them."""

import re
from collections.abc import Iterator, Sequence

from foliavalidator.edits import (
    Append,
    AppendCopy,
    CommentOut,
    Edit,
    Remove,
    RemoveAttribute,
    SetAttribute,
    SetText,
)
from foliavalidator.fixing import markup
from foliavalidator.fixing.markup import Appender, Splice
from foliavalidator.reading.scanner import Extent, find_elements


def splices_for(text: str, edits: Sequence[Edit]) -> list[Splice]:
    """In order. Of two that overlap the later is left out, for another round to make."""
    edits = list({(type(edit), edit): edit for edit in edits}.values())
    whole = {e.element for e in edits if not isinstance(e, SetAttribute | RemoveAttribute)}
    whole.update(edit.original for edit in edits if isinstance(edit, AppendCopy))
    extents = find_elements([text], whole.union(edit.element for edit in edits), whole)
    written = {index: extent for index, extent in extents.items() if extent.is_written_out}
    result: list[Splice] = []
    for splice in sorted(_splices(text, edits, written)):
        is_change = text[splice.start : splice.end] != splice.text
        if is_change and (not result or result[-1].end <= splice.start):
            result.append(splice)
    return result


def _splices(text: str, edits: Sequence[Edit], extents: dict[int, Extent]) -> Iterator[Splice]:
    appenders: dict[int, Appender] = {}
    for edit in edits:
        if (extent := extents.get(edit.element)) is None:  # it comes from an entity
            continue
        if isinstance(edit, Append | AppendCopy) and edit.element not in appenders:
            appenders[edit.element] = Appender(text, extent)
        match edit:
            case SetAttribute(_, name, value):
                yield markup.set_attribute(extent, name, value)
            case RemoveAttribute(_, name):
                yield from markup.remove_attribute(extent, name)
            case SetText(_, value):
                yield markup.set_text(text, extent, value)
            case Remove():
                yield markup.remove_element(text, extent)
            case CommentOut(_, comment):
                yield Splice(
                    extent.start, extent.end, f"<!-- {re.sub('-(?=-)', '- ', comment)} -->"
                )
            case Append(index, child):
                appenders[index].add_new(child)
            case AppendCopy(index, original) if original in extents:
                appenders[index].add_copy(extents[original])
    yield from (appender.splice() for appender in appenders.values())


def apply(text: str, splices: Sequence[Splice]) -> str:
    parts: list[str] = []
    at = 0
    for start, end, replacement in splices:
        parts += (text[at:start], replacement)
        at = end
    parts.append(text[at:])
    return "".join(parts)
