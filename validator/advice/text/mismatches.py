"""Gives each difference between a text and its parts a finding of its own."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from foliavalidator import Document, Finding, Place, Result, Severity, quote
from foliavalidator.advice.text.choices import MismatchChoices
from foliavalidator.advice.text.contrasts import contrast_at, contrast_of_starts
from foliavalidator.advice.text.descriptions import CELL_SEPARATOR, Description, MismatchFormatter
from foliavalidator.advice.text.doubts import DAMAGE_TO_TEXT, Doubts
from foliavalidator.advice.text.kinship import Kinship, kinship_of
from foliavalidator.advice.text.mismatch_fixes import MismatchFixer
from foliavalidator.diagnostics import Comparison
from foliavalidator.document.text.alignment import Alignment, Change, Difference
from foliavalidator.document.text.disagreements import disagreements
from foliavalidator.document.text.joining import OPTIONAL_SPACE, SPACE
from foliavalidator.document.text.model import text_model, text_severity
from foliavalidator.document.text.parts import Part, Text
from foliavalidator.document.text.state import TextState
from foliavalidator.rules.text.showing import CONTEXT, comparison, place_of_text

UNRELATED = "a text and its parts have next to nothing in common"
MIN_FOR_HABIT = 2


def text_mismatch(findings: Iterable[Finding], document: Document) -> Iterator[Result]:
    by_text = {each.own.position: each for each in document.per_block(disagreements)}
    for finding in findings:
        parent, own, _, alignment = by_text[finding.place.element]
        if alignment and alignment.differences:
            yield from Mismatch(parent, own, alignment, document).findings()
        else:
            yield finding.symptom_of(*DAMAGE_TO_TEXT)


def empty_text(findings: Iterable[Finding], document: Document) -> Iterator[Finding]:
    mismatched = {
        own.position
        for _, own, _, alignment in document.per_block(disagreements)
        if alignment and alignment.differences
    }
    for finding in findings:
        is_symptom = finding.severity is Severity.WARNING and finding.place.element in mismatched
        yield finding.symptom_of("text-mismatch") if is_symptom else finding


class _UnrelatedTexts(Counter[str | None]):
    """How many texts of each kind are plainly unrelated to their parts."""


class Mismatch:
    """One element whose own text is not what its parts spell."""

    def __init__(self, parent: Part, own: Text, alignment: Alignment, document: Document) -> None:
        self._parent = parent
        self._own = own
        self._alignment = alignment
        self._document = document
        self._state = document.state(TextState)
        self._doubts = document.state(Doubts)
        self._anchor = document.per_block(text_model).anchor_of(parent)
        self._formatter = MismatchFormatter(parent, alignment)
        _, self._text_class = alignment.joined.text_key
        self._name = f"<{parent.name}>"
        self._related = [(place_of_text(own, parent), f"the text of {self._name}")]

    def findings(self) -> Iterator[Result]:
        self._doubts.mismatched.add(self._own.position)
        if finding := self._bare_text_in_correction():
            yield finding
            return
        kinship = kinship_of(self._alignment)
        differences = list(self.differences())
        fixer = MismatchFixer(self._parent, self._own, self._alignment, self._state)
        choices = MismatchChoices(self._parent, self._own, self._alignment, self._document)
        word_by_word = (
            _with_remedies(finding, difference, fixer, choices)
            for difference, finding in differences
        )
        if kinship is Kinship.RELATED or not self._alignment.words:
            yield from word_by_word
            return
        as_a_whole = self._unrelated([finding for _, finding in differences])
        as_a_whole = as_a_whole._replace(choices=choices.for_unrelated())
        counts = self._document.state(_UnrelatedTexts)
        if kinship is Kinship.UNRELATED:
            counts[as_a_whole.group] += 1
            yield as_a_whole
            return

        # The end of the document shows whether this is one more of many unrelated texts.
        def is_one_of_many() -> bool:
            return counts[as_a_whole.group] >= MIN_FOR_HABIT

        yield lambda: as_a_whole if is_one_of_many() else None
        for make_finding in word_by_word:
            yield partial(_unless, is_one_of_many, make_finding)

    def differences(self) -> Iterator[tuple[Difference, Finding]]:
        """Yield each difference with its finding, which has no fix yet."""
        for difference in self._alignment.differences:
            description = self._formatter.describe(difference)
            self._remember(difference, description.culprit)
            yield difference, self._finding_for(difference, description)

    def _finding_for(self, difference: Difference, description: Description) -> Finding:
        return self._document.finding(
            self.place_of(description.culprit),
            description.message,
            description.help,
            related=self._related,
            severity=text_severity(self._document),
            group=self._group(difference, description),
            topic=description.topic,
        )._replace(
            comparison=self._comparison(difference),
            contrast=contrast_at(difference, self._alignment, description.culprit),
            what=f"{self._text_class} {description.what}",
        )

    def _unrelated(self, word_by_word: list[Finding]) -> Finding:
        """Pairing the words of such texts would only mislead."""
        alignment = self._alignment
        first_part = alignment.owner(0)
        joined = alignment.in_parts(range(CONTEXT))
        return self._document.finding(
            self.place_of(first_part),
            f"{self._formatter.subject} and its parts have next to nothing in common",
            "the parts together have to spell the whole text: if they are only asides, "
            "put the text into parts of its own beside them; "
            "otherwise the text or the parts may belong to another element",
            related=self._related,
            severity=text_severity(self._document),
            group=f"unrelated {self._parent.name} {first_part.name} {self._text_class}",
            topic=UNRELATED,
        )._replace(
            comparison=comparison(self._parent, alignment.key, joined),
            contrast=contrast_of_starts(alignment),
            what=f"{self._text_class} {alignment.key[:40]} || {joined[:40]}",
            parts=tuple(word_by_word),
        )

    def _bare_text_in_correction(self) -> Finding | None:
        """A <t> directly in <new> is the text of the corrected element, and not a word in it."""
        parent = self._parent
        own = self._own
        if self._alignment.joined.text_key in parent.texts:
            return None
        correction = [child for child in parent.children if child.position < own.position][-1]
        if not any(branch.children for branch in correction.children):
            return None
        return self._document.finding(
            place_of_text(own, parent, self._anchor),
            f"this correction makes {quote(own.value)} the whole text of {self._name}, "
            "whose parts spell something else",
            "if it only replaces the words in <original>, put a <w> around the <t> in <new>",
            related=[(Place(correction.position), "the correction is here")],
            severity=text_severity(self._document),
            topic="a correction replaces words by a bare text",
        )

    def _remember(self, difference: Difference, culprit: Part) -> None:
        """Tell the advisers on offsets and word references which words are in doubt."""
        first = difference.words.start
        stop = difference.words.stop
        self._doubts.mismatched.update(part.position for part in self.owners(first, stop))
        if len(difference.words) == 1 and culprit.name == "w" and difference.end > difference.start:
            self._doubts.counterparts[culprit.position] = self._alignment.in_text(difference)

    def owners(self, first: int, stop: int) -> list[Part]:
        alignment = self._alignment
        return [alignment.owner(n) for n in range(max(0, first), min(stop, len(alignment.words)))]

    def place_of(self, part: Part) -> Place:
        if part.name != "correction" and (text := self._alignment.joined.text_of(part)):
            return place_of_text(text, part, self._anchor)
        return Place(part.position, part.id or self._anchor)

    def _group(self, difference: Difference, description: Description) -> str | None:
        """One wrong sentence is one error, and so is a row of words that are all unlike."""
        if description.topic == CELL_SEPARATOR:
            return CELL_SEPARATOR
        if description.culprit.name != "w":
            return f"{self._own.position} {description.culprit.position}"
        if not difference.is_isolated:
            return f"{self._own.position} {self._parent.position}"
        return None

    def _comparison(self, difference: Difference) -> Comparison:
        alignment = self._alignment
        first = difference.words.start
        start = alignment.index_in_own(alignment.before_space(difference.start))
        joined = alignment.in_parts(range(first, first + CONTEXT))
        own = alignment.own[start : start + 4 * CONTEXT + len(joined)]
        if joined and first > 0:
            separator = alignment.words[first].separator
            if separator == SPACE or (separator == OPTIONAL_SPACE and own[:1].isspace()):
                joined = SPACE + joined
        before = alignment.own[max(0, start - 2 * CONTEXT) : start]
        return comparison(self._parent, before + own, before + joined)


def _with_remedies(
    finding: Finding, difference: Difference, fixer: MismatchFixer, choices: MismatchChoices
) -> Callable[[], Finding]:
    """Which of two words a fix changes is known only at the end of the document."""
    choose_fix = fixer.fix_for(difference)
    is_space = difference.change in (Change.NO_SPACE, Change.EXTRA_SPACE)
    offered = choices.for_difference(difference, choose_fix() if is_space else None)
    return lambda: finding._replace(fix=choose_fix(), choices=offered)


def _unless(condition: Callable[[], bool], make_finding: Callable[[], Finding]) -> Finding | None:
    return None if condition() else make_finding()
