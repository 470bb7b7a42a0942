"""Puts a difference between two levels of text into words."""

from os.path import commonprefix
from typing import NamedTuple

from foliavalidator.diagnostics import Comparison
from foliavalidator.model.text_value import is_invisible, key_of
from foliavalidator.text.joining import GLUED, OPTIONAL, SPACE, Layout
from foliavalidator.text.matching import Difference
from foliavalidator.text.parts import Part
from foliavalidator.wording import describe_character, quote, visible

CONTEXT = 32  # characters on either side of the difference


class Account(NamedTuple):
    culprit: Part  # the token to point at
    message: str
    help: str
    comparison: Comparison


class Narrator:
    def __init__(self, parent: Part, own: str, layout: Layout) -> None:
        self._name, self._own, self._layout = f"<{parent.name}>", own, layout
        self._key = key_of(own)
        self._ends = None if self._key == own else _ends_of_key_characters(own)
        self._which = "" if layout.tier[1] == "current" else f" in class {quote(layout.tier[1])}"

    def account(self, difference: Difference) -> Account:
        position, previous, word, _ = difference
        layout, name, rest = self._layout, self._name, self._key[position : position + 200]
        subject = f"the text of {name}{self._which}"
        comparison = self._comparison(position, previous.at + 1 if previous else 0)
        if word is None:
            message = f"{subject} goes on with {quote(rest.strip())} after its last part"
            advice = f"add what is missing, or remove it from the text of {name}"
            return Account(
                layout.owners[previous.at if previous else 0], message, advice, comparison
            )
        culprit = layout.owners[word.at]
        if not rest:
            message = f"{subject} ends before the <{culprit.name}> {quote(word.key)}"
            return Account(
                culprit, message, f"add it to the text of {name}, or remove it", comparison
            )
        if previous and rest.lstrip().startswith(word.key[:150]):
            between = f"between {quote(previous.key[-30:])} and {quote(word.key[:30])}"
            before = layout.owners[previous.at]
            if word.gap == SPACE and not rest.startswith(" "):
                advice = f'add space="no" to this <{before.name}>, or a space to the text of {name}'
                return Account(before, f"{subject} has no space {between}", advice, comparison)
            if word.gap == GLUED and rest.startswith(" "):
                advice = f'remove space="no", or the space from the text of {name}'
                return Account(before, f"{subject} has a space {between}", advice, comparison)
        found, expected = _differing_words(
            self._key[position : position + len(word.key) + 200].lstrip(), word.key
        )
        message = f"{subject} has {quote(found)} where the <{culprit.name}> has {quote(expected)}"
        advice = _lookalikes(found, expected) + "correct whichever is wrong"
        return Account(culprit, message, advice, comparison)

    def _comparison(self, position: int, at: int) -> Comparison:
        start = self._ends[position - 1] if self._ends and position else position
        strings = self._layout.strings
        length = 4 * CONTEXT + sum(map(len, strings[at : at + 2]))  # past the part that differs
        first = self._own[start : start + length]
        second = "".join(string[:length] for string in strings[at : at + 2 * CONTEXT])
        second = second.replace(OPTIONAL, " " * first[:1].isspace(), at > 0).replace(OPTIONAL, " ")
        before = self._own[max(0, start - 2 * CONTEXT) : start]
        return compare(f"<t> of {self._name}", before + first, "its parts", before + second)


def compare(first_label: str, first: str, second_label: str, second: str) -> Comparison:
    """The two texts around their first difference."""
    same = len(commonprefix([first, second]))
    before = "..." * (same > CONTEXT) + visible(first[max(0, same - CONTEXT) : same])

    def shown(text: str) -> str:
        return before + visible(text[same : same + CONTEXT]) + "..." * (len(text) > same + CONTEXT)

    return Comparison(first_label, shown(first), second_label, shown(second), len(before))


def _ends_of_key_characters(value: str) -> list[int]:
    """For each character of the key, where it ends in the value."""
    ends, is_after_space = [], True
    for end, char in enumerate(value, 1):
        if not is_invisible(char) and not (char.isspace() and is_after_space):
            ends.append(end)
            is_after_space = char.isspace()
    return ends


def _differing_words(own: str, part: str) -> tuple[str, str]:
    """A part can be a whole sentence: cut both down to the word in which they differ."""
    same = len(commonprefix([own, part]))
    start = part.rfind(" ", 0, same) + 1
    found, expected = (
        text[start:same] + text[same : same + 1] + text[same + 1 :].partition(" ")[0]
        for text in (own, part)
    )
    if own[same : same + 1] == " " and " " not in part:
        found = own[start:same]
    return found.strip(), expected.strip()


def _lookalikes(found: str, expected: str) -> str:
    same = len(commonprefix([found, expected]))
    pair = found[same : same + 1] + expected[same : same + 1]
    if len(pair) < 2 or pair.isascii():
        return ""
    return f"{describe_character(pair[0])} is not {describe_character(pair[1])}; "
