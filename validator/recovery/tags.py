"""Reads a start tag that has a fault: in its quotes, its attributes or its end."""

import re
from typing import NamedTuple

from foliavalidator.edits import Splice
from foliavalidator.recovery.characters import Characters
from foliavalidator.recovery.faults import Certainty, Fault, Faults
from foliavalidator.recovery.patterns import BLANK, NAME
from foliavalidator.wording import quote, shorten

_NAME = re.compile(NAME)
_BLANKS = re.compile(f"{BLANK}*+")
_EQUALS = re.compile(f"{BLANK}*+={BLANK}*+")
_CURLY = "\u201c\u201d\u201e\u201f\u2018\u2019\u201a\u201b\u00ab\u00bb\u2033"
_MARKS = f"\"'{_CURLY}"
# What can follow a whole value: another attribute, the tag's end, or the next tag if that is gone.
_AFTER = re.compile(rf"{BLANK}*+(?:{NAME}{BLANK}*+=|/?{BLANK}*+>|/?{BLANK}*+<[/\w!]|/?{BLANK}*+\Z)")
_OPEN_END = re.compile(rf"{BLANK}++{NAME}=[{_MARKS}]|{BLANK}*+/?>|{BLANK}*+<[/\w]|\Z")
_SWALLOWED = re.compile(rf"{BLANK}{NAME}=\Z")
_NEXT_TAG = re.compile(r">\s*<|</\w|[\r\n]\s*<")
REACH = 2_000  # characters in which the end of a faulty value is sought


class Tag(NamedTuple):
    end: int
    is_empty: bool
    attributes: dict[str, str]
    unended: Fault | None = None  # its mend adds the >, and may have to become />
    is_mangled: bool = False  # so much is wrong that its attributes cannot be trusted


class TagReader:
    def __init__(self, faults: Faults, characters: Characters) -> None:
        self._faults, self._text, self._characters = faults, faults.text, characters

    def read(self, start: int, name: str) -> Tag | None:
        """None if the file ends in it. A tag that breaks off is one fault, whatever it lacks."""
        found, earlier = self._faults.found, len(self._faults.found)
        tag = self._read(start, name)
        if tag and tag.unended and (others := found[earlier:-1]):
            tag.unended.mends += (mend for fault in others for mend in fault.mends)
            tag.unended.mends.append(tag.unended.mends.pop(0))  # the > comes after a quote
            tag.unended.certainty, tag.unended.help = Certainty.A_GUESS, "finish it"
            del found[earlier:-1]
            return tag._replace(is_mangled=True)
        return tag

    def _read(self, start: int, name: str) -> Tag | None:
        faults, text, at = self._faults, self._text, start + 1 + len(name)
        attributes: dict[str, str] = {}
        while not faults.is_full:
            previous, at = at, _skip(text, at)
            if text.startswith((">", "/>"), at):
                return Tag(at + 1 + (text[at] == "/"), text[at] == "/", attributes)
            if at >= len(text) - (text[at : at + 2] == "/"):
                return None
            if text[at] == "/" and text.startswith(">", end := _skip(text, at + 1)):
                faults.add(
                    at, end + 1, "there is white space inside />", "write />", "/>", Certainty.ONLY
                )
                return Tag(end + 1, True, attributes)
            key = _NAME.match(text, at)
            equals = key and _EQUALS.match(text, key.end())
            if key and equals:
                if at == previous:
                    message = "there is no space between two attributes"
                    faults.add(
                        at, key.end(), message, "add one", Splice(at, at, " "), Certainty.ONLY
                    )
                if (found := self._value(key, equals.end())) is None:
                    return None
                at, value = found
                if key[0] in attributes:
                    self._repeated(key, previous, at, value == attributes[key[0]])
                attributes.setdefault(key[0], value)
            elif (
                key
                and text[(after := _skip(text, key.end())) : after + 1] in ("'", '"')
                and after - key.end() < 2
            ):
                message, mend = (
                    f"the attribute {shorten(key[0])} lacks its =",
                    Splice(key.end(), after, "="),
                )
                faults.add(at, key.end(), message, "add it", mend, Certainty.LIKELIEST)
                if (found := self._value(key, after)) is None:
                    return None
                at, attributes[key[0]] = found
            elif stray := self._own_end(at):
                end = stray
                message = f"{quote(text[at:end])} in the tag <{shorten(name)}> is no attribute"
                advice = 'an attribute is written name="value"'
                faults.add(at, end, message, advice, "").topic = "a tag holds what is no attribute"
                faults.incomplete.append(start)
                at = end
            elif text.find("<", at) < 0:
                return None
            else:
                return self._unended(start, name, previous, at, attributes)
        return None

    def _own_end(self, at: int) -> int | None:
        """Where the stray characters end, if the tag goes on after them."""
        found = re.compile(
            rf"(?:<[/!-]{{0,3}}?|[^<>]{{1,{REACH}}}?)(?={BLANK}++{NAME}=|{BLANK}*+/?>)"
        ).match(self._text, at)
        return found.end() if found else None

    def _unended(
        self, start: int, name: str, previous: int, at: int, attributes: dict[str, str]
    ) -> Tag:
        is_empty = self._text[at] == "/"
        end = at + 1 if is_empty else previous
        message = f"the tag <{shorten(name)}> is not ended"
        fault = self._faults.add(
            start, end, message, "add the >", Splice(end, end, ">"), Certainty.LIKELIEST
        )
        return Tag(end, is_empty, attributes, fault)

    def _repeated(self, key: re.Match[str], start: int, end: int, is_same: bool) -> None:
        faults = self._faults
        while faults.found and key.start() <= faults.found[-1].start < end:  # they go with it
            faults.found.pop()
        message = f"the attribute {shorten(key[0])} is given twice"
        advice = "remove one" if is_same else "the values differ: keep the right one"
        certainty = Certainty.ONLY if is_same else Certainty.A_GUESS
        faults.add(key.start(), end, message, advice, Splice(start, end, ""), certainty)

    def _value(self, key: re.Match[str], at: int) -> tuple[int, str] | None:
        """Where it ends, and what it says."""
        text, mark = self._text, self._text[at : at + 1]
        if not mark:
            return None
        if mark not in _MARKS:
            return self._unquoted(key, at)
        close = text.find(mark, at + 1) if mark not in _CURLY else -1
        if close > 0 and text.find("<", at, close) < 0:
            inner = _SWALLOWED.search(text, max(at + 1, close - 100), close)
            if _AFTER.match(text, close + 1) and not (
                inner and text[close + 1 : close + 2] == mark
            ):
                return self._checked(at + 1, close, close + 1)
        limit = min(at + REACH, len(text))
        if following := _NEXT_TAG.search(text, at, limit):
            limit = following.start() + 1
        for other in re.compile(f"[{_MARKS}]").finditer(text, at + 1, limit):
            if _SWALLOWED.search(text, at + 1, other.start()):
                break
            if _AFTER.match(text, other.end()) and not text.startswith(mark, other.end()):
                return self._requoted(key, at, other.start())
        if close > 0 and re.search(r"[<>]|=\Z", text[at + 1 : close]) is None:
            return self._checked(at + 1, close, close + 1)  # what is wrong comes after it
        return self._unclosed(key, at)

    def _checked(self, start: int, end: int, after: int) -> tuple[int, str]:
        self._characters.check(start, end, is_value=True)
        return after, self._text[start:end]

    def _requoted(self, key: re.Match[str], at: int, close: int) -> tuple[int, str]:
        faults, text, name = self._faults, self._text, shorten(key[0])
        marks = text[at] + text[close]
        mark = next((each for each in marks if each not in _CURLY), '"')
        inner = [n for n in range(at + 1, close) if text[n] in (mark, "<")]
        mends = [
            Splice(n, n + 1, {'"': "&quot;", "'": "&apos;", "<": "&lt;"}[text[n]]) for n in inner
        ]
        if marks != mark * 2:
            kind = "curly quotes" if set(marks) & set(_CURLY) else "two different quotes"
            message, advice = f"the value of {name} is in {kind}", f"write {mark} on both sides"
            mends += (Splice(n, n + 1, mark) for n in (at, close) if text[n] != mark)
        elif any(text[n] == mark for n in inner):
            message, advice = (
                f"the value of {name} contains its own quote",
                f"write it as {mends[0].text}",
            )
        else:
            message, advice = f"the value of {name} contains a bare <", "write &lt;"
        is_plain = marks == mark * 2 and all(text[n] == "<" for n in inner)
        fault = faults.add(
            at,
            close + 1,
            message,
            advice,
            None,
            Certainty.ONLY if is_plain else Certainty.LIKELIEST,
        )
        fault.mends = mends
        return self._checked(at + 1, close, close + 1)

    def _unclosed(self, key: re.Match[str], at: int) -> tuple[int, str] | None:
        found = _OPEN_END.search(self._text, at + 1)
        if found is None or found.start() == len(self._text):
            return None
        end, mark = found.start(), '"' if self._text[at] in _CURLY else self._text[at]
        message = f"the value of {shorten(key[0])} lacks its closing quote"
        fault = self._faults.add(
            at, end, message, f"add the {mark}", Splice(end, end, mark), Certainty.LIKELIEST
        )
        inner = (n for n in range(at + 1, end) if self._text[n] in (mark, "<"))
        fault.mends += (Splice(n, n + 1, f"&#{ord(self._text[n])};") for n in inner)
        fault.mends += [Splice(at, at + 1, mark)] * (self._text[at] != mark)
        return self._checked(at + 1, end, end)

    def _unquoted(self, key: re.Match[str], at: int) -> tuple[int, str] | None:
        text, name = self._text, shorten(key[0])
        found = re.compile(rf"{BLANK}++{NAME}=|{BLANK}*+/?>|{BLANK}*+<").search(text, at)
        if found is None:
            return None
        end, value = found.start(), text[at : found.start()]
        if value[-1:] in ("'", '"') and value.count(value[-1]) == 1:
            message = f"the value of {name} lacks its opening quote"
            self._faults.add(
                at,
                end,
                message,
                f"add the {value[-1]}",
                Splice(at, at, value[-1]),
                Certainty.LIKELIEST,
            )
            return self._checked(at, end - 1, end)
        certainty = Certainty.ONLY if re.fullmatch(r"[\w.:-]+", value) else Certainty.LIKELIEST
        message, advice = f"the value of {name} has no quotes", f"write {name}={quote(value)}"
        fault = self._faults.add(
            at, end, message, advice, None, certainty if value else Certainty.A_GUESS
        )
        inner = [
            Splice(at + n, at + n + 1, "&quot;") for n, char in enumerate(value) if char == '"'
        ]
        fault.mends = [Splice(at, at, '"'), *inner, Splice(end, end, '"')]
        return self._checked(at, end, end)


def _skip(text: str, at: int) -> int:
    found = _BLANKS.match(text, at)
    return found.end() if found else at
