"""Splits Turtle into tokens, for what the parser lacks: limits, and the places of triples."""

import re
from collections.abc import Iterator
from itertools import pairwise

from foliavalidator.inputs.errors import LimitExceeded
from foliavalidator.options import Limits
from foliavalidator.sets.outline import Span
from foliavalidator.sets.reading.skos import PieceFeeder, Triple, parse_triples
from foliavalidator.sets.recognition import Format

_IRI = r"<[^<>\r\n]*+>"
_NAME_CHARACTER = r"""(?:[^\s;,.\[\](){}"'<#\\]|\\.)"""
_NAME = rf"{_NAME_CHARACTER}(?:\.*+{_NAME_CHARACTER})*+"
_STRING = "|".join(
    rf"{mark * 3}(?:[^\\]|\\.)*?{mark * 3}|(?!{mark * 3}){mark}(?:[^{mark}\\\r\n]|\\.)*+{mark}"
    for mark in "\"'"
)
_TOKEN = re.compile(
    rf"""(?P<comment>\#[^\r\n]*+)
    | (?P<string>(?:{_STRING}) (?:@[\w-]+ | \^\^(?:{_IRI}|{_NAME}))?)
    | (?P<unclosed>["'][^\r\n]*+ | <(?!=)[^\s<>]*+(?![^<>\r\n]*+>))
    | (?P<special_space>[^\S \t\r\n][^\S\r\n]*+)
    | (?P<curly_string>[\u201c\u201d\u201e][^\r\n\u201c\u201d\u201e"]*+[\u201c\u201d"])
    | (?P<iri>{_IRI})
    | (?P<name>{_NAME})
    | (?P<punctuation>\S)""",
    re.VERBOSE | re.DOTALL,
)
Token = re.Match[str]  # its `lastgroup` is its kind
# How many of subject, predicate and object still apply after each separator.
TERMS_KEPT = {".": 0, ";": 1, ",": 2}
_DEPTH_CHANGES = {"[": 1, "(": 1, "{": 1, "]": -1, ")": -1, "}": -1}
# No set uses the triple terms of RDF 1.2. If they are nested deeply, the parser crashes.
MAX_TRIPLE_TERMS = 500


def iter_tokens(text: str) -> Iterator[Token]:
    """Split any text into Turtle's tokens, without the comments. This judges nothing."""
    return (token for token in _TOKEN.finditer(text) if token.lastgroup != "comment")


def check_limits(text: str, limits: Limits) -> None:
    """Raise `LimitExceeded` if brackets are nested too deeply, or a token is too long."""
    if text.count("<<(") > MAX_TRIPLE_TERMS:
        message = f"the set definition has more than {MAX_TRIPLE_TERMS} triple terms, <<( ... )>>"
        raise LimitExceeded(message, "leave them out: they mean nothing in a set definition")
    if sum(map(text.count, "[({")) <= limits.depth and len(_bytes_of(text)) <= limits.text:
        return
    depth = 0
    for token in _TOKEN.finditer(text):
        depth = max(0, depth + _DEPTH_CHANGES.get(token[0], 0))
        if depth > limits.depth:
            error = LimitExceeded.of("depth", limits.depth, "brackets are nested too deeply")
        elif len(_bytes_of(token[0])) > limits.text:
            error = LimitExceeded.of("text", limits.text, "a text or comment has too many bytes")
        else:
            continue
        error.offset = token.start()
        raise error


def _bytes_of(text: str) -> bytes:
    return text.encode(errors="replace")


def located_triples(text: str, format: Format) -> list[Triple]:
    """Return the triples with their origins. The text must have no syntax errors."""
    tokens = list(iter_tokens(text))
    if not tokens:
        return []
    edges = [0, *(token.start() for token in tokens[1:]), len(text)]
    feeder = PieceFeeder(text[start:end] for start, end in pairwise(edges))
    latest_terms = _latest_terms(tokens)
    return [triple.at(*latest_terms[feeder.index]) for triple in parse_triples(feeder, format)]


def _latest_terms(tokens: list[Token]) -> list[tuple[Span, ...]]:
    """For each token, return the subject, predicate and object of the last triple up to there."""
    result = []
    latest: tuple[Span, ...] = (Span(*tokens[0].span()),) * 3
    statements: list[list[Span]] = [[]]  # the terms so far; each open bracket adds a level
    for token in tokens:
        terms = statements[-1]
        if token[0] in TERMS_KEPT:
            del terms[TERMS_KEPT[token[0]] :]
        elif token[0] in ("]", ")"):
            if len(statements) > 1:
                statements.pop()
        elif token[0].upper() == "BASE":
            terms[:] = [Span(*token.span())] * 2  # so that it ends after its one IRI
        else:
            if len(terms) == 3:  # PREFIX and BASE end without a dot
                terms.clear()
            terms.append(Span(*token.span()))
            if len(terms) == 3:
                latest = tuple(terms)
            if token[0] in ("[", "("):
                statements.append([terms[-1]])
        result.append(latest)
    return result
