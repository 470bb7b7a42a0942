"""Shows a repair as the sentence and the XML before and after it."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field

from foliavalidator.diagnostics import Diagnostic
from foliavalidator.edits import Splice
from foliavalidator.page.sentence import sentence_at
from foliavalidator.page.sentence_model import Mark, Sentence
from foliavalidator.page.sentence_runs import Alignment, Line, Stretch, aligned, xml_lines
from foliavalidator.page.sentence_source import DocumentText
from foliavalidator.web.following import Shift

MAX_HUNKS = 6
MAX_LINES_IN_HUNK = 30
MAX_MARKED_CHANGES = 500


@dataclass
class Hunk:
    before: list[Line]
    after: list[Line]


@dataclass
class Preview:
    hunks: list[Hunk]
    more_hunks: int
    sentence: Sentence | None = None  # as it would be, if it changes
    changed_texts: list[Alignment] = field(default_factory=list)  # of that sentence
    is_all_in_sentence: bool = False  # If not, only the XML shows all that changes.


class TextChange:
    """A text before and after a repair, with the stretches that differ."""

    def __init__(self, before: str, after: str, splices: Sequence[Splice]) -> None:
        self._before = DocumentText(before)
        self._after = DocumentText(after)
        self._removed = [Stretch(each.start, each.end, Mark.FAULT) for each in splices]
        self._added = []
        shift = 0
        for splice in splices:
            start = splice.start + shift
            self._added.append(Stretch(start, start + len(splice.text), Mark.REPAIRED))
            shift += len(splice.text) - (splice.end - splice.start)

    def preview(self, fault: Diagnostic) -> Preview:
        groups = self._changes_by_lines()
        hunks = [
            Hunk(
                _lines(self._before, self._removed[group]), _lines(self._after, self._added[group])
            )
            for group in groups[:MAX_HUNKS]
        ]
        preview = Preview(hunks, len(groups) - len(hunks))

        offset = self._before.offset_of(fault.line, fault.column)
        if offset is None:
            return preview
        # An attribute that is not drawn by itself, such as an offset, is clearer in the XML.
        new_offset = self._new_offset(offset)
        old = sentence_at(self._before, offset, {offset: None})
        new = sentence_at(self._after, new_offset, {new_offset: None})
        if new and new != old:
            preview.changed_texts = _changed_texts(old, new) if old else []
            preview.sentence = self._repaired_sentence(new_offset)
            passage = self._after.sentence_at(new_offset)
            preview.is_all_in_sentence = passage is not None and all(
                passage.element_at(each.start) is not None for each in self._added
            )
        return preview

    def shift(self) -> Shift:
        return Shift(
            tuple(self._before.position_of(removed.start) for removed in self._removed),
            tuple(self._before.position_of(removed.end) for removed in self._removed),
            tuple(self._after.position_of(added.end) for added in self._added),
        )

    def _repaired_sentence(self, offset: int) -> Sentence | None:
        marks: dict[int, Mark | None] = {offset: None}
        for removed, added in zip(self._removed, self._added[:MAX_MARKED_CHANGES], strict=False):
            new_tag = self._after.text.find("<", added.start, added.end)
            is_element_gone = new_tag < 0 and "<" in self._before.text[removed.start : removed.end]
            if not is_element_gone:  # Its neighbour would get the mark.
                marks[max(added.start, new_tag)] = Mark.REPAIRED
        return sentence_at(self._after, offset, marks)

    def _changes_by_lines(self) -> list[slice]:
        """Group the changes that are close together, as slices of the list of changes."""
        groups: list[slice] = []
        for number, removed in enumerate(self._removed):
            if groups and self._are_close(self._removed[groups[-1].start], removed):
                groups[-1] = slice(groups[-1].start, number + 1)
            else:
                groups.append(slice(number, number + 1))
        return groups

    def _are_close(self, first: Stretch, second: Stretch) -> bool:
        lines_apart = self._before.line_of(second.start) - self._before.line_of(first.end)
        return lines_apart <= 1 and second.start - first.end < 150

    def _new_offset(self, offset: int) -> int:
        earlier = bisect_right(self._removed, offset, key=lambda removed: removed.start)
        if not earlier:
            return offset
        removed = self._removed[earlier - 1]
        added = self._added[earlier - 1]
        return added.start if offset < removed.end else added.end + offset - removed.end


def _changed_texts(old: Sentence, new: Sentence) -> list[Alignment]:
    def texts(sentence: Sentence) -> dict[object, str]:
        return {
            (text.label, text.state): "".join(run.text for run in text.runs)
            for text in sentence.texts
        }

    old_texts = texts(old)
    return [
        aligned(("before", "after"), (old_texts[key], text), Mark.REPAIRED)
        for key, text in texts(new).items()
        if old_texts.get(key, text) != text
    ]


def _lines(document: DocumentText, stretches: Sequence[Stretch]) -> list[Line]:
    first = document.line_of(stretches[0].start)
    last = document.line_of(stretches[-1].end)
    numbers = range(first, last + 1)
    return xml_lines(document, numbers[:MAX_LINES_IN_HUNK], stretches)
