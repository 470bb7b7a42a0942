"""Faults that are found before the text is split into tags.

They are bytes of another encoding, merge conflicts, and faults in or before the XML declaration.
"""

import codecs
import re
from contextlib import suppress

from foliavalidator.edits import Splice
from foliavalidator.inputs.encoding import Encoding, codec_named
from foliavalidator.parsing.recovery.faults import (
    CERTAIN,
    GUESS,
    LIKELY,
    Fault,
    FaultLog,
    insertion,
)
from foliavalidator.parsing.recovery.vocabulary import XmlVocabulary
from foliavalidator.parsing.syntax import FORBIDDEN_CHARACTERS, LINE_END, WHITESPACE
from foliavalidator.wording import quote

MAX_PROLOG_LENGTH = 1 << 16
_BYTE_ORDER_MARK = "\ufeff"
_UNKNOWN_CHARACTER = "\N{REPLACEMENT CHARACTER}"
_BAD_BYTE = re.compile("[\udc00-\udcff]")  # see inputs.encoding.KEEP_BAD_BYTES
_CONFLICT_MARKER = re.compile(r"(?<![^\r\n])(?:<{7}|\|{7}|={7}|>{7})(?![^ \r\n])[^\r\n]*")
_FIRST_MARKUP = re.compile(r"<[?!A-Za-z]")
_DECLARATION = re.compile(r"<\?xml(?=[\s?>])[^<>]*>?", re.IGNORECASE)
_WELL_FORMED_DECLARATION = re.compile(
    r"""<\?xml\s+version\s*=\s*(["'])1\.[0-9]+\1(\s+encoding\s*=\s*(["'])[A-Za-z][\w.-]*\3)?"""
    r"""(\s+standalone\s*=\s*(["'])(yes|no)\5)?\s*\?>"""
)


def replace_bad_bytes(text: str, encoding: Encoding) -> tuple[str, Fault | None]:
    """Put one guessed character for each undecodable byte. Return the text and a single fault."""
    first = _BAD_BYTE.search(text)
    if first is None:
        return text, None
    codec = encoding.codec
    text = text.translate({0xDC00 + byte: _guess_character(byte, codec) for byte in range(256)})
    guess = text[first.start()]
    message = f"byte 0x{ord(first[0]) & 0xFF:02X} is not valid in the file's encoding, "
    message += codec.removeprefix("libxml2_").upper()
    advice = "save the file again as UTF-8, or declare the encoding that it really has"
    if guess != _UNKNOWN_CHARACTER and guess.isprintable():
        message += f'; it may be "{guess}" in Latin-1 or Windows-1252'
        advice = 'save the file as UTF-8, or declare encoding="ISO-8859-1" if that is what it is'
    if encoding.mark and encoding.overruled_name:
        advice = f"remove the byte order mark, which overrules {quote(encoding.overruled_name)}"
    topic = "the file is not in the encoding that it declares"
    return text, Fault(*first.span(), message, advice, [], topic=topic)


def _guess_character(byte: int, codec: str) -> str:
    if codec == "utf-8" and byte > 127:
        return bytes([byte]).decode("cp1252", "replace")
    return _UNKNOWN_CHARACTER


def find_conflicts(log: FaultLog) -> list[Splice]:
    """Record each merge conflict, and return splices that leave only its first side.

    The splices put spaces for what they remove, so that all offsets stay the same.
    """
    if "<<<<<<<" not in log.text and ">>>>>>>" not in log.text:
        return []
    splices = []
    is_in_conflict = False
    second_side: int | None = None
    for marker in _CONFLICT_MARKER.finditer(log.text):
        sign = marker[0][0]
        start, end = marker.span()
        if sign in "|=":
            if is_in_conflict and second_side is None:
                second_side = start
            continue
        if sign == "<" or not is_in_conflict:
            log.forbids_fixes = True
            if not log.is_full:
                advice = "resolve the conflict between <<<<<<< and >>>>>>>, and remove the markers"
                log.add(start, end, "the file has a merge conflict", advice, [])
        if sign == ">" and second_side is not None:
            start = second_side
            log.skip(start, end)
        splices.append(blanked(start, end))
        is_in_conflict = sign == "<"
        second_side = None
    return splices


def blanked(start: int, end: int) -> Splice:
    return Splice(start, end, " " * (end - start))


def read_declaration(log: FaultLog, encoding: Encoding, vocabulary: XmlVocabulary) -> int:
    """Check the XML declaration and what precedes it. Return the offset at which to go on."""
    text = log.text
    first_markup = _FIRST_MARKUP.search(text, 0, MAX_PROLOG_LENGTH)
    if first_markup is None:
        return 0
    root = vocabulary.root_tag.search(text, 0, MAX_PROLOG_LENGTH)
    declaration = _DECLARATION.search(text, 0, root.start() if root else first_markup.end() + 2_000)
    if declaration and _follows_comments(declaration) and encoding.wrong_name is None:
        _report_late_declaration(log, declaration)
        return declaration.end()
    _check_what_comes_first(log, declaration or first_markup, declaration is not None)
    if declaration is None:
        return first_markup.start()
    if not _WELL_FORMED_DECLARATION.fullmatch(declaration[0]):
        advice = 'write <?xml version="1.0" encoding="UTF-8"?>'
        log.add(*declaration.span(), "the XML declaration is malformed", advice, "")
    elif encoding.wrong_name is not None:
        attribute = text.index("encoding", declaration.start())
        _report_encoding(log, encoding, text.index(encoding.wrong_name, attribute))
    return declaration.end()


def _follows_comments(declaration: re.Match[str]) -> bool:
    comments = rf"{WHITESPACE}*(?:<!--(?:(?!--)[^{FORBIDDEN_CHARACTERS}])*+-->{WHITESPACE}*)+"
    before = declaration.string[: declaration.start()]
    return bool(re.fullmatch(comments, before) and _WELL_FORMED_DECLARATION.match(declaration[0]))


def _report_late_declaration(log: FaultLog, declaration: re.Match[str]) -> None:
    start, end = declaration.span()
    if line_end := LINE_END.match(log.text, end):
        end = line_end.end()
    move = [insertion(0, log.text[start:end]), Splice(start, end, "")]
    message = "there is a comment before the XML declaration"
    advice = "move <?xml ...?> to the very start of the file"
    fault = log.add(log.text.index("<"), start, message, advice, move, CERTAIN)
    fault.topic = "there is text before the XML declaration"


def _check_what_comes_first(log: FaultLog, markup: re.Match[str], is_declaration: bool) -> None:
    before = log.text[: markup.start()]
    removal = Splice(0, len(before), "")
    if before.strip(" \t\r\n" + _BYTE_ORDER_MARK):
        if is_declaration:
            message = "there is text before the XML declaration"
            advice = "move it: nothing may come first"
        else:
            message = "there is text before the root element"
            advice = "move it, or make it a comment"
        log.add(len(before) - len(before.lstrip()), len(before), message, advice, removal)
    elif before.startswith(_BYTE_ORDER_MARK):  # the decoder has already taken one away
        message = "the file starts with two byte order marks"
        log.add(0, len(before), message, "save it with one, or none", removal, CERTAIN)
    elif before and is_declaration:
        message = "there is a blank line or white space before the XML declaration"
        log.add(*markup.span(), message, "remove everything before <?xml", removal, CERTAIN)


def _report_encoding(log: FaultLog, encoding: Encoding, at: int) -> None:
    name = encoding.wrong_name or ""
    message = f"the declared encoding {quote(name)} is unknown to XML parsers"
    if codec_named(name):
        message = f"the file declares encoding {quote(name)} but is not saved in it"
        certainty = LIKELY
    elif encoding.mark or _is_meant_as_utf_8(name):
        certainty = CERTAIN
    else:
        certainty = GUESS
        log.forbids_fixes = True
    advice = 'save the file as UTF-8 and declare encoding="UTF-8"'
    if certainty is CERTAIN:
        advice = f'declare encoding="{encoding.name}"'
    log.add(at, at + len(name), message, advice, encoding.name, certainty).group = "encoding"


def _is_meant_as_utf_8(name: str) -> bool:
    with suppress(LookupError, ValueError):
        return codecs.lookup(name).name.startswith("utf-8")
    return re.sub("[^a-z0-9]", "", name.lower()).startswith("utf8")
