"""Faults in the characters and references of a text or an attribute value."""

import re
from html.entities import html5

from foliavalidator.edits import Splice
from foliavalidator.parsing.recovery.faults import (
    CERTAIN,
    LIKELY,
    FaultLog,
    insertion,
    replacement,
)
from foliavalidator.parsing.syntax import FORBIDDEN_CHARACTERS, NAME
from foliavalidator.wording import describe_character, shorten

_FORBIDDEN = re.compile(f"[{FORBIDDEN_CHARACTERS}]+")
_SUSPECT = re.compile(rf"&|\]\]>|{_FORBIDDEN.pattern}")
_REFERENCE = re.compile(rf"&(?:#(?P<number>[0-9]{{1,20}}|x[0-9a-fA-F]{{1,20}})|(?P<name>{NAME}));")
_WITHOUT_SEMICOLON = re.compile(r"&(?:amp|lt|gt|quot|apos|#[0-9]+|#[xX][0-9a-fA-F]+)\b")
_TWO_NUMBERS = re.compile(r"&#([0-9]{5}|x[0-9a-fA-F]{4,5});&#([0-9]{5}|x[0-9a-fA-F]{4,5});")
_PREDEFINED_ENTITIES = ("amp", "lt", "gt", "quot", "apos")


class CharacterChecker:
    def __init__(self, log: FaultLog) -> None:
        self._log = log
        self._text = log.text
        self.declared_entities = set(_PREDEFINED_ENTITIES)
        self._is_text_known = True

    def check_text(self, start: int, end: int, *, is_attribute: bool = False) -> bool:
        """Record the faults in a text. Return False if a part of its content stays unknown."""
        self._is_text_known = True
        position = start
        while not self._log.is_full and (suspect := _SUSPECT.search(self._text, position, end)):
            position = suspect.end()
            if suspect[0] == "&":
                position = self._check_ampersand(suspect.start(), end)
            elif suspect[0] != "]]>":
                self._report_forbidden(suspect)
            elif not is_attribute:
                message = "]]> is not allowed in text"
                self._log.add(*suspect.span(), message, "write ]]&gt;", "]]&gt;", CERTAIN)
        return self._is_text_known

    def check_literal(self, start: int, end: int) -> None:
        """Record the faults in a comment, instruction or CDATA section, where & is no markup."""
        for characters in _FORBIDDEN.finditer(self._text, start, end):
            if self._log.is_full:
                break
            self._report_forbidden(characters)

    def _report_forbidden(self, characters: re.Match[str]) -> None:
        message = f"XML does not allow the control character {describe_character(characters[0][0])}"
        advice = "remove it; it cannot be written as a character reference either"
        separates_words = any(char.isspace() for char in characters[0])  # as a form feed does
        self._log.add(*characters.span(), message, advice, " " if separates_words else "", LIKELY)

    def _check_ampersand(self, at: int, limit: int) -> int:
        """Check what an & begins, and return the offset at which that ends."""
        if reference := _REFERENCE.match(self._text, at, limit):
            if reference["number"]:
                return self._check_character_reference(reference)
            if reference["name"] not in self.declared_entities:
                self._report_undeclared_entity(reference)
            return reference.end()
        if unfinished := _WITHOUT_SEMICOLON.match(self._text, at, limit):
            self._report_missing_semicolon(unfinished)
            return unfinished.end()
        message = "a bare ampersand (&) is not allowed in XML"
        self._log.add(at, at + 1, message, "write &amp;", "&amp;", CERTAIN)
        return at + 1

    def _report_missing_semicolon(self, reference: re.Match[str]) -> None:
        start, end = reference.span()
        shown = shorten(reference[0])
        message = f"{shown} is no complete reference"
        advice = f"write {shown.replace('X', 'x')};, or & as &amp;"
        if reference[0].startswith("&#"):  # the number may have lost digits too
            fault = self._log.add(start, end, message, advice, replacement(start, "&amp;"))
            self._is_text_known = False
        else:
            fault = self._log.add(start, end, message, advice, insertion(end, ";"), LIKELY)
        fault.topic = "a reference lacks its semicolon"

    def _report_undeclared_entity(self, reference: re.Match[str]) -> None:
        start, end = reference.span()
        name = reference["name"]
        if characters := html5.get(f"{name};"):
            numeric = "".join(f"&#{ord(char)};" for char in characters)
            message = f"&{name}; is an HTML entity, which XML does not define"
            advice = f"write the character itself, or {numeric}"
            fault = self._log.add(start, end, message, advice, numeric, CERTAIN)
            fault.topic = "HTML entities are used, which XML does not define"
            fault.group = "html"
            return
        message = f"the entity &{shorten(name)}; is undefined or external"
        advice = "external entities and DTDs are never loaded: write the text out, or & as &amp;"
        is_inside_word = self._text[start - 1] not in " \t\r\n>"  # as in "AT&T;"
        mend = replacement(start, "&amp;") if is_inside_word else Splice(start, end, "")
        self._log.add(start, end, message, advice, mend).group = name
        self._is_text_known = False

    def _check_character_reference(self, reference: re.Match[str]) -> int:
        """Return the offset at which it ends, or that of its partner in a surrogate pair."""
        start, end = reference.span()
        code = _code_point(reference["number"])
        if code <= 0x10FFFF and not _FORBIDDEN.match(chr(code)):
            return end
        if pair := _TWO_NUMBERS.match(self._text, start):
            low = _code_point(pair[2])
            if 0xD800 <= code < 0xDC00 <= low < 0xE000:
                joined = f"&#{0x10000 + (code - 0xD800) * 0x400 + (low - 0xDC00)};"
                message = "a character is written as two UTF-16 units"
                self._log.add(start, pair.end(), message, f"write {joined}", joined, CERTAIN)
                return pair.end()
        message = f"{shorten(reference[0])} stands for no character that XML allows"
        advice = "remove it, or write what is meant"
        if code < 0x20:
            mend = " " if chr(code).isspace() else ""
            fault = self._log.add(start, end, message, advice, mend, LIKELY)
        else:
            fault = self._log.add(start, end, message, advice, "\N{REPLACEMENT CHARACTER}")
        fault.topic = "a reference stands for no character that XML allows"
        return end


def _code_point(number: str) -> int:
    return int(number[1:], 16) if number.startswith("x") else int(number)
