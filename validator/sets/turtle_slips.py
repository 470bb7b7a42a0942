"""The slips that people make in Turtle, each with the small change that would mend it."""

import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from foliavalidator.edits import Splice
from foliavalidator.sets.outline import Span
from foliavalidator.sets.turtle import TERMS_KEPT, Token

MAX_SLIP_LENGTH = 1_000
_SEPARATORS = (
    "a comma leads to another value, a semicolon to another property, and a dot ends the statement"
)
_COMMENTED_ADDRESS = re.compile(r"\s*(#[^\s<>]+>)")
_END_OF_STATEMENT = r"(?=[ \t]*[.;,]?[ \t]*(?:[\r\n]|\Z))"


class Change(NamedTuple):
    """A change that may get the parser past an error, and the fault that it would mend."""

    splice: Splice
    at: Span
    message: str
    help: str


class _Slip(NamedTuple):
    pattern: str
    replacement: str | Callable[[re.Match[str]], str]
    message: str
    help: str


def _with_backslashes(name: re.Match[str]) -> str:
    return name[1] + re.sub(r"\\?([~!$&'()*+,=/?@%])", r"\\\1", name[2])


# Of those that fit, the first that helps is taken.
_SLIPS = (
    _Slip(
        r'[\u201c\u201d\u201e]([^\r\n\u201c\u201d"]*)[\u201c\u201d"]|"([^\r\n\u201d"]*)\u201d',
        r'"\1\2"',
        "the text is in curly quotes",
        'use straight quotes: "',
    ),
    _Slip(
        r"(?m)^([ \t]*)([\w.-]*:\s+<[^\s<>]*>\s*\.)",
        r"\1@prefix \2",
        "this declaration lacks the word @prefix",
        "write it like this: @prefix name: <address> .",
    ),
    _Slip(
        r'(?<=\w)\s*=\s*(?=["<:])',
        " ",
        "Turtle has no = between a property and its value",
        "write a space instead",
    ),
    _Slip(
        r'(?<![^\s,;])([\w.-]*:)((?:[^\s;,("<]|\([^\s)]*\))+)',
        _with_backslashes,
        "this name has a character that Turtle does not allow in a name",
        "put a backslash before it, or choose another name: documents use only the skos:notation",
    ),
    _Slip(
        r'(?<=\s)("[^"\r\n;]*?)( *; *\w*:\w+ +"?)',
        r'\1"\2',
        "the closing quote is missing",
        "add the quote where the text ends",
    ),
    _Slip(
        r'(?<=\s)("[^"\r\n]*)"(\w[^"\r\n]*)"([^"\r\n]*")',
        r'\1\\"\2\\"\3',
        "the text has quotes inside it",
        "put a backslash before each inner quote",
    ),
    _Slip(
        r"""(?<!\\)\\(?![tbnrfuU"'\\])(?=[^"\r\n]*")""",
        r"\\\\",
        "a backslash in a text has to be doubled",
        "add a second backslash",
    ),
    _Slip(
        r'(?<=\s)([^\s":]+")',
        r'"\1',
        "the opening quote is missing",
        "add the quote where the text starts",
    ),
    _Slip(
        rf"""("{{3}}|["'])(?!")[^\r\n"]*?{_END_OF_STATEMENT}""",
        r"\g<0>\1",
        "the closing quote is missing",
        "add the quote where the text ends",
    ),
    _Slip(
        rf"<[^\s<>]+?(?=\s|{_END_OF_STATEMENT})",
        r"\g<0>>",
        "the > that ends this address is missing",
        "add it",
    ),
    _Slip(
        r"(@prefix\s+[\w.-]*)\s*:?\s+<?(\w+:[^\s<>]*)>?",
        r"\1: <\2>",
        "the prefix lacks its colon, or the address lacks its < and >",
        "write it like this: @prefix name: <address> .",
    ),
    _Slip(
        r"\b(skos|fsd)(?:\.?|:? +| *: +| +:)([A-Za-z]+)",
        r"\1:\2",
        "a prefix and a name have to be joined by a colon",
        "write only a colon between them",
    ),
    _Slip(
        r"(?<=\s)(?:(?:is an?|is|an|A) +)?((?:skos:Concept|skos:Collection|fsd:Constraint) *[;.])",
        r"a \1",
        'a type has to follow the word "a"',
        "write it like this: :N a skos:Concept",
    ),
    _Slip(
        r"(?m)^\w+(?=\s+a\s)|(?:(?<=member )|(?<=constrain )|(?<=\w, ))\w+(?=\s*[,;.]\s)",
        r":\g<0>",
        "this name lacks its colon",
        "put a colon before it, with or without a prefix",
    ),
    _Slip(
        r"\b(?:True|False|TRUE|FALSE)\b",
        lambda word: word[0].lower(),
        "true and false have to be in lower case",
        "write it in lower case",
    ),
    _Slip(r"(?<!\S)//+", "#", "a comment in Turtle does not start with //", "write #"),
    _Slip(
        r"[^\S \t\r\n][^\S\r\n]*",
        lambda spaces: " " * len(spaces[0]),
        "this is a special space, such as a no-break space",
        "write an ordinary space",
    ),
    _Slip(
        r"(?i)(?<!@)\bprefix(\s+[\w.-]*:\s*<[^>]*>\s*\.)",
        r"@prefix\1",
        "a prefix that ends with a dot has to start with @",
        "write @prefix",
    ),
    _Slip(
        rf"(?<=\s)(?!a\s)\w[\w -]*?{_END_OF_STATEMENT}|(?<=\s)(?!a\s)[\w-]+(?=\s*[;,.]\s)",
        r'"\g<0>"',
        "the text is not in quotes",
        'put " on both sides',
    ),
)


def slips_at(token: Token) -> Iterator[Change]:
    """Yield the slips on the token's line that touch the token."""
    text = token.string
    earliest = max(0, token.start() - MAX_SLIP_LENGTH)
    line_start = max(earliest, text.rfind("\n", earliest, token.start()) + 1)
    latest = token.start() + MAX_SLIP_LENGTH
    for slip in _SLIPS:
        for match in re.compile(slip.pattern).finditer(text, line_start, latest):
            if match.start() >= token.end():
                break
            replace = slip.replacement
            new = match.expand(replace) if isinstance(replace, str) else replace(match)
            if match.end() >= token.start() and new != match[0]:
                span = Span(*match.span())
                yield Change(Splice(*span, new), span, slip.message, slip.help)


def addresses_in_comments(tokens: list[Token]) -> Iterator[Change]:
    """Yield the addresses such as #N> between these tokens. Without its <, one is a comment."""
    for previous, token in pairwise(tokens):
        if match := _COMMENTED_ADDRESS.match(token.string, previous.end(), token.start()):
            at = Span(*match.span(1))
            message = "the < that starts this address is missing"
            yield Change(Splice(at.start, at.start, "<"), at, message, "add it")


def token_changes(tokens: list[Token], index: int) -> Iterator[Change]:
    """Yield the wrong, missing or extra tokens that could make the parser stop at this one."""
    # The parser notices a wrong token up to three tokens later.
    for position in range(index, max(0, index - 4), -1):
        current = tokens[position]
        previous = tokens[position - 1]
        if current[0] in TERMS_KEPT:
            yield from _other_separators(current, previous, tokens[position + 1])
        elif current[0] == previous[0]:
            splice = Splice(previous.end(), current.end(), "")
            yield Change(splice, Span(*current.span()), "this is written twice", "remove it")
        elif _ends_with_stray_colon(current):
            colon = Span(current.end() - 1, current.end())
            yield Change(Splice(*colon, ""), colon, 'this ":" is one too many', "remove it")
            yield from _replacements(":", colon)
    if index > 0 and not _is_a_separator(tokens[index - 1]) and not _is_a_separator(tokens[index]):
        yield from _missing_separators(tokens[index - 1])


def _missing_separators(previous: Token) -> Iterator[Change]:
    for mark in TERMS_KEPT:
        splice = Splice(previous.end(), previous.end(), f" {mark}")
        message = f'a "{mark}" is missing after this'
        yield Change(splice, Span(*previous.span()), message, _SEPARATORS)


def _is_a_separator(token: Token) -> bool:
    return token[0] in TERMS_KEPT or _ends_with_stray_colon(token)


def _ends_with_stray_colon(token: Token) -> bool:
    """A colon may end a name, so the parser does not notice one that stands for a semicolon."""
    return token[0] == ":" or (token[0].endswith(":") and ":" in token[0][:-1])


def _other_separators(separator: Token, previous: Token, following: Token) -> Iterator[Change]:
    span = Span(*separator.span())
    if following[0] != separator[0]:  # Of two that are the same, only the second is taken out.
        message = f'the "{separator[0]}" is one separator too many'
        yield Change(Splice(*span, ""), span, message, "remove it")
    if following[0] in TERMS_KEPT or previous[0] in TERMS_KEPT:
        return
    if separator[0] != ",":
        bracket = Splice(previous.end(), previous.end(), " ]")
        yield Change(bracket, Span(*previous.span()), 'a "]" is missing after this', "add it")
    yield from _replacements(separator[0], span)


def _replacements(written: str, span: Span) -> Iterator[Change]:
    for mark in TERMS_KEPT:
        if mark != written:
            message = f'this "{written}" should be a "{mark}"'
            yield Change(Splice(*span, mark), span, message, _SEPARATORS)
