"""Reads a start tag that may have faults in its quotes, its attributes or its end."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from foliavalidator.edits import Splice
from foliavalidator.parsing.recovery.characters import CharacterChecker
from foliavalidator.parsing.recovery.faults import (
    CERTAIN,
    GUESS,
    LIKELY,
    Fault,
    FaultLog,
    insertion,
    replacement,
)
from foliavalidator.parsing.syntax import NAME, UNUSUAL_SPACE, WHITESPACE
from foliavalidator.wording import quote, shorten

MAX_VALUE_LENGTH = 2_000  # how far the end of a faulty value is looked for
_CURLY_QUOTES = "\u201c\u201d\u201e\u201f\u2018\u2019\u201a\u201b\u00ab\u00bb\u2033"
_QUOTES = f"\"'{_CURLY_QUOTES}"
_ESCAPES = {'"': "&quot;", "'": "&apos;", "<": "&lt;"}
# A word can start or end with a quote, so in these a second one is taken to be part of the value.
_ATTRIBUTES_WITH_WORDS = ("t", "class", "original")
_NO_ATTRIBUTE = "a tag holds what is no attribute"
_SPACES = f"{WHITESPACE}*+"
_ANY_SPACES = f"(?:{WHITESPACE}|{UNUSUAL_SPACE})*+"
_NEXT_ATTRIBUTE = f"{WHITESPACE}++{NAME}="

_SKIP_SPACES = re.compile(f"{_SPACES}(?P<unusual>{UNUSUAL_SPACE}{_ANY_SPACES})?")
_ANY_QUOTE = re.compile(f"[{_QUOTES}]")
_TAG_END = re.compile(rf"(?:(?P<slash>[/\\])(?P<spaces>{_SPACES}))?>")
_ATTRIBUTE_START = re.compile(
    rf"""(?P<name>{NAME})(?:(?P<equals>{_SPACES}=++{_SPACES})|{WHITESPACE}?(?=["']))"""
)
_STRAY_CHARACTERS = re.compile(
    rf"(?:<[/!-]{{0,3}}?|[^<>]{{1,{MAX_VALUE_LENGTH}}}?)(?={_NEXT_ATTRIBUTE}|{_SPACES}/?>)"
)
_ATTRIBUTE_WITHOUT_EQUALS = rf'{WHITESPACE}++{NAME} ?"[^\s"<>][^"<>]*+"'
# A value is followed by an attribute, by the end of the tag, or by the next tag if that is missing.
_AFTER_VALUE = re.compile(
    rf"(?:{_ATTRIBUTE_WITHOUT_EQUALS})*"
    rf"{_ANY_SPACES}(?:{NAME}{_SPACES}=|[/\\]?{_SPACES}(?:>|<[/\w!]|\Z))"
)
_AFTER_UNCLOSED_VALUE = re.compile(rf"{_NEXT_ATTRIBUTE}[{_QUOTES}]|{_SPACES}(?:/?>|<[/\w])")
_AFTER_UNQUOTED_VALUE = re.compile(rf"{_NEXT_ATTRIBUTE}|{_SPACES}(?:/?>|<)")
_VALUE_IN_MANY_QUOTES = re.compile('"+(?P<value>[^"<]+)"+')
_ENDS_IN_ATTRIBUTE_NAME = re.compile(rf"{WHITESPACE}{NAME}=\Z")
_NEXT_TAG = re.compile(r">\s*<|</\w|[\r\n]\s*<")


@dataclass(slots=True)
class StartTag:
    name: str
    start: int
    end: int = -1
    is_empty: bool = False
    attributes: dict[str, str] = field(default_factory=dict)
    missing_end: Fault | None = None  # its mend adds a >, which may have to become />


class _Value(NamedTuple):
    text: str
    end: int  # after the closing quote


class TagReader:
    """The methods that return a tag or a value return None if the file ends inside it."""

    def __init__(self, log: FaultLog, characters: CharacterChecker) -> None:
        self._log = log
        self._text = log.text
        self._characters = characters

    def read(self, start: int, name: str) -> StartTag | None:
        faults = self._log.faults
        first_new = len(faults)
        tag = self._read_attributes(StartTag(name, start))
        if tag and tag.missing_end and len(faults) > first_new + 1:
            # A tag that breaks off is one fault, even if it also lacks a quote or a value.
            fault = tag.missing_end
            fault.mends = [mend for each in faults[first_new:] for mend in each.mends]
            fault.certainty = GUESS
            fault.help = "finish it"
            faults[first_new:] = [fault]
            self._log.guessed_tags.append(start)
        return tag

    def _read_attributes(self, tag: StartTag) -> StartTag | None:
        text = self._text
        position = tag.start + 1 + len(tag.name)
        while not self._log.is_full:
            at = self._skip_spaces(position)
            if tag_end := _TAG_END.match(text, at):
                if tag_end["slash"] == "\\":
                    message = "the tag ends with a backslash in place of the slash"
                    self._log.add(*tag_end.span(), message, "write />", "/>", LIKELY)
                elif tag_end["spaces"]:
                    message = "there is white space inside />"
                    self._log.add(*tag_end.span(), message, "write />", "/>", CERTAIN)
                tag.end = tag_end.end()
                tag.is_empty = bool(tag_end["slash"])
                return tag
            if attribute := _ATTRIBUTE_START.match(text, at):
                if (value := self._read_attribute(tag, attribute, position)) is None:
                    return None
                position = value.end
            elif stray := _STRAY_CHARACTERS.match(text, at):
                self._report_stray_characters(tag, stray)
                position = stray.end()
            elif text.find("<", at) < 0:
                return None
            else:
                tag.is_empty = text[at] == "/"
                tag.end = at + 1 if tag.is_empty else position
                message = f"the tag <{shorten(tag.name)}> is not ended"
                mend = insertion(tag.end, ">")
                tag.missing_end = self._log.add(
                    tag.start, tag.end, message, "add the >", mend, LIKELY
                )
                return tag
        return None

    def _skip_spaces(self, at: int) -> int:
        spaces = _SKIP_SPACES.match(self._text, at)
        assert spaces
        if spaces["unusual"]:
            self._log.add_unusual_spaces(*spaces.span(), _NO_ATTRIBUTE)
        return spaces.end()

    def _report_stray_characters(self, tag: StartTag, stray: re.Match[str]) -> None:
        message = f"{quote(stray[0])} in the tag <{shorten(tag.name)}> is no attribute"
        fault = self._log.add(*stray.span(), message, 'an attribute is written name="value"', "")
        fault.topic = _NO_ATTRIBUTE
        self._log.incomplete_elements.append(tag.start)

    def _read_attribute(
        self, tag: StartTag, attribute: re.Match[str], previous_end: int
    ) -> _Value | None:
        name = attribute["name"]
        start, name_end = attribute.span("name")
        equals_mend = Splice(name_end, attribute.end(), "=")
        if not attribute["equals"]:
            message = f"the attribute {shorten(name)} lacks its ="
            self._log.add(start, name_end, message, "add it", equals_mend, LIKELY)
        elif "==" in attribute["equals"]:
            message = f"the attribute {shorten(name)} has more than one ="
            self._log.add(start, name_end, message, "keep only one", equals_mend, LIKELY)
        elif start == previous_end:
            message = "there is no space between two attributes"
            self._log.add(start, name_end, message, "add one", insertion(start, " "), CERTAIN)
        value = self._read_value(shorten(name), attribute.end())
        if value is None:
            return None
        if name in tag.attributes:
            removal = Splice(previous_end, value.end, "")
            self._report_repeated(name, start, removal, value.text == tag.attributes[name])
        tag.attributes.setdefault(name, value.text)
        return value

    def _report_repeated(self, name: str, start: int, removal: Splice, is_same: bool) -> None:
        faults = self._log.faults
        while faults and start <= faults[-1].start < removal.end:  # these go with the attribute
            faults.pop()
        message = f"the attribute {shorten(name)} is given twice"
        if is_same:
            self._log.add(start, removal.end, message, "remove one", removal, CERTAIN)
        else:
            advice = "the values differ: keep the right one"
            self._log.add(start, removal.end, message, advice, removal)

    def _read_value(self, name: str, at: int) -> _Value | None:
        """Read the value whose opening quote should be at this offset."""
        text = self._text
        if at == len(text):
            return None
        if text[at] not in _QUOTES:
            return self._read_unquoted_value(name, at)
        same_quote = -1 if text[at] in _CURLY_QUOTES else text.find(text[at], at + 1)
        if same_quote > 0 and self._is_plain_value(at, same_quote):
            return self._check_value(at + 1, same_quote, same_quote + 1)
        if (closing := self._find_closing_quote(at)) is not None:
            if name not in _ATTRIBUTES_WITH_WORDS:
                if doubled := _VALUE_IN_MANY_QUOTES.fullmatch(text, at, closing + 1):
                    return self._read_doubled_quotes(name, doubled)
            self._report_quotes(name, at, closing)
            return self._check_value(at + 1, closing, closing + 1)
        if same_quote > 0 and not re.search(r"[<>]|=\Z", text[at + 1 : same_quote]):
            return self._check_value(at + 1, same_quote, same_quote + 1)  # the fault comes later
        return self._read_unclosed_value(name, at)

    def _is_plain_value(self, opening: int, closing: int) -> bool:
        text = self._text
        if text.find("<", opening, closing) >= 0 or not _AFTER_VALUE.match(text, closing + 1):
            return False
        # In a="1 b="" the second quote opens the value of b.
        is_doubled = text.startswith(text[opening], closing + 1)
        tail = max(opening + 1, closing - 100)
        return not (is_doubled and _ENDS_IN_ATTRIBUTE_NAME.search(text, tail, closing))

    def _find_closing_quote(self, opening: int) -> int | None:
        """Return the first quote of any kind after which the tag goes on in the normal way."""
        text = self._text
        limit = opening + MAX_VALUE_LENGTH
        if next_tag := _NEXT_TAG.search(text, opening, limit):
            limit = next_tag.start() + 1
        for candidate in _ANY_QUOTE.finditer(text, opening + 1, limit):
            if _ENDS_IN_ATTRIBUTE_NAME.search(text, opening + 1, candidate.start()):
                break
            after = candidate.end()
            if _AFTER_VALUE.match(text, after) and not text.startswith(text[opening], after):
                return candidate.start()
        return None

    def _check_value(self, start: int, end: int, after_quote: int) -> _Value:
        self._characters.check_text(start, end, is_attribute=True)
        return _Value(self._text[start:end], after_quote)

    def _escapes(self, start: int, end: int, characters: str) -> list[Splice]:
        """Return the mends that escape these characters between two offsets."""
        text = self._text
        offsets = (at for at in range(start, end) if text[at] in characters)
        return [replacement(at, _ESCAPES[text[at]]) for at in offsets]

    def _report_quotes(self, name: str, opening: int, closing: int) -> None:
        text = self._text
        quotes = text[opening] + text[closing]
        straight = next((each for each in quotes if each not in _CURLY_QUOTES), '"')
        mends = self._escapes(opening + 1, closing, straight + "<")
        certainty = LIKELY
        if quotes != straight + straight:
            kind = "curly quotes" if set(quotes) & set(_CURLY_QUOTES) else "two different quotes"
            message = f"the value of {name} is in {kind}"
            advice = f"write {straight} on both sides"
            mends += [
                replacement(at, straight) for at in (opening, closing) if text[at] != straight
            ]
        elif straight in text[opening + 1 : closing]:
            message = f"the value of {name} contains its own quote"
            advice = f"write it as {_ESCAPES[straight]}"
        else:
            message = f"the value of {name} contains a bare <"
            advice = "write &lt;"
            certainty = CERTAIN
        self._log.add(opening, closing + 1, message, advice, mends, certainty)

    def _read_doubled_quotes(self, name: str, doubled: re.Match[str]) -> _Value:
        start, end = doubled.span()
        value_start, value_end = doubled.span("value")
        mends = [Splice(start, value_start, '"'), Splice(value_end, end, '"')]
        message = f"a quote around the value of {name} is doubled"
        self._log.add(start, end, message, 'write one " on each side', mends, LIKELY)
        return self._check_value(value_start, value_end, end)

    def _read_unclosed_value(self, name: str, opening: int) -> _Value | None:
        following = _AFTER_UNCLOSED_VALUE.search(self._text, opening + 1)
        if following is None:
            return None
        end = following.start()
        is_curly = self._text[opening] in _CURLY_QUOTES
        straight = '"' if is_curly else self._text[opening]
        mends = [insertion(end, straight), *self._escapes(opening + 1, end, straight + "<")]
        if is_curly:
            mends.append(replacement(opening, straight))
        message = f"the value of {name} lacks its closing quote"
        self._log.add(opening, end, message, f"add the {straight}", mends, LIKELY)
        return self._check_value(opening + 1, end, end)

    def _read_unquoted_value(self, name: str, start: int) -> _Value | None:
        following = _AFTER_UNQUOTED_VALUE.search(self._text, start)
        if following is None:
            return None
        end = following.start()
        value = self._text[start:end]
        last = value[-1:]
        if last in ("'", '"') and value.count(last) == 1:
            message = f"the value of {name} lacks its opening quote"
            self._log.add(start, end, message, f"add the {last}", insertion(start, last), LIKELY)
            return self._check_value(start, end - 1, end)
        certainty = LIKELY if value else GUESS
        if re.fullmatch(r"[\w.:-]+", value):
            certainty = CERTAIN
        message = f"the value of {name} has no quotes"
        mends = [insertion(start, '"'), *self._escapes(start, end, '"'), insertion(end, '"')]
        self._log.add(start, end, message, f"write {name}={quote(value)}", mends, certainty)
        return self._check_value(start, end, end)
