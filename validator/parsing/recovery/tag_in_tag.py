"""Recognises markup that was typed or pasted inside another tag, as in <pos <w class="N"/>.

The tokeniser would take that for a tag that lacks its >, and read the rest of the outer tag as
content. Both readings are possible, so the one that leaves fewer faults is chosen.
"""

import re
from collections.abc import Callable, Iterator
from itertools import islice

from foliavalidator.edits import Splice
from foliavalidator.parsing.recovery.faults import CERTAIN, Fault, FaultLog, Rewrite
from foliavalidator.parsing.recovery.vocabulary import XmlVocabulary
from foliavalidator.parsing.syntax import ATTRIBUTE, CDATA, COMMENT, NAME, WHITESPACE
from foliavalidator.splices import apply
from foliavalidator.wording import quote

MAX_TRIALS = 3  # Each takes another pass over the text.
MAX_INNER_TAGS = 4
MAX_REST_LENGTH = 400  # from the inner < to the end of the outer tag
MAX_SEARCH_LENGTH = 1 << 20  # how far into the file another use of a value is looked for
_INTERRUPTED_TAG = (
    # A comment or section that is never closed takes all the rest, so it is searched only once.
    rf"{COMMENT}|{CDATA}|<!(?:--|\[CDATA\[)(?s:.*)|(?P<start><(?![!?])[^<>]{{0,2000}}+)(?=<)"
)
_WELL_FORMED_TAG = (
    rf"""<(?P<name>{NAME})(?:{WHITESPACE}++{NAME}=(?:"[^"<>]*+"|'[^'<>]*+'))*+{WHITESPACE}*+/?>"""
    rf"|</(?P<end_name>{NAME})>"
)
# In any other attribute, such as a class, a < may be part of the value.
_VALUE_WITHOUT_BRACKETS = (
    r"""\s(xml:id|id|ref|processor|set|type|offset|space|confidence|version|xmlns)=["'][^"']*\Z"""
)


def find_tag_in_tag(
    text: str, log: FaultLog, vocabulary: XmlVocabulary, log_of: Callable[[str], FaultLog]
) -> Rewrite | None:
    """Return a rewrite that takes the inner markup away.

    `log` has the faults of `text`, and `log_of` finds those of another text.
    """
    interruptions = (each for each in re.finditer(_INTERRUPTED_TAG, text) if each["start"])
    for outer in islice(interruptions, MAX_TRIALS):
        inner = _Interruption(outer, vocabulary)
        removal = inner.likeliest_removal()
        if removal is None:
            continue
        if _is_plain_character(outer, log.faults):
            continue
        # The inner markup is one fault itself, so it has to explain more than one.
        to_explain = _count_faults(log) + (1 if inner.looks_inserted else 0)
        has_attributes = "=" in text[removal.start : removal.end]
        is_ordinary_tag = has_attributes and not inner.looks_inserted and not log.misplaced_elements
        if to_explain == 1 or is_ordinary_tag:
            continue
        new_log = log_of(apply(text, [removal]))
        if _messages(new_log) <= _messages(log) and to_explain - _count_faults(new_log) > 1:
            return Rewrite(
                (removal.start, removal.end),
                f"{quote(text[removal.start : removal.end])} stands inside another tag",
                "move it to before or after that tag, or remove it",
                [removal],
                topic="a tag stands inside another tag",
                guessed_tag=outer.start() if outer[0].count('"') % 2 else None,
            )
    return None


def _count_faults(log: FaultLog) -> int:
    return len(log.faults) + log.misplaced_elements


def _messages(log: FaultLog) -> set[str]:
    return {fault.message for fault in log.faults}


def _is_plain_character(outer: re.Match[str], faults: list[Fault]) -> bool:
    """Return whether the inner < only has to be written as &lt;."""
    if re.search(_VALUE_WITHOUT_BRACKETS, outer[0]):
        return False
    return any(
        each.certainty is CERTAIN and each.start <= outer.end() < each.end for each in faults
    )


class _Interruption:
    """What follows on the line where a tag is interrupted by a <."""

    def __init__(self, outer: re.Match[str], vocabulary: XmlVocabulary) -> None:
        self._outer = outer
        self._vocabulary = vocabulary
        line = outer.string[outer.end() : outer.end() + MAX_REST_LENGTH].splitlines()[0]
        # A > that ends no proper tag is evidence that the outer tag goes on up to there.
        pieces = re.finditer(rf"{COMMENT}|(?P<tag><[^<>]*>|>)", line)
        near_pieces = islice(pieces, MAX_INNER_TAGS + 1)
        improper = next((piece for piece in near_pieces if self._is_remnant(piece)), None)
        self._rest = line[: improper.end() if improper else line.find(">") + 1]
        # So is a bare copy of the outer tag's beginning, as in <w xml:id="a"<w>.
        is_bare_copy = "=" in outer[0] and outer[0].startswith(self._rest.rstrip("/> ") + " ")
        self.looks_inserted = improper is not None or is_bare_copy

    def _is_remnant(self, piece: re.Match[str]) -> bool:
        """Return whether this may be the end of the outer tag."""
        if not piece["tag"]:
            return False
        tag = re.fullmatch(_WELL_FORMED_TAG, piece[0])
        is_later_start_tag = piece.start() > 0 and tag is not None and tag["name"] is not None
        return not is_later_start_tag and not self._is_proper(piece[0])

    def likeliest_removal(self) -> Splice | None:
        """Return the splice that leaves a proper outer tag, or None if there is none."""
        starts_its_line = "\n" in self._outer[0][len(self._outer[0].rstrip()) :]
        if starts_its_line and not self.looks_inserted:
            return None
        lengths = list(self._possible_lengths())
        if not lengths:
            return None
        start = self._outer.end()
        return Splice(start, start + max(lengths, key=self._likelihood), "")

    def _possible_lengths(self) -> Iterator[int]:
        comment = re.match(COMMENT, self._rest)
        for length in range(comment.end() if comment else 1, len(self._rest)):
            splits_word = self._rest[length - 1 : length + 1].isalnum()
            if splits_word and not self.looks_inserted:
                continue
            if self._is_proper(self._outer[0] + self._rest[length:]):
                yield length

    def _likelihood(self, length: int) -> tuple[bool, bool, int]:
        """Inside a value many lengths are possible. Prefer a value that occurs elsewhere too."""
        if self._outer[0].count('"') % 2 == 0:
            return False, self._rest[:length] == "</", -length
        value = self._outer[0].rpartition('"')[2] + self._rest[length:].partition('"')[0]
        is_known_value = self._outer.string.find(f'"{value}"', 0, MAX_SEARCH_LENGTH) >= 0
        ends_with_name = self._vocabulary.element(self._rest[1:length]) is not None
        return is_known_value, ends_with_name, -length

    def _is_proper(self, markup: str) -> bool:
        """Return whether this is one well-formed tag, with names that the vocabulary has."""
        tag = re.fullmatch(_WELL_FORMED_TAG, markup)
        element = self._vocabulary.element(tag["name"] or tag["end_name"]) if tag else None
        if element is None:
            return False
        names = [name for name, _ in ATTRIBUTE.findall(markup)]
        if len(set(names)) < len(names):
            return False
        names = [name for name in names if not name.startswith(("xmlns", "xsi:"))]
        knows_attributes = any(each.attributes for each in self._vocabulary.elements.values())
        return element.attributes.issuperset(names) or not knows_attributes
