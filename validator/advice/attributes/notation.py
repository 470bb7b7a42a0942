"""What a notation is, and the helpers that the tables of notations share."""

import re
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

Match: TypeAlias = re.Match[str]
# Every way in which a value can be understood, written as FoLiA wants it. The keys are names such
# as "day first", by which `evidence` compares the values of one document.
Readings: TypeAlias = dict[str, str]
ONLY = "only"  # the name of the reading in a notation that never has more than one


class Notation(NamedTuple):
    """A way in which other programs write a value."""

    name: str  # It completes the sentence "It is written ...".
    pattern: str  # It has to match the whole value, in any case.
    read: Callable[[Match], Readings]
    is_safe: bool = False  # whether converting a value with one reading involves no guess


def rewrite(template: str) -> Callable[[Match], Readings]:
    """Return a `read` function that puts the groups of the match into a template."""
    return lambda match: {ONLY: match.expand(template)}


def no_reading(match: Match) -> Readings:
    """This is the `read` function of a notation that can be named, but not converted."""
    return {}
