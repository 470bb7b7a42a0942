"""Finds the dots, semicolons and commas in Turtle that are missing, wrong or one too many.

A definition has few properties, and they are known. So the terms on both sides of a separator
usually tell which one belongs there. Where they do not, the parser's own error is reported.
"""

import re
from collections.abc import Iterator
from itertools import pairwise

from foliavalidator.edits import Splice
from foliavalidator.sets.outline import Span
from foliavalidator.sets.reading.skos import PREFIXES, PROPERTIES
from foliavalidator.sets.reading.turtle import TERMS_KEPT, Token
from foliavalidator.sets.reading.turtle_slips import Slip

_ADVICE = (
    "a comma leads to another value, a semicolon to another property, and a dot ends the statement"
)
_PROPERTY_NAMES = {"type", "label", "comment"}.union(*PROPERTIES.values())
_CONTEXT = 5  # how many tokens on either side the patterns may look at
# The patterns are over the roles that `_role_of` gives. In each row the first matches what precedes
# the place of a separator, and the second what is written from there on.
_FITTING_SEPARATORS = (
    (r"[ap,][nt]|]|@\?n", r"[,;.]*(nan|@|e)|[;.]*np[nt[]", "."),
    (r"[ap,]t|]", r"[,;.]*np[nt[]", "."),  # Between two nodes, a comma could be right.
    (r"[ap,][nt]", r"[,;.]*p[nt[]|[,;]*an", ";"),
    (r"[p,]n", r"n+[,;.\]]|[,;]+n[,;.\]]|\.n,n|\.n\.[n@e]", ","),
    (r"\.n", r"[,;.]a", ""),  # after a subject
    (r"(\.n|;)[ap]", r"[,;.][nt][,;.\]]", ""),  # after a property
)


def separator_slips(tokens: list[Token]) -> Iterator[Slip]:
    roles = "".join(map(_role_of, tokens)) + "e"  # e for the end of the file
    terms = [index for index, role in enumerate(roles) if role not in TERMS_KEPT]
    before = "."  # the latest roles, with the separators as they should be
    for index, following in pairwise(terms):
        before = before[-_CONTEXT:] + roles[index]
        written = tokens[index + 1 : following]
        fitting = _fitting_separator(before, roles[index + 1 : following + _CONTEXT])
        if fitting == "," and not _are_alike(tokens[index], tokens[following]):
            fitting = None
        if fitting is not None and (slip := _slip(tokens[index], written, fitting)):
            yield slip
            before += fitting
        else:
            before += roles[index + 1 : following]


def _role_of(token: Token) -> str:
    """Return p for a property, n for a node, t for a text, and ? for what is none of these.

    Punctuation and the word "a" stand for themselves, and @ stands for @prefix.
    """
    text = token[0]
    if token.lastgroup == "punctuation" or text == "a":
        return text
    if text == "@prefix":
        return "@"
    if token.lastgroup == "string" or text in ("true", "false") or text.isdigit():
        return "t"
    prefix, _, name = text.partition(":")
    if prefix in PREFIXES and name in _PROPERTY_NAMES:
        return "p"
    return "n" if token.lastgroup == "iri" or (name and not name.endswith(":")) else "?"


def _fitting_separator(before: str, after: str) -> str | None:
    """Return the separator that belongs here, "" if none does, or None if that is unclear."""
    for preceding, following, separator in _FITTING_SEPARATORS:
        if re.match(following, after) and re.search(f"({preceding})$", before):
            return separator
    return None


def _are_alike(one: Token, other: Token) -> bool:
    """Return whether two nodes can be values in one list: they differ, but not in their prefix."""
    are_iris = one.lastgroup == other.lastgroup == "iri"
    return one[0] != other[0] and (are_iris or one[0].split(":")[0] == other[0].split(":")[0])


def _slip(term: Token, written: list[Token], fitting: str) -> Slip | None:
    """Return how the separators that are written after a term differ from the fitting one."""
    marks = "".join(each[0] for each in written)
    if marks == fitting or (fitting in (";", ".") and re.fullmatch(f";*[{fitting}]", marks)):
        return None  # Turtle allows spare semicolons.
    if not written:
        repair = Splice(term.end(), term.end(), f" {fitting}")
        return Slip(Span(*term.span()), f'a "{fitting}" is missing after this', _ADVICE, repair)
    wrong = written[1] if marks[0] == fitting else written[0]
    at = Span(*wrong.span())
    if marks.replace(wrong[0], "", 1) == fitting:
        would_join_terms = not fitting and not wrong.string[at.end].isspace()
        repair = Splice(*at, " " if would_join_terms else "")
        return Slip(at, f'the "{wrong[0]}" is one separator too many', "remove it", repair)
    if len(written) == 1:
        message = f'this "{wrong[0]}" should be a "{fitting}"'
        return Slip(at, message, _ADVICE, Splice(*at, fitting))
    return None
