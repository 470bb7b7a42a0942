"""Turns edits of elements into changes of the text, and makes them."""

import re
from collections.abc import Iterator, Sequence
from operator import itemgetter

from foliavalidator.edits import (
    Append,
    AppendCopy,
    CommentOut,
    Edit,
    ElementEdit,
    Prepend,
    Remove,
    RemoveAttribute,
    RenameAttribute,
    RenameElement,
    ReplaceWord,
    SetAttribute,
    SetText,
    Splice,
)
from foliavalidator.fixing import markup
from foliavalidator.fixing.markup import Appender
from foliavalidator.fixing.words import WrittenText
from foliavalidator.reading.scanner import Extent, find_elements


def splices_for(text: str, offered: Sequence[Edit]) -> list[Splice]:
    """In order. Of two that overlap the later is left out, for another round to make."""
    distinct = {(type(edit), edit): edit for edit in offered}.values()
    direct = [edit for edit in distinct if isinstance(edit, Splice)]
    edits = [edit for edit in distinct if not isinstance(edit, Splice)]
    whole = {
        e.element
        for e in edits
        if not isinstance(e, SetAttribute | RemoveAttribute | RenameAttribute)
    }
    whole.update(edit.original for edit in edits if isinstance(edit, AppendCopy))
    wanted = whole.union(edit.element for edit in edits)
    extents = find_elements([text], wanted, whole) if wanted else {}
    written = {index: extent for index, extent in extents.items() if extent.is_written_out}
    result: list[Splice] = []
    for splice in sorted([*direct, *_splices(text, edits, written)], key=itemgetter(0, 1)):
        is_change = text[splice.start : splice.end] != splice.text
        if is_change and (not result or result[-1].end <= splice.start):
            result.append(splice)
    return result


def _splices(
    text: str, edits: Sequence[ElementEdit], extents: dict[int, Extent]
) -> Iterator[Splice]:
    appenders: dict[int, Appender] = {}
    texts: dict[int, WrittenText] = {}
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
            case RenameAttribute(_, name, new_name):
                yield from markup.rename_attribute(extent, name, new_name)
            case RenameElement(_, new_name):
                yield from markup.rename_element(extent, new_name)
            case ReplaceWord(index, start, old, new):
                if index not in texts:
                    texts[index] = WrittenText(text, extent)
                yield from texts[index].replace(start, old, new)
            case Prepend(_, child):
                first = Appender(text, extent, at_start=True)
                first.add_new(child)
                yield first.splice()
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
