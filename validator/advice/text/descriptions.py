"""Puts one difference between a text and its parts into words."""

import sys
from bisect import bisect_left
from functools import cached_property
from typing import NamedTuple

from foliavalidator.document.text.alignment import Alignment, Change, Difference
from foliavalidator.document.text.joining import TextlessPart
from foliavalidator.document.text.parts import Part
from foliavalidator.document.text_value import key_of
from foliavalidator.wording import describe_character, quote, shared_start

MAX_QUOTED_WORDS = 30
CELL_SEPARATOR = 'a text lacks the " | " between table cells'
# If one of these has no text where the text above has words, it was probably meant to have them.
_EXPECTED_TO_HAVE_TEXT = ("correction", "w", "s", "part", "p", "utt", "head", "div", "quote")


class Description(NamedTuple):
    culprit: Part  # the part to point at
    message: str
    help: str
    topic: str
    what: str  # baselines know the difference by this, so it must not be reworded


class MismatchFormatter:
    def __init__(self, parent: Part, alignment: Alignment) -> None:
        self._alignment = alignment
        _, self._text_class = alignment.joined.text_key
        self._name = f"<{parent.name}>"
        self.subject = f"the text of {self._name}"
        if self._text_class != "current":
            self.subject += f" in class {quote(self._text_class)}"

    def describe(self, difference: Difference) -> Description:
        if difference.change in (Change.NO_SPACE, Change.EXTRA_SPACE):
            description = self._describe_space(difference)
        elif difference.change is Change.ONLY_IN_TEXT:
            description = self._describe_missing_words(difference)
        else:
            description = self._describe_broken_word(difference) or self._describe_words(difference)
        if not self._alignment.is_at_cell_separator(difference):
            return description
        return Description(
            description.culprit,
            f'{self.subject} does not have " | " between the cells of this row',
            'FoLiA separates the texts of cells by " | ", also next to an empty cell: '
            f"write that in the text of {self._name}, or remove that text if the parts have it all",
            CELL_SEPARATOR,
            description.what,
        )

    def _describe_words(self, difference: Difference) -> Description:
        in_text = self._alignment.in_text(difference)
        in_parts = self._alignment.in_parts(difference.words[:MAX_QUOTED_WORDS])
        culprit = self._alignment.owner(difference.words.start)
        what = f"{in_text[:40]} | {in_parts[:40]}"
        if difference.change is Change.ONLY_IN_PARTS and self._is_repeated(difference.words):
            return Description(
                culprit,
                f"the parts have {quote(in_parts)} twice, and {self.subject} has it once",
                "remove the repeated parts, if a tool has written them again",
                "words stand twice in the parts of a text",
                what,
            )
        if difference.change is Change.ONLY_IN_PARTS:
            return Description(
                culprit,
                f"{self.subject} lacks {quote(in_parts)}, which this <{culprit.name}> has",
                f"add it to the text of {self._name}, or move this <{culprit.name}> out of it",
                "a text lacks words that its parts have",
                what,
            )
        return Description(
            culprit,
            f"{self.subject} has {quote(in_text)} where the <{culprit.name}> has {quote(in_parts)}",
            f"{_name_lookalikes(in_text, in_parts)}correct whichever is wrong",
            "a text and its parts have different words",
            what,
        )

    def _is_repeated(self, words: range) -> bool:
        before = range(max(0, words.start - len(words)), words.start)
        after = range(words.stop, words.stop + len(words))
        return self._alignment.in_parts(words) in map(self._alignment.in_parts, (before, after))

    def _describe_space(self, difference: Difference) -> Description:
        alignment = self._alignment
        n = difference.words.start
        before = alignment.owner(n - 1)
        between = _between(alignment.words[n - 1].text[-30:], alignment.words[n].text[:30])
        if difference.change is Change.NO_SPACE:
            if before is alignment.owner(n):
                advice = f"the text of this <{before.name}> parts them: correct whichever is wrong"
            elif alignment.has_white_space_before(n):
                advice = "a line break parts them: correct whichever is wrong"
            else:
                advice = (
                    f'add space="no" to this <{before.name}>, '
                    f"or a space to the text of {self._name}"
                )
            message = f"{self.subject} has no space {between}"
            return Description(before, message, advice, 'a token lacks space="no"', "no space")
        if alignment.own.startswith("\n", alignment.index_in_own(difference.start)):
            return self._describe_line_break(before, between)
        return Description(
            before,
            f"{self.subject} has a space {between}",
            f'remove space="no", or the space from the text of {self._name}',
            'a token has space="no" where the text has a space',
            "a space",
        )

    def _describe_line_break(self, culprit: Part, between: str) -> Description:
        return Description(
            culprit,
            f"{self.subject} has a line break {between}, where its parts have no space",
            '<br> counts as white space, even with space="no": in a word, write <t-hbr/> alone',
            "a line break parts a word",
            "a line break",
        )

    def _describe_broken_word(self, difference: Difference) -> Description | None:
        """Return None unless a word differs only in that the own text has a <br> in it."""
        alignment = self._alignment
        n = difference.words.start
        if difference.change is not Change.OTHER_WORDS or len(difference.words) != 1:
            return None
        start = alignment.index_in_own(difference.start)
        end = alignment.index_in_own(difference.end)
        lines = [key_of(line) for line in alignment.own[start:end].split("\n")]
        if len(lines) < 2 or "".join(lines) != alignment.words[n].text:
            return None
        return self._describe_line_break(alignment.owner(n), _between(lines[0], lines[1]))

    def _describe_missing_words(self, difference: Difference) -> Description:
        alignment = self._alignment
        n = difference.words.start
        in_text = alignment.in_text(difference)
        has = f"{self.subject} has {quote(in_text)}"
        what = f"{in_text[:40]} |"
        first_piece = alignment.words[n - 1].piece + 1 if n > 0 else 0
        is_at_end = n == len(alignment.words)
        last_piece = len(alignment.joined.pieces) if is_at_end else alignment.words[n].piece
        if part := self._first_textless_part(first_piece, last_piece):
            return self._describe_textless_part(part, part, has, what)
        # Baselines know a difference at the very end by the last word, so it is reported there.
        if is_at_end and n > 0 and (part := self._first_textless_part(last_piece, sys.maxsize)):
            return self._describe_textless_part(part, alignment.owner(n - 1), has, what)
        if not alignment.words:  # the texts of the parts are all invisible
            culprit = alignment.joined.owners[0]
        elif is_at_end or (n > 0 and alignment.key[difference.start - 1] != " "):
            culprit = alignment.owner(n - 1)
            has += f" after {quote(alignment.words[n - 1].text)}"
        else:
            culprit = alignment.owner(n)
            has += f" before {quote(alignment.words[n].text)}"
        return Description(
            culprit,
            f"{has}, which is missing from its parts",
            "add what is missing to the parts; the text may be the only place that has it",
            "a text has words that its parts lack",
            what,
        )

    def _describe_textless_part(
        self, part: Part, culprit: Part, has: str, what: str
    ) -> Description:
        text_class = quote(self._text_class)
        name = f"this <{part.name}>" if part is culprit else f"the <{part.name}> after this word"
        if part.name == "correction":
            return Description(
                culprit,
                f"{has}, but what {name} puts there has no such text",
                f"give its <new> a text of class {text_class}, or bring the text of "
                f"{self._name} in line with it; what is in <original> does not count",
                "a correction hides words of a text",
                what,
            )
        return Description(
            culprit,
            f"{has}, but {name} has no text of class {text_class}",
            "give every part a text of that class, or none of them",
            f"only some parts have a text of class {text_class}",
            what,
        )

    def _first_textless_part(self, first_piece: int, last_piece: int) -> Part | None:
        index = bisect_left(self._textless, first_piece, key=lambda each: each.piece)
        if index < len(self._textless) and self._textless[index].piece <= last_piece:
            return self._textless[index].part
        return None

    @cached_property
    def _textless(self) -> list[TextlessPart]:
        """The parts that lack a text. A correction comes before the words in it."""
        everyone = self._alignment.joined.textless
        expected = [each for each in everyone if each.part.name in _EXPECTED_TO_HAVE_TEXT]
        return sorted(expected, key=lambda each: (each.piece, each.part.position))


def _between(first: str, second: str) -> str:
    return f"between {quote(first)} and {quote(second)}"


def _name_lookalikes(first: str, second: str) -> str:
    """Name the first characters that differ, unless both are ASCII and so plain to see."""
    same = shared_start(first, second)
    pair = first[same : same + 1] + second[same : same + 1]
    if len(pair) < 2 or pair.isascii():
        return ""
    return f"{describe_character(pair[0])} is not {describe_character(pair[1])}; "
