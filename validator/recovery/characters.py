"""Faults in the characters of a text or an attribute value."""

import re
from contextlib import suppress
from html.entities import html5

from foliavalidator.edits import Splice
from foliavalidator.recovery.faults import Certainty, Faults
from foliavalidator.recovery.patterns import FORBIDDEN, NAME
from foliavalidator.wording import describe_character, shorten

_SUSPECT = re.compile(rf"&|\]\]>|[{FORBIDDEN}]+")
_REFERENCE = re.compile(rf"&(?:#([0-9]{{1,20}})|#x([0-9a-fA-F]{{1,20}})|({NAME}));")
_UNFINISHED = re.compile(r"&(?:amp|lt|gt|quot|apos|#[0-9]+|#[xX][0-9a-fA-F]+)\b")
_SURROGATE_PAIR = re.compile(r"&#(x?[0-9a-fA-F]{4,5});&#(x?[0-9a-fA-F]{4,5});")
_PREDEFINED = ("amp", "lt", "gt", "quot", "apos")


class Characters:
    def __init__(self, faults: Faults) -> None:
        self._faults = faults
        self.entities: set[str] = set()  # that the document defines

    def check(
        self, start: int, end: int, *, is_value: bool = False, is_literal: bool = False
    ) -> bool:
        """Returns whether all of the content is known. In a comment or CDATA, & `is_literal`."""
        faults, is_known = self._faults, True
        while (found := _SUSPECT.search(faults.text, start, end)) and not faults.is_full:
            at, start = found.span()
            if found[0] == "&":
                if not is_literal:
                    start, is_plain = self._ampersand(at, end)
                    is_known &= is_plain
            elif found[0] != "]]>":
                self._forbidden(at, found[0])
            elif not is_value and not is_literal:
                faults.add(
                    at,
                    start,
                    "]]> is not allowed in text",
                    "write ]]&gt;",
                    "]]&gt;",
                    Certainty.ONLY,
                )
        return is_known

    def _forbidden(self, at: int, run: str) -> None:
        faults, end = self._faults, at + len(run)
        message = f"XML does not allow the control character {describe_character(run[0])}"
        advice = "remove it; it cannot be written as a character reference either"
        mend = " " if any(map(str.isspace, run)) else ""  # a form feed parts words
        faults.add(at, end, message, advice, mend, Certainty.LIKELIEST)

    def _ampersand(self, at: int, end: int) -> tuple[int, bool]:
        """Returns where the reference ends, and whether its meaning is known."""
        faults = self._faults
        found = _REFERENCE.match(faults.text, at, end)
        if found is None:
            if unfinished := _UNFINISHED.match(faults.text, at, end):
                written = shorten(unfinished[0])
                advice = f"write {written.replace('X', 'x')};, or & as &amp;"
                fault = faults.add(
                    at, unfinished.end(), f"{written} is no complete reference", advice, None
                )
                is_named = unfinished[0][1] != "#"
                fault.mends = [
                    Splice(fault.end, fault.end, ";") if is_named else Splice(at, at + 1, "&amp;")
                ]
                fault.certainty = Certainty.LIKELIEST if is_named else Certainty.A_GUESS
                fault.topic = "a reference lacks its semicolon"
                return fault.end, is_named
            faults.add(
                at,
                at + 1,
                "a bare ampersand (&) is not allowed in XML",
                "write &amp;",
                "&amp;",
                Certainty.ONLY,
            )
            return at + 1, True
        if (name := found[3]) is None:
            return self._number(
                at, found.end(), int(found[1]) if found[1] else int(found[2], 16)
            ), True
        if name in _PREDEFINED or name in self.entities:
            return found.end(), True
        if characters := html5.get(f"{name};"):
            references = "".join(f"&#{ord(char)};" for char in characters)
            message = f"&{name}; is an HTML entity, which XML does not define"
            advice = f"write the character itself, or {references}"
            fault = faults.add(at, found.end(), message, advice, references, Certainty.ONLY)
            fault.topic, fault.group = "HTML entities are used, which XML does not define", "html"
            return found.end(), True
        message = f"the entity &{shorten(name)}; is undefined or external"
        advice = "external entities and DTDs are never loaded: write the text out, or & as &amp;"
        is_alone = not faults.text[max(0, at - 1) : at].strip(" \t\r\n>")
        mend = Splice(at, found.end(), "") if is_alone else Splice(at, at + 1, "&amp;")
        faults.add(at, found.end(), message, advice, mend).group = name
        return found.end(), False

    def _number(self, at: int, end: int, code: int) -> int:
        faults = self._faults
        if code <= 0x10FFFF and not re.match(f"[{FORBIDDEN}]", chr(code)):
            return end
        if pair := _SURROGATE_PAIR.match(faults.text, at):
            with suppress(ValueError):
                units = (int(n[1:], 16) if n[0] == "x" else int(n) for n in pair.groups())
                char = "".join(map(chr, units)).encode("utf-16", "surrogatepass").decode("utf-16")
                if len(char) == 1:
                    message, right = "a character is written as two UTF-16 units", f"&#{ord(char)};"
                    faults.add(at, pair.end(), message, f"write {right}", right, Certainty.ONLY)
                    return pair.end()
        message = f"{shorten(faults.text[at:end])} stands for no character that XML allows"
        mend, certainty = ("", Certainty.LIKELIEST) if code < 32 else ("\ufffd", Certainty.A_GUESS)
        fault = faults.add(
            at,
            end,
            message,
            "remove it, or write what is meant",
            " " if code < 32 and chr(code).isspace() else mend,
            certainty,
        )
        fault.topic = "a reference stands for no character that XML allows"
        return end
