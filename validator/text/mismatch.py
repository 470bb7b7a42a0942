"""Puts a difference between two levels of text into words."""

from bisect import bisect_left
from functools import cached_property
from operator import itemgetter
from typing import NamedTuple

from foliavalidator.diagnostics import Comparison
from foliavalidator.model.text_value import is_invisible, key_of
from foliavalidator.text.alignment import Alignment, Difference, How
from foliavalidator.text.comparison import CONTEXT, compare
from foliavalidator.text.joining import GLUED, OPTIONAL, SPACE
from foliavalidator.text.parts import Part
from foliavalidator.wording import describe_character, quote, shared_start

MOST_QUOTED = 30  # words
_WORDY = ("correction", "w", "s", "part", "p", "utt", "head", "div", "quote")


class Account(NamedTuple):
    culprit: Part  # the token to point at
    message: str
    help: str
    topic: str
    what: str  # the difference itself, whatever is around it


class Narrator:
    def __init__(self, parent: Part, alignment: Alignment) -> None:
        self._name, self._alignment = f"<{parent.name}>", alignment
        own, class_ = alignment.own, alignment.layout.tier[1]
        self._ends = None if alignment.key == own else _ends_of_key_characters(own)
        self._class = quote(class_)
        self._subject = f"the text of {self._name}" + f" in class {self._class}" * (
            class_ != "current"
        )

    def account(self, difference: Difference) -> Account:
        alignment = self._alignment
        found = alignment.key[difference.start : difference.end]
        expected = self._spelt(difference.words[:MOST_QUOTED])
        if difference.how in (How.NO_SPACE, How.EXTRA_SPACE):
            return self._of_space(difference)
        if difference.how is How.ONLY_IN_TEXT:
            return self._of_missing_part(difference, found)
        culprit, what = alignment.owner(difference.words.start), f"{found[:40]} | {expected[:40]}"
        if difference.how is How.ONLY_IN_PARTS:
            message = f"{self._subject} lacks {quote(expected)}, which this <{culprit.name}> has"
            advice = f"add it to the text of {self._name}, or move this <{culprit.name}> out of it"
            return Account(culprit, message, advice, "a text lacks words that its parts have", what)
        message = (
            f"{self._subject} has {quote(found)} where the <{culprit.name}> has {quote(expected)}"
        )
        advice = _lookalikes(found, expected) + "correct whichever is wrong"
        return Account(culprit, message, advice, "a text and its parts have different words", what)

    def comparison(self, difference: Difference) -> Comparison:
        alignment, first = self._alignment, difference.words.start
        position = difference.start - alignment.key.endswith(" ", 0, difference.start)
        start = self._in_own(position)
        second = self._spelt(range(first, min(first + CONTEXT, len(alignment.words))))
        own = alignment.own[start : start + 4 * CONTEXT + len(second)]
        if second and first:
            gap = alignment.words[first].gap
            second = " " * (gap == SPACE or (gap == OPTIONAL and own[:1].isspace())) + second
        before = alignment.own[max(0, start - 2 * CONTEXT) : start]
        return compare(f"<t> of {self._name}", before + own, "its parts", before + second)

    def _in_own(self, position: int) -> int:
        return self._ends[position - 1] if self._ends and position else position

    def _spelt(self, words: range) -> str:
        chosen = self._alignment.words[words.start : words.stop]
        return "".join(" " * (gap != GLUED) + key for gap, key, _ in chosen).lstrip()

    def _of_space(self, difference: Difference) -> Account:
        alignment, name, n = self._alignment, self._name, difference.words.start
        first, second = alignment.words[n - 1].key[-30:], alignment.words[n].key[:30]
        before, between = alignment.owner(n - 1), f"between {quote(first)} and {quote(second)}"
        is_inside = before is alignment.owner(n)
        if difference.how is How.NO_SPACE:
            advice = f'add space="no" to this <{before.name}>, or a space to the text of {name}'
            if is_inside or parting_blank(alignment, n):
                cause = f"the text of this <{before.name}>" if is_inside else "a line break"
                advice = f"{cause} parts them: correct whichever is wrong"
            message, topic = f"{self._subject} has no space {between}", 'a token lacks space="no"'
            return Account(before, message, advice, topic, "no space")
        at = self._in_own(difference.start)
        if alignment.own.startswith("\n", at):
            return self._of_line_break(before, between)
        advice = f'remove space="no", or the space from the text of {name}'
        topic = 'a token has space="no" where the text has a space'
        return Account(before, f"{self._subject} has a space {between}", advice, topic, "a space")

    def _of_line_break(self, culprit: Part, between: str) -> Account:
        return Account(
            culprit,
            f"{self._subject} has a line break {between}, where its parts have no space",
            '<br> counts as white space, even with space="no": in a word, write <t-hbr/> alone',
            "a line break parts a word",
            "a line break",
        )

    def broken_word(self, difference: Difference) -> Account | None:
        """If a word differs only in that a <br> of the own text parts it."""
        alignment = self._alignment
        if difference.how is not How.CHANGED or len(difference.words) != 1:
            return None
        written = alignment.own[self._in_own(difference.start) : self._in_own(difference.end)]
        halves = list(map(key_of, written.split("\n")))
        if len(halves) < 2 or "".join(halves) != alignment.words[difference.words.start].key:
            return None
        between = f"between {quote(halves[0])} and {quote(halves[1])}"
        return self._of_line_break(alignment.owner(difference.words.start), between)

    def _of_missing_part(self, difference: Difference, found: str) -> Account:
        alignment, n, key = self._alignment, difference.words.start, self._alignment.key
        what, subject = f"{found[:40]} |", f"{self._subject} has {quote(found)}"
        if part := self._silent_part(alignment.between(difference.words)):
            if part.name == "correction":
                message = f"{subject}, but what this <correction> puts there has no such text"
                advice = (
                    f"give its <new> a text of class {self._class}, or bring the text of "
                    f"{self._name} in line with it; what is in <original> does not count"
                )
                return Account(part, message, advice, "a correction hides words of a text", what)
            message = f"{subject}, but this <{part.name}> has no text of class {self._class}"
            advice = "give every part a text of that class, or none of them"
            return Account(
                part, message, advice, f"only some parts have a text of class {self._class}", what
            )
        topic = "a text has words that its parts lack"
        advice = "add what is missing to the parts; the text may be the only place that has it"
        if not alignment.words:  # they are all invisible
            message = f"{subject}, which is missing from its parts"
            return Account(alignment.layout.owners[0], message, advice, topic, what)
        trails = n == len(alignment.words) or (n > 0 and key[difference.start - 1] != " ")
        where = f"{'after' if trails else 'before'} {quote(alignment.words[n - trails].key)}"
        message = f"{subject} {where}, which is missing from its parts"
        return Account(alignment.owner(n - trails), message, advice, topic, what)

    def _silent_part(self, strings: range) -> Part | None:
        silent = self._silent
        at = bisect_left(silent, strings.start, key=itemgetter(0))
        return silent[at][1] if at < len(silent) and silent[at][0] < strings.stop else None

    @cached_property
    def _silent(self) -> list[tuple[int, Part]]:
        """Of a correction and the words in it, the correction comes first."""
        wordy = (each for each in self._alignment.layout.silent if each[1].name in _WORDY)
        return sorted(wordy, key=lambda each: (each[0], each[1].element))


def parting_blank(alignment: Alignment, n: int) -> bool:
    """Whether more than a joint stands between a word and the one before it."""
    first, second = alignment.words[n - 1].at, alignment.words[n].at
    strings = alignment.layout.strings
    edges = strings[first][-1] + strings[second][0]
    return second - first != 2 or any(map(str.isspace, edges))


def _ends_of_key_characters(value: str) -> list[int]:
    """For each character of the key, where it ends in the value."""
    ends, is_after_space = [], True
    for end, char in enumerate(value, 1):
        if not is_invisible(char) and not (char.isspace() and is_after_space):
            ends.append(end)
            is_after_space = char.isspace()
    return ends


def _lookalikes(found: str, expected: str) -> str:
    same = shared_start(found, expected)
    pair = found[same : same + 1] + expected[same : same + 1]
    if len(pair) < 2 or pair.isascii():
        return ""
    return f"{describe_character(pair[0])} is not {describe_character(pair[1])}; "
