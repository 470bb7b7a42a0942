r"""Recognises a whole document that was saved inside another notation, such as b'<?xml ...\n'.

Each notation has a function that returns the splices which leave only the XML.
"""

import html
import re
from collections.abc import Callable, Iterator

from foliavalidator.edits import Splice
from foliavalidator.inputs.encoding import HEAD_SIZE, Encoding, codec_named, encoding_declaration
from foliavalidator.parsing.recovery.faults import GUESS, LIKELY, Certainty, Rewrite
from foliavalidator.parsing.recovery.vocabulary import XmlVocabulary
from foliavalidator.parsing.recovery.whole_file import MAX_PROLOG_LENGTH
from foliavalidator.splices import Origins, apply

MAX_SPLICES = 200_000  # More would take much memory. They only serve to place other findings.
_PRINTED = "write the XML itself, for instance with Python's write_bytes() or write_text()"

_LITERAL = r"""b?(?:'(?:[^'\\\r\n]++|\\.)*+'|"(?:[^"\\\r\n]++|\\.)*+")"""
# What stands around the strings when a list, a bytearray or a value of R is printed.
_PUNCTUATION = r"(?:\[1\]|bytearray|[\s\[\](),])*+"
_BACKSLASH_ESCAPE = (
    r"""(?P<bytes>\\x[0-9a-fA-F]{2})++|(?P<units>\\u[0-9a-fA-F]{4})++|\\U000[0-9a-fA-F]{5}|\\."""
)
_ESCAPED_CHARACTERS = dict(zip("nrtbf\\'\"/", "\n\r\t\b\f\\'\"/", strict=True))
_ESCAPED_MARK = r"\\xef\\xbb\\xbf|\\ufeff"


def find_wrapping(text: str, encoding: Encoding, vocabulary: XmlVocabulary) -> Rewrite | None:
    """Return the rewrite that unwraps a document of this vocabulary, if the text is one."""
    for recognise in _NOTATIONS:
        try:
            wrapping = recognise(text)
        except ValueError:  # An escape has no meaning in this notation.
            continue
        if wrapping is None:
            continue
        xml = apply(text, wrapping.splices)
        if xml.lstrip().startswith("<") and vocabulary.root_tag.search(xml, 0, MAX_PROLOG_LENGTH):
            splices = _declaring(encoding, xml, wrapping.splices)
            if len(splices) > MAX_SPLICES:
                splices = [Splice(0, len(text), apply(text, splices))]
            return wrapping._replace(splices=splices)
    return None


def _wrapping(
    what: str, advice: str, splices: list[Splice], certainty: Certainty = LIKELY
) -> Rewrite:
    return Rewrite((0, 2), f"the file is not XML, but {what}", advice, splices, certainty)


def _printed_strings(text: str) -> Rewrite | None:
    """Recognise one quoted string, or one for each line of the document."""
    if not re.fullmatch(rf"(?:{_PUNCTUATION}{_LITERAL})++{_PUNCTUATION}", text):
        return None
    literals = list(re.finditer(_LITERAL, text))
    splices = _keep_contents(text, literals)
    if literals[0][0].startswith("b"):
        return _wrapping("a printed Python bytes object", _PRINTED, splices)
    is_json = literals[0][0].startswith('"')
    return _wrapping("a JSON string" if is_json else "a printed Python string", _PRINTED, splices)


def _value_in_json(text: str) -> Rewrite | None:
    if not re.match(r"""[\s\[]*\{\s*["']""", text):
        return None
    for literal in re.finditer(_LITERAL, text):
        if re.match(r"b?.(<|\\u003[cC])", literal[0]):
            advice = "save only the string's value; the other values would be lost by a repair"
            splices = _keep_contents(text, [literal])
            return _wrapping("a JSON object with the document in a string", advice, splices, GUESS)
    return None


def _damaged_string(text: str) -> Rewrite | None:
    """Recognise a printed string that is cut off, has more text after it, or has wrong bytes."""
    string = re.fullmatch(r"""\s*b?["'](<.*>)[^>\n]*+\s*""", text)
    if string is None or "\\" not in text:
        return None
    start, end = string.span(1)
    try:
        escapes = list(_decode_escapes(text, start, end, _declared_codec(text)))
    except UnicodeDecodeError:
        escapes = list(_decode_escapes(text, start, end, "latin-1"))
    splices = [Splice(0, start, ""), *escapes, Splice(end, len(text), "")]
    return _wrapping("a printed Python or JSON string, which is damaged", _PRINTED, splices, GUESS)


def _string_without_quotes(text: str) -> Rewrite | None:
    """Recognise what is left of a printed string whose quotes were stripped."""
    has_escape_in_markup = re.match(r"""<[^<>]*?(?:>(?:\\r)?\\n|=\\["'])""", text)
    if not has_escape_in_markup or "\n" in text.rstrip():
        return None
    codec = _declared_codec(text)
    splices = list(_decode_escapes(text, 0, len(text), codec))
    return _wrapping("a printed string, with backslash escapes", _PRINTED, splices)


def _csv_field(text: str) -> Rewrite | None:
    field = re.fullmatch(r'\s*"((?:[^"]++|"")*+)"\s*', text)
    if field is None:
        return None
    start, end = field.span(1)
    quotes = [Splice(*pair.span(), '"') for pair in re.compile('""').finditer(text, start, end)]
    splices = [Splice(0, start, ""), *quotes, Splice(end, end + 1, "")]
    return _wrapping("a quoted CSV field", "save the field's value, without CSV's quotes", splices)


def _escaped_markup(text: str) -> Rewrite | None:
    if not re.match(r"\s*&lt;", text) or "<" in text:
        return None
    references = re.finditer(r"&#?\w+;", text)
    splices = [Splice(*each.span(), html.unescape(each[0])) for each in references]
    return _wrapping("XML that is escaped as for a web page", "save it without escaping", splices)


def _code_block(text: str) -> Rewrite | None:
    block = re.fullmatch(r"(?s)\s*```\w*\s*(.*[\r\n])```\s*", text)
    if block is None:
        return None
    splices = [Splice(0, block.start(1), ""), Splice(block.end(1), len(text), "")]
    return _wrapping("a code block of Markdown", "remove the two lines with ```", splices)


_NOTATIONS: list[Callable[[str], Rewrite | None]] = [
    _csv_field,  # This comes first, since "a""b" could also be two strings.
    _printed_strings,
    _value_in_json,
    _damaged_string,
    _string_without_quotes,
    _escaped_markup,
    _code_block,
]


def _keep_contents(text: str, literals: list[re.Match[str]]) -> list[Splice]:
    """Return the splices that leave only the decoded contents of these quoted strings."""
    codec = _declared_codec(literals[0][0])
    # Lines that were printed one by one may have had their line ends stripped.
    has_line_ends = any("\\n" in literal[0].replace("\\\\", "") for literal in literals)
    separator = "" if has_line_ends else "\n"
    splices: list[Splice] = []
    previous_end = 0
    for literal in literals:
        is_bytes = literal[0].startswith("b")
        start = literal.start() + (2 if is_bytes else 1)
        if not splices and (mark := re.compile(_ESCAPED_MARK).match(text, start)):
            start = mark.end()
        splices.append(Splice(previous_end, start, separator if splices else ""))
        previous_end = literal.end() - 1
        splices += _decode_escapes(text, start, previous_end, codec if is_bytes else "latin-1")
    final_line_end = "" if text.endswith("\\n", 0, previous_end) else "\n"
    return [*splices, Splice(previous_end, len(text), final_line_end)]


def _declared_codec(escaped_text: str) -> str:
    declaration = encoding_declaration(escaped_text[:HEAD_SIZE].replace("\\", ""))
    return (declaration and codec_named(declaration[1])) or "utf-8"


def _decode_escapes(text: str, start: int, end: int, codec: str) -> Iterator[Splice]:
    r"""Yield a splice for each backslash escape. `codec` says what the bytes in \xc3\xa9 mean."""
    for escape in re.compile(_BACKSLASH_ESCAPE).finditer(text, start, end):
        written = escape[0]
        if escape["bytes"]:
            characters = bytes.fromhex(written.replace("\\x", "")).decode(codec)
        elif escape["units"]:
            characters = bytes.fromhex(written.replace("\\u", "")).decode("utf-16-be")
        elif len(written) > 2:
            characters = chr(int(written[2:], 16))
        elif written[1] in _ESCAPED_CHARACTERS:
            characters = _ESCAPED_CHARACTERS[written[1]]
        else:
            raise ValueError(f"unknown escape {written}")
        yield Splice(*escape.span(), characters)


def _declaring(encoding: Encoding, xml: str, splices: list[Splice]) -> list[Splice]:
    """Add a splice that declares the encoding in which the repaired file will be saved."""
    declaration = encoding_declaration(xml)
    if declaration is None or codec_named(declaration[1]) in (None, encoding.codec):
        return splices
    origins = Origins(splices)
    start, end = declaration.span(1)
    return sorted([*splices, Splice(origins.of(start), origins.of(end), encoding.name)])
