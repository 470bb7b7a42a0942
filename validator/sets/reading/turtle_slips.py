"""Finds the slips in Turtle after which a parser would misread the rest: quotes and prefixes."""

import re
from collections.abc import Iterator
from itertools import islice, pairwise
from typing import NamedTuple

from foliavalidator.edits import Splice
from foliavalidator.parsing.syntax import LINE_END
from foliavalidator.sets.outline import Span
from foliavalidator.sets.reading.skos import PREFIXES
from foliavalidator.sets.reading.turtle import Token, iter_tokens
from foliavalidator.splices import trimmed
from foliavalidator.wording import Vocabulary, quote, shorten

MAX_LINE_LENGTH = 1_000  # No repair is tried in a longer line.
_END_OF_STATEMENT = r"(?=\s*\]?\s*[.;,]?\s*(?:(?<=\s)#.*)?\Z)"
_CLOSING_QUOTE = ("the closing quote is missing", "add the quote where the text ends")
# Each row has a pattern within one line, its replacement, the message and the help.
_SLIPS_IN_A_LINE = (
    (
        r'[\u201c\u201d\u201e]([^\u201c\u201d"]*)[\u201c\u201d"]|"([^\u201d"]*)\u201d',
        r'"\1\2"',
        "the text is in curly quotes",
        'use straight quotes: "',
    ),
    (r'(?<=\s)("[^";]*?)( *; *\w*:\w+ +"?)', r'\1"\2', *_CLOSING_QUOTE),
    (
        r'(?<=\s)([^\s":]+")',
        r'"\1',
        "the opening quote is missing",
        "add the quote where the text starts",
    ),
    (rf'(?<=\s)"[^"]+?{_END_OF_STATEMENT}', r'\g<0>"', *_CLOSING_QUOTE),
    (
        r"<[^\s<>]+?(?=\s|[.;,]?\Z)",
        r"\g<0>>",
        "the > that ends this address is missing",
        "add it",
    ),
    (
        r"(@prefix\s+[\w.-]*)\s*:?\s+<?(\w+:[^\s<>]*)>?",
        r"\1: <\2>",
        "the prefix lacks its colon, or the address lacks its < and >",
        "write it like this: @prefix name: <address> .",
    ),
)
_PREFIXED_NAME = re.compile(r"((?:[A-Za-z][\w-]*)?):(?!//)")
_WORDS_OF_TURTLE = re.compile(r"a|true|false|[\d.+-]+|@?(?i:prefix|base)|[^:]*:(?!//).*")


class Slip(NamedTuple):
    """A syntax error, with the change that lets the parser go on."""

    at: Span
    message: str
    help: str
    mend: Splice
    is_repair: bool = True  # whether the mend may be offered to the user
    is_safe: bool = False


def slips_in_lines(text: str, tokens: list[Token]) -> Iterator[Slip]:
    """Yield, for each line with a stray word or quote, the first slip that explains it."""
    for line in _lines_with_stray_tokens(text, tokens):
        yield from islice(_explanations(text, line), 1)


def _explanations(text: str, line: Span) -> Iterator[Slip]:
    for pattern, replacement, message, help in _SLIPS_IN_A_LINE:
        for match in re.compile(pattern).finditer(text, *line):
            mend = trimmed(text, Splice(*match.span(), match.expand(replacement)))
            mended_line = text[line.start : mend.start] + mend.text + text[mend.end : line.end]
            if not any(map(_is_stray, iter_tokens(mended_line))):
                yield Slip(Span(*match.span()), message, help, mend)


def _lines_with_stray_tokens(text: str, tokens: list[Token]) -> Iterator[Span]:
    end = 0
    for token in tokens:
        if token.start() < end or not _is_stray(token):
            continue
        if token is tokens[-1] and (token[0].startswith("<") or "." not in token[0]):
            return  # The file is cut off, which a repair would hide.
        start = max(end, text.rfind("\n", end, token.start()) + 1)
        line_end = LINE_END.search(text, token.end())
        end = line_end.start() if line_end else len(text)
        if end - start <= MAX_LINE_LENGTH:
            yield Span(start, end)


def _is_stray(token: Token) -> bool:
    """Return whether the token is a loose word or quote, which Turtle does not have."""
    return token.lastgroup in ("unclosed", "curly_string") or (
        token.lastgroup == "name" and not _WORDS_OF_TURTLE.fullmatch(token[0])
    )


def special_spaces(tokens: list[Token]) -> Iterator[Slip]:
    for token in tokens:
        if token.lastgroup == "special_space":
            at = Span(*token.span())
            message = "this is a special space, such as a no-break space"
            yield Slip(at, message, "write an ordinary space", Splice(*at, " " * len(token[0])))


def prefix_slips(text: str, tokens: list[Token]) -> Iterator[Slip]:
    """Yield the first use of each prefix that is not declared, and each use of a misspelt one."""
    declarations = {
        name[0].partition(":")[0]: keyword.start()
        for keyword, name in reversed(list(pairwise(tokens)))
        if keyword[0].lower() in ("@prefix", "prefix")
    }
    vocabulary = Vocabulary(declarations)
    line_end = "\r\n" if "\r\n" in text else "\n"
    for token in tokens:
        name = _PREFIXED_NAME.match(token[0])
        if name is None:
            continue
        prefix = name[1]
        if declarations.get(prefix, len(text)) <= token.start():
            continue
        message = f"the prefix {quote(f'{prefix}:')} is not declared"
        similar = None if prefix in PREFIXES else vocabulary.closest(prefix)
        if similar and similar != prefix:
            at = Span(token.start(), token.start() + len(prefix))
            yield Slip(at, message, f"did you mean {quote(f'{similar}:')}?", Splice(*at, similar))
            continue
        is_known = prefix in PREFIXES
        line = f"@prefix {prefix}: <{PREFIXES.get(prefix, 'https://example.org/my-set#')}> ."
        advice = f"add this line at the top: {shorten(line)}"
        if not is_known:
            advice += " (with an address of your own)"
        mend = Splice(0, 0, line + line_end)
        is_safe = is_known and prefix not in declarations
        yield Slip(Span(*token.span()), message, advice, mend, is_known, is_safe)
        declarations[prefix] = 0
